//! A small deferred engine, in place of yours. Its render pass has three subpasses, so a tiled GPU never stores the G-buffer:
//! it fills that, lights it, and then draws whatever blends. Its depth is reversed and infinite.

use std::error::Error;
use std::io::Cursor;

use ash::vk::{self, DescriptorType as Type, Format, ImageLayout as Layout};
use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use pelage::host::{Buffer, Device, Offscreen, Owned};

use crate::common::vulkan::{Attachment, DescriptorSet, Resource};

/// The formats of the G-buffer's albedo and openness, of its normal and fur flag, and of its depth.
pub const GBUFFER_FORMATS: [Format; 3] =
    [Format::R8G8B8A8_SRGB, Format::R16G16B16A16_SFLOAT, Format::D32_SFLOAT];

pub const GBUFFER_SUBPASS: u32 = 0;
const LIGHTING_SUBPASS: u32 = 1;
pub const FORWARD_SUBPASS: u32 = 2;

/// The layouts in which the lighting subpass reads the G-buffer.
const READ_LAYOUTS: [Layout; 3] = [
    Layout::SHADER_READ_ONLY_OPTIMAL,
    Layout::SHADER_READ_ONLY_OPTIMAL,
    Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL,
];

/// The uniforms of `examples/shaders/deferred.frag`. The last three have a fourth number that is unused.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Lighting {
    pub world_from_clip: Mat4,
    pub sun_clip_from_world: Mat4,
    pub eye: Vec3,
    pub fog_density: f32,
    pub fog_colour: Vec3,
    pub ground_height: f32,
    pub to_sun: Vec4,
    pub sun_illuminance: Vec4,
    pub sky: Vec4,
}

pub struct Engine {
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    descriptors: DescriptorSet,
    framebuffer: Owned<vk::Framebuffer>,
    pub render_pass: Owned<vk::RenderPass>,
    area: vk::Rect2D,
    _resources: (Vec<Attachment>, Buffer, Owned<vk::Sampler>),
}

