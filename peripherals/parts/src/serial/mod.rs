//! The serial parts, and the pieces that they share.
//!
//! ```text
//! byte stream -> Inbox -> Pace -> Transmitter -> txd
//! byte stream <- Outbox <- Inspector <- Receiver <- rxd
//! ```

mod format;
mod inbox;
mod inspector;
mod link;
mod meter;
mod outbox;
mod pace;
mod receiver;
mod transmitter;
mod uart;
mod units;

use user_port_api::Entry;

pub use uart::Uart;

pub(crate) const PARTS: &[Entry] = &[Entry::of::<Uart>()];
