//! What the user can touch and see of a peripheral.

use std::ops::RangeInclusive;

use crate::json::{number, quoted};

/// A value that the user or a bench sets while the machine runs. An option of the same name gives its first value.
/// Read it with [`Port::control`](crate::Port::control) or [`Port::is_on`](crate::Port::is_on).
#[derive(Clone, Copy, Debug)]
pub struct Control {
    pub(crate) name: &'static str,
    help: &'static str,
    kind: &'static str,
    range: (f64, f64),
    pub(crate) default: f64,
    step: Option<f64>,
    unit: &'static str,
}

impl Control {
    /// A push button: 1 while it is held, and otherwise 0.
    pub const fn button(name: &'static str, help: &'static str) -> Self {
        Self { name, help, kind: "button", range: (0.0, 1.0), default: 0.0, step: None, unit: "" }
    }

    /// A switch: 1 when it is on, and otherwise 0.
    pub const fn switch(name: &'static str, help: &'static str) -> Self {
        Self { kind: "switch", ..Self::button(name, help) }
    }

    /// A number. It starts as near to 0 as `range` allows.
    pub const fn number(name: &'static str, help: &'static str, range: RangeInclusive<f64>) -> Self {
        let (min, max) = (*range.start(), *range.end());
        Self { kind: "number", range: (min, max), default: min.max(0.0).min(max), ..Self::button(name, help) }
    }

    /// The first value when the user gives none.
    pub const fn default(self, value: f64) -> Self {
        Self { default: value, ..self }
    }

    /// How far the mouse moves a number at a time.
    pub const fn step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// What is shown after a number, such as `°C`.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    /// A control's value under a host that has no controls.
    pub(crate) fn default_among(controls: &[Self], name: &str) -> f64 {
        controls.iter().find(|control| control.name == name).map_or(0.0, |control| control.default)
    }

    pub(crate) fn json(&self) -> String {
        let [name, help, unit] = [self.name, self.help, self.unit].map(quoted);
        let [min, max, default] = [self.range.0, self.range.1, self.default].map(number);
        let (kind, step) = (self.kind, self.step.map_or("null".to_owned(), number));
        format!(
            r#"{{"name":{name},"help":{help},"type":"{kind}","min":{min},"max":{max},"default":{default},"step":{step},"unit":{unit}}}"#
        )
    }
}

/// Something that the panel draws and a bench can check.
#[derive(Clone, Copy, Debug)]
pub struct Display {
    pub(crate) name: &'static str,
    help: &'static str,
    kind: Kind,
    color: u32,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Leds(u32),
    Text(u32, u32),
    Frame(u32, u32),
}

impl Display {
    /// A row of up to 32 LEDs, for [`Port::show_leds`](crate::Port::show_leds).
    pub const fn leds(name: &'static str, help: &'static str, count: u32) -> Self {
        Self { name, help, kind: Kind::Leds(count), color: 0xFF_00_00 }
    }

    /// Rows of characters, for [`Port::show_text`](crate::Port::show_text).
    pub const fn text(name: &'static str, help: &'static str, columns: u32, rows: u32) -> Self {
        Self { kind: Kind::Text(columns, rows), ..Self::leds(name, help, 0) }
    }

    /// A picture, for [`Port::show_pixels`](crate::Port::show_pixels). It starts black.
    pub const fn frame(name: &'static str, help: &'static str, width: u32, height: u32) -> Self {
        Self { kind: Kind::Frame(width, height), ..Self::leds(name, help, 0) }
    }

    /// The colour of LEDs, as `0xRRGGBB`. They are red otherwise.
    pub const fn color(self, color: u32) -> Self {
        Self { color, ..self }
    }

    pub(crate) fn json(&self) -> String {
        let kind = match self.kind {
            Kind::Leds(count) => format!(r##""leds","count":{count},"color":"#{:06x}""##, self.color),
            Kind::Text(columns, rows) => format!(r#""text","columns":{columns},"rows":{rows}"#),
            Kind::Frame(width, height) => format!(r#""frame","width":{width},"height":{height}"#),
        };
        format!(r#"{{"name":{},"help":{},"type":{kind}}}"#, quoted(self.name), quoted(self.help))
    }
}
