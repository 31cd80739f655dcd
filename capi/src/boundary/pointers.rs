//! Checks the arrays and strings that come from C, and keeps the strings that go to C alive.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char, c_void};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{Failure, Result};

/// Unwraps a pointer argument, or returns an error that names it.
macro_rules! non_null {
    ($pointer:ident) => {
        $pointer.ok_or_else(|| $crate::boundary::Failure::null(stringify!($pointer)))?
    };
}

/// Borrows an array of `count` items of type `T`, which C declares as scalars of type `S`: three `f32`s, say,
/// make one `[f32; 3]`. `start` may be null if `count` is zero. `name` is the argument's, for errors.
///
/// # Safety
///
/// Unless it is null, `start` must point to that many valid `T`s, which live for `'a`.
pub(crate) unsafe fn array<'a, S, T>(start: *const S, count: usize, name: &str) -> Result<&'a [T]> {
    let start = start.cast::<T>();
    if count == 0 {
        Ok(&[])
    } else if start.is_null() {
        Err(Failure::null(name))
    } else if !start.is_aligned() {
        Err(Failure::argument(format!("`{name}` is not aligned to {} bytes", align_of::<T>())))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Failure::argument(format!("`{name}` cannot hold {count} items")))
    } else {
        // SAFETY: the caller vouches for the items, and the rest has just been checked.
        Ok(unsafe { std::slice::from_raw_parts(start, count) })
    }
}

/// Does what [`array`] does, or returns `None` for a null pointer.
///
/// # Safety
///
/// As [`array`].
pub(crate) unsafe fn optional_array<'a, S, T>(
    start: *const S,
    count: usize,
    name: &str,
) -> Result<Option<&'a [T]>> {
    // SAFETY: as the caller promises.
    (!start.is_null()).then(|| unsafe { array(start, count, name) }).transpose()
}

/// Borrows the texels of an image.
///
/// # Safety
///
/// As [`array`], for `width * height` texels.
pub(crate) unsafe fn image<'a, S, T>(texels: *const S, width: u32, height: u32) -> Result<&'a [T]> {
    // SAFETY: as the caller promises.
    unsafe { array(texels, (width as usize).saturating_mul(height as usize), "texels") }
}

/// Copies a vector or a matrix from an array of floats.
///
/// # Safety
///
/// As [`array`], for one `T`.
pub(crate) unsafe fn floats<T: Copy>(start: *const f32, name: &str) -> Result<T> {
    // SAFETY: as the caller promises.
    Ok(unsafe { array(start, 1, name) }?[0])
}

/// Borrows a UTF-8 string, or returns `None` for a null pointer.
///
/// # Safety
///
/// Unless it is null, `start` must be a C string that lives for `'a`.
pub(crate) unsafe fn optional_text<'a>(start: *const c_char, name: &str) -> Result<Option<&'a str>> {
    // SAFETY: as the caller promises.
    let text = (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }.to_str());
    text.transpose().map_err(|_| Failure::argument(format!("`{name}` is not UTF-8")))
}

/// Borrows a UTF-8 string, which may not be null.
///
/// # Safety
///
/// As [`optional_text`].
pub(crate) unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: as the caller promises.
    unsafe { optional_text(start, name) }?.ok_or_else(|| Failure::null(name))
}

/// Borrows a path, which may be any bytes on Unix, and must be UTF-8 elsewhere.
///
/// # Safety
///
/// As [`optional_text`].
pub(crate) unsafe fn read_path<'a>(start: *const c_char) -> Result<&'a Path> {
    #[cfg(unix)]
    if !start.is_null() {
        use std::os::unix::ffi::OsStrExt;
        // SAFETY: as the caller promises.
        return Ok(Path::new(std::ffi::OsStr::from_bytes(unsafe { CStr::from_ptr(start) }.to_bytes())));
    }
    // SAFETY: as the caller promises.
    unsafe { text(start, "path") }.map(Path::new)
}

/// Copies a string for C, with a replacement character for each NUL inside it.
pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// The strings that an object has handed to C. Each keeps its address until the object is destroyed.
#[derive(Debug, Default)]
pub(crate) struct StringPool(Mutex<BTreeSet<CString>>);

impl StringPool {
    /// Returns a C string with this text, which lasts as long as the pool.
    pub fn intern(&self, text: &str) -> *const c_char {
        let text = c_string(text);
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.contains(&text) {
            kept.insert(text.clone());
        }
        kept.get(&text).map_or(c"".as_ptr(), |text| text.as_ptr())
    }

    /// Does what [`Self::intern`] does, or returns null, which is how C sees the end of a list of names.
    pub fn intern_optional(&self, text: Option<impl AsRef<str>>) -> *const c_char {
        text.map_or(std::ptr::null(), |text| self.intern(text.as_ref()))
    }

    /// Returns a C string that lasts as long as the process, for text that belongs to no object.
    pub fn intern_static(text: &'static str) -> *const c_char {
        static STATIC_STRINGS: StringPool = StringPool(Mutex::new(BTreeSet::new()));
        STATIC_STRINGS.intern(text)
    }
}

/// The host's `user` pointer, which is handed back to its callback.
pub(crate) struct UserData(pub *mut c_void);

// SAFETY: it is never read through here, and the header says on which thread each callback runs.
unsafe impl Send for UserData {}
// SAFETY: as above.
unsafe impl Sync for UserData {}

impl UserData {
    /// Returns the pointer. A closure must call this: naming the field would capture the bare pointer, which
    /// is not `Send`.
    pub fn get(&self) -> *mut c_void {
        self.0
    }
}
