//! Fetches the bytes that a URI names: from a data URI, the host's resolver or the file system.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::{Budget, ImportOptions};
use crate::model::{Fault, refuse};

/// Where on disk a file is allowed to lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Under the model's folder, or the root. Any bytes make a valid buffer, so one that lay
    /// anywhere could copy a private file into a baked model.
    Confined,
    /// Anywhere. It is used only if it decodes as an image.
    Anywhere,
}

/// The source of the other files that a model or a settings file names.
pub(super) struct Files<'a> {
    /// The folder that relative URIs start from. Input from memory may have none.
    folder: Option<&'a Path>,
    pub options: &'a ImportOptions,
    pub budget: &'a Budget<'a>,
}

impl<'a> Files<'a> {
    pub fn new(folder: Option<&'a Path>, options: &'a ImportOptions, budget: &'a Budget) -> Self {
        Self { folder, options, budget }
    }

    /// Returns the bytes that `uri` names, and charges them to the budget.
    pub fn fetch(&self, uri: &str, reach: Reach) -> Result<Vec<u8>, Fault> {
        if let Some(data) = strip_scheme(uri, "data:") {
            self.budget.charge_for(data.len(), 1)?;
            return decode_data(data);
        }
        let bytes = self.fetch_named(uri, reach).map_err(|fault| fault.at(format_args!("\"{uri}\"")))?;
        if is_lfs_pointer(&bytes) {
            refuse!("\"{uri}\": {LFS_POINTER_REFUSAL}");
        }
        Ok(bytes)
    }

    /// Fetches a URI that names a file, as opposed to one that holds its data.
    fn fetch_named(&self, uri: &str, reach: Reach) -> Result<Vec<u8>, Fault> {
        // Exporters disagree on whether to percent-encode, so both readings are tried.
        let raw = uri.replace('\\', "/");
        let decoded = match percent_decode_str(&raw).decode_utf8() {
            Ok(decoded) => decoded.replace('\\', "/"),
            Err(_) => raw.clone(),
        };
        if let Some(resolver) = &self.options.resolver {
            let bytes = resolver(&decoded)
                .or_else(|error| if raw == decoded { Err(error) } else { resolver(&raw) })
                .map_err(Fault::new)?;
            self.budget.charge_for(bytes.len(), 1)?;
            return Ok(bytes);
        }

        // Find the file on disk.
        if raw.contains("://") && strip_scheme(&raw, "file:").is_none() {
            refuse!("nothing is read from a network; download it and name it by a relative path");
        }
        let Some(folder) = self.folder else {
            refuse!(
                "input from memory has no folder to look in; embed the file, or give a root or a resolver"
            );
        };
        let root = self.options.root.as_deref();
        let under_root = root.and_then(|root| locate_under(root, &decoded));
        let Some(path) = under_root.or_else(|| locate(folder, &decoded)).or_else(|| locate(folder, &raw))
        else {
            if is_absolute(&decoded) {
                refuse!("an absolute path leads outside the folder; copy the file into {}", folder.display());
            }
            refuse!("it is missing from {}; copy it there", folder.display());
        };

        // Check where it really lies, once links are resolved, and read it.
        let path = path.canonicalize().map_err(Fault::new)?;
        let lies_under = |folder: &Path| folder.canonicalize().is_ok_and(|folder| path.starts_with(folder));
        if reach == Reach::Confined && !lies_under(folder) && !root.is_some_and(lies_under) {
            refuse!(
                "it lies outside the model's folder; move it there, or allow a wider folder with --root \
                 (`ImportOptions::root`)"
            );
        }
        let length = regular_file_length(&path).map_err(Fault::new)?;
        self.budget.charge(length)?;
        read_at_most(&path, length, self.options).map_err(Fault::new)
    }
}

pub(super) const LFS_POINTER_REFUSAL: &str =
    "it is a Git LFS pointer, not the file itself; run `git lfs pull`";

/// Returns whether `bytes` are the stub that Git LFS leaves in place of a file that it has not fetched.
pub(super) fn is_lfs_pointer(bytes: &[u8]) -> bool {
    bytes.starts_with(b"version https://git-lfs")
}

