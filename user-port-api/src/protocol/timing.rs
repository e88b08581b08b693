//! A data sheet's least times, and how messages show a time.

use std::fmt::{self, Display};

use crate::{Port, Rule};

/// A least time in a data sheet's table.
#[derive(Clone, Copy, Debug)]
pub struct Minimum {
    rule: &'static Rule,
    what: &'static str,
    nanos: u64,
}

impl Minimum {
    /// A shorter time breaks `rule`. `what` names the time, as in "E's high time (PWEH)".
    #[inline]
    pub const fn new(rule: &'static Rule, what: &'static str, nanos: u64) -> Self {
        Self { rule, what, nanos }
    }

    /// Checks the time from `since`, if that has happened, until now.
    #[inline]
    pub fn check(&self, port: &mut Port, since: Option<u64>) {
        if let Some(since) = since {
            self.check_span(port, port.now().saturating_sub(since));
        }
    }

    /// Checks a time that was measured earlier.
    #[inline]
    pub fn check_span(&self, port: &mut Port, measured: u64) {
        if measured < self.nanos {
            report_breach(&mut port.reborrow(), self.rule, self.what, Nanos(measured), Nanos(self.nanos));
        }
    }
}

/// Takes a [`Minimum`] in pieces, so that a check which passes need not build one.
#[cold]
#[inline(never)]
fn report_breach(port: &mut Port, rule: &Rule, what: &str, measured: Nanos, least: Nanos) {
    port.breach(rule, format_args!("{what} was {measured}, and must be at least {least}"));
}

/// Nanoseconds, shown without rounding in the unit that suits them.
#[derive(Clone, Copy, Debug)]
pub struct Nanos(pub u64);

impl Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(1_000_000_000, "s"), (1_000_000, "ms"), (1_000, "µs")];
        let (size, unit) = units.into_iter().find(|(size, _)| self.0 >= *size).unwrap_or((1, "ns"));
        write!(f, "{} {unit}", self.0 as f64 / size as f64)
    }
}

#[test]
fn a_time_is_shown_exactly() {
    let shown = [0, 999, 1_125, 37_000, 1_520_000, 1_519_999, 25_000_000_000].map(|n| Nanos(n).to_string());
    assert_eq!(shown, ["0 ns", "999 ns", "1.125 µs", "37 µs", "1.52 ms", "1.519999 ms", "25 s"]);
}
