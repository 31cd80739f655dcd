//! Reads glTF files into a [`Model`], and fur settings into a [`Fur`](crate::Fur).
//!
//! Nothing that a file says is believed. Every value is read through a cursor that knows its place, every
//! byte that is read or decoded is charged to a budget first, and every piece goes through the same
//! [`Assembly`](crate::model::Assembly) as a model built in code.

mod budget;
mod files;
mod fur;
mod gltf;
mod image;
mod json;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::model::{Fault, Limits, Model, Warnings};
use crate::{Error, Result};
use budget::Budget;
use files::Files;

/// Supplies the buffers and images that a model names, from an archive or an asset database.
///
/// It is given the URI as a path: percent-decoded, with forward slashes. The path comes from the
/// file and may be anything, so a resolver that reads a disk or a network must check it.
pub type Resolver = Arc<dyn Fn(&str) -> std::io::Result<Vec<u8>> + Send + Sync>;

/// Is called with the path of each file that is about to be read.
pub type FileListener = Arc<dyn Fn(&Path) + Send + Sync>;

/// Where a model's other files may come from, how large it may be, and what of it is left out.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// A folder under which buffers may lie, as well as under the model's own. For a model read
    /// from bytes, the folder that its URIs are relative to.
    pub root: Option<PathBuf>,
    /// Supplies the contents of every URI but `data:` ones, in place of the file system.
    pub resolver: Option<Resolver>,
    /// Is told of each file that is read from disk, the model's own included. A build system can track those.
    pub on_read: Option<FileListener>,
    /// How much the model may hold.
    pub limits: Limits,
    /// The names, in any letter case, of nodes, meshes and materials to leave out, such as a floor or a prop. A
    /// node's takes the meshes under it too. A name that nothing drawn has is an error. Only a model's import
    /// heeds these: that of clips or fur settings does not.
    pub exclude: Vec<String>,
}

impl std::fmt::Debug for ImportOptions {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ImportOptions")
            .field("root", &self.root)
            .field("resolver", &self.resolver.as_ref().map(|_| ".."))
            .field("limits", &self.limits)
            .field("exclude", &self.exclude)
            .finish_non_exhaustive()
    }
}

impl Model {
    /// Imports a `.gltf`, `.glb` or `.vrm` file, told apart by content.
    ///
    /// # Errors
    /// As for [`open_with`](Self::open_with).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ImportOptions::default())
    }

    /// Imports a `.gltf`, `.glb` or `.vrm` file. What was mended or left out, such as a missing
    /// texture, is told in [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// [`Error::Io`] if the file cannot be read. [`Error::Data`], with the place and the cause, if it
    /// is malformed, is past a limit, requires an extension that is not supported, or needs a buffer
    /// that is missing or outside its folder.
    pub fn open_with(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self> {
        read_file(path.as_ref(), options, gltf::read_model)
    }

    /// Imports a file that is already in memory and needs no other.
    ///
    /// # Errors
    /// [`Error::Data`], as for [`open_with`](Self::open_with).
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::from_bytes_with(bytes, &ImportOptions::default())
    }

    /// Imports a file that is already in memory. Other files come from the options' resolver or root.
    ///
    /// # Errors
    /// [`Error::Data`], as for [`open_with`](Self::open_with).
    pub fn from_bytes_with(bytes: &[u8], options: &ImportOptions) -> Result<Self> {
        let budget = Budget::new(&options.limits);
        gltf::read_model(bytes, &Files::new(options.root.as_deref(), options, &budget))
            .map_err(|fault| Error::Data(fault.to_string()))
    }

    /// Does what [`add_clips`](Self::add_clips) does, with the clips of a file. The file needs no
    /// mesh, and its meshes and textures are not decoded.
    ///
    /// # Errors
    /// As for [`open_with`](Self::open_with) and [`add_clips`](Self::add_clips).
    pub fn add_clips_from(
        &mut self,
        path: impl AsRef<Path>,
        options: &ImportOptions,
    ) -> Result<Range<usize>> {
        read_file(path.as_ref(), options, |bytes, files| {
            let warnings = Warnings::default();
            let rig = gltf::read_rig(bytes, files, &warnings)?;
            let added = self.add_clips_of(&rig)?;
            self.warnings.extend(warnings.lines().iter().map(|line| format!("added clips: {line}")));
            Ok(added)
        })
    }
}

/// Reads the file at `path`, and hands `parse` its bytes and the files beside it. Any fault gains the file's
/// name.
fn read_file<T>(
    path: &Path,
    options: &ImportOptions,
    parse: impl FnOnce(&[u8], &Files) -> Result<T, Fault>,
) -> Result<T> {
    let in_file = |fault: Fault| Error::Data(fault.at(path.display()).to_string());
    let unreadable = |cause| Error::Io { path: path.to_owned(), cause };
    let budget = Budget::new(&options.limits);
    let length = files::regular_file_length(path).map_err(unreadable)?;
    budget.charge(length).map_err(in_file)?;
    let bytes = files::read_at_most(path, length, options).map_err(unreadable)?;
    parse(&bytes, &Files::new(Some(files::folder_of(path)), options, &budget)).map_err(in_file)
}

/// Runs a third party's decoder, so that a bug in it costs an import and not the host's process.
fn catch_panic<T>(decode: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(Fault::new("its data is corrupt, and stopped the decoder")))
}
