//! Buffers and images, each with its memory.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk;
use bytemuck::Pod;

use super::allocator::{Allocation, AllocationRequest, MemoryUse};
use super::device::{Gpu, failure};
use super::owned::Owned;
use crate::error::{Error, Result};

/// An allocation, which goes back to its allocator when this is dropped.
struct Memory {
    allocation: Allocation,
    bytes: u64,
    gpu: Arc<Gpu>,
}

impl Memory {
    fn new(gpu: &Arc<Gpu>, request: &AllocationRequest<'_>) -> Result<Self> {
        let allocation = gpu.allocator.allocate(request).map_err(failure(request.name))?;
        gpu.allocated_bytes.fetch_add(request.requirements.size, Ordering::Relaxed);
        let memory = Self { allocation, bytes: request.requirements.size, gpu: gpu.clone() };
        if request.usage != MemoryUse::Device && allocation.mapped.is_null() {
            return Err(Error::Argument(format!(
                "the host's allocator did not map the memory for {}",
                request.name
            )));
        }
        Ok(memory)
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        self.gpu.allocated_bytes.fetch_sub(self.bytes, Ordering::Relaxed);
        // SAFETY: it came from this allocator, and this is its only owner.
        unsafe { self.gpu.allocator.free(self.allocation) };
    }
}

/// A buffer with memory of its own. The handle comes first, so that it is destroyed before that is freed.
pub(super) struct Buffer {
    pub raw: Owned<vk::Buffer>,
    /// In bytes.
    pub length: usize,
    usage: MemoryUse,
    memory: Memory,
}

impl Buffer {
    pub fn new(
        gpu: &Arc<Gpu>,
        name: &str,
        length: usize,
        flags: vk::BufferUsageFlags,
        usage: MemoryUse,
    ) -> Result<Self> {
        if flags.contains(vk::BufferUsageFlags::STORAGE_BUFFER) && length as u64 > gpu.max_storage_range {
            let wanted = length.div_ceil(1 << 20);
            let most = gpu.max_storage_range >> 20;
            return Err(Error::Unsupported(format!(
                "{name} needs {wanted} MiB, and this device's storage buffers hold {most}"
            )));
        }
        let (mode, families) = gpu.sharing();
        let info = vk::BufferCreateInfo::default().size(length.max(1) as u64).usage(flags);
        let info = info.sharing_mode(mode).queue_family_indices(families);
        // SAFETY: the size is not zero, and the new buffer is bound once, to memory that fits it.
        unsafe {
            let raw = gpu.own(name, gpu.device.create_buffer(&info, None))?;
            let requirements = gpu.device.get_buffer_memory_requirements(*raw);
            let staging = usage == MemoryUse::Upload && flags == vk::BufferUsageFlags::TRANSFER_SRC;
            let memory =
                Memory::new(gpu, &AllocationRequest { name, requirements, usage, linear: true, staging })?;
            let Allocation { memory: block, offset, .. } = memory.allocation;
            gpu.device.bind_buffer_memory(*raw, block, offset).map_err(failure(name))?;
            Ok(Self { raw, length, usage, memory })
        }
    }

    /// The mapped bytes of the buffer, of which there are none for [`MemoryUse::Device`]. The owner must
    /// know that no frame in flight uses it.
    pub fn bytes(&mut self) -> &mut [u8] {
        if self.usage == MemoryUse::Device {
            return &mut [];
        }
        // SAFETY: the allocator promised a mapping of at least `length` bytes that nothing else
        // overlaps, and it is borrowed for no longer than `self`.
        unsafe { std::slice::from_raw_parts_mut(self.memory.allocation.mapped.cast(), self.length) }
    }

    /// Copies `items` in, from the byte at `offset`.
    pub fn write<T: Pod>(&mut self, offset: usize, items: &[T]) {
        self.bytes()[offset..][..size_of_val(items)].copy_from_slice(bytemuck::cast_slice(items));
    }
}

/// As much of a buffer as the device can view as texels of four words.
pub(super) struct TexelView {
    pub view: Owned<vk::BufferView>,
    /// How many bytes of the buffer it covers.
    pub length: usize,
}

