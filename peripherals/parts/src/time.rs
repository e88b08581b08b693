//! Times, which are nanoseconds everywhere, and how messages show them.

use std::fmt::{self, Display};

pub const MICROSECOND: u64 = 1_000;
pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1_000_000_000;

pub fn from_milliseconds(milliseconds: f64) -> u64 {
    (milliseconds * MILLISECOND as f64).round() as u64
}

/// Nanoseconds, shown without rounding in the unit that suits them.
pub struct Nanos(pub u64);

impl Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "µs")];
        let (size, unit) = units.into_iter().find(|(size, _)| self.0 >= *size).unwrap_or((1, "ns"));
        write!(f, "{} {unit}", self.0 as f64 / size as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_shown_exactly() {
        let shown = [0, 999, 1_125, 37_000, 1_520_000, 1_519_999, 25 * SECOND].map(|n| Nanos(n).to_string());
        assert_eq!(shown, ["0 ns", "999 ns", "1.125 µs", "37 µs", "1.52 ms", "1.519999 ms", "25 s"]);
    }
}
