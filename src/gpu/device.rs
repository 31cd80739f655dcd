//! The host's device, as the renderer borrows it.

use std::ffi::{CStr, CString};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use ash::{ext, vk};

use super::allocator::{Allocator, OwnAllocator};
use crate::baked::BlockFormat;
use crate::error::{Error, Result};

/// The host's Vulkan device, and what it has enabled. The host keeps owning all of it.
///
/// The renderer needs Vulkan 1.1, and no optional feature or extension.
#[derive(Clone)]
#[non_exhaustive]
pub struct DeviceContext<'a> {
    /// The host's instance, which must have been made for Vulkan 1.1 or later.
    pub instance: &'a ash::Instance,
    /// The physical device that `device` was made on.
    pub physical_device: vk::PhysicalDevice,
    /// The device to draw with.
    pub device: &'a ash::Device,
    /// `VK_EXT_debug_utils` is enabled, so objects get names and phases get labels.
    pub debug_utils: bool,
    /// Every queue that the renderer's commands go to supports timestamps, so phases are timed.
    pub timestamps: bool,
    /// The host's cache, through which every pipeline is made. It may be null.
    pub pipeline_cache: vk::PipelineCache,
    /// The host's allocator. Without one, the renderer allocates blocks of 8 MiB.
    pub allocator: Option<Arc<dyn Allocator>>,
    /// The graphics family and the compute family, if updates go to a queue of another family than
    /// draws. Everything is then shared between the two, and no ownership is ever transferred.
    pub queue_families: Option<[u32; 2]>,
    /// The feature `textureCompressionBC` is enabled. The textures of a model that was made for shipping reach the GPU in
    /// the first of these three formats that is, at a byte for each texel; or, with none, as RGBA at four.
    pub texture_compression_bc: bool,
    /// The feature `textureCompressionASTC_LDR` is enabled.
    pub texture_compression_astc: bool,
    /// The feature `textureCompressionETC2` is enabled.
    pub texture_compression_etc2: bool,
}

impl<'a> DeviceContext<'a> {
    /// A context with nothing optional enabled.
    pub fn new(
        instance: &'a ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &'a ash::Device,
    ) -> Self {
        Self {
            instance,
            physical_device,
            device,
            debug_utils: false,
            timestamps: false,
            pipeline_cache: vk::PipelineCache::null(),
            allocator: None,
            queue_families: None,
            texture_compression_bc: false,
            texture_compression_astc: false,
            texture_compression_etc2: false,
        }
    }
}

impl std::fmt::Debug for DeviceContext<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("DeviceContext").field("device", &self.device.handle()).finish_non_exhaustive()
    }
}

/// The host's device and its limits, as every GPU object shares them. The device outlives this, by the contract of `Renderer::new`.
pub(super) struct Gpu {
    pub device: ash::Device,
    pub allocator: Arc<dyn Allocator>,
    pub pipeline_cache: vk::PipelineCache,
    /// The most bytes that a storage buffer can have.
    pub max_storage_range: u64,
    /// The most texels that a texel buffer can have.
    pub max_texels: usize,
    /// Nanoseconds for each tick, if phases are timed.
    pub timestamp_period: Option<f32>,
    /// The format in which compressed textures are sampled, if the host has enabled any.
    pub block_format: Option<BlockFormat>,
    /// The memory of every live buffer and image.
    pub allocated_bytes: AtomicU64,
    /// The families that share every buffer and image. Empty unless there are two.
    queue_families: Vec<u32>,
    debug_utils: Option<ext::debug_utils::Device>,
}

impl Gpu {
    /// # Safety
    ///
    /// The context's handles must be valid, and outlive the result.
    pub unsafe fn new(context: &DeviceContext<'_>) -> Result<Arc<Self>> {
        // SAFETY: the caller vouches for both handles.
        let properties = unsafe { context.instance.get_physical_device_properties(context.physical_device) };
        if properties.api_version < vk::API_VERSION_1_1 {
            return Err(Error::Unsupported("the device has only Vulkan 1.0, and Pelage needs 1.1".into()));
        }
        let allocator = match &context.allocator {
            Some(allocator) => allocator.clone(),
            None => Arc::new(OwnAllocator::new(context).map_err(failure("the allocator"))?),
        };
        let formats = [
            (context.texture_compression_bc, BlockFormat::Bc7),
            (context.texture_compression_astc, BlockFormat::Astc),
            (context.texture_compression_etc2, BlockFormat::Etc2),
        ];
        Ok(Arc::new(Self {
            block_format: formats.into_iter().find_map(|(is_enabled, format)| is_enabled.then_some(format)),
            device: context.device.clone(),
            allocator,
            pipeline_cache: context.pipeline_cache,
            max_storage_range: u64::from(properties.limits.max_storage_buffer_range),
            max_texels: properties.limits.max_texel_buffer_elements as usize,
            timestamp_period: context.timestamps.then_some(properties.limits.timestamp_period),
            allocated_bytes: AtomicU64::new(0),
            queue_families: context.queue_families.filter(|[a, b]| a != b).map(Vec::from).unwrap_or_default(),
            debug_utils: context
                .debug_utils
                .then(|| ext::debug_utils::Device::new(context.instance, context.device)),
        }))
    }

    /// The sharing mode and the queue families of a new buffer or image.
    pub fn sharing(&self) -> (vk::SharingMode, &[u32]) {
        let mode = if self.queue_families.is_empty() {
            vk::SharingMode::EXCLUSIVE
        } else {
            vk::SharingMode::CONCURRENT
        };
        (mode, &self.queue_families)
    }

    /// Names an object for debuggers, if the host has enabled that.
    ///
    /// # Safety
    ///
    /// `object` must be a live object of this device.
    pub unsafe fn name(&self, object: impl vk::Handle, name: &str) {
        let Some(debug_utils) = &self.debug_utils else { return };
        // A material's name comes from a file, and a tool will print it.
        let text: String =
            name.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c }).collect();
        let text = CString::new(format!("pelage {text}")).unwrap_or_default();
        let info = vk::DebugUtilsObjectNameInfoEXT::default().object_handle(object).object_name(&text);
        // SAFETY: the caller vouches for the object. A name is a courtesy, so its failure is no error.
        let _ = unsafe { debug_utils.set_debug_utils_object_name(&info) };
    }

    /// Labels what `record` records, for debuggers, if the host has enabled that.
    ///
    /// # Safety
    ///
    /// `commands` must be recording.
    pub unsafe fn labelled<T>(
        &self,
        commands: vk::CommandBuffer,
        label: &CStr,
        record: impl FnOnce() -> T,
    ) -> T {
        let Some(debug_utils) = &self.debug_utils else { return record() };
        // SAFETY: the caller vouches for `commands`, and the label is closed in the same buffer.
        unsafe {
            debug_utils
                .cmd_begin_debug_utils_label(commands, &vk::DebugUtilsLabelEXT::default().label_name(label));
            let result = record();
            debug_utils.cmd_end_debug_utils_label(commands);
            result
        }
    }
}

/// Turns a `VkResult` into an error that says what was being made.
pub(crate) fn failure(what: &str) -> impl Fn(vk::Result) -> Error {
    move |result| match result {
        vk::Result::ERROR_OUT_OF_HOST_MEMORY | vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
            Error::OutOfMemory(what.into())
        }
        vk::Result::ERROR_DEVICE_LOST => Error::DeviceLost,
        _ => Error::Vulkan { what: what.into(), result },
    }
}
