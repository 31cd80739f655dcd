//! Writes the command's results so that nothing is lost: neither an input, nor an older result if the
//! write fails.

pub mod pictures;
// The library saves its own files with the same code, which is no part of its API.
#[path = "../../../replace.rs"]
mod replace;

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};

/// The canonical path of every file that this run has read. They include a model's textures and buffers,
/// which no flag names.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Records that `input` has been read, so that no result is written over it.
pub fn protect_input(input: &Path) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(input.canonicalize());
}

/// Fails if `path` plainly cannot or must not be written. Commands call it before a long render.
pub fn check_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
    let (Ok(real), Ok(found)) = (path.canonicalize(), path.metadata()) else {
        // There is no file yet, so nothing can be lost.
        return Ok(());
    };
    ensure!(!found.is_dir(), "cannot write {}: it is a folder", path.display());
    ensure!(!found.permissions().readonly(), "cannot write {}: it is read-only", path.display());
    let is_input = INPUTS.lock().unwrap_or_else(PoisonError::into_inner).contains(&real);
    ensure!(!is_input, "{} is an input, and would be lost; give -o another name", path.display());
    Ok(())
}

/// Writes `bytes` to `path`. If that fails, any older file there stays whole.
pub fn write_bytes(path: &Path, bytes: &[u8]) -> Result<()> {
    check_writable(path)?;
    replace::replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// Lets `write` stream a result to `path`. If that fails, any older file there stays whole.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    check_writable(path)?;
    replace::replace_with(path, write).with_context(|| format!("cannot write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept.txt");
        fs::write(&path, "old").unwrap();
        let failing = |out: &mut dyn Write| {
            out.write_all(&[0; 100_000])?;
            anyhow::bail!("the disk is full")
        };
        assert!(
            format!("{:#}", write_file(&path, failing).unwrap_err()).contains("kept.txt: the disk is full")
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    #[cfg(unix)]
    fn a_private_file_stays_private_and_a_read_only_one_is_left_alone() {
        use std::os::unix::fs::PermissionsExt;
        let file = tempfile::NamedTempFile::new().unwrap();
        for (mode, text, kept) in [(0o600, "new", "new"), (0o440, "newer", "new")] {
            fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
            assert_eq!(write_file(file.path(), |out| Ok(write!(out, "{text}")?)).is_ok(), text == kept);
            assert_eq!(fs::read_to_string(&file).unwrap(), kept);
            assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, mode);
        }
    }
}
