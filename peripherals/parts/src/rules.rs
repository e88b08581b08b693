//! Holds a driver to a data sheet. A bad driver breaks the same rule on every bit, so each rule is told once and
//! counted from then on.

use std::collections::BTreeMap;
use std::fmt::Display;

use user_port_api::Port;

use crate::time::Nanos;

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
    /// How often each rule has come up, as a breach or not.
    counts: BTreeMap<&'static str, u64>,
    breaches: u64,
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
        self.breaches += 1;
        if self.is_first(rule) {
            port.complain(format_args!("{rule}: {text}"));
        }
    }

    /// Warns of something that the data sheet allows and a driver seldom means.
    pub fn caution(&mut self, port: &Port, rule: &'static str, text: impl Display) {
        if !self.excused && self.is_first(rule) {
            port.warn(format_args!("{rule}: {text}"));
        }
    }

    /// Notes something that the user has said is meant.
    pub fn note(&mut self, port: &Port, rule: &'static str, text: impl Display) {
        if self.is_first(rule) {
            port.info(format_args!("{rule}: {text}"));
        }
    }

    pub fn count(&self, rule: &str) -> u64 {
        self.counts.get(rule).copied().unwrap_or_default()
    }

    pub fn report(&self, port: &Port) {
        port.set_state("breaches", self.breaches);
    }

    /// Tells how often each thing happened that was told only once.
    pub fn finish(&self, port: &Port) {
        for (rule, count) in self.counts.iter().filter(|(_, count)| **count > 1) {
            port.info(format_args!("{rule}: {count} times in all"));
        }
    }

    /// Counts one more, and tells whether it is the first.
    fn is_first(&mut self, rule: &'static str) -> bool {
        let count = self.counts.entry(rule).or_default();
        *count += 1;
        *count == 1
    }
}
