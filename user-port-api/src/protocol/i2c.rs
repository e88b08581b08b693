//! An I2C target with a 7-bit address.
//!
//! ```text
//! START  address R/W  ACK  byte     ACK  ...  STOP or START
//!        select()          receive()          end()
//!                          transmit()
//! ```

use super::Minimum;
use crate::{NEVER, Port, Rule};

const SCL_PERIOD: Rule = Rule::error("scl-period", "SCL is too fast");
const SCL_LOW: Rule = Rule::error("scl-low", "SCL is low too briefly");
const SCL_HIGH: Rule = Rule::error("scl-high", "SCL is high too briefly");
const SDA_SETUP: Rule = Rule::error("sda-setup", "SDA changes too soon before SCL rises");
const START_SETUP: Rule = Rule::error("start-setup", "A START comes too soon after SCL rises");
const START_HOLD: Rule = Rule::error("start-hold", "SCL falls too soon after a START");
const STOP_SETUP: Rule = Rule::error("stop-setup", "A STOP comes too soon after SCL rises");
const BUS_FREE: Rule = Rule::error("bus-free", "A START comes too soon after a STOP");
const BYTE: Rule = Rule::error("byte", "A STOP comes inside a byte, as when SDA changes while SCL is high");
const READ: Rule =
    Rule::error("read", "SDA is driven while the chip sends, as when the last byte gets no NACK");
const OPEN_DRAIN: Rule = Rule::error("open-drain", "SDA is driven high when the chip pulls it low");
const STRETCH: Rule = Rule::error("stretch", "The driver clocks on while the chip holds SCL low");
const ABORT: Rule =
    Rule::warning("abort", "A transfer is broken off, as a routine that frees the bus may do");
const ACKNOWLEDGE: Rule = Rule::warning("acknowledge", "SDA is driven while the chip acknowledges");

const ACKNOWLEDGE_CLOCK: u8 = 9;

/// The chip behind an [`I2cTarget`].
pub trait I2cDevice {
    /// The controller has sent an address, which may be any device's. True acknowledges it.
    fn select(&mut self, port: &mut Port, address: u8, is_read: bool) -> bool;

    /// The controller has written a byte. True acknowledges it.
    fn receive(&mut self, port: &mut Port, byte: u8) -> bool;

    /// The controller reads a byte.
    fn transmit(&mut self, port: &mut Port) -> u8;

    /// A transfer whose address this device acknowledged is over.
    fn end(&mut self, port: &mut Port, end: I2cEnd) {
        end.check(port);
    }

    /// Until when to hold SCL low. Asked after each acknowledge, and again in each event while SCL is held, so
    /// [`NEVER`] holds it until further notice. SCL must be an open-drain pin for this.
    fn stretch_until(&mut self, _port: &mut Port) -> u64 {
        0
    }

    /// Nobody acknowledged the last address, and the controller has clocked a whole byte all the same. True
    /// takes a write after all, from that byte on.
    fn unanswered(&mut self, _port: &mut Port) -> bool {
        false
    }
}

/// How a transfer ended.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct I2cEnd {
    /// With a STOP. If not, with a repeated START.
    pub is_stop: bool,
    /// How many bits the controller had sent of a further byte. 8 means that it came during the acknowledge.
    pub stray_bits: u8,
}

impl I2cEnd {
    /// Complains if the transfer ended inside a byte.
    pub fn check(self, port: &mut Port) {
        // A routine that frees the bus makes a START in any bit, so that is the lesser fault.
        let (rule, name) = if self.is_stop { (&BYTE, "STOP") } else { (&ABORT, "START") };
        if let bits @ 1..8 = self.stray_bits {
            let mend = "within a transfer, change SDA only while SCL is low";
            port.breach(rule, format_args!("a {name} came after {bits} of a byte's 8 bits; {mend}"));
        }
    }
}

/// The least times that a controller must keep, and the target's own delay. The default is all zeros.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct I2cTiming {
    /// 1 / fSCL.
    pub scl_period: u64,
    /// tLOW.
    pub scl_low: u64,
    /// tHIGH.
    pub scl_high: u64,
    /// tSU;DAT, from SDA changing to SCL rising.
    pub sda_setup: u64,
    /// tSU;STA, from SCL rising to a repeated START.
    pub start_setup: u64,
    /// tHD;STA, from a START to SCL falling.
    pub start_hold: u64,
    /// tSU;STO, from SCL rising to a STOP.
    pub stop_setup: u64,
    /// tBUF, from a STOP to the next START.
    pub bus_free: u64,
    /// tVD;DAT, from SCL falling to the target's output. The slowest chip takes this long, so a driver that looks
    /// earlier reads a wrong bit here too.
    pub output_delay: u64,
}

