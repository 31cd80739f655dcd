//! A host's own shading: its GLSL, compiled into Pelage's shaders. It knows nothing of devices.
//!
//! | File | Holds |
//! |---|---|
//! | [`modules`] | Which shaders a shading has |
//! | [`mod@file`] | Its bytes, which a build with no compiler can read |
//! | `compile`, `hooks` | Checking the host's GLSL against the contract, and compiling it |
//! | `library` | Pelage's own GLSL, with its names put out of the host's way |

#[cfg(feature = "shaderc")]
mod compile;
mod file;
// These two need no compiler, so they are tested in every build.
#[cfg(any(feature = "shaderc", test))]
#[cfg_attr(not(feature = "shaderc"), allow(dead_code))]
mod hooks;
#[cfg(any(feature = "shaderc", test))]
#[cfg_attr(not(feature = "shaderc"), allow(dead_code))]
mod library;
mod modules;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

#[cfg(feature = "shaderc")]
use self::compile::{compile, compile_again};
use self::modules::Traits;
use crate::error::Result;

/// A host's GLSL for lights, shadows, ambient light, fog, the surface or the output, compiled into Pelage's shaders.
/// `docs/shading.md` has the contract. [`Renderer::add_shaded_pass`](crate::Renderer::add_shaded_pass) draws with it.
///
/// It needs no device, and clones share it.
#[derive(Clone)]
pub struct Shading(Arc<Contents>);

/// All that a shading is.
#[derive(Clone, Debug, PartialEq)]
struct Contents {
    sources: Sources,
    traits: Traits,
    /// SPIR-V, by the names that [`Traits::modules`] gives.
    modules: BTreeMap<String, Vec<u8>>,
}

/// The host's GLSL. It is kept so that a release with other shaders can compile it again.
#[derive(Clone, Debug, PartialEq)]
struct Sources {
    /// The name of the file that includes the rest.
    main: String,
    /// By name, which is a path from that file's folder.
    texts: BTreeMap<String, String>,
}

impl Shading {
    /// Compiles `glsl`, which takes some seconds, on up to eight threads. Errors give `path` as its name, and its `#include`s
    /// are read from that path's folder. The file itself is not read, and need not exist.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::Error::Data), with the file and line, if the GLSL is wrong or breaks the contract.
    /// [`Error::Unsupported`](crate::Error::Unsupported) in a build without the `shaderc` feature.
    pub fn compile(path: impl AsRef<Path>, glsl: &str) -> Result<Self> {
        compile(path.as_ref(), glsl).map(|contents| Self(Arc::new(contents)))
    }

    /// Reads what [`Self::to_bytes`] or `pelage shading` wrote.
    ///
    /// Its SPIR-V suits only the release that compiled it. Another release compiles it again from the GLSL that it holds,
    /// which needs the `shaderc` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Data`](crate::Error::Data) if the bytes are damaged, or are no shading.
    /// [`Error::Unsupported`](crate::Error::Unsupported) if they need compiling again, and this build cannot.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let contents = match file::read(bytes)? {
            file::Read::Current(contents) => contents,
            file::Read::Outdated(sources) => compile_again(sources)?,
        };
        Ok(Self(Arc::new(contents)))
    }

    /// The bytes of a file that holds its SPIR-V and its GLSL.
    pub fn to_bytes(&self) -> Vec<u8> {
        file::write(&self.0, file::LIBRARY_HASH)
    }

    /// Whether it writes the outputs itself.
    pub(crate) fn has_output(&self) -> bool {
        self.0.traits.has_output
    }

    /// Whether it declares any descriptor.
    pub(crate) fn has_set(&self) -> bool {
        self.0.traits.has_set
    }

    /// Whether it has shaders for the depth and motion passes.
    pub(crate) fn changes_outline(&self) -> bool {
        self.0.traits.changes_outline()
    }

    /// The SPIR-V that takes the place of the built-in shader with this name, which must be one that it has.
    pub(crate) fn module(&self, name: &str) -> &[u8] {
        &self.0.modules[name]
    }
}

impl std::fmt::Debug for Shading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Shading").field("file", &self.0.sources.main).finish_non_exhaustive()
    }
}

#[cfg(not(feature = "shaderc"))]
fn compile(_: &Path, _: &str) -> Result<Contents> {
    Err(crate::error::Error::Unsupported(
        "this build has no shader compiler: build it with the `shaderc` feature".into(),
    ))
}

#[cfg(not(feature = "shaderc"))]
fn compile_again(sources: Sources) -> Result<Contents> {
    Err(crate::error::Error::Unsupported(format!(
        "{} was compiled by another release of Pelage, and this build has no shader compiler: give the compiled file to this \
         release's `pelage shading`",
        sources.main
    )))
}
