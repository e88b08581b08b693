//! SDL2 and the libraries behind it take longer to load than most tests take to run. So the command loads it only
//! when the window or a peripheral needs it.
#![allow(unsafe_code, reason = "loading a library runs its constructors")]

use std::ffi::c_int;

use anyhow::{Error, Result, anyhow};
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};

/// Loads SDL2 for good, and makes its functions visible to the libraries that are loaded after it.
pub fn load() -> Result<&'static Library> {
    open(0).map_err(with_mend)
}

/// If a peripheral has brought SDL2 in, keeps it for good. Its threads may outlive that peripheral.
pub fn keep_if_loaded() {
    _ = open(libc::RTLD_NOLOAD);
}

/// The loader's words for what is wrong with SDL2, and what to do about it.
pub fn with_mend(error: libloading::Error) -> Error {
    anyhow!("{}; install SDL 2.0.18 or later (Debian: libsdl2-2.0-0)", Error::from(error).root_cause())
}

fn open(flags: c_int) -> Result<&'static Library, libloading::Error> {
    // SAFETY: this is the library that the system's loader would otherwise have loaded at the start.
    let library = unsafe { Library::open(Some("libSDL2-2.0.so.0"), RTLD_NOW | RTLD_GLOBAL | flags) }?;
    Ok(Box::leak(Box::new(library)))
}
