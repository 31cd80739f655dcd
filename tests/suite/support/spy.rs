//! A device function table that notes what the renderer asks of Vulkan, and can make calls fail.
//!
//! Its notes belong to the thread, so each test has its own, and a spied renderer must stay on it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use ash::vk::{self, Handle};

/// What has been asked since [`take`].
#[derive(Debug, Default)]
pub struct Calls {
    /// The kind of each object made.
    pub made: Vec<&'static str>,
    /// Each call that submits or could block.
    pub waits: Vec<&'static str>,
    /// Each call that was made to fail.
    pub failed: Vec<&'static str>,
    /// The pointers in these create infos dangle.
    pub buffers: Vec<vk::BufferCreateInfo<'static>>,
    pub buffer_views: Vec<vk::BufferViewCreateInfo<'static>>,
    pub images: Vec<vk::ImageCreateInfo<'static>>,
    pub samplers: Vec<vk::SamplerCreateInfo<'static>>,
    /// Those that each buffer and image is shared between.
    pub families: Vec<Vec<u32>>,
    pub set_layouts: Vec<Vec<vk::DescriptorSetLayoutBinding<'static>>>,
    /// The number of sets, and the end of the push constants.
    pub pipeline_layouts: Vec<(u32, u32)>,
    /// That of each pipeline.
    pub caches: Vec<vk::PipelineCache>,
    pub vertex_bindings: Vec<Vec<vk::VertexInputBindingDescription>>,
    pub vertex_attributes: Vec<Vec<vk::VertexInputAttributeDescription>>,
    pub buffer_descriptors: Vec<(vk::DescriptorType, vk::DescriptorBufferInfo)>,
    pub dynamic_offsets: Vec<u32>,
    /// The indices and instances of each direct draw.
    pub draws: Vec<(u32, u32)>,
    /// The draw count of each indirect draw.
    pub indirect_draws: Vec<u32>,
    pub dispatches: Vec<[u32; 3]>,
    pub barrier_stages: vk::PipelineStageFlags,
    /// To buffers; and to images, counted in texels.
    pub copied: (u64, u64),
}

/// Objects, by kind and handle.
pub type Objects = BTreeSet<(&'static str, u64)>;

#[derive(Default)]
struct State {
    real: Option<ash::DeviceFnV1_0>,
    calls: Calls,
    live: Objects,
    /// How many more calls succeed, and what all the rest return.
    doom: Option<(u32, vk::Result)>,
}

thread_local!(static STATE: RefCell<State> = RefCell::default());

/// The calls since the last time.
pub fn take() -> Calls {
    STATE.with_borrow_mut(|state| std::mem::take(&mut state.calls))
}

pub fn live() -> Objects {
    STATE.with_borrow(|state| state.live.clone())
}

/// Runs `work` on a device where the first `successes` calls that can fail do not, and the rest do.
pub fn failing<T>(successes: u32, error: vk::Result, work: impl FnOnce() -> T) -> T {
    STATE.with_borrow_mut(|state| state.doom = Some((successes, error)));
    let result = work();
    STATE.with_borrow_mut(|state| state.doom = None);
    result
}

fn note(write: impl FnOnce(&mut Calls)) {
    STATE.with_borrow_mut(|state| write(&mut state.calls));
}

fn unless_doomed(name: &'static str, call: impl FnOnce() -> vk::Result) -> vk::Result {
    let error = STATE.with_borrow_mut(|state| match &mut state.doom {
        Some((0, error)) => {
            state.calls.failed.push(name);
            Some(*error)
        }
        Some((left, _)) => {
            *left -= 1;
            None
        }
        None => None,
    });
    error.unwrap_or_else(call)
}

/// # Safety
///
/// `call` must write a handle to `out` when it succeeds.
unsafe fn make<T: Handle + Copy>(
    kind: &'static str,
    out: *mut T,
    call: impl FnOnce() -> vk::Result,
) -> vk::Result {
    let result = unless_doomed(kind, call);
    if result == vk::Result::SUCCESS {
        note(|calls| calls.made.push(kind));
        // SAFETY: as the caller promises.
        STATE.with_borrow_mut(|state| state.live.insert((kind, unsafe { *out }.as_raw())));
    }
    result
}

fn forget(kind: &'static str, object: impl Handle) {
    STATE.with_borrow_mut(|state| state.live.remove(&(kind, object.as_raw())));
}

/// # Safety
///
/// As `slice::from_raw_parts`, but the pointer may be null where there are no items.
unsafe fn items<'a, T>(first: *const T, count: u32) -> &'a [T] {
    // SAFETY: as the caller promises.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, count as usize) } }
}

/// Neither driver has a second queue family, so sharing is noted here and not passed on.
unsafe fn unshare(mode: &mut vk::SharingMode, families: *const u32, count: u32) {
    let count = if std::mem::take(mode) == vk::SharingMode::CONCURRENT { count } else { 0 };
    // SAFETY: Vulkan requires that many families of a concurrent resource.
    note(|calls| calls.families.push(unsafe { items(families, count) }.to_vec()));
}

macro_rules! real {
    ($name:ident($($argument:expr),*)) => {
        STATE.with_borrow(|state| state.real.as_ref().unwrap().$name)($($argument),*)
    };
}

macro_rules! wrap {
    ($table:ident: $(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)? $body:block)*) => {$(
        unsafe extern "system" fn $name($($argument: $kind),*) $(-> $result)? {
            // SAFETY: the renderer passes what Vulkan requires, and that is only read and passed on.
            unsafe { $body }
        }
        $table.$name = $name;
    )*};
}

