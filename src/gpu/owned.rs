//! Vulkan objects that are named when they are made, and destroyed when they are dropped.
//!
//! The renderer holds them as [`Owned`]. `host::Owned` wraps the same [`OwnedBy`] round its own device.

use std::ops::Deref;
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::device::{Gpu, failure};
use crate::Result;

/// A kind of Vulkan handle that a device can destroy.
///
/// It is `pub` only to seal `host::Object`: no path from outside the crate names it.
pub trait Destroy: vk::Handle + Copy {
    /// Calls the `vkDestroy` or `vkFree` function for this kind of handle.
    ///
    /// # Safety
    ///
    /// The object must belong to `device`, and nothing may use it now or later.
    unsafe fn destroy(self, device: &ash::Device);
}

/// Implements [`Destroy`] for each handle type, by the `ash::Device` function that follows it.
macro_rules! impl_destroy {
    ($($handle:ident: $destroy:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: as the caller promises.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

impl_destroy! {
    Buffer: destroy_buffer,
    BufferView: destroy_buffer_view,
    CommandPool: destroy_command_pool,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    DeviceMemory: free_memory,
    Fence: destroy_fence,
    Framebuffer: destroy_framebuffer,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineCache: destroy_pipeline_cache,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

/// A shared reference to a device, which each of its objects keeps so that it can be destroyed.
pub(crate) trait SharedDevice: Clone {
    /// Returns the device's Vulkan functions.
    fn functions(&self) -> &ash::Device;

    /// Names an object for debuggers and validation messages.
    ///
    /// # Safety
    ///
    /// `object` must be a live object of this device, which no other thread is using.
    unsafe fn set_name(&self, object: impl vk::Handle, name: &str);
}

/// The one owner of a Vulkan object of the device `D`. Dropping it destroys the object, without waiting.
#[derive(Debug)]
pub(crate) struct OwnedBy<T: Destroy, D: SharedDevice> {
    handle: T,
    pub device: D,
}

impl<T: Destroy, D: SharedDevice> OwnedBy<T, D> {
    /// Takes the result of a `vkCreate` call, and gives `name` to the object or to the error.
    ///
    /// # Safety
    ///
    /// `created` must be a new object of `device`. Its owner must not be dropped while the GPU uses it.
    pub unsafe fn new(device: &D, name: &str, created: VkResult<T>) -> Result<Self> {
        let handle = created.map_err(failure(name))?;
        // SAFETY: the object is this device's, and is new, so no other thread has it.
        unsafe { device.set_name(handle, name) };
        Ok(Self { handle, device: device.clone() })
    }
}

impl<T: Destroy, D: SharedDevice> Deref for OwnedBy<T, D> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy, D: SharedDevice> Drop for OwnedBy<T, D> {
    fn drop(&mut self) {
        // SAFETY: the caller of `new` promised that the GPU has finished with it, and this is its only owner.
        unsafe { self.handle.destroy(self.device.functions()) }
    }
}

/// One of the renderer's Vulkan objects.
pub(super) type Owned<T> = OwnedBy<T, Arc<Gpu>>;

impl SharedDevice for Arc<Gpu> {
    fn functions(&self) -> &ash::Device {
        &self.device
    }

    unsafe fn set_name(&self, object: impl vk::Handle, name: &str) {
        // SAFETY: as the caller promises.
        unsafe { self.name(object, name) }
    }
}

impl Gpu {
    /// Takes ownership of what a `vkCreate` call returned, and names it.
    ///
    /// # Safety
    ///
    /// As [`OwnedBy::new`].
    pub unsafe fn own<T: Destroy>(self: &Arc<Self>, name: &str, created: VkResult<T>) -> Result<Owned<T>> {
        // SAFETY: as the caller promises.
        unsafe { OwnedBy::new(self, name, created) }
    }
}
