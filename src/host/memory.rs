//! Host-visible buffers and 2D images, each with an allocation of its own, and copies between the two.

use ash::vk;

use super::{Device, Owned};
use crate::gpu::failure;
use crate::{Error, Result};

/// A buffer that the CPU can read and write.
#[derive(Debug)]
pub struct Buffer {
    raw: Owned<vk::Buffer>,
    _memory: Owned<vk::DeviceMemory>,
    mapped: *mut u8,
    length: usize,
}

// SAFETY: the mapping belongs to the buffer, and is reached only through `&mut self`.
unsafe impl Send for Buffer {}

impl Buffer {
    /// Creates a buffer of `length` bytes, all zero.
    ///
    /// # Errors
    /// [`Error::Argument`] if `length` or `usage` is empty, or `usage` is newer than Vulkan 1.0; or
    /// running out of memory.
    pub fn new(device: &Device, name: &str, length: usize, usage: vk::BufferUsageFlags) -> Result<Self> {
        // `INDIRECT_BUFFER` is the highest usage bit of Vulkan 1.0.
        let usage_is_too_new = usage.as_raw() >= 2 * vk::BufferUsageFlags::INDIRECT_BUFFER.as_raw();
        if length == 0 || usage.is_empty() || usage_is_too_new {
            return Err(Error::Argument(format!(
                "the buffer {name:?} needs a length and a usage of Vulkan 1.0"
            )));
        }
        let info = vk::BufferCreateInfo::default().size(length as u64).usage(usage);
        let needed = vk::MemoryPropertyFlags::HOST_VISIBLE | vk::MemoryPropertyFlags::HOST_COHERENT;
        // SAFETY: the memory is made to the buffer's requirements, so is at least `length` long.
        unsafe {
            let raw = device.own(name, device.raw().create_buffer(&info, None))?;
            let requirements = device.raw().get_buffer_memory_requirements(*raw);
            let memory = allocate(device, name, requirements, needed, vk::MemoryPropertyFlags::HOST_CACHED)?;
            device.raw().bind_buffer_memory(*raw, *memory, 0).map_err(failure(name))?;
            let mapped = device.raw().map_memory(*memory, 0, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty());
            let mapped = mapped.map_err(failure(name))?.cast::<u8>();
            mapped.write_bytes(0, length);
            Ok(Self { raw, _memory: memory, mapped, length })
        }
    }

    /// Returns the buffer's Vulkan handle.
    pub fn raw(&self) -> vk::Buffer {
        *self.raw
    }

    /// Returns the buffer's mapped contents. The caller must see that no command which uses the buffer runs
    /// meanwhile.
    pub fn bytes(&mut self) -> &mut [u8] {
        // SAFETY: `length` initialised bytes stay mapped for as long as the memory lives.
        unsafe { std::slice::from_raw_parts_mut(self.mapped, self.length) }
    }
}

/// A 2D image with one mip level, and a view of it.
#[derive(Debug)]
pub struct Image {
    view: Owned<vk::ImageView>,
    raw: Owned<vk::Image>,
    _memory: Owned<vk::DeviceMemory>,
    size: [u32; 2],
    format: vk::Format,
}

