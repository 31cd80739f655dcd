//! Vulkan objects that destroy themselves.

use std::ops::Deref;
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::device::{Gpu, failure};
use crate::Result;

/// It is `pub` only to seal `host::Object`: no path from outside the crate names it.
pub trait Destroy: vk::Handle + Copy {
    /// # Safety
    ///
    /// The object must belong to `device`, and nothing may use it now or later.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! objects {
    ($($handle:ident: $destroy:ident,)*) => {$(
        impl Destroy for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: as the caller promises.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

objects! {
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

pub(super) struct Owned<T: Destroy> {
    handle: T,
    gpu: Arc<Gpu>,
}

impl Gpu {
    /// Names what a `vkCreate` call made, and takes charge of it.
    ///
    /// # Safety
    ///
    /// `made` must be a new object of this device. Its owner must not be dropped while the GPU uses it.
    pub unsafe fn own<T: Destroy>(self: &Arc<Self>, name: &str, made: VkResult<T>) -> Result<Owned<T>> {
        let handle = made.map_err(failure(name))?;
        // SAFETY: as the caller promises.
        unsafe { self.name(handle, name) };
        Ok(Owned { handle, gpu: self.clone() })
    }
}

impl<T: Destroy> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.handle
    }
}

impl<T: Destroy> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: `Gpu::own` was promised that the GPU is done with it by now, and this is its only owner.
        unsafe { self.handle.destroy(&self.gpu.device) }
    }
}
