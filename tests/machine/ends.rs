//! The ways in which a run ends, and their statuses.

use crate::support::Scratch;

#[test]
fn stp_and_ffff_are_normal_ends() {
    for end in ["stp", "jmp $FFFF"] {
        Scratch::new()
            .run_bare(&format!("{end}\n poke EXIT, 9"), &[])
            .expect_status(0)
            .expect_stderr_lines(0);
    }
}

#[test]
fn the_exit_register_ends_the_run_at_once() {
    Scratch::new().run_bare("poke EXIT, 42\n show 0", &[]).expect_status(42).expect_stdout("");
}

#[test]
fn max_cycles_ends_a_loop_and_a_sleep_and_says_where() {
    for body in ["bra *", "wai"] {
        Scratch::new()
            .run_bare(body, &["-max-cycles", "100_000"])
            .expect_status(124)
            .expect_in_stderr("$C00");
    }
}

#[test]
fn a_program_loads_where_the_flag_says_and_starts_only_with_run() {
    let scratch = Scratch::new();
    scratch.write("code.prg", [0x00, 0x10, 0x20, 0x03, 0x20, 0xBA, 0xBD, 0x02, 0x01, 0x8D, 0xBC, 0x9F]);
    scratch.run(&["-prg", "code.prg,2000", "-run"]).expect_status(0x20);
    scratch
        .run(&["-prg", "code.prg,2000", "-max-cycles", "100000"])
        .expect_status(124)
        .expect_in_stderr("-run starts it");
}

#[test]
fn a_program_runs_on_a_bare_rom_too() {
    let scratch = Scratch::new();
    scratch.program("seven", "lda #7\n sta $9FBC");
    scratch.run_bare("bra *", &["-prg", "seven.prg", "-run"]).expect_status(7);
}
