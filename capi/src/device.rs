//! The host's device
//!
//! Turns the host's Vulkan handles and allocator callbacks into a `pelage::DeviceContext`.

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use ash::vk;
use pelage::{Allocation, AllocationRequest, Allocator, DeviceContext, MemoryUse};

use crate::boundary::{CEnum, Failure, Result, UserData, c_string, write_struct};
use crate::result::PelageResult;

/// Who reads and writes an allocation, which decides the memory type that it needs.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageMemoryUse {
    /// Only the GPU touches the memory.
    Device = 0,
    /// The CPU writes the memory and the GPU reads it. It must be mapped and host-coherent.
    Upload = 1,
    /// The GPU writes the memory and the CPU reads it. It must be mapped and host-coherent.
    Readback = 2,
}
c_enum!(PelageMemoryUse => MemoryUse: Device, Upload, Readback);

/// The renderer's request to the host's allocator, for the memory of one buffer or image.
#[repr(C)]
pub struct PelageAllocationRequest {
    pub struct_size: usize,
    /// What the memory is for, for the host's memory reports. The string lasts until the callback returns.
    pub name: *const c_char,
    /// The size, alignment and memory types that Vulkan requires.
    pub requirements: vk::MemoryRequirements,
    pub usage: PelageMemoryUse,
    /// True if the memory is for a buffer, and false if it is for an optimally tiled image.
    pub linear: bool,
    /// Zeros. Fields from here on are there only if `struct_size` reaches past them.
    pub reserved: [u8; 3],
    /// True for an upload that is only ever copied from, and so belongs in system memory. Shaders read any
    /// other for every vertex, so that should be device-local, where such memory can be mapped.
    pub staging: bool,
}

// The first release's struct had 48 bytes, whose tail was padding.
#[cfg(target_pointer_width = "64")]
const _: () = assert!(std::mem::offset_of!(PelageAllocationRequest, staging) == 48);

/// A range of device memory that the host's allocator has handed to the renderer.
#[repr(C)]
#[derive(Default)]
pub struct PelageAllocation {
    /// The block that the allocation lies in.
    pub memory: vk::DeviceMemory,
    /// Where the allocation starts in that block, in bytes.
    pub offset: u64,
    /// The CPU address of the allocation's own first byte, or null for `PELAGE_MEMORY_USE_DEVICE`. It must
    /// stay mapped until the allocation is freed.
    pub mapped: *mut c_void,
    /// Whatever the host needs in order to free the allocation, such as a `VmaAllocation`.
    pub tag: u64,
}

/// The host's function that finds memory which meets `request` and overlaps no live allocation. It fills in
/// `allocation` and returns `VK_SUCCESS`, or returns the error. The renderer binds the memory.
pub type PelageAllocateFn = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        request: *const PelageAllocationRequest,
        allocation: *mut PelageAllocation,
    ) -> vk::Result,
>;

/// The host's function that takes back an allocation. The GPU has finished with it by then.
pub type PelageFreeFn = Option<unsafe extern "C" fn(user: *mut c_void, allocation: *const PelageAllocation)>;

/// A `PFN_vkGetInstanceProcAddr` that may be null. The header uses Vulkan's own name for it.
pub type GetInstanceProcAddr = Option<vk::PFN_vkGetInstanceProcAddr>;

/// The host's Vulkan device, and what the host has enabled on it. The host keeps owning every handle, and
/// each must outlive the renderer. The renderer needs Vulkan 1.1, and no optional feature or extension.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageDeviceContext {
    pub struct_size: usize,
    /// The function through which every other Vulkan function is found: the library links to no loader.
    pub get_instance_proc_addr: GetInstanceProcAddr,
    pub instance: vk::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: vk::Device,
    /// The cache with which every pipeline is compiled. Optional.
    pub pipeline_cache: vk::PipelineCache,
    /// The index of the graphics queue family and then of the compute family, if updates go to a queue of
    /// another family than draws. Every buffer and image is then shared between the two. Otherwise leave the
    /// two numbers equal.
    pub queue_families: [u32; 2],
    /// Set this if `VK_EXT_debug_utils` is enabled. Objects then get names, and phases of a frame get labels.
    pub debug_utils: bool,
    /// Set this if every queue that the renderer's commands go to supports timestamps. `pelage_get_stats`
    /// then reports GPU times.
    pub timestamps: bool,
    /// The host's allocator: give both functions or neither. They run only inside calls that create, change
    /// or destroy the renderer. Without them, the renderer allocates its own blocks of 8 MiB.
    pub allocate_memory: PelageAllocateFn,
    pub free_memory: PelageFreeFn,
    /// Passed to both allocator functions as `user`.
    pub allocator_user: *mut c_void,
    /// Set each of these if `textureCompressionBC`, `textureCompressionASTC_LDR` or `textureCompressionETC2` is enabled.
    /// The textures of a model that was made for shipping reach the GPU in the first of those formats that is, at a byte
    /// for each texel; or, with none, as RGBA at four.
    pub texture_compression_bc: bool,
    pub texture_compression_astc: bool,
    pub texture_compression_etc2: bool,
}
growable!(PelageDeviceContext);

