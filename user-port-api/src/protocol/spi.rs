//! An SPI target, in any of the four modes.
//!
//! ```text
//! /CS falls  8 clocks                8 clocks                /CS rises
//! select()   transmit() receive()    transmit() receive()    deselect()
//! ```

use super::Minimum;
use crate::{Port, Rule};

const CLK_PERIOD: Rule = Rule::error("clk-period", "The clock is too fast");
const CS_SETUP: Rule = Rule::error("cs-setup", "The first clock comes too soon after /CS falls");
const CS_HOLD: Rule = Rule::error("cs-hold", "/CS changes too soon after a clock");
const CS_HIGH: Rule = Rule::error("cs-high", "/CS is high too briefly");
const MOSI_SETUP: Rule = Rule::error(
    "mosi-setup",
    "MOSI changes too soon before it is read, as when one write moves it and the clock",
);
const MOSI_HOLD: Rule = Rule::error("mosi-hold", "MOSI changes too soon after it is read");
const LENGTH: Rule =
    Rule::error("length", "/CS rises where the chip does not allow it, such as inside a byte");

/// The chip behind an [`SpiTarget`].
pub trait SpiDevice {
    /// /CS has fallen.
    fn select(&mut self, _port: &mut Port) {}

    /// A whole byte has come in.
    fn receive(&mut self, port: &mut Port, byte: u8);

    /// The byte to send during the next eight clocks, or none to let MISO go. The controller may never clock it out,
    /// so only look at it here, and move on in [`Self::receive`].
    fn transmit(&mut self, _port: &mut Port) -> Option<u8> {
        None
    }

    /// /CS has risen, `stray_bits` into a byte.
    fn deselect(&mut self, port: &mut Port, stray_bits: u8) {
        if stray_bits != 0 {
            port.breach(&LENGTH, format_args!("/CS rose after {stray_bits} of a byte's 8 clocks"));
        }
    }

    /// Whether MOSI means nothing during the byte that is passing, so that its timing is not checked.
    fn ignores_mosi(&self) -> bool {
        false
    }
}

/// Where the clock rests, and on which edge data is read. Modes that read on the same edge are one to a target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpiMode {
    /// Rests low, and reads as it rises.
    Mode0,
    /// Rests low, and reads as it falls.
    Mode1,
    /// Rests high, and reads as it falls.
    Mode2,
    /// Rests high, and reads as it rises.
    Mode3,
}

/// The target's pins, as masks.
#[derive(Clone, Copy, Debug)]
pub struct SpiPins {
    /// /CS. With 0, call [`SpiTarget::select`] and [`SpiTarget::deselect`] yourself.
    pub cs: u32,
    /// The clock.
    pub clk: u32,
    /// Data to the target.
    pub mosi: u32,
    /// Data from the target.
    pub miso: u32,
}

/// The least times that a controller must keep. An edge here is one on which data is read. The default is all zeros.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SpiTiming {
    /// From one edge to the next.
    pub period: u64,
    /// From /CS falling to the first edge.
    pub cs_setup: u64,
    /// From an edge to any change of /CS.
    pub cs_hold: u64,
    /// From /CS rising to its next fall.
    pub cs_high: u64,
    /// From MOSI changing to an edge.
    pub mosi_setup: u64,
    /// From an edge to MOSI changing.
    pub mosi_hold: u64,
}

impl SpiTiming {
    /// Asks only that /CS and MOSI do not move in the same instant as the edge, as they do in one port write.
    pub const ANY_SPEED: Self =
        Self { period: 0, cs_setup: 1, cs_hold: 1, cs_high: 0, mosi_setup: 1, mosi_hold: 1 };
}

/// Follows an SPI bus for an [`SpiDevice`].
#[derive(Debug)]
pub struct SpiTarget {
    pins: SpiPins,
    reads_on_rise: bool,
    is_lsb_first: bool,
    timing: SpiTiming,
    /// There while the device is selected.
    frame: Option<Frame>,
    /// Something has driven /CS since the last reset.
    is_set_up: bool,
    last: Times,
}

