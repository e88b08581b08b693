//! A Winbond W25Q16JV, W25Q32JV, W25Q64JV or W25Q128JV NOR flash (the -IQ parts) on SPI, in mode 0 or 3.
//!
//! ```text
//! x16port -user-peripheral spi-flash,image=flash.bin -prg roms/examples/spi_flash.prg -run
//! ```
//!
//! This file turns edges into bytes and checks their timing; [`chip`] carries out the instructions.

mod chip;
mod instruction;
mod model;
mod status;

use user_port_api::{Description, Error, Line, Opt, Peripheral, Pin, Port, Setup};

use self::chip::Chip;
use self::model::Model;
use super::image::{self, Image};
use crate::rules::{Minimum, Rules};

const CS: u32 = 1 << 0;
const CLK: u32 = 1 << 1;
const MOSI: u32 = 1 << 2;
const MISO: u32 = 1 << 3;

const T_SLCH: Minimum = Minimum::new("tSLCH", "the time from /CS falling to CLK rising", 3);
const T_CHSL: Minimum = Minimum::new("tCHSL", "the time from CLK rising to /CS falling", 3);
const T_CHSH: Minimum = Minimum::new("tCHSH", "the time from CLK rising to /CS rising", 3);
const T_DVCH: Minimum = Minimum::new("tDVCH", "MOSI's setup time before CLK rose", 1);
const T_CHDX: Minimum = Minimum::new("tCHDX", "MOSI's hold time after CLK rose", 2);

/// The `spi-flash` part.
pub struct SpiFlash {
    chip: Chip,
    rules: Rules,
    /// There while /CS is low.
    frame: Option<Frame>,
    /// The program has made /CS an output since the last reset.
    is_set_up: bool,
    clk_rose_at: Option<u64>,
    mosi_changed_at: Option<u64>,
    sampled_at: Option<u64>,
}

/// The byte that is passing.
struct Frame {
    selected_at: u64,
    /// /CS fell as its line became an output.
    is_accidental: bool,
    is_clocked: bool,
    bits: u8,
    incoming: u8,
    outgoing: Option<u8>,
}

impl Peripheral for SpiFlash {
    const DESCRIPTION: Description = Description::new("spi-flash", "A Winbond W25Q-series NOR flash on SPI")
        .pins(&[
            Pin::input("cs", "/CS, chip select, active low").on(Line::PB4),
            Pin::input("clk", "CLK; PB6 is also the shift register's clock").on(Line::PB6),
            Pin::input("mosi", "DI, data to the chip; PB7 is also the shift register's data").on(Line::PB7),
            Pin::tristate("miso", "DO, data from the chip; it may share mosi's line").on(Line::PB5),
        ])
        .options(&[
            Opt::choice("chip", "The chip: 2, 4, 8 or 16 MiB", &model::NAMES).default("W25Q16JV"),
            image::IMAGE,
            image::SAVE,
            Opt::choice("timing", "Which of the data sheet's times a write takes", &["max", "typical"])
                .default("max"),
        ]);

    fn start(setup: &Setup) -> Result<Self, Error> {
        let model: Model = setup.get("chip")?;
        let image = Image::open(setup, model.name, model.size())?;
        Ok(Self {
            chip: Chip::new(model, image, setup.text("timing") == Some("typical")),
            rules: Rules::default(),
            frame: None,
            is_set_up: false,
            clk_rose_at: None,
            mosi_changed_at: None,
            sampled_at: None,
        })
    }

    fn event(&mut self, port: &mut Port) {
        if port.changed(MOSI) {
            self.rules.check(port, &T_CHDX, self.sampled_at);
            self.mosi_changed_at = Some(port.now());
        }
        if port.fell(CS) {
            self.select(port);
        }
        if port.rose(CLK) {
            // An edge that comes with the end of the frame moves no bit.
            if !port.is_high(CS) {
                self.shift_in(port);
            }
            self.clk_rose_at = Some(port.now());
        }
        if port.rose(CS) {
            self.deselect(port);
        }
        if port.fell(CLK) {
            self.shift_out(port);
        }
        self.is_set_up |= port.driven() & CS != 0;
    }

    fn reset(&mut self, _: &mut Port) {
        self.rules.excused = true;
        self.is_set_up = false;
    }

    fn report(&self, port: &Port) {
        self.chip.report(port);
        self.rules.report(port);
    }

    fn finish(&mut self, port: &mut Port) {
        self.chip.finish(port);
        self.rules.finish(port);
    }
}

impl SpiFlash {
    fn select(&mut self, port: &mut Port) {
        self.rules.excused = false;
        self.chip.select(port, &mut self.rules);
        self.rules.check(port, &T_CHSL, self.clk_rose_at);
        self.frame = Some(Frame {
            selected_at: port.now(),
            is_accidental: !self.is_set_up,
            is_clocked: false,
            bits: 0,
            incoming: 0,
            outgoing: None,
        });
    }

    fn deselect(&mut self, port: &mut Port) {
        port.release(MISO);
        // A pulse of /CS with no clock in it means nothing. Nor does the one that setting up the port may make, in
        // which CLK may go to its resting level.
        let is_meant = |frame: &Frame| frame.is_clocked && !(frame.is_accidental && self.chip.awaits_code());
        if let Some(frame) = self.frame.take().filter(is_meant) {
            self.rules.check(port, &T_CHSH, self.clk_rose_at);
            self.chip.end(port, &mut self.rules, frame.bits);
        }
    }

    fn shift_in(&mut self, port: &mut Port) {
        let Some(frame) = &mut self.frame else { return };
        if frame.is_clocked {
            self.rules.check(port, self.chip.least_period(), self.clk_rose_at);
        } else {
            self.rules.check(port, &T_SLCH, Some(frame.selected_at));
        }
        if frame.outgoing.is_none() {
            self.rules.check(port, &T_DVCH, self.mosi_changed_at);
            self.sampled_at = Some(port.now());
        }
        frame.is_clocked = true;
        frame.incoming = frame.incoming << 1 | u8::from(port.is_high(MOSI));
        frame.bits = (frame.bits + 1) % 8;
        if frame.bits == 0 {
            self.chip.take(port, &mut self.rules, frame.incoming);
        }
    }

    fn shift_out(&mut self, port: &mut Port) {
        let Some(frame) = &mut self.frame else { return };
        if frame.bits == 0 {
            frame.outgoing = self.chip.answer(port.now());
        }
        match frame.outgoing {
            Some(byte) => port.drive(MISO, byte << frame.bits & 0x80 != 0),
            None => port.release(MISO),
        }
    }
}
