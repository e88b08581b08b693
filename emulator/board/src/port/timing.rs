//! The passage of time: what is due when, and what follows each instant.

use super::Port;
use super::journal::{Moment, Request};
use super::probe;
use super::shortcuts::Steps;
use super::wires::News;

impl Port {
    /// The synced cycle.
    #[inline(always)]
    pub fn moment(&self) -> Moment {
        Moment { nanos: self.clock.nanos(self.cycle), cycle: self.cycle, pc: self.pc }
    }

    /// Brings everything up to `cycle`, in which the CPU is in the instruction at `pc`.
    #[inline(always)]
    pub fn sync(&mut self, cycle: u64, pc: u16) {
        self.pc = pc;
        if self.due <= cycle {
            self.run_events_to(cycle);
        } else if self.parts.attached.stepped > 0 {
            self.step_to(cycle);
        }
        self.cycle = cycle;
        self.via.sync(cycle);
    }

    /// The cycle at which the port must next be synced.
    #[inline]
    pub fn next_event(&self) -> u64 {
        if self.steps_promptly() { self.deadline.min(self.parts.next_step()) } else { self.deadline }
    }

    /// The same, leaving out the steps of version 1 peripherals.
    #[inline]
    pub(crate) fn deadline(&self) -> u64 {
        self.deadline
    }

    /// Whether a version 1 peripheral must be stepped after each instruction, as a change of its levels would be noticed.
    #[inline]
    pub(crate) fn steps_promptly(&self) -> bool {
        match self.shortcuts.steps {
            Steps::Deferred => false,
            Steps::PromptIfViaAnswers => self.via.pins_may_interrupt() || self.via.answers_edges(),
            Steps::Prompt => self.parts.attached.stepped > 0,
        }
    }

    /// Whether a version 1 peripheral is stepped in every cycle.
    #[inline]
    pub(crate) fn steps_every_cycle(&self) -> bool {
        self.parts.attached.stepped > 0 && self.user_step == 1
    }

    /// Steps the version 1 peripherals towards `limit`, which lies before the deadline. If a level changes, it
    /// plays that cycle out, and returns it.
    #[inline(always)]
    pub(crate) fn step_towards(&mut self, limit: u64, pc: u16) -> Option<u64> {
        let Some(cycle) = self.parts.step(limit, &self.wires) else {
            self.cycle = limit;
            return None;
        };
        (self.cycle, self.pc) = (cycle, pc);
        self.enter_cycle(true);
        Some(cycle)
    }

    /// Whether VIA2 asks for an interrupt.
    #[inline]
    pub fn irq(&self) -> bool {
        self.via.irq()
    }

    /// Why the run must end, if it must.
    #[inline]
    pub fn request(&self) -> Option<Request> {
        self.journal.request()
    }

    /// Has a short path for the commonest event: a time-out that changes no pin, in this very cycle.
    #[inline]
    fn run_events_to(&mut self, cycle: u64) {
        let is_vias_alone = self.due == cycle && self.parts.first_wake_cycle > cycle;
        if is_vias_alone && self.shortcuts.has_plain_access && self.via.next_event_changes_no_pin() {
            self.cycle = cycle;
            self.via.sync(cycle);
            self.conclude_edge();
        } else {
            self.run_to(cycle);
        }
    }

    /// A shorter `run_to` for when no event is due on the way. A change of levels may still make one.
    #[inline(never)]
    fn step_to(&mut self, cycle: u64) {
        if self.step_towards(cycle, self.pc).is_some() {
            self.run_to(cycle);
        }
    }