/// From NXP's I2C specification, UM10204.
impl I2cTiming {
    /// Standard mode, up to 100 kHz.
    pub const STANDARD: Self = Self {
        scl_period: 10_000,
        scl_low: 4_700,
        scl_high: 4_000,
        sda_setup: 250,
        start_setup: 4_700,
        start_hold: 4_000,
        stop_setup: 4_000,
        bus_free: 4_700,
        output_delay: 3_450,
    };

    /// Fast mode, up to 400 kHz.
    pub const FAST: Self = Self {
        scl_period: 2_500,
        scl_low: 1_300,
        scl_high: 600,
        sda_setup: 100,
        start_setup: 600,
        start_hold: 600,
        stop_setup: 600,
        bus_free: 1_300,
        output_delay: 900,
    };
}

/// Follows SCL and SDA for an [`I2cDevice`]. It brings no pull-ups.
#[derive(Debug)]
pub struct I2cTarget {
    scl: u32,
    sda: u32,
    timing: I2cTiming,
    phase: Phase,
    /// The device acknowledged the address of the transfer that is under way.
    is_selected: bool,
    /// How many of this byte's nine clocks have risen.
    clocks: u8,
    byte: u8,
    is_pulling_sda: bool,
    /// When `is_pulling_sda` flips.
    output_due: u64,
    stretch: Stretch,
    last: Times,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    /// Waiting for a START.
    Idle,
    Address,
    /// The device refused the address. The phase lasts only if every other device does too.
    Refused {
        is_read: bool,
    },
    Receiving,
    /// Acknowledging the address of a read.
    AcknowledgingRead,
    Transmitting,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stretch {
    Off,
    /// SCL is held for the device.
    Holding {
        has_controller_let_go: bool,
    },
    /// SCL is held until SDA has had its setup time.
    Ending {
        at: u64,
    },
}

/// When each thing last happened.
#[derive(Debug, Default)]
struct Times {
    scl_rose: Option<u64>,
    scl_fell: Option<u64>,
    sda_changed: Option<u64>,
    own_change: Option<u64>,
    start: Option<u64>,
    stop: Option<u64>,
}

impl I2cTarget {
    /// The rules that it checks.
    pub const RULES: &[Rule] = &[
        SCL_PERIOD,
        SCL_LOW,
        SCL_HIGH,
        SDA_SETUP,
        START_SETUP,
        START_HOLD,
        STOP_SETUP,
        BUS_FREE,
        BYTE,
        READ,
        OPEN_DRAIN,
        STRETCH,
        ABORT,
        ACKNOWLEDGE,
    ];
    /// For a device that finds a transfer broken off between its bytes.
    pub const ABORT: Rule = ABORT;

    /// A fast-mode target on these pins.
    pub fn new(scl: u32, sda: u32) -> Self {
        Self {
            scl,
            sda,
            timing: I2cTiming::FAST,
            phase: Phase::Idle,
            is_selected: false,
            clocks: 0,
            byte: 0,
            is_pulling_sda: false,
            output_due: NEVER,
            stretch: Stretch::Off,
            last: Times::default(),
        }
    }

    /// Keeps other times.
    pub fn with_timing(self, timing: I2cTiming) -> Self {
        Self { timing, ..self }
    }

    /// Follows the lines, and calls `device` as the bytes go by.
    #[inline(always)]
    pub fn event(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        self.follow_lines(&mut port.reborrow(), device);
    }

    fn follow_lines(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        let now = Some(port.now());
        if port.changed(self.sda) && self.last.own_change != now {
            // The hold time is zero, so SDA may change as SCL falls. A change as SCL rises is late data.
            match (port.is_high(self.scl) && !port.changed(self.scl), port.is_high(self.sda)) {
                (true, false) => self.start_condition(port, device),
                (true, true) => self.stop_condition(port, device),
                (false, _) => self.last.sda_changed = now,
            }
        }
        if port.rose(self.scl) {
            self.clock_rose(port);
            self.last.scl_rose = now;
        } else if port.fell(self.scl) {
            self.clock_fell(port, device);
            self.last.scl_fell = now;
        }
        if self.stretch != Stretch::Off {
            self.follow_stretch(port, device);
        }
        if port.now() >= self.output_due {
            self.flip_output(port);
        }
        port.wake_by(self.output_due);
    }

