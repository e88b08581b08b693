//! Tells when files have been rebuilt.

use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::Receiver;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher};

/// A build writes in several steps, so a file counts as rebuilt once it has been left alone this long.
const QUIET_TIME: Duration = Duration::from_millis(200);

pub struct FileWatch {
    _watcher: RecommendedWatcher,
    touches: Receiver<PathBuf>,
    touched: Vec<(PathBuf, Instant)>,
}

impl FileWatch {
    pub fn new(files: &[&Path]) -> Result<Self> {
        // Each file under the names that an event may give: its own, and its target's if it is a symlink.
        let mut names = Vec::new();
        for &file in files {
            let absolute = path::absolute(file)?;
            let folder = absolute
                .with_file_name("")
                .canonicalize()
                .with_context(|| format!("cannot watch {}", file.display()))?;
            names.push((folder.join(absolute.file_name().unwrap_or_default()), file.to_owned()));
            names.extend(file.canonicalize().map(|target| (target, file.to_owned())));
        }
        let folders: Vec<_> = names.iter().map(|(name, _)| name.with_file_name("")).collect();

        let (sender, touches) = crossbeam_channel::unbounded();
        let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
            let changes = event
                .into_iter()
                .filter(|event| matches!(event.kind, EventKind::Create(_) | EventKind::Modify(_)));
            for path in changes.flat_map(|event| event.paths) {
                names
                    .iter()
                    .filter(|(name, _)| *name == path)
                    .for_each(|(_, file)| _ = sender.send(file.clone()));
            }
        })?;
        // Linkers replace a file, so it is the folder that must be watched.
        for folder in &folders {
            watcher
                .watch(folder, RecursiveMode::NonRecursive)
                .with_context(|| format!("cannot watch {}", folder.display()))?;
        }
        Ok(Self { _watcher: watcher, touches, touched: Vec::new() })
    }

    /// A file that has been rebuilt, by the path that was given for it.
    pub fn take_rebuilt(&mut self) -> Option<PathBuf> {
        for file in self.touches.try_iter() {
            self.touched.retain(|(other, _)| *other != file);
            self.touched.push((file, Instant::now()));
        }
        let index = self.touched.iter().position(|(_, touched)| touched.elapsed() >= QUIET_TIME)?;
        Some(self.touched.remove(index).0)
    }
}
