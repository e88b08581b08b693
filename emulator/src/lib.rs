//! A Commander X16 emulator that hosts peripherals on the user port.

pub mod chips;
