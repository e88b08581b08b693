//! Flow control of each kind, in both directions.

use crate::support::{Running, Scratch, example};
use crate::{greeted, random_echoable};

const HANDSHAKES: [&str; 3] =
    ["uart,cts=PA2,rts=PA3", "ft232r,flow=rts-cts,cts=PA2,rts=PA3", "ft232r,flow=dtr-dsr,dsr=PA2,dtr=PA3"];

/// More than the host and a pty hold for an absent reader.
pub const FLOOD_BYTES: usize = 3 << 16;

/// Assembly that counts from 0 up, through `send`, for [`FLOOD_BYTES`].
pub fn flood(send: &str) -> String {
    format!(
        "ldx #0\n ldy #0\n lda #3\n sta $70\nflood: {send}\n inx\n bne flood\n iny\n bne flood\n dec $70\n bne flood"
    )
}

/// Comes to the pty only once the program has said that it is held up, and must then get the whole flood.
pub fn read_flood_late(scratch: &Scratch, mut machine: Running) {
    machine.await_stdout("!");
    let count = FLOOD_BYTES.to_string();
    let read = Running::start(scratch.command("head").args(["-c", &count, "port"])).finish().stdout;
    machine.finish().expect_status(0);
    assert!(read.iter().copied().eq((0..FLOOD_BYTES).map(|index| index as u8)), "{} bytes", read.len());
}

#[test]
fn a_handshake_lets_the_half_duplex_echo_take_the_line_rate() {
    let (scratch, text) = (Scratch::new(), random_echoable(1, 2000));
    scratch.write("in.bin", &text);
    for part in HANDSHAKES {
        let part = format!("{part},in=in.bin,eof=ctrl-d");
        // A typist would take over 16 million cycles.
        let mut machine = scratch.start_part(&part, &example("echo_rts_cts"), &["-max-cycles", "5_000_000"]);
        assert_eq!(machine.finish().expect_status(0).stdout, greeted(&text), "{part}");
    }
}

#[test]
fn the_ft232r_sends_a_few_more_after_cts_and_the_uart_none() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "abcdefgh");
    scratch.uart_program(
        "UART_TIMEOUT_MS = 50",
        "   lda #1 << PA2
            tsb VIA2_DDRA
            trb VIA2_ORA
            jsr uart_receive
            sta STDOUT
            lda #1 << PA2
            tsb VIA2_ORA
        :   jsr uart_try_receive
            bcs :+
            sta STDOUT
            bra :-
        :",
    );
    for (part, received) in [
        ("uart,cts=PA2", "a"),
        ("ft232r,flow=rts-cts,cts=PA2", "abcd"),
        ("ft232r,flow=dtr-dsr,dsr=PA2,lag=1", "ab"),
        ("ft232r,flow=none,cts=PA2,pace=line", "abcdefgh"),
    ] {
        scratch
            .run_part(&format!("{part},in=in.txt"), "test.prg", &[])
            .expect_status(0)
            .expect_stdout(received);
    }
}

#[test]
fn xoff_stops_the_ft232r_and_xon_starts_it() {
    let scratch = Scratch::new();
    scratch.write("in.txt", "abc");
    let listen = ": jsr uart_try_receive\n bcs :+\n sta STDOUT\n bra :-\n: lda #'.'\n sta STDOUT";
    let body = format!("lda #$13\n jsr uart_send\n{listen}\n lda #$11\n jsr uart_send\n{listen}");
    scratch.uart_program("UART_TIMEOUT_MS = 200", &body);
    for (flow, heard, passed_on) in [("xon-xoff", ".abc.", ""), ("none", "abc..", "\x13\x11")] {
        let part = format!("ft232r,flow={flow},pace=typist,in=in.txt,out=out.txt");
        scratch.run_part(&part, "test.prg", &[]).expect_status(0).expect_stdout(heard);
        assert_eq!(scratch.text("out.txt"), passed_on);
    }
}

#[test]
fn a_handshake_holds_the_program_until_a_reader_comes() {
    for part in HANDSHAKES {
        let scratch = Scratch::new();
        let send = "lda #1 << PA3\n bit VIA2_ORA\n beq :+\n lda #'!'\n sta STDOUT\n: txa\n jsr uart_send";
        scratch.uart_program("UART_CTS = PA3", &flood(send));
        read_flood_late(&scratch, scratch.start_on_pty(part, "test.prg", &["-warp"]));
    }
}

#[test]
fn a_full_ft232r_sends_xoff_and_later_xon() {
    let scratch = Scratch::new();
    // Timer 2 counts the falls on txd, of which XOFF and XON each have three.
    scratch.uart_program(
        "UART_RX = PB6",
        "   lda #VIA_ACR_T2_PULSES
            sta VIA2_ACR
            lda #$FF
            sta VIA2_T2CL
            sta VIA2_T2CH
        :   jsr uart_send
            cmp VIA2_T2CL
            beq :-
            lda #'!'
            sta STDOUT
            lda #$FF - 6
        :   cmp VIA2_T2CL
            bcc :-
            uart_delay 500",
    );
    let mut machine =
        scratch.start_on_pty("ft232r,flow=xon-xoff,txd=PB6", "test.prg", &["-warp", "-vcd", "port.vcd"]);
    machine.await_stdout("!");
    let _reader = Running::start(scratch.command("cat").arg("port"));
    machine.finish().expect_status(0);
    assert_eq!(scratch.sigrok_uart("PB6", "baudrate=115200"), [0x13, 0x11]);
}

#[test]
fn a_program_that_ignores_flow_control_overruns() {
    for (part, bytes) in [("uart", 16), ("ft232r", 256)] {
        let scratch = Scratch::new();
        scratch.uart_program("", &flood("txa\n jsr uart_send"));
        let mut machine = scratch.start_on_pty(part, "test.prg", &["-warp"]);
        machine.await_stderr(&format!("the {bytes}-byte buffer is full"));
        let _reader = Running::start(scratch.command("cat").arg("port"));
        machine
            .finish()
            .expect_status(1)
            .expect_in_stderr("overrun")
            .expect_in_stderr("the far end never got");
    }
}
