//! The passage of time, and the settling of an instant.

use super::journal::{Moment, Request};
use super::parts::MAX_ROUNDS;
use super::probe::{self, Needs};
use super::via2::{self, CB1, CB2, CONTROL_LINES, PORT_A, PORT_B};
use super::wire::I2C;
use super::{Port, Shortcuts, Steps};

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
            Steps::PromptIfPinsInterrupt => self.via.pins_may_interrupt(),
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
            let next = if self.shortcuts.is_unobserved { self.deadline } else { self.due };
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
        // What peripherals did since the last edge comes first, so that the shift register samples it at this one.
        self.via.sync(self.cycle.saturating_sub(1));
        let edge = self.moment();
        while self.parts.first_wake < edge.nanos {
            let between = Moment { nanos: self.parts.first_wake, ..edge };
            self.settle_parts(between, true);
            self.conclude(between);
        }
        if polled_changed {
            self.parts.gather_polled(&mut self.wires, &self.netlist.joins);
            // The order matters only where the VIA acts at this edge.
            if self.via.next_event() == self.cycle {
                self.settle_parts(edge, false);
            }
        }
        self.via.sync(self.cycle);
        let calls_are_due = self.parts.first_wake == edge.nanos;
        if self.follow_via(false) || calls_are_due || polled_changed {
            self.settle(calls_are_due);
        } else {
            self.conclude(edge);
        }
    }

    /// Puts the VIA's outputs on the wires. Returns whether that may have changed them.
    #[inline(always)]
    pub(super) fn follow_via(&mut self, is_port_write: bool) -> bool {
        let (before, changed) = (self.wires.via2, self.via.outputs() != self.via_outputs);
        if changed {
            self.via_outputs = self.via.outputs();
            self.wires.via2 = self.netlist.joins.spread_drive(via2::drive_of(self.via_outputs, u32::MAX));
        }
        if self.parts.attached.polled == 0 || !changed && !is_port_write {
            return changed;
        }
        let answered = self.parts.write(self.wires.via2, is_port_write, self.cycle);
        // Their changes under the VIA's drive went unheeded, and count once it lets go.
        if answered || before.wires() != self.wires.via2.wires() {
            self.parts.gather_polled(&mut self.wires, &self.netlist.joins);
        }
        changed || answered
    }

    /// Settles the present cycle's edge. `calls_are_due` says that a peripheral has a cause besides its wires.
    pub(super) fn settle(&mut self, mut calls_are_due: bool) {
        let now = self.moment();
        for _ in 0..MAX_ROUNDS {
            self.settle_parts(now, std::mem::take(&mut calls_are_due));
            // An edge on a control line can make the VIA answer at once.
            if self.via.outputs() == self.via_outputs || !self.follow_via(false) {
                break;
            }
        }
        self.conclude(now);
    }

    /// Lets the peripherals answer until the wires are steady, then shows those to the VIA.
    #[inline(always)]
    fn settle_parts(&mut self, now: Moment, calls_are_due: bool) {
        let before = self.wires.levels();
        if self.wires.resolve() & self.parts.attached.evented_wires != 0 || calls_are_due {
            self.parts.run_rounds(&mut self.wires, now, &mut self.journal);
            self.floating_noticed |= self.wires.floating() & self.parts.attached.evented_wires;
            if self.parts.released != 0 {
                self.check_released_wires(now);
            }
        }
        let levels = self.wires.levels();
        if (before ^ levels) & (CB1 | CB2) != 0 && self.via.shifts_in() {
            self.check_shift_hold(before ^ levels, now);
        }
        self.via.set_levels(via2::pins_of(levels));
    }

    #[inline(never)]
    fn check_released_wires(&mut self, now: Moment) {
        let stuck = std::mem::take(&mut self.parts.released) & !self.wires.can_rise() & !self.told_of_pull_up;
        if stuck != 0 {
            self.report_missing_pull_ups(stuck, now);
        }
    }

    #[inline(never)]
    fn check_shift_hold(&mut self, changed: u64, now: Moment) {
        if let Some(held) = self.shift_hold.see(changed, self.wires.levels(), now.nanos, self.clock.nanos(1))
        {
            self.report_short_hold(held, now);
        }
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
        if self.shortcuts.has_plain_access {
            self.plain_until = self.due.min(self.via.next_change());
        } else if !self.shortcuts.is_unobserved {
            self.show_wires(now(self));
        }
    }

    #[inline]
    fn show_wires(&mut self, now: Moment) {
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

    /// Decides what may be left out, after parts or probes came or went.
    pub(super) fn plan_shortcuts(&mut self) {
        let attached = &self.parts.attached;
        let needs = self.probes.needs().max(self.trace.map(|_| Needs::EveryRead));
        let answering = attached.evented_wires | self.netlist.joins.wires();
        let has_i2c = self.netlist.signals() & I2C != 0;

        // An edge on a control line can make the VIA move another line, which any listener might be on.
        let listeners = attached.evented_wires | if has_i2c { I2C } else { 0 };
        let is_on_control_lines = attached.polled_wires & CONTROL_LINES != 0;
        let is_heard = attached.polled_wires & listeners != 0 || is_on_control_lines && listeners != 0;
        let steps = match attached.stepped {
            0 => Steps::Deferred,
            _ if is_heard || needs >= Some(Needs::Instructions) => Steps::Prompt,
            _ if is_on_control_lines => Steps::PromptIfPinsInterrupt,
            _ => Steps::Deferred,
        };
        let probes_can_wait = needs.is_none() || needs == Some(Needs::Times) && attached.stepped == 0;
        self.shortcuts = Shortcuts {
            is_unobserved: needs.is_none(),
            has_plain_access: needs.is_none() && attached.polled == 0,
            skips_polling: needs < Some(Needs::EveryRead) && attached.polled == 0,
            unheard_pins: ((PORT_A | PORT_B) & !CONTROL_LINES & !answering) as u32,
            is_wave_unheard: probes_can_wait && (answering | attached.polled_wires) & (CB1 | CB2) == 0,
            steps,
            is_header_only: attached.cards.is_empty() && !has_i2c,
        };
        self.journal.unseen = self.probes.needs().map(|_| self.journal.unseen.take().unwrap_or_default());
        (self.plain_until, self.deadline) = (0, self.due);
    }
}
