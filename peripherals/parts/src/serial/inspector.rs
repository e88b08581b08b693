//! Holds what a driver sends to the line's format and timing, and tells the user where it strays.

use user_port_api::{Error, Opt, Port, Setup};

use super::format::Format;
use super::gauge::{Gauge, Rate};
use super::meter::Meter;
use super::receiver::{Fault, Frame};
use crate::rules::Rules;
use crate::time::{Nanos, SECOND};

/// In bits. A UART votes on three of a bit's 16 samples, around its middle, which leaves this much either side.
const MAX_EDGE_ERROR: f64 = 6.0 / 16.0;

const BAUD_RATE: &str = "baud rate";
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
    gauge: Gauge,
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
            gauge: Gauge::new(),
        })
    }

    pub fn note_edge(&mut self, now: u64, is_high: bool) {
        self.gauge.note_edge(now, is_high);
    }

    /// One frame cannot tell the driver's rate, so these messages give only what was measured.
    pub fn inspect(&mut self, port: &mut Port, rules: &mut Rules, frame: &Frame, format: &Format) {
        let Meter { worst_edge, worst_place, .. } = frame.meter;
        let (byte, has_stray_edge) = (frame.byte.unwrap_or_default(), worst_edge.abs() > MAX_EDGE_ERROR);
        let is_meant = self.allows_break && matches!(frame.fault, Some(Fault::Break { .. }));
        self.gauge.note_frame(&frame.meter, has_stray_edge || frame.fault.is_some() && !is_meant);
        if let Some(fault) = frame.fault {
            self.tell_fault(port, rules, fault, byte, format);
        } else if has_stray_edge {
            let came = worst_place + worst_edge;
            let text = format_args!(
                "an edge of ${byte:02X} came {came:.2} bits after its start and was taken for one due at \
                 {worst_place}; {MAX_EDGE_ERROR} either way is allowed"
            );
            rules.breach(port, STRAY_EDGE, text);
        }
    }

    /// Judges the rate over the whole run, and sums the run up.
    pub fn finish(&self, port: &mut Port, rules: &mut Rules, format: &Format) {
        let found = self.gauge.rate(format, self.tolerance_percent);
        if let Rate::Known(meter) = found
            && let Some(baud) = meter.baud()
        {
            let (rate, allowed) = (rate(baud, format), self.tolerance_percent);
            if meter.is_sure() && format.percent_off(baud).abs() > allowed {
                rules.breach(port, BAUD_RATE, format_args!("{rate}; {allowed}% is allowed"));
            }
            port.info(format_args!("{rate}; its worst edge came {}", edge_error(meter.worst_edge)));
        } else if let Some(nanos) = self.gauge.shortest_pulse() {
            if matches!(found, Rate::Wrong) {
                let text =
                    format_args!("the edges fit several other rates better than {:.0} Bd", format.baud);
                rules.breach(port, BAUD_RATE, text);
            }
            let (pulse, baud) = (Nanos(nanos), SECOND / nanos.max(1));
            port.info(format_args!("the driver's shortest pulse, {pulse}, would be one bit at {baud} Bd"));
        }
    }

    pub fn report(&self, port: &Port, rules: &Rules, format: &Format) {
        for (rule, key) in PUBLISHED_COUNTS {
            port.set_state(key, rules.count(rule));
        }
        let (baud, worst_edge) = match self.gauge.rate(format, self.tolerance_percent) {
            Rate::Known(meter) => (meter.baud().unwrap_or_default(), meter.worst_edge),
            Rate::Wrong | Rate::Unknown => (0.0, self.gauge.worst_edge()),
        };
        port.set_state("measured-baud", format_args!("{baud:.0}"));
        port.set_state("worst-edge", format_args!("{:.3}", worst_edge.abs()));
    }

    /// Forgets what was measured against another format.
    pub fn restart(&mut self) {
        self.gauge = Gauge::new();
    }

    fn tell_fault(&self, port: &mut Port, rules: &mut Rules, fault: Fault, byte: u8, format: &Format) {
        match fault {
            Fault::FalseStart { low_nanos } => {
                let (low, bit) = (Nanos(low_nanos), Nanos(format.bit_nanos() as u64));
                let text = format_args!("rxd was low for {low}, and a bit of {format} lasts {bit}");
                rules.breach(port, FALSE_START, text);
            }
            Fault::Framing { rose_at } => {
                let place = format.stop_place();
                let text = format_args!(
                    "rxd rose {rose_at:.2} bits after the start of ${byte:02X}, and the stop bit of {format} \
                     begins at {place}"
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
}

fn rate(baud: f64, format: &Format) -> String {
    let off = format.percent_off(baud);
    let side = if off < 0.0 { "slow" } else { "fast" };
    format!("the driver made {baud:.0} Bd, {:.1}% {side} for {:.0} Bd", off.abs(), format.baud)
}

fn edge_error(bits: f64) -> String {
    format!("{:.2} of a bit {}", bits.abs(), if bits < 0.0 { "early" } else { "late" })
}
