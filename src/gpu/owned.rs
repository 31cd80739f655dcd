//! Vulkan objects that destroy themselves.

use std::ops::Deref;
use std::sync::Arc;

use ash::prelude::VkResult;
use ash::vk;

use super::device::{Gpu, failure};
use crate::Result;

pub(super) trait Object: vk::Handle + Copy {
    /// # Safety
    ///
    /// The object must belong to `device`, and nothing may use it now or later.
    unsafe fn destroy(self, device: &ash::Device);
}

macro_rules! objects {
    ($($handle:ident: $destroy:ident,)*) => {$(
        impl Object for vk::$handle {
            unsafe fn destroy(self, device: &ash::Device) {
                // SAFETY: as the caller promises.
                unsafe { device.$destroy(self, None) }
            }
        }
    )*};
}

objects! {
    Buffer: destroy_buffer,
    DescriptorPool: destroy_descriptor_pool,
    DescriptorSetLayout: destroy_descriptor_set_layout,
    Image: destroy_image,
    ImageView: destroy_image_view,
    Pipeline: destroy_pipeline,
    PipelineLayout: destroy_pipeline_layout,
    QueryPool: destroy_query_pool,
    Sampler: destroy_sampler,
    ShaderModule: destroy_shader_module,
}

pub(super) struct Owned<T: Object> {
    handle: T,
    gpu: Arc<Gpu>,
}

impl Gpu {
    /// Names what a `vkCreate` call made, and takes charge of it.
    ///
    /// # Safety
    ///
    /// `made` must be a new object of this device. Its owner must not be dropped while the GPU uses it.
    pub unsafe fn own<T: Object>(self: &Arc<Self>, name: &str, made: VkResult<T>) -> Result<Owned<T>> {
        let handle = made.map_err(failure(name))?;
        // SAFETY: as the caller promises.
        unsafe { self.name(handle, name) };
        Ok(Owned { handle, gpu: self.clone() })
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
        // SAFETY: `Gpu::own` was promised that the GPU is done with it by now, and this is its only owner.
        unsafe { self.handle.destroy(&self.gpu.device) }
    }
}
