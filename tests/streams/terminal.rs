//! Raw mode, on a pty that is the run's controlling terminal.

use std::fs::File;
use std::io::{Read, Write};

use rustix::fs::{Mode, OFlags};
use rustix::process::{Signal, kill_process_group};
use rustix::pty::{OpenptFlags, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, tcgetattr, tcgetpgrp};

use crate::support::{Scratch, wait_until};
use crate::{CTRL_D, Guarded, library, with_prelude};

const RUN_ECHO: &str = r#"x16 -user-peripheral uart -prg "$ECHO" -run"#;
const CTRL_C: &str = "\x03";
const CTRL_Z: &str = "\x1A";

/// A pty's master, and the path of its slave.
pub fn open_pty() -> (File, String) {
    let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
    unlockpt(&master).unwrap();
    let path = ptsname(&master, Vec::new()).unwrap().into_string().unwrap();
    (master.into(), path)
}

/// A shell with job control that runs a script, says `[finished]` and waits.
struct Terminal {
    master: File,
    original_settings: String,
    unread: String,
    _shell: Guarded,
}

impl Terminal {
    fn run(scratch: &Scratch, script: &str) -> Self {
        let (master, path) = open_pty();
        let slave =
            rustix::fs::open(path, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        let original_settings = settings(&master);
        // Unlike bash, dash leaves a terminal as its job left it, so it cannot hide our mistakes.
        let script =
            with_prelude(&format!("set -m; trap : INT; ulimit -c 0\n{script}\necho [finished]; read line"));
        let mut command = scratch.command("setsid");
        command.args(["--ctty", "dash", "-c", &script]);
        command.stdin(slave.try_clone().unwrap()).stdout(slave.try_clone().unwrap()).stderr(slave);
        Self { master, original_settings, unread: String::new(), _shell: Guarded(command.spawn().unwrap()) }
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.master.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Returns what the screen showed before `text`.
    #[track_caller]
    fn await_text(&mut self, text: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.clone().split_once(text) {
                self.unread = after.to_owned();
                return before.to_owned();
            }
            assert!(!self.unread.contains("[finished]"), "no {text:?} in {:?}", self.unread);
            let mut buffer = [0; 1024];
            let count = self.master.read(&mut buffer).expect(&self.unread);
            self.unread += &String::from_utf8_lossy(&buffer[..count]);
        }
    }

    fn await_raw_mode(&mut self) -> &mut Self {
        assert!(wait_until(|| !tcgetattr(&self.master).unwrap().local_modes.contains(LocalModes::ICANON)));
        self
    }

    fn signal(&self, signal: Signal) {
        kill_process_group(tcgetpgrp(&self.master).unwrap(), signal).unwrap();
    }

    #[track_caller]
    fn expect_restored_at(&mut self, text: &str) {
        self.await_text(text);
        assert_eq!(settings(&self.master), self.original_settings);
    }
}

fn settings(master: &File) -> String {
    format!("{:?}", tcgetattr(master).unwrap())
}

#[test]
fn keys_go_straight_to_the_program_until_a_normal_end() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::run(&scratch, RUN_ECHO);
    terminal.await_text("Ctrl-D ends.\r\r\n");
    // Erase, Ctrl-S and Ctrl-V are bytes like any other, and only the program echoes.
    assert_eq!(terminal.await_raw_mode().press("a\x7F\x13\x16z").await_text("z"), "a\x7F\x13\x16");
    terminal.press(CTRL_D).expect_restored_at("[finished]");
}

#[test]
fn enter_is_a_carriage_return() {
    let scratch = Scratch::new();
    let script = r#"x16 -user-peripheral ft245r,out=out -prg "${ECHO%/*}/ft245r_upper.prg" -run"#;
    Terminal::run(&scratch, script).await_raw_mode().press("a\r").press(CTRL_D).await_text("[finished]");
    assert_eq!(scratch.text("out"), "A\r");
}

#[test]
fn ctrl_c_interrupts_and_restores() {
    let scratch = Scratch::new();
    Terminal::run(&scratch, RUN_ECHO).await_raw_mode().press(CTRL_C).expect_restored_at("[finished]");
}

#[test]
fn signals_restore() {
    let scratch = Scratch::new();
    for signal in [Signal::TERM, Signal::HUP, Signal::QUIT] {
        let mut terminal = Terminal::run(&scratch, RUN_ECHO);
        terminal.await_raw_mode().signal(signal);
        terminal.expect_restored_at("[finished]");
    }
}

/// The library does `deed` once the terminal is raw, at the program's next write of the port.
fn run_with_library_that(scratch: &Scratch, deed: &str) -> Terminal {
    library(scratch, &format!(r#"extern void exit(int); if (access("now", F_OK) == 0) {{ {deed} }}"#));
    let mut terminal = Terminal::run(scratch, &format!("{RUN_ECHO} -user-peripheral library.so"));
    terminal.await_raw_mode();
    scratch.write("now", "");
    terminal.press("x");
    terminal
}

#[test]
fn a_library_that_calls_exit_restores() {
    run_with_library_that(&Scratch::new(), "exit(3);").expect_restored_at("[finished]");
}

#[test]
fn a_second_signal_ends_a_stuck_run_and_restores() {
    let scratch = Scratch::new();
    let mut terminal = run_with_library_that(&scratch, r#"for (;;) { fputs("stuck", stderr); sleep(1); }"#);
    terminal.await_text("stuck");
    terminal.signal(Signal::INT);
    // A second or more apart, so that the two are not taken for one.
    (0..4).for_each(|_| _ = terminal.await_text("stuck"));
    terminal.signal(Signal::TERM);
    terminal.await_text("Terminated");
    terminal.expect_restored_at("[finished]");
}

#[test]
fn ctrl_z_restores_until_fg() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::run(&scratch, &format!("{RUN_ECHO}\necho [stopped]; read line; fg"));
    terminal.await_raw_mode().press(CTRL_Z).expect_restored_at("[stopped]");
    terminal.press("\n").await_raw_mode().press("back again").await_text("back again");
    terminal.press(CTRL_D).expect_restored_at("[finished]");
}

#[test]
fn a_background_job_runs_on_and_leaves_the_terminal_alone_until_fg() {
    let scratch = Scratch::new();
    let mut terminal = Terminal::run(&scratch, &format!("{RUN_ECHO} &\nread line; jobs; read line; fg"));
    terminal.await_text("Ctrl-D ends.");
    terminal.press("for the shell\n").expect_restored_at("Running");
    terminal.press("\n").await_raw_mode().press("for the program").await_text("for the program");
    terminal.press(CTRL_D).expect_restored_at("[finished]");
}
