//! A short path for a train of the VIA's own edges: the shift clock's, or those of timer 1's wave.
//!
//! What an instant would have to check is checked once for the whole train. Parts and probes still hear each edge in
//! its own cycle, and the first new answer leads back to the long way.

use super::Port;
use super::via2::{self, CB1, CB2};

impl Port {
    /// The cycle before which the VIA's edges need nothing but to be heard, or 0.
    #[inline(never)]
    pub(super) fn plan_train(&self) -> u64 {
        let lines = via2::lines_of(self.via.train_pins());
        // The first edges of a wave may have to set a flag before the rest can go unheard.
        let may_go_unheard = lines == CB2 && self.shortcuts.is_wave_unheard && self.deadline == self.due;
        let is_plain = self.can_invert(lines)
            && !may_go_unheard
            && self.parts.attached.polled == 0
            && self.contention.pending.is_empty()
            && !self.via.heeds_own_edges();
        if is_plain { self.via.train_end().min(self.parts.first_wake_cycle) } else { 0 }
    }

    /// Whether `event` is the next edge of a train.
    #[inline(always)]
    pub(crate) fn is_train_edge(&self, event: u64) -> bool {
        event < self.train_end && event == self.due
    }

    /// Plays the train's next edge, and more up to `limit`. If the machine must know of one, stops there, and returns
    /// its cycle.
    #[inline(always)]
    pub(crate) fn follow_train(&mut self, limit: u64, pc: u16) -> Option<u64> {
        let end = self.train_end.min(limit + 1);
        self.pc = pc;
        loop {
            self.cycle = self.via.next_event();
            let pins = self.via.make_train_edge();
            let lines = via2::lines_of(pins) & (CB1 | CB2);
            self.invert_via(pins, lines);
            if self.announce_edges() {
                return Some(self.cycle);
            }
            if self.via.shifts_in() {
                self.check_shift_hold(lines, self.moment());
            }
            self.via.see_own_edges(via2::pins_of(lines));
            if !self.shortcuts.is_unobserved {
                self.show_wires(self.moment());
            }
            if self.via.next_event() >= end {
                break;
            }
        }
        if self.via.next_event() < self.train_end {
            self.due = self.via.next_event();
            self.deadline = self.deadline.max(self.due);
        } else {
            self.end_train();
        }
        None
    }

    #[inline(never)]
    fn end_train(&mut self) {
        self.conclude_edge();
    }
}
