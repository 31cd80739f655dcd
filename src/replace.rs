//! Replaces a file in one step, so that a failed write leaves the old file whole and nothing else behind.
//!
//! The command includes this file too, so it may import nothing of the library's.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Makes `bytes` the contents of `path`, as [`replace_with`] does.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    replace_with(path, |out| out.write_all(bytes))
}

/// Lets `write` fill a temporary file beside `path`, and then renames that over `path`.
///
/// A symbolic link is followed, an existing file keeps its permissions, and a read-only one is refused.
/// A device or a pipe is written in place, since renaming would replace it.
pub(crate) fn replace_with<E: From<io::Error>>(
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return write_buffered(&File::create(path)?, write);
    }
    let permissions = existing.map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(Permissions::readonly) {
        return Err(io::Error::from(io::ErrorKind::PermissionDenied).into());
    }

    // The temporary file is removed when it is dropped. `create_new` gives it the permissions of any new
    // file, where the crate's own way would make it private.
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().unwrap_or(Path::new("."));
    let temporary = tempfile::Builder::new()
        .prefix(".pelage-")
        .suffix(".tmp")
        .make_in(folder, |name| File::create_new(name))?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }
    write_buffered(temporary.as_file(), write)?;
    // Without this, a crash could leave the new name on data that never reached the disk.
    temporary.as_file().sync_all()?;
    Ok(temporary.into_temp_path().persist(&path).map_err(io::Error::from)?)
}

fn write_buffered<E: From<io::Error>>(
    file: &File,
    write: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    let mut out = BufWriter::new(file);
    write(&mut out)?;
    Ok(out.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        // No longer name is legal, so the temporary file's cannot be made from it.
        let path = folder.path().join("x".repeat(255));
        replace(&path, b"old").unwrap();
        let failed = replace_with(&path, |out| {
            out.write_all(&[0; 100_000])?;
            Err(io::Error::from(io::ErrorKind::StorageFull))
        });
        assert_eq!(failed.unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_new_file_has_the_usual_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let usual = File::create(folder.path().join("usual")).unwrap().metadata().unwrap();
        let path = folder.path().join("new");
        replace(&path, b"new").unwrap();
        assert_eq!(fs::metadata(path).unwrap().permissions(), usual.permissions());
    }

    #[test]
    #[cfg(unix)]
    fn a_link_is_followed_and_stays_a_link() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        let link = folder.path().join("link");
        fs::write(&file, "old").unwrap();
        std::os::unix::fs::symlink("file", &link).unwrap();
        replace(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(file).unwrap(), b"new");
    }

    #[test]
    #[cfg(unix)]
    fn a_pipe_is_written_in_place() {
        use std::io::Read;
        use std::os::fd::AsRawFd;
        let (mut reader, writer) = io::pipe().unwrap();
        replace(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), b"new").unwrap();
        let mut bytes = [0; 3];
        reader.read_exact(&mut bytes).unwrap();
        assert_eq!(&bytes, b"new");
    }
}
