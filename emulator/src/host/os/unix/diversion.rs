//! Points descriptor 1 at a scratch file, to catch what native libraries print by themselves.
//!
//! A pipe would fill within one callback, with nobody to read it.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::sync::OnceLock;

use rustix::fs::{OFlags, fcntl_setfl};
use rustix::stdio;

static ORIGINAL: OnceLock<OwnedFd> = OnceLock::new();

/// The stdout that the user gave, diverted or not. Async-signal-safe.
pub(super) fn stdout() -> BorrowedFd<'static> {
    ORIGINAL.get().map_or(stdio::stdout(), AsFd::as_fd)
}

/// Lasts until it is dropped.
pub struct Diversion(File);

impl Diversion {
    pub fn start() -> io::Result<Self> {
        let file = tempfile::tempfile()?;
        // Writers then follow the file when it is emptied.
        fcntl_setfl(&file, OFlags::APPEND)?;
        _ = ORIGINAL.set(stdio::stdout().try_clone_to_owned()?);
        stdio::dup2_stdout(&file)?;
        Ok(Self(file))
    }

    /// Hands over what was caught since the last call. Async-signal-safe if `take` is.
    pub fn drain(&self, mut take: impl FnMut(&[u8])) {
        let (mut chunk, mut taken) = ([0; 512], 0);
        while let Ok(count @ 1..) = self.0.read_at(&mut chunk, taken) {
            take(&chunk[..count]);
            taken += count as u64;
        }
        if taken > 0 {
            _ = self.0.set_len(0);
        }
    }
}

impl Drop for Diversion {
    fn drop(&mut self) {
        _ = stdio::dup2_stdout(stdout());
    }
}
