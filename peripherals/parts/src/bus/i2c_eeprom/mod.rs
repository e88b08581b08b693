//! A Microchip 24LC01B to 24LC512 EEPROM on I2C, at 5 V and up to 400 kHz.
//!
//! ```text
//! x16port -user-peripheral i2c-eeprom,image=eeprom.bin -prg roms/examples/i2c_eeprom.prg -run
//! ```
//!
//! This file turns edges into bytes and checks their timing; [`chip`] gives the bytes their meaning.

mod chip;
mod model;

use user_port_api::{Description, Error, Line, Opt, Peripheral, Pin, Port, Setup};

use self::chip::{Chip, Reply};
use self::model::Model;
use super::image::{self, Image};
use crate::rules::{Minimum, Rules};

const SCL: u32 = 1 << 0;
const SDA: u32 = 1 << 1;
const WP: u32 = 1 << 2;

const F_CLK: Minimum = Minimum::new("FCLK", "SCL's period", 2_500);
const T_HIGH: Minimum = Minimum::new("THIGH", "SCL's high time", 600);
const T_LOW: Minimum = Minimum::new("TLOW", "SCL's low time", 1_300);
const T_HD_STA: Minimum = Minimum::new("THD:STA", "the time from a START to SCL falling", 600);
const T_SU_STA: Minimum = Minimum::new("TSU:STA", "the time from SCL rising to a START", 600);
const T_SU_DAT: Minimum = Minimum::new("TSU:DAT", "SDA's setup time before SCL rose", 100);
const T_SU_STO: Minimum = Minimum::new("TSU:STO", "the time from SCL rising to a STOP", 600);
const T_BUF: Minimum = Minimum::new("TBUF", "the time from a STOP to the next START", 1_300);
const T_SU_WP: Minimum = Minimum::new("TSU:WP", "WP's setup time before a write's STOP", 600);
const T_HD_WP: Minimum = Minimum::new("THD:WP", "WP's hold time after a write's STOP", 1_300);
/// From SCL falling to valid output. The slowest chip takes this long, so a driver that looks early is wrong here too.
const T_AA: u64 = 900;

const ACKNOWLEDGE_CLOCK: u8 = 9;

/// The `i2c-eeprom` part.
pub struct I2cEeprom {
    chip: Chip,
    rules: Rules,
    has_wp_pin: bool,
    is_wp_tied_high: bool,
    role: Role,
    /// How many of this byte's nine clocks have risen.
    clocks: u8,
    byte: u8,
    is_pulling: bool,
    /// What `is_pulling` becomes at the next wake.
    will_pull: bool,
    last: Times,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Waiting for a START.
    Idle,
    Receiver,
    /// Acknowledging a read's control byte.
    TurningRound,
    Transmitter,
}

#[derive(Clone, Copy, PartialEq)]
enum Condition {
    Start,
    Stop,
}

/// When each thing last happened.
#[derive(Default)]
struct Times {
    scl_rose: Option<u64>,
    scl_fell: Option<u64>,
    sda_changed: Option<u64>,
    own_change: Option<u64>,
    wp_changed: Option<u64>,
    start: Option<u64>,
    stop: Option<u64>,
    write: Option<u64>,
}

impl Peripheral for I2cEeprom {
    const DESCRIPTION: Description = Description::new("i2c-eeprom", "A Microchip 24LC-series EEPROM on I2C")
        .pins(&[
            Pin::input("scl", "SCL, the clock").on(Line::PA2),
            Pin::open_drain("sda", "SDA, the data").on(Line::PA3),
            Pin::input("wp", "WP: high protects the whole array. Not wired, it is tied as protect says"),
        ])
        .options(&[
            Opt::choice("chip", "The chip: 128 bytes to 64 KiB", &model::NAMES).default("24LC256"),
            Opt::integer("address", "How A2, A1 and A0 are tied; the chip answers at $50 plus this", 0..=7)
                .default("0"),
            image::IMAGE,
            image::SAVE,
            Opt::boolean("protect", "Tie WP high").default("false"),
        ]);

