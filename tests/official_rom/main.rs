//! The official ROM and the chips that it needs. Tests of the ROM itself take its path from `X16_ROM`; the rest run
//! small ROMs of our own.

mod bare_metal;
mod basic;
mod input;
mod loading;
mod sd_card;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use support::{Outcome, Scratch};

/// A test runs in its package's folder, and the user names the ROM from the top of the checkout.
fn rom_path() -> PathBuf {
    support::repo(&std::env::var("X16_ROM").unwrap())
}

/// Runs the official ROM with `-echo`. A run that goes on for thirty emulated seconds has hung.
fn run_rom(scratch: &Scratch, arguments: &[&str]) -> Outcome {
    let rom = rom_path();
    let echo: &[&str] = if arguments.contains(&"-echo") { &[] } else { &["-echo"] };
    scratch.run(&[&["-rom", rom.to_str().unwrap(), "-max-cycles", "240_000_000"], echo, arguments].concat())
}

/// Types `listing` in and runs it. It must turn the power off.
fn run_basic(scratch: &Scratch, listing: impl AsRef<[u8]>, arguments: &[&str]) -> Outcome {
    scratch.write("test.bas", listing);
    run_rom(scratch, &[&["-bas", "test.bas", "-run"], arguments].concat()).expect_status(0)
}

/// Builds `latch.so`, a version 1 peripheral. Port B reads one more than port A was given, and it tells of its life
/// on stderr.
fn build_latch(scratch: &Scratch) {
    scratch.c_library("latch.so", include_str!("latch.c"), &[]);
}
