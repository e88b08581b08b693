//! The parts that sit on a clocked bus, and the one that replays a recording of any bus.

use user_port_api::Entry;

mod hd44780;
mod i2c_eeprom;
mod image;
mod replay;
mod spi_flash;

pub use hd44780::Hd44780;
pub use i2c_eeprom::I2cEeprom;
pub use replay::{Replay, vcd};
pub use spi_flash::SpiFlash;

pub(crate) const PARTS: &[Entry] =
    &[Entry::of::<SpiFlash>(), Entry::of::<I2cEeprom>(), Entry::of::<Hd44780>(), Entry::of::<Replay>()];
