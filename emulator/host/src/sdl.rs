//! SDL2 and the libraries behind it take longer to load than most tests take to run. So the command loads it only
//! when the window or a peripheral needs it.
#![allow(unsafe_code, reason = "loading a library runs its constructors")]

use anyhow::Result;
use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_NOW};

/// Loads SDL2 for good, and makes its functions visible to the libraries that are loaded after it.
pub fn load() -> Result<&'static Library> {
    // SAFETY: this is the library that the system's loader would otherwise have loaded at the start.
    let library = unsafe { Library::open(Some("libSDL2-2.0.so.0"), RTLD_NOW | RTLD_GLOBAL) }?;
    Ok(Box::leak(Box::new(library)))
}
