//! Structs that can grow: the caller's may be shorter or longer than this library's.
//!
//! To grow one, add fields whose zero means what the struct meant without them. The first must start
//! at or past the struct's old size, since an older caller's tail padding holds anything. If it
//! would start sooner, cover that padding with a `reserved` field, of `MaybeUninit`, which is never read.

use std::ptr;

use super::{Failure, Result, guard};
use crate::result::PelageResult;

/// A C struct that states its own size, so that later releases can add fields to it.
///
/// # Safety
///
/// It must be `repr(C)` and open with a `usize` for its size.
pub(crate) unsafe trait Growable: Copy {
    /// The struct's name in C, for errors.
    const NAME: &str;
}

/// Implements [`Growable`] for structs whose first field is `struct_size`.
macro_rules! growable {
    ($($name:ident),+) => {$(
        const _: () = assert!(std::mem::offset_of!($name, struct_size) == 0);
        // SAFETY: cbindgen would hide the fields of a struct that was not `repr(C)`, and the size is first.
        unsafe impl $crate::boundary::Growable for $name {
            const NAME: &str = stringify!($name);
        }
    )+};
}

/// The largest `struct_size` that is accepted. It leaves every struct room to grow many times over, and still
/// refuses most sizes that were never set.
const MAX_STRUCT_BYTES: usize = 4096;

/// Refuses a null pointer, and a size that no version of the struct could have. A size must be a multiple of
/// a pointer's, so that copying never cuts a pointer in half.
fn check<T: Growable>(start: *const T, size: usize) -> Result {
    if start.is_null() {
        return Err(Failure::argument(format!("the {} is null", T::NAME)));
    }
    if size == 0 || size > MAX_STRUCT_BYTES || !size.is_multiple_of(size_of::<usize>()) {
        return Err(Failure::argument(format!(
            "{size} cannot be the size of a {}: set it up with its init function and sizeof",
            T::NAME
        )));
    }
    Ok(())
}

/// Copies the caller's struct. Fields that it is too old to have keep their defaults. Fields that are newer
/// than this library must be zero.
///
/// # Safety
///
/// Unless it is null, `start` must point to a valid struct of the size that it states.
pub(crate) unsafe fn read_struct<T: Growable + Default>(start: *const T) -> Result<T> {
    // SAFETY: every version opens with its size.
    let size = unsafe { start.cast::<usize>().as_ref() }.copied().unwrap_or(0);
    check(start, size)?;
    let mut value = T::default();
    let known = size.min(size_of::<T>());
    // SAFETY: both ranges lie within the caller's `size` bytes, and the first within `value` too.
    let unknown = unsafe {
        ptr::copy_nonoverlapping(start.cast::<u8>(), (&raw mut value).cast(), known);
        std::slice::from_raw_parts(start.cast::<u8>().add(known), size - known)
    };
    if unknown.iter().any(|&byte| byte != 0) {
        let message = format!("a {} sets fields that are newer than this library", T::NAME);
        return Err(Failure::new(PelageResult::ErrorUnsupported, message));
    }
    Ok(value)
}

/// Does what [`read_struct`] does, or returns `None` for a null pointer.
///
/// # Safety
///
/// As [`read_struct`].
pub(crate) unsafe fn read_optional_struct<T: Growable + Default>(start: *const T) -> Result<Option<T>> {
    // SAFETY: as the caller promises.
    (!start.is_null()).then(|| unsafe { read_struct(start) }).transpose()
}

/// Copies each struct of an array. The stride is the size that the first one states.
///
/// # Safety
///
/// As [`read_struct`], for `count` structs of one size, until the iterator is done.
pub(crate) unsafe fn read_structs<T: Growable + Default>(
    start: *const T,
    count: usize,
) -> impl Iterator<Item = Result<T>> {
    let mut stride = 0;
    (0..count).map(move |index| {
        let item = start.wrapping_byte_add(index * stride);
        // SAFETY: as the caller promises.
        let value = unsafe { read_struct(item) }?;
        // SAFETY: the struct has just been read, so it is not null, and it opens with its size.
        let size = unsafe { *item.cast::<usize>() };
        if index > 0 && size != stride {
            return Err(Failure::argument(format!("the {}s of an array differ in size", T::NAME)));
        }
        stride = size;
        Ok(value)
    })
}

/// Does what [`guard`] does, for a function that fills in a struct of `size` bytes. Fields that are newer
/// than this library become zero.
///
/// # Safety
///
/// Unless it is null, `out` must point to `size` writable bytes.
pub(crate) unsafe fn write_struct<T: Growable>(
    out: *mut T,
    size: usize,
    body: impl FnOnce() -> Result<T>,
) -> PelageResult {
    guard(|| {
        check(out, size)?;
        let value = body()?;
        let known = size.min(size_of::<T>());
        // SAFETY: all three writes lie within `size` bytes, which are at least a `usize`.
        unsafe {
            ptr::copy_nonoverlapping((&raw const value).cast::<u8>(), out.cast(), known);
            out.cast::<u8>().add(known).write_bytes(0, size - known);
            out.cast::<usize>().write(size);
        }
        Ok(())
    })
}
