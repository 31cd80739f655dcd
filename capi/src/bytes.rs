//! Bytes
//!
//! A byte buffer that the library owns, in which files pass to and from the host.

use std::ffi::c_void;

use crate::boundary::{array, destroy, guard, write_out};
use crate::result::PelageResult;

/// The contents of a file, in memory that the library owns.
pub struct PelageBytes(pub(crate) Vec<u8>);

/// Appends a copy of `size` bytes. A resolver calls this to hand a file's contents to an import.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_bytes_append(
    bytes: Option<&mut PelageBytes>,
    data: *const c_void,
    size: usize,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the data.
        non_null!(bytes).0.extend_from_slice(unsafe { array(data, size, "data") }?);
        Ok(())
    })
}

/// Gives the address of the bytes, and their number. The address is valid until they are changed or
/// destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_bytes_get(
    bytes: Option<&PelageBytes>,
    data: Option<&mut *const c_void>,
    size: Option<&mut usize>,
) -> PelageResult {
    write_out(data, || {
        let PelageBytes(bytes) = non_null!(bytes);
        *non_null!(size) = bytes.len();
        Ok(bytes.as_ptr().cast())
    })
}

/// Destroys the bytes that `pelage_baked_to_bytes` or `pelage_shading_to_bytes` gave.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_bytes_destroy(bytes: Option<Box<PelageBytes>>) {
    destroy(bytes);
}
