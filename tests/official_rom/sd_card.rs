//! CMDR-DOS on an image, against mtools.

use std::fs::File;
use std::io::Write;

use crate::loading::basic_program;
use crate::support::Scratch;
use crate::{run_basic, run_rom};

const BLOCKS: u32 = 80 * 2048;
const FIRST_BLOCK: u32 = 2048;
/// The partition, as mtools names it.
const VOLUME: &str = "card.img@@1M";

/// A scratch folder with `card.img`, which has one empty FAT32 partition.
fn with_card() -> Scratch {
    const FAT32_LBA: u8 = 0x0C;
    let scratch = Scratch::new();
    let size = BLOCKS - FIRST_BLOCK;
    let entry = [[0; 4], [FAT32_LBA, 0, 0, 0], FIRST_BLOCK.to_le_bytes(), size.to_le_bytes()].concat();
    let mut image = File::create(scratch.path("card.img")).unwrap();
    image.write_all(&[&[0; 446][..], &entry, &[0; 48], &[0x55, 0xAA]].concat()).unwrap();
    image.set_len(u64::from(BLOCKS) * 512).unwrap();
    scratch.tool("mformat", &["-i", VOLUME, "-F", "-T", &size.to_string(), "::"]);
    scratch
}

fn put(scratch: &Scratch, name: &str, contents: &[u8]) {
    scratch.write(name, contents);
    scratch.tool("mcopy", &["-i", VOLUME, name, "::"]);
}

fn get(scratch: &Scratch, name: &str) -> Vec<u8> {
    scratch.tool("mcopy", &["-i", VOLUME, &format!("::{name}"), "copy"]);
    scratch.read("copy")
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn save_gives_a_file_that_mtools_reads() {
    let scratch = with_card();
    scratch.write("a.prg", basic_program(0x0801));
    run_basic(&scratch, "SAVE \"SAVED.PRG\":POWEROFF", &["-prg", "a.prg", "-sdcard", "card.img"]);
    assert_eq!(get(&scratch, "SAVED.PRG"), basic_program(0x0801));
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn load_reads_a_file_that_mtools_wrote() {
    let scratch = with_card();
    put(&scratch, "HI.PRG", &basic_program(0x0801));
    scratch.write("load.bas", "LOAD \"HI.PRG\"");
    run_rom(&scratch, &["-sdcard", "card.img", "-bas", "load.bas", "-run"]).expect_status(7);
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_large_file_goes_in_and_out_unchanged_in_every_transfer_mode() {
    let mut random = fastrand::Rng::with_seed(8);
    let data: Vec<u8> = (0..0x7000).map(|_| random.u8(..)).collect();
    // The quick modes count on the CPU's being slower than the SPI clock. The usual one polls.
    for (mode, mhz) in [(0, "8"), (1, "8"), (2, "8"), (3, "8"), (0, "12"), (0, "40")] {
        let scratch = with_card();
        put(&scratch, "IN.BIN", &data);
        let listing = format!(
            "10 DOS \"U0>B\"+CHR$({mode})\n20 BLOAD \"IN.BIN\",8,1,$2000\n\
             30 BSAVE \"OUT.BIN\",8,1,$2000,$9000\n40 POWEROFF"
        );
        run_basic(&scratch, listing, &["-sdcard", "card.img", "-mhz", mhz]);
        assert!(get(&scratch, "OUT.BIN") == data, "mode {mode} at {mhz} MHz");
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_card_boots_unless_a_program_is_given() {
    let scratch = with_card();
    put(&scratch, "AUTOBOOT.X16", &basic_program(0x0801));
    run_rom(&scratch, &["-sdcard", "card.img"]).expect_status(7);
    scratch.write("a.prg", [0x00, 0x04, 0xA9, 5, 0x8D, 0xBC, 0x9F]);
    run_rom(&scratch, &["-sdcard", "card.img", "-prg", "a.prg", "-run"]).expect_status(5);
}
