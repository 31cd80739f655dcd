//! A host's allocator.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ash::vk::{self, MemoryPropertyFlags as Flags};
use pelage::*;

/// Gives each request a block of its own, and maps it if it can.
pub struct HostAllocator {
    device: ash::Device,
    types: vk::PhysicalDeviceMemoryProperties,
    gap: u64,
    bytes: AtomicU64,
}

impl HostAllocator {
    /// Makes one, and lends it to a context. Each request starts `gap` alignments into its block.
    pub fn lend(context: &mut DeviceContext, gap: u64) -> Arc<Self> {
        // SAFETY: the physical device is the instance's.
        let types =
            unsafe { context.instance.get_physical_device_memory_properties(context.physical_device) };
        let allocator =
            Arc::new(Self { device: context.device.clone(), types, gap, bytes: AtomicU64::new(0) });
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
        assert_eq!(request.staging, request.name.contains("staging"), "{}", request.name);
        let flags = |index: u32| self.types.memory_types[index as usize].property_flags;
        let mappable = Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
        let wanted = if request.usage == MemoryUse::Device { Flags::DEVICE_LOCAL } else { mappable };
        let suits = |&index: &u32| memory_type_bits >> index & 1 != 0 && flags(index).contains(wanted);
        let (kind, offset) = ((0..self.types.memory_type_count).find(suits).unwrap(), self.gap * alignment);
        let info = vk::MemoryAllocateInfo::default().allocation_size(offset + size).memory_type_index(kind);
        // SAFETY: the block is new, and is freed here only if nobody has been given it.
        unsafe {
            let memory = self.device.allocate_memory(&info, None)?;
            let maps = flags(kind).contains(mappable);
            let mapped = maps.then(|| self.device.map_memory(memory, 0, vk::WHOLE_SIZE, Default::default()));
            let mapped = mapped.transpose().inspect_err(|_| self.device.free_memory(memory, None))?;
            self.bytes.fetch_add(size, Relaxed);
            let mapped = mapped.map(|block| block.byte_add(offset as usize)).unwrap_or_default();
            Ok(Allocation { memory, offset, mapped, tag: size })
        }
    }

    unsafe fn free(&self, allocation: Allocation) {
        self.bytes.fetch_sub(allocation.tag, Relaxed);
        // SAFETY: the renderer has finished with it.
        unsafe { self.device.free_memory(allocation.memory, None) };
    }
}
