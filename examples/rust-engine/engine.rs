//! A minimal engine, in place of yours: a device, a render pass, two frames in flight and some boxes.
//! It knows nothing of Pelage. To stay short, it does not clean up if its creation fails half way.

use std::error::Error;
use std::io::Cursor;

use ash::prelude::VkResult;
use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Mat4;

/// The picture's width and height in pixels.
pub const SIZE: [u32; 2] = [800, 300];

const EXTENT: vk::Extent2D = vk::Extent2D { width: SIZE[0], height: SIZE[1] };
const PICTURE_BYTES: usize = 4 * (SIZE[0] * SIZE[1]) as usize;
const FRAMES_IN_FLIGHT: usize = 2;
const COLOUR: vk::Format = vk::Format::R8G8B8A8_SRGB;
const DEPTH: vk::Format = vk::Format::D16_UNORM;

/// `box.vert` makes six faces of two triangles each.
const BOX_VERTICES: u32 = 36;
/// The push constants are `clip_from_world`, and then a box at this offset in bytes.
const BOX_OFFSET: u32 = size_of::<Mat4>() as u32;

/// One axis-aligned box, as `box.vert` reads it. Lengths are in metres, and each fourth number is unused.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct SceneryBox {
    centre: [f32; 4],
    half_size: [f32; 4],
    colour: [f32; 4],
}

const GREY: [f32; 4] = [0.12, 0.12, 0.12, 1.0];
const GREEN: [f32; 4] = [0.02, 0.3, 0.04, 1.0];
const BLUE: [f32; 4] = [0.02, 0.08, 0.5, 1.0];

/// The ground, two green posts in front of the animals, and two blue ones behind them.
const BOXES: [SceneryBox; 5] = [
    SceneryBox { centre: [0.0, -0.5, 0.0, 0.0], half_size: [4.0, 0.5, 1.5, 0.0], colour: GREY },
    SceneryBox { centre: [-0.9, 1.0, 0.5, 0.0], half_size: [0.04, 1.0, 0.04, 0.0], colour: GREEN },
    SceneryBox { centre: [0.95, 1.0, 0.5, 0.0], half_size: [0.04, 1.0, 0.04, 0.0], colour: GREEN },
    SceneryBox { centre: [0.0, 1.0, -0.5, 0.0], half_size: [0.15, 1.0, 0.04, 0.0], colour: BLUE },
    SceneryBox { centre: [-1.6, 1.0, -0.5, 0.0], half_size: [0.15, 1.0, 0.04, 0.0], colour: BLUE },
];

/// The command buffer of one frame in flight, and the fence that signals when it has run.
#[derive(Clone, Copy)]
struct Slot {
    commands: vk::CommandBuffer,
    fence: vk::Fence,
}

/// An image that the render pass draws into.
#[derive(Default)]
struct Attachment {
    image: vk::Image,
    view: vk::ImageView,
    memory: vk::DeviceMemory,
}

/// The engine's Vulkan objects and its frame counter. The public fields are all that Pelage needs of it.
pub struct Engine {
    pub instance: ash::Instance,
    pub physical_device: vk::PhysicalDevice,
    pub device: ash::Device,
    pub render_pass: vk::RenderPass,
    /// The frame being recorded, counted from 1.
    pub frame: u64,
    /// The latest frame that the GPU is known to have finished.
    pub completed: u64,

    queue: vk::Queue,
    pool: vk::CommandPool,
    slots: Vec<Slot>,
    colour: Attachment,
    depth: Attachment,
    framebuffer: vk::Framebuffer,
    /// The host-visible buffer into which each frame's picture is copied.
    readback: vk::Buffer,
    readback_memory: vk::DeviceMemory,
    layout: vk::PipelineLayout,
    pipeline: vk::Pipeline,
    _loader: ash::Entry,
}

