//! The examples, and their drivers in each configuration.

use user_port_api::Line;

use crate::lcd::EIGHT_BITS;
use crate::support::{Scratch, example, part_library, repo};
use crate::wave::edges;

const FLASH: &str = "JEDEC ID EF4015\nREAD BACK: HELLO FROM THE FLASH\n";
const EEPROM: &str = "READ BACK: HELLO FROM EEPROM 0\n";
const LCD: &str = "THE LCD SHOWS:\nHello from the\nCommander X16!\n";

/// Each example, its part and what it prints.
const EXAMPLES: [(&str, &str, &str); 6] = [
    ("spi_flash", "spi-flash", FLASH),
    ("spi_flash_shift", "spi-flash", FLASH),
    ("i2c_eeprom", "i2c-eeprom", EEPROM),
    ("hd44780", "hd44780", LCD),
    ("hd44780_8bit", EIGHT_BITS, LCD),
    ("replay", "replay,file=replay.vcd,map=TX:PA1,trigger=PB0", "RECEIVED: HELLO AGAIN\n"),
];

fn scratch_with_recording() -> Scratch {
    let scratch = Scratch::new();
    std::fs::copy(repo("roms/examples/replay.vcd"), scratch.path("replay.vcd")).unwrap();
    scratch
}

#[test]
fn each_runs_with_its_part_bundled_and_as_a_shared_library() {
    for (name, part, printed) in EXAMPLES {
        let part_name = part.split(',').next().unwrap();
        for part in [part, &part.replacen(part_name, &part_library(part_name), 1)] {
            scratch_with_recording().run_example(name, &[part], &[]).expect_clean().expect_stdout(printed);
        }
    }
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn each_runs_under_the_official_rom() {
    let rom = std::env::var("X16_ROM").unwrap();
    for (name, part, printed) in EXAMPLES {
        let prg = example(name);
        let arguments = [
            "-rom",
            &rom,
            "-echo",
            "-prg",
            &prg,
            "-run",
            "-max-cycles",
            "32000000",
            "-user-peripheral",
            part,
        ];
        // BASIC waits at its prompt afterwards, so only the limit ends the run.
        let outcome = scratch_with_recording().run(&arguments).expect_status(124).expect_stderr_lines(1);
        printed.lines().fold(outcome, |outcome, line| outcome.expect_in_stdout(line));
    }
}

#[test]
fn each_fails_without_its_part() {
    for (name, ..) in EXAMPLES {
        Scratch::new().run_example(name, &[], &["-via2"]).expect_status(1).expect_in_stdout("NO ");
    }
}

#[test]
fn the_parts_and_the_uart_fit_together_on_their_default_lines() {
    let parts = ["uart,out=uart.txt", "spi-flash", "i2c-eeprom", "hd44780,out=lcd.txt"];
    let source = r#"
        jmp main
        .include "console.inc"
        .include "uart.inc"
        .include "spi_flash.inc"
        .include "i2c_eeprom.inc"
        .include "hd44780.inc"
    main:
        jsr uart_init
        jsr flash_init
        jsr eeprom_init
        jsr lcd_init
        jsr flash_read_id
        stx byte
        jsr aim
        jsr eeprom_write
        stz byte
        jsr aim
        jsr eeprom_read
        lda byte
        jsr uart_send
        jmp lcd_write
    aim:
        set_word eeprom_buffer, byte
        set_word eeprom_address, 0
        set_word eeprom_length, 1
        lda #'.'
        jmp uart_send
    byte: .byte 0"#;
    let scratch = Scratch::new();
    scratch.run_source(source, &parts, &["-strict"]).expect_status(0);
    assert_eq!((scratch.text("uart.txt"), scratch.text("lcd.txt")), ("..@".into(), "@\n\n".into()));
}

#[test]
fn two_eeproms_share_a_bus() {
    let scratch = Scratch::new();
    let outcome = scratch.run_example(
        "i2c_eeprom",
        &["i2c-eeprom,image=0.bin", "i2c-eeprom,address=6,image=6.bin"],
        &[],
    );
    outcome.expect_clean().expect_stdout(&format!("{EEPROM}READ BACK: HELLO FROM EEPROM 6\n"));
    for chip in [0, 6] {
        assert_eq!(
            &scratch.read(&format!("{chip}.bin"))[0x138..0x14B],
            format!("HELLO FROM EEPROM {chip}").as_bytes()
        );
    }
}

#[test]
fn two_flashes_share_all_but_their_chip_select() {
    let outcome =
        Scratch::new().run_example("spi_flash", &["spi-flash", "spi-flash,cs=PB3,chip=W25Q32JV"], &[]);
    outcome.expect_clean().expect_stdout(FLASH);
}

#[test]
fn the_drivers_follow_their_settings() {
    let configurations = [
        (
            "spi_flash",
            "SPI_CS = PA0; SPI_CLK = PB0; SPI_MOSI = PA7; SPI_MISO = PA3",
            "spi-flash,cs=PA0,clk=PB0,mosi=PA7,miso=PA3",
            "8",
            FLASH,
        ),
        (
            "spi_flash_shift",
            "SPI_MISO = PB7; FLASH_CLOCK = 40000000",
            "spi-flash,miso=PB7,timing=typical",
            "40",
            FLASH,
        ),
        (
            "i2c_eeprom",
            "I2C_SCL = PB7; I2C_SDA = PA0; I2C_HZ = 100000",
            "i2c-eeprom,scl=PB7,sda=PA0",
            "8",
            EEPROM,
        ),
        ("i2c_eeprom", "I2C_CLOCK = 40000000; EEPROM_PAGE = 32", "i2c-eeprom,chip=24LC32A", "40", EEPROM),
        ("i2c_eeprom", "I2C_CLOCK = 1000000", "i2c-eeprom", "1", EEPROM),
        ("hd44780", "LCD_WRITE_ONLY = 1", "hd44780,rw=none,khz=190", "8", LCD),
        ("hd44780_8bit", "LCD_WRITE_ONLY = 1", &format!("{EIGHT_BITS},rw=none,khz=190"), "8", LCD),
        (
            "hd44780",
            "LCD_DATA = PB3; LCD_CLOCK = 40000000",
            "hd44780,d4=PB3,d5=PB4,d6=PB5,d7=PB6,khz=190",
            "40",
            LCD,
        ),
    ];
    for (name, settings, part, mhz, printed) in configurations {
        let source = format!(".include \"via.inc\"\n{}\n.include \"{name}.s\"", settings.replace(';', "\n"));
        Scratch::new().run_source(&source, &[part], &["-mhz", mhz]).expect_clean().expect_stdout(printed);
    }
}

/// More than 256 bytes, over many pages and a carry into the address's next byte.
#[test]
fn a_long_transfer_arrives_whole_and_reads_back() {
    const LENGTH: usize = 700;
    let transfers = [
        ("flash", "spi_flash", "", "spi-flash", 0xFF33),
        ("eeprom", "i2c_eeprom", "", "i2c-eeprom", 0x1234),
        (
            "eeprom",
            "i2c_eeprom",
            "EEPROM_PAGE = 16\nEEPROM_ADDRESS_BYTES = 1",
            "i2c-eeprom,chip=24LC16B",
            0x0434,
        ),
    ];
    for (prefix, driver, settings, part, address) in transfers {
        let source = format!(
            r#"{settings}
            jmp main
            .include "console.inc"
            .include "{driver}.inc"
            .macro transfer call, buffer, address
                set_word {prefix}_buffer, buffer
                set_word {prefix}_address, address
                set_word {prefix}_length, {LENGTH}
                .ifdef flash_address
                    stz flash_address + 2
                .endif
                jsr call
            .endmacro
        main:
            jsr {prefix}_init
            transfer {prefix}_write, data, {address}
            transfer {prefix}_read, $4000, {address}
            transfer {prefix}_write, $4000, 0
            rts
        data: .incbin "data.bin""#
        );
        let (scratch, mut data) = (Scratch::new(), [0; LENGTH]);
        fastrand::Rng::with_seed(6502).fill(&mut data);
        scratch.write("data.bin", data);
        scratch.run_source(&source, &[&format!("{part},image=image.bin")], &[]).expect_clean();
        let image = scratch.read("image.bin");
        assert_eq!([&image[..LENGTH], &image[address..][..LENGTH]], [data; 2], "{part}");
    }
}

#[test]
fn a_reset_in_the_middle_of_a_transfer_is_no_breach() {
    let source = r#"
        jmp main
        .include "spi_flash.inc"
        .include "i2c_eeprom.inc"
        .include "hd44780.inc"
    main:
        jsr flash_init
        jsr eeprom_init
        jsr lcd_init
        lda #FLASH_SECTOR_ERASE
        jsr flash_begin
        jsr eeprom_seek
        i2c_pull I2C_SDA
        lda #LCD_E_MASK
        tsb LCD_E_PORT
        ldx #$42                ; the system controller's reset, by the KERNAL's i2c_write_byte
        ldy #2
        lda #0
        jsr $FEC9
        stp"#;
    let scratch = Scratch::new();
    let outcome = scratch.run_source(source, &["spi-flash", "i2c-eeprom", "hd44780"], &["-vcd", "port.vcd"]);
    assert!(!outcome.stderr.contains("error"), "{}", outcome.stderr);
    let (_, is_let_go) = *edges(&scratch.read("port.vcd"), Line::PB4).last().unwrap();
    assert!(is_let_go, "the machine was not reset");
}
