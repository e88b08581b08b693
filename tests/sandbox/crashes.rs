//! A library that crashes is named, and no other party is.
#![cfg(unix)]

use crate::support::{Outcome, Scratch, X16PORT};
use crate::{IDLE, TOGGLE, c_part};

const FAULT: &str = "*(volatile int *)16 = 1";

/// A version 1 library that faults in `place`, and in `step` only on the hundredth call.
fn version_1(place: &str) -> String {
    format!(
        r#"#include <string.h>
        #include "user_pins.h"
        static void in(const char *place) {{ if (!strcmp(place, "{place}")) {FAULT}; }}
        __attribute__((constructor)) static void on_load(void) {{ in("its constructors"); }}
        __attribute__((destructor)) static void on_unload(void) {{ in("its destructors"); }}
        static user_pin_t on_read(void *userdata) {{ return in("read"), 0; }}
        static void on_write(user_pin_t pins, void *userdata) {{ in("write"); }}
        static user_pin_t on_step(double nanos, void *userdata) {{ static int calls; if (++calls == 100) in("step"); return 0; }}
        static void on_cleanup(bool is_poweroff, void *userdata) {{ in("cleanup"); }}
        int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {{
            *port = (user_port_t){{1, PA0_PIN, 0, on_read, on_write, on_step, on_cleanup}};
            return in("init"), 0;
        }}"#
    )
}

fn run(source: &str, program: &str) -> Outcome {
    let scratch = Scratch::new();
    scratch.c_library("libbad.so", source, &["-w", "-pthread"]);
    scratch.run_bare(
        program,
        &["-user-peripheral", "uart,io=none,rxd=PB0,txd=PB1", "-user-peripheral", "./libbad.so"],
    )
}

/// A version 2 library that runs `code` at 10 µs, which is cycle 80.
fn version_2(helpers: &str, code: &str) -> String {
    let event = format!(
        "if (event->causes & X16_CAUSE_START) answer->wake = 10000; if (event->causes & X16_CAUSE_WAKE) {{ {code}; }}"
    );
    c_part(&format!("{helpers}\nON_EVENT {{ {event} }}"))
}

#[test]
fn every_way_into_a_version_1_library_is_named() {
    for place in ["its constructors", "init", "read", "write", "step", "cleanup", "its destructors"] {
        let outcome = run(&version_1(place), TOGGLE).expect_status(125).expect_stderr_lines(1);
        outcome.expect_in_stderr(&format!("./libbad.so crashed in {place}")).expect_in_stderr("SIGSEGV");
    }
    run(&version_1("step"), TOGGLE).expect_in_stderr("crashed in step at cycle 100: ");
    run(&version_1("nowhere"), TOGGLE).expect_status(0);
}

#[test]
fn describe_is_named_and_so_is_the_original_of_a_watched_copy() {
    let scratch = Scratch::new();
    let source =
        "int x16_user_port_init(void) { return 0; } int x16_user_port_max_version(void) { return 2; }
        const char *x16_user_port_describe(void) { return (const char *)16; }";
    scratch.c_library("libbad.so", source, &[]);
    for flags in [&["-describe", "./libbad.so"][..], &["-watch", "-user-peripheral", "./libbad.so"]] {
        scratch.run(flags).expect_status(125).expect_in_stderr("./libbad.so crashed in describe: ");
    }
}

