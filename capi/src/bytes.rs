//! Bytes

use std::ffi::c_void;

use crate::boundary::{array, destroy, give, guard};
use crate::result::PelageResult;

/// The contents of a file, in the library's memory.
pub struct PelageBytes(pub(crate) Vec<u8>);

/// For a resolver: adds a copy of `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_bytes_append(
    bytes: Option<&mut PelageBytes>,
    data: *const c_void,
    size: usize,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the data.
        need!(bytes).0.extend_from_slice(unsafe { array(data, size, "data") }?);
        Ok(())
    })
}

/// Where the bytes are, until they are changed or destroyed.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_bytes_get(
    bytes: Option<&PelageBytes>,
    data: Option<&mut *const c_void>,
    size: Option<&mut usize>,
) -> PelageResult {
    give(data, || {
        let PelageBytes(bytes) = need!(bytes);
        *need!(size) = bytes.len();
        Ok(bytes.as_ptr().cast())
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_bytes_destroy(bytes: Option<Box<PelageBytes>>) {
    destroy(bytes);
}
