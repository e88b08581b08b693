//! ABI version 2 and the tools around it, with C libraries built by `cc`.

mod events;
mod finding;
mod probes;
mod reload;
#[path = "../support/mod.rs"]
mod support;
mod wires;

use support::{Outcome, Scratch};

const GATE: &str = include_str!("gate.c");

/// A scratch folder with `gate.c` built as `gate.so`.
fn with_gate(defines: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    scratch.c_library("gate.so", GATE, defines);
    scratch
}

/// Runs `body` with a gate for each set of options, and these other flags.
fn run_gates(body: &str, gates: &[&str], flags: &[&str]) -> Outcome {
    let specs: Vec<_> = gates.iter().map(|options| format!("gate.so,{options}")).collect();
    let attached = specs.iter().flat_map(|spec| ["-user-peripheral", spec]);
    with_gate(&[]).run_bare(body, &attached.chain(flags.iter().copied()).collect::<Vec<_>>())
}

/// What the libraries said of their own calls.
fn calls(outcome: &Outcome) -> Vec<&str> {
    outcome.stderr.lines().filter_map(|line| line.strip_prefix('@')).collect()
}
