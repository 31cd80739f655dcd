//! The host's Vulkan objects: the renderer's own owning wrapper, plus a wait for the device on dropping.

use std::ops::Deref;

use ash::prelude::VkResult;
use ash::vk;

use super::Device;
use crate::Result;
use crate::gpu::{Destroy, OwnedBy, SharedDevice};

/// A kind of Vulkan object that [`Owned`] can destroy.
pub trait Object: Destroy {}

impl<T: Destroy> Object for T {}

/// A named Vulkan object. Dropping it waits for the device to be idle, and destroys it.
#[derive(Debug)]
pub struct Owned<T: Object> {
    object: OwnedBy<T, Device>,
}

impl SharedDevice for Device {
    fn functions(&self) -> &ash::Device {
        self.raw()
    }

    unsafe fn set_name(&self, object: impl vk::Handle, name: &str) {
        // SAFETY: as the caller promises.
        unsafe { self.name(object, name) }
    }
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
        // SAFETY: the caller hands the object over, and `Owned` waits for the GPU before it is destroyed.
        unsafe { OwnedBy::new(self, name, made) }.map(|object| Owned { object })
    }
}

impl<T: Object> Owned<T> {
    /// Returns the device that the object belongs to.
    pub fn device(&self) -> &Device {
        &self.object.device
    }
}

impl<T: Object> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.object
    }
}

impl<T: Object> Drop for Owned<T> {
    fn drop(&mut self) {
        // The field is dropped next, which destroys the object. A lost device fails to wait, but it
        // runs nothing more either.
        let _ = self.device().wait_idle();
    }
}
