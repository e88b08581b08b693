//! The `x16port` command.

fn main() {}
