//! The front ends. Each drives a [`Session`](crate::session::Session) and returns an exit status.

pub mod bench;
pub mod headless;
pub mod pace;
pub mod testbench;
pub mod window;