#[derive(Debug)]
struct Frame {
    selected_at: u64,
    /// /CS fell as its line became an output, and no whole byte has come since. Setting up the port can make such
    /// a frame, with a clock edge in it.
    may_be_accidental: bool,
    is_clocked: bool,
    bits: u8,
    incoming: u8,
    /// With its first bit highest.
    outgoing: Option<u8>,
}

/// When each thing last happened.
#[derive(Debug)]
struct Times {
    edge: u64,
    mosi_changed: u64,
    mosi_read: u64,
    deselected: u64,
}

/// For what has not happened yet: centuries before power-on, as time wraps. That is quicker to check than an `Option`.
const LONG_AGO: u64 = 1 << 63;

#[inline(always)]
fn check(port: &mut Port, rule: &'static Rule, what: &'static str, least: u64, since: u64) {
    Minimum::new(rule, what, least).check_span(port, port.now().wrapping_sub(since));
}

impl SpiTarget {
    /// The rules that it checks.
    pub const RULES: &[Rule] = &[CLK_PERIOD, CS_SETUP, CS_HOLD, CS_HIGH, MOSI_SETUP, MOSI_HOLD, LENGTH];
    /// For a device whose commands have set lengths.
    pub const LENGTH: Rule = LENGTH;
    /// For a device that needs /CS high for longer after some commands.
    pub const CS_HIGH: Rule = CS_HIGH;

    /// A target that takes the high bit first, at [`SpiTiming::ANY_SPEED`].
    pub fn new(pins: SpiPins, mode: SpiMode) -> Self {
        Self {
            pins,
            reads_on_rise: matches!(mode, SpiMode::Mode0 | SpiMode::Mode3),
            is_lsb_first: false,
            timing: SpiTiming::ANY_SPEED,
            frame: None,
            is_set_up: false,
            last: Times { edge: LONG_AGO, mosi_changed: LONG_AGO, mosi_read: LONG_AGO, deselected: LONG_AGO },
        }
    }

    /// Keeps other times.
    pub fn with_timing(self, timing: SpiTiming) -> Self {
        Self { timing, ..self }
    }

    /// Keeps other times from now on.
    #[inline]
    pub fn set_timing(&mut self, timing: SpiTiming) {
        self.timing = timing;
    }

    /// Takes and sends the low bit first.
    pub fn lsb_first(self) -> Self {
        Self { is_lsb_first: true, ..self }
    }

