//! Times, which are nanoseconds everywhere, and how messages show them.

pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1_000_000_000;

/// The longest time that an option can give, in milliseconds: an hour.
pub const MAX_MILLISECONDS: f64 = 3_600_000.0;

pub fn from_milliseconds(milliseconds: f64) -> u64 {
    (milliseconds * MILLISECOND as f64) as u64
}

/// A duration in the unit that suits it.
pub fn duration(nanos: u64) -> String {
    match nanos {
        ..1_000 => format!("{nanos} ns"),
        1_000..MILLISECOND => format!("{:.1} us", nanos as f64 / 1e3),
        _ => format!("{:.2} ms", nanos as f64 / 1e6),
    }
}
