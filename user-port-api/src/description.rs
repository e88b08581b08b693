//! What a peripheral says about itself. The host checks options against it and prints it as help.

use std::fmt::Write;
use std::ops::RangeInclusive;

use crate::Line;

/// A peripheral's name, pins and options.
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub(crate) name: &'static str,
    about: &'static str,
    pub(crate) pins: &'static [Pin],
    pub(crate) options: &'static [Opt],
    pub(crate) stream: bool,
}

impl Description {
    /// A description with a name and one line of help.
    pub const fn new(name: &'static str, about: &'static str) -> Self {
        Self { name, about, pins: &[], options: &[], stream: false }
    }

    /// Up to 32 pins. The nth is bit n in every mask of [`Port`](crate::Port).
    pub const fn pins(self, pins: &'static [Pin]) -> Self {
        Self { pins, ..self }
    }

    /// The options, which arrive in [`Setup`](crate::Setup).
    pub const fn options(self, options: &'static [Opt]) -> Self {
        Self { options, ..self }
    }

    /// Asks for a byte stream, which the user connects with `io=`, `in=` and `out=`.
    pub const fn with_stream(self) -> Self {
        Self { stream: true, ..self }
    }

    /// The peripheral's name.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The form in which a description crosses the ABI.
    pub fn to_json(&self) -> String {
        format!(
            r#"{{"name":{},"about":{},"stream":{},"pins":{},"options":{}}}"#,
            quoted(self.name),
            quoted(self.about),
            self.stream,
            array(self.pins.iter().map(Pin::json)),
            array(self.options.iter().map(Opt::json)),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Input,
    Output,
    OpenDrain,
    Tristate,
}

/// A pin, named from the peripheral's side. It is not wired unless it has a default line or the user gives one.
#[derive(Clone, Copy, Debug)]
pub struct Pin {
    name: &'static str,
    help: &'static str,
    pub(crate) direction: Direction,
    pub(crate) default: Option<Line>,
}

impl Pin {
    /// A pin that only listens.
    pub const fn input(name: &'static str, help: &'static str) -> Self {
        Self { name, help, direction: Direction::Input, default: None }
    }

    /// A push-pull output. The host refuses two of them on one line.
    pub const fn output(name: &'static str, help: &'static str) -> Self {
        Self { direction: Direction::Output, ..Self::input(name, help) }
    }

    /// A pin that drives low or lets go. Driving it high lets go.
    pub const fn open_drain(name: &'static str, help: &'static str) -> Self {
        Self { direction: Direction::OpenDrain, ..Self::input(name, help) }
    }

    /// A pin that drives either level at times and lets go at others, as on a shared bus.
    pub const fn tristate(name: &'static str, help: &'static str) -> Self {
        Self { direction: Direction::Tristate, ..Self::input(name, help) }
    }

    /// Wires the pin to `line` unless the user says otherwise.
    pub const fn on(self, line: Line) -> Self {
        Self { default: Some(line), ..self }
    }

    fn json(&self) -> String {
        let direction = match self.direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::OpenDrain => "open-drain",
            Direction::Tristate => "tristate",
        };
        object(self.name, self.help, self.default.map(Line::name), &format!(r#""direction":"{direction}""#))
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Integer(i64, i64),
    Number(f64, f64),
    Boolean,
    Choice(&'static [&'static str]),
    Text,
    Path,
}

/// A typed option. It has no value unless it has a default or the user gives one.
#[derive(Clone, Copy, Debug)]
pub struct Opt {
    pub(crate) name: &'static str,
    help: &'static str,
    kind: Kind,
    default: Option<&'static str>,
    pub(crate) required: bool,
}

impl Opt {
    const fn new(name: &'static str, help: &'static str, kind: Kind) -> Self {
        Self { name, help, kind, default: None, required: false }
    }

    /// A whole number.
    pub const fn integer(name: &'static str, help: &'static str, range: RangeInclusive<i64>) -> Self {
        Self::new(name, help, Kind::Integer(*range.start(), *range.end()))
    }

    /// A number that may have a fraction.
    pub const fn number(name: &'static str, help: &'static str, range: RangeInclusive<f64>) -> Self {
        Self::new(name, help, Kind::Number(*range.start(), *range.end()))
    }

    /// On or off; read it with [`Setup::flag`](crate::Setup::flag).
    pub const fn boolean(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Boolean)
    }

    /// One of a few words. It arrives spelled as it is here.
    pub const fn choice(name: &'static str, help: &'static str, choices: &'static [&'static str]) -> Self {
        Self::new(name, help, Kind::Choice(choices))
    }

    /// Any text.
    pub const fn text(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Text)
    }

    /// A file's path. In a bench file it is relative to that file.
    pub const fn path(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Path)
    }

    /// The value when the user gives none: decimal for a number, `true` or `false` for a boolean.
    pub const fn default(self, value: &'static str) -> Self {
        Self { default: Some(value), ..self }
    }

    /// Makes the host refuse to start without a value.
    pub const fn required(self) -> Self {
        Self { required: true, ..self }
    }

    /// The default as a host would pass it.
    pub(crate) fn default_value(&self) -> Option<&'static str> {
        match (self.kind, self.default?) {
            (Kind::Boolean, value) => Some(if value == "true" { "1" } else { "0" }),
            (_, value) => Some(value),
        }
    }

    fn json(&self) -> String {
        let finite = |bound: f64| bound.clamp(f64::MIN, f64::MAX);
        let kind = match self.kind {
            Kind::Integer(min, max) => format!(r#""integer","min":{min},"max":{max}"#),
            Kind::Number(min, max) => format!(r#""number","min":{:?},"max":{:?}"#, finite(min), finite(max)),
            Kind::Choice(choices) => {
                format!(r#""choice","choices":{}"#, array(choices.iter().map(|c| quoted(c))))
            }
            Kind::Boolean => quoted("boolean"),
            Kind::Text => quoted("text"),
            Kind::Path => quoted("path"),
        };
        object(self.name, self.help, self.default, &format!(r#""required":{},"type":{kind}"#, self.required))
    }
}

// JSON is written by hand so that a peripheral builds with no dependency but this crate.

fn object(name: &str, help: &str, default: Option<&str>, more: &str) -> String {
    let default = default.map_or("null".to_owned(), quoted);
    format!(r#"{{"name":{},"help":{},"default":{default},{more}}}"#, quoted(name), quoted(help))
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn quoted(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\0'..' ' => _ = write!(json, "\\u{:04x}", u32::from(character)),
            _ => json.push(character),
        }
    }
    json + "\""
}
