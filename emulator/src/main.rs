//! The `x16port` command.

#[cfg(all(target_os = "linux", feature = "window"))]
mod lazy_sdl;

fn main() -> std::process::ExitCode {
    x16port::cli::main(std::env::args_os()).into()
}
