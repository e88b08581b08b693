//! The real binary on every kind of endpoint, and on hosts that misbehave: closed, full, slow and interrupted.
#![cfg(target_os = "linux")]

mod endpoints;
mod standard_streams;
#[path = "../support/mod.rs"]
mod support;
mod terminal;

use std::process::Child;

use support::{Running, Scratch, X16PORT, example};

/// What echo.prg says first.
const GREETING: &str = "Hello from the Commander X16! Type, and I echo. Ctrl-D ends.\r\n";
const CTRL_D: &str = "\x04";

/// Runs an example program with one peripheral.
fn start(scratch: &Scratch, peripheral: &str, program: &str) -> Running {
    scratch.start(&["-user-peripheral", peripheral, "-prg", &example(program), "-run"])
}

/// The text of a shell script in which `x16` starts the emulator, and `$ECHO` is the echo program.
fn with_prelude(script: &str) -> String {
    format!("X16='{X16PORT}' ECHO='{}'\nalias x16='\"$X16\" -headless'\n{script}", example("echo"))
}

fn shell(scratch: &Scratch, script: &str) -> Running {
    Running::start(scratch.command("sh").arg("-c").arg(with_prelude(script)))
}

/// Letters, which every example passes through.
fn letters(count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| random.lowercase()).collect()
}

/// Builds `library.so`, which runs `on_write` at each write of the port and leaves the file `cleaned` at the end.
fn library(scratch: &Scratch, on_write: &str) {
    let source = r#"
        #include <stdio.h>
        #include <unistd.h>
        #include "user_pins.h"
        static void on_write(user_pin_t pins, void *userdata) { ON_WRITE }
        static void cleanup(bool is_poweroff, void *userdata) { fclose(fopen("cleaned", "w")); }
        int x16_user_port_init(user_port_init_args_t *args, user_port_t *port) {
            *port = (user_port_t){.api_version = 1, .connected_pins = 1, .write = on_write, .cleanup = cleanup};
            return 0;
        }"#;
    scratch.c_library("library.so", &source.replace("ON_WRITE", on_write), &[]);
}

/// Kills a child that a failed test would leave behind.
struct Guarded(Child);

impl Drop for Guarded {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}