    fn start(setup: &Setup) -> Result<Self, Error> {
        let model: Model = setup.get("chip")?;
        let address_pins: u8 = setup.get("address")?;
        if address_pins != 0 && !model.has_address_pins() {
            let mend = "leave out address, or choose a 24LC32A or larger";
            return Err(
                format!("a {} has no address pins and answers at $50 to $57; {mend}", model.name).into()
            );
        }
        if setup.is_wired(WP) && setup.flag("protect") {
            return Err("WP cannot be both wired and tied high; give wp or protect".into());
        }
        Ok(Self {
            chip: Chip::new(model, Image::open(setup, model.name, model.size)?, address_pins),
            rules: Rules::default(),
            has_wp_pin: setup.is_wired(WP),
            is_wp_tied_high: setup.flag("protect"),
            role: Role::Idle,
            clocks: 0,
            byte: 0,
            is_pulling: false,
            will_pull: false,
            last: Times::default(),
        })
    }

    fn event(&mut self, port: &mut Port) {
        let now = Some(port.now());
        if port.is_start() {
            // The bus's resistors.
            port.pull_up(SCL | SDA);
        }
        if port.changed(WP) {
            self.rules.check(port, &T_HD_WP, self.last.write);
            self.last.wp_changed = now;
        }
        if port.changed(SDA) && self.last.own_change != now {
            // The hold time is zero, so SDA may change as SCL falls. A change as SCL rises is late data.
            match (port.is_high(SCL) && !port.changed(SCL), port.is_high(SDA)) {
                (true, false) => self.start_condition(port),
                (true, true) => self.stop_condition(port),
                (false, _) => self.last.sda_changed = now,
            }
        }
        if port.is_wake() {
            self.update_output(port);
        }
        if port.rose(SCL) {
            self.clock_rose(port);
            self.last.scl_rose = now;
        } else if port.fell(SCL) {
            self.clock_fell(port);
            self.last.scl_fell = now;
        }
    }

    fn reset(&mut self, _: &mut Port) {
        self.rules.excused = true;
    }

    fn report(&self, port: &Port) {
        self.chip.report(port, self.is_protected(port));
        self.rules.report(port);
    }

    fn finish(&mut self, port: &mut Port) {
        self.chip.finish(port);
        self.rules.finish(port);
    }
}

impl I2cEeprom {
    fn start_condition(&mut self, port: &mut Port) {
        self.rules.check(port, &T_SU_STA, self.last.scl_rose);
        self.rules.check(port, &T_BUF, self.last.stop);
        self.check_between_bytes(port, Condition::Start);
        self.chip.start(port, &mut self.rules);
        self.rules.excused = false;
        self.last.start = Some(port.now());
        (self.role, self.clocks) = (Role::Receiver, 0);
    }

    fn stop_condition(&mut self, port: &mut Port) {
        // Lines that are let go while the port is set up can look like a STOP, with no START before it.
        if self.last.start <= self.last.stop {
            return;
        }
        self.rules.check(port, &T_SU_STO, self.last.scl_rose);
        self.check_between_bytes(port, Condition::Stop);
        let stray_bits = self.stray_bits();
        let is_protected = self.is_protected(port);
        if self.chip.stop(port, &mut self.rules, stray_bits, is_protected) {
            self.rules.check(port, &T_SU_WP, self.last.wp_changed);
            self.last.write = Some(port.now());
        }
        self.last.stop = Some(port.now());
        self.role = Role::Idle;
    }

    /// How far into a byte a START or a STOP has come. Its own rise of SCL is no bit.
    fn stray_bits(&self) -> u8 {
        self.clocks.saturating_sub(1)
    }

