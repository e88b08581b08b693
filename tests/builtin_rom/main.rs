//! The built-in ROM under the real binary, with programs built by cc65.

mod c_programs;
mod endings;
mod kernal;
#[path = "../support/mod.rs"]
mod support;

use support::{Running, Scratch};

/// Starts `name`.prg on the built-in ROM.
fn start(scratch: &Scratch, name: &str, arguments: &[&str]) -> Running {
    scratch.start(&[&["-prg", &format!("{name}.prg"), "-run"], arguments].concat())
}
