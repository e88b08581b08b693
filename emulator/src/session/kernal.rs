//! The host's hands on the official KERNAL: loading, typing and echoing.

use anyhow::Result;

use super::config::Config;
use super::program::Program;
use crate::machine::Machine;

const CHRIN: u16 = 0xFFCF;

pub struct Kernal {}

impl Kernal {
    pub fn new(_config: &Config) -> Result<Self> {
        Ok(Self {})
    }

    /// The machine has just come out of reset.
    pub fn after_reset(&mut self, machine: &mut Machine) {
        machine.set_trap(CHRIN, true);
    }

    /// The CPU is at a trapped address. Returns whether BASIC is ready for a program.
    pub fn on_trap(&mut self, _machine: &mut Machine, address: u16) -> bool {
        address == CHRIN
    }

    pub fn launch(&mut self, machine: &mut Machine, program: Option<&Program>, _run: bool) {
        program.into_iter().for_each(|program| program.load(&mut machine.memory));
    }

    /// Called every emulated millisecond.
    pub fn poll(&mut self, _machine: &mut Machine) {}

    pub fn type_text(&mut self, _text: &str) {}
}
