//! The memory map, the clock and the interrupt wiring.

use crate::support::Scratch;

fn shown(body: &str, arguments: &[&str]) -> String {
    Scratch::new().run_bare(body, arguments).expect_status(0).stdout_text()
}

#[test]
fn ram_banks_are_apart_and_a_missing_one_is_open_bus() {
    let body = "poke 0, 1\n poke $A123, $11\n poke 0, 2\n poke $A123, $22\n show $A123\n poke 0, 1\n show $A123\n show 0";
    assert_eq!(shown(body, &[]), "22 11 01 ");
    assert_eq!(shown(body, &["-ram", "16"]), "A1 11 01 ");
}

#[test]
fn code_runs_across_borders_and_through_a_bank_switch() {
    // INC $00 in bank 1 must be followed by bank 2's RTS, not by bank 1's STP.
    let scratch = Scratch::new();
    let body = "poke 0, 1\n poke $A000, $E6\n stz $A001\n poke $A002, $DB
        poke 0, 2\n poke $A002, $60\n poke 0, 1\n jsr $A000\n show 0
        poke $9EFE, $E8\n poke $9EFF, $60\n ldx #6\n jsr $9EFE\n txa\n jsr show_a";
    scratch.run_bare(body, &[]).expect_status(0).expect_stdout("02 07 ");
}

#[test]
fn a_vector_comes_from_rom_bank_0_and_the_register_keeps_the_old_bank() {
    let scratch = Scratch::new();
    scratch.bare_rom("bank0.bin", "poke 1, 1\n stp\n irq: show 1\n jmp done");
    scratch.write("rom.bin", [scratch.read("bank0.bin"), vec![0; 100]].concat());
    scratch.run(&["-rom", "rom.bin", "-max-cycles", "1000"]).expect_status(0).expect_stdout("01 ");
}

#[test]
fn a_rom_smaller_than_a_bank_ends_with_the_vectors() {
    let scratch = Scratch::new();
    scratch.write("tiny.bin", [0xA9, 9, 0x8D, 0xBC, 0x9F, 0, 0, 0xF5, 0xFF, 0, 0]);
    scratch.run(&["-rom", "tiny.bin", "-max-cycles", "100"]).expect_status(9);
}

#[test]
fn slow_io_takes_three_more_cycles() {
    let timed = |address| shown(&format!("sta COUNTER\n bit ${address}\n show COUNTER"), &[]);
    // The BIT's four cycles, and the seven of the read that latches the counter.
    assert_eq!(["9F00", "9F3F", "9F60", "9F9F"].map(timed), ["0B "; 4]);
    assert_eq!(["9F40", "9F5F", "9FA0", "9FFF"].map(timed), ["0E "; 4]);
}

#[test]
fn the_emulator_registers_answer_as_x16emus_do() {
    assert_eq!(
        shown("show $9FBE\n show $9FBF\n poke $9FB9, $AB\n poke STDOUT, $A4", &[]),
        "31 36 User debug 1: $ab\n€"
    );
}

#[test]
fn power_on_ram_is_the_same_noise_each_time_or_zeros() {
    let body = "show $1000\n show $1001\n show $A000";
    assert_eq!(shown(body, &[]), shown(body, &[]));
    assert_ne!(shown(body, &[]), "00 00 00 ");
    assert_eq!(shown(body, &["-zeroram"]), "00 00 00 ");
}

#[test]
fn via2_is_there_only_when_fitted() {
    let scratch = Scratch::new();
    scratch.run_bare("poke DDRA, $5A\n show DDRA", &[]).expect_stdout("5A ");
    scratch.run(&["-rom", "bare.bin"]).expect_stdout("9F ");
}

#[test]
fn a_timer_interrupts_after_the_instruction_that_samples_it() {
    // T1C-H is written in cycle t, and the flag shows in t+2+N. The kth INX samples in t+2k-1.
    let increments = |latch: u8| {
        let start = format!("poke IER, $C0\n ldx #0\n cli\n poke T1CL, {latch}\n stz T1CH");
        shown(&format!("{start}\n .res 20, $E8\n irq: txa\n jsr show_a"), &[])
    };
    assert_eq!([6, 7, 8, 9].map(increments), ["05 ", "05 ", "06 ", "06 "]);
}

#[test]
fn wai_sleeps_until_the_timer_even_with_interrupts_masked() {
    assert_eq!(shown("poke IER, $C0\n poke T1CL, 200\n stz T1CH\n wai\n show T1CL", &[]), "C4 ");
}

#[test]
fn the_jumper_moves_via2_to_nmi() {
    let body = "poke IER, $C0\n poke T1CL, 9\n stz T1CH\n pause 20\n jmp done\n nmi: show IFR\n rti";
    assert_eq!(shown(body, &[]), "");
    assert_eq!(shown(body, &["-via2-nmi"]), "C0 ");
}
