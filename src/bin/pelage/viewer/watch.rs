//! Notices when files change, by polling their times and lengths.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// What is compared to tell that a file has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    bytes: u64,
}

/// A set of files that are polled by name, so that an editor may replace them as well as rewrite them.
#[derive(Debug, Default)]
pub struct Watch(Vec<Watched>);

#[derive(Debug)]
struct Watched {
    path: PathBuf,
    /// The stamp when a change was last reported.
    reported: Option<Stamp>,
    /// The stamp at the last poll.
    seen: Option<Stamp>,
}

/// Returns `None` while the file is missing.
fn stamp(path: &Path) -> Option<Stamp> {
    let found = path.metadata().ok()?;
    Some(Stamp { modified: found.modified().ok()?, bytes: found.len() })
}

impl Watch {
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let watched = |path: PathBuf| Watched { reported: stamp(&path), seen: stamp(&path), path };
        Self(paths.into_iter().map(|path| watched(path.into())).collect())
    }

    /// Returns whether a file has changed, and then stayed the same from one poll to the next. One that is
    /// still being written is not worth reading.
    pub fn poll(&mut self) -> bool {
        let mut changed = false;
        for file in &mut self.0 {
            let now = stamp(&file.path);
            if now == file.seen && now != file.reported {
                file.reported = now;
                changed = true;
            }
            file.seen = now;
        }
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_reported_once_it_has_settled() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("coat.toml");
        let mut watch = Watch::new([&path]);
        assert!(!watch.poll());
        for text in ["half", "half and the rest"] {
            std::fs::write(&path, text).unwrap();
            assert!(!watch.poll());
        }
        assert_eq!([watch.poll(), watch.poll()], [true, false]);
    }
}
