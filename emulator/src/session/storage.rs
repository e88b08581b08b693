//! The files behind the NVRAM and the SD card.

use anyhow::Result;

use super::config::Config;
use crate::machine::Io;

pub struct Storage {}

impl Storage {
    pub fn attach(_config: &Config, _io: &mut Io) -> Result<Self> {
        Ok(Self {})
    }

    /// Saves what has changed. Called every emulated millisecond and at the end; an error ends the run.
    pub fn poll(&mut self, _io: &mut Io) -> Result<()> {
        Ok(())
    }
}