impl Image {
    /// Creates an image for shaders to sample, in `SHADER_READ_ONLY_OPTIMAL`, and waits for its upload.
    ///
    /// # Errors
    /// [`Error::Argument`] if `texels` does not fill it, or the format is not one of those that
    /// [`Offscreen::read`](super::Offscreen::read) lists. [`Error::Unsupported`] if it is too large.
    pub fn with_texels(
        device: &Device,
        name: &str,
        size: [u32; 2],
        format: vk::Format,
        texels: &[u8],
    ) -> Result<Self> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST;
        let image = Self::new(device, name, size, format, vk::SampleCountFlags::TYPE_1, usage)?;
        if texels.len() != image.byte_length()? {
            return Err(Error::Argument(format!("{} bytes do not fill the image {name:?}", texels.len())));
        }
        let mut staging = Buffer::new(device, "upload", texels.len(), vk::BufferUsageFlags::TRANSFER_SRC)?;
        staging.bytes().copy_from_slice(texels);
        let layout = vk::ImageLayout::TRANSFER_DST_OPTIMAL;
        // SAFETY: the buffer fills the image, and both outlive the commands, which `run` waits for.
        device.run(|commands| unsafe {
            image.transition(commands, vk::ImageLayout::UNDEFINED, layout);
            device.raw().cmd_copy_buffer_to_image(
                commands,
                staging.raw(),
                *image.raw,
                layout,
                &[image.copy_region()],
            );
            image.transition(commands, layout, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL);
        })?;
        Ok(image)
    }

    /// Returns the view of the whole image.
    pub fn view(&self) -> vk::ImageView {
        *self.view
    }

    /// Creates an image of `size` texels with undefined contents, or says why the device cannot.
    pub(super) fn new(
        device: &Device,
        name: &str,
        size: [u32; 2],
        format: vk::Format,
        samples: vk::SampleCountFlags,
        usage: vk::ImageUsageFlags,
    ) -> Result<Self> {
        // Check that the device can make such an image.
        // Later formats need extensions or conversions that the device was not made with.
        if !(1..=vk::Format::ASTC_12X12_SRGB_BLOCK.as_raw()).contains(&format.as_raw()) {
            return Err(Error::Unsupported(format!(
                "{name:?} cannot be in {format:?}, which is no format of Vulkan 1.0"
            )));
        }
        let [width, height] = size;
        let kind = vk::ImageType::TYPE_2D;
        let tiling = vk::ImageTiling::OPTIMAL;
        // SAFETY: the physical device is this instance's.
        let limits = unsafe {
            let flags = vk::ImageCreateFlags::empty();
            device.instance().get_physical_device_image_format_properties(
                device.physical(),
                format,
                kind,
                tiling,
                usage,
                flags,
            )
        };
        let Some(largest) = limits
            .ok()
            .filter(|limits| limits.sample_counts.contains(samples))
            .map(|limits| limits.max_extent)
        else {
            let count = samples.as_raw();
            return Err(Error::Unsupported(format!(
                "the device cannot make {name:?} in {format:?} with {count} samples"
            )));
        };
        if !(1..=largest.width).contains(&width) || !(1..=largest.height).contains(&height) {
            return Err(Error::Unsupported(format!(
                "{name:?} cannot be {width}x{height}: the device allows from 1x1 to {}x{}",
                largest.width, largest.height
            )));
        }

        // Create it, with its memory and its view.
        let info = vk::ImageCreateInfo::default()
            .image_type(kind)
            .format(format)
            .extent(vk::Extent3D { width, height, depth: 1 })
            .mip_levels(1)
            .array_layers(1)
            .samples(samples)
            .tiling(tiling)
            .usage(usage);
        // SAFETY: the device supports such an image, and the memory is made to its requirements.
        unsafe {
            let raw = device.own(name, device.raw().create_image(&info, None))?;
            let requirements = device.raw().get_image_memory_requirements(*raw);
            // Only transient attachments may be lazy. On a tiled GPU they then take no memory at all. But Metal,
            // which is what lies under a portability driver, then aborts any pass with as much geometry as a crowd.
            let lazy = if device.0.chosen.portability_subset {
                vk::MemoryPropertyFlags::empty()
            } else {
                vk::MemoryPropertyFlags::LAZILY_ALLOCATED
            };
            let memory = allocate(device, name, requirements, vk::MemoryPropertyFlags::DEVICE_LOCAL, lazy)?;
            device.raw().bind_image_memory(*raw, *memory, 0).map_err(failure(name))?;
            Ok(Self { view: create_view(device, name, *raw, format)?, raw, _memory: memory, size, format })
        }
    }

    /// Waits for all that was submitted, and returns the image's texels. The image must be in
    /// `SHADER_READ_ONLY_OPTIMAL`, and is left so.
    pub(super) fn read(&self) -> Result<Vec<u8>> {
        let device = self.raw.device();
        let mut buffer =
            Buffer::new(device, "readback", self.byte_length()?, vk::BufferUsageFlags::TRANSFER_DST)?;
        let resting = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        let to_host = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ);
        // SAFETY: the image fills the buffer, and both outlive the commands, which `run` waits for.
        device.run(|commands| unsafe {
            self.transition(commands, resting, layout);
            device.raw().cmd_copy_image_to_buffer(
                commands,
                *self.raw,
                layout,
                buffer.raw(),
                &[self.copy_region()],
            );
            self.transition(commands, layout, resting);
            device.raw().cmd_pipeline_barrier(
                commands,
                vk::PipelineStageFlags::TRANSFER,
                vk::PipelineStageFlags::HOST,
                vk::DependencyFlags::empty(),
                &[to_host],
                &[],
                &[],
            );
        })?;
        Ok(buffer.bytes().to_vec())
    }

    /// Records a change of the image's layout, after all earlier commands and before all later ones.
    ///
    /// # Safety
    /// `commands` must be recording outside a render pass, and the image must be in `from`.
    unsafe fn transition(&self, commands: vk::CommandBuffer, from: vk::ImageLayout, to: vk::ImageLayout) {
        let all = vk::PipelineStageFlags::ALL_COMMANDS;
        // SAFETY: as the caller promises.
        unsafe { self.transition_between(commands, (all, from), (all, to)) };
    }

    /// Records a change of the image's layout, after some stages of earlier commands and before some of later ones.
    ///
    /// # Safety
    /// As [`Self::transition`], and no other stages may use the image.
    pub(super) unsafe fn transition_between(
        &self,
        commands: vk::CommandBuffer,
        (after, from): (vk::PipelineStageFlags, vk::ImageLayout),
        (before, to): (vk::PipelineStageFlags, vk::ImageLayout),
    ) {
        let barrier = vk::ImageMemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::MEMORY_WRITE)
            .dst_access_mask(vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE)
            .old_layout(from)
            .new_layout(to)
            .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
            .image(*self.raw)
            .subresource_range(whole_range(self.format));
        let raw = self.raw.device().raw();
        // SAFETY: the caller vouches for `commands` and the layout.
        unsafe {
            raw.cmd_pipeline_barrier(
                commands,
                after,
                before,
                vk::DependencyFlags::empty(),
                &[],
                &[],
                &[barrier],
            )
        };
    }

    /// Returns the region that copies the whole image to or from a tightly packed buffer.
    fn copy_region(&self) -> vk::BufferImageCopy {
        let aspect = whole_range(self.format).aspect_mask;
        vk::BufferImageCopy::default()
            .image_subresource(vk::ImageSubresourceLayers::default().aspect_mask(aspect).layer_count(1))
            .image_extent(vk::Extent3D { width: self.size[0], height: self.size[1], depth: 1 })
    }

    /// Returns the size of the image's texels in bytes, tightly packed.
    fn byte_length(&self) -> Result<usize> {
        use vk::Format as F;
        let texel_bytes = match self.format {
            F::D16_UNORM => 2,
            F::R8G8B8A8_UNORM | F::R8G8B8A8_SRGB | F::B8G8R8A8_UNORM | F::B8G8R8A8_SRGB => 4,
            F::R16G16_SFLOAT | F::D32_SFLOAT => 4,
            F::R16G16B16A16_SFLOAT | F::R32G32_SFLOAT => 8,
            F::R32G32B32A32_SFLOAT => 16,
            other => {
                return Err(Error::Argument(format!(
                    "an image in {other:?} cannot be copied to or from bytes"
                )));
            }
        };
        Ok(texel_bytes * self.size[0] as usize * self.size[1] as usize)
    }
}

