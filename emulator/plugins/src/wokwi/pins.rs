//! A chip's pins, as masks. A pin's handle is its bit, and the first 32 are the bits of events and answers too.

use user_port_api::abi::{Answer, Event};

pub type Mask = u128;

/// Wokwi's numbers for the modes.
mod mode {
    pub const OUTPUT: u32 = 1;
    pub const INPUT_PULLUP: u32 = 2;
    pub const INPUT_PULLDOWN: u32 = 3;
    pub const ANALOG: u32 = 4;
    pub const OUTPUT_LOW: u32 = 16;
    pub const OUTPUT_HIGH: u32 = 17;
}

#[derive(Default)]
pub struct Pins {
    pub wired: Mask,
    /// Those that the chip has asked for with `pin_init`.
    pub in_use: Mask,
    pub outputs: Mask,
    pub analog: Mask,
    /// The pull-ups that Wokwi gives an I2C bus, whatever the pins' modes.
    pub bus_pull_ups: Mask,
    /// Those that a bus drives. `pin_write` and `pin_mode` take them back.
    pub lent_to_bus: Mask,
    /// Those that have ever had a watch.
    pub watched: Mask,
    written_high: Mask,
    pull_up: Mask,
    pull_down: Mask,
    driven_by_others: Mask,
    high: Mask,
    /// The levels that the chip's watches have been told of.
    told_high: Mask,
}

/// The mask of a handle. `NO_PIN` and other bad handles have none, so calls on them do nothing.
pub fn mask_of(pin: u32) -> Mask {
    Mask::checked_shl(1, pin).unwrap_or(0)
}

fn set(mask: &mut Mask, pins: Mask, is_on: bool) {
    *mask = *mask & !pins | if is_on { pins } else { 0 };
}

impl Pins {
    pub fn is_high(&self, pin: Mask) -> bool {
        self.high & self.in_use & pin != 0
    }

    pub fn init(&mut self, pin: Mask, mode: u32) {
        self.in_use |= pin;
        self.set_mode(pin, mode);
        set(&mut self.told_high, pin, self.high & pin != 0);
    }

    pub fn set_mode(&mut self, pin: Mask, mode: u32) {
        set(&mut self.outputs, pin, matches!(mode, mode::OUTPUT | mode::OUTPUT_LOW | mode::OUTPUT_HIGH));
        set(&mut self.pull_up, pin, mode == mode::INPUT_PULLUP);
        set(&mut self.pull_down, pin, mode == mode::INPUT_PULLDOWN);
        set(&mut self.analog, pin, mode == mode::ANALOG);
        let was_written_high = self.written_high & pin != 0;
        self.write(pin, mode == mode::OUTPUT_HIGH || mode != mode::OUTPUT_LOW && was_written_high);
    }

    /// In Wokwi a chip sees its own change at once. Here the wires settle only after the call, so the new level is
    /// worked out ahead, where nothing else drives the line. The next event corrects it if need be.
    pub fn write(&mut self, pin: Mask, is_high: bool) {
        set(&mut self.written_high, pin, is_high);
        self.lent_to_bus &= !pin;
        let decided_here = self.outputs | self.pull_up | self.pull_down | !self.wired;
        let known = pin & decided_here & !self.driven_by_others;
        let high = self.outputs & self.written_high | self.pull_up;
        self.high = self.high & !known | high & known;
    }

    /// Takes the wired pins' levels. One that is not wired reads low, unless the chip drives it or pulls it up.
    pub fn hear(&mut self, event: &Event) {
        self.high = self.high & !self.wired | Mask::from(event.levels) & self.wired;
        self.driven_by_others = event.driven.into();
    }

    /// A pin whose level has changed since the chip was last told, and whether it is high now. Changes that no
    /// watch can see are passed over together.
    pub fn take_change(&mut self, among: Mask) -> Option<(u32, bool)> {
        let changed = (self.high ^ self.told_high) & self.in_use & among;
        if changed & self.watched == 0 {
            self.told_high ^= changed;
            return None;
        }
        let pin = changed.trailing_zeros();
        self.told_high ^= mask_of(pin);
        Some((pin, self.is_high(mask_of(pin))))
    }

    /// Adds the pins' drives and pulls to those of the buses.
    pub fn answer(&self, buses: &Answer) -> Answer {
        let drive = (self.outputs & !self.lent_to_bus) as u32 & !buses.drive;
        Answer {
            drive: buses.drive | drive,
            high: buses.high & buses.drive | self.written_high as u32 & drive,
            pull_up: (self.pull_up | self.bus_pull_ups) as u32,
            pull_down: self.pull_down as u32,
            ..*buses
        }
    }
}
