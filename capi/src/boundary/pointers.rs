//! Arrays and strings, coming in and going out.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString, c_char, c_void};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use super::{Failure, Result};

/// Unwraps a pointer argument, or fails by its name.
macro_rules! need {
    ($pointer:ident) => {
        $pointer.ok_or_else(|| $crate::boundary::Failure::null(stringify!($pointer)))?
    };
}

/// `count` items, each of one or more `S`. It may be null if there are none.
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

/// # Safety
///
/// As [`array`], for `width * height` texels.
pub(crate) unsafe fn image<'a, S, T>(texels: *const S, width: u32, height: u32) -> Result<&'a [T]> {
    // SAFETY: as the caller promises.
    unsafe { array(texels, (width as usize).saturating_mul(height as usize), "texels") }
}

/// A vector or a matrix.
///
/// # Safety
///
/// As [`array`], for one `T`.
pub(crate) unsafe fn floats<T: Copy>(start: *const f32, name: &str) -> Result<T> {
    // SAFETY: as the caller promises.
    Ok(unsafe { array(start, 1, name) }?[0])
}

/// # Safety
///
/// Unless it is null, `start` must be a C string that lives for `'a`.
pub(crate) unsafe fn optional_text<'a>(start: *const c_char, name: &str) -> Result<Option<&'a str>> {
    // SAFETY: as the caller promises.
    let text = (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) }.to_str());
    text.transpose().map_err(|_| Failure::argument(format!("`{name}` is not UTF-8")))
}

/// # Safety
///
/// As [`optional_text`].
pub(crate) unsafe fn text<'a>(start: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: as the caller promises.
    unsafe { optional_text(start, name) }?.ok_or_else(|| Failure::null(name))
}

/// Any bytes on Unix, and UTF-8 elsewhere.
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

pub(crate) fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// The strings that an object has handed to C. Each stays where it is until the object goes.
#[derive(Debug, Default)]
pub(crate) struct Texts(Mutex<BTreeSet<CString>>);

impl Texts {
    pub fn keep(&self, text: &str) -> *const c_char {
        let (mut kept, text) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), c_string(text));
        if !kept.contains(&text) {
            kept.insert(text.clone());
        }
        kept.get(&text).map_or(c"".as_ptr(), |text| text.as_ptr())
    }

    /// One of a list of names, which ends in null.
    pub fn keep_optional(&self, text: Option<impl AsRef<str>>) -> *const c_char {
        text.map_or(std::ptr::null(), |text| self.keep(text.as_ref()))
    }

    /// For the library's own words, which belong to no object.
    pub fn keep_for_good(text: &'static str) -> *const c_char {
        static KEPT: Texts = Texts(Mutex::new(BTreeSet::new()));
        KEPT.keep(text)
    }
}

/// What a callback is to be handed back.
pub(crate) struct User(pub *mut c_void);

// SAFETY: it is never read through here, and the header says on which thread each callback runs.
unsafe impl Send for User {}
// SAFETY: as above.
unsafe impl Sync for User {}

impl User {
    /// A closure that named the field would capture the bare pointer.
    pub fn get(&self) -> *mut c_void {
        self.0
    }
}
