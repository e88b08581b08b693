//! Notices a program that has left its own code, as after a return with an unbalanced stack.
//!
//! No write is tracked. Memory that nothing has set still holds its power-on bytes, so comparing with a copy of those
//! tells it from code. The check is made between bursts, and a burst in fixed RAM keeps to a range that is known to be
//! set, so an instruction costs nothing more.

use std::ops::Range;

use chips::cpu::{Registers, Transfer};

use super::memory::is_io;
use super::{BANKED_RAM_START, IO_START, Machine, Memory, RAM_BANK_BYTES, ROM_START};

const BRK: u8 = 0x00;
const JSR: u8 = 0x20;
const RTI: u8 = 0x40;
const RTS: u8 = 0x60;
/// This many power-on bytes in a row are no chance likeness of code.
const UNSET_RUN: usize = 5;
/// A range of code ends at a gap of this many.
const GAP: usize = 32;
/// Each crossing from one range to another ends a burst. After this many, the two are joined for speed.
const MAX_CROSSINGS: u32 = 10_000;
const MAX_RANGES: usize = 16;
/// Below this, the ROM keeps code of its own.
const USER_RAM_START: u16 = 0x0400;

/// Knows which memory is still as the power left it.
pub(super) struct Guard {
    fixed: Vec<u8>,
    banked: Vec<u8>,
    /// The set ranges of fixed RAM in which the CPU has run.
    ranges: Vec<Range<u16>>,
    /// Where the CPU may go with no further check: one of those ranges, the ROM, or nowhere.
    pub present: Range<u16>,
    crossings: u32,
}

impl Guard {
    fn new(memory: &Memory) -> Self {
        Self {
            fixed: (0..IO_START).map(|address| memory.peek(address)).collect(),
            banked: memory.banked_ram().to_vec(),
            ranges: Vec::new(),
            present: 0..0,
            crossings: 0,
        }
    }

    fn is_unset(&self, memory: &Memory, address: u16) -> bool {
        let at_power_on = match address {
            ..IO_START => self.fixed.get(usize::from(address)),
            BANKED_RAM_START..ROM_START => {
                let bank = usize::from(memory.ram_bank()) * RAM_BANK_BYTES;
                self.banked.get(bank + usize::from(address - BANKED_RAM_START))
            }
            _ => return false,
        };
        // A bank that is not fitted holds nothing.
        at_power_on.is_none_or(|&byte| byte == memory.peek(address))
    }

    /// Whether the instruction at `pc` lies among unset bytes. A lone RTS or RTI may be the program's own that happens
    /// to equal the old byte, so where that leads is judged in its place.
    fn is_unset_code(&self, memory: &Memory, pc: u16) -> bool {
        let mut around = (pc.saturating_sub(1)..ROM_START).take(UNSET_RUN).filter(|&address| !is_io(address));
        self.is_unset(memory, pc)
            && !matches!(memory.peek(pc), RTS | RTI)
            && around.all(|address| self.is_unset(memory, address))
    }

    /// Makes the range around `pc` the present one.
    fn enter(&mut self, memory: &Memory, pc: u16) {
        let known = self.ranges.iter().find(|range| range.contains(&pc)).cloned();
        let is_new = known.is_none();
        let mut range = known.unwrap_or_else(|| self.set_range_around(memory, pc));
        self.crossings += u32::from((1..=IO_START).contains(&self.present.end));
        if self.crossings == MAX_CROSSINGS {
            self.crossings = 0;
            range = range.start.min(self.present.start)..range.end.max(self.present.end);
        } else if !is_new {
            self.present = range;
            return;
        }
        self.ranges.retain(|other| other.start < range.start || other.end > range.end);
        self.ranges.truncate(MAX_RANGES);
        self.ranges.insert(0, range.clone());
        self.present = range;
    }

