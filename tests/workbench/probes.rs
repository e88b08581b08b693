//! `-vcd`, `-trace-port` and `-labels`.

use crate::support::{Scratch, example};
use crate::with_gate;

#[test]
fn the_waveform_has_each_edge_at_its_nanosecond() {
    let scratch = with_gate(&[]);
    let body = "poke DDRA, 1\n poke IER, $82\n pause 2\n stz DDRA";
    scratch
        .run_bare(body, &["-user-peripheral", "gate.so,y=CA1,delay=2007", "-vcd", "port.vcd"])
        .expect_status(0);
    let vcd = scratch.text("port.vcd");
    for declaration in
        ["$timescale 1ns", "$var wire 1 a PA0", "$var wire 1 p PB7", "$var wire 1 q CA1", "$var wire 1 r IRQ"]
    {
        assert!(vcd.contains(declaration), "{vcd}");
    }
    assert!(vcd.ends_with("1r\n#2000\n0a\n#4007\n0q\n0r\n#4625\n1a\n#5625\n"), "{vcd}");
}

#[test]
fn a_wake_just_before_a_time_out_does_not_bring_irq_forward() {
    // PA0 falls in cycle 28, and timer 1 runs out in cycle 44, which is 2,000 ns later.
    let body = "poke IER, $C0\n poke T1CL, 10\n poke DDRA, 1\n stz T1CH\n pause 10";
    let scratch = with_gate(&[]);
    scratch.run_bare(body, &["-user-peripheral", "gate.so,delay=1990", "-vcd", "port.vcd"]).expect_status(0);
    let vcd = scratch.text("port.vcd");
    assert!(vcd.contains("#5490\n0b\n#5500\n0r\n"), "{vcd}");
}

#[test]
fn sigrok_and_gtkwave_read_the_demos_waveform() {
    let scratch = Scratch::new();
    let demo = ["-user-peripheral", "uart,eof=ctrl-d", "-prg", &example("echo"), "-run", "-vcd", "port.vcd"];
    let said = scratch.run(&demo).expect_status(0).stdout;
    let decoder =
        ["-i", "port.vcd", "-I", "vcd:downsample=100", "-P", "uart:rx=PA0:baudrate=115200", "-B", "uart=rx"];
    assert_eq!(scratch.tool("sigrok-cli", &decoder).as_bytes(), said);
    // GTKWave's own converters, there and back.
    scratch.tool("vcd2fst", &["port.vcd", "port.fst"]);
    let times =
        |vcd: &str| vcd.lines().filter(|line| line.starts_with('#')).map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(times(&scratch.tool("fst2vcd", &["port.fst"])), times(&scratch.text("port.vcd")));
}

#[test]
#[cfg(unix)]
fn the_waveform_is_whole_after_ctrl_c() {
    let scratch = Scratch::new();
    scratch.bare_rom("rom.bin", "poke DDRA, 1\n poke STDOUT, 10\n bra *");
    let mut running = scratch.start(&["-rom", "rom.bin", "-vcd", "port.vcd"]);
    running.await_stdout("\n");
    running.signal("INT");
    running.finish().expect_status(130);
    let vcd = scratch.text("port.vcd");
    assert!(vcd.contains("#2000\n0a\n#") && vcd.ends_with('\n'), "{vcd}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for body in ["", "poke DDRA, 1\n again: inc ORA_\n bra again"] {
        let outcome = Scratch::new().run_bare(body, &["-vcd", "/dev/full"]).expect_status(1);
        outcome.expect_stderr_lines(1).expect_in_stderr("No space left");
    }
}

#[test]
fn the_trace_and_the_warnings_name_places() {
    let scratch = with_gate(&[]);
    scratch.program("driver", "main: jsr putc\n rts\n putc: lda #2\n @here: sta $9F13\n lda $9F11\n rts");
    let labels = scratch.text("driver.lbl").replace('\n', " \r\n");
    scratch.write(
        "utf16.lbl",
        "\u{feff}".encode_utf16().chain(labels.encode_utf16()).flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for labels in ["driver.lbl", "utf16.lbl"] {
        let outcome = scratch.run(&[
            "-user-peripheral",
            "gate.so",
            "-prg",
            "driver.prg",
            "-run",
            "-trace-port",
            "-labels",
            labels,
        ]);
        let words: Vec<_> = outcome
            .stderr
            .lines()
            .filter_map(|line| line.split_once('$'))
            .map(|(_, rest)| rest.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        assert_eq!(
            words,
            [
                "0813 putc+2 write DDRA = $02",
                "0813 putc+2 PA1 falls",
                "0813 putc+2)",
                "0816 putc+5 read ORA = $FD"
            ]
        );
    }
}
