//! Runs the body of each C function, writes its answer, and turns errors and panics into a result code and a
//! message.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use pelage::Error;

use super::c_string;
use crate::result::PelageResult;

pub(crate) type Result<T = ()> = std::result::Result<T, Failure>;

/// An error as C sees it: the code that a call returns, and the text of `pelage_last_error`.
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

const NULL_ANSWER: &str = "the pointer for the answer is null";

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// Returns this thread's last error. It is empty if the thread's storage has gone, as it may have when a
/// static object's destructor calls in.
pub(crate) fn last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of a function that C calls. An error or a panic becomes this thread's last error, and a
/// code.
pub(crate) fn guard(body: impl FnOnce() -> Result) -> PelageResult {
    let failure = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return PelageResult::Success,
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
            Failure::new(PelageResult::ErrorInternal, format!("a bug in Pelage: {message}"))
        }
    };
    LAST_ERROR.try_with(|message| message.replace(c_string(&failure.message))).ok();
    failure.code
}

/// Does what [`guard`] does, and writes the body's answer to `out`. `body` does not run if `out` is null.
pub(crate) fn write_out<T: Copy>(out: Option<&mut T>, body: impl FnOnce() -> Result<T>) -> PelageResult {
    guard(|| {
        let out = out.ok_or_else(|| Failure::argument(NULL_ANSWER))?;
        *out = body()?;
        Ok(())
    })
}

/// Does what [`write_out`] does, for a vector or a matrix that C declares as an array of floats.
///
/// # Safety
///
/// Unless it is null, `out` must point to as many floats as make a `T`.
pub(crate) unsafe fn write_out_floats<T: Copy>(
    out: *mut f32,
    body: impl FnOnce() -> Result<T>,
) -> PelageResult {
    guard(|| {
        let out = NonNull::new(out).ok_or_else(|| Failure::argument(NULL_ANSWER))?;
        let answer = body()?;
        // SAFETY: as the caller promises. It is written last, so it may be one of the inputs too.
        unsafe { out.cast().write_unaligned(answer) };
        Ok(())
    })
}

/// Does what [`write_out`] does, for an object that C then owns. A failure leaves null, which is safe to
/// destroy.
pub(crate) fn create<T>(mut out: Option<&mut *mut T>, body: impl FnOnce() -> Result<T>) -> PelageResult {
    if let Some(out) = &mut out {
        **out = std::ptr::null_mut();
    }
    write_out(out, || Ok(Box::into_raw(Box::new(body()?))))
}

/// Drops an object that [`create`] made, unless it is null.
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