    fn set_range_around(&self, memory: &Memory, pc: u16) -> Range<u16> {
        let last_set = |addresses: &mut dyn Iterator<Item = u16>| {
            let mut last = pc;
            for address in addresses {
                if !self.is_unset(memory, address) {
                    last = address;
                } else if usize::from(address.abs_diff(last)) >= GAP {
                    break;
                }
            }
            last
        };
        last_set(&mut (0..pc).rev())..last_set(&mut (pc..IO_START)) + 1
    }
}

impl Machine {
    /// From now on [`Self::run`] fails when the CPU goes astray. Call it before anything is put into memory.
    pub fn guard_against_straying(&mut self) {
        self.guard = Some(Guard::new(&self.memory));
    }

    /// Forgets the calls so far, which were the ROM's own.
    pub fn clear_trail(&mut self) {
        self.io.trail = Default::default();
    }

    /// Why the run went astray, if it has just done so. Taking this ends the guard, so that the run can go on.
    pub fn take_stray(&mut self) -> Option<String> {
        self.stray.take().inspect(|_| self.guard = None)
    }

    /// The registers and the last calls, as lines to go below a message.
    pub fn describe_cpu(&self) -> String {
        let Registers { a, x, y, s, p, .. } = self.cpu.registers;
        let registers = format!("A=${a:02X} X=${x:02X} Y=${y:02X} S=${s:02X} P=${:02X}", u8::from(p));
        format!("{registers}, after these calls, returns and interrupts:\n{}", self.describe_trail())
    }

    /// The last calls, returns and interrupts, a line each.
    pub fn describe_trail(&self) -> String {
        let lines = self.io.trail.describe(&self.memory, self.io.port.labels());
        lines.iter().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n")
    }

    /// Where in fixed RAM the CPU may go with no check.
    #[inline]
    pub(super) fn code_in_fixed_ram(&self) -> Range<u16> {
        self.guard.as_ref().map_or(0..IO_START, |guard| guard.present.clone())
    }

    /// Whether the instruction that is about to run lies outside the program.
    #[inline]
    pub(super) fn has_strayed(&mut self) -> bool {
        let pc = self.cpu.registers.pc;
        self.guard.as_ref().is_some_and(|guard| !guard.present.contains(&pc)) && self.check_place(pc)
    }

    fn check_place(&mut self, pc: u16) -> bool {
        let returned_by = self.io.trail.latest().filter(|&(kind, from)| {
            from == self.last_instruction && matches!(kind, Transfer::Return | Transfer::InterruptReturn)
        });
        let (Some(guard), memory) = (&mut self.guard, &self.memory) else { return false };
        let place = match (pc, returned_by) {
            (IO_START..BANKED_RAM_START, Some(_)) => "in the I/O page",
            // The built-in ROM is BRK wherever it has no code, and nothing returns into it but from a JSR.
            (ROM_START.., Some((kind, USER_RAM_START..ROM_START)))
                if self.io.console.is_some()
                    && (memory.peek(pc) == BRK || kind == Transfer::Return && memory.peek(pc - 3) != JSR)
                    && !crate::console::is_kernal_call(pc) =>
            {
                "in the ROM, which did not call it"
            }
            (..ROM_START, _) if guard.is_unset_code(memory, pc) => "in memory that nothing has set",
            (..IO_START, _) => {
                guard.enter(memory, pc);
                return false;
            }
            _ => {
                guard.present = if pc >= ROM_START { ROM_START..u16::MAX } else { 0..0 };
                return false;
            }
        };
        self.stray = Some(self.explain_stray(place, returned_by.map(|(kind, _)| kind)));
        true
    }

    #[cold]
    fn explain_stray(&self, place: &str, returned_by: Option<Transfer>) -> String {
        let (instruction, advice) = match returned_by {
            Some(Transfer::Return) => {
                ("the RTS", "look for a push without its pull, or a pull without its push")
            }
            Some(_) => ("the RTI", "see that the handler pulls all that was pushed"),
            None => ("the instruction", "look for a wrong address, or a missing RTS"),
        };
        let (from, to) = (self.io.port.labels().place(self.last_instruction), self.cpu.registers.pc);
        format!("the program went astray: {instruction} at {from} led to ${to:04X}, {place}; {advice}")
    }
}
