//! Holds a driver to a data sheet. A bad driver breaks the same rule on every bit, so each rule is told once and
//! counted from then on.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use user_port_api::Port;

pub const MICROSECOND: u64 = 1_000;
pub const MILLISECOND: u64 = 1_000_000;
pub const SECOND: u64 = 1_000_000_000;

/// Nanoseconds, shown without rounding in the unit that suits them.
pub struct Nanos(pub u64);

impl Display for Nanos {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = [(SECOND, "s"), (MILLISECOND, "ms"), (MICROSECOND, "µs")];
        let (size, unit) = units.into_iter().find(|(size, _)| self.0 >= *size).unwrap_or((1, "ns"));
        write!(f, "{} {unit}", self.0 as f64 / size as f64)
    }
}

/// A least time in a data sheet's table.
pub struct Minimum {
    symbol: &'static str,
    what: &'static str,
    nanos: u64,
}

impl Minimum {
    pub const fn new(symbol: &'static str, what: &'static str, nanos: u64) -> Self {
        Self { symbol, what, nanos }
    }
}

/// What a driver has done wrong so far.
#[derive(Default)]
pub struct Rules {
    breaches: BTreeMap<&'static str, u64>,
    cautions: BTreeMap<&'static str, u64>,
    /// Set from a machine reset until the next transfer. A reset lets go of every line at once, wherever the
    /// driver was, and that is not the driver's fault.
    pub excused: bool,
}

impl Rules {
    /// Checks the time from `since`, if that has happened, until now.
    pub fn check(&mut self, port: &mut Port, minimum: &Minimum, since: Option<u64>) {
        if let Some(since) = since {
            self.check_span(port, minimum, port.now().saturating_sub(since));
        }
    }

    /// Checks a time that was measured earlier.
    pub fn check_span(&mut self, port: &mut Port, minimum: &Minimum, measured: u64) {
        let Minimum { symbol, what, nanos } = *minimum;
        if measured < nanos {
            let (measured, least) = (Nanos(measured), Nanos(nanos));
            self.breach(port, symbol, format_args!("{what} was {measured}, and must be at least {least}"));
        }
    }

    /// Fails the verdict for something that the data sheet forbids.
    pub fn breach(&mut self, port: &mut Port, rule: &'static str, text: impl Display) {
        if !self.excused {
            self.fail(port, rule, text);
        }
    }

    /// Fails the verdict, whether or not the driver is excused.
    pub fn fail(&mut self, port: &mut Port, rule: &'static str, text: impl Display) {
        if is_first(&mut self.breaches, rule) {
            port.complain(format_args!("{rule}: {text}"));
        }
    }

    /// Warns of something that the data sheet allows and a driver seldom means.
    pub fn caution(&mut self, port: &Port, rule: &'static str, text: impl Display) {
        if !self.excused && is_first(&mut self.cautions, rule) {
            port.warn(format_args!("{rule}: {text}"));
        }
    }

    pub fn report(&self, port: &Port) {
        port.set_state("breaches", self.breaches.values().sum::<u64>());
    }

    /// Tells how often each thing happened that was told only once.
    pub fn finish(&self, port: &Port) {
        for (rule, count) in self.breaches.iter().chain(&self.cautions).filter(|(_, count)| **count > 1) {
            port.warn(format_args!("{rule}: {count} times in all"));
        }
    }
}

fn is_first(counts: &mut BTreeMap<&'static str, u64>, rule: &'static str) -> bool {
    let count = counts.entry(rule).or_default();
    *count += 1;
    *count == 1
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