/// Returns the folder that holds `path`, which is `.` for a bare name.
pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns the length in bytes of a regular file, and refuses any other kind. Ask before opening a file:
/// opening a pipe waits for ever, and a device may never end.
pub(super) fn regular_file_length(path: &Path) -> io::Result<u64> {
    let metadata = fs::metadata(path)?;
    if metadata.is_file() { Ok(metadata.len()) } else { Err(io::Error::other("it is not a regular file")) }
}

/// Reads up to `length` bytes of a file, having told the options' listener of it.
pub(super) fn read_at_most(path: &Path, length: u64, options: &ImportOptions) -> io::Result<Vec<u8>> {
    if let Some(listener) = &options.on_read {
        listener(path);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(usize::try_from(length).unwrap_or(usize::MAX))?;
    File::open(path)?.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Returns the existing path that `uri` names under `folder`, in any letter case.
fn locate(folder: &Path, uri: &str) -> Option<PathBuf> {
    // An absolute path is one on the artist's machine, but the file has often travelled with the model.
    let relative = if is_absolute(uri) { uri.rsplit('/').next()? } else { uri };
    relative.split('/').try_fold(folder.to_owned(), |path, name| {
        // On Windows, joining a name with a drive in it would replace the whole path.
        if cfg!(windows) && name.contains(':') {
            return None;
        }
        let exact = path.join(name);
        if exact.exists() {
            return Some(exact);
        }
        let name = name.to_lowercase();
        let entries = fs::read_dir(path).ok()?.flatten();
        entries.filter(|it| it.file_name().to_string_lossy().to_lowercase() == name).map(|it| it.path()).min()
    })
}

/// Returns the existing path that an absolute `uri` names, if it starts with `root`.
fn locate_under(root: &Path, uri: &str) -> Option<PathBuf> {
    let path = match strip_scheme(uri, "file://") {
        // A slash comes before the drive, as in `file:///C:/art`.
        Some(path) if path.as_bytes().get(2) == Some(&b':') => path.strip_prefix('/')?,
        Some(path) => path,
        None => uri,
    };
    // The root is tried as it was given too, since its canonical form may be one that no exporter writes: on
    // Windows that starts with `\\?\`.
    let spellings = [root.canonicalize().ok()?, std::path::absolute(root).ok()?];
    let relative = spellings.iter().find_map(|root| Path::new(path).strip_prefix(root).ok())?;
    locate(&spellings[0], relative.to_str()?)
}

fn is_absolute(uri: &str) -> bool {
    matches!(uri.as_bytes(), [b'/', ..] | [_, b':', b'/', ..]) || strip_scheme(uri, "file:").is_some()
}

/// Returns the rest of `uri`, if it starts with `scheme` in any letter case.
fn strip_scheme<'a>(uri: &'a str, scheme: &str) -> Option<&'a str> {
    uri.split_at_checked(scheme.len())
        .filter(|(head, _)| head.eq_ignore_ascii_case(scheme))
        .map(|(_, rest)| rest)
}

/// Decodes what follows `data:` in a URI, as RFC 2397 defines it.
fn decode_data(data: &str) -> Result<Vec<u8>, Fault> {
    const LENIENT: GeneralPurposeConfig = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    const BASE64: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, LENIENT);

    let Some((kind, payload)) = data.split_once(',') else {
        refuse!("the data URI has no comma, so no data")
    };
    if !kind.to_ascii_lowercase().ends_with("base64") {
        return Ok(percent_decode_str(payload).collect());
    }

    // Base64 that does not decode as it stands may be percent-encoded, wrapped, or in the URL-safe alphabet.
    let tidied = |_| {
        let digits = percent_decode_str(payload).filter(|byte| !byte.is_ascii_whitespace());
        let standard = |digit| match digit {
            b'-' => b'+',
            b'_' => b'/',
            _ => digit,
        };
        BASE64.decode(digits.map(standard).collect::<Vec<_>>())
    };
    BASE64
        .decode(payload)
        .or_else(tidied)
        .or_else(|error| refuse!("the data URI is not valid base64: {error}"))
}
