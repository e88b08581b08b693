//! A Commander X16 emulator that hosts peripherals on the user port.
//!
//! Imports point one way:
//!
//! ```text
//! cli -> front -> session -> machine -> chips, console
//!                                    -> port -> plugin -> user-port-api
//! ```
//!
//! [`host`], [`labels`] and [`suggest`] serve any of them. `docs/architecture.md` is the guided tour.

pub mod chips;
pub mod cli;
pub mod console;
pub mod front;
pub mod host;
pub mod labels;
pub mod machine;
pub mod plugin;
pub mod port;
pub mod session;
pub mod suggest;
