//! Results and versions
//!
//! The code that every fallible call returns, the text of the last error, and the library's version.

use std::ffi::c_char;

use crate::boundary::{StringPool, last_error};

/// Stands in place of an index or a number, to say that there is none, or that the renderer is to choose.
pub const PELAGE_NONE: u32 = u32::MAX;

/// The outcome of a call. After any error, `pelage_last_error` names the cause.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PelageResult {
    Success = 0,
    /// A file could not be read or written.
    ErrorIo = 1,
    /// A model, image, environment or settings file is malformed, or is past a limit.
    ErrorData = 2,
    /// An argument is null, out of range, not finite, or does not fit what it is used with.
    ErrorArgument = 3,
    /// An animal, model or pass id has been removed, or belongs to another renderer.
    ErrorStaleHandle = 4,
    /// The device, or this build of the library, lacks something that is needed.
    ErrorUnsupported = 5,
    /// Vulkan or the host's allocator ran out of memory. The renderer is still usable.
    ErrorOutOfMemory = 6,
    /// The Vulkan device was lost. Destroy the renderer, and make another on a new device.
    ErrorDeviceLost = 7,
    /// A Vulkan call failed for another reason.
    ErrorVulkan = 8,
    /// There is no prepared frame to record, or another call is using the renderer.
    ErrorState = 9,
    /// The call hit a bug in Pelage. Destroy the object that it was changing.
    ErrorInternal = 10,
}

/// Returns why this thread's latest failed call failed, or "" if none has. The library owns the string, which
/// lasts until another call fails on this thread.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_last_error() -> *const c_char {
    last_error()
}

/// Returns the library's version, to compare with the header's `PELAGE_VERSION`. The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_version() -> *const c_char {
    StringPool::intern_static(env!("CARGO_PKG_VERSION"))
}