impl TexelView {
    /// `buffer` must be for uniform texels, and outlive the result.
    pub fn new(gpu: &Arc<Gpu>, name: &str, buffer: &Buffer) -> Result<Self> {
        const TEXEL: usize = 16;
        let length = (buffer.length / TEXEL).min(gpu.max_texels) * TEXEL;
        let info =
            vk::BufferViewCreateInfo::default().buffer(*buffer.raw).format(vk::Format::R32G32B32A32_UINT);
        // SAFETY: every device has this format for texel buffers, and the range is in the buffer and the limit.
        let view = unsafe { gpu.own(name, gpu.device.create_buffer_view(&info.range(length as u64), None)) }?;
        Ok(Self { view, length })
    }
}

/// The format and dimensions of a 2D image.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImageShape {
    pub format: vk::Format,
    /// The width and height of its first mip, in texels.
    pub size: [u32; 2],
    pub mips: u32,
    /// `None` for an image that is not an array.
    pub layers: Option<u32>,
}

/// An image that is written once and then sampled.
pub(super) struct Image {
    pub view: Owned<vk::ImageView>,
    pub raw: Owned<vk::Image>,
    /// All its mips and layers.
    pub whole: vk::ImageSubresourceRange,
    _memory: Memory,
}

impl Image {
    pub fn new(gpu: &Arc<Gpu>, name: &str, shape: ImageShape) -> Result<Self> {
        let depth = shape.format == vk::Format::D16_UNORM;
        let whole = vk::ImageSubresourceRange::default()
            .aspect_mask(if depth { vk::ImageAspectFlags::DEPTH } else { vk::ImageAspectFlags::COLOR })
            .level_count(shape.mips)
            .layer_count(shape.layers.unwrap_or(1));
        let (mode, families) = gpu.sharing();
        let info = vk::ImageCreateInfo::default()
            .image_type(vk::ImageType::TYPE_2D)
            .format(shape.format)
            .extent(vk::Extent3D { width: shape.size[0], height: shape.size[1], depth: 1 })
            .mip_levels(whole.level_count)
            .array_layers(whole.layer_count)
            .samples(vk::SampleCountFlags::TYPE_1)
            .usage(vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_DST)
            .sharing_mode(mode)
            .queue_family_indices(families);
        // SAFETY: baking keeps sizes and layers within what every device has, in formats that all can
        // sample or that the host has enabled. The new image is bound once, to memory that fits it, before its view is made.
        unsafe {
            let raw = gpu.own(name, gpu.device.create_image(&info, None))?;
            let requirements = gpu.device.get_image_memory_requirements(*raw);
            let memory = Memory::new(
                gpu,
                &AllocationRequest {
                    name,
                    requirements,
                    usage: MemoryUse::Device,
                    linear: false,
                    staging: false,
                },
            )?;
            let Allocation { memory: block, offset, .. } = memory.allocation;
            gpu.device.bind_image_memory(*raw, block, offset).map_err(failure(name))?;
            let kind = if shape.layers.is_some() {
                vk::ImageViewType::TYPE_2D_ARRAY
            } else {
                vk::ImageViewType::TYPE_2D
            };
            let info = vk::ImageViewCreateInfo::default()
                .image(*raw)
                .view_type(kind)
                .format(shape.format)
                .subresource_range(whole);
            Ok(Self {
                view: gpu.own(name, gpu.device.create_image_view(&info, None))?,
                raw,
                whole,
                _memory: memory,
            })
        }
    }
}

/// Lays arrays out in one buffer, each at a multiple of its item's size. Shaders can then view the
/// whole buffer as an array of any of them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Packer {
    /// The bytes taken so far.
    pub length: usize,
}

impl Packer {
    /// Makes room for `count` items of `size` bytes, and returns the first one's offset in bytes.
    pub fn reserve(&mut self, size: usize, count: usize) -> usize {
        let offset = self.length.next_multiple_of(size);
        self.length = offset + size * count;
        offset
    }
}

/// The largest alignment that any device asks of a uniform buffer's offset.
pub(super) const UNIFORM_ALIGNMENT: usize = 256;

/// A size for something that needs `needed` and may grow: a quarter more, so that it seldom has to be made again. It is
/// within `least` and `most`, unless `needed` is past that.
pub(super) fn with_room_to_grow(needed: usize, least: usize, most: usize) -> usize {
    (needed + needed / 4).min(most).max(needed).max(least)
}