/// For objects that are made from one create info, which `$look` may note or change.
macro_rules! wrap_objects {
    ($table:ident: $($handle:ident, $create:ident, $destroy:ident, |$info:ident: $kind:ident| $look:expr;)*) => {$(
        wrap! { $table:
            fn $create(device: vk::Device, info: *const vk::$kind<'_>, host: Host<'_>, out: *mut vk::$handle) -> vk::Result {
                let $info = &mut info.cast::<vk::$kind<'static>>().read();
                $look;
                make(stringify!($handle), out, || real!($create(device, $info, host, out)))
            }
            fn $destroy(device: vk::Device, object: vk::$handle, host: Host<'_>) {
                forget(stringify!($handle), object);
                real!($destroy(device, object, host))
            }
        }
    )*};
}

type Host<'a> = *const vk::AllocationCallbacks<'a>;

/// The same device, with its calls spied on. It takes over from any other on this thread.
pub fn on(device: &ash::Device) -> ash::Device {
    let mut table = device.fp_v1_0().clone();
    STATE.set(State { real: Some(table.clone()), ..State::default() });
    watch_objects(&mut table);
    watch_other_calls(&mut table);
    watch_commands(&mut table);
    let (v1_1, v1_2, v1_3) = (device.fp_v1_1().clone(), device.fp_v1_2().clone(), device.fp_v1_3().clone());
    ash::Device::from_parts_1_3(device.handle(), table, v1_1, v1_2, v1_3)
}

/// The same instance, whose devices have no more texels in a buffer than a phone must.
pub fn with_few_texels(instance: &ash::Instance) -> ash::Instance {
    thread_local!(static REAL: Cell<Option<vk::PFN_vkGetPhysicalDeviceProperties>> = const { Cell::new(None) });
    unsafe extern "system" fn properties(device: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
        // SAFETY: the arguments are the caller's own, and the real function fills `out` in.
        unsafe {
            REAL.get().unwrap()(device, out);
            (*out).limits.max_texel_buffer_elements = 65_536;
        }
    }
    let mut table = instance.fp_v1_0().clone();
    REAL.set(Some(std::mem::replace(&mut table.get_physical_device_properties, properties)));
    ash::Instance::from_parts_1_3(
        instance.handle(),
        table,
        instance.fp_v1_1().clone(),
        instance.fp_v1_3().clone(),
    )
}

