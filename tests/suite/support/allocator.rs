//! A host's allocator.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ash::vk::{self, MemoryPropertyFlags as Flags};
use pelage::*;

/// Gives each request a block of its own, and places it past the block's start.
pub struct HostAllocator {
    device: ash::Device,
    types: vk::PhysicalDeviceMemoryProperties,
    bytes: AtomicU64,
}

impl HostAllocator {
    /// Makes one, and lends it to a context.
    pub fn lend(context: &mut DeviceContext) -> Arc<Self> {
        // SAFETY: the physical device is the instance's.
        let types =
            unsafe { context.instance.get_physical_device_memory_properties(context.physical_device) };
        let allocator = Arc::new(Self { device: context.device.clone(), types, bytes: AtomicU64::new(0) });
        context.allocator = Some(allocator.clone());
        allocator
    }

    /// Handed out, and not yet taken back.
    pub fn bytes(&self) -> u64 {
        self.bytes.load(Relaxed)
    }
}

// SAFETY: each allocation is alone in a block of a fitting type, at its alignment, and mapped if asked.
unsafe impl Allocator for HostAllocator {
    fn allocate(&self, request: &AllocationRequest<'_>) -> Result<Allocation, vk::Result> {
        let vk::MemoryRequirements { size, alignment, memory_type_bits } = request.requirements;
        let maps = request.usage != MemoryUse::Device;
        let flags = if maps { Flags::HOST_VISIBLE | Flags::HOST_COHERENT } else { Flags::DEVICE_LOCAL };
        let suits = |&index: &u32| {
            memory_type_bits >> index & 1 != 0
                && self.types.memory_types[index as usize].property_flags.contains(flags)
        };
        let (kind, offset) = ((0..self.types.memory_type_count).find(suits).unwrap(), 3 * alignment);
        let info = vk::MemoryAllocateInfo::default().allocation_size(offset + size).memory_type_index(kind);
        // SAFETY: the block is new, and is freed here only if nobody has been given it.
        unsafe {
            let memory = self.device.allocate_memory(&info, None)?;
            let mapped = maps.then(|| self.device.map_memory(memory, offset, size, Default::default()));
            let mapped = mapped.transpose().inspect_err(|_| self.device.free_memory(memory, None))?;
            self.bytes.fetch_add(size, Relaxed);
            Ok(Allocation { memory, offset, mapped: mapped.unwrap_or_default(), tag: size })
        }
    }

    fn free(&self, allocation: Allocation) {
        self.bytes.fetch_sub(allocation.tag, Relaxed);
        // SAFETY: the renderer has finished with it.
        unsafe { self.device.free_memory(allocation.memory, None) };
    }
}
