//! End-to-end tests of the serial parts, with their drivers and examples, against sigrok, lrzsz and picocom.

#[path = "../support/mod.rs"]
mod support;

mod driver;
mod faults;
mod flow;
mod ft232r;
mod ft245r;
mod rates;
mod uart;

use support::{Outcome, Running, Scratch};

const GREETING: &str = "Hello from the Commander X16! Type, and I echo. Ctrl-D ends.\r\n";
const CTRL_D: u8 = 4;

/// Assembly that any test's program may use.
const PRELUDE: &str = r#"
    .include "via.inc"
    .include "ascii.inc"
    STDOUT = $9FBB
    EXIT_STATUS = $9FBC
"#;

impl Scratch {
    /// Assembles test.prg, which runs `body` with interrupts masked and the UART driver set up.
    fn uart_program(&self, settings: &str, body: &str) {
        let source = format!(
            "{PRELUDE}\n{settings}\n jmp main\n .include \"uart.inc\"\nmain: sei\n jsr uart_init\n{body}\n rts\n"
        );
        self.program("test", &source);
    }

    /// Assembles echo.s into test.prg with other settings for its driver.
    fn echo_program(&self, settings: &str) {
        self.program("test", &format!(".include \"via.inc\"\n{settings}\n.include \"echo.s\"\n"));
    }

    /// Runs a program with one part. One that goes on for a minute at 8 MHz has hung.
    fn run_part(&self, part: &str, prg: &str, more: &[&str]) -> Outcome {
        self.start_part(part, prg, &[&["-max-cycles", "480_000_000"], more].concat()).finish()
    }

    fn start_part(&self, part: &str, prg: &str, more: &[&str]) -> Running {
        self.start(&[&["-user-peripheral", part, "-prg", prg, "-run"], more].concat())
    }

    /// Starts a program with a part on a pty, which is linked as `port`.
    fn start_on_pty(&self, part: &str, prg: &str, more: &[&str]) -> Running {
        let machine = self.start_part(&format!("{part},io=pty,link=port"), prg, more);
        assert!(support::wait_until(|| self.path("port").exists()));
        machine
    }

    /// The bytes that sigrok's decoder finds on one line of port.vcd. It must have no warning about them.
    fn sigrok_uart(&self, line: &str, options: &str) -> Vec<u8> {
        let decoder = format!("uart:rx={line}:{options}");
        let arguments = ["-I", "vcd:downsample=500", "-i", "port.vcd", "-P", &decoder];
        let shown = ["-A", "uart=rx-data:rx-warnings:rx-parity-err"];
        let text = self.tool("sigrok-cli", &[&arguments[..], &shown].concat());
        let byte = |line: &str| u8::from_str_radix(line.strip_prefix("uart-1: ")?, 16).ok();
        text.lines().map(|line| byte(line).unwrap_or_else(|| panic!("sigrok says {line}"))).collect()
    }
}

fn random_bytes(seed: u64, count: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| random.u8(..)).collect()
}

/// Random bytes that echo.s gives back as they are.
fn random_echoable(seed: u64, count: usize) -> Vec<u8> {
    random_bytes(seed, count).into_iter().filter(|byte| ![CTRL_D, b'\r', b'\n'].contains(byte)).collect()
}

fn greeted(text: &[u8]) -> Vec<u8> {
    [GREETING.as_bytes(), text].concat()
}