fn watch_objects(table: &mut ash::DeviceFnV1_0) {
    wrap_objects! { table:
        Buffer, create_buffer, destroy_buffer, |info: BufferCreateInfo| {
            note(|calls| calls.buffers.push(*info));
            unshare(&mut info.sharing_mode, info.p_queue_family_indices, info.queue_family_index_count)
        };
        Image, create_image, destroy_image, |info: ImageCreateInfo| {
            note(|calls| calls.images.push(*info));
            unshare(&mut info.sharing_mode, info.p_queue_family_indices, info.queue_family_index_count)
        };
        Sampler, create_sampler, destroy_sampler, |info: SamplerCreateInfo| {
            note(|calls| calls.samplers.push(*info))
        };
        DescriptorSetLayout, create_descriptor_set_layout, destroy_descriptor_set_layout,
        |info: DescriptorSetLayoutCreateInfo| {
            note(|calls| calls.set_layouts.push(items(info.p_bindings, info.binding_count).to_vec()))
        };
        PipelineLayout, create_pipeline_layout, destroy_pipeline_layout, |info: PipelineLayoutCreateInfo| {
            let ranges = items(info.p_push_constant_ranges, info.push_constant_range_count);
            let end = ranges.iter().map(|range| range.offset + range.size).max().unwrap_or(0);
            note(|calls| calls.pipeline_layouts.push((info.set_layout_count, end)))
        };
        BufferView, create_buffer_view, destroy_buffer_view, |info: BufferViewCreateInfo| {
            note(|calls| calls.buffer_views.push(*info))
        };
        DeviceMemory, allocate_memory, free_memory, |info: MemoryAllocateInfo| {};
        ImageView, create_image_view, destroy_image_view, |info: ImageViewCreateInfo| {};
        ShaderModule, create_shader_module, destroy_shader_module, |info: ShaderModuleCreateInfo| {};
        DescriptorPool, create_descriptor_pool, destroy_descriptor_pool, |info: DescriptorPoolCreateInfo| {};
        QueryPool, create_query_pool, destroy_query_pool, |info: QueryPoolCreateInfo| {};
    }
    wrap! { table:
        fn create_graphics_pipelines(
            device: vk::Device, cache: vk::PipelineCache, count: u32,
            infos: *const vk::GraphicsPipelineCreateInfo<'_>, host: Host<'_>, out: *mut vk::Pipeline
        ) -> vk::Result {
            let input = &*(*infos).p_vertex_input_state;
            let bindings = items(input.p_vertex_binding_descriptions, input.vertex_binding_description_count);
            let attributes =
                items(input.p_vertex_attribute_descriptions, input.vertex_attribute_description_count);
            note(|calls| {
                calls.caches.push(cache);
                calls.vertex_bindings.push(bindings.to_vec());
                calls.vertex_attributes.push(attributes.to_vec());
            });
            *out = vk::Pipeline::null();
            make("Pipeline", out, || real!(create_graphics_pipelines(device, cache, count, infos, host, out)))
        }
        fn create_compute_pipelines(
            device: vk::Device, cache: vk::PipelineCache, count: u32,
            infos: *const vk::ComputePipelineCreateInfo<'_>, host: Host<'_>, out: *mut vk::Pipeline
        ) -> vk::Result {
            note(|calls| calls.caches.push(cache));
            *out = vk::Pipeline::null();
            make("Pipeline", out, || real!(create_compute_pipelines(device, cache, count, infos, host, out)))
        }
        fn destroy_pipeline(device: vk::Device, pipeline: vk::Pipeline, host: Host<'_>) {
            forget("Pipeline", pipeline);
            real!(destroy_pipeline(device, pipeline, host))
        }
    }
}

