//! Finds what is optional: SDL2 for the window, and the outside data that some tests need.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let sdl2 = pkg_config::Config::new().cargo_metadata(false).atleast_version("2.0.18").probe("sdl2");
    for folder in sdl2.iter().flat_map(|library| &library.link_paths) {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    set_cfg("window", sdl2.is_ok());
    set_cfg("official_rom", is_set("X16_ROM"));
    set_cfg("vectors", is_set("X16PORT_VECTORS"));
}

fn is_set(variable: &str) -> bool {
    println!("cargo::rerun-if-env-changed={variable}");
    env::var_os(variable).is_some_and(|value| !value.is_empty())
}

fn set_cfg(name: &str, on: bool) {
    println!("cargo::rustc-check-cfg=cfg({name})");
    if on {
        println!("cargo::rustc-cfg={name}");
    }
}
