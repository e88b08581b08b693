//! No sequence of edges makes a part panic or hang. Edges alone seldom make an instruction, so whole transfers of
//! random bytes come between them.

use fastrand::Rng;
use user_port_api::Line;

use crate::eeprom::I2c;
use crate::flash::Spi;
use crate::lcd::{EIGHT_BITS, Lcd};
use crate::support::Scratch;
use crate::wave::Wave;

const SEEDS: u64 = 4;
const TRANSFERS: usize = 1_000;

/// Makes a few edges, some in the same instant, and then lets go.
fn disturb(wave: &mut Wave, random: &mut Rng, lines: &[Line]) {
    for _ in 0..random.usize(..12) {
        let line = *random.choice(lines).unwrap();
        if random.bool() {
            wave.open_drain(line, random.bool())
        } else {
            wave.set(line, random.bool())
        };
        wave.wait(random.choice([0, 1, 100, 900, 5_000]).unwrap());
    }
    lines.iter().for_each(|line| _ = wave.release(*line));
    wave.wait(random.choice([0, 50_000, 6_000_000]).unwrap());
}

/// The part must live to the end of the noise, and object to it.
#[track_caller]
fn expect_survival(wave: &mut Wave, parts: &[&str]) {
    let outcome =
        wave.without_expectations().play_in(&Scratch::new(), parts).expect_complaint("times in all");
    assert!(!outcome.stderr.contains("unplugged"), "{}", outcome.stderr);
}

fn random_bytes(random: &mut Rng, first: &[u8]) -> Vec<u8> {
    let rest = (0..random.usize(..6)).map(|_| if random.bool() { 0xFF } else { random.u8(..) }).collect();
    [vec![*random.choice(first).unwrap()], rest].concat()
}

#[test]
fn spi_flash() {
    let codes = b"\x01\x02\x02\x03\x04\x05\x06\x06\x06\x06\x0B\x11\x15\x20\x31\x35\x4B\x50\x52\x66\x90\x99\x9F\xAB\xAB\xB9\xD8";
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let mut spi = Spi::new(0);
        for _ in 0..TRANSFERS {
            spi.frame(&random_bytes(&mut random, codes), &[]);
            disturb(&mut spi.wave, &mut random, &Line::ALL[12..16]);
        }
        expect_survival(&mut spi.wave, &["spi-flash,timing=typical"]);
    }
}

#[test]
fn i2c_eeprom() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let mut i2c = I2c::new();
        for _ in 0..TRANSFERS {
            i2c.start().send(&random_bytes(&mut random, &[0xA0, 0xA1, 0xAE, 0x10]), true);
            if random.bool() {
                i2c.stop();
            }
            disturb(&mut i2c.wave, &mut random, &Line::ALL[2..5]);
        }
        expect_survival(&mut i2c.wave, &["i2c-eeprom,wp=PA4", "i2c-eeprom,chip=24LC01B"]);
    }
}

#[test]
fn hd44780() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let mut lcd = Lcd::new();
        for _ in 0..TRANSFERS {
            lcd.wave.set(Line::PB2, false).wait(50_000);
            lcd.write(random.bool(), random.u8(..) >> random.u8(..3)).read(random.bool(), 0);
            disturb(&mut lcd.wave, &mut random, &Line::ALL[6..11]);
        }
        expect_survival(
            &mut lcd.wave,
            &[&format!("{EIGHT_BITS},columns=20,rows=4"), "hd44780,rw=none,columns=40"],
        );
    }
}

#[test]
fn replay() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let (scratch, [mut rival, mut wave]) = (Scratch::new(), [Wave::new(), Wave::new()]);
        for _ in 0..TRANSFERS {
            disturb(&mut rival, &mut random, &Line::ALL);
            disturb(&mut wave, &mut random, &Line::ALL);
        }
        scratch.write("rival.vcd", rival.set(Line::PA0, true).text());
        let outcome = wave
            .set(Line::PA0, false)
            .wait(10_000_000_000)
            .play_in(&scratch, &["replay,file=rival.vcd,trigger=CA1"]);
        assert!(!outcome.expect_complaint("was driven low").stderr.contains("unplugged"));
    }
}