impl Engine {
    /// Opens the first Vulkan device, and creates everything else on it.
    pub fn new() -> Result<Self, Box<dyn Error>> {
        // SAFETY: each call takes objects that were made above it, and descriptions that outlive it.
        unsafe {
            let loader = ash::Entry::load()?;
            // Pelage needs Vulkan 1.1, and no feature or extension.
            let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
            let instance = loader
                .create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)?;
            let physical_device =
                *instance.enumerate_physical_devices()?.first().ok_or("there is no Vulkan device")?;
            let families = instance.get_physical_device_queue_family_properties(physical_device);
            let needed = vk::QueueFlags::GRAPHICS | vk::QueueFlags::COMPUTE;
            let family = families.iter().position(|family| family.queue_flags.contains(needed));
            let family = family.ok_or("no queue has both graphics and compute")? as u32;
            let queues =
                [vk::DeviceQueueCreateInfo::default().queue_family_index(family).queue_priorities(&[1.0])];
            let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
            let device = instance.create_device(physical_device, &info, None)?;

            // A command buffer and a fence for each frame in flight.
            let info = vk::CommandPoolCreateInfo::default()
                .flags(vk::CommandPoolCreateFlags::RESET_COMMAND_BUFFER)
                .queue_family_index(family);
            let pool = device.create_command_pool(&info, None)?;
            let info = vk::CommandBufferAllocateInfo::default()
                .command_pool(pool)
                .command_buffer_count(FRAMES_IN_FLIGHT as u32);
            let signalled = vk::FenceCreateInfo::default().flags(vk::FenceCreateFlags::SIGNALED);
            let mut slots = Vec::new();
            for commands in device.allocate_command_buffers(&info)? {
                slots.push(Slot { commands, fence: device.create_fence(&signalled, None)? });
            }

            let mut engine = Self {
                render_pass: create_render_pass(&device)?,
                frame: 0,
                completed: 0,
                queue: device.get_device_queue(family, 0),
                pool,
                slots,
                colour: Default::default(),
                depth: Default::default(),
                framebuffer: Default::default(),
                readback: Default::default(),
                readback_memory: Default::default(),
                layout: Default::default(),
                pipeline: Default::default(),
                instance,
                physical_device,
                device,
                _loader: loader,
            };
            engine.create_target()?;
            engine.create_pipeline()?;
            Ok(engine)
        }
    }

    /// Waits for the frame that last used this frame's command buffer, and then begins the buffer.
    pub fn begin_frame(&mut self) -> VkResult<vk::CommandBuffer> {
        self.frame += 1;
        let Slot { commands, fence } = self.slot();
        // SAFETY: the buffer is reset only once its fence has signalled.
        unsafe {
            self.device.wait_for_fences(&[fence], true, u64::MAX)?;
            self.device.reset_fences(&[fence])?;
            self.device.begin_command_buffer(commands, &Default::default())?;
        }
        self.completed = self.frame.saturating_sub(FRAMES_IN_FLIGHT as u64);
        Ok(commands)
    }

    /// Begins the render pass, and clears it.
    ///
    /// # Safety
    ///
    /// `commands` must be this frame's, outside a render pass.
    pub unsafe fn begin_pass(&self, commands: vk::CommandBuffer) {
        let clears = [
            vk::ClearValue { color: vk::ClearColorValue { float32: [0.3, 0.3, 0.3, 1.0] } },
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 } },
        ];
        let info = vk::RenderPassBeginInfo::default()
            .render_pass(self.render_pass)
            .framebuffer(self.framebuffer)
            .render_area(EXTENT.into())
            .clear_values(&clears);
        // SAFETY: as the caller promises.
        unsafe { self.device.cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE) };
    }

    /// Draws the boxes, which stand for the engine's own opaque geometry.
    ///
    /// # Safety
    ///
    /// `commands` must be inside the render pass.
    pub unsafe fn draw_scenery(&self, commands: vk::CommandBuffer, clip_from_world: Mat4) {
        let device = &self.device;
        let stage = vk::ShaderStageFlags::VERTEX;
        // SAFETY: as the caller promises; and the constants fill the layout's range.
        unsafe {
            device.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, self.pipeline);
            device.cmd_push_constants(commands, self.layout, stage, 0, bytemuck::bytes_of(&clip_from_world));
            for shape in &BOXES {
                device.cmd_push_constants(
                    commands,
                    self.layout,
                    stage,
                    BOX_OFFSET,
                    bytemuck::bytes_of(shape),
                );
                device.cmd_draw(commands, BOX_VERTICES, 1, 0, 0);
            }
        }
    }

    /// Ends the pass, copies the picture out where an engine would present it, and submits.
    ///
    /// # Safety
    ///
    /// `commands` must be inside the render pass.
    pub unsafe fn end_frame(&self, commands: vk::CommandBuffer) -> VkResult<()> {
        use vk::{AccessFlags as Access, PipelineStageFlags as Stage};
        let device = &self.device;
        let fence = self.slot().fence;
        let layers =
            vk::ImageSubresourceLayers::default().aspect_mask(vk::ImageAspectFlags::COLOR).layer_count(1);
        let copy = vk::BufferImageCopy::default().image_subresource(layers).image_extent(EXTENT.into());
        let copied = vk::MemoryBarrier::default()
            .src_access_mask(Access::TRANSFER_WRITE)
            .dst_access_mask(Access::TRANSFER_WRITE | Access::HOST_READ);
        let layout = vk::ImageLayout::TRANSFER_SRC_OPTIMAL;
        // SAFETY: as the caller promises; and the pass leaves the image ready to be copied.
        unsafe {
            device.cmd_end_render_pass(commands);
            device.cmd_copy_image_to_buffer(commands, self.colour.image, layout, self.readback, &[copy]);
            let later = Stage::TRANSFER | Stage::HOST;
            device.cmd_pipeline_barrier(
                commands,
                Stage::TRANSFER,
                later,
                Default::default(),
                &[copied],
                &[],
                &[],
            );
            device.end_command_buffer(commands)?;
            device.queue_submit(self.queue, &[vk::SubmitInfo::default().command_buffers(&[commands])], fence)
        }
    }

    /// Waits until the GPU has finished every frame.
    pub fn wait_idle(&self) -> VkResult<()> {
        // SAFETY: no other thread has the queue.
        unsafe { self.device.device_wait_idle() }
    }

    /// Waits for the last frame, and returns it as the contents of a PPM file.
    pub fn picture(&self) -> VkResult<Vec<u8>> {
        self.wait_idle()?;
        let mut file = format!("P6\n{} {}\n255\n", SIZE[0], SIZE[1]).into_bytes();
        // SAFETY: the memory is host-coherent and holds a picture, and the device is idle.
        unsafe {
            let start =
                self.device.map_memory(self.readback_memory, 0, vk::WHOLE_SIZE, Default::default())?;
            let texels = std::slice::from_raw_parts(start.cast::<u8>(), PICTURE_BYTES);
            file.extend(texels.chunks(4).flat_map(|texel| &texel[..3]));
            self.device.unmap_memory(self.readback_memory);
        }
        Ok(file)
    }

    /// Returns the slot of the frame that is being recorded.
    fn slot(&self) -> Slot {
        self.slots[self.frame as usize % FRAMES_IN_FLIGHT]
    }

    /// Allocates memory of the first type that meets `needs` and has `flags`.
    fn allocate(
        &self,
        needs: vk::MemoryRequirements,
        flags: vk::MemoryPropertyFlags,
    ) -> VkResult<vk::DeviceMemory> {
        // SAFETY: both handles are alive, and the type is one of the device's.
        unsafe {
            let types =
                self.instance.get_physical_device_memory_properties(self.physical_device).memory_types;
            let fits = |&index: &u32| {
                needs.memory_type_bits >> index & 1 == 1
                    && types[index as usize].property_flags.contains(flags)
            };
            let index =
                (0..vk::MAX_MEMORY_TYPES as u32).find(fits).ok_or(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY)?;
            let info = vk::MemoryAllocateInfo::default().allocation_size(needs.size).memory_type_index(index);
            self.device.allocate_memory(&info, None)
        }
    }

    fn create_attachment(
        &self,
        format: vk::Format,
        usage: vk::ImageUsageFlags,
        aspect: vk::ImageAspectFlags,
    ) -> VkResult<Attachment> {
        let device = &self.device;
        // SAFETY: each call takes objects that were made above it, and descriptions that outlive it.
        unsafe {
            let info = vk::ImageCreateInfo::default()
                .image_type(vk::ImageType::TYPE_2D)
                .format(format)
                .extent(EXTENT.into())
                .mip_levels(1)
                .array_layers(1)
                .samples(vk::SampleCountFlags::TYPE_1)
                .usage(usage);
            let image = device.create_image(&info, None)?;
            let memory = self.allocate(
                device.get_image_memory_requirements(image),
                vk::MemoryPropertyFlags::DEVICE_LOCAL,
            )?;
            device.bind_image_memory(image, memory, 0)?;
            let whole =
                vk::ImageSubresourceRange::default().aspect_mask(aspect).level_count(1).layer_count(1);
            let info = vk::ImageViewCreateInfo::default()
                .image(image)
                .view_type(vk::ImageViewType::TYPE_2D)
                .format(format)
                .subresource_range(whole);
            Ok(Attachment { image, view: device.create_image_view(&info, None)?, memory })
        }
    }

    /// Creates the attachments, their framebuffer, and the buffer into which the picture is copied.
    fn create_target(&mut self) -> VkResult<()> {
        use vk::{ImageAspectFlags as Aspect, ImageUsageFlags as Usage, MemoryPropertyFlags as Memory};
        self.colour =
            self.create_attachment(COLOUR, Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC, Aspect::COLOR)?;
        self.depth = self.create_attachment(DEPTH, Usage::DEPTH_STENCIL_ATTACHMENT, Aspect::DEPTH)?;
        let device = &self.device;
        // SAFETY: each call takes objects that were made above it, and descriptions that outlive it.
        unsafe {
            let views = [self.colour.view, self.depth.view];
            let info = vk::FramebufferCreateInfo::default()
                .render_pass(self.render_pass)
                .attachments(&views)
                .width(SIZE[0])
                .height(SIZE[1])
                .layers(1);
            self.framebuffer = device.create_framebuffer(&info, None)?;

            let info = vk::BufferCreateInfo::default()
                .size(PICTURE_BYTES as u64)
                .usage(vk::BufferUsageFlags::TRANSFER_DST);
            self.readback = device.create_buffer(&info, None)?;
            let needs = device.get_buffer_memory_requirements(self.readback);
            self.readback_memory = self.allocate(needs, Memory::HOST_VISIBLE | Memory::HOST_COHERENT)?;
            device.bind_buffer_memory(self.readback, self.readback_memory, 0)
        }
    }

    /// Creates the pipeline that draws the boxes.
    fn create_pipeline(&mut self) -> Result<(), Box<dyn Error>> {
        let device = &self.device;
        let stage = |stage, spirv: &[u8]| -> Result<_, Box<dyn Error>> {
            let code = ash::util::read_spv(&mut Cursor::new(spirv))?;
            // SAFETY: the code is valid SPIR-V.
            let module = unsafe {
                device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&code), None)
            }?;
            Ok(vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main"))
        };
        let stages = [
            stage(vk::ShaderStageFlags::VERTEX, include_bytes!("../shaders/spirv/box.vert.spv"))?,
            stage(vk::ShaderStageFlags::FRAGMENT, include_bytes!("../shaders/spirv/box.frag.spv"))?,
        ];
        let constants = [vk::PushConstantRange {
            stage_flags: vk::ShaderStageFlags::VERTEX,
            offset: 0,
            size: BOX_OFFSET + size_of::<SceneryBox>() as u32,
        }];
        let layout = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&constants);
        // SAFETY: the description outlives the call.
        self.layout = unsafe { device.create_pipeline_layout(&layout, None) }?;

        let viewports = [vk::Viewport::default().width(SIZE[0] as f32).height(SIZE[1] as f32).max_depth(1.0)];
        let scissors = [EXTENT.into()];
        let targets =
            [vk::PipelineColorBlendAttachmentState::default()
                .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let vertices = vk::PipelineVertexInputStateCreateInfo::default();
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport =
            vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default()
            .rasterization_samples(vk::SampleCountFlags::TYPE_1);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(vk::CompareOp::LESS);
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&targets);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&vertices)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(self.layout)
            .render_pass(self.render_pass);
        // SAFETY: the description outlives the call, and a pipeline does not need its modules.
        unsafe {
            let made = device.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            for stage in &stages {
                device.destroy_shader_module(stage.module, None);
            }
            self.pipeline = made.map_err(|(_, error)| error)?[0];
        }
        Ok(())
    }
}

