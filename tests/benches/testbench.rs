//! x16emu's testbench protocol.

use super::support::{Outcome, Scratch};
use super::workshop;

/// Sends each command, and expects its reply.
#[track_caller]
fn converse(scratch: &Scratch, flags: &[&str], dialogue: &[(&str, &str)]) -> Outcome {
    let commands: String = dialogue.iter().map(|(command, _)| format!("{command}\n")).collect();
    let replies: String = dialogue.iter().map(|(_, reply)| format!("{reply}\n")).collect();
    let outcome = scratch.start(&[&["-testbench"], flags].concat()).send(commands).finish();
    outcome.expect_status(0).expect_stdout(&format!("Testbench mode...\nRDY\n{replies}Exit testbench.\n"))
}

const EVERY_COMMAND: &[(&str, &str)] = &[
    ("RQM 0000", "1"),
    ("RAM 0A", "RDY"),
    ("FLM A000 A001 7e", "RDY"),
    ("RAM 0B\r", "RDY"),
    ("STM A001 05", "RDY"),
    ("RAM 0A", "RDY"),
    ("RQM A001", "7e"),
    ("ROM 04", "RDY"),
    ("RQM 0001", "4"),
    ("SST 00", "RDY"),
    ("RST", "0"),
    ("SST FF", "RDY"),
    ("RST", "ff"),
    // INX, INY, STP, ADC #$80, RTS
    ("STM 6000 E8", "RDY"),
    ("STM 6001 C8", "RDY"),
    ("STM 6002 DB", "RDY"),
    ("STM 6003 69", "RDY"),
    ("STM 6004 80", "RDY"),
    ("STM 6005 60", "RDY"),
    ("SST 01", "RDY"),
    ("STA 80", "RDY"),
    ("STX 10", "RDY"),
    ("STY FF", "RDY"),
    ("SSP 80", "RDY"),
    ("RUN 6000", "STP\nRDY"),
    ("RQA", "1"),
    ("RQX", "11"),
    ("RQY", "0"),
    ("RST", "71"),
    ("RSP", "80"),
];

#[test]
fn every_command_works_on_the_built_in_rom() {
    converse(&Scratch::new(), &[], EVERY_COMMAND).expect_stderr_lines(0);
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn every_command_works_on_the_official_rom() {
    let rom = std::fs::canonicalize(std::env::var("X16_ROM").unwrap()).unwrap();
    converse(&Scratch::new(), &["-rom", rom.to_str().unwrap()], EVERY_COMMAND);
}

#[test]
fn a_bad_line_is_refused_and_the_next_is_obeyed() {
    let endless = format!("STA 01{}", " ".repeat(1 << 20));
    let dialogue = [
        ("", "ERR Unknown command"),
        ("NOP", "ERR Unknown command"),
        ("STM 600 01", "ERR Invalid command"),
        (&endless, "ERR Invalid command"),
        ("RQA", "0"),
    ];
    converse(&Scratch::new(), &[], &dialogue).expect_in_stderr("expected STM aaaa vv");
}

#[test]
fn what_the_machine_prints_cannot_be_taken_for_a_reply() {
    let scratch = Scratch::new();
    scratch.program("say", "sei\njsr uart_init\n.repeat 3, i\nlda #.strat(\"ERR\", i) & $7F\njsr uart_send\n.endrep\nlda #$FF\njsr uart_send\njsr uart_send\nrts\n.include \"uart.inc\"");
    let flags = ["-prg", "say.prg", "-user-peripheral", "uart"];
    let mut testbench = scratch.start(&[&["-testbench"], &flags[..]].concat());
    testbench.send("RUN 080D\nRQM 9F13\n").await_stdout("RDY\n1\n");
    let outcome = testbench.finish().expect_status(0).expect_in_stdout("RDY\n ERR\u{FFFD}");
    assert!(String::from_utf8(outcome.stdout).unwrap().contains("\u{FFFD}\nRDY\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn what_a_library_prints_does_not_run_into_a_reply() {
    let source = r#"#include <stdio.h>
        #include "user_pins.h"
        static void on_write(user_pin_t pins, void *userdata) { printf(pins ? "RDY?" : "low"); if (pins) fflush(stdout); }
        int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
            *port = (user_port_t){.api_version = 1, .connected_pins = PA0_PIN, .write = on_write};
            return 0;
        }"#;
    let scratch = Scratch::new();
    scratch.c_library("libtalk.so", source, &[]);
    let dialogue = [("STM 9F13 01", "low\nRDY"), ("STM 9F11 01", " RDY?\nRDY"), ("RQA", "0")];
    converse(&scratch, &["-user-peripheral", "./libtalk.so"], &dialogue);

    let source =
        source.replace("fflush(stdout)", "exit(3)").replace("<stdio.h>", "<stdio.h>\n#include <stdlib.h>");
    scratch.c_library("libquit.so", &source, &[]);
    let mut testbench = scratch.start(&["-testbench", "-user-peripheral", "./libquit.so"]);
    let outcome = testbench.send("STM 9F13 01\nSTM 9F11 01\n").finish();
    outcome.expect_status(3).expect_stdout("Testbench mode...\nRDY\nlow\nRDY\n RDY?");
}

#[test]
fn an_output_file_is_written_by_the_time_of_the_reply() {
    let scratch = Scratch::new();
    scratch.program(
        "say",
        "sei\njsr uart_init\nlda #$31\njsr uart_send\nldx #40\n: dex\nbne :-\nrts\n.include \"uart.inc\"",
    );
    let mut testbench =
        scratch.start(&["-testbench", "-prg", "say.prg", "-user-peripheral", "uart,out=sent"]);
    testbench.send("RUN 080D\n").await_stdout("RDY\nRDY\n");
    assert_eq!(scratch.text("sent"), "1");
}

#[test]
fn run_starts_the_program_before_the_first_command() {
    let scratch = workshop();
    scratch.program("set", "lda #$42\nsta $0400\nrts");
    converse(&scratch, &["-prg", "set.prg", "-run"], &[("RQM 0400", "42")]);
}

#[test]
fn a_run_that_ends_says_so_and_a_signal_ends_the_wait() {
    let scratch = Scratch::new();
    let looping = scratch
        .start(&["-testbench", "-max-cycles", "100000"])
        .send("STM 6000 80\nSTM 6001 FE\nRUN 6000\n")
        .finish();
    looping.expect_status(124).expect_in_stdout("RDY\nERR The run has ended with status 124\n");

    let mut waiting = scratch.start(&["-testbench"]);
    waiting.await_stdout("RDY\n");
    waiting.signal("TERM");
    waiting.await_stdout("Exit testbench.");
    waiting.finish().expect_status(143);
}
