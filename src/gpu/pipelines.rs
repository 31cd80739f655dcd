//! Makes one graphics pipeline. All are made when a model, a pass or the detail changes, and none during a frame.

use std::sync::Arc;

use ash::vk;

use super::device::Gpu;
use super::owned::Owned;
use super::pass::PassTarget;
use super::passes::PassSetup;
use super::shaders::make_pipeline;
use super::variants::Variant;
use crate::constants::{ALPHA_BLEND, DEBUG_OVERDRAW};
use crate::error::Result;
use crate::plan::Shader;

pub(super) fn make_graphics_pipeline(
    gpu: &Arc<Gpu>,
    setup: &PassSetup,
    variant: Variant,
) -> Result<Owned<vk::Pipeline>> {
    let pass = &setup.description;
    let Variant { shader, constants } = variant;
    let draws_quads = matches!(shader, Shader::Fin | Shader::Impostor | Shader::Bounds);
    let is_shell_motion = variant.is_shell_motion(pass.kind);
    let blends = constants.alpha == ALPHA_BLEND || is_shell_motion;
    let shows_overdraw = constants.debug == DEBUG_OVERDRAW;

    let bindings = variant.attributes(pass.kind).bindings();
    let attributes = variant.attributes(pass.kind).descriptions();
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    let assembly =
        vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let raster = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(if draws_quads { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK })
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .depth_bias_enable(pass.depth_bias != [0.0; 2])
        .depth_bias_constant_factor(pass.depth_bias[0])
        .depth_bias_slope_factor(pass.depth_bias[1])
        .line_width(1.0);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(pass.samples);
    // Equal depths pass, so that a depth pre-pass works.
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(!shows_overdraw && shader != Shader::Bounds)
        .depth_write_enable(!blends)
        .depth_compare_op(if pass.reversed_depth {
            vk::CompareOp::GREATER_OR_EQUAL
        } else {
            vk::CompareOp::LESS_OR_EQUAL
        });
    // Colour is premultiplied. A mean of two motions is that of neither thing, so there only the coverage is blended.
    let beneath = match (shows_overdraw, is_shell_motion) {
        (true, _) => vk::BlendFactor::ONE,
        (_, true) => vk::BlendFactor::ZERO,
        _ => vk::BlendFactor::ONE_MINUS_SRC_ALPHA,
    };
    let attachment = vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)
        .blend_enable(blends || shows_overdraw)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(beneath)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA);
    let attachments = vec![attachment; pass.colour_count()];
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments);

    let info = vk::GraphicsPipelineCreateInfo::default()
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .dynamic_state(&dynamic)
        .rasterization_state(&raster)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .layout(setup.layout());
    let colour_formats;
    let mut rendering;
    let info = match pass.target {
        PassTarget::RenderPass { render_pass, subpass } => info.render_pass(render_pass).subpass(subpass),
        PassTarget::Dynamic { colour, depth, stencil } => {
            colour_formats = [&[colour], &pass.more_colours[..]].concat();
            rendering = vk::PipelineRenderingCreateInfo::default()
                .view_mask((1 << pass.multiview) - 1)
                .color_attachment_formats(&colour_formats[..pass.colour_count()])
                .depth_attachment_format(depth)
                .stencil_attachment_format(stencil);
            info.push_next(&mut rendering)
        }
    };

    let shaders = setup.shaders(variant);
    let name = variant.name(pass.kind);
    // SAFETY: one pipeline is made, of shaders that were written for this layout and state; and the host
    // vouched for the pass's target and for its cache.
    unsafe {
        make_pipeline(gpu, &name, &shaders, &constants, |stages| {
            gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info.stages(stages)], None)
        })
    }
}
