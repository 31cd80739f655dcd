//! The host's own geometry, with a pipeline and a layout that are nothing like the renderer's.

use ash::vk;
use pelage::host::{Device, Owned};
use pelage::{Pass, PassKind, PassTarget};

pub const EVERYWHERE: [f32; 4] = [-1.0, -1.0, 1.0, 1.0];

/// Draws blue rectangles, testing and writing depth.
pub struct Walls {
    pipeline: Owned<vk::Pipeline>,
    layout: Owned<vk::PipelineLayout>,
    size: [u32; 2],
}

impl Walls {
    pub fn new(device: &Device, pass: &Pass, size: [u32; 2]) -> Self {
        use vk::ShaderStageFlags as Stage;
        let PassTarget::RenderPass { render_pass, subpass } = pass.target else {
            panic!("walls need a render pass")
        };
        let (raw, colours) = (device.raw(), usize::from(pass.kind != PassKind::Depth));
        let module = |bytes: &[u8]| {
            let words = bytemuck::pod_collect_to_vec(bytes);
            let info = vk::ShaderModuleCreateInfo::default().code(&words);
            // SAFETY: the SPIR-V is valid.
            unsafe { device.own("wall", raw.create_shader_module(&info, None)) }.unwrap()
        };
        let modules = [
            (Stage::VERTEX, module(include_bytes!("shaders/spirv/wall.vert.spv"))),
            (Stage::FRAGMENT, module(include_bytes!("shaders/spirv/wall.frag.spv"))),
        ];
        let stages = modules.each_ref().map(|(stage, module)| {
            vk::PipelineShaderStageCreateInfo::default().stage(*stage).module(**module).name(c"main")
        });
        let pushed = [vk::PushConstantRange { stage_flags: Stage::VERTEX, offset: 0, size: 36 }];
        let info = vk::PipelineLayoutCreateInfo::default().push_constant_ranges(&pushed);
        // SAFETY: the range is within every device's.
        let layout = unsafe { device.own("wall", raw.create_pipeline_layout(&info, None)) }.unwrap();

        let input = vk::PipelineVertexInputStateCreateInfo::default();
        let strip = vk::PipelineInputAssemblyStateCreateInfo::default()
            .topology(vk::PrimitiveTopology::TRIANGLE_STRIP);
        let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
        let dynamic = vk::PipelineDynamicStateCreateInfo::default()
            .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
        let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
        let samples = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(pass.samples);
        let depth = vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(true)
            .depth_write_enable(true)
            .depth_compare_op(if pass.reversed_depth { vk::CompareOp::GREATER } else { vk::CompareOp::LESS });
        let opaque =
            [vk::PipelineColorBlendAttachmentState::default()
                .color_write_mask(vk::ColorComponentFlags::RGBA)];
        let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&opaque[..colours]);
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(&stages[..1 + colours])
            .vertex_input_state(&input)
            .input_assembly_state(&strip)
            .viewport_state(&viewport)
            .dynamic_state(&dynamic)
            .rasterization_state(&raster)
            .multisample_state(&samples)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(*layout)
            .render_pass(render_pass)
            .subpass(subpass);
        // SAFETY: the shaders were written for this layout, and the pass is as it is described.
        let pipeline = unsafe {
            let made = raw.create_graphics_pipelines(vk::PipelineCache::null(), &[info], None).unwrap();
            device.own("wall", Ok(made[0])).unwrap()
        };
        Self { pipeline, layout, size }
    }

    /// `corners` and `depth` are in normalised device coordinates.
    pub fn draw(&self, commands: vk::CommandBuffer, corners: [f32; 4], depth: f32) {
        let (raw, [width, height]) = (self.layout.device().raw(), self.size);
        let viewport = vk::Viewport::default().width(width as f32).height(height as f32).max_depth(1.0);
        let constants = [&corners[..], &[0.0, 0.0, 1.0, 1.0, depth]].concat();
        // SAFETY: the validation layer checks that the buffer is recording inside the pass.
        unsafe {
            raw.cmd_bind_pipeline(commands, vk::PipelineBindPoint::GRAPHICS, *self.pipeline);
            raw.cmd_set_viewport(commands, 0, &[viewport]);
            raw.cmd_set_scissor(commands, 0, &[vk::Extent2D { width, height }.into()]);
            let bytes = bytemuck::cast_slice(&constants);
            raw.cmd_push_constants(commands, *self.layout, vk::ShaderStageFlags::VERTEX, 0, bytes);
            raw.cmd_draw(commands, 4, 1, 0, 0);
        }
    }
}
