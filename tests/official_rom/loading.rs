//! `-prg` under the official ROM.

use crate::support::Scratch;
use crate::{run_basic, run_rom};

/// `10 A$="HI":PRINT A$;FRE(0):POKE $9FBC,7`, as saved from `address`.
pub fn basic_program(address: u16) -> Vec<u8> {
    let tokens = b"A$=\"HI\":\x99A$;\xB8(0):\x97$9FBC,7\0".map(|byte| if byte == b'=' { 0xB2 } else { byte });
    let next_line = 0x0801 + 4 + tokens.len() as u16;
    [&address.to_le_bytes()[..], &next_line.to_le_bytes(), &[10, 0], &tokens, &[0, 0]].concat()
}

/// `LDA #status`, `STA $9FBC`.
fn exits_with(status: u8, address: u16) -> Vec<u8> {
    [&address.to_le_bytes()[..], &[0xA9, status, 0x8D, 0xBC, 0x9F]].concat()
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_basic_program_runs_with_its_variables_behind_it() {
    let scratch = Scratch::new();
    for (address, flag) in [(0x0801, "a.prg"), (0x1C01, "a.prg,801")] {
        let file = basic_program(address);
        scratch.write("a.prg", &file);
        // An empty program has 38653 bytes free and is 2 bytes long. A variable takes 7.
        let free = 38653 + 2 - (file.len() - 2) - 7;
        run_rom(&scratch, &["-prg", flag, "-run"]).expect_status(7).expect_in_stdout(&format!("HI {free}"));
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn without_run_it_is_only_loaded() {
    let scratch = Scratch::new();
    scratch.write("a.prg", basic_program(0x0801));
    scratch.write("list.bas", "LIST");
    run_rom(&scratch, &["-prg", "a.prg", "-bas", "list.bas"])
        .expect_status(124)
        .expect_in_stdout("10 A$=\"HI\":");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn machine_code_starts_at_its_first_byte() {
    let scratch = Scratch::new();
    scratch.write("low.prg", exits_with(5, 0x0400));
    scratch.write("high.prg", [exits_with(6, 0xA000), vec![0; 20_000]].concat());
    for (flag, status) in [("low.prg", 5), ("low.prg,9000", 5), ("low.prg,801", 5), ("high.prg", 6)] {
        run_rom(&scratch, &["-prg", flag, "-run"]).expect_status(status);
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn data_runs_on_through_the_banks_and_leaves_basic_its_memory() {
    let scratch = Scratch::new();
    scratch.write("data.prg", [vec![0x00, 0xBF], vec![1; 0x100], vec![2; 0x2000], vec![3; 1]].concat());
    let listing =
        "10 BANK 1:A=PEEK($BFFF):BANK 2:B=PEEK($A000):BANK 3:C=PEEK($A000)\n20 PRINT A*100+B*10+C:POWEROFF";
    run_basic(&scratch, listing, &["-prg", "data.prg"]).expect_in_stdout(" 123");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_c_program_from_cc65_runs() {
    let scratch = Scratch::new();
    scratch.write(
        "a.c",
        "#include <stdio.h>\nint main(void) { printf(\"%d\\n\", 6 * 7); *(char *)0x9FBC = 9; return 0; }",
    );
    scratch.tool("cl65", &["-t", "cx16", "a.c", "-o", "a.prg"]);
    run_rom(&scratch, &["-prg", "a.prg", "-run"]).expect_status(9).expect_in_stdout("42\n");
}
