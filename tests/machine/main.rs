//! The board and the command line, through the real binary.

mod bad_input;
mod board;
mod ends;
mod flags;
mod slips;
#[path = "../support/mod.rs"]
mod support;
