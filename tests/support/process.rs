//! A child process that a test can talk to, and that never outlives the test.

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Only a hang takes this long, however loaded the machine is.
const PATIENCE: Duration = Duration::from_secs(300);

/// Waits for a condition. Returns whether it came.
#[must_use]
pub fn wait_until(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(1), Duration::from_millis(50)));
    }
    true
}

struct Collector {
    bytes: Arc<Mutex<Vec<u8>>>,
    thread: Option<JoinHandle<()>>,
}

impl Collector {
    fn new(mut pipe: impl Read + Send + 'static) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let shared = bytes.clone();
        let thread = thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = pipe.read(&mut buffer) {
                shared.lock().unwrap().extend(&buffer[..count]);
            }
        });
        Self { bytes, thread: Some(thread) }
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes.lock().unwrap()).into_owned()
    }

    fn has_ended(&self) -> bool {
        self.thread.as_ref().is_none_or(JoinHandle::is_finished)
    }

    fn all(&mut self) -> Vec<u8> {
        self.thread.take().unwrap().join().unwrap();
        self.bytes.lock().unwrap().clone()
    }
}

pub struct Running {
    child: Child,
    stdout: Collector,
    stderr: Collector,
}

impl Running {
    /// Starts `command` with pipes on all three streams.
    pub fn start(command: &mut Command) -> Self {
        let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child =
            started.unwrap_or_else(|error| panic!("{command:?}: {error}; `make test` installs the tools"));
        let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
        Self { child, stdout: Collector::new(stdout), stderr: Collector::new(stderr) }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.child.stdin.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
        self
    }

    /// Sends a signal by name, such as `INT`.
    pub fn signal(&self, name: &str) {
        assert!(
            Command::new("sh")
                .arg("-c")
                .arg(format!("kill -{name} {}", self.id()))
                .status()
                .unwrap()
                .success()
        );
    }

    /// Waits until stdout holds `text`, and returns all of it so far.
    #[track_caller]
    pub fn await_stdout(&self, text: &str) -> String {
        self.await_text(&self.stdout, text)
    }

    /// Waits until stderr holds `text`, and returns all of it so far.
    #[track_caller]
    pub fn await_stderr(&self, text: &str) -> String {
        self.await_text(&self.stderr, text)
    }

    #[track_caller]
    fn await_text(&self, collector: &Collector, text: &str) -> String {
        _ = wait_until(|| collector.has_ended() || collector.text().contains(text));
        let so_far = collector.text();
        assert!(
            so_far.contains(text),
            "no {text:?} came\nstdout: {}\nstderr: {}",
            self.stdout.text(),
            self.stderr.text()
        );
        so_far
    }

    /// Closes stdin and waits for the end.
    #[track_caller]
    pub fn finish(&mut self) -> Outcome {
        drop(self.child.stdin.take());
        let has_ended = wait_until(|| self.child.try_wait().unwrap().is_some());
        assert!(has_ended, "it hangs\nstdout: {}\nstderr: {}", self.stdout.text(), self.stderr.text());
        let status = self.child.wait().unwrap().code();
        Outcome {
            status,
            stdout: self.stdout.all(),
            stderr: String::from_utf8_lossy(&self.stderr.all()).into_owned(),
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// How a process ended. The `expect` calls show everything when they fail, and can be chained.
pub struct Outcome {
    /// None if a signal killed it.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn stdout_text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    #[track_caller]
    fn expect(self, holds: bool, wanted: std::fmt::Arguments) -> Self {
        assert!(
            holds,
            "wanted {wanted}\nstatus: {:?}\nstdout: {}\nstderr: {}",
            self.status,
            self.stdout_text(),
            self.stderr
        );
        self
    }

    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        let holds = self.status == Some(status);
        self.expect(holds, format_args!("status {status}"))
    }

    /// Stdout is exactly `text`.
    #[track_caller]
    pub fn expect_stdout(self, text: &str) -> Self {
        let holds = self.stdout == text.as_bytes();
        self.expect(holds, format_args!("stdout to be {text:?}"))
    }

    #[track_caller]
    pub fn expect_in_stdout(self, text: &str) -> Self {
        let holds = self.stdout_text().contains(text);
        self.expect(holds, format_args!("{text:?} in stdout"))
    }

    #[track_caller]
    pub fn expect_in_stderr(self, text: &str) -> Self {
        let holds = self.stderr.contains(text);
        self.expect(holds, format_args!("{text:?} in stderr"))
    }

    /// Stderr has exactly this many lines.
    #[track_caller]
    pub fn expect_stderr_lines(self, count: usize) -> Self {
        let holds = self.stderr.lines().count() == count;
        self.expect(holds, format_args!("{count} lines in stderr"))
    }
}

/// The most memory that a command, or any one child of it, had resident. It must end well or by `-max-cycles`.
pub fn peak_kib(command: &Command) -> f64 {
    let mut timed = Command::new("time");
    timed.args(["-f", "%M"]).arg(command.get_program()).args(command.get_args());
    let output = timed.current_dir(command.get_current_dir().unwrap()).stdin(Stdio::null()).output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 124)), "{log}");
    log.lines().last().unwrap().parse().unwrap()
}
