//! The SDL2 window.

use crate::session::Session;

/// How the window starts.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// How many times 640x480.
    pub scale: u8,
    /// Whether it fills the screen.
    pub fullscreen: bool,
    /// Whether it runs flat out.
    pub warp: bool,
}

/// Runs in a window, or says why not and runs headless.
pub fn run(session: Session, options: Options) -> u8 {
    log::info!("this build has no window; running headless");
    super::headless::run(session, options.warp)
}
