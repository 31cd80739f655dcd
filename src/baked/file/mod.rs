//! Reads and writes the `.pelage` file, which `docs/format.md` specifies.
//!
//! This module handles the header, and `version_1` and `version_2` the body. `chunks` frames and compresses that,
//! `wire` stores each basic type, `planes` each list, `layout` each record, `coat` the fur settings,
//! `impostors` those images, and `variants` the colour variants. The public way to open a file is in [`crate::open`].

mod chunks;
mod coat;
mod impostors;
mod layout;
mod planes;
mod variants;
mod version_1;
mod version_2;
mod wire;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use self::wire::{Reader, Wire};
use crate::baked::{Baked, BakedModel};
use crate::error::{Error, Result};

/// The first bytes of a file. As in PNG, they have a byte that is not text, and a line ending that a transfer
/// in text mode would change.
const MAGIC: [u8; 8] = *b"\x89PELAGE\n";
/// The version that is written. Every one up to it is read.
const VERSION: u32 = 2;
/// The size of the header in bytes: the magic, the version, the checksum and the length.
const HEADER: usize = 24;

// Arrays are copied to and from memory as they are, as they are to the GPU.
const _: () = assert!(cfg!(target_endian = "little"), "Pelage needs a little-endian target");

impl BakedModel {
    /// Whether `start`, the first eight or more bytes of a file, begins a `.pelage` file.
    pub fn is_pelage(start: &[u8]) -> bool {
        start.starts_with(&MAGIC)
    }

    /// The contents of a `.pelage` file. The same model always gives the same bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; HEADER];
        version_2::write(&self.0, &mut bytes);
        seal(&mut bytes, VERSION);
        bytes
    }

    /// Writes a `.pelage` file beside `path` and then renames it, so that a failure leaves any old
    /// file whole.
    ///
    /// # Errors
    ///
    /// [`Error::Io`] if it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        crate::replace::replace(path, &self.to_bytes())
            .map_err(|cause| Error::Io { path: path.to_owned(), cause })
    }
}

/// Returns as many of a file's bytes as [`read`] needs in order to accept or refuse it.
pub(crate) fn bytes_of(path: &Path) -> Result<Vec<u8>> {
    let io = |cause| Error::Io { path: path.to_owned(), cause };
    let mut file = File::open(path).map_err(io)?;
    let mut bytes = Vec::new();
    // The header comes first, so that a large file of another kind is never read.
    (&mut file).take(HEADER as u64).read_to_end(&mut bytes).map_err(io)?;
    if let Ok(Header { length, .. }) = header(&bytes) {
        let size = file.metadata().map_or(0, |metadata| metadata.len()).min(length);
        let reserved = bytes.try_reserve_exact(usize::try_from(size).unwrap_or(usize::MAX));
        reserved.map_err(|_| Error::OutOfMemory(format!("room for {}", path.display())))?;
        file.take(length.saturating_add(1)).read_to_end(&mut bytes).map_err(io)?;
    }
    Ok(bytes)
}

/// Fills in the first [`HEADER`] bytes, to match the body that follows them.
fn seal(bytes: &mut [u8], version: u32) {
    let (header, body) = bytes.split_at_mut(HEADER);
    let checksum = crc32fast::hash(body).to_le_bytes();
    let length = (body.len() as u64).to_le_bytes();
    header.copy_from_slice(&[&MAGIC[..], &version.to_le_bytes(), &checksum, &length].concat());
}

/// What a header says of the body that follows it.
struct Header {
    version: u32,
    checksum: u32,
    /// In bytes.
    length: u64,
}

/// Reads the header at the start of `bytes`, or says why this release cannot open the file.
fn header(bytes: &[u8]) -> Result<Header, String> {
    if bytes.starts_with(b"version https://git-lfs") {
        return Err("it is a Git LFS pointer, not a .pelage file; fetch it with `git lfs pull`".into());
    }
    if !bytes.iter().zip(MAGIC).all(|(&byte, wanted)| byte == wanted) {
        return Err("it is not a .pelage file; make one from a model with `pelage bake`".into());
    }
    let Some(header) = bytes.get(MAGIC.len()..HEADER) else {
        return Err(format!(
            "the .pelage file is truncated: it has only {} bytes; copy or bake it again",
            bytes.len()
        ));
    };
    let from = &mut Reader::new(header);
    let version = u32::read(from)?;
    let checksum = u32::read(from)?;
    let length = u64::read(from)?;
    match version {
        1..=VERSION => Ok(Header { version, checksum, length }),
        0 => Err(damaged("its version is 0")),
        _ => Err(format!(
            "the .pelage file is version {version}, which is newer than the {VERSION} that this release reads; \
             update Pelage, or bake the model again with this release"
        )),
    }
}

fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the .pelage file is damaged: {cause}; copy or bake it again")
}

/// What a file holds.
pub(crate) struct Contents {
    pub baked: Baked,
    /// Whether the file's impostors are of an older kind. `baked` then has none, and they must be drawn again.
    pub needs_impostors: bool,
}

/// Reads and validates a whole file.
pub(crate) fn read(bytes: &[u8]) -> Result<Contents, String> {
    let Header { version, checksum, length } = header(bytes)?;
    let body = &bytes[HEADER..];
    if (body.len() as u64) < length {
        let has = bytes.len();
        let needs = length.saturating_add(HEADER as u64);
        return Err(format!(
            "the .pelage file is truncated: it has {has} of its {needs} bytes; copy or bake it again"
        ));
    }
    if body.len() as u64 > length {
        return Err(damaged("it is longer than its header says"));
    }
    if crc32fast::hash(body) != checksum {
        return Err(damaged("its checksum does not match"));
    }
    let mut reader = Reader { version, ..Reader::new(body) };
    let read_body = if version == 1 { version_1::read } else { version_2::read };
    let mut contents = read_body(&mut reader).map_err(damaged)?;
    let unknown = reader.unknown_keys.iter();
    contents.baked.warnings.extend(
        unknown.map(|key| format!("the fur setting {key:?} is from a later release, and is ignored")),
    );
    Ok(contents)
}

#[cfg(test)]
mod tests;
