//! `cleanup` comes exactly once on every way out.

use crate::support::{Running, X16PORT};
use crate::{calls, with_logger};

const CHATTER: &str = "again: poke STDOUT, 'x'\n poke STDOUT, 10\n bra again";

#[test]
fn ends_that_the_machine_makes() {
    let scratch = with_logger(&[]);
    for (body, status) in [("stp", 0), ("jmp $FFFF", 0), ("poke EXIT, 3", 3), ("bra *", 124)] {
        let outcome = scratch.run_bare(body, &["-user-peripheral", "logger.so", "-max-cycles", "1000"]);
        assert_eq!(calls(&outcome.expect_status(status)), ["init 1", "cleanup 1"]);
    }
}

#[test]
fn another_peripherals_failure_under_strict() {
    let outcome = with_logger(&[])
        .run_bare("", &["-strict", "-user-peripheral", "logger.so", "-user-peripheral", "absent.so"]);
    assert_eq!(calls(&outcome.expect_status(1)), ["init 1", "cleanup 1"]);
}

#[test]
fn signals() {
    let scratch = with_logger(&[]);
    scratch.bare_rom("rom.bin", "bra *");
    for (signal, status) in [("HUP", 129), ("INT", 130), ("ALRM", 142), ("TERM", 143), ("XCPU", 152)] {
        let mut running = scratch.start(&["-rom", "rom.bin", "-user-peripheral", "logger.so"]);
        running.await_stderr("@init");
        running.signal(signal);
        let outcome = running.finish().expect_status(status).expect_stderr_lines(3);
        assert_eq!(calls(&outcome), ["init 1", "cleanup 1"]);
    }
}

#[test]
fn a_closed_stdout() {
    let scratch = with_logger(&[]);
    scratch.bare_rom("rom.bin", CHATTER);
    let pipeline = ["-c", "\"$0\" -headless -rom rom.bin -user-peripheral logger.so | head -n 1", X16PORT];
    let outcome = Running::start(scratch.command("sh").args(pipeline))
        .finish()
        .expect_stdout("x\n")
        .expect_stderr_lines(3);
    assert_eq!(calls(&outcome), ["init 1", "cleanup 1"]);
}
