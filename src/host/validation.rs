//! Collects the validation layer's messages, and turns them into errors.

use std::ffi::c_void;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ash::vk;

use crate::{Error, Result};

/// The most messages that are kept between checks. One fault often repeats for every draw, so more would
/// lengthen the error without telling more.
const MAX_MESSAGES: usize = 8;

/// The validation layer's messages about one [`Device`](super::Device).
///
/// It outlives the device, so check it once more after dropping that: leaks are reported last.
#[derive(Clone, Debug, Default)]
pub struct Validation(Arc<Mutex<Vec<String>>>);

impl Validation {
    /// Takes the messages that have come since the last check.
    ///
    /// # Errors
    /// [`Error::Validation`], with their text, if there were any.
    pub fn check(&self) -> Result<()> {
        let messages = std::mem::take(&mut *lock(&self.0));
        if messages.is_empty() { Ok(()) } else { Err(Error::Validation(messages.join("\n"))) }
    }

    /// Describes a debug messenger that adds to this list. The messenger must be destroyed before the last
    /// clone of `self` is dropped.
    pub(super) fn messenger_info(&self) -> vk::DebugUtilsMessengerCreateInfoEXT<'static> {
        use vk::{DebugUtilsMessageSeverityFlagsEXT as Severity, DebugUtilsMessageTypeFlagsEXT as Kind};
        // General messages are the loader's, about other drivers and layers on the machine.
        vk::DebugUtilsMessengerCreateInfoEXT::default()
            .message_severity(Severity::WARNING | Severity::ERROR)
            .message_type(Kind::VALIDATION | Kind::PERFORMANCE)
            .pfn_user_callback(Some(collect))
            .user_data(Arc::as_ptr(&self.0).cast_mut().cast())
    }
}

fn lock(messages: &Mutex<Vec<String>>) -> MutexGuard<'_, Vec<String>> {
    messages.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The messenger's callback: adds a message to the list that `messages` points to.
unsafe extern "system" fn collect(
    _: vk::DebugUtilsMessageSeverityFlagsEXT,
    _: vk::DebugUtilsMessageTypeFlagsEXT,
    data: *const vk::DebugUtilsMessengerCallbackDataEXT<'_>,
    messages: *mut c_void,
) -> vk::Bool32 {
    // SAFETY: Vulkan passes valid callback data.
    let text = unsafe { (*data).message_as_c_str() };
    // SAFETY: this is the pointer from `messenger_info`, whose list outlives the messenger.
    let mut messages = lock(unsafe { &*messages.cast() });
    if messages.len() < MAX_MESSAGES {
        messages.push(text.unwrap_or_default().to_string_lossy().into_owned());
    }
    vk::FALSE
}
