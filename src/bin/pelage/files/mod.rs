//! Writing results so that nothing is lost: neither an input, nor an older result if the write fails.

pub mod pictures;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use anyhow::{Context, Result, ensure};

/// Every file that this run has read. A model's textures and buffers are among them, which no flag names.
static INPUTS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Keeps results from being written over `input`.
pub fn spare(input: &Path) {
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner).extend(input.canonicalize());
}

/// Fails now, and not after a long render, if `path` plainly cannot be written.
pub fn check_writable(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    ensure!(folder.is_dir(), "cannot write {}: there is no folder {}", path.display(), folder.display());
    let Ok((real, found)) = path.canonicalize().and_then(|real| Ok((real, path.metadata()?))) else {
        return Ok(());
    };
    ensure!(!found.is_dir(), "cannot write {}: it is a folder", path.display());
    ensure!(!found.permissions().readonly(), "cannot write {}: it is read-only", path.display());
    let is_input = INPUTS.lock().unwrap_or_else(PoisonError::into_inner).contains(&real);
    ensure!(!is_input, "{} is an input, and would be lost; give -o another name", path.display());
    Ok(())
}

/// Writes beside `path`, and moves the result into place only when it is complete.
pub fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    check_writable(path)?;
    let fill = |file: File| -> Result<File> {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        Ok(out.into_inner()?)
    };
    let unwritten = || format!("cannot write {}", path.display());
    // A link is followed, and a pipe or a device is written to. Neither is replaced.
    let old = path.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return File::create(path).map_err(Into::into).and_then(fill).map(drop).with_context(unwritten);
    }
    let real = path.canonicalize().unwrap_or_else(|_| path.into());
    let partial = real.with_file_name(format!(".pelage-{}.partial", std::process::id()));
    let replace = || -> Result<()> {
        let file = File::create(&partial)?;
        old.iter().try_for_each(|old| file.set_permissions(old.permissions()))?;
        let file = fill(file)?;
        old.iter().try_for_each(|_| file.sync_all())?;
        drop(file);
        Ok(fs::rename(&partial, &real)?)
    };
    replace().inspect_err(|_| drop(fs::remove_file(&partial))).with_context(unwritten)
}

#[cfg(test)]
mod tests {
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