impl Engine {
    /// An engine that draws into `target`, whose format is `format`.
    ///
    /// # Safety
    ///
    /// Both `target` and `shadow_map` must have one sample, and outlive it.
    pub unsafe fn new(
        device: &Device,
        target: &Offscreen,
        format: Format,
        shadow_map: &Offscreen,
        lighting: &Lighting,
    ) -> Result<Self, Box<dyn Error>> {
        let [width, height] = target.size();
        let area = vk::Extent2D { width, height }.into();
        let usage = vk::ImageUsageFlags::INPUT_ATTACHMENT | vk::ImageUsageFlags::TRANSIENT_ATTACHMENT;
        let gbuffer =
            GBUFFER_FORMATS.map(|format| Attachment::new(device, format, [width, height, 1], usage));
        let gbuffer = gbuffer.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut uniforms =
            Buffer::new(device, "lighting", size_of::<Lighting>(), vk::BufferUsageFlags::UNIFORM_BUFFER)?;
        uniforms.bytes().copy_from_slice(bytemuck::bytes_of(lighting));
        let render_pass = render_pass(device, format)?;
        let raw = device.raw();

        // SAFETY: each view is as its attachment or its descriptor is described, and is kept by the engine or its caller.
        unsafe {
            let info = vk::SamplerCreateInfo::default()
                .compare_enable(true)
                .compare_op(vk::CompareOp::LESS_OR_EQUAL);
            let sampler = device.own("shadows", raw.create_sampler(&info, None))?;
            let input = |(attachment, layout): (&Attachment, _)| {
                (Type::INPUT_ATTACHMENT, Resource::Image(*attachment.view, layout, vk::Sampler::null()))
            };
            let mut bindings = Vec::from_iter(gbuffer.iter().zip(READ_LAYOUTS).map(input));
            bindings.push((
                Type::COMBINED_IMAGE_SAMPLER,
                Resource::Image(shadow_map.view(), Offscreen::LAYOUT, *sampler),
            ));
            bindings.push((Type::UNIFORM_BUFFER, Resource::Buffer(uniforms.raw(), vk::WHOLE_SIZE)));
            let descriptors = DescriptorSet::new(device, &bindings)?;
            let set_layouts = [*descriptors.layout];
            let layout = device.own(
                "lighting",
                raw.create_pipeline_layout(
                    &vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts),
                    None,
                ),
            )?;

            let views =
                Vec::from_iter(gbuffer.iter().map(|attachment| *attachment.view).chain([target.view()]));
            let info = vk::FramebufferCreateInfo::default().render_pass(*render_pass).attachments(&views);
            Ok(Self {
                pipeline: lighting_pipeline(&render_pass, *layout, area)?,
                framebuffer: device.own(
                    "deferred",
                    raw.create_framebuffer(&info.width(width).height(height).layers(1), None),
                )?,
                layout,
                descriptors,
                render_pass,
                area,
                _resources: (gbuffer, uniforms, sampler),
            })
        }
    }

    /// Records the render pass, with what `opaque` records in its first subpass and what `blended` does in its last.
    ///
    /// # Safety
    ///
    /// `commands` must be recording outside a render pass, after the shadow map has been drawn.
    pub unsafe fn record<E>(
        &self,
        commands: vk::CommandBuffer,
        opaque: impl FnOnce() -> Result<(), E>,
        blended: impl FnOnce() -> Result<(), E>,
    ) -> Result<(), E> {
        let raw = self.render_pass.device().raw();
        let zeros = [vk::ClearValue::default(); GBUFFER_FORMATS.len() + 1];
        let info =
            vk::RenderPassBeginInfo::default().render_pass(*self.render_pass).framebuffer(*self.framebuffer);
        let point = vk::PipelineBindPoint::GRAPHICS;
        // SAFETY: as the caller promises; and the lighting pipeline was made for the subpass that it is bound in.
        unsafe {
            raw.cmd_begin_render_pass(
                commands,
                &info.render_area(self.area).clear_values(&zeros),
                vk::SubpassContents::INLINE,
            );
            opaque()?;
            raw.cmd_next_subpass(commands, vk::SubpassContents::INLINE);
            raw.cmd_bind_pipeline(commands, point, *self.pipeline);
            raw.cmd_bind_descriptor_sets(commands, point, *self.layout, 0, &[self.descriptors.set], &[]);
            raw.cmd_draw(commands, 3, 1, 0, 0);
            raw.cmd_next_subpass(commands, vk::SubpassContents::INLINE);
            blended()?;
            raw.cmd_end_render_pass(commands);
        }
        Ok(())
    }
}

