//! A short path for edges that come at a steady pace: the shift clock's, or those of timer 1's wave on PB7.
//!
//! There can be one in every cycle. While nothing else happens between them, each only inverts a pin or two, and the
//! counters are left to catch up later.

use super::register::flag;
use super::shift::Clock;
use super::{CB1, CB2, NEVER, PB7, Via};

#[derive(Clone, Copy, Debug)]
pub struct Train {
    /// An edge in this cycle or later takes the long way, which plans again.
    pub end: u64,
    period: u64,
    is_wave: bool,
    /// `next_change`, `next_event` and `next_event_besides_pb7` once the byte has ended.
    after_byte: [u64; 3],
}

impl Train {
    pub const NONE: Self = Self { end: 0, period: 0, is_wave: false, after_byte: [NEVER; _] };
}

impl Via {
    /// Takes the cycle of each source's next edge. The next change and event must not count those yet.
    #[inline]
    pub(super) fn plan_train(&mut self, shift_edge: u64, wave_edge: u64) {
        let is_wave = wave_edge < shift_edge;
        let period = match self.shifter.awaited_clock() {
            _ if self.control_a.strobes || self.control_b.strobes => None,
            _ if is_wave => self.timer1.period(),
            Clock::Phi2 => Some(1),
            Clock::Timer2 => self.timer2.shift_period(),
            Clock::Off | Clock::Cb1 => None,
        };
        let Some(period) = period else { return };
        // An edge takes the short path only if the one after it is sure to be the next change.
        let other_change = self.next_change.min(shift_edge.max(wave_edge));
        let mut end = other_change.saturating_sub(period);
        if let Some(edges) = self.shifter.edges_left().filter(|_| !is_wave) {
            let last_edge = shift_edge + (edges - 1) * period;
            end = end.min(last_edge + u64::from(self.enabled & flag::SHIFT == 0));
        }
        let after_byte = [self.next_change.min(wave_edge), self.next_event.min(wave_edge), self.next_event];
        self.train = Train { end, period, is_wave, after_byte };
    }

    /// The cycle before which each [`Self::next_event`] is an edge of a train.
    #[inline]
    pub fn train_end(&self) -> u64 {
        self.train.end
    }

    /// The pins that the train moves.
    #[inline]
    pub fn train_pins(&self) -> u32 {
        if self.train.is_wave { PB7 } else { (CB1 | CB2) & self.outputs.driven }
    }

    /// Whether an edge on CB1, CB2 or PB6 can do more than set a flag and latch port B.
    #[inline]
    pub fn heeds_own_edges(&self) -> bool {
        self.enabled & (flag::CB1 | flag::CB2) != 0
            || self.is_clocked_by_pins()
            || self.train.is_wave && self.shifts_in()
    }

    /// Syncs to the train's next edge. Returns the pins that it inverts.
    #[inline(always)]
    pub fn make_train_edge(&mut self) -> u32 {
        self.now = self.next_event;
        let next = self.now + self.train.period;
        (self.next_change, self.next_event) = (next, next);
        let pins = if self.train.is_wave {
            PB7
        } else {
            self.next_event_besides_pb7 = next;
            let (pins, byte_ended) = self.shifter.edge_ahead(self.levels & CB2 != 0);
            if byte_ended {
                self.flags |= flag::SHIFT;
                [self.next_change, self.next_event, self.next_event_besides_pb7] = self.train.after_byte;
            }
            pins
        };
        self.outputs.high ^= pins;
        pins
    }

    /// Like [`Self::set_levels`] with `pins` inverted, in a train whose edges the chip does not heed.
    #[inline(always)]
    pub fn see_own_edges(&mut self, pins: u32) {
        self.detect_edges(self.levels ^ pins);
    }
}
