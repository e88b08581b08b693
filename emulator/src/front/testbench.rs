//! x16emu's testbench protocol.

use anyhow::{Result, bail};

use crate::session::Config;

/// Serves the protocol on stdin and stdout.
pub fn run(_config: Config) -> Result<u8> {
    bail!("-testbench is not built yet")
}
