//! A run that leaves out a part of its bench fails, even with the right status.

use super::{bench, workshop};

#[test]
fn a_stimulus_after_the_end_fails() {
    let scratch = workshop();
    for action in ["press = 'nmi'", "drive = 'PB0', level = 'low'", "send = 'a'", "type = 'a'"] {
        let body = format!(
            "prg = 'return.prg'\nperipheral = [{{ use = 'uart' }}]\nstimulus = [{{ at = '1s', {action} }}]"
        );
        bench(&scratch, &body, &[])
            .expect_status(1)
            .expect_in_stdout("t.bench.toml:4:13: the stimulus\n          expected: to happen at 1s\n");
    }
    let outlasting =
        "prg = 'return.prg'\nstimulus = [{ at = 0, pulse = 'PB0', level = 'low', width = '1s' }]";
    bench(&scratch, outlasting, &[]).expect_status(0);
}

#[test]
fn a_program_that_never_starts_fails() {
    let body = "prg = 'echo.prg'\nmax-cycles = 20\nexpect = { exit = 124, cycles-at-most = 1 }";
    bench(&workshop(), body, &[]).expect_status(1).expect_in_stdout("before its first instruction");
}

#[test]
fn a_missing_peripheral_is_not_taken_for_a_failed_verdict() {
    let scratch = workshop();
    let body = "prg = 'return.prg'\nperipheral = [{ use = './missing.so' }]\nexpect.exit = 1\n";
    bench(&scratch, body, &[]).expect_status(1).expect_in_stdout("./missing.so did not load");
    let meant = format!("{body}expect.log-contains = 'missing.so'\n");
    bench(&scratch, &meant, &[]).expect_status(0);
    bench(&scratch, &format!("{meant}expect.peripheral.mine.state.count = 1"), &[])
        .expect_status(1)
        .expect_in_stdout("none that loaded");
}
