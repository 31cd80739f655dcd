//! Pipelines. All are made when a model, a pass or the detail changes, and none during a frame.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;
use bytemuck::{Pod, Zeroable};

use super::descriptors::Layouts;
use super::device::Gpu;
use super::owned::Owned;
use super::{Pass, PassKind, PassTarget};
use crate::Result;
use crate::constants::*;
use crate::crowd::{Alpha, DebugColours, Program, Shader, VertexPath};

/// A shader's name, and its SPIR-V.
type Code = (&'static str, &'static [u8]);

macro_rules! code {
    ($name:literal) => {
        ($name, include_bytes!(concat!("../../shaders/spirv/", $name, ".spv")) as &[u8])
    };
}

/// The constants of `shaders/include/variant.glsl`, in order of their ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Specialisation {
    source: u32,
    layer: u32,
    alpha: u32,
    textured: u32,
    shadowed: u32,
    encode_srgb: u32,
    debug: u32,
    kernel_influences: u32,
    styled: u32,
    furred: u32,
    impostor: u32,
    samples: u32,
    faceted: u32,
    by_texels: u32,
}

fn source_of(path: VertexPath) -> u32 {
    match path {
        VertexPath::Skinned => SOURCE_SKINNED,
        VertexPath::Bones => SOURCE_BONES,
        VertexPath::Vertices => SOURCE_VERTICES,
    }
}

/// Calls `create` with the stages of `shaders`, whose modules live until it returns.
fn with_stages(
    gpu: &Arc<Gpu>,
    shaders: &[(vk::ShaderStageFlags, Code)],
    constants: &Specialisation,
    create: impl FnOnce(&[vk::PipelineShaderStageCreateInfo<'_>]) -> Result<Owned<vk::Pipeline>>,
) -> Result<Owned<vk::Pipeline>> {
    let entry = |id: u32| vk::SpecializationMapEntry { constant_id: id, offset: 4 * id, size: 4 };
    let entries: Vec<_> = (0..size_of::<Specialisation>() as u32 / 4).map(entry).collect();
    let specialisation =
        vk::SpecializationInfo::default().map_entries(&entries).data(bytemuck::bytes_of(constants));
    let module = |(_, (name, bytes)): &(_, Code)| {
        let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
        // SAFETY: the SPIR-V is the crate's own, and valid for Vulkan 1.1 with no optional feature.
        unsafe {
            gpu.own(
                name,
                gpu.device.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(&words), None),
            )
        }
    };
    let modules = shaders.iter().map(module).collect::<Result<Vec<_>>>()?;
    let stages = shaders.iter().zip(&modules).map(|(&(stage, _), module)| {
        let info = vk::PipelineShaderStageCreateInfo::default().stage(stage).module(**module);
        info.name(c"main").specialization_info(&specialisation)
    });
    create(&stages.collect::<Vec<_>>())
}

fn only(
    made: Result<Vec<vk::Pipeline>, (Vec<vk::Pipeline>, vk::Result)>,
) -> Result<vk::Pipeline, vk::Result> {
    made.map(|pipelines| pipelines[0]).map_err(|(_, error)| error)
}

/// The kernel that skins with 1, 2 or 4 influences.
pub(super) fn skinning_kernel(
    gpu: &Arc<Gpu>,
    layouts: &Layouts,
    influences: u32,
    by_texels: bool,
) -> Result<Owned<vk::Pipeline>> {
    let constants =
        Specialisation { kernel_influences: influences, by_texels: by_texels.into(), ..Default::default() };
    let reads = if by_texels { "" } else { ", from storage" };
    kernel(gpu, layouts, &format!("skinning, {influences} influences{reads}"), code!("skin.comp"), &constants)
}

/// The kernel that poses by a baked path.
pub(super) fn readback_kernel(
    gpu: &Arc<Gpu>,
    layouts: &Layouts,
    path: VertexPath,
) -> Result<Owned<vk::Pipeline>> {
    let constants = Specialisation { source: source_of(path), ..Default::default() };
    kernel(gpu, layouts, &format!("readback, {path:?}"), code!("readback.comp"), &constants)
}

fn kernel(
    gpu: &Arc<Gpu>,
    layouts: &Layouts,
    name: &str,
    code: Code,
    constants: &Specialisation,
) -> Result<Owned<vk::Pipeline>> {
    with_stages(gpu, &[(vk::ShaderStageFlags::COMPUTE, code)], constants, |stages| {
        let info = vk::ComputePipelineCreateInfo::default().stage(stages[0]).layout(*layouts.pipeline);
        // SAFETY: the shader was written for this layout, and the host vouched for its cache.
        unsafe { gpu.own(name, only(gpu.device.create_compute_pipelines(gpu.pipeline_cache, &[info], None))) }
    })
}

/// All that tells one of a pass's pipelines from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Variant {
    shader: Shader,
    constants: Specialisation,
}