    /// Where a write is lost by it, the chip has more to say.
    fn check_between_bytes(&mut self, port: &mut Port, condition: Condition) {
        if self.role != Role::Receiver || self.chip.holds_data() {
            return;
        }
        // A software reset makes a START in any bit, and clocks that free the bus can pass for an address byte.
        let (rule, fails, text) = match self.stray_bits() {
            bits @ 1..8 => (
                "byte",
                condition == Condition::Stop,
                format!(
                    "after {bits} of a byte's 8 bits; within a transfer, change SDA only while SCL is low"
                ),
            ),
            _ if self.chip.has_half_an_address() => (
                "address",
                condition == Condition::Start,
                "after one address byte, and this chip takes two; see chip=".to_owned(),
            ),
            _ => return,
        };
        let name = if condition == Condition::Start { "START" } else { "STOP" };
        if fails {
            self.rules.breach(port, rule, format_args!("a {name} came {text}"));
        } else {
            self.rules.caution(port, "abort", format_args!("a {name} came {text}"));
        }
    }

    fn clock_rose(&mut self, port: &mut Port) {
        if self.role == Role::Idle {
            return;
        }
        self.rules.check(port, &T_LOW, self.last.scl_fell);
        self.rules.check(port, &F_CLK, self.last.scl_rose.filter(|_| self.clocks > 0));
        // If SCL was low for less than TAA, this keeps SDA from moving later and making a START or a STOP.
        self.update_output(port);
        self.clocks += 1;
        let is_high = port.is_high(SDA);
        match (self.role, self.clocks == ACKNOWLEDGE_CLOCK) {
            (Role::Receiver, false) => {
                self.rules.check(port, &T_SU_DAT, self.last.sda_changed);
                self.byte = self.byte << 1 | u8::from(is_high);
            }
            (Role::Receiver, true) if self.is_pulling && port.driven() & SDA != 0 => {
                let text = "something else drove SDA while the chip acknowledged; give each byte a ninth clock, \
                            with SDA let go";
                self.rules.caution(port, "acknowledge", text);
            }
            (Role::Transmitter, true) => {
                self.rules.check(port, &T_SU_DAT, self.last.sda_changed);
                if is_high {
                    self.role = Role::Idle;
                }
            }
            (Role::Transmitter, false) if port.driven() & SDA != 0 => {
                let text = "something else drove SDA while the chip was sending; let go of SDA to read, \
                            and answer the last byte with a NACK before the STOP";
                self.rules.breach(port, "read", text);
            }
            _ => {}
        }
    }

    fn clock_fell(&mut self, port: &mut Port) {
        if self.role == Role::Idle {
            return;
        }
        match self.clocks {
            0 => self.rules.check(port, &T_HD_STA, self.last.start),
            _ => self.rules.check(port, &T_HIGH, self.last.scl_rose),
        }
        self.clocks %= ACKNOWLEDGE_CLOCK;
        self.will_pull = match (self.role, self.clocks) {
            (Role::Receiver, 8) => {
                let reply = self.chip.take(port, &mut self.rules, self.byte);
                self.role = match reply {
                    Reply::NotAddressed => Role::Idle,
                    Reply::AcknowledgeAndSend => Role::TurningRound,
                    Reply::Acknowledge | Reply::Busy => Role::Receiver,
                };
                matches!(reply, Reply::Acknowledge | Reply::AcknowledgeAndSend)
            }
            (Role::TurningRound | Role::Transmitter, sent @ 0..8) => {
                if sent == 0 {
                    (self.role, self.byte) = (Role::Transmitter, self.chip.next_byte());
                }
                self.byte << sent & 0x80 == 0
            }
            _ => false,
        };
        if self.will_pull != self.is_pulling {
            port.wake_in(T_AA);
        }
    }

    fn update_output(&mut self, port: &mut Port) {
        if self.will_pull == self.is_pulling {
            return;
        }
        if self.will_pull && port.is_high(SDA) && port.driven() & SDA != 0 {
            let text =
                "SDA was driven high when the chip pulled it low; send a 1 by making the line an input";
            self.rules.breach(port, "open drain", text);
        }
        self.is_pulling = self.will_pull;
        self.last.own_change = Some(port.now());
        port.drive(SDA, !self.is_pulling);
        port.cancel_wake();
    }

    fn is_protected(&self, port: &Port) -> bool {
        self.is_wp_tied_high || self.has_wp_pin && port.is_high(WP)
    }
}
