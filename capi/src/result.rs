//! Results and versions

use std::ffi::c_char;

use crate::boundary::{Texts, last_error};

/// In place of an index or a number: there is none, or the renderer chooses.
pub const PELAGE_NONE: u32 = u32::MAX;

/// How a call went. After any error, `pelage_last_error` names the cause.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PelageResult {
    Success = 0,
    /// A file could not be read or written.
    ErrorIo = 1,
    /// A model, image, environment or settings file is malformed or past a limit.
    ErrorData = 2,
    /// An argument is null, out of range, not finite, or does not fit what it is used with.
    ErrorArgument = 3,
    /// An id was removed, or belongs to another renderer.
    ErrorStaleHandle = 4,
    /// The device, or this build of the library, lacks something that is needed.
    ErrorUnsupported = 5,
    /// Vulkan or the host's allocator ran out of memory. The renderer is still usable.
    ErrorOutOfMemory = 6,
    /// Destroy the renderer, and make another on a new device.
    ErrorDeviceLost = 7,
    /// A Vulkan call failed for another reason.
    ErrorVulkan = 8,
    /// There is no frame to record, or another call is using the renderer.
    ErrorState = 9,
    /// A bug in Pelage. Destroy the object that the call was changing.
    ErrorInternal = 10,
}

/// Why this thread's latest failed call failed, or "" if none has. It lasts until the next one does.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_last_error() -> *const c_char {
    last_error()
}

/// The library's version, to set beside the header's `PELAGE_VERSION`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_version() -> *const c_char {
    Texts::keep_for_good(env!("CARGO_PKG_VERSION"))
}