/// Its attachments are those of the G-buffer, and then the lit picture.
fn render_pass(device: &Device, picture_format: Format) -> pelage::Result<Owned<vk::RenderPass>> {
    use vk::{AttachmentStoreOp as Store, PipelineStageFlags as Stage};
    let describe = |format, store, layout| {
        let attachment =
            vk::AttachmentDescription::default().format(format).samples(vk::SampleCountFlags::TYPE_1);
        attachment.load_op(vk::AttachmentLoadOp::CLEAR).store_op(store).final_layout(layout)
    };
    let reference = |attachment, layout| vk::AttachmentReference { attachment, layout };
    let gbuffer = [0, 1].map(|index| reference(index, Layout::COLOR_ATTACHMENT_OPTIMAL));
    let depth = reference(2, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
    let picture = [reference(3, Layout::COLOR_ATTACHMENT_OPTIMAL)];
    let inputs = [0, 1, 2].map(|index| reference(index, READ_LAYOUTS[index as usize]));
    let attachments = [
        describe(GBUFFER_FORMATS[0], Store::DONT_CARE, READ_LAYOUTS[0]),
        describe(GBUFFER_FORMATS[1], Store::DONT_CARE, READ_LAYOUTS[1]),
        describe(GBUFFER_FORMATS[2], Store::DONT_CARE, depth.layout),
        describe(picture_format, Store::STORE, Offscreen::LAYOUT),
    ];
    let subpass = vk::SubpassDescription::default;
    let subpasses = [
        subpass().color_attachments(&gbuffer).depth_stencil_attachment(&depth),
        subpass().color_attachments(&picture).input_attachments(&inputs),
        subpass().color_attachments(&picture).depth_stencil_attachment(&depth),
    ];

    // Each step waits for all the pixels' work of those before it.
    let stages = Stage::EARLY_FRAGMENT_TESTS
        | Stage::FRAGMENT_SHADER
        | Stage::LATE_FRAGMENT_TESTS
        | Stage::COLOR_ATTACHMENT_OUTPUT;
    let accesses = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
    let order =
        [vk::SUBPASS_EXTERNAL, GBUFFER_SUBPASS, LIGHTING_SUBPASS, FORWARD_SUBPASS, vk::SUBPASS_EXTERNAL];
    let pairs =
        (1..order.len()).flat_map(|later| (0..later).map(move |earlier| [order[earlier], order[later]]));
    let dependencies = pairs.filter(|[earlier, later]| earlier != later).map(|pair| vk::SubpassDependency {
        src_subpass: pair[0],
        dst_subpass: pair[1],
        src_stage_mask: stages,
        dst_stage_mask: stages,
        src_access_mask: accesses,
        dst_access_mask: accesses,
        dependency_flags: if pair.contains(&vk::SUBPASS_EXTERNAL) {
            Default::default()
        } else {
            vk::DependencyFlags::BY_REGION
        },
    });
    let dependencies = Vec::from_iter(dependencies);
    let info = vk::RenderPassCreateInfo::default()
        .attachments(&attachments)
        .subpasses(&subpasses)
        .dependencies(&dependencies);
    // SAFETY: every reference indexes `attachments`.
    unsafe { device.own("deferred", device.raw().create_render_pass(&info, None)) }
}

fn lighting_pipeline(
    render_pass: &Owned<vk::RenderPass>,
    layout: vk::PipelineLayout,
    area: vk::Rect2D,
) -> Result<Owned<vk::Pipeline>, Box<dyn Error>> {
    let device = render_pass.device();
    let module = |bytes: &[u8]| -> Result<_, Box<dyn Error>> {
        let words = ash::util::read_spv(&mut Cursor::new(bytes))?;
        // SAFETY: the SPIR-V is valid.
        Ok(unsafe {
            device.own(
                "lighting",
                device.raw().create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None),
            )
        }?)
    };
    let vertex = module(include_bytes!("../shaders/spirv/screen.vert.spv"))?;
    let fragment = module(include_bytes!("../shaders/spirv/deferred.frag.spv"))?;
    let stage = |stage, module| {
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
    };
    let stages =
        [stage(vk::ShaderStageFlags::VERTEX, *vertex), stage(vk::ShaderStageFlags::FRAGMENT, *fragment)];

    let viewports = [vk::Viewport::default()
        .width(area.extent.width as f32)
        .height(area.extent.height as f32)
        .max_depth(1.0)];
    let scissors = [area];
    let opaque =
        [vk::PipelineColorBlendAttachmentState::default().color_write_mask(vk::ColorComponentFlags::RGBA)];
    let no_vertices = vk::PipelineVertexInputStateCreateInfo::default();
    let triangles =
        vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let whole_screen =
        vk::PipelineViewportStateCreateInfo::default().viewports(&viewports).scissors(&scissors);
    let filled = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
    let one_sample =
        vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(vk::SampleCountFlags::TYPE_1);
    let unblended = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque);
    let info = vk::GraphicsPipelineCreateInfo::default()
        .render_pass(**render_pass)
        .subpass(LIGHTING_SUBPASS)
        .layout(layout)
        .stages(&stages)
        .vertex_input_state(&no_vertices)
        .input_assembly_state(&triangles)
        .viewport_state(&whole_screen)
        .rasterization_state(&filled)
        .multisample_state(&one_sample)
        .color_blend_state(&unblended);
    // SAFETY: the shaders were written for this layout and subpass.
    unsafe {
        let made = device.raw().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
        Ok(device.own("lighting", made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error))?)
    }
}
