//! The EEPROM behind its serial interface: the control byte, the address counter and the page buffer.

use std::mem;
use std::ops::Range;

use user_port_api::Port;

use super::model::Model;
use crate::bus::image::Image;
use crate::rules::Rules;
use crate::time::{MILLISECOND, Nanos};

/// The high four bits of every 24-series control byte.
const CONTROL_CODE: u8 = 0b1010;
const READ: u8 = 1;
const T_WC: u64 = 5 * MILLISECOND;

pub struct Chip {
    model: Model,
    image: Image,
    address_pins: u8,
    expecting: Expecting,
    counter: usize,
    /// The page that is being written, as it will be.
    buffer: Vec<u8>,
    write_began_at: Option<u64>,
    bytes_read: u64,
    writes: u64,
    busy_polls: u64,
}

/// What the next byte from the master is.
#[derive(Clone, Copy, Default)]
enum Expecting {
    #[default]
    Control,
    AddressHigh,
    AddressLow {
        high: u8,
    },
    Data {
        address: usize,
        length: usize,
    },
    /// There should be none: the control byte was refused this long into a write cycle.
    Nothing {
        refused_after: u64,
    },
}

/// What the chip does in a byte's ninth clock.
#[derive(Clone, Copy)]
pub enum Reply {
    Acknowledge,
    AcknowledgeAndSend,
    Busy,
    NotAddressed,
}

impl Chip {
    pub fn new(model: Model, image: Image, address_pins: u8) -> Self {
        Self {
            model,
            image,
            address_pins,
            expecting: Expecting::Control,
            counter: 0,
            buffer: vec![0; model.page],
            write_began_at: None,
            bytes_read: 0,
            writes: 0,
            busy_polls: 0,
        }
    }

    /// Whether a write is under way.
    pub fn holds_data(&self) -> bool {
        matches!(self.expecting, Expecting::Data { length: 1.., .. })
    }

    pub fn has_half_an_address(&self) -> bool {
        matches!(self.expecting, Expecting::AddressLow { .. }) && self.model.has_address_pins()
    }

    pub fn start(&mut self, port: &mut Port, rules: &mut Rules) {
        if let Expecting::Data { address, length: 1.. } = mem::take(&mut self.expecting) {
            let text =
                format_args!("the write at ${address:04X} was lost: it ended with a START, and needs a STOP");
            rules.breach(port, "write", text);
        }
    }

    /// A STOP has come, `stray_bits` into a byte. Returns whether it ended a write, and so WP mattered.
    pub fn stop(&mut self, port: &mut Port, rules: &mut Rules, stray_bits: u8, is_protected: bool) -> bool {
        let Expecting::Data { address, length: length @ 1.. } = mem::take(&mut self.expecting) else {
            return false;
        };
        let page = self.page();
        if stray_bits != 0 {
            let text = format_args!(
                "the write at ${address:04X} was lost: its STOP came {stray_bits} bits into a byte, \
                 and must follow an acknowledge"
            );
            rules.breach(port, "write", text);
        } else if is_protected {
            rules.caution(
                port,
                "protected",
                format_args!("the write at ${address:04X} was ignored: WP is high"),
            );
        } else {
            if address + length > page.end {
                let room = page.end - address;
                let text = format_args!(
                    "{length} bytes were sent to ${address:04X}, where the page has room for {room}; \
                     the rest went to the page's start"
                );
                rules.caution(port, "page wrap", text);
            }
            self.image.change(port, rules, page, |bytes| bytes.copy_from_slice(&self.buffer));
            self.write_began_at = Some(port.now());
            self.writes += 1;
        }
        true
    }

    /// A whole byte has come in.
    pub fn take(&mut self, port: &mut Port, rules: &mut Rules, byte: u8) -> Reply {
        self.expecting = match self.expecting {
            Expecting::Control => return self.take_control(port.now(), byte),
            Expecting::AddressHigh => Expecting::AddressLow { high: byte },
            Expecting::AddressLow { high } => {
                self.counter = usize::from(u16::from_be_bytes([high, byte])) % self.model.size;
                let page = self.page();
                self.buffer.copy_from_slice(&self.image.bytes()[page]);
                Expecting::Data { address: self.counter, length: 0 }
            }
            Expecting::Data { address, length } => {
                self.buffer[self.counter % self.model.page] = byte;
                self.counter = self.page().start + (self.counter + 1) % self.model.page;
                Expecting::Data { address, length: length + 1 }
            }
            Expecting::Nothing { refused_after } => {
                let (elapsed, max) = (Nanos(refused_after), Nanos(T_WC));
                let text = format_args!(
                    "a transfer went on though the chip had refused it, {elapsed} into a write cycle that takes \
                     up to {max}; send the control byte again until it is acknowledged"
                );
                rules.breach(port, "TWC", text);
                return Reply::NotAddressed;
            }
        };
        Reply::Acknowledge
    }

    /// The next byte of a read, which runs through the whole array.
    pub fn next_byte(&mut self) -> u8 {
        let byte = self.image.bytes()[self.counter];
        self.counter = (self.counter + 1) % self.model.size;
        self.bytes_read += 1;
        byte
    }

    pub fn report(&self, port: &Port, is_protected: bool) {
        let is_busy = self.time_in_write_cycle(port.now()).is_some();
        let doing = match (is_busy, is_protected) {
            (true, _) => "writing",
            (false, true) => "protected",
            (false, false) => "ready",
        };
        let Self { bytes_read, writes, .. } = self;
        let (name, bus_address) = (self.model.name, CONTROL_CODE << 3 | self.address_pins);
        let status = format_args!("{name} at ${bus_address:02X} {doing}; read {bytes_read}, writes {writes}");
        port.set_state("status", status);
        port.set_state("busy", is_busy);
        port.set_state("address-counter", format_args!("${:04X}", self.counter));
        port.set_state("bytes-read", bytes_read);
        port.set_state("writes", writes);
        port.set_state("busy-polls", self.busy_polls);
    }

    /// Only a warning, since the user may have ended the run in the middle of a good write.
    pub fn finish(&self, port: &Port) {
        if let Expecting::Data { address, length: 1.. } = self.expecting {
            port.warn(format_args!("the write at ${address:04X} was lost: the run ended before its STOP"));
        }
    }

    fn take_control(&mut self, now: u64, byte: u8) -> Reply {
        let select = byte >> 1 & 0b111;
        if byte >> 4 != CONTROL_CODE || self.model.has_address_pins() && select != self.address_pins {
            return Reply::NotAddressed;
        }
        if let Some(refused_after) = self.time_in_write_cycle(now) {
            self.expecting = Expecting::Nothing { refused_after };
            self.busy_polls += 1;
            return Reply::Busy;
        }
        if byte & READ != 0 {
            return Reply::AcknowledgeAndSend;
        }
        self.expecting = if self.model.has_address_pins() {
            Expecting::AddressHigh
        } else {
            Expecting::AddressLow { high: select }
        };
        Reply::Acknowledge
    }

    /// The page that the address counter is in.
    fn page(&self) -> Range<usize> {
        let start = self.counter - self.counter % self.model.page;
        start..start + self.model.page
    }

    fn time_in_write_cycle(&self, now: u64) -> Option<u64> {
        self.write_began_at.map(|began| now - began).filter(|elapsed| *elapsed < T_WC)
    }
}
