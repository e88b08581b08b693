//! Watchers of the port, which cannot change it.

use std::cell::RefCell;
use std::rc::Rc;

use anyhow::Result;
use user_port_api::Line;

use super::journal::{Complaint, Journal, Moment};
use super::netlist::Netlist;
use super::wire::Wire;
use crate::labels::Labels;
use chips::via::register;

/// The bit of VIA2's IRQB pin, beside the lines'. Like the pin, it is low during an interrupt.
pub const IRQ: u32 = Wire::IRQ.mask() as u32;
/// Every signal in [`Activity::Levels`].
pub const ALL: u32 = Line::ALL_MASK | IRQ;

/// The mask and name of each signal in `mask`.
pub fn signals(mask: u32) -> impl Iterator<Item = (u32, &'static str)> {
    let lines = Line::among(mask).map(|line| (line.mask(), line.name()));
    lines.chain((mask & IRQ != 0).then_some((IRQ, "IRQ")))
}

/// Something that happened on the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Activity {
    Read {
        register: u8,
        value: u8,
    },
    Write {
        register: u8,
        value: u8,
    },
    /// The header's lines and IRQ after an instant has settled. One time can have several of these; the last holds.
    Levels {
        levels: u32,
        changed: u32,
    },
}

impl Activity {
    /// One line of a log.
    pub fn describe(self, at: Moment, labels: &Labels) -> String {
        let name = |register: u8| register::NAMES[usize::from(register & 0x0F)];
        let what = match self {
            Self::Read { register, value } => format!("read {} = ${value:02X}", name(register)),
            Self::Write { register, value } => format!("write {} = ${value:02X}", name(register)),
            Self::Levels { levels, changed } => {
                return describe_wires(at, levels.into(), changed.into(), &Netlist::default(), labels);
            }
        };
        log_line(at, labels, &what)
    }
}

/// One line of a log, for what [`Probe::see_wires`] is given.
pub fn describe_wires(at: Moment, levels: u64, changed: u64, netlist: &Netlist, labels: &Labels) -> String {
    if changed as u32 & ALL == ALL {
        return log_line(at, labels, &format!("levels ${:05X}", levels as u32 & ALL));
    }
    let edge = |wire: Wire| {
        format!("{} {}", netlist.name(wire), if levels & wire.mask() != 0 { "rises" } else { "falls" })
    };
    log_line(at, labels, &Wire::among(changed).map(edge).collect::<Vec<_>>().join(", "))
}

fn log_line(at: Moment, labels: &Labels, what: &str) -> String {
    format!("cycle {:<9} {:<24} {what}", at.cycle, labels.place(at.pc))
}

/// A read or write of a card's register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CardAccess {
    /// The card's place among the peripherals.
    pub part: usize,
    /// The CPU's address.
    pub address: u16,
    /// The byte on the bus.
    pub value: u8,
    /// Which way it went.
    pub is_write: bool,
}

impl CardAccess {
    /// One line of a log, for the card with this id.
    pub fn describe(self, at: Moment, id: &str, labels: &Labels) -> String {
        let Self { address, value, is_write, .. } = self;
        let verb = if is_write { "write" } else { "read" };
        log_line(at, labels, &format!("{verb} {id} ${address:04X} = ${value:02X}"))
    }
}

/// How closely a probe follows the run. The less it needs, the more shortcuts the machine may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Needs {
    /// Every edge with its time. It may hear of a version 1 peripheral's edges, timer 1's and the shift register's late,
    /// and with a later `pc`.
    Times,
    /// Every edge by the end of the instruction in which it came.
    Instructions,
    /// That, and each read of a polling loop in place of [`Probe::see_again`].
    EveryRead,
}

/// A watcher. It is called in order of time.
pub trait Probe {
    /// An access of VIA2, or what [`Self::see_wires`] passes on.
    fn see(&mut self, at: Moment, activity: Activity);

    /// All wires after an instant has settled. The first call has every signal in `changed`.
    fn see_wires(&mut self, at: Moment, levels: u64, changed: u64) {
        if changed as u32 & ALL != 0 {
            self.see(at, Activity::Levels { levels: levels as u32 & ALL, changed: changed as u32 & ALL });
        }
    }

    /// The last read was made this many more times, with nothing in between.
    fn see_again(&mut self, _count: u64) {}

    /// An access of a card.
    fn see_card(&mut self, _at: Moment, _access: CardAccess) {}

