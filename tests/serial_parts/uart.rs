//! The `uart` part as users meet it: the demo, its formats, and how its far end behaves.

use crate::support::{Scratch, example, part_library};
use crate::{GREETING, PRELUDE, greeted, random_bytes, random_echoable};

#[test]
fn the_demo_answers_from_a_real_shared_library() {
    let mut machine =
        Scratch::new().start(&["-user-peripheral", &part_library("uart"), "-prg", &example("echo"), "-run"]);
    machine.await_stdout(GREETING);
    machine.send("one\r").await_stdout("one\r\n");
    machine
        .send("two\nthree\r\n\x04")
        .finish()
        .expect_status(0)
        .expect_stdout(&format!("{GREETING}one\r\ntwo\r\nthree\r\n"))
        .expect_in_stderr("made 115942 Bd, 0.6% fast for 115200 Bd; its worst edge came 0.06 of a bit early")
        .expect_stderr_lines(1);
}

#[test]
fn sigrok_reads_the_demo_both_ways() {
    let scratch = Scratch::new();
    scratch.write("hello.txt", "hello, world\n\x04");
    let part = "uart,baud=115200,rxd=PA0,txd=PA1,in=hello.txt";
    scratch.run_part(part, &example("echo"), &["-vcd", "port.vcd"]).expect_status(0);
    assert_eq!(scratch.sigrok_uart("PA0", "baudrate=115200"), greeted(b"hello, world\r\n"));
    assert!(scratch.sigrok_uart("PA1", "baudrate=115200").starts_with(b"hello, world\n"));
}

#[test]
fn sigrok_reads_each_format_that_the_uart_sends() {
    let scratch = Scratch::new();
    scratch.uart_program("", "bra *");
    for (ours, theirs, bits) in [
        ("data-bits=5,stop-bits=2", "data_bits=5", 5),
        ("data-bits=6,parity=mark", "data_bits=6:parity=one", 6),
        ("data-bits=7,parity=even", "data_bits=7:parity=even", 7),
        ("parity=odd", "parity=odd", 8),
        ("parity=space", "parity=zero", 8),
    ] {
        let bytes: Vec<u8> = random_bytes(bits, 40).iter().map(|byte| byte >> (8 - bits)).collect();
        scratch.write("in.bin", &bytes);
        let part = format!("uart,baud=38400,{ours},pace=line,in=in.bin,eof=stop");
        scratch.run_part(&part, "test.prg", &["-vcd", "port.vcd"]).expect_status(0);
        assert_eq!(scratch.sigrok_uart("PA1", &format!("baudrate=38400:{theirs}")), bytes, "{ours}");
    }
}

#[test]
fn a_typist_loses_nothing_to_the_half_duplex_echo_and_the_line_rate_does() {
    let (scratch, text) = (Scratch::new(), random_echoable(1, 3000));
    scratch.write("in.bin", &text);
    let typed = scratch.run_part("uart,in=in.bin,eof=ctrl-d", &example("echo"), &[]).expect_status(0);
    assert_eq!(typed.stdout, greeted(&text));

    let piped = scratch.start_part("uart,eof=ctrl-d", &example("echo"), &[]).send(&text).finish();
    assert_eq!(piped.expect_status(0).stdout, greeted(&text));

    let rushed = scratch.run_part("uart,in=in.bin,eof=stop,pace=line", &example("echo"), &[]);
    assert!(rushed.stdout.len() < greeted(&text).len() * 2 / 3);
}

#[test]
fn the_end_of_input_does_what_eof_says() {
    let scratch = Scratch::new();
    for (eof, status) in [("none", 124), ("ctrl-d", 0), ("stop", 0)] {
        let part = format!("uart,eof={eof}");
        let mut machine = scratch.start_part(&part, &example("echo"), &["-max-cycles", "80_000_000"]);
        machine.finish().expect_status(status).expect_stdout(GREETING);
    }
}