    /// A reset of the machine lets go of the lines wherever the driver was. Nothing breaks a rule from now until the
    /// next START.
    pub fn reset(&mut self, port: &mut Port) {
        port.excuse(true);
    }

    fn start_condition(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        let I2cTiming { start_setup, bus_free, .. } = self.timing;
        Minimum::new(&START_SETUP, "the time from SCL rising to a START (tSU;STA)", start_setup)
            .check(port, self.last.scl_rose);
        Minimum::new(&BUS_FREE, "the time from a STOP to the next START (tBUF)", bus_free)
            .check(port, self.last.stop);
        self.end_transfer(port, device, false);
        port.excuse(false);
        self.last.start = Some(port.now());
        self.phase = Phase::Address;
    }

    fn stop_condition(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        // Lines that are let go while the port is set up can look like a STOP, with no START before it.
        if self.last.start <= self.last.stop {
            return;
        }
        Minimum::new(&STOP_SETUP, "the time from SCL rising to a STOP (tSU;STO)", self.timing.stop_setup)
            .check(port, self.last.scl_rose);
        self.end_transfer(port, device, true);
        self.last.stop = Some(port.now());
    }

    fn end_transfer(&mut self, port: &mut Port, device: &mut impl I2cDevice, is_stop: bool) {
        let is_listening = matches!(self.phase, Phase::Address | Phase::Receiving);
        // The condition's own rise of SCL is no bit.
        let end =
            I2cEnd { is_stop, stray_bits: if is_listening { self.clocks.saturating_sub(1) } else { 0 } };
        if self.is_selected {
            device.end(port, end);
        } else {
            end.check(port);
        }
        (self.phase, self.is_selected, self.clocks, self.output_due) = (Phase::Idle, false, 0, NEVER);
    }

    fn clock_rose(&mut self, port: &mut Port) {
        if self.phase == Phase::Idle {
            return;
        }
        let I2cTiming { scl_low, scl_period, sda_setup, .. } = self.timing;
        Minimum::new(&SCL_LOW, "SCL's low time (tLOW)", scl_low).check(port, self.last.scl_fell);
        Minimum::new(&SCL_PERIOD, "SCL's period", scl_period)
            .check(port, self.last.scl_rose.filter(|_| self.clocks > 0));
        // If SCL was low for less than the output delay, SDA must not move later and make a START or a STOP.
        if self.output_due != NEVER {
            self.flip_output(port);
        }
        self.clocks += 1;
        let sda_setup = Minimum::new(&SDA_SETUP, "SDA's setup time before SCL rose (tSU;DAT)", sda_setup);
        let (is_high, is_driven) = (port.is_high(self.sda), port.driven() & self.sda != 0);
        match (self.phase, self.clocks == ACKNOWLEDGE_CLOCK) {
            (Phase::Address | Phase::Refused { .. } | Phase::Receiving, false) => {
                sda_setup.check(port, self.last.sda_changed);
                self.byte = self.byte << 1 | u8::from(is_high);
            }
            (Phase::Receiving, true) if self.is_pulling_sda && is_driven => {
                let text = "something else drove SDA while the chip acknowledged; give each byte a ninth clock, \
                            with SDA let go";
                port.breach(&ACKNOWLEDGE, text);
            }
            (Phase::Refused { .. }, true) if !is_high => self.phase = Phase::Idle,
            (Phase::Transmitting, true) => {
                sda_setup.check(port, self.last.sda_changed);
                if is_high {
                    self.phase = Phase::Idle;
                }
            }
            (Phase::Transmitting, false) if is_driven => {
                let text = "something else drove SDA while the chip was sending; let go of SDA to read, \
                            and answer the last byte with a NACK before the STOP";
                port.breach(&READ, text);
            }
            _ => {}
        }
    }

