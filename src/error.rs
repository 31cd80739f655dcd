//! The one error type.

use std::path::PathBuf;

/// A `Result` whose error is Pelage's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. Each message names the cause and, where there is one, the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the operating system said.
        cause: std::io::Error,
    },
    /// A model, image, environment or settings file is malformed or past a limit.
    #[error("{0}")]
    Data(String),
    /// An argument is out of range, not finite, or does not fit what it is used with.
    #[error("{0}")]
    Argument(String),
    /// A handle was removed, or belongs to another renderer.
    #[error("this {0} handle was removed, or belongs to another renderer")]
    StaleHandle(&'static str),
    /// The device, the driver or the system lacks something that is needed.
    #[error("{0}")]
    Unsupported(String),
    /// Host or device memory ran out. The renderer is as it was before the call.
    #[error("out of memory while making {0}")]
    OutOfMemory(String),
    /// The device was lost. Drop the renderer and make another on a new device.
    #[error("the Vulkan device was lost; drop the renderer and make another on a new device")]
    DeviceLost,
    /// The validation layer, which a device of the `host` module was asked to run, found a fault.
    #[error("Vulkan validation failed:\n{0}")]
    Validation(String),
    /// A Vulkan call failed for another reason.
    #[error("Vulkan failed with {result:?} while making {what}")]
    #[non_exhaustive]
    Vulkan {
        /// The object or operation.
        what: String,
        /// What it returned.
        result: ash::vk::Result,
    },
}