/// One of the host's passes, and its pipelines.
pub(super) struct GpuPass {
    pub pass: Pass,
    pipelines: HashMap<Variant, Owned<vk::Pipeline>>,
}

impl GpuPass {
    pub fn new(pass: Pass) -> Self {
        Self { pass, pipelines: HashMap::new() }
    }

    /// `None` for what this pass does not draw.
    pub fn pipeline(&self, program: Program, debug: DebugColours) -> Option<vk::Pipeline> {
        let pipeline = self.pipelines.get(&variant(&self.pass, program, debug)?);
        debug_assert!(pipeline.is_some(), "`Program::all` left out {program:?}");
        pipeline.map(|pipeline| **pipeline)
    }

    /// Makes whichever of these programs' pipelines are missing.
    pub fn compile(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &Layouts,
        programs: &[Program],
        debug: DebugColours,
    ) -> Result<()> {
        for variant in programs.iter().filter_map(|&program| variant(&self.pass, program, debug)) {
            if let Entry::Vacant(slot) = self.pipelines.entry(variant) {
                slot.insert(graphics(gpu, layouts, &self.pass, variant)?);
            }
        }
        Ok(())
    }
}

fn variant(pass: &Pass, program: Program, debug: DebugColours) -> Option<Variant> {
    let Program { shader, path, alpha, textured, furred, styled, faceted } = program;
    let mut constants = Specialisation {
        source: source_of(path),
        alpha: match alpha {
            Alpha::Opaque => ALPHA_OPAQUE,
            Alpha::Cutout => ALPHA_CUTOUT,
            Alpha::Coverage => ALPHA_COVERAGE,
            Alpha::Blend => ALPHA_BLEND,
        },
        furred: furred.into(),
        impostor: (shader == Shader::Impostor).into(),
        samples: pass.samples.as_raw(),
        ..Default::default()
    };
    if pass.kind != PassKind::Colour {
        // With no lighting, every kind of body is the same.
        return match shader {
            Shader::Bare | Shader::Body | Shader::Under | Shader::Far if alpha != Alpha::Blend => {
                Some(Variant { shader: Shader::Body, constants })
            }
            Shader::Impostor => Some(Variant { shader, constants }),
            _ => None,
        };
    }
    constants.layer = match shader {
        Shader::Slab => LAYER_SLAB,
        Shader::Thin => LAYER_THIN,
        Shader::Fin => LAYER_FIN,
        Shader::Under => LAYER_UNDER,
        _ => LAYER_BODY,
    };
    constants.debug = match debug {
        DebugColours::Off | DebugColours::Bounds => DEBUG_OFF,
        DebugColours::Normals => DEBUG_NORMALS,
        DebugColours::Overdraw => DEBUG_OVERDRAW,
        _ => DEBUG_TINT,
    };
    [constants.textured, constants.styled, constants.faceted] = [textured, styled, faceted].map(u32::from);
    (constants.shadowed, constants.encode_srgb) = (pass.receives_shadows.into(), pass.encode_srgb.into());
    Some(Variant { shader, constants })
}

/// The vertex shader, and the fragment shader if there is one.
fn shaders(kind: PassKind, Variant { shader, constants }: Variant) -> (Code, Option<Code>) {
    let masks = constants.alpha == ALPHA_COVERAGE && constants.samples > 1;
    let coat = if masks { code!("coat_samples.frag") } else { code!("coat.frag") };
    let (vertex, fragment) = match (kind, shader) {
        (PassKind::Depth, _) if constants.alpha == ALPHA_OPAQUE => return (code!("depth.vert"), None),
        (PassKind::Depth, _) if masks => (code!("depth.vert"), code!("depth_samples.frag")),
        (PassKind::Depth, _) => (code!("depth.vert"), code!("depth.frag")),
        (PassKind::Motion, _) if masks => (code!("motion.vert"), code!("motion_samples.frag")),
        (PassKind::Motion, _) => (code!("motion.vert"), code!("motion.frag")),
        (_, Shader::Bare) => (code!("bare.vert"), code!("bare.frag")),
        (_, Shader::Body | Shader::Under | Shader::Slab | Shader::Thin) => (code!("coat.vert"), coat),
        (_, Shader::Fin) => (code!("fin.vert"), coat),
        (_, Shader::Far) => (code!("far.vert"), code!("far.frag")),
        (_, Shader::Impostor) if masks => (code!("impostor.vert"), code!("impostor_samples.frag")),
        (_, Shader::Impostor) => (code!("impostor.vert"), code!("impostor.frag")),
        (_, Shader::Bounds) => (code!("bounds.vert"), code!("bounds.frag")),
    };
    (vertex, Some(fragment))
}

