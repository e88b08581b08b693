//! Holds what a driver sends to the line's format and timing, and tells the user where it strays.

use user_port_api::{Error, NEVER, Opt, Port, Setup};

use super::format::Format;
use super::meter::Meter;
use super::receiver::{Fault, Frame};
use crate::rules::Rules;
use crate::time::{Nanos, SECOND};

/// In bits. A UART votes on three of a bit's 16 samples, around its middle, which leaves this much either side.
const MAX_EDGE_ERROR: f64 = 6.0 / 16.0;

const FALSE_START: &str = "false start";
const FRAMING: &str = "framing";
const PARITY: &str = "parity";
const SHORT_STOP: &str = "short stop";
const STRAY_EDGE: &str = "stray edge";
const BREAK: &str = "break";

/// The rules whose counts are published, each with its key.
const PUBLISHED_COUNTS: [(&str, &str); 6] = [
    (FALSE_START, "false-starts"),
    (FRAMING, "framing-errors"),
    (PARITY, "parity-errors"),
    (SHORT_STOP, "short-stops"),
    (STRAY_EDGE, "stray-edges"),
    (BREAK, "breaks"),
];

pub struct Inspector {
    tolerance_percent: f64,
    allows_break: bool,
    meter: Meter,
    /// A frame has had a false start or no stop bit.
    has_lost_step: bool,
    last_edge: Option<u64>,
    shortest_pulse: u64,
}

impl Inspector {
    pub const TOLERANCE: Opt =
        Opt::number("tolerance", "How far the driver's baud rate may be off, in percent", 0.0..=50.0);
    pub const ALLOW_BREAK: Opt =
        Opt::boolean("allow-break", "The program sends breaks on purpose").default("false");

    pub fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self {
            tolerance_percent: setup.get("tolerance")?,
            allows_break: setup.flag("allow-break"),
            meter: Meter::default(),
            has_lost_step: false,
            last_edge: None,
            shortest_pulse: NEVER,
        })
    }

    pub fn note_edge(&mut self, now: u64) {
        if let Some(last) = self.last_edge.replace(now) {
            self.shortest_pulse = self.shortest_pulse.min(now - last);
        }
    }

    pub fn inspect(&mut self, port: &mut Port, rules: &mut Rules, frame: &Frame, format: &Format) {
        self.meter.merge(&frame.meter);
        let byte = frame.byte.unwrap_or_default();
        if let Some(fault) = frame.fault {
            self.has_lost_step |= matches!(fault, Fault::FalseStart { .. } | Fault::Framing { .. });
            self.tell_fault(port, rules, fault, byte, format);
        } else if frame.meter.worst_edge.abs() > MAX_EDGE_ERROR {
            let (error, rate) = (edge_error(frame.meter.worst_edge), self.rate_note(format));
            let text =
                format_args!("an edge of ${byte:02X} came {error}, and {MAX_EDGE_ERROR} is allowed{rate}");
            rules.breach(port, STRAY_EDGE, text);
        }
    }

    /// Judges the rate over the whole run, and sums the run up.
    pub fn finish(&self, port: &mut Port, rules: &mut Rules, format: &Format) {
        if let Some(baud) = self.fitted_baud(format) {
            let (rate, allowed) = (rate(baud, format), self.tolerance_percent);
            if self.meter.is_sure() && percent_off(baud, format).abs() > allowed {
                rules.breach(port, "baud rate", format_args!("{rate}; {allowed}% is allowed"));
            }
            port.info(format_args!("{rate}; its worst edge came {}", edge_error(self.meter.worst_edge)));
        } else if self.shortest_pulse != NEVER {
            let (pulse, baud) = (Nanos(self.shortest_pulse), SECOND / self.shortest_pulse.max(1));
            port.info(format_args!("the driver's shortest pulse, {pulse}, would be one bit at {baud} Bd"));
        }
    }

    pub fn report(&self, port: &Port, rules: &Rules, format: &Format) {
        for (rule, key) in PUBLISHED_COUNTS {
            port.set_state(key, rules.count(rule));
        }
        let baud = self.fitted_baud(format).unwrap_or_default();
        port.set_state("measured-baud", format_args!("{baud:.0}"));
        port.set_state("worst-edge", format_args!("{:.3}", self.meter.worst_edge.abs()));
    }

    /// Forgets what was measured against another format.
    pub fn restart(&mut self) {
        self.meter = Meter::default();
        self.shortest_pulse = NEVER;
    }

    fn tell_fault(&self, port: &mut Port, rules: &mut Rules, fault: Fault, byte: u8, format: &Format) {
        match fault {
            Fault::FalseStart { low_nanos } => {
                let (low, bit) = (Nanos(low_nanos), Nanos(format.bit_nanos() as u64));
                let text = format_args!("rxd was low for {low}, and a bit of {format} lasts {bit}");
                rules.breach(port, FALSE_START, text);
            }
            Fault::Framing { rose_at } => {
                let (place, rate) = (format.stop_place(), self.rate_note(format));
                let text = format_args!(
                    "rxd rose {rose_at:.2} bits after the start of ${byte:02X}, and the stop bit of {format} \
                     begins at {place}{rate}"
                );
                rules.breach(port, FRAMING, text);
            }
            Fault::Parity => {
                rules.breach(
                    port,
                    PARITY,
                    format_args!("the parity bit of ${byte:02X} is not that of {format}"),
                );
            }
            Fault::ShortStop { bits } => {
                let text =
                    format_args!("${byte:02X} began after {bits:.2} stop bits, and the format is {format}");
                rules.breach(port, SHORT_STOP, text);
            }
            Fault::Break { low_nanos } if self.allows_break => {
                rules.note(port, BREAK, format_args!("rxd was low for {}", Nanos(low_nanos)));
            }
            Fault::Break { low_nanos } => {
                let (low, whole) = (Nanos(low_nanos), Nanos(format.frame_nanos()));
                let text = format_args!(
                    "rxd was low for {low}, and a whole character of {format} lasts {whole}; if that is meant, \
                     add allow-break=true"
                );
                rules.breach(port, BREAK, text);
            }
        }
    }

    /// The fit holds only near the right rate. Far from it, edges are taken for other bits than theirs.
    fn fitted_baud(&self, format: &Format) -> Option<f64> {
        let pulse_bits = self.shortest_pulse as f64 / format.bit_nanos();
        let is_far_off = self.has_lost_step && (pulse_bits - 1.0).abs() > MAX_EDGE_ERROR;
        self.meter.baud().filter(|_| !is_far_off)
    }

    fn rate_note(&self, format: &Format) -> String {
        self.fitted_baud(format).map(|baud| format!("; {}", rate(baud, format))).unwrap_or_default()
    }
}

fn percent_off(baud: f64, format: &Format) -> f64 {
    (baud / format.baud - 1.0) * 100.0
}

fn rate(baud: f64, format: &Format) -> String {
    let off = percent_off(baud, format);
    let side = if off < 0.0 { "slow" } else { "fast" };
    format!("the driver made {baud:.0} Bd, {:.1}% {side} for {:.0} Bd", off.abs(), format.baud)
}

fn edge_error(bits: f64) -> String {
    format!("{:.2} of a bit {}", bits.abs(), if bits < 0.0 { "early" } else { "late" })
}