/// Creates a pass with one colour and one depth attachment, which leaves its colour ready to be copied.
fn create_render_pass(device: &ash::Device) -> VkResult<vk::RenderPass> {
    use vk::{AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
    let cleared = vk::AttachmentDescription::default()
        .samples(vk::SampleCountFlags::TYPE_1)
        .load_op(vk::AttachmentLoadOp::CLEAR)
        .stencil_load_op(vk::AttachmentLoadOp::DONT_CARE);
    let attachments = [
        cleared.format(COLOUR).final_layout(Layout::TRANSFER_SRC_OPTIMAL),
        cleared.format(DEPTH).final_layout(Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL),
    ];
    let colour = [vk::AttachmentReference { attachment: 0, layout: Layout::COLOR_ATTACHMENT_OPTIMAL }];
    let depth = vk::AttachmentReference { attachment: 1, layout: Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL };
    let subpasses =
        [vk::SubpassDescription::default().color_attachments(&colour).depth_stencil_attachment(&depth)];

    // Frames share the attachments, so each pass waits for the pass and the copy before it.
    let drawing = Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT;
    let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
    let after = vk::SubpassDependency::default().src_stage_mask(drawing).src_access_mask(writes);
    let dependencies = [
        after
            .src_subpass(vk::SUBPASS_EXTERNAL)
            .src_stage_mask(drawing | Stage::TRANSFER)
            .dst_stage_mask(drawing)
            .dst_access_mask(writes),
        after
            .dst_subpass(vk::SUBPASS_EXTERNAL)
            .dst_stage_mask(Stage::TRANSFER)
            .dst_access_mask(Access::TRANSFER_READ),
    ];
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: the description outlives the call.
    unsafe { device.create_render_pass(&info, None) }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.wait_idle().ok();
        let device = &self.device;
        // SAFETY: the device is idle or lost, and each object goes before what it was made from.
        unsafe {
            device.destroy_pipeline(self.pipeline, None);
            device.destroy_pipeline_layout(self.layout, None);
            device.destroy_buffer(self.readback, None);
            device.free_memory(self.readback_memory, None);
            device.destroy_framebuffer(self.framebuffer, None);
            for &Attachment { image, view, memory } in [&self.colour, &self.depth] {
                device.destroy_image_view(view, None);
                device.destroy_image(image, None);
                device.free_memory(memory, None);
            }
            for slot in &self.slots {
                device.destroy_fence(slot.fence, None);
            }
            device.destroy_command_pool(self.pool, None);
            device.destroy_render_pass(self.render_pass, None);
            device.destroy_device(None);
            self.instance.destroy_instance(None);
        }
    }
}
