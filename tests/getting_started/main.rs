//! What a newcomer meets: the examples, the scaffold, and every sample in the docs.

mod docs;
mod examples;
mod scaffold;
#[path = "../support/mod.rs"]
mod support;

use std::env;
use std::path::Path;

use support::{Outcome, Running, Scratch, X16PORT};

/// Runs a shell command with `x16port` on the path, as after an install.
fn shell(scratch: &Scratch, command: &str) -> Outcome {
    let installed = Path::new(X16PORT).parent().unwrap().to_owned();
    let path =
        env::join_paths([installed].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap())))
            .unwrap();
    let mut shell = scratch.command("sh");
    shell.args(["-ec", command]).env("PATH", path).env_remove("CARGO_TARGET_DIR").env_remove("MAKEFLAGS");
    Running::start(&mut shell).finish()
}