/// Returns the one mip level and layer of an image in `format`, with its colour or depth aspect.
fn whole_range(format: vk::Format) -> vk::ImageSubresourceRange {
    let depth = matches!(format, vk::Format::D16_UNORM | vk::Format::D32_SFLOAT);
    let aspect = if depth { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR };
    vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1)
}

/// Creates a view of the whole of `image`.
///
/// # Safety
/// `image` must be a 2D image of `device` in `format`, with memory.
pub(super) unsafe fn create_view(
    device: &Device,
    name: &str,
    image: vk::Image,
    format: vk::Format,
) -> Result<Owned<vk::ImageView>> {
    let info = vk::ImageViewCreateInfo::default()
        .image(image)
        .view_type(vk::ImageViewType::TYPE_2D)
        .format(format)
        .subresource_range(whole_range(format));
    // SAFETY: the caller vouches for the image.
    unsafe { device.own(name, device.raw().create_image_view(&info, None)) }
}

/// Allocates memory of a type that has the `needed` properties, and the `preferred` ones too if any type
/// does.
fn allocate(
    device: &Device,
    name: &str,
    requirements: vk::MemoryRequirements,
    needed: vk::MemoryPropertyFlags,
    preferred: vk::MemoryPropertyFlags,
) -> Result<Owned<vk::DeviceMemory>> {
    // SAFETY: the physical device is this instance's.
    let properties = unsafe { device.instance().get_physical_device_memory_properties(device.physical()) };
    let find = |flags| {
        (0..).zip(properties.memory_types_as_slice()).find_map(|(index, kind)| {
            (requirements.memory_type_bits >> index & 1 == 1 && kind.property_flags.contains(flags))
                .then_some(index)
        })
    };
    let index =
        find(needed | preferred).or_else(|| find(needed)).ok_or_else(|| Error::OutOfMemory(name.into()))?;
    let info = vk::MemoryAllocateInfo::default().allocation_size(requirements.size).memory_type_index(index);
    // SAFETY: the memory type exists.
    unsafe { device.own(name, device.raw().allocate_memory(&info, None)) }
}