/// Shares nothing with uart.inc: 9600 Bd on port B with counted loops, and no output unless `setup` makes one.
fn plain_program(setup: &str, with_each_byte: &str) -> String {
    format!(
        "{PRELUDE}
            sei
            {setup}
        next:
            bit VIA2_ORB
            bmi next
            ldy #82
            jsr wait
            ldx #8
        :   jsr wait_bit
            lda VIA2_ORB
            asl
            ror $70
            dex
            bne :-
            jsr wait_bit
            lda $70
            {with_each_byte}
            bra next
        send:
            ldx #10
            clc
        :   pha
            lda #0
            rol
            sta VIA2_ORB
            jsr wait_bit
            pla
            sec
            ror
            dex
            bne :-
            rts
        wait_bit:
            ldy #160
        wait:
            dey
            bne wait
            rts"
    )
}

#[test]
fn a_program_that_only_receives_is_served() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "only listening");
    scratch.program("test", &plain_program("", "sta STDOUT"));
    let part = "uart,baud=9600,rxd=PB0,txd=PB7,in=in.txt,eof=stop";
    scratch.run_part(part, "test.prg", &[]).expect_status(0).expect_stdout("only listening");
}

#[test]
fn a_plain_loop_that_sets_its_direction_first_is_warned_and_passes() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "another driver");
    for pause in ["", ".repeat 20\n jsr wait_bit\n .endrepeat"] {
        let setup = format!("lda #1\n sta VIA2_DDRB\n {pause}\n sta VIA2_ORB");
        scratch.program("test", &plain_program(&setup, "jsr send"));
        scratch
            .run_part("uart,baud=9600,rxd=PB0,txd=PB7,in=in.txt,eof=stop", "test.prg", &["-strict"])
            .expect_status(0)
            .expect_stdout("another driver")
            .expect_in_stderr("set the output bit before the direction");
    }
}

#[test]
fn start_holds_the_input_for_a_program_that_is_slow_to_listen() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "*");
    let dawdle = "ldx #200\n: uart_delay 8000\n dex\n bne :-";
    scratch.uart_program("", &format!("{dawdle}\n jsr uart_try_receive\n bcs :+\n sta STDOUT\n:"));
    scratch.run_part("uart,in=in.txt", "test.prg", &[]).expect_status(0).expect_stdout("");
    scratch.run_part("uart,in=in.txt,start=250", "test.prg", &[]).expect_status(0).expect_stdout("*");
}

#[test]
fn duplex_keeps_both_lines_busy() {
    let (scratch, bytes) = (Scratch::new(), random_bytes(2, 5000));
    scratch.write("in.bin", &bytes);
    let expected = [b"U", &bytes[..bytes.len() - 1]].concat();
    // 5,000 characters take 3.47 million cycles at the line rate, and the start and the stop 0.97 million.
    let limit = ["-max-cycles", "4_500_000"];
    let mut machine = scratch.start_part("uart,pace=line,in=in.bin,eof=stop", &example("duplex"), &limit);
    assert_eq!(machine.finish().expect_status(0).stdout, expected);

    scratch.program("test", "COUNT = 300\n.include \"duplex.s\"");
    let counted = scratch.run_part("uart,pace=line,in=in.bin", "test.prg", &[]).expect_status(0);
    assert_eq!(counted.stdout, expected[..300]);
}

#[test]
#[cfg_attr(not(official_rom), ignore = "set X16_ROM")]
fn the_examples_run_under_the_official_rom() {
    let (scratch, rom) = (Scratch::new(), std::env::var("X16_ROM").unwrap());
    scratch.write("in.txt", "hello");
    for (part, name, answer) in [
        ("uart", "echo", "ends.\r\nhello"),
        ("ft232r,flow=rts-cts,cts=PA2,rts=PA3", "echo_rts_cts", "ends.\r\nhello"),
        ("uart,pace=line", "duplex", "Uhell"),
        ("ft245r", "ft245r_upper", "HELLO"),
    ] {
        let part = format!("{part},in=in.txt,eof=stop");
        scratch.run_part(&part, &example(name), &["-rom", &rom]).expect_status(0).expect_in_stdout(answer);
    }
}