    #[inline(never)]
    fn run_to(&mut self, cycle: u64) {
        while self.cycle < cycle {
            // A probe is owed each edge of a wave, even if it comes late.
            let next =
                if self.shortcuts.is_unobserved && !self.is_train_late { self.deadline } else { self.due };
            if next <= cycle && self.is_train_edge(next) {
                self.follow_train(cycle, self.pc);
                continue;
            }
            let limit = next.max(self.cycle + 1).min(cycle);
            let is_stepped = self.parts.attached.stepped > 0;
            let changed_at = if is_stepped { self.parts.step(limit, &self.wires) } else { None };
            self.cycle = changed_at.unwrap_or(limit);
            if changed_at.is_some() || self.due <= self.cycle {
                self.enter_cycle(changed_at.is_some());
            }
        }
        // Steps alone may have brought the port to this cycle, past the edges of a wave that nobody hears.
        if self.via.next_event() <= self.cycle {
            self.enter_cycle(false);
        }
    }

    /// Plays out what happens after the last cycle, up to and including this one's edge.
    #[inline(never)]
    fn enter_cycle(&mut self, polled_changed: bool) {
        let mut news = News::Edges;
        if self.parts.first_wake_cycle <= self.cycle || polled_changed {
            news = self.lead_up_to_edge(polled_changed);
        }
        self.via.sync(self.cycle);
        if self.follow_via(false) || news != News::Edges || polled_changed {
            self.settle_edge(news);
        } else {
            self.conclude_edge();
        }
    }

    /// Plays what peripherals did since the last edge. That comes first, so that the shift register samples it at this one.
    #[inline(never)]
    fn lead_up_to_edge(&mut self, polled_changed: bool) -> News {
        self.via.sync(self.cycle.saturating_sub(1));
        let edge = self.moment();
        while self.parts.first_wake < edge.nanos {
            let between = Moment { nanos: self.parts.first_wake, ..edge };
            self.settle_parts(between, News::Wakes);
            self.conclude(between);
        }
        if polled_changed {
            self.parts.gather_polled(&mut self.wires, &self.netlist.joins);
            // The order matters only where the VIA acts at this edge.
            if self.via.next_event() == self.cycle {
                self.settle_parts(edge, News::Edges);
            }
        }
        if self.parts.first_wake == edge.nanos { News::Wakes } else { News::Edges }
    }

    /// The instant is over: looks ahead, and tells those who watch.
    #[inline(always)]
    pub(super) fn conclude(&mut self, now: Moment) {
        self.conclude_at(|_| now);
    }

    /// The same for the present cycle's edge, whose time is worked out only if somebody needs it.
    #[inline(always)]
    pub(super) fn conclude_edge(&mut self) {
        self.conclude_at(Self::moment);
    }

    #[inline(always)]
    fn conclude_at(&mut self, now: impl Fn(&Self) -> Moment) {
        self.due = self.via.next_event().min(self.parts.first_wake_cycle);
        self.deadline = self.due;
        if self.contention.needs_review(self.wires.clashes()) {
            self.review_contention(now(self));
            self.deadline = self.due;
        } else if self.shortcuts.is_wave_unheard {
            self.deadline = self.via.next_event_if_pb7_is_unheard().min(self.parts.first_wake_cycle);
        }
        (self.train_end, self.is_train_late) = (0, false);
        if self.due < self.via.train_end() {
            self.plan_train();
        }
        if self.shortcuts.has_plain_access {
            self.plain_until = self.due.min(self.via.next_change());
        } else if !self.shortcuts.is_unobserved {
            self.show_wires(now(self));
        }
    }

    #[inline]
    pub(super) fn show_wires(&mut self, now: Moment) {
        let levels = self.wire_levels();
        if self.trace.is_some_and(|logged| logged != levels) {
            self.log_wires(now, levels);
        }
        self.probes.update(now, levels, &mut self.journal);
    }

    #[cold]
    fn log_wires(&mut self, now: Moment, levels: u64) {
        let changed = self.trace.replace(levels).unwrap_or_default() ^ levels;
        self.journal.outside.info(probe::describe_wires(
            now,
            levels,
            changed,
            &self.netlist,
            &self.journal.labels,
        ));
    }
}