/// Initialises a context with null handles, and nothing optional enabled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_device_context_init(
    context: *mut PelageDeviceContext,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(context, size, || Ok(Default::default())) }
}

impl PelageDeviceContext {
    /// Loads the device's functions, and lends the resulting context to `body`.
    ///
    /// # Safety
    ///
    /// Each handle and function must be null or valid.
    pub(crate) unsafe fn with_rust_context<T>(
        &self,
        body: impl FnOnce(&DeviceContext<'_>) -> Result<T>,
    ) -> Result<T> {
        use vk::Handle;
        let Self { get_instance_proc_addr, instance, physical_device, device, .. } = *self;
        let get_instance_proc_addr = non_null!(get_instance_proc_addr);
        let handles = [
            ("instance", instance.as_raw()),
            ("physical_device", physical_device.as_raw()),
            ("device", device.as_raw()),
        ];
        if let Some((name, _)) = handles.into_iter().find(|&(_, handle)| handle == 0) {
            return Err(Failure::null(name));
        }

        // Calling a function that ash could not find would abort the process.
        // SAFETY: the caller vouches for the function and the instance.
        let has = |name: &CStr| unsafe { get_instance_proc_addr(instance, name.as_ptr()) }.is_some();
        if !has(c"vkGetDeviceProcAddr") {
            return Err(Failure::argument("`get_instance_proc_addr` does not find vkGetDeviceProcAddr"));
        }
        if self.debug_utils && !has(c"vkCreateDebugUtilsMessengerEXT") {
            return Err(Failure::argument("`debug_utils` is set, and VK_EXT_debug_utils is not enabled"));
        }

        // SAFETY: the caller vouches for the function and the instance.
        let instance = unsafe { ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, instance) };
        // SAFETY: the caller vouches for the device.
        let device = unsafe { ash::Device::load(instance.fp_v1_0(), device) };
        let mut context = DeviceContext::new(&instance, physical_device, &device);
        context.debug_utils = self.debug_utils;
        context.timestamps = self.timestamps;
        context.texture_compression_bc = self.texture_compression_bc;
        context.texture_compression_astc = self.texture_compression_astc;
        context.texture_compression_etc2 = self.texture_compression_etc2;
        context.pipeline_cache = self.pipeline_cache;
        context.queue_families = Some(self.queue_families).filter(|[graphics, compute]| graphics != compute);
        let allocate = self.allocate_memory;
        let free = self.free_memory;
        context.allocator = match (allocate, free) {
            (None, None) => None,
            (Some(_), Some(_)) => {
                Some(Arc::new(HostAllocator { allocate, free, user: UserData(self.allocator_user) }))
            }
            _ => return Err(Failure::argument("give both `allocate_memory` and `free_memory`, or neither")),
        };
        body(&context)
    }
}

/// The host's two callbacks, as the renderer's [`Allocator`].
struct HostAllocator {
    allocate: PelageAllocateFn,
    free: PelageFreeFn,
    user: UserData,
}

// SAFETY: the header holds the host to this trait's contract.
unsafe impl Allocator for HostAllocator {
    fn allocate(&self, request: &AllocationRequest<'_>) -> std::result::Result<Allocation, vk::Result> {
        let allocate = self.allocate.ok_or(vk::Result::ERROR_UNKNOWN)?;
        let name = c_string(request.name);
        let request = PelageAllocationRequest {
            struct_size: size_of::<PelageAllocationRequest>(),
            name: name.as_ptr(),
            requirements: request.requirements,
            usage: PelageMemoryUse::variant_of(request.usage),
            linear: request.linear,
            reserved: [0; 3],
            staging: request.staging,
        };
        let mut made = PelageAllocation::default();
        // SAFETY: the host gave this function for this use, and both structs outlive the call.
        unsafe { allocate(self.user.get(), &request, &mut made) }.result()?;
        if made.memory == vk::DeviceMemory::null() {
            return Err(vk::Result::ERROR_UNKNOWN);
        }
        Ok(Allocation { memory: made.memory, offset: made.offset, mapped: made.mapped, tag: made.tag })
    }

    unsafe fn free(&self, Allocation { memory, offset, mapped, tag }: Allocation) {
        if let Some(free) = self.free {
            // SAFETY: the host gave this function for this use, and the struct outlives the call.
            unsafe { free(self.user.get(), &PelageAllocation { memory, offset, mapped, tag }) };
        }
    }
}
