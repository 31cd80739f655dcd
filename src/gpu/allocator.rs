//! Where device memory comes from: the host's allocator, or gpu-allocator.

use std::collections::HashMap;
use std::ffi::c_void;
use std::sync::{Mutex, PoisonError};

use ash::vk;
use gpu_allocator::{AllocationError, AllocationSizes, MemoryLocation, vulkan};

/// What a piece of memory is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryUse {
    /// Only the device touches it.
    Device,
    /// The host writes it and the device reads it. It must be mapped and host-coherent.
    Upload,
    /// The device writes it and the host reads it. It must be mapped and host-coherent.
    Readback,
}

/// Memory that the renderer needs for one buffer or image.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct AllocationRequest<'a> {
    /// The name of the buffer or image, for the host's memory reports.
    pub name: &'a str,
    /// Its size, alignment and memory types, as Vulkan reported them.
    pub requirements: vk::MemoryRequirements,
    /// What it is for.
    pub usage: MemoryUse,
    /// It is for a buffer, and not for an optimally tiled image.
    pub linear: bool,
    /// Among [`MemoryUse::Upload`]s, it is only ever copied from, and so belongs in system memory. Shaders
    /// read any other for every vertex, so that should be device-local, where such memory can be mapped.
    pub staging: bool,
}

/// Memory that an [`Allocator`] has handed out.
#[derive(Clone, Copy, Debug)]
pub struct Allocation {
    /// The block that it lies in.
    pub memory: vk::DeviceMemory,
    /// Its start in that block, in bytes.
    pub offset: u64,
    /// The address of its own first byte, or null for [`MemoryUse::Device`].
    pub mapped: *mut c_void,
    /// Whatever the allocator needs in order to free it.
    pub tag: u64,
}

// SAFETY: the pointer is to mapped device memory, which belongs to no thread, and this type never
// reads through it.
unsafe impl Send for Allocation {}
// SAFETY: as above.
unsafe impl Sync for Allocation {}

/// The host's own allocator of device memory, such as a wrapper round VMA.
///
/// # Safety
///
/// An allocation must belong to the renderer's device, meet its request's requirements and use, and
/// overlap no other, until it is freed.
pub unsafe trait Allocator: Send + Sync {
    /// Finds memory for a request.
    ///
    /// # Errors
    ///
    /// The `VkResult` of whatever failed. The renderer passes it on, and stays usable.
    fn allocate(&self, request: &AllocationRequest<'_>) -> Result<Allocation, vk::Result>;

    /// Takes back an allocation, which the device has finished with.
    ///
    /// # Safety
    ///
    /// It must have come from this allocator, and be given back only once.
    unsafe fn free(&self, allocation: Allocation);
}

/// The allocator of a host that brings none.
pub(super) struct OwnAllocator(Mutex<State>);

struct State {
    blocks: vulkan::Allocator,
    memory_types: vk::PhysicalDeviceMemoryProperties,
    /// By tag: gpu-allocator's own record of each allocation, which it needs in order to free it.
    live: HashMap<u64, vulkan::Allocation>,
    last_tag: u64,
}

impl OwnAllocator {
    pub fn new(context: &super::DeviceContext<'_>) -> Result<Self, vk::Result> {
        /// The crate's default of 256 MB would dwarf a phone's whole crowd.
        const BLOCK_BYTES: u64 = 8 << 20;
        let blocks = vulkan::Allocator::new(&vulkan::AllocatorCreateDesc {
            instance: context.instance.clone(),
            device: context.device.clone(),
            physical_device: context.physical_device,
            debug_settings: Default::default(),
            buffer_device_address: false,
            allocation_sizes: AllocationSizes::new(BLOCK_BYTES, BLOCK_BYTES),
        });
        // SAFETY: the host vouched for the physical device, in making the renderer.
        let memory_types =
            unsafe { context.instance.get_physical_device_memory_properties(context.physical_device) };
        Ok(Self(Mutex::new(State {
            blocks: blocks.map_err(result_of)?,
            memory_types,
            live: HashMap::new(),
            last_tag: 0,
        })))
    }
}

// SAFETY: gpu-allocator hands out disjoint ranges that meet the requirements, and both of the
// host-visible locations that are asked for here are mapped and coherent.
unsafe impl Allocator for OwnAllocator {
    fn allocate(&self, request: &AllocationRequest<'_>) -> Result<Allocation, vk::Result> {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut requirements = request.requirements;
        if request.staging {
            requirements.memory_type_bits = staging_types(&state.memory_types, requirements.memory_type_bits);
        }
        let description = vulkan::AllocationCreateDesc {
            name: request.name,
            requirements,
            location: match request.usage {
                MemoryUse::Device => MemoryLocation::GpuOnly,
                MemoryUse::Upload => MemoryLocation::CpuToGpu,
                MemoryUse::Readback => MemoryLocation::GpuToCpu,
            },
            linear: request.linear,
            allocation_scheme: vulkan::AllocationScheme::GpuAllocatorManaged,
        };
        let made = state.blocks.allocate(&description).map_err(result_of)?;
        state.last_tag += 1;
        let allocation = Allocation {
            // SAFETY: the handle is only bound to, and is freed through `blocks` alone.
            memory: unsafe { made.memory() },
            offset: made.offset(),
            mapped: made.mapped_ptr().map_or(std::ptr::null_mut(), |pointer| pointer.as_ptr()),
            tag: state.last_tag,
        };
        state.live.insert(allocation.tag, made);
        Ok(allocation)
    }

