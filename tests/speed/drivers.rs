//! Bundled parts under their own drivers, which are called in a loop with nothing between.

use crate::measure::{ours, print_speeds};
use crate::support::Scratch;

const MEGACYCLES: u32 = 32;

/// Reads on and on from address $030303.
const FLASH: &str =
    "jsr flash_init\n bcs fail\n jsr spi_select\n .repeat 4\n lda #3\n jsr spi_send\n .endrepeat
    : jsr spi_receive\n bra :-";
const NOISE_FLASH: &str = "spi-flash,image=noise.bin,save=false";
const LCD: &str = "hd44780,d0=PA0,d1=PA1,d2=PA2,d3=PA3,d4=PA4,d5=PA5,d6=PA6,d7=PA7";

struct Work<'a> {
    name: &'a str,
    part: &'a str,
    driver: &'a str,
    settings: &'a str,
    /// It never returns, but may go to `fail`.
    code: &'a str,
}

pub fn all(scratch: &Scratch) {
    let mut noise = vec![0; 2 << 20];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    scratch.write("noise.bin", noise);
    scratch.write("text.txt", "x".repeat(10_000));
    let changes =
        (0..u64::from(MEGACYCLES) * 125_000 / 4).map(|edge| format!("#{}\n{}a\n", edge * 4, edge % 2));
    let header = "$timescale 1us $end $var wire 1 a PA1 $end $enddefinitions $end\n";
    scratch.write("wave.vcd", header.to_owned() + &changes.collect::<String>());

    let flash = Work {
        name: "spi-flash, bit-banged",
        part: NOISE_FLASH,
        driver: "spi_flash",
        settings: "",
        code: FLASH,
    };
    let three_wires = format!("{NOISE_FLASH},miso=PB7");
    let works = [
        Work {
            name: "spi-flash, by the shift register",
            part: &three_wires,
            settings: "SPI_SHIFT = 1\n SPI_MISO = PB7",
            ..flash
        },
        flash,
        Work {
            name: "ssd1306, by the shift register",
            part: "ssd1306,scl=PB6,sda=PB7,cs=PB4,dc=PB2,res=PB1",
            driver: "ssd1306",
            settings: "OLED_SPI = 1\n SPI_SHIFT = 1",
            code: "jsr oled_init\n jsr oled_pixels\n : inx\n txa\n jsr oled_send\n bra :-",
        },
        Work {
            name: "sd-card",
            part: "sd-card,image=noise.bin,save=false",
            driver: "sd_card",
            settings: "",
            code: "jsr sd_init\n bcs fail\n .repeat 4, n\n stz sd_block+n\n .endrepeat
                : stz sd_buffer\n lda #$40\n sta sd_buffer+1\n jsr sd_read\n bcc :-",
        },
        Work {
            name: "hd44780",
            part: LCD,
            driver: "hd44780",
            settings: "LCD_BITS = 8",
            code: "jsr lcd_init\n : lda #'a'\n jsr lcd_write\n bcc :-",
        },
        Work {
            name: "ft245r",
            part: "ft245r,in=noise.bin,out=/dev/null",
            driver: "ft245r",
            settings: "",
            code: "jsr ft245r_init\n : jsr ft245r_receive\n jsr ft245r_send\n bra :-",
        },
        Work {
            name: "ps2-keyboard",
            part: "ps2-keyboard,in=text.txt",
            driver: "ps2_keyboard",
            settings: "",
            code: "jsr ps2_init\n : jsr ps2_receive\n bra :-",
        },
        Work {
            name: "replay, with an edge every 4 µs",
            part: "replay,file=wave.vcd",
            driver: "via",
            settings: "",
            code: ": inx\n bit VIA2_ORA\n bra :-",
        },
    ];
    let cycles = format!("{MEGACYCLES}000000");
    let runs = works.iter().enumerate().map(|(index, Work { name, part, driver, settings, code })| {
        // Status 1 fails the benchmark.
        let source = format!(
            ".include \"via.inc\"\n {settings}\n {code}\n fail: lda #1\n sta $9FBC\n .include \"{driver}.inc\""
        );
        scratch.program(&index.to_string(), &source);
        let prg = format!("{index}.prg");
        let flags = ["-strict", "-j3", "-prg", &prg, "-run", "-max-cycles", &cycles, "-user-peripheral", part];
        (name.to_string(), MEGACYCLES.into(), ours(scratch, &flags))
    });
    print_speeds(runs.collect());
}
