//! Makes pipelines and descriptor sets for what the command draws by itself: the stage, the tone map and the
//! viewer's panels.

use std::io::Cursor;

use anyhow::Result;
use ash::vk;
use pelage::host::{Buffer, Device, Offscreen, Owned};

/// Expands to the committed SPIR-V of a file in the command's `shaders` folder.
macro_rules! shader {
    ($name:literal) => {
        include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/bin/pelage/shaders/spirv/", $name, ".spv"))
    };
}
pub(crate) use shader;

/// Every binding and push constant is visible to these stages.
const STAGES: vk::ShaderStageFlags = vk::ShaderStageFlags::from_raw(
    vk::ShaderStageFlags::VERTEX.as_raw() | vk::ShaderStageFlags::FRAGMENT.as_raw(),
);

/// None of the command's shaders takes more bytes of push constants than this.
const PUSH_BYTES: u32 = 32;

/// The state in which the command's pipelines differ. All draw triangle lists, with no culling.
#[derive(Default)]
pub struct PipelineDesc<'a> {
    /// The SPIR-V of the vertex shader.
    pub vertex: &'a [u8],
    /// The SPIR-V of the fragment shader.
    pub fragment: &'a [u8],
    pub render_pass: vk::RenderPass,
    pub samples: vk::SampleCountFlags,
    /// Whether it tests and writes reversed depth.
    pub depth_test: bool,
    /// Whether it blends, with premultiplied alpha.
    pub blend: bool,
    /// The attributes of its one vertex buffer, in order of location. With none, it reads no buffer.
    pub attributes: &'a [Attribute],
}

/// One attribute of an interleaved vertex.
#[derive(Clone, Copy)]
pub struct Attribute {
    pub format: vk::Format,
    pub bytes: u32,
}

/// One descriptor set, and the layout of the pipelines that read it.
pub struct Bindings {
    layout: Owned<vk::PipelineLayout>,
    _set_layout: Owned<vk::DescriptorSetLayout>,
    _pool: Owned<vk::DescriptorPool>,
    set: vk::DescriptorSet,
}

impl Bindings {
    /// Makes a set with one descriptor of each of these types, numbered from zero. `name` shows in debuggers.
    pub fn new(device: &Device, name: &str, bindings: &[vk::DescriptorType]) -> Result<Self> {
        let sizes: Vec<_> =
            bindings.iter().map(|&ty| vk::DescriptorPoolSize { ty, descriptor_count: 1 }).collect();
        let binding = vk::DescriptorSetLayoutBinding::default().descriptor_count(1).stage_flags(STAGES);
        let bindings: Vec<_> =
            (0..).zip(bindings).map(|(index, &ty)| binding.binding(index).descriptor_type(ty)).collect();
        let push = [vk::PushConstantRange::default().stage_flags(STAGES).size(PUSH_BYTES)];
        let raw = device.raw();
        // SAFETY: each object is made on this device from valid parameters, and has one owner.
        unsafe {
            let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
            let set_layout = device.own(name, raw.create_descriptor_set_layout(&info, None))?;
            let set_layouts = [*set_layout];
            let info =
                vk::PipelineLayoutCreateInfo::default().set_layouts(&set_layouts).push_constant_ranges(&push);
            let layout = device.own(name, raw.create_pipeline_layout(&info, None))?;
            let info = vk::DescriptorPoolCreateInfo::default().max_sets(1).pool_sizes(&sizes);
            let pool = device.own(name, raw.create_descriptor_pool(&info, None))?;
            let info =
                vk::DescriptorSetAllocateInfo::default().descriptor_pool(*pool).set_layouts(&set_layouts);
            let set = raw.allocate_descriptor_sets(&info)?[0];
            device.name(set, name);
            Ok(Self { layout, _set_layout: set_layout, _pool: pool, set })
        }
    }

    pub fn device(&self) -> &Device {
        self.layout.device()
    }