    unsafe fn free(&self, allocation: Allocation) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Err(error)) = state.live.remove(&allocation.tag).map(|made| state.blocks.free(made)) {
            log::error!("device memory could not be freed: {error}");
        }
    }
}

/// Narrows the `allowed` memory types to those of system memory, if there are any. gpu-allocator would put all
/// uploads in the mappable part of a discrete GPU's own memory, of which there may be only 256 MB.
fn staging_types(memory: &vk::PhysicalDeviceMemoryProperties, allowed: u32) -> u32 {
    use vk::MemoryPropertyFlags as Flags;
    let types = memory.memory_types_as_slice().iter().map(|kind| kind.property_flags).zip(0..u32::BITS);
    let of_system = types.filter(|(flags, _)| {
        flags.contains(Flags::HOST_VISIBLE | Flags::HOST_COHERENT) && !flags.contains(Flags::DEVICE_LOCAL)
    });
    match allowed & of_system.fold(0, |bits, (_, index)| bits | 1 << index) {
        0 => allowed,
        narrowed => narrowed,
    }
}

/// The `VkResult` behind one of gpu-allocator's errors.
fn result_of(error: AllocationError) -> vk::Result {
    match error {
        AllocationError::OutOfMemory => vk::Result::ERROR_OUT_OF_DEVICE_MEMORY,
        AllocationError::FailedToMap(_) => vk::Result::ERROR_MEMORY_MAP_FAILED,
        // The crate keeps only the text of any other `VkResult`.
        AllocationError::Internal(text) if text.contains("OUT_OF_HOST_MEMORY") => {
            vk::Result::ERROR_OUT_OF_HOST_MEMORY
        }
        AllocationError::Internal(text) if text.contains("DEVICE_LOST") => vk::Result::ERROR_DEVICE_LOST,
        other => {
            log::error!("device memory could not be allocated: {other}");
            vk::Result::ERROR_UNKNOWN
        }
    }
}

#[cfg(test)]
mod tests {
    use vk::MemoryPropertyFlags as Flags;

    use super::*;

    #[test]
    fn staging_keeps_out_of_a_discrete_gpus_memory_unless_there_is_no_other() {
        let device_with = |flags: &[Flags]| {
            let types: Vec<_> =
                flags.iter().map(|&flags| vk::MemoryType::default().property_flags(flags)).collect();
            vk::PhysicalDeviceMemoryProperties::default().memory_types(&types)
        };
        let mapped = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
        let discrete =
            device_with(&[Flags::DEVICE_LOCAL, mapped | Flags::DEVICE_LOCAL, mapped, Flags::HOST_VISIBLE]);
        assert_eq!(staging_types(&discrete, 0b1111), 0b0100);
        assert_eq!(staging_types(&discrete, 0b0011), 0b0011);
        let unified = device_with(&[Flags::DEVICE_LOCAL, mapped | Flags::DEVICE_LOCAL]);
        assert_eq!(staging_types(&unified, 0b11), 0b11);
    }
}