    fn clock_fell(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        if self.phase == Phase::Idle {
            return;
        }
        let I2cTiming { start_hold, scl_high, output_delay, .. } = self.timing;
        match self.clocks {
            0 => Minimum::new(&START_HOLD, "the time from a START to SCL falling (tHD;STA)", start_hold)
                .check(port, self.last.start),
            _ => Minimum::new(&SCL_HIGH, "SCL's high time (tHIGH)", scl_high).check(port, self.last.scl_rose),
        }
        let pulls = match (self.phase, self.clocks) {
            (Phase::Address | Phase::Refused { .. } | Phase::Receiving, 8) => self.take_byte(port, device),
            (Phase::Transmitting, sent @ 1..=7) => self.byte << sent & 0x80 == 0,
            (_, ACKNOWLEDGE_CLOCK) => {
                self.clocks = 0;
                if self.is_selected && device.stretch_until(port) > port.now() {
                    self.stretch = Stretch::Holding { has_controller_let_go: false };
                    port.drive(self.scl, false);
                }
                self.stretch == Stretch::Off && self.begin_byte(port, device)
            }
            _ => false,
        };
        self.plan_output(pulls, port.now() + output_delay);
    }

    /// Gives the device the byte that has come, and returns whether to acknowledge it.
    fn take_byte(&mut self, port: &mut Port, device: &mut impl I2cDevice) -> bool {
        match self.phase {
            Phase::Address => {
                let is_read = self.byte & 1 != 0;
                self.is_selected = device.select(port, self.byte >> 1, is_read);
                self.phase = match (self.is_selected, is_read) {
                    (false, _) => Phase::Refused { is_read },
                    (true, false) => Phase::Receiving,
                    (true, true) => Phase::AcknowledgingRead,
                };
            }
            Phase::Refused { is_read } => {
                self.is_selected = device.unanswered(port) && !is_read;
                let is_taken = self.is_selected && device.receive(port, self.byte);
                self.phase = if is_taken { Phase::Receiving } else { Phase::Idle };
            }
            _ if device.receive(port, self.byte) => {}
            _ => self.phase = Phase::Idle,
        }
        matches!(self.phase, Phase::Receiving | Phase::AcknowledgingRead)
    }

    /// Fetches a read's next byte, and returns whether its first bit pulls SDA low.
    fn begin_byte(&mut self, port: &mut Port, device: &mut impl I2cDevice) -> bool {
        if !matches!(self.phase, Phase::AcknowledgingRead | Phase::Transmitting) {
            return false;
        }
        (self.phase, self.byte) = (Phase::Transmitting, device.transmit(port));
        self.byte & 0x80 == 0
    }

    fn follow_stretch(&mut self, port: &mut Port, device: &mut impl I2cDevice) {
        let now = port.now();
        if let Stretch::Holding { has_controller_let_go } = self.stretch {
            let is_driven = port.driven() & self.scl != 0;
            if has_controller_let_go && is_driven {
                let text = "SCL was pulled low again while the chip still held it low, so a clock was lost; \
                            after letting SCL go, wait until it reads high";
                port.breach(&STRETCH, text);
            }
            let until = device.stretch_until(port);
            if now < until {
                self.stretch = Stretch::Holding { has_controller_let_go: !is_driven };
                return port.wake_by(until);
            }
            let pulls = self.begin_byte(port, device);
            self.plan_output(pulls, now);
            self.stretch = Stretch::Ending { at: now + self.timing.sda_setup.max(1) };
        }
        match self.stretch {
            Stretch::Ending { at } if now < at => port.wake_by(at),
            _ => {
                self.stretch = Stretch::Off;
                port.release(self.scl);
            }
        }
    }

    fn plan_output(&mut self, pulls: bool, at: u64) {
        self.output_due = if pulls == self.is_pulling_sda { NEVER } else { at };
    }

    fn flip_output(&mut self, port: &mut Port) {
        (self.is_pulling_sda, self.output_due) = (!self.is_pulling_sda, NEVER);
        self.last.own_change = Some(port.now());
        if !self.is_pulling_sda {
            return port.release(self.sda);
        }
        if port.is_high(self.sda) && port.driven() & self.sda != 0 {
            let text =
                "SDA was driven high when the chip pulled it low; send a 1 by making the line an input";
            port.breach(&OPEN_DRAIN, text);
        }
        port.drive(self.sda, false);
    }
}
