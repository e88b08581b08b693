//! One module a chip. A chip knows no other chip and does no host I/O.
//!
//! Only the CPU counts cycles. Every other chip is told the time when it is accessed, and says when it next
//! needs to hear it.

pub mod cpu;
pub mod i2c;
pub mod rtc;
pub mod sd_card;
pub mod smc;
pub mod vera;
pub mod via;
pub mod ym2151;