fn graphics(gpu: &Arc<Gpu>, layouts: &Layouts, pass: &Pass, variant: Variant) -> Result<Owned<vk::Pipeline>> {
    let Variant { shader, constants } = variant;
    let quads = matches!(shader, Shader::Fin | Shader::Impostor | Shader::Bounds);
    let (blended, counting) = (constants.alpha == ALPHA_BLEND, constants.debug == DEBUG_OVERDRAW);

    // Vertex shaders fetch their own vertices, since a fin needs a whole triangle's.
    let vertex_input = vk::PipelineVertexInputStateCreateInfo::default();
    let assembly =
        vk::PipelineInputAssemblyStateCreateInfo::default().topology(vk::PrimitiveTopology::TRIANGLE_LIST);
    let viewport = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default()
        .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
    let raster = vk::PipelineRasterizationStateCreateInfo::default()
        .cull_mode(if quads { vk::CullModeFlags::NONE } else { vk::CullModeFlags::BACK })
        .front_face(vk::FrontFace::COUNTER_CLOCKWISE)
        .depth_bias_enable(pass.depth_bias != [0.0; 2])
        .depth_bias_constant_factor(pass.depth_bias[0])
        .depth_bias_slope_factor(pass.depth_bias[1])
        .line_width(1.0);
    let multisample = vk::PipelineMultisampleStateCreateInfo::default().rasterization_samples(pass.samples);
    let depth = vk::PipelineDepthStencilStateCreateInfo::default()
        .depth_test_enable(!counting && shader != Shader::Bounds)
        .depth_write_enable(!blended)
        .depth_compare_op(if pass.reversed_depth {
            vk::CompareOp::GREATER_OR_EQUAL
        } else {
            vk::CompareOp::LESS_OR_EQUAL
        });
    let beneath = if counting { vk::BlendFactor::ONE } else { vk::BlendFactor::ONE_MINUS_SRC_ALPHA };
    let attachment = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)
        .blend_enable(blended || counting)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(beneath)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
    let colours = usize::from(pass.kind != PassKind::Depth);
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment[..colours]);

    let (vertex, fragment) = shaders(pass.kind, variant);
    let mut codes = vec![(vk::ShaderStageFlags::VERTEX, vertex)];
    codes.extend(fragment.map(|code| (vk::ShaderStageFlags::FRAGMENT, code)));
    with_stages(gpu, &codes, &constants, |stages| {
        let info = vk::GraphicsPipelineCreateInfo::default()
            .stages(stages)
            .vertex_input_state(&vertex_input)
            .input_assembly_state(&assembly)
            .viewport_state(&viewport)
            .dynamic_state(&dynamic)
            .rasterization_state(&raster)
            .multisample_state(&multisample)
            .depth_stencil_state(&depth)
            .color_blend_state(&blend)
            .layout(*layouts.pipeline);
        let (formats, mut rendering);
        let info = match pass.target {
            PassTarget::RenderPass { render_pass, subpass } => info.render_pass(render_pass).subpass(subpass),
            PassTarget::Dynamic { colour, depth, stencil } => {
                formats = [colour];
                rendering = vk::PipelineRenderingCreateInfo::default()
                    .color_attachment_formats(&formats[..colours])
                    .depth_attachment_format(depth)
                    .stencil_attachment_format(stencil);
                info.push_next(&mut rendering)
            }
        };
        let path = ["skinned", "bones", "vertices"][constants.source as usize];
        let name = format!("{:?} pass, {shader:?}, {path}", pass.kind);
        // SAFETY: the shaders were written for this layout and state, and the host vouched for the
        // pass's target and for its cache.
        unsafe {
            gpu.own(&name, only(gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info], None)))
        }
    })
}
