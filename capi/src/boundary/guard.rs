//! Turns errors and panics into a result code and a message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use pelage::Error;

use super::c_string;
use crate::result::PelageResult;

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

#[derive(Debug)]
pub(crate) struct Failure {
    pub code: PelageResult,
    pub message: String,
}

impl Failure {
    pub fn new(code: PelageResult, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub fn argument(message: impl Into<String>) -> Self {
        Self::new(PelageResult::ErrorArgument, message)
    }

    pub fn null(name: &str) -> Self {
        Self::argument(format!("`{name}` is null"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::Io { .. } => PelageResult::ErrorIo,
            Error::Data(_) => PelageResult::ErrorData,
            Error::Argument(_) => PelageResult::ErrorArgument,
            Error::StaleHandle(_) => PelageResult::ErrorStaleHandle,
            Error::Unsupported(_) => PelageResult::ErrorUnsupported,
            Error::OutOfMemory(_) => PelageResult::ErrorOutOfMemory,
            Error::DeviceLost => PelageResult::ErrorDeviceLost,
            Error::Vulkan { .. } => PelageResult::ErrorVulkan,
            _ => PelageResult::ErrorInternal,
        };
        Self::new(code, error.to_string())
    }
}

const NOWHERE: &str = "the pointer for the answer is null";

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// A static object's destructor may call in after the thread's own storage has gone.
pub(crate) fn last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of a function that C calls.
pub(crate) fn guard(body: impl FnOnce() -> Result) -> PelageResult {
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return PelageResult::Success,
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let said = panic.downcast_ref::<String>().map(String::as_str);
            let said = said.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Failure::new(PelageResult::ErrorInternal, format!("a bug in Pelage: {said}"))
        }
    };
    LAST_ERROR.try_with(|message| message.replace(c_string(&failure.message))).ok();
    failure.code
}

/// As [`guard`], for a function with an answer. `body` does not run if there is nowhere to put that.
pub(crate) fn give<T: Copy>(out: Option<&mut T>, body: impl FnOnce() -> Result<T>) -> PelageResult {
    guard(|| {
        let out = out.ok_or_else(|| Failure::argument(NOWHERE))?;
        *out = body()?;
        Ok(())
    })
}

/// As [`give`], for a vector or a matrix.
///
/// # Safety
///
/// Unless it is null, `out` must point to as many floats as make a `T`.
pub(crate) unsafe fn give_floats<T: Copy>(out: *mut f32, body: impl FnOnce() -> Result<T>) -> PelageResult {
    guard(|| {
        let out = NonNull::new(out).ok_or_else(|| Failure::argument(NOWHERE))?;
        let answer = body()?;
        // SAFETY: as the caller promises. It is written last, so it may be one of the inputs too.
        unsafe { out.cast().write_unaligned(answer) };
        Ok(())
    })
}

/// As [`give`], for an object that C then owns. A failure leaves null, which is safe to destroy.
pub(crate) fn create<T>(mut out: Option<&mut *mut T>, body: impl FnOnce() -> Result<T>) -> PelageResult {
    if let Some(out) = &mut out {
        **out = std::ptr::null_mut();
    }
    give(out, || Ok(Box::into_raw(Box::new(body()?))))
}

/// Drops what [`create`] made.
pub(crate) fn destroy<T>(object: Option<Box<T>>) {
    guard(|| {
        drop(object);
        Ok(())
    });
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    fn message() -> String {
        // SAFETY: it is a C string until this thread's next failure.
        unsafe { CStr::from_ptr(last_error()) }.to_string_lossy().into_owned()
    }

    #[test]
    fn a_panic_becomes_an_error_of_its_own_thread() {
        let joint = std::hint::black_box(7);
        assert_eq!(guard(|| panic!("joint {joint} has a \0 in it")), PelageResult::ErrorInternal);
        assert_eq!(message(), "a bug in Pelage: joint 7 has a \u{fffd} in it");
        assert_eq!(guard(|| panic!("plain")), PelageResult::ErrorInternal);
        assert_eq!(guard(|| Ok(())), PelageResult::Success);
        assert_eq!(message(), "a bug in Pelage: plain");
        assert_eq!(std::thread::spawn(message).join().unwrap(), "");
    }
}
