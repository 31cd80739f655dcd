//! Vulkan objects that are named when made and destroyed when dropped.

use std::ops::Deref;

use ash::prelude::VkResult;

use super::Device;
use crate::Result;
use crate::gpu::{Destroy, failure};

/// A kind of Vulkan object that [`Owned`] can destroy.
pub trait Object: Destroy {}

impl<T: Destroy> Object for T {}

/// A named Vulkan object. Dropping it waits for the device to be idle, and destroys it.
#[derive(Debug)]
pub struct Owned<T: Object> {
    handle: T,
    device: Device,
}

impl Device {
    /// Takes what one of ash's `create_*` functions returned, and names it.
    ///
    /// # Errors
    /// The failure in `made`, with `name` in its message.
    ///
    /// # Safety
    /// The object must be this device's, and nothing else may destroy it.
    pub unsafe fn own<T: Object>(&self, name: &str, made: VkResult<T>) -> Result<Owned<T>> {
        let handle = made.map_err(failure(name))?;
        // SAFETY: the caller hands the object over.
        unsafe { self.name(handle, name) };
        Ok(Owned { handle, device: self.clone() })
    }
}

impl<T: Object> Owned<T> {
    /// The device that it belongs to.
    pub fn device(&self) -> &Device {
        &self.device
    }
}

impl<T: Object> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Object> Drop for Owned<T> {
    fn drop(&mut self) {
        // A lost device fails to wait, and runs nothing more.
        let _ = self.device.wait_idle();
        // SAFETY: this is the object's one owner, and no submitted work uses it.
        unsafe { self.handle.destroy(self.device.raw()) };
    }
}
