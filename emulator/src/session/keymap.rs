//! The KERNAL's keyboard layouts.

use anyhow::Result;

/// The number that `$9FBD` gives for a layout.
pub fn index(_name: &str) -> Result<u8> {
    Ok(0)
}
