//! A short path for a train of the VIA's own edges: the shift clock's, or those of timer 1's wave.
//!
//! What an instant would have to check is checked once for the whole train. Parts and probes still hear each edge in
//! its own cycle, and the first new answer leads back to the long way. If nobody can answer at once, the CPU runs ahead,
//! and the edges are played late, all together.

use super::Port;
use super::via2::{self, CB1, CB2};

impl Port {
    /// Works out how long the VIA's edges need nothing but to be heard, and whether they can wait.
    #[inline(never)]
    pub(super) fn plan_train(&mut self) {
        let lines = via2::lines_of(self.via.train_pins());
        let is_unheard_wave = lines == CB2 && self.shortcuts.is_wave_unheard;
        // The first edges of a wave may have to set a flag before the rest can go unheard.
        let may_go_unheard = is_unheard_wave && self.deadline == self.due;
        let is_plain = self.can_invert(lines)
            && !may_go_unheard
            && self.contention.pending.is_empty()
            && !self.via.heeds_own_edges();
        if !is_plain {
            return;
        }
        self.train_end = self.via.train_end().min(self.parts.first_wake_cycle);
        // A long step can end at a clock edge and break `shift-hold`, and that warning must name its instruction.
        let may_complain = self.user_step > 1 && self.via.shifts_in();
        let can_wait = lines & !self.shortcuts.patient_lines == 0 && !self.steps_promptly() && !may_complain;
        if can_wait && !is_unheard_wave {
            self.deadline = self.via.next_event_besides_train().min(self.parts.first_wake_cycle);
            self.is_train_late = true;
        }
    }

    /// Whether a train that can wait has edges up to `cycle`, which no step may pass.
    #[inline(always)]
    pub(crate) fn owes_edges(&self, cycle: u64) -> bool {
        self.due <= cycle && self.is_train_late
    }

    /// Whether `event` is the next edge of a train.
    #[inline(always)]
    pub(crate) fn is_train_edge(&self, event: u64) -> bool {
        event < self.train_end && event == self.due
    }

    /// The cycle before which [`Self::play_edges`] alone keeps the port up to date.
    #[inline(always)]
    pub(crate) fn edges_suffice_until(&self) -> u64 {
        let suffice = self.is_train_edge(self.deadline) && self.parts.attached.polled == 0;
        if suffice { self.train_end } else { self.next_event() }
    }

    /// Plays the train's edges up to `limit`, and looks ahead. If the machine must know of one, stops there, and
    /// returns its cycle.
    #[inline(always)]
    pub(crate) fn follow_train(&mut self, limit: u64, pc: u16) -> Option<u64> {
        let limit = limit.min(self.train_end - 1);
        let stopped_in = if self.parts.attached.polled == 0 && !self.is_train_late {
            self.play_edges(limit, pc)
        } else {
            self.play_other_edges(limit, pc)
        };
        if stopped_in.is_none() {
            self.look_ahead();
        }
        stopped_in
    }

    /// The same without looking ahead, and with no version 1 peripheral. The next event then stays an edge that has
    /// passed, so whatever catches up next calls [`Self::follow_train`], which puts that right.
    #[inline(always)]
    pub(crate) fn play_edges(&mut self, limit: u64, pc: u16) -> Option<u64> {
        self.play_edges_to_all(limit, pc, false, false)
    }

    #[inline(never)]
    fn play_other_edges(&mut self, limit: u64, pc: u16) -> Option<u64> {
        match (self.parts.attached.polled > 0, self.is_train_late) {
            (true, true) => self.play_edges_to_all(limit, pc, true, true),
            (true, false) => self.play_edges_to_all(limit, pc, true, false),
            (false, _) => self.play_edges_to_all(limit, pc, false, true),
        }
    }

    /// Compiled for each case, so that none pays for another.
    #[inline(always)]
    fn play_edges_to_all(&mut self, limit: u64, pc: u16, has_version_1: bool, is_late: bool) -> Option<u64> {
        self.pc = pc;
        let is_watched = self.via.shifts_in() || !self.shortcuts.is_unobserved;
        let is_only_recorded = is_late && is_watched && !self.via.shifts_in();
        while self.via.next_event() <= limit {
            if has_version_1 && let Some(cycle) = self.step_towards(self.via.next_event(), pc) {
                return Some(cycle);
            }
            self.cycle = self.via.next_event();
            let pins = self.via.make_train_edge();
            let lines = via2::lines_of(pins) & (CB1 | CB2);
            self.invert_via(pins, lines);
            if has_version_1 && self.parts.write(self.wires.via2(), false, self.cycle) {
                self.settle_polled();
                return Some(self.cycle);
            }
            if !is_late && self.announce_edges() {
                return Some(self.cycle);
            }
            self.via.see_own_edges(via2::pins_of(lines));
            if is_only_recorded {
                self.probes.show_levels(self.moment(), self.wire_levels());
            } else if is_watched {
                self.show_train_edge(lines);
            }
        }
        None
    }

    #[inline(always)]
    fn look_ahead(&mut self) {
        if self.via.next_event() < self.train_end {
            self.due = self.via.next_event();
            // The deadline of a late train or an unheard wave lies further off, and stays there.
            self.deadline = self.deadline.max(self.due);
        } else {
            self.conclude_edge();
        }
    }

    #[inline(never)]
    fn show_train_edge(&mut self, lines: u64) {
        let now = self.moment();
        if self.via.shifts_in() {
            self.check_shift_hold(lines, now);
        }
        if !self.shortcuts.is_unobserved {
            self.show_wires(now);
        }
    }
}
