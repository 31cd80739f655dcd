//! Notices when files change.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// `None` while the file is missing.
type Stamp = Option<(SystemTime, u64)>;

/// Files that are polled by name, so that an editor may replace them as well as rewrite them.
#[derive(Debug, Default)]
pub struct Watch(Vec<Watched>);

#[derive(Debug)]
struct Watched {
    path: PathBuf,
    reported: Stamp,
    seen: Stamp,
}

fn stamp(path: &Path) -> Stamp {
    let found = path.metadata().ok()?;
    Some((found.modified().ok()?, found.len()))
}

impl Watch {
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        let watched = |path: PathBuf| Watched { reported: stamp(&path), seen: stamp(&path), path };
        Self(paths.into_iter().map(|path| watched(path.into())).collect())
    }

    /// Whether a file has changed, and then stayed the same from one poll to the next: one that is
    /// still being written is not worth reading.
    pub fn poll(&mut self) -> bool {
        let mut changed = false;
        for file in &mut self.0 {
            let now = stamp(&file.path);
            if std::mem::replace(&mut file.seen, now) == now {
                changed |= std::mem::replace(&mut file.reported, now) != now;
            }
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
