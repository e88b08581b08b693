//! The bit-banged driver, uart.inc, at each rate and clock, and on other lines.

use crate::support::Scratch;
use crate::{greeted, random_bytes, random_echoable};

const STANDARD_RATES: [u32; 12] =
    [300, 600, 1200, 2400, 4800, 9600, 14_400, 19_200, 28_800, 38_400, 57_600, 115_200];

#[test]
fn it_works_both_ways_at_each_standard_rate() {
    let scratch = Scratch::new();
    for baud in STANDARD_RATES {
        let text = random_echoable(baud.into(), 24);
        scratch.write("in.bin", &text);
        scratch.echo_program(&format!("UART_BAUD = {baud}"));
        let part = format!("uart,baud={baud},tolerance=0.7,in=in.bin,eof=ctrl-d");
        assert_eq!(
            scratch.run_part(&part, "test.prg", &[]).expect_status(0).stdout,
            greeted(&text),
            "{baud}"
        );
    }
}

#[test]
fn it_works_at_other_clocks_and_on_other_lines() {
    let (scratch, text) = (Scratch::new(), random_echoable(1, 50));
    scratch.write("in.bin", &text);
    for (mhz, baud, tx, rx) in
        [(2, 57_600, "PB7", "PA7"), (4, 115_200, "PA5", "PB0"), (8, 230_400, "PB3", "PB4")]
    {
        scratch.echo_program(&format!(
            "UART_CLOCK = {mhz}000000\nUART_BAUD = {baud}\nUART_TX = {tx}\nUART_RX = {rx}\nUART_STOP_BITS = 2"
        ));
        let part = format!("uart,baud={baud},rxd={tx},txd={rx},stop-bits=2,in=in.bin,eof=ctrl-d");
        let outcome = scratch.run_part(&part, "test.prg", &["-mhz", &mhz.to_string()]).expect_status(0);
        assert_eq!(outcome.stdout, greeted(&text), "{mhz} MHz");
    }
}

#[test]
fn it_receives_at_the_line_rate_from_a_far_end_that_is_3_percent_off() {
    let (scratch, bytes) = (Scratch::new(), random_bytes(2, 256));
    scratch.write("in.bin", &bytes);
    for call in ["jsr uart_receive", "jsr uart_try_receive"] {
        let keep = format!("stz $70\n: {call}\n ldx $70\n sta $4000,x\n inc $70\n bne :-");
        let send_back = "ldx #0\n: lda $4000,x\n jsr uart_send\n inx\n bne :-";
        scratch.uart_program("", &format!("{keep}\n{send_back}"));
        for baud in [111_744, 115_200, 118_656] {
            let part = format!("uart,baud={baud},pace=line,in=in.bin");
            let outcome = scratch.run_part(&part, "test.prg", &[]).expect_status(0);
            assert_eq!(outcome.stdout, bytes, "{call} at {baud}");
        }
    }
}

#[test]
fn its_timing_is_the_same_wherever_it_lies() {
    let scratch = Scratch::new();
    for padding in (0..256).step_by(16) {
        scratch.echo_program(&format!("jmp main\n.res {padding}"));
        scratch
            .run_part("uart,eof=ctrl-d", "test.prg", &[])
            .expect_status(0)
            .expect_in_stderr("made 115942 Bd");
    }
}

#[test]
fn a_timed_receive_gives_up_after_its_timeout() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "*");
    scratch.uart_program("UART_TIMEOUT_MS = 300", "jsr uart_try_receive\n lda #0\n rol\n sta EXIT_STATUS");
    scratch.run_part("uart,in=in.txt,start=295", "test.prg", &[]).expect_status(0);
    scratch.run_part("uart,in=in.txt,start=305", "test.prg", &[]).expect_status(1);
}