    /// A complaint that the user has been told of.
    fn see_complaint(&mut self, _complaint: &Complaint) {}

    /// A further breach of a part's rule, which the user is not told of again.
    fn see_repeat(&mut self, _complaint: &Complaint) {}

    /// Asked once, when it is added.
    fn needs(&self) -> Needs {
        Needs::Instructions
    }

    /// Whether it can no longer do its job, so that the run must end. `finish` then says why.
    fn is_broken(&self) -> bool {
        false
    }

    /// The run is over.
    fn finish(&mut self, _at: Moment) -> Result<()> {
        Ok(())
    }
}

/// For a front end that reads what its probe has seen.
impl<P: Probe> Probe for Rc<RefCell<P>> {
    fn see(&mut self, at: Moment, activity: Activity) {
        self.borrow_mut().see(at, activity);
    }

    fn see_wires(&mut self, at: Moment, levels: u64, changed: u64) {
        self.borrow_mut().see_wires(at, levels, changed);
    }

    fn see_again(&mut self, count: u64) {
        self.borrow_mut().see_again(count);
    }

    fn see_card(&mut self, at: Moment, access: CardAccess) {
        self.borrow_mut().see_card(at, access);
    }

    fn see_complaint(&mut self, complaint: &Complaint) {
        self.borrow_mut().see_complaint(complaint);
    }

    fn see_repeat(&mut self, complaint: &Complaint) {
        self.borrow_mut().see_repeat(complaint);
    }

    fn needs(&self) -> Needs {
        self.borrow().needs()
    }

    fn is_broken(&self) -> bool {
        self.borrow().is_broken()
    }

    fn finish(&mut self, at: Moment) -> Result<()> {
        self.borrow_mut().finish(at)
    }
}

/// What [`Port::remove_probe`](super::Port::remove_probe) knows a probe by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProbeId(u64);

/// The probes on a port, and what they have been shown.
#[derive(Default)]
pub(super) struct Probes {
    list: Vec<(ProbeId, Box<dyn Probe>)>,
    added: u64,
    /// The most that any of them needs.
    needs: Option<Needs>,
    levels: u64,
}

impl Probes {
    pub fn add(&mut self, mut probe: Box<dyn Probe>, now: Moment, levels: u64, signals: u64) -> ProbeId {
        self.levels = levels;
        probe.see_wires(now, levels, signals);
        self.added += 1;
        self.needs = self.needs.max(Some(probe.needs()));
        self.list.push((ProbeId(self.added), probe));
        ProbeId(self.added)
    }

    pub fn remove(&mut self, id: ProbeId) {
        self.list.retain(|(other, _)| *other != id);
        self.needs = self.list.iter().map(|(_, probe)| probe.needs()).max();
    }

    /// Nothing if there is no probe.
    #[inline]
    pub fn needs(&self) -> Option<Needs> {
        self.needs
    }

    #[inline]
    pub fn each(&mut self, mut tell: impl FnMut(&mut dyn Probe)) {
        self.list.iter_mut().for_each(|(_, probe)| tell(probe.as_mut()));
    }

    /// Shows whichever levels and complaints are new.
    #[inline]
    pub fn update(&mut self, now: Moment, levels: u64, journal: &mut Journal) {
        self.show_levels(now, levels);
        if journal.unseen.as_ref().is_some_and(|unseen| !unseen.is_empty()) {
            self.show_complaints(journal);
        }
    }

    #[inline(always)]
    pub fn show_levels(&mut self, now: Moment, levels: u64) {
        let changed = levels ^ std::mem::replace(&mut self.levels, levels);
        if changed != 0 {
            self.each(|probe| probe.see_wires(now, levels, changed));
        }
    }

    #[cold]
    pub fn show_complaints(&mut self, journal: &mut Journal) {
        for (complaint, is_repeat) in journal.unseen.iter_mut().flat_map(std::mem::take) {
            self.each(
                |probe| {
                    if is_repeat { probe.see_repeat(&complaint) } else { probe.see_complaint(&complaint) }
                },
            );
        }
    }

    pub fn is_any_broken(&self) -> bool {
        self.list.iter().any(|(_, probe)| probe.is_broken())
    }

    /// Ends them all, and returns what went wrong.
    pub fn finish(&mut self, now: Moment) -> Vec<anyhow::Error> {
        self.needs = None;
        self.list.drain(..).filter_map(|(_, mut probe)| probe.finish(now).err()).collect()
    }
}
