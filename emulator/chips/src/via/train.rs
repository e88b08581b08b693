//! A short path for edges that come at a steady pace: the shift clock's, or those of timer 1's wave on PB7.
//!
//! There can be one in every cycle. While nothing else happens between them, each only inverts a pin or two, and the
//! counters and the shift register are left to catch up later.

use super::register::flag;
use super::shift::Clock;
use super::{CB1, CB2, NEVER, PB7, Via};

#[derive(Clone, Copy, Debug)]
pub struct Train {
    /// An edge in this cycle or later takes the long way, which plans again.
    pub end: u64,
    period: u64,
    /// The pin that every edge inverts: CB1, or PB7.
    pin: u32,
    /// Which of the next edges invert CB2 as well, with the first in bit 15.
    cb2_inversions: u16,
    /// The cycle of the edge that ends a byte.
    byte_end: u64,
    /// `next_change`, `next_event` and `next_event_besides_pb7` after that.
    after_byte: [u64; 3],
}

impl Train {
    pub const NONE: Self =
        Self { end: 0, period: 0, pin: 0, cb2_inversions: 0, byte_end: NEVER, after_byte: [NEVER; _] };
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
        self.train = Train { end: other_change.saturating_sub(period), period, pin: PB7, ..Train::NONE };
        if !is_wave {
            let last_edge = shift_edge + (self.shifter.edges_left() - 1) * period;
            let may_interrupt = self.enabled & flag::SHIFT != 0;
            self.train = Train {
                end: self.train.end.min(last_edge + u64::from(!may_interrupt)),
                period,
                pin: CB1,
                cb2_inversions: self.shifter.cb2_inversions(),
                byte_end: if self.shifter.repeats() { NEVER } else { last_edge },
                after_byte: [
                    self.next_change.min(wave_edge),
                    self.next_event.min(wave_edge),
                    self.next_event,
                ],
            };
        }
    }

    /// The cycle before which each [`Self::next_event`] is an edge of a train.
    #[doc(hidden)]
    #[inline]
    pub fn train_end(&self) -> u64 {
        self.train.end
    }

    /// A cycle before which [`Self::next_event`] is never anything but an edge of the train.
    #[doc(hidden)]
    #[inline]
    pub fn next_event_besides_train(&self) -> u64 {
        let [_, after_byte, _] = self.train.after_byte;
        if self.train.byte_end < self.train.end { after_byte } else { self.train.end }
    }

    /// The pins that the train moves.
    #[doc(hidden)]
    #[inline]
    pub fn train_pins(&self) -> u32 {
        if self.train.pin == PB7 { PB7 } else { (CB1 | CB2) & self.outputs.driven }
    }

    /// Whether an edge on CB1, CB2 or PB6 can do more than set a flag and latch port B.
    #[doc(hidden)]
    #[inline]
    pub fn heeds_own_edges(&self) -> bool {
        self.enabled & (flag::CB1 | flag::CB2) != 0
            || self.is_clocked_by_pins()
            || self.train.pin == PB7 && self.shifts_in()
    }

    /// Syncs to the next event, which must lie before [`Self::train_end`]. Returns the pins that it inverts.
    #[doc(hidden)]
    #[inline(always)]
    pub fn make_train_edge(&mut self) -> u32 {
        self.now = self.next_event;
        let next = self.now + self.train.period;
        (self.next_change, self.next_event) = (next, next);
        if self.train.pin == CB1 {
            self.next_event_besides_pb7 = next;
        }
        if self.now == self.train.byte_end {
            self.flags |= flag::SHIFT;
            [self.next_change, self.next_event, self.next_event_besides_pb7] = self.train.after_byte;
        }
        let pins = self.train.pin | if self.train.cb2_inversions & 0x8000 != 0 { CB2 } else { 0 };
        self.train.cb2_inversions <<= 1;
        self.outputs.high ^= pins;
        pins
    }

    /// Like [`Self::set_levels`] with `pins` inverted, in a train whose edges the chip does not heed.
    #[doc(hidden)]
    #[inline(always)]
    pub fn see_own_edges(&mut self, pins: u32) {
        self.detect_edges(self.levels ^ pins, pins & (CB1 | CB2));
    }
}
