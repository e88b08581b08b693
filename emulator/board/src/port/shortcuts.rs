//! What the port may leave out. Under a probe that needs every read it takes the long way, which the tests compare.

use super::Port;
use super::probe::Needs;
use super::via2::{CB1, CB2, CONTROL_LINES, PORT_A, PORT_B};
use super::wire::I2C;
use super::wires::News;

/// The shortcuts that are safe, given what is attached and who watches.
#[derive(Clone, Copy, Default)]
pub struct Shortcuts {
    /// No probe and no trace is told of anything.
    pub is_unobserved: bool,
    /// No probe, trace or version 1 peripheral has to be told of an access to VIA2.
    pub has_plain_access: bool,
    /// Somebody must be told of each access, but one that changes nothing else needs no settling.
    pub has_brief_access: bool,
    /// Nobody has to see each read of a polling loop.
    pub skips_polling: bool,
    /// The VIA's pins that no version 2 peripheral, jumper or control input of its own is on.
    pub unheard_pins: u32,
    /// The lines on which an edge of the VIA's may take the short path: those with no jumper.
    pub invertible_lines: u64,
    /// The lines on which a train may be late: no version 2 peripheral or jumper is on them, and probes need only times.
    pub patient_lines: u64,
    /// Nothing hears PB7 but CB2 and probes that can wait, and nothing can latch port B.
    pub is_wave_unheard: bool,
    pub steps: Steps,
    /// No card and no part on the I2C header needs the machine's attention.
    pub is_header_only: bool,
}

/// Whether version 1 peripherals must be stepped after each instruction, or may wait until somebody looks at their lines.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Steps {
    Deferred,
    PromptIfViaAnswers,
    #[default]
    Prompt,
}

impl Port {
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
            _ if is_on_control_lines => Steps::PromptIfViaAnswers,
            _ => Steps::Deferred,
        };
        let probes_can_wait = needs.is_none() || needs == Some(Needs::Times) && attached.stepped == 0;
        let takes_long_way = needs == Some(Needs::EveryRead);
        let has_plain_access = needs.is_none() && attached.polled == 0;
        self.shortcuts = Shortcuts {
            invertible_lines: if takes_long_way { 0 } else { !self.netlist.joins.wires() },
            is_unobserved: needs.is_none(),
            has_plain_access,
            has_brief_access: !has_plain_access && !takes_long_way,
            skips_polling: !takes_long_way && attached.polled == 0,
            unheard_pins: ((PORT_A | PORT_B) & !CONTROL_LINES & !answering) as u32,
            patient_lines: if needs <= Some(Needs::Times) { !answering } else { 0 },
            is_wave_unheard: probes_can_wait && (answering | attached.polled_wires) & (CB1 | CB2) == 0,
            steps,
            is_header_only: attached.cards.is_empty() && !has_i2c,
        };
        self.parts.may_invert = !takes_long_way;
        self.journal.unseen = self.probes.needs().map(|_| self.journal.unseen.take().unwrap_or_default());
        (self.plain_until, self.train_end, self.is_train_late, self.deadline) = (0, 0, false, self.due);
    }

    /// Whether an edge of the VIA's on `lines` does no more than change their levels.
    #[inline(always)]
    pub(super) fn can_invert(&self, lines: u64) -> bool {
        lines & (self.doubled_lines | !self.shortcuts.invertible_lines) == 0 && self.wires.can_invert(lines)
    }

    /// Takes up edges of the VIA's `pins`, on `lines` for which [`Self::can_invert`] holds.
    #[inline(always)]
    pub(super) fn invert_via(&mut self, pins: u32, lines: u64) {
        self.via_outputs.high ^= pins;
        self.wires.invert_via2(lines);
    }

    /// Lets the version 2 peripherals hear inverted lines. If any has a new answer, plays the instant out and returns true.
    #[inline(always)]
    pub(super) fn announce_edges(&mut self) -> bool {
        self.wires.take_edges();
        let now = self.moment();
        let is_answered = self.parts.begin_rounds(&self.wires, News::Edges, now, &mut self.journal);
        if is_answered {
            self.follow_answers();
        }
        is_answered
    }

    #[inline(never)]
    fn follow_answers(&mut self) {
        let now = self.moment();
        self.via.sync(self.cycle);
        self.end_rounds(now);
        self.show_via(now);
        self.end_instant();
    }
}