    /// Follows the lines, and calls `device` as the bytes go by.
    #[inline(always)]
    pub fn event(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let SpiPins { cs, clk, mosi, .. } = self.pins;
        if port.changed(mosi) {
            check(
                port,
                &MOSI_HOLD,
                "MOSI's hold time after the clock's edge",
                self.timing.mosi_hold,
                self.last.mosi_read,
            );
            self.last.mosi_changed = port.now();
        }
        if port.changed(cs) || !self.is_set_up && port.driven() & cs != 0 {
            self.follow_cs_and_clock(&mut port.reborrow(), device);
        } else if port.changed(clk) {
            if port.is_high(clk) == self.reads_on_rise {
                self.shift_in(port, device);
                self.last.edge = port.now();
            } else {
                self.shift_out(port, device);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn follow_cs_and_clock(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let SpiPins { cs, clk, .. } = self.pins;
        let is_cs_driven = port.driven() & cs != 0;
        // A line that was low already, tied or floating, selects the chip once something drives it.
        let is_newly_held_low = is_cs_driven && !self.is_set_up && !port.is_high(cs) && self.frame.is_none();
        if port.fell(cs) || is_newly_held_low {
            self.select(port, device);
        }
        let is_edge = port.changed(clk) && port.is_high(clk) == self.reads_on_rise;
        if is_edge {
            // An edge that comes with the end of the frame moves no bit.
            if !port.rose(cs) {
                self.shift_in(port, device);
            }
            self.last.edge = port.now();
        }
        if port.rose(cs) {
            self.deselect(port, device);
        }
        if port.changed(clk) && !is_edge {
            self.shift_out(port, device);
        }
        self.is_set_up |= is_cs_driven;
    }

    /// A reset of the machine lets go of the lines wherever the driver was. Nothing breaks a rule from now until the
    /// driver selects the device again.
    pub fn reset(&mut self, port: &mut Port) {
        port.excuse(true);
        self.is_set_up = false;
    }

    /// Begins a frame, as a fall of /CS does.
    #[inline(always)]
    pub fn select(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        self.begin_frame(&mut port.reborrow(), device);
    }

    fn begin_frame(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let SpiPins { cs, clk, .. } = self.pins;
        if port.driven() & cs == cs {
            port.excuse(false);
        }
        check(port, &CS_HIGH, "/CS's high time", self.timing.cs_high, self.last.deselected);
        if self.is_set_up {
            check(
                port,
                &CS_HOLD,
                "the time from the clock's edge to /CS falling",
                self.timing.cs_hold,
                self.last.edge,
            );
        }
        self.frame = Some(Frame {
            selected_at: port.now(),
            may_be_accidental: cs != 0 && !self.is_set_up,
            is_clocked: false,
            bits: 0,
            incoming: 0,
            outgoing: None,
        });
        device.select(port);
        // If the clock's next change reads a bit, the first one must be out by then.
        if port.is_high(clk) != self.reads_on_rise && !port.changed(clk) {
            self.shift_out(port, device);
        }
    }

    /// Ends the frame, as a rise of /CS does.
    pub fn deselect(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let Some(frame) = self.frame.take() else { return };
        port.release(self.pins.miso);
        let is_meant = frame.is_clocked && !frame.may_be_accidental;
        if is_meant {
            check(
                port,
                &CS_HOLD,
                "the time from the clock's edge to /CS rising",
                self.timing.cs_hold,
                self.last.edge,
            );
            self.last.deselected = port.now();
        }
        device.deselect(port, if is_meant { frame.bits } else { 0 });
    }

    #[inline(always)]
    fn shift_in(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let Some(frame) = &mut self.frame else { return };
        // A clock that nobody drives has only floated to a level.
        if frame.may_be_accidental && port.driven() & self.pins.clk == 0 {
            return;
        }
        let SpiTiming { period, cs_setup, mosi_setup, .. } = self.timing;
        if frame.is_clocked {
            check(port, &CLK_PERIOD, "the clock's period", period, self.last.edge);
        } else {
            check(
                port,
                &CS_SETUP,
                "the time from /CS falling to the clock's first edge",
                cs_setup,
                frame.selected_at,
            );
        }
        if !device.ignores_mosi() {
            check(
                port,
                &MOSI_SETUP,
                "MOSI's setup time before the clock's edge",
                mosi_setup,
                self.last.mosi_changed,
            );
            self.last.mosi_read = port.now();
        }
        frame.is_clocked = true;
        frame.incoming = frame.incoming << 1 | u8::from(port.is_high(self.pins.mosi));
        frame.bits = (frame.bits + 1) % 8;
        if frame.bits == 0 {
            frame.may_be_accidental = false;
            device.receive(
                &mut port.reborrow(),
                if self.is_lsb_first { frame.incoming.reverse_bits() } else { frame.incoming },
            );
        }
    }

    #[inline(always)]
    fn shift_out(&mut self, port: &mut Port, device: &mut impl SpiDevice) {
        let Some(frame) = &mut self.frame else { return };
        if frame.bits == 0 {
            let byte = device.transmit(&mut port.reborrow());
            frame.outgoing = if self.is_lsb_first { byte.map(u8::reverse_bits) } else { byte };
        }
        match frame.outgoing {
            Some(byte) => port.drive(self.pins.miso, byte << frame.bits & 0x80 != 0),
            None => port.release(self.pins.miso),
        }
    }
}