fn watch_other_calls(table: &mut ash::DeviceFnV1_0) {
    wrap! { table:
        fn allocate_descriptor_sets(
            device: vk::Device, info: *const vk::DescriptorSetAllocateInfo<'_>, out: *mut vk::DescriptorSet
        ) -> vk::Result {
            note(|calls| calls.made.push("DescriptorSet"));
            unless_doomed("DescriptorSet", || real!(allocate_descriptor_sets(device, info, out)))
        }
        fn bind_buffer_memory(device: vk::Device, to: vk::Buffer, memory: vk::DeviceMemory, at: u64) -> vk::Result {
            unless_doomed("BindBuffer", || real!(bind_buffer_memory(device, to, memory, at)))
        }
        fn bind_image_memory(device: vk::Device, to: vk::Image, memory: vk::DeviceMemory, at: u64) -> vk::Result {
            unless_doomed("BindImage", || real!(bind_image_memory(device, to, memory, at)))
        }
        fn map_memory(
            device: vk::Device, memory: vk::DeviceMemory, at: u64, size: u64, flags: vk::MemoryMapFlags,
            out: *mut *mut std::ffi::c_void
        ) -> vk::Result {
            unless_doomed("Map", || real!(map_memory(device, memory, at, size, flags, out)))
        }
        fn get_query_pool_results(
            device: vk::Device, pool: vk::QueryPool, first: u32, count: u32, size: usize,
            out: *mut std::ffi::c_void, stride: u64, flags: vk::QueryResultFlags
        ) -> vk::Result {
            note(|calls| calls.waits.extend(flags.contains(vk::QueryResultFlags::WAIT).then_some("queries")));
            let call = || real!(get_query_pool_results(device, pool, first, count, size, out, stride, flags));
            unless_doomed("QueryResults", call)
        }
        fn update_descriptor_sets(
            device: vk::Device, count: u32, writes: *const vk::WriteDescriptorSet<'_>, copy_count: u32,
            copies: *const vk::CopyDescriptorSet<'_>
        ) {
            let buffers = items(writes, count).iter();
            let buffers = buffers.filter_map(|write| Some((write.descriptor_type, *write.p_buffer_info.as_ref()?)));
            note(|calls| calls.buffer_descriptors.extend(buffers));
            real!(update_descriptor_sets(device, count, writes, copy_count, copies))
        }
        fn get_device_queue(device: vk::Device, family: u32, index: u32, out: *mut vk::Queue) {
            note(|calls| calls.waits.push("a queue"));
            real!(get_device_queue(device, family, index, out))
        }
        fn device_wait_idle(device: vk::Device) -> vk::Result {
            note(|calls| calls.waits.push("the device"));
            real!(device_wait_idle(device))
        }
    }
}

fn watch_commands(table: &mut ash::DeviceFnV1_0) {
    use vk::CommandBuffer as Commands;
    wrap! { table:
        fn cmd_draw_indexed(commands: Commands, indices: u32, instances: u32, first: u32, vertex: i32, instance: u32) {
            note(|calls| calls.draws.push((indices, instances)));
            real!(cmd_draw_indexed(commands, indices, instances, first, vertex, instance))
        }
        fn cmd_draw_indexed_indirect(commands: Commands, buffer: vk::Buffer, at: u64, count: u32, stride: u32) {
            note(|calls| calls.indirect_draws.push(count));
            real!(cmd_draw_indexed_indirect(commands, buffer, at, count, stride))
        }
        fn cmd_dispatch(commands: Commands, x: u32, y: u32, z: u32) {
            note(|calls| calls.dispatches.push([x, y, z]));
            real!(cmd_dispatch(commands, x, y, z))
        }
        fn cmd_bind_descriptor_sets(
            commands: Commands, point: vk::PipelineBindPoint, layout: vk::PipelineLayout, first: u32, count: u32,
            sets: *const vk::DescriptorSet, offset_count: u32, offsets: *const u32
        ) {
            note(|calls| calls.dynamic_offsets.extend(items(offsets, offset_count)));
            real!(cmd_bind_descriptor_sets(commands, point, layout, first, count, sets, offset_count, offsets))
        }
        fn cmd_copy_buffer(commands: Commands, from: vk::Buffer, to: vk::Buffer, count: u32, regions: *const vk::BufferCopy) {
            note(|calls| calls.copied.0 += items(regions, count).iter().map(|region| region.size).sum::<u64>());
            real!(cmd_copy_buffer(commands, from, to, count, regions))
        }
        fn cmd_copy_buffer_to_image(
            commands: Commands, from: vk::Buffer, to: vk::Image, layout: vk::ImageLayout, count: u32,
            regions: *const vk::BufferImageCopy
        ) {
            for vk::BufferImageCopy { image_extent: extent, image_subresource: part, .. } in items(regions, count) {
                note(|calls| calls.copied.1 += u64::from(extent.width * extent.height * part.layer_count));
            }
            real!(cmd_copy_buffer_to_image(commands, from, to, layout, count, regions))
        }
        fn cmd_pipeline_barrier(
            commands: Commands, from: vk::PipelineStageFlags, to: vk::PipelineStageFlags, flags: vk::DependencyFlags,
            a: u32, memory: *const vk::MemoryBarrier<'_>, b: u32, buffers: *const vk::BufferMemoryBarrier<'_>,
            c: u32, images: *const vk::ImageMemoryBarrier<'_>
        ) {
            note(|calls| calls.barrier_stages |= from | to);
            real!(cmd_pipeline_barrier(commands, from, to, flags, a, memory, b, buffers, c, images))
        }
    }
}
