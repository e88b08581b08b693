//! The user port's 17 lines and their names.

use std::fmt;
use std::str::FromStr;

const NAMES: [&str; Line::COUNT] = [
    "PA0", "PA1", "PA2", "PA3", "PA4", "PA5", "PA6", "PA7", "PB0", "PB1", "PB2", "PB3", "PB4", "PB5", "PB6",
    "PB7", "CA1",
];
const HEADER_PINS: [u8; Line::COUNT] = [3, 5, 7, 9, 11, 13, 15, 17, 1, 21, 23, 25, 2, 4, 6, 8, 19];
const ALIASES: [(&str, Line); 3] = [("CA2", Line::PB3), ("CB1", Line::PB6), ("CB2", Line::PB7)];

/// One line of the user port. CA2 shares PB3's header pin, CB1 shares PB6's, and CB2 shares PB7's.
///
/// ```
/// use user_port_api::Line;
///
/// assert_eq!("cb1".parse(), Ok(Line::PB6));
/// assert_eq!("pin3".parse(), Ok(Line::PA0));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
#[rustfmt::skip]
pub enum Line {
    PA0, PA1, PA2, PA3, PA4, PA5, PA6, PA7,
    PB0, PB1, PB2, PB3, PB4, PB5, PB6, PB7,
    CA1,
}

impl Line {
    /// How many lines there are.
    pub const COUNT: usize = 17;
    /// The mask of all lines.
    pub const ALL_MASK: u32 = (1 << Self::COUNT) - 1;
    /// All lines, in the order of their bits.
    pub const ALL: [Self; Self::COUNT] = {
        use Line::*;
        [PA0, PA1, PA2, PA3, PA4, PA5, PA6, PA7, PB0, PB1, PB2, PB3, PB4, PB5, PB6, PB7, CA1]
    };

    /// This line's bit in a `user_pin_t`.
    pub const fn mask(self) -> u32 {
        1 << self as u32
    }

    /// `PA0` to `PB7`, or `CA1`.
    pub const fn name(self) -> &'static str {
        NAMES[self as usize]
    }

    /// The other VIA pin on this line, if there is one.
    pub fn alias(self) -> Option<&'static str> {
        ALIASES.iter().find(|(_, line)| *line == self).map(|(name, _)| *name)
    }

    /// Its number on the 26-pin header.
    pub const fn header_pin(self) -> u8 {
        HEADER_PINS[self as usize]
    }

    /// The lines in `mask`.
    pub fn among(mask: u32) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |line| mask & line.mask() != 0)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The text names no line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnknownLine;

impl fmt::Display for UnknownLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            "the lines are PA0 to PA7, PB0 to PB7, CA1, CA2, CB1 and CB2, or header pins 1 to 9 and 11, 13 ... 25",
        )
    }
}

impl std::error::Error for UnknownLine {}

impl FromStr for Line {
    type Err = UnknownLine;

    /// Takes a VIA pin's name or a header pin (`3`, `pin3` or `USER_PIN3`), in any letter case.
    fn from_str(text: &str) -> Result<Self, UnknownLine> {
        let text = text.trim().to_ascii_uppercase();
        let number = text.strip_prefix("USER_PIN").or(text.strip_prefix("PIN")).unwrap_or(&text).parse().ok();
        let is_named = |line: &Self| {
            line.name() == text || line.alias() == Some(&text) || Some(line.header_pin()) == number
        };
        Self::ALL.into_iter().find(is_named).ok_or(UnknownLine)
    }
}
