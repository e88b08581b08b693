//! Decides what can truly be said of a driver's rate.
//!
//! The receiver counts bits at the expected rate. Far from that it takes edges for other bits than theirs, and
//! its fit is false. So the first pulses are kept, and read again on grids of their own when a rate is wanted.

use super::format::Format;
use super::grid::{Grid, Pulse};
use super::meter::Meter;

/// Some 180 characters of text.
const KEPT_PULSES: usize = 512;

pub enum Rate {
    Known(Meter),
    /// The edges fit several rates better than the expected one.
    Wrong,
    Unknown,
}

pub struct Gauge {
    pulses: Vec<Pulse>,
    fell: Option<u64>,
    last_edge: Option<u64>,
    shortest_pulse: Option<u64>,
    /// The receiver's reading of the whole run, and of the part that is kept.
    whole: Meter,
    kept: Meter,
    has_faults: bool,
}

impl Gauge {
    pub fn new() -> Self {
        Self {
            pulses: Vec::with_capacity(KEPT_PULSES),
            fell: None,
            last_edge: None,
            shortest_pulse: None,
            whole: Meter::default(),
            kept: Meter::default(),
            has_faults: false,
        }
    }

    pub fn note_edge(&mut self, now: u64, is_high: bool) {
        if let Some(pulse) = self.last_edge.replace(now).map(|last| now - last) {
            self.shortest_pulse = Some(self.shortest_pulse.map_or(pulse, |shortest| shortest.min(pulse)));
        }
        if !is_high {
            self.fell = Some(now);
        } else if let Some(fell) = self.fell.take().filter(|_| self.has_room()) {
            self.pulses.push(Pulse { fell, rose: now });
        }
    }

    pub fn note_frame(&mut self, meter: &Meter, is_faulty: bool) {
        self.whole.merge(meter);
        self.has_faults |= is_faulty;
        if self.has_room() {
            self.kept = self.whole;
        }
    }

    pub fn shortest_pulse(&self) -> Option<u64> {
        self.shortest_pulse
    }

    /// In bits, as the receiver placed it.
    pub fn worst_edge(&self) -> f64 {
        self.whole.worst_edge
    }

    pub fn rate(&self, format: &Format, tolerance_percent: f64) -> Rate {
        let grids = Grid::best(&self.pulses, format);
        if self.has_faults {
            return self.rate_despite_faults(&grids);
        }
        let is_off = self.whole.baud().is_some_and(|baud| format.percent_off(baud).abs() > tolerance_percent);
        // Edges fall on CPU cycles, so a few of them often lie exactly on some faster grid by chance.
        if !is_off && Grid::is_close(&self.pulses, format.bit_nanos(), format) {
            return Rate::Known(self.whole);
        }
        self.rate_of_sound_frames(&grids, is_off && self.whole.is_sure())
    }

    fn rate_despite_faults(&self, grids: &[Grid]) -> Rate {
        match grids {
            [grid] if !grid.is_beyond_chance() => Rate::Unknown,
            [grid] if grid.agrees_with(&self.whole) => Rate::Known(self.whole),
            // The trouble began after the pulses that were kept.
            [grid] if grid.agrees_with(&self.kept) && !self.has_room() => Rate::Unknown,
            [grid] => Rate::Known(grid.meter),
            _ => Rate::Unknown,
        }
    }

    /// The receiver's reading stands, unless another is exact where it is not.
    fn rate_of_sound_frames(&self, grids: &[Grid], is_beyond_tolerance: bool) -> Rate {
        // A grid that makes a frame of every pulse fits an uneven driver too easily.
        let enough_edges = self.kept.edges.min(self.pulses.len() as u64 + 1);
        let is_rival = |grid: &Grid| grid.is_exact() && grid.meter.edges >= enough_edges;
        match grids {
            [_, _, ..] if is_beyond_tolerance => Rate::Wrong,
            _ if grids.iter().any(|grid| grid.agrees_with(&self.kept)) => Rate::Known(self.whole),
            [grid] if grid.is_exact() => Rate::Known(grid.meter),
            _ if grids.iter().any(is_rival) => Rate::Wrong,
            _ => Rate::Known(self.whole),
        }
    }

    fn has_room(&self) -> bool {
        self.pulses.len() < KEPT_PULSES
    }
}
