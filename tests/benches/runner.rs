//! Finding, ordering, isolating and reporting.

use super::support::{Scratch, wait_until};
use super::{bench, workshop};

const PASSES: &str = "format = 1\nprg = '../return.prg'\n";

/// A version 1 library whose `step` runs `body`.
fn library(scratch: &Scratch, name: &str, body: &str) {
    let source = format!(
        "#define _POSIX_C_SOURCE 200809L
        #include <stdio.h>
        #include <stdlib.h>
        #include <unistd.h>
        #include <user_pins.h>
        static user_pin_t step(double nanos, void *self) {{ static int calls; if (++calls == 100) {{ {body} }} return 0; }}
        int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {{
            port->api_version = 1;
            port->connected_pins = PA0_PIN;
            port->step = step;
            return 0;
        }}"
    );
    scratch.c_library(&format!("{name}.so"), &source, &[]);
}

#[test]
fn benches_are_found_filtered_and_shown_in_order() {
    let scratch = workshop();
    for name in ["b/z.bench.toml", "b/A.BENCH.TOML", "a/y.bench.toml", ".hidden/x.bench.toml", "a/other.toml"]
    {
        scratch.write(name, PASSES);
    }
    scratch.run(&["-bench", "."]).expect_status(0).expect_stderr_lines(0).expect_stdout(
        "ok      ./a/y.bench.toml\nok      ./b/A.BENCH.TOML\nok      ./b/z.bench.toml\n\n3 benches: 3 passed, 0 failed\n",
    );
    scratch
        .run(&["-bench", "b/z.bench.toml", "a", "./b", "-filter", "Z."])
        .expect_stdout("ok      b/z.bench.toml\n\n1 bench: 1 passed, 0 failed\n");
    scratch.write("empty/note.txt", "");
    for (arguments, message) in [
        (&["empty"][..], "there is no bench in empty"),
        (&["missing"], "cannot read bench missing"),
        (&[".", "-filter", "q"], "no bench of the 3 has \"q\""),
        (&[".", "-mhz", "2"], "-mhz does not go with -bench"),
        (&[".", "-junit", "a/y.bench.toml"], "would overwrite the bench"),
    ] {
        scratch
            .run(&[&["-bench"], arguments].concat())
            .expect_status(2)
            .expect_in_stderr(message)
            .expect_stdout("");
    }
}

#[test]
fn a_report_replaces_only_a_report() {
    let scratch = workshop();
    scratch.write("a/y.bench.toml", PASSES);
    scratch.write("board.xml", "<?xml version=\"1.0\"?><board/>");
    let run = |report| scratch.run(&["-bench", "a/y.bench.toml", "-junit", report]);
    for name in ["echo.prg", "board.xml"] {
        let before = scratch.read(name);
        run(name).expect_status(2).expect_in_stderr("not a JUnit report");
        assert_eq!(scratch.read(name), before);
    }
    scratch.write("report", "");
    for _ in 0..2 {
        run("report").expect_status(0);
        assert_eq!(scratch.text("report").matches("<testcase").count(), 1);
    }
}

#[test]
fn output_and_waveforms_are_the_same_serial_and_parallel() {
    let scratch = workshop();
    let body = "format = 1\nprg = '../echo.prg'\nperipheral = [{ use = 'uart', eof = 'ctrl-d' }]
        stimulus = [{ at = '7ms', send = 'hello' }]\nexpect.stdout = 'something else'";
    let names: Vec<_> = (0..10).map(|number| format!("many/{number}")).collect();
    names.iter().for_each(|name| scratch.write(&format!("{name}.bench.toml"), body));
    let mut waveforms = Vec::new();
    let [serial, parallel] = ["1", "5"].map(|jobs| {
        let outcome = scratch.run(&["-bench", "many", "-jobs", jobs]).expect_status(1);
        for name in &names {
            waveforms.push(scratch.text(&format!("{name}.failed.vcd")));
            std::fs::remove_file(scratch.path(&format!("{name}.failed.vcd"))).unwrap();
        }
        outcome
            .expect_in_stdout("last port events:")
            .expect_in_stdout("waveform: many/9.failed.vcd")
            .stdout_text()
    });
    assert_eq!(serial, parallel);
    assert!(waveforms[0].lines().count() > 500 && waveforms.iter().all(|waveform| *waveform == waveforms[0]));
}

