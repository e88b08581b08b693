//! Times and weighs whole processes.

use std::process::{Command, Stdio};
use std::time::Instant;

pub use crate::support::peak_kib;

/// Runs a command that must end well or by `-max-cycles`, and returns its stdout.
pub fn output(command: &mut Command) -> String {
    let output = command.stdin(Stdio::null()).output().unwrap();
    assert!(
        matches!(output.status.code(), Some(0 | 124)),
        "{command:?}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// Each command's median wall time. They run in turn, so that a change in the machine's load hits all alike.
pub fn medians(runs: usize, commands: impl IntoIterator<Item = Command>) -> Vec<f64> {
    let mut all: Vec<_> = commands.into_iter().map(|command| (command, Vec::new())).collect();
    for _ in 0..runs {
        all.iter_mut().for_each(|(command, times)| times.push(seconds(|| drop(output(command)))));
    }
    all.iter_mut().map(|(_, times)| *times.select_nth_unstable_by(runs / 2, f64::total_cmp).1).collect()
}
