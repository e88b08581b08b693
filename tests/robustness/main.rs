//! Nothing that a program or a peripheral does may panic, hang, leak or grow.

#[cfg(target_os = "linux")]
mod memory;
mod random_programs;
#[path = "../support/mod.rs"]
mod support;
