//! The flags of the bench runner.

use anyhow::Result;
use clap::Args;

use crate::session::Config;

#[derive(Args, Debug)]
pub struct BenchFlags {}

/// Does what the bench flags ask, if any is given. `config` holds the other flags.
pub fn dispatch(_flags: &BenchFlags, _config: &Config) -> Result<Option<u8>> {
    Ok(None)
}