#[test]
fn a_bench_that_passes_again_leaves_no_waveform() {
    let scratch = workshop();
    bench(&scratch, "prg = 'return.prg'\nexpect.exit = 1", &[]).expect_status(1);
    assert!(scratch.path("t.failed.vcd").exists());
    bench(&scratch, "prg = 'return.prg'", &[]).expect_status(0);
    assert!(!scratch.path("t.failed.vcd").exists());
}

#[test]
fn a_crash_a_hang_a_flood_and_a_mistake_each_fail_alone() {
    let scratch = workshop();
    let cases = [
        ("aborts", "abort();", ""),
        ("exits", "exit(0);", ""),
        ("floods", "for (;;) puts(\"a line that is printed over and over\");", ""),
        ("hangs", "for (;;) pause();", "timeout = '0.2s'"),
        ("prints", "printf(\"%d\", getchar());", "expect.stdout = '-1'"),
    ];
    for (name, code, line) in cases {
        library(&scratch, name, code);
        scratch.write(
            &format!("s/{name}.bench.toml"),
            format!("{PASSES}{line}\n[[peripheral]]\nuse = '{name}'"),
        );
    }
    scratch.write("s/idles.bench.toml", "format = 1\nmax-cycles = 0x7FFF_FFFF_FFFF\ntimeout = '0.2s'");
    scratch.write("s/mistaken.bench.toml", "format = 1\n\"<\\u0001\\uFFFF&\" = 1");
    let outcome = scratch
        .start(&["-bench", "s", "-peripheral-dir", ".", "-junit", "out/j.xml"])
        .send("unread")
        .finish();
    let expected = [
        "FAILED  s/aborts",
        "crash",
        "left early, with status 0",
        "at most 16 MiB of output",
        "hangs.bench.toml\n        the run\n          expected: an end within the timeout of 200ms",
        "idles.bench.toml\n        the run\n          expected: an end within the timeout of 200ms",
        "INVALID s/mistaken.bench.toml\nok      s/prints.bench.toml\n",
        "7 benches: 1 passed, 5 failed, 1 invalid",
    ];
    expected.into_iter().fold(outcome.expect_status(2), |outcome, text| outcome.expect_in_stdout(text));

    let script = "import xml.etree.ElementTree as xml
for case in xml.parse('out/j.xml').iter('testcase'):
    print(case.get('name'), [child.tag for child in case], [child.text[:57] for child in case.iter('error')])";
    let cases = scratch.tool("python3", &["-c", script]);
    assert_eq!(cases.matches("['failure']").count(), 5, "{cases}");
    assert!(
        cases.contains(r"['error'] ['s/mistaken.bench.toml:2:1: unknown key <\\u{1}\\u{ffff}&;"),
        "{cases}"
    );
    assert!(cases.contains("s/prints.bench.toml [] []"), "{cases}");
}

#[test]
#[cfg(target_os = "linux")]
fn no_run_outlives_the_runner() {
    let scratch = workshop();
    library(
        &scratch,
        "stuck",
        "FILE *f = fopen(\"pid\", \"w\"); fprintf(f, \"%d\\n\", getpid()); fclose(f); for (;;) pause();",
    );
    scratch.write(
        "s/stuck.bench.toml",
        format!("{PASSES}timeout = '600s'\n[[peripheral]]\nuse = '../stuck.so'"),
    );
    for (signal, status) in [("INT", Some(130)), ("KILL", None)] {
        scratch.write("pid", "");
        let mut runner = scratch.start(&["-bench", "s"]);
        assert!(wait_until(|| scratch.text("pid").ends_with('\n')));
        runner.signal(signal);
        assert_eq!(runner.finish().status, status);
        let stat = format!("/proc/{}/stat", scratch.text("pid").trim());
        assert!(wait_until(|| std::fs::read_to_string(&stat).map_or(true, |stat| stat.contains(") Z "))));
    }
}
