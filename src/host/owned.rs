//! Vulkan objects that are named when made and destroyed when dropped.

use std::ops::Deref;

use ash::prelude::VkResult;
use ash::vk;

use super::{Device, failed};
use crate::Result;

/// A kind of Vulkan object that [`Owned`] can destroy.
pub trait Object: sealed::Destroy {}

mod sealed {
    pub trait Destroy: ash::vk::Handle + Copy {
        /// # Safety
        /// The object must be `device`'s, and must never be used again.
        unsafe fn destroy(self, device: &ash::Device);
    }
}

macro_rules! objects {
    ($($kind:ident: $destroy:ident),* $(,)?) => {$(
        impl Object for vk::$kind {}

        impl sealed::Destroy for vk::$kind {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: the caller vouches for the object.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

objects! {
    Buffer: destroy_buffer,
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
    RenderPass: destroy_render_pass,
    Sampler: destroy_sampler,
    Semaphore: destroy_semaphore,
    ShaderModule: destroy_shader_module,
}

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
        let handle = made.map_err(failed(name))?;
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
