//! The host's device

use std::ffi::{CStr, c_char, c_void};
use std::sync::Arc;

use ash::vk;
use pelage::{Allocation, AllocationRequest, Allocator, DeviceContext, MemoryUse};

use crate::boundary::{Enum, Failure, Result, User, c_string, fill};
use crate::result::PelageResult;

/// What a piece of memory is for.
#[repr(u32)]
#[derive(Clone, Copy)]
pub enum PelageMemoryUse {
    /// Only the device touches it.
    Device = 0,
    /// The host writes it and the device reads it. It must be mapped and host-coherent.
    Upload = 1,
    /// The device writes it and the host reads it. It must be mapped and host-coherent.
    Readback = 2,
}
meanings!(PelageMemoryUse => MemoryUse: Device, Upload, Readback);

/// Memory that the renderer needs for one buffer or image.
#[repr(C)]
pub struct PelageAllocationRequest {
    pub struct_size: usize,
    /// For the host's memory reports. It lasts until the callback returns.
    pub name: *const c_char,
    pub requirements: vk::MemoryRequirements,
    pub usage: PelageMemoryUse,
    /// It is for a buffer, and not for an optimally tiled image.
    pub linear: bool,
}

/// Memory that the host has handed out.
#[repr(C)]
#[derive(Default)]
pub struct PelageAllocation {
    /// The block that it lies in.
    pub memory: vk::DeviceMemory,
    /// Its start in that block.
    pub offset: u64,
    /// Its own first byte, or null for `PELAGE_MEMORY_USE_DEVICE`.
    pub mapped: *mut c_void,
    /// Whatever the host needs in order to free it, such as a `VmaAllocation`.
    pub tag: u64,
}

/// Finds memory that meets a request, and overlaps no other. The renderer binds it.
pub type PelageAllocateFn = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        request: *const PelageAllocationRequest,
        allocation: *mut PelageAllocation,
    ) -> vk::Result,
>;

/// Takes back an allocation, which the device has finished with.
pub type PelageFreeFn = Option<unsafe extern "C" fn(user: *mut c_void, allocation: *const PelageAllocation)>;

pub type GetInstanceProcAddr = Option<vk::PFN_vkGetInstanceProcAddr>;

/// The host's Vulkan device, and what it has enabled. All of it must outlive the renderer, which
/// needs Vulkan 1.1 and no optional feature or extension.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageDeviceContext {
    pub struct_size: usize,
    /// Every Vulkan function is found through this: the library links to no loader.
    pub get_instance_proc_addr: GetInstanceProcAddr,
    pub instance: vk::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: vk::Device,
    /// Used for every pipeline, unless null.
    pub pipeline_cache: vk::PipelineCache,
    /// The graphics family and the compute family, if updates go to a queue of another family than
    /// draws. Everything is then shared between the two. Otherwise leave them equal.
    pub queue_families: [u32; 2],
    /// `VK_EXT_debug_utils` is enabled, so objects get names and phases get labels.
    pub debug_utils: bool,
    /// Every queue that the renderer's commands go to supports timestamps, so phases are timed.
    pub timestamps: bool,
    /// The host's allocator: give both functions or neither. They run inside calls that change the
    /// renderer. Without them, the renderer allocates blocks of 8 MiB.
    pub allocate_memory: PelageAllocateFn,
    pub free_memory: PelageFreeFn,
    pub allocator_user: *mut c_void,
}
growable!(PelageDeviceContext);

/// Sets up a context with no handles, and nothing optional enabled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_device_context_init(
    context: *mut PelageDeviceContext,
    size: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(context, size, || Ok(Default::default())) }
}

impl PelageDeviceContext {
    /// Loads the device's functions, and lends them to `body`.
    ///
    /// # Safety
    ///
    /// Each handle and function must be null or valid.
    pub(crate) unsafe fn with<T>(&self, body: impl FnOnce(&DeviceContext<'_>) -> Result<T>) -> Result<T> {
        use vk::Handle;
        let Self { get_instance_proc_addr, instance, physical_device, device, .. } = *self;
        let get_instance_proc_addr = need!(get_instance_proc_addr);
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

        // SAFETY: the caller vouches for the function and both handles.
        let (instance, device) = unsafe {
            let instance = ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, instance);
            let device = ash::Device::load(instance.fp_v1_0(), device);
            (instance, device)
        };
        let mut context = DeviceContext::new(&instance, physical_device, &device);
        context.debug_utils = self.debug_utils;
        context.timestamps = self.timestamps;
        context.pipeline_cache = self.pipeline_cache;
        context.queue_families = Some(self.queue_families).filter(|[graphics, compute]| graphics != compute);
        let (allocate, free) = (self.allocate_memory, self.free_memory);
        context.allocator = match (allocate, free) {
            (None, None) => None,
            (Some(_), Some(_)) => {
                Some(Arc::new(HostAllocator { allocate, free, user: User(self.allocator_user) }))
            }
            _ => return Err(Failure::argument("give both `allocate_memory` and `free_memory`, or neither")),
        };
        body(&context)
    }
}

struct HostAllocator {
    allocate: PelageAllocateFn,
    free: PelageFreeFn,
    user: User,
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
            usage: PelageMemoryUse::of(request.usage),
            linear: request.linear,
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