    /// Creates a pipeline that reads these bindings.
    ///
    /// # Safety
    /// The description's render pass must be alive, and its shaders must fit it and these bindings.
    pub unsafe fn pipeline(&self, name: &str, desc: &PipelineDesc) -> Result<Owned<vk::Pipeline>> {
        let device = self.device();

        // Shader stages.
        let module = |bytes: &[u8]| -> Result<_> {
            let code = ash::util::read_spv(&mut Cursor::new(bytes))?;
            let info = vk::ShaderModuleCreateInfo::default().code(&code);
            // SAFETY: the committed SPIR-V is validated when it is compiled.
            Ok(unsafe { device.own(name, device.raw().create_shader_module(&info, None)) }?)
        };
        let vertex = module(desc.vertex)?;
        let fragment = module(desc.fragment)?;
        let stages = [(vk::ShaderStageFlags::VERTEX, *vertex), (vk::ShaderStageFlags::FRAGMENT, *fragment)]
            .map(|(stage, module)| {
                vk::PipelineShaderStageCreateInfo::default().stage(stage).module(module).name(c"main")
            });

        // Vertex input.
        let mut attributes = Vec::new();
        let mut stride = 0;
        for (location, &Attribute { format, bytes }) in (0..).zip(desc.attributes) {
            attributes.push(vk::VertexInputAttributeDescription {
                location,
                binding: 0,
                format,
                offset: stride,
            });
            stride += bytes;
        }
        let buffer = (stride > 0).then(|| vk::VertexInputBindingDescription::default().stride(stride));
        let input = vk::PipelineVertexInputStateCreateInfo::default()
            .vertex_binding_descriptions(buffer.as_slice())
            .vertex_attribute_descriptions(&attributes);

        // Fixed-function state.
        let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let multisample =
            vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(desc.samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(desc.depth_test)
            .depth_write_enable(desc.depth_test)
            .depth_compare_op(vk::CompareOp::GREATER_OR_EQUAL);
        let attachment = [vk::PipelineColorBlendAttachmentState::default()
            .color_write_mask(vk::ColorComponentFlags::RGBA)
            .blend_enable(desc.blend)
            .src_color_blend_factor(vk::BlendFactor::ONE)
            .dst_color_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)
            .src_alpha_blend_factor(vk::BlendFactor::ONE)
            .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);

        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages)
            .vertex_input_state(&input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .dynamic_state(&dynamic)
            .layout(*self.layout)
            .render_pass(desc.render_pass);
        // SAFETY: the caller vouches for `desc`, and all that `info` points to is alive.
        unsafe {
            let made = device.raw().create_graphics_pipelines(vk::PipelineCache::null(), &[info], None);
            Ok(device.own(name, made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error))?)
        }
    }

    /// Points a binding at an image, after waiting for the frames that read the old one.
    ///
    /// # Safety
    /// The view and the sampler must outlive every draw that reads them.
    pub unsafe fn set_image(&self, binding: u32, view: vk::ImageView, sampler: vk::Sampler) -> Result<()> {
        let image = [vk::DescriptorImageInfo { sampler, image_view: view, image_layout: Offscreen::LAYOUT }];
        let write =
            vk::WriteDescriptorSet::default().descriptor_type(vk::DescriptorType::COMBINED_IMAGE_SAMPLER);
        // SAFETY: the caller vouches for both.
        unsafe { self.write(write.dst_binding(binding).image_info(&image)) }
    }

    /// Points a dynamic binding at `bytes` of a uniform buffer, after waiting for the frames that read the old one.
    ///
    /// # Safety
    /// The buffer must outlive every draw that reads it.
    pub unsafe fn set_uniforms(&self, binding: u32, buffer: &Buffer, bytes: usize) -> Result<()> {
        let buffer = [vk::DescriptorBufferInfo { buffer: buffer.raw(), offset: 0, range: bytes as u64 }];
        let write =
            vk::WriteDescriptorSet::default().descriptor_type(vk::DescriptorType::UNIFORM_BUFFER_DYNAMIC);
        // SAFETY: the caller vouches for the buffer.
        unsafe { self.write(write.dst_binding(binding).buffer_info(&buffer)) }
    }

    /// Updates the set, once the device is idle.
    ///
    /// # Safety
    /// All that `write` names must outlive every draw that reads it.
    unsafe fn write(&self, write: vk::WriteDescriptorSet) -> Result<()> {
        self.device().wait_idle()?;
        // SAFETY: no submitted frame uses the set, and the caller vouches for what is written.
        unsafe { self.device().raw().update_descriptor_sets(&[write.dst_set(self.set)], &[]) };
        Ok(())
    }

    /// Binds a pipeline and the set, limits drawing to `area`, and pushes `constants`.
    ///
    /// # Safety
    /// `commands` must be in a render pass that suits `pipeline`, which must have been made from these bindings.
    pub unsafe fn bind(
        &self,
        commands: vk::CommandBuffer,
        pipeline: vk::Pipeline,
        area: Area,
        constants: &[u8],
    ) {
        // SAFETY: as the caller promises.
        unsafe { self.bind_at(commands, pipeline, area, constants, &[]) }
    }

    /// As [`Self::bind`], with an offset in bytes for each dynamic binding.
    ///
    /// # Safety
    /// As [`Self::bind`], and each offset must be aligned, and leave its binding inside its buffer.
    pub unsafe fn bind_at(
        &self,
        commands: vk::CommandBuffer,
        pipeline: vk::Pipeline,
        area: Area,
        constants: &[u8],
        offsets: &[u32],
    ) {
        let raw = self.device().raw();
        let graphics = vk::PipelineBindPoint::GRAPHICS;
        let [x, y] = area.corner.map(|pixels| pixels as f32);
        let [width, height] = area.size.map(|pixels| pixels as f32);
        // SAFETY: the caller vouches for `commands` and the pipeline.
        unsafe {
            raw.cmd_bind_pipeline(commands, graphics, pipeline);
            raw.cmd_bind_descriptor_sets(commands, graphics, *self.layout, 0, &[self.set], offsets);
            raw.cmd_set_viewport(
                commands,
                0,
                &[vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 }],
            );
            raw.cmd_set_scissor(commands, 0, &[area.into()]);
            if !constants.is_empty() {
                raw.cmd_push_constants(commands, *self.layout, STAGES, 0, constants);
            }
        }
    }
}

/// Creates a bilinear sampler that clamps to the edge, with whatever `adjust` changes.
pub fn sampler(
    device: &Device,
    name: &str,
    adjust: fn(&mut vk::SamplerCreateInfo),
) -> Result<Owned<vk::Sampler>> {
    let mut info = vk::SamplerCreateInfo::default()
        .mag_filter(vk::Filter::LINEAR)
        .min_filter(vk::Filter::LINEAR)
        .address_mode_u(vk::SamplerAddressMode::CLAMP_TO_EDGE)
        .address_mode_v(vk::SamplerAddressMode::CLAMP_TO_EDGE);
    adjust(&mut info);
    // SAFETY: it is made on this device, and has one owner.
    Ok(unsafe { device.own(name, device.raw().create_sampler(&info, None)) }?)
}

/// A rectangle of pixels, measured from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl Area {
    pub fn whole(size: [u32; 2]) -> Self {
        Self { corner: [0; 2], size }
    }
}

impl From<Area> for vk::Rect2D {
    fn from(Area { corner: [x, y], size: [width, height] }: Area) -> Self {
        Self { offset: vk::Offset2D { x: x as i32, y: y as i32 }, extent: vk::Extent2D { width, height } }
    }
}
