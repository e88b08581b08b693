//! Holds what a driver sends to the line's format and timing, and tells the user where it strays.

use user_port_api::{Error, NEVER, Opt, Port, Setup};

use super::format::Format;
use super::meter::Meter;
use super::receiver::{Fault, Frame};
use super::units::{SECOND, duration};

/// In bits. A UART votes on three of a bit's 16 samples, around its middle, which leaves this much either side.
const MAX_EDGE_ERROR: f64 = 6.0 / 16.0;

/// How often each fault was seen. Only the first of a kind is logged.
#[derive(Default)]
struct Counts {
    false_starts: u64,
    framing_errors: u64,
    parity_errors: u64,
    short_stops: u64,
    stray_edges: u64,
    breaks: u64,
}

pub struct Inspector {
    tolerance_percent: f64,
    allows_break: bool,
    counts: Counts,
    meter: Meter,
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
            counts: Counts::default(),
            meter: Meter::default(),
            last_edge: None,
            shortest_pulse: NEVER,
        })
    }

    pub fn note_edge(&mut self, now: u64) {
        if let Some(last) = self.last_edge.replace(now) {
            self.shortest_pulse = self.shortest_pulse.min(now - last);
        }
    }

    pub fn inspect(&mut self, port: &mut Port, frame: &Frame, format: &Format) {
        self.meter.merge(&frame.meter);
        let byte = frame.byte.unwrap_or_default();
        if let Some(fault) = frame.fault {
            self.fault(port, fault, byte, format);
        } else if frame.meter.worst_edge.abs() > MAX_EDGE_ERROR && is_first(&mut self.counts.stray_edges) {
            port.complain(format!(
                "an edge of ${byte:02X} came {}, and {MAX_EDGE_ERROR} is allowed{}",
                edge_error(frame.meter.worst_edge),
                self.rate_note(format),
            ));
        }
    }

    /// Judges the rate over the whole run, and sums the run up.
    pub fn finish(&self, port: &mut Port, format: &Format) {
        let faults = self.counts.named().into_iter().filter(|(_, count)| *count > 0);
        let faults: String = faults.map(|(name, count)| format!("; {name}: {count}")).collect();
        if let Some(baud) = self.fitted_baud(format) {
            let (rate, allowed) = (rate(baud, format), self.tolerance_percent);
            if self.meter.is_sure() && percent_off(baud, format).abs() > allowed {
                port.complain(format!("{rate}; {allowed}% is allowed"));
            }
            port.info(format!("{rate}; its worst edge came {}{faults}", edge_error(self.meter.worst_edge)));
        } else if self.shortest_pulse != NEVER {
            port.info(format!(
                "the driver's shortest pulse, {}, would be one bit at {} Bd{faults}",
                duration(self.shortest_pulse),
                SECOND / self.shortest_pulse.max(1),
            ));
        }
    }

    pub fn report(&self, port: &Port, format: &Format) {
        for (name, count) in self.counts.named() {
            port.set_state(name, count);
        }
        port.set_state("measured-baud", format_args!("{:.0}", self.fitted_baud(format).unwrap_or_default()));
        port.set_state("worst-edge", format_args!("{:.3}", self.meter.worst_edge.abs()));
    }

    /// Forgets what was measured against another format.
    pub fn restart(&mut self) {
        self.meter = Meter::default();
        self.shortest_pulse = NEVER;
    }

    fn fault(&mut self, port: &mut Port, fault: Fault, byte: u8, format: &Format) {
        if !is_first(self.counts.of(fault)) {
            return;
        }
        let text = match fault {
            Fault::FalseStart { low_nanos } => format!(
                "false start: rxd was low for {}, and a bit of {format} lasts {}",
                duration(low_nanos),
                duration(format.bit_nanos() as u64),
            ),
            Fault::Framing { rose_at } => format!(
                "framing error in ${byte:02X}: rxd rose {rose_at:.2} bits after the start, and the stop bit of \
                 {format} begins at {}{}",
                format.stop_place(),
                self.rate_note(format),
            ),
            Fault::Parity => format!("parity error in ${byte:02X}: its parity bit is not that of {format}"),
            Fault::ShortStop { bits } => {
                format!("short stop: ${byte:02X} began after {bits:.2} stop bits, and the format is {format}")
            }
            Fault::Break { low_nanos } if self.allows_break => {
                return port.info(format!("break: rxd was low for {}", duration(low_nanos)));
            }
            Fault::Break { low_nanos } => format!(
                "break: rxd was low for {}, and a whole character of {format} lasts {}; if that is meant, \
                 add allow-break=true",
                duration(low_nanos),
                duration(format.frame_nanos()),
            ),
        };
        port.complain(text);
    }

    /// The fit holds only near the right rate. Far from it, edges are taken for other bits than theirs.
    fn fitted_baud(&self, format: &Format) -> Option<f64> {
        let pulse_bits = self.shortest_pulse as f64 / format.bit_nanos();
        let is_far_off = self.counts.false_starts + self.counts.framing_errors > 0
            && (pulse_bits - 1.0).abs() > MAX_EDGE_ERROR;
        self.meter.baud().filter(|_| !is_far_off)
    }

    fn rate_note(&self, format: &Format) -> String {
        self.fitted_baud(format).map(|baud| format!("; {}", rate(baud, format))).unwrap_or_default()
    }
}

impl Counts {
    fn of(&mut self, fault: Fault) -> &mut u64 {
        match fault {
            Fault::FalseStart { .. } => &mut self.false_starts,
            Fault::Framing { .. } => &mut self.framing_errors,
            Fault::Break { .. } => &mut self.breaks,
            Fault::Parity => &mut self.parity_errors,
            Fault::ShortStop { .. } => &mut self.short_stops,
        }
    }

    fn named(&self) -> [(&'static str, u64); 6] {
        [
            ("false-starts", self.false_starts),
            ("framing-errors", self.framing_errors),
            ("parity-errors", self.parity_errors),
            ("short-stops", self.short_stops),
            ("stray-edges", self.stray_edges),
            ("breaks", self.breaks),
        ]
    }
}

/// Counts one more, and tells whether it is the first.
pub fn is_first(count: &mut u64) -> bool {
    *count += 1;
    *count == 1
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
