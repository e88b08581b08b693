//! What the parts publish for benches and the port panel, read as those read it.

use x16port::session::{Config, RomChoice, Session};

use crate::support::{Scratch, repo};

const PROGRAM: &str = r#"
    jmp main
    .include "console.inc"
    .include "spi_flash.inc"
    .include "i2c_eeprom.inc"
    .include "hd44780.inc"
main:
    jsr lcd_init
    ldx #2
    ldy #1
    jsr lcd_move
    lda #'x'
    jsr lcd_write

    jsr eeprom_init
    set_word eeprom_address, $0100
    set_word eeprom_buffer, main
    set_word eeprom_length, 3
    jsr eeprom_write

    jsr flash_init
    jsr flash_write_enable
    lda #FLASH_CHIP_ERASE
    jmp flash_command"#;

#[test]
fn each_part_publishes_its_state() {
    let scratch = Scratch::new();
    scratch.program("state", PROGRAM);
    let lcd = format!("hd44780,columns=8,out={}", scratch.path("lcd.txt").display());
    let replay = format!("replay,file={},map=TX:PA1", repo("roms/examples/replay.vcd").display());
    let config = Config {
        rom: RomChoice::BuiltIn,
        prg: Some(scratch.path("state.prg").to_str().unwrap().parse().unwrap()),
        run: true,
        peripherals: [&lcd, "i2c-eeprom", "spi-flash", &replay].map(|part| part.parse().unwrap()).into(),
        ..Config::default()
    };
    let mut session = Session::new(config).unwrap();
    assert!((1..1000).any(|slice| session.run_until(slice * 10_000).is_some()));

    let expected: [&[(&str, &str)]; 4] = [
        &[
            ("screen", "        \n  x     "),
            ("row2", "  x"),
            ("status", "4-bit, 2 lines, display on, at DDRAM $43"),
        ],
        &[
            ("status", "24LC256 at $50 ready; read 0, writes 1"),
            ("address-counter", "$0103"),
            ("busy", "false"),
        ],
        &[
            ("status", "W25Q16JV chip erase; read 0, programs 0, erases 1"),
            ("status-register", "$03"),
            ("busy", "true"),
        ],
        &[("status", "at 1.2458 ms of 1.2458 ms"), ("ended", "true")],
    ];
    let port = &mut session.machine.io.port;
    port.collect_reports();
    let states: Vec<_> = port.peripherals().map(|part| part.services.state()).collect();
    for (index, pairs) in expected.into_iter().enumerate() {
        for (key, value) in pairs.iter().chain(&[("breaches", "0")]) {
            assert_eq!(states[index][*key], *value, "{key}");
        }
    }
}
