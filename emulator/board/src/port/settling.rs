//! The settling of an instant: the VIA and the peripherals answer each other until the wires are steady.

use super::Port;
use super::journal::Moment;
use super::round::MAX_ROUNDS;
use super::via2::{self, CB1, CB2};
use super::wires::News;

impl Port {
    /// Puts the VIA's outputs on the wires. Returns whether that may have changed them.
    #[inline(always)]
    pub(super) fn follow_via(&mut self, is_port_write: bool) -> bool {
        let (before, after) = (self.via_outputs, self.via.outputs());
        let (changed, is_redriven) = (after != before, after.driven != before.driven);
        if changed {
            self.via_outputs = after;
            let inverted = via2::lines_of(before.high ^ after.high);
            if !is_redriven && self.can_invert(inverted) {
                self.wires.invert_via2(inverted);
            } else {
                self.redrive_via();
            }
        }
        if self.parts.attached.polled == 0 || !changed && !is_port_write {
            return changed;
        }
        let answered = self.parts.write(self.wires.via2(), is_port_write, self.cycle);
        // Their changes under the VIA's drive went unheeded, and count once it lets go.
        if answered || is_redriven {
            self.parts.gather_polled(&mut self.wires, &self.netlist.joins);
        }
        changed || answered
    }

    #[inline(never)]
    fn redrive_via(&mut self) {
        self.wires.set_via2(self.netlist.joins.spread_drive(via2::drive_of(self.via_outputs, u32::MAX)));
        self.doubled_lines = via2::doubled_lines(self.via_outputs.driven);
    }

    /// Settles the present cycle's edge. `news` is what the peripherals are owed, whatever the wires have done.
    #[inline(never)]
    pub(super) fn settle(&mut self, news: News) {
        self.settle_edge(news);
    }

    /// The same after a version 1 peripheral has changed its levels.
    #[inline(never)]
    pub(super) fn settle_polled(&mut self) {
        self.parts.gather_polled(&mut self.wires, &self.netlist.joins);
        self.settle(News::Edges);
    }

    /// [`Self::settle`] for the hot paths.
    #[inline(always)]
    pub(super) fn settle_edge(&mut self, news: News) {
        let now = self.moment();
        self.settle_parts(now, news);
        self.end_instant();
    }

    #[inline(always)]
    pub(super) fn end_instant(&mut self) {
        if self.via.outputs() != self.via_outputs {
            self.settle_handshakes();
        }
        self.conclude_edge();
    }

    /// An edge on a control line can make the VIA answer at once.
    #[inline(never)]
    fn settle_handshakes(&mut self) {
        for _ in 0..MAX_ROUNDS {
            if !self.follow_via(false) {
                break;
            }
            self.settle_parts(self.moment(), News::Edges);
        }
    }

    /// Lets the peripherals answer until the wires are steady, then shows those to the VIA.
    #[inline(always)]
    pub(super) fn settle_parts(&mut self, now: Moment, news: News) {
        let (changed, of_wires) = self.wires.resolve();
        if changed & self.parts.attached.evented_wires != 0 || news > News::Edges {
            let news = if self.parts.may_invert { news.max(of_wires) } else { News::Anything };
            // Even with no answer, a wake time may be used up, or a wire may have begun to float.
            if self.parts.begin_rounds(&self.wires, news, now, &mut self.journal) || news > News::Edges {
                self.end_rounds(now);
            }
        }
        self.show_via(now);
    }

    #[inline(always)]
    pub(super) fn end_rounds(&mut self, now: Moment) {
        self.parts.end_rounds(&mut self.wires, &mut self.journal);
        self.floating_noticed |= self.wires.floating() & self.parts.attached.evented_wires;
        if self.parts.released != 0 {
            self.check_released_wires(now);
        }
    }

    #[inline(always)]
    pub(super) fn show_via(&mut self, now: Moment) {
        let pins = via2::pins_of(self.wires.levels());
        if self.via.shifts_in() {
            self.check_shift_hold(via2::lines_of(pins ^ self.via.levels()), now);
        }
        self.via.set_levels(pins);
    }

    #[inline(never)]
    fn check_released_wires(&mut self, now: Moment) {
        let stuck = std::mem::take(&mut self.parts.released) & !self.wires.can_rise() & !self.told_of_pull_up;
        if stuck != 0 {
            self.report_missing_pull_ups(stuck, now);
        }
    }

    #[inline(never)]
    pub(super) fn check_shift_hold(&mut self, changed: u64, now: Moment) {
        if changed & (CB1 | CB2) != 0
            && let Some(held) =
                self.shift_hold.see(changed, self.wires.levels(), now.nanos, self.clock.nanos(1))
        {
            self.report_short_hold(held, now);
        }
    }
}
