//! BASIC programs, typed in with `-bas`.

use crate::support::Scratch;
use crate::{build_latch, run_basic, run_rom};

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_rom_boots_to_ready() {
    let outcome =
        run_rom(&Scratch::new(), &["-ram", "2048"]).expect_status(124).expect_in_stdout("2048K HIGH RAM");
    assert!(outcome.stdout_text().trim_end().ends_with("BASIC BYTES FREE\nREADY."));
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn poke_and_peek_drive_a_peripheral() {
    let scratch = Scratch::new();
    build_latch(&scratch);
    let listing =
        "10 POKE $9F13,255\n20 FOR I=0 TO 2:POKE $9F11,I*100:PRINT STR$(PEEK($9F10));:NEXT\n30 POWEROFF\n";
    let outcome =
        run_basic(&scratch, listing, &["-user-peripheral", "./latch.so"]).expect_in_stdout(" 1 101 201");
    assert_eq!(outcome.stderr, "init\noff\n");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_reset_reaches_the_peripheral_and_typing_goes_on_after_it() {
    let scratch = Scratch::new();
    build_latch(&scratch);
    let listing = "I2CPOKE $42,2,0\nPRINT \"AGAIN\":POWEROFF\n";
    let outcome = run_basic(&scratch, listing, &["-user-peripheral", "./latch.so"]).expect_in_stdout("AGAIN");
    assert_eq!(outcome.stdout_text().matches("BASIC BYTES FREE").count(), 2);
    assert_eq!(outcome.stderr, "init\nreset\ninit\noff\n");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_listing_runs_however_it_was_saved() {
    let text = "10 PRINT \"A\\X41\";6*7\n20 POWEROFF";
    let windows = format!("\u{FEFF}{}\r\n", text.replace('\n', "\r\n"));
    for listing in [
        text.into(),
        text.to_lowercase().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.into_bytes(),
    ] {
        run_basic(&Scratch::new(), listing, &[]).expect_in_stdout("AA 42").expect_stderr_lines(0);
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_long_listing_loses_no_key() {
    let lines: String = (1..=300).map(|n| format!("{n} A=A+{n}\n")).collect();
    run_basic(&Scratch::new(), lines + "999 PRINT A:POWEROFF\n", &[]).expect_in_stdout(" 45150");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_warning_of_a_long_line_comes_where_the_editor_loses_it() {
    let line = |number, width: usize| format!("{:X<width$}\n", format!("{number} A=A+{number}:REM "));
    run_basic(&Scratch::new(), line(1, 79) + &line(2, 80) + "3 PRINT STR$(A);\"!\":POWEROFF", &[])
        .expect_in_stdout(" 1!")
        .expect_in_stderr("line 2 has 80 characters");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn echo_has_three_modes_and_the_program_can_choose() {
    let listing = "10 PRINT \"<\";CHR$($A4);CHR$(5);\">\":POWEROFF";
    let scratch = Scratch::new();
    run_basic(&scratch, listing, &[]).expect_in_stdout("<\\XA4\\X05>\n");
    run_basic(&scratch, listing, &["-echo", "iso"]).expect_in_stdout("<€\\X05>\n");
    assert!(run_basic(&scratch, listing, &["-echo", "raw"]).stdout.ends_with(b"<\xA4\x05>\r"));
    let listing = "10 PRINT \"A\";:POKE $9FB3,0:PRINT \"B\";:POKE $9FB3,2:PRINT \"C\":POWEROFF";
    run_basic(&scratch, listing, &[]).expect_in_stdout("AC\n");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn keymap_selects_the_roms_layout() {
    // The KERNAL's `keymap`, with carry set, points at the layout's name in RAM bank 0.
    let listing = "10 POKE $30F,1:SYS $FED2:P=PEEK($30D)+256*PEEK($30E):BANK 0\n\
                   20 IF PEEK(P) THEN PRINT CHR$(PEEK(P));:P=P+1:GOTO 20\n30 POWEROFF";
    for (flag, name) in [("de", "DE-DE"), ("FR-be", "FR-BE"), ("lt", "LT-LT")] {
        run_basic(&Scratch::new(), listing, &["-keymap", flag]).expect_in_stdout(name);
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn nvram_persists() {
    let scratch = Scratch::new();
    run_basic(&scratch, "10 I2CPOKE $6F,$25,123:POWEROFF", &["-nvram", "nv.bin"]);
    assert_eq!(scratch.read("nv.bin")[5], 123);
    run_basic(&scratch, "10 PRINT I2CPEEK($6F,$25):POWEROFF", &["-nvram", "nv.bin"]).expect_in_stdout(" 123");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_clock_counts_emulated_time() {
    let listing = "10 DA$=\"20240228\":TI$=\"235958\":SLEEP 210:PRINT DA$;\" \";TI$:POWEROFF";
    run_basic(&Scratch::new(), listing, &["-mhz", "4"]).expect_in_stdout("20240229 000001");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn sound_commands_run_and_the_rom_finds_a_ym2151() {
    let listing = "10 FMINIT:FMINST 0,11:FMNOTE 0,$4A:FMPLAY 1,\"T240L16CDE\":FMCHORD 2,\"CEG\"\n\
                   20 PSGINIT:PSGVOL 0,63:PSGNOTE 0,$4A:PSGPLAY 1,\"T240L16CDE\"\n\
                   30 BANK 1,10:SYS $C0A5:PRINT \"CHIP\";PEEK($30C):POWEROFF";
    run_basic(&Scratch::new(), listing, &[]).expect_in_stdout("CHIP 2");
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn a_streams_input_waits_for_the_program() {
    let scratch = Scratch::new();
    // A thousand zero bytes keep the line busy for a second, and the listing takes longer than that to type.
    scratch.write("in.bin", [0; 1000]);
    let padding: String = (100..250).map(|n| format!("{n} REM PADDING PADDING PADDING\n")).collect();
    let listing = format!("10 IF PEEK($9F11) AND 1 THEN 10\n20 POWEROFF\n{padding}");
    run_basic(&scratch, listing, &["-user-peripheral", "uart,baud=9600,txd=PA0,rxd=PA1,in=in.bin"]);
}