#[test]
fn each_kind_of_crash_is_named() {
    let recurse = "static int deep(int talks) { volatile char pad[200]; pad[0] = 1;
        if (talks) host->set_state(host, \"a\", \"b\"); return deep(talks) + pad[0]; }";
    for (code, signal) in [
        (FAULT, "SIGSEGV"),
        ("abort()", "SIGABRT"),
        ("__builtin_trap()", "SIG"),
        ("deep(0)", "stack overflow"),
        // The stack runs out inside the host.
        ("deep(1)", "stack overflow"),
        ("host->log(host, 3, (const char *)16)", "SIGSEGV"),
        ("host->set_state(host, \"key\", (const char *)16)", "SIGSEGV"),
        ("host->line_format(host, (x16_line_format_t *)16)", "SIGSEGV"),
        ("host->send((const x16_host_t *)16, 0)", "SIGSEGV"),
        ("x16_host_t copy[2] = {*host}; copy->receive(copy)", "SIGABRT"),
    ] {
        let outcome = run(&version_2(recurse, code), TOGGLE).expect_status(125);
        outcome.expect_in_stderr("./libbad.so crashed in event at cycle 80: ").expect_in_stderr(signal);
    }
}

#[test]
fn a_call_to_exit_is_named_and_keeps_its_status() {
    for status in [0, 3] {
        let outcome = run(&version_2("", &format!("exit({status})")), "poke STDOUT, 'h'\npause 100");
        let outcome = outcome.expect_status(status).expect_stdout("h").expect_stderr_lines(1);
        outcome.expect_in_stderr("./libbad.so ended the run in event at cycle 80: a call to exit()");
    }
    let in_a_child = version_2("#include <sys/wait.h>", "if (fork()) wait(0); else exit(0)");
    run(&in_a_child, TOGGLE).expect_status(0).expect_stdout("end").expect_stderr_lines(0);
}

#[test]
fn last_words_are_not_lost() {
    let source = version_2("", &format!("host->log(host, X16_LOG_INFO, \"about to\"); {FAULT}"));
    let outcome = run(&source, "poke STDOUT, 'h'\npoke STDOUT, 'i'\npause 100");
    outcome.expect_status(125).expect_stdout("hi").expect_in_stderr("about to");
}

#[test]
fn the_waveform_and_an_output_file_reach_the_crash() {
    for (ending, status) in [(FAULT, 125), ("exit(3)", 3)] {
        let scratch = Scratch::new();
        scratch.c_library("libbad.so", &version_2("", &format!("host->send(host, 'x'); {ending}")), &[]);
        let flags = ["-user-peripheral", "./libbad.so,out=sent.txt", "-vcd", "port.vcd"];
        scratch.run_bare("poke DDRA, 1\npoke ORA_, 1\npause 100", &flags).expect_status(status);
        assert_eq!(scratch.text("sent.txt"), "x");
        let edges = scratch
            .tool("sigrok-cli", &["-i", "port.vcd", "-P", "counter:data=PA0", "-A", "counter=edge_count"]);
        assert_eq!(edges.lines().last(), Some("counter-1: 2"));
    }
}

#[test]
fn a_fault_on_another_thread_is_not_blamed_on_the_callback() {
    let helpers = format!("#include <pthread.h>\nstatic void *other(void *none) {{ {FAULT}; return none; }}");
    let code = "pthread_t thread; pthread_create(&thread, 0, other, 0), pthread_join(thread, 0)";
    let outcome = run(&version_2(&helpers, code), TOGGLE);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (None, ""));
}

#[test]
fn a_signal_from_outside_is_not_blamed_on_the_callback() {
    let scratch = Scratch::new();
    scratch.c_library("libslow.so", &version_2("", "fputs(\"inside\\n\", stderr); for (;;) pause()"), &[]);
    scratch.bare_rom("idle.bin", IDLE);
    for signal in ["SEGV", "ABRT"] {
        let mut run = scratch.start(&["-rom", "idle.bin", "-user-peripheral", "./libslow.so"]);
        run.await_stderr("inside");
        run.signal(signal);
        let outcome = run.finish();
        assert_eq!((outcome.status, outcome.stderr.as_str()), (None, "inside\n"));
    }
}

#[test]
fn the_terminal_is_restored() {
    let scratch = Scratch::new();
    let code = format!(
        "struct termios mode; host->receive(host), tcgetattr(0, &mode);
        if (mode.c_lflag & ICANON) answer->wake = event->now + 1000000; else {FAULT}"
    );
    scratch.c_library("libbad.so", &version_2("#include <termios.h>", &code), &[]);
    scratch.bare_rom("idle.bin", IDLE);
    let script = "import pty, subprocess, sys, termios
_, terminal = pty.openpty()
before = termios.tcgetattr(terminal)
status = subprocess.run(sys.argv[1:], stdin=terminal, stdout=subprocess.DEVNULL).returncode
print(status, termios.tcgetattr(terminal) == before)";
    let emulator = [
        X16PORT,
        "-headless",
        "-rom",
        "idle.bin",
        "-max-cycles",
        "80000000",
        "-user-peripheral",
        "./libbad.so",
    ];
    assert_eq!(scratch.tool("python3", &[&["-c", script][..], &emulator].concat()), "125 True\n");
}
