//! The shape of a character on an asynchronous line: its rate and its bits.

use std::fmt;

use user_port_api::{Error, LineFormat, Opt, Setup};

use crate::time::SECOND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    None,
    Odd,
    Even,
    Mark,
    Space,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub baud: f64,
    pub data_bits: u32,
    pub parity: Parity,
    pub stop_bits: u32,
}

impl Format {
    pub const PARITY: Opt =
        Opt::choice("parity", "The parity bit", &["none", "odd", "even", "mark", "space"]).default("none");
    pub const STOP_BITS: Opt = Opt::integer("stop-bits", "Stop bits", 1..=2).default("1");

    pub fn from_options(setup: &Setup) -> Result<Self, Error> {
        let parity = match setup.text("parity") {
            Some("odd") => Parity::Odd,
            Some("even") => Parity::Even,
            Some("mark") => Parity::Mark,
            Some("space") => Parity::Space,
            _ => Parity::None,
        };
        Ok(Self {
            baud: setup.get("baud")?,
            data_bits: setup.get("data-bits")?,
            parity,
            stop_bits: setup.get("stop-bits")?,
        })
    }

    pub fn from_far_end(far_end: &LineFormat) -> Self {
        let parity = match far_end.parity {
            LineFormat::PARITY_ODD => Parity::Odd,
            LineFormat::PARITY_EVEN => Parity::Even,
            _ => Parity::None,
        };
        Self {
            baud: far_end.baud.into(),
            data_bits: far_end.data_bits.clamp(5, 8),
            parity,
            stop_bits: far_end.stop_bits.clamp(1, 2),
        }
    }

    /// As the host's byte stream takes it. That knows no mark or space parity.
    pub fn offer(&self, flow: u32) -> LineFormat {
        let parity = match self.parity {
            Parity::Odd => LineFormat::PARITY_ODD,
            Parity::Even => LineFormat::PARITY_EVEN,
            Parity::None | Parity::Mark | Parity::Space => LineFormat::PARITY_NONE,
        };
        let Self { data_bits, stop_bits, .. } = *self;
        LineFormat { data_bits, parity, stop_bits, flow, ..LineFormat::new(self.baud.round() as u32) }
    }

    pub fn bit_nanos(&self) -> f64 {
        SECOND as f64 / self.baud
    }

    /// How much faster `baud` is.
    pub fn percent_off(&self, baud: f64) -> f64 {
        (baud / self.baud - 1.0) * 100.0
    }

    /// The place of the first stop bit, where the start bit's is 0.
    pub fn stop_place(&self) -> u32 {
        1 + self.data_bits + u32::from(self.parity != Parity::None)
    }

    pub fn frame_bits(&self) -> u32 {
        self.stop_place() + self.stop_bits
    }

    pub fn frame_nanos(&self) -> u64 {
        (f64::from(self.frame_bits()) * self.bit_nanos()) as u64
    }

    /// The line's levels for `byte`, the start bit lowest. All from the stop bit up are high.
    pub fn frame(&self, byte: u8) -> u32 {
        let data = u32::from(byte) & self.data_mask();
        let has_odd_ones = data.count_ones() % 2 == 1;
        let parity = match self.parity {
            Parity::Odd => !has_odd_ones,
            Parity::Even => has_odd_ones,
            Parity::Mark => true,
            Parity::None | Parity::Space => false,
        };
        data << 1 | u32::from(parity) << (1 + self.data_bits) | u32::MAX << self.stop_place()
    }

    /// The byte that a frame's levels carry.
    pub fn data(&self, frame: u32) -> u8 {
        (frame >> 1 & self.data_mask()) as u8
    }

    fn data_mask(&self) -> u32 {
        (1 << self.data_bits) - 1
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Odd => 'O',
            Parity::Even => 'E',
            Parity::Mark => 'M',
            Parity::Space => 'S',
        };
        write!(f, "{:.0} Bd {}{parity}{}", self.baud, self.data_bits, self.stop_bits)
    }
}
