//! All peripherals together: what they do to the wires, and when they are due.

use std::ops::RangeInclusive;

use user_port_api::NEVER;

use super::clock::Clock;
use super::netlist::Netlist;
use super::polled::Polled;
use super::round::Round;
use super::slot::{Running, Slot};
use super::wires::{Drive, Drives, Joins, Pulls, Wires};

pub struct Parts {
    pub slots: Vec<Slot>,
    pub attached: Attached,
    /// What the board does to the wires: the supplies, VIA1's I2C bus, and the resistors.
    pub board: Drives,
    resistors: Pulls,
    /// The earliest time at which a part wants to be called, and its cycle.
    pub first_wake: u64,
    pub first_wake_cycle: u64,
    /// The wires that an open-drain pin holds low, and those that one has let go of since the last look.
    drained: u64,
    pub released: u64,
    clock: Clock,
    pub round: Round,
    /// Whether answers that only invert wires may take a short path.
    pub may_invert: bool,
}

/// A summary of what is attached, so that the hot paths can pass over what is not.
#[derive(Clone, Default)]
pub struct Attached {
    /// The wires that version 2 peripherals are on, and those of their inputs.
    pub evented_wires: u64,
    pub input_wires: u64,
    /// The wires that version 1 peripherals are on.
    pub polled_wires: u64,
    /// How many version 1 peripherals run, and how many of those have a `step`.
    pub polled: usize,
    pub stepped: usize,
    /// Each card's slot and addresses.
    pub cards: Vec<(usize, RangeInclusive<u16>)>,
}

fn all_polled(slots: &mut [Slot]) -> impl Iterator<Item = &mut Polled> {
    slots
        .iter_mut()
        .filter_map(|slot| if let Running::Polled(polled) = &mut slot.running { Some(polled) } else { None })
}

impl Parts {
    pub fn new(clock: Clock) -> Self {
        Self {
            slots: Vec::new(),
            attached: Attached::default(),
            board: Drives::default(),
            resistors: Pulls::default(),
            first_wake: NEVER,
            first_wake_cycle: NEVER,
            drained: 0,
            released: 0,
            clock,
            round: Round::default(),
            may_invert: false,
        }
    }

    /// Sums up again what is attached, after instances came or went.
    pub fn recount(&mut self, netlist: &Netlist) {
        let mut attached = Attached::default();
        for (index, slot) in self.slots.iter().enumerate() {
            match &slot.running {
                Running::Evented(evented) => {
                    attached.evented_wires |= evented.wires;
                    attached.input_wires |= evented.input_wires;
                    attached.cards.extend(slot.window().map(|window| (index, window)));
                }
                Running::Polled(polled) => {
                    attached.polled_wires |= netlist.joins.spread(polled.wires());
                    attached.polled += 1;
                    attached.stepped += usize::from(polled.device.keeps_time());
                }
                Running::Absent => {}
            }
        }
        (self.attached, self.resistors, self.drained) = (attached, netlist.resistors, 0);
    }

    /// Puts on the wires what the board and the version 2 peripherals do.
    #[inline]
    pub fn gather(&mut self, wires: &mut Wires) {
        let (mut drives, mut pulls, mut drained) = (self.board, self.resistors, 0);
        for evented in self.slots.iter().filter_map(Slot::evented) {
            drives = drives.with(evented.drive);
            pulls = pulls.with(evented.pulls);
            drained |= evented.drive.low & evented.open_drain_wires;
        }
        self.released |= std::mem::replace(&mut self.drained, drained) & !drained;
        wires.set_others(drives);
        wires.set_pulls(pulls);
    }

    /// Takes up their wake times.
    #[inline]
    pub fn update_first_wake(&mut self) {
        let nanos = self.slots.iter().map(Slot::wake).min().unwrap_or(NEVER);
        if nanos != self.first_wake {
            (self.first_wake, self.first_wake_cycle) = (nanos, self.clock.first_cycle_from(nanos));
        }
    }
}

/// The version 1 peripherals.
impl Parts {
    /// The next cycle in which a `step` is due.
    #[inline]
    pub fn next_step(&self) -> u64 {
        let steps = self.slots.iter().filter_map(|slot| match &slot.running {
            Running::Polled(polled) => polled.next_step(),
            _ => None,
        });
        steps.min().unwrap_or(u64::MAX)
    }

    /// Steps them all towards `limit`. Returns the cycle in which any level changed, and stops there.
    #[inline(always)]
    pub fn step(&mut self, limit: u64, wires: &Wires) -> Option<u64> {
        // Under the VIA's drive a level changes nothing, until that lets go.
        let heeded = !wires.via2_wires() as u32;
        if let Some(polled) = self.lone_polled() {
            return polled.step(limit, heeded);
        }
        self.step_several(limit, heeded)
    }

    /// The commonest case, which needs no loop.
    #[inline(always)]
    fn lone_polled(&mut self) -> Option<&mut Polled> {
        if let [Slot { running: Running::Polled(polled), .. }] = &mut self.slots[..] {
            Some(polled)
        } else {
            None
        }
    }

    #[inline(never)]
    fn step_several(&mut self, limit: u64, heeded: u32) -> Option<u64> {
        loop {
            // One alone can run ahead. Several go in lockstep, so that none passes another's edge.
            let goal = if self.attached.stepped == 1 { limit } else { limit.min(self.next_step()) };
            let mut changed_at = None;
            for polled in all_polled(&mut self.slots) {
                changed_at = polled.step(goal, heeded).or(changed_at);
            }
            if changed_at.is_some() || goal == limit {
                return changed_at;
            }
        }
    }

    /// Makes every clock exact.
    pub fn catch_up(&mut self, cycle: u64) {
        all_polled(&mut self.slots).for_each(|polled| _ = polled.catch_up(cycle));
    }

    /// Puts their levels on the wires.
    #[inline]
    pub fn gather_polled(&mut self, wires: &mut Wires, joins: &Joins) {
        let drives =
            all_polled(&mut self.slots).map(|polled| polled.drive()).fold(Drives::default(), Drives::with);
        wires.set_yielding(joins.spread_drive(drives.sum()));
    }

    /// Calls `write` where it is due. Returns whether a step on the way changed any levels.
    #[inline]
    pub fn write(&mut self, via: Drive, is_port_write: bool, cycle: u64) -> bool {
        if let Some(polled) = self.lone_polled() {
            return polled.write(via, is_port_write, cycle);
        }
        all_polled(&mut self.slots)
            .fold(false, |changed, polled| changed | polled.write(via, is_port_write, cycle))
    }

    /// Calls `read` on those that are on `port`. Returns what they show, and whether any changed the wires.
    #[inline]
    pub fn read(&mut self, port: u64, cycle: u64) -> (Drive, bool) {
        let (mut answered, mut low, mut any_changed) = (0, 0, false);
        for polled in all_polled(&mut self.slots).filter(|polled| polled.wires() & port != 0) {
            let (answer, changed) = polled.read(cycle);
            any_changed |= changed;
            answered |= if answer.is_some() { polled.wires() } else { 0 };
            low |= answer.map_or(polled.drive().low, |levels| polled.wires() & !levels);
        }
        (Drive { low: answered & low & port, high: answered & !low & port }, any_changed)
    }
}
