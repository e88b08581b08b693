//! The `x16port` command.

// This is where Rust links with LLD. GNU ld keeps the link to SDL2 all the same.
#[cfg(all(target_os = "linux", target_arch = "x86_64", feature = "window"))]
mod lazy_sdl;

fn main() -> std::process::ExitCode {
    x16port::cli::main(std::env::args_os()).into()
}
