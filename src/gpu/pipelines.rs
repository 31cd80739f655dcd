//! Graphics pipelines. All are made when a model, a pass or the detail changes, and none during a frame.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;

use super::attributes::Attributes;
use super::descriptors::Layouts;
use super::device::Gpu;
use super::owned::Owned;
use super::pass::{Pass, PassKind, PassTarget};
use super::shaders::{Specialisation, Spirv, make_pipeline, path_name, source_of, spirv};
use crate::constants::*;
use crate::error::Result;
use crate::plan::{Alpha, DebugColours, PipelineKey, Shader};

/// One of the host's passes, and its pipelines.
pub(super) struct GpuPass {
    description: Pass,
    pipelines: HashMap<Variant, Owned<vk::Pipeline>>,
}

impl GpuPass {
    pub fn new(description: Pass) -> Self {
        Self { description, pipelines: HashMap::new() }
    }

    pub fn kind(&self) -> PassKind {
        self.description.kind
    }

    /// The pipeline for `key`, which must have been compiled; or `None` if this pass does not draw it.
    pub fn pipeline(&self, key: PipelineKey, debug: DebugColours) -> Option<vk::Pipeline> {
        let pipeline = self.pipelines.get(&Variant::new(&self.description, key, debug)?);
        debug_assert!(pipeline.is_some(), "`PipelineKey::all` left out {key:?}");
        pipeline.map(|pipeline| **pipeline)
    }

    /// Makes whichever pipelines for `keys` are missing.
    pub fn compile(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &Layouts,
        keys: &[PipelineKey],
        debug: DebugColours,
    ) -> Result<()> {
        for variant in keys.iter().filter_map(|&key| Variant::new(&self.description, key, debug)) {
            if let Entry::Vacant(entry) = self.pipelines.entry(variant) {
                entry.insert(make_graphics_pipeline(gpu, layouts, &self.description, variant)?);
            }
        }
        Ok(())
    }
}

/// All that tells one of a pass's pipelines from another. Keys that differ only in what the pass ignores
/// have the same variant, and so share a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Variant {
    shader: Shader,
    constants: Specialisation,
}

impl Variant {
    /// `None` for what `pass` does not draw.
    fn new(pass: &Pass, key: PipelineKey, debug: DebugColours) -> Option<Self> {
        let PipelineKey {
            shader,
            path,
            alpha,
            textured,
            furred,
            styled,
            faceted,
            sheer,
            light_mapped,
            back_faces,
        } = key;
        let unlit = Specialisation {
            source: source_of(path),
            alpha: match alpha {
                Alpha::Opaque => ALPHA_OPAQUE,
                Alpha::Cutout => ALPHA_CUTOUT,
                Alpha::Coverage => ALPHA_COVERAGE,
                Alpha::Blend => ALPHA_BLEND,
            },
            furred: furred.into(),
            shape: match shader {
                Shader::Impostor => SHAPE_IMPOSTOR,
                _ if shader.is_dressed() => SHAPE_DRESSED,
                _ => SHAPE_POSED,
            },
            sheer: sheer.into(),
            faceted: (faceted && (sheer || furred)).into(),
            samples: pass.samples.as_raw(),
            ..Default::default()
        };
        if pass.kind != PassKind::Colour {
            // With no lighting, bodies differ only in their shape.
            return match shader {
                Shader::Bare | Shader::Body | Shader::BodyUnderSlabs | Shader::Far
                    if alpha != Alpha::Blend =>
                {
                    Some(Self { shader: Shader::Body, constants: unlit })
                }
                // This body is not raised, so its depth is that of a body with no fur.
                Shader::YardstickBody => Some(Self {
                    shader: Shader::Body,
                    constants: Specialisation { furred: vk::FALSE, ..unlit },
                }),
                Shader::Impostor => Some(Self { shader, constants: unlit }),
                _ => None,
            };
        }

        let constants = Specialisation {
            layer: match shader {
                Shader::Slab => LAYER_SLAB,
                Shader::YardstickBody => LAYER_SKIN,
                Shader::ThinShell => LAYER_THIN,
                Shader::FilteredShell => LAYER_FILTERED,
                Shader::Fin => LAYER_FIN,
                Shader::BodyUnderSlabs => LAYER_UNDER,
                _ => LAYER_BODY,
            },
            debug: match debug {
                DebugColours::Off | DebugColours::Bounds => DEBUG_OFF,
                DebugColours::Normals => DEBUG_NORMALS,
                DebugColours::Overdraw => DEBUG_OVERDRAW,
                _ => DEBUG_TINT,
            },
            textured: textured.into(),
            styled: styled.into(),
            faceted: faceted.into(),
            light_mapped: light_mapped.into(),
            back_faces: back_faces.into(),
            shadowed: pass.receives_shadows.into(),
            encode_srgb: pass.encode_srgb.into(),
            ..unlit
        };
        Some(Self { shader, constants })
    }

    fn vertex_shader(&self, kind: PassKind) -> Spirv {
        match (kind, self.shader) {
            (PassKind::Depth, Shader::Impostor) => spirv!("impostor_depth.vert"),
            (PassKind::Motion, Shader::Impostor) => spirv!("impostor_motion.vert"),
            (PassKind::Depth, _) => spirv!("depth.vert"),
            (PassKind::Motion, _) => spirv!("motion.vert"),
            (_, Shader::Bare) => spirv!("bare.vert"),
            (_, Shader::Body | Shader::BodyUnderSlabs | Shader::Slab) => spirv!("coat.vert"),
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => spirv!("thin.vert"),
            (_, Shader::Fin) => spirv!("fin.vert"),
            (_, Shader::Far) => spirv!("far.vert"),
            (_, Shader::Impostor) => spirv!("impostor.vert"),
            (_, Shader::Bounds) => spirv!("bounds.vert"),
        }
    }

    fn attributes(&self, kind: PassKind) -> Attributes {
        match (kind, self.shader) {
            (_, Shader::Fin | Shader::Impostor | Shader::Bounds) => Attributes::None,
            (PassKind::Depth | PassKind::Motion, _) | (_, Shader::Bare | Shader::Far) => Attributes::Instance,
            (_, Shader::Body | Shader::BodyUnderSlabs | Shader::Slab) => Attributes::Surface,
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => Attributes::Skin,
        }
    }

    /// Its name in a debugger.
    fn name(&self, kind: PassKind) -> String {
        let source = match self.constants.shape {
            SHAPE_POSED if self.shader != Shader::Bounds => format!(", {}", path_name(self.constants.source)),
            SHAPE_DRESSED if kind != PassKind::Colour => ", dressed".into(),
            _ => String::new(),
        };
        format!("{kind:?} pass, {:?}{source}", self.shader)
    }

    /// `None` for an opaque body in a depth pass, which needs none.
    fn fragment_shader(&self, kind: PassKind) -> Option<Spirv> {
        // Writing the sample mask costs early depth writes, so the shaders that do are modules of their own.
        let writes_sample_mask = self.constants.alpha == ALPHA_COVERAGE && self.constants.samples > 1;
        let either = |plain, with_mask| if writes_sample_mask { with_mask } else { plain };
        Some(match (kind, self.shader) {
            (PassKind::Depth, _) if self.constants.alpha == ALPHA_OPAQUE => return None,
            (PassKind::Depth, _) => either(spirv!("depth.frag"), spirv!("depth_samples.frag")),
            (PassKind::Motion, _) => either(spirv!("motion.frag"), spirv!("motion_samples.frag")),
            (_, Shader::Bare) => either(spirv!("bare.frag"), spirv!("bare_samples.frag")),
            (_, Shader::Body | Shader::BodyUnderSlabs | Shader::Slab | Shader::Fin) => {
                either(spirv!("coat.frag"), spirv!("coat_samples.frag"))
            }
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => {
                either(spirv!("thin.frag"), spirv!("thin_samples.frag"))
            }
            (_, Shader::Far) => either(spirv!("far.frag"), spirv!("far_samples.frag")),
            (_, Shader::Impostor) => either(spirv!("impostor.frag"), spirv!("impostor_samples.frag")),
            (_, Shader::Bounds) => spirv!("bounds.frag"),
        })
    }
}

fn make_graphics_pipeline(
    gpu: &Arc<Gpu>,
    layouts: &Layouts,
    pass: &Pass,
    variant: Variant,
) -> Result<Owned<vk::Pipeline>> {
    let Variant { shader, constants } = variant;
    let draws_quads = matches!(shader, Shader::Fin | Shader::Impostor | Shader::Bounds);
    let blends = constants.alpha == ALPHA_BLEND;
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
    // Colour is premultiplied.
    let beneath = if shows_overdraw { vk::BlendFactor::ONE } else { vk::BlendFactor::ONE_MINUS_SRC_ALPHA };
    let attachment = [vk::PipelineColorBlendAttachmentState::default()
        .color_write_mask(vk::ColorComponentFlags::RGBA)
        .blend_enable(blends || shows_overdraw)
        .src_color_blend_factor(vk::BlendFactor::ONE)
        .dst_color_blend_factor(beneath)
        .src_alpha_blend_factor(vk::BlendFactor::ONE)
        .dst_alpha_blend_factor(vk::BlendFactor::ONE_MINUS_SRC_ALPHA)];
    let colour_count = usize::from(pass.kind != PassKind::Depth);
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachment[..colour_count]);

    let info = vk::GraphicsPipelineCreateInfo::default()
        .vertex_input_state(&vertex_input)
        .input_assembly_state(&assembly)
        .viewport_state(&viewport)
        .dynamic_state(&dynamic)
        .rasterization_state(&raster)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth)
        .color_blend_state(&blend)
        .layout(*layouts.pipeline);
    let colour_formats;
    let mut rendering;
    let info = match pass.target {
        PassTarget::RenderPass { render_pass, subpass } => info.render_pass(render_pass).subpass(subpass),
        PassTarget::Dynamic { colour, depth, stencil } => {
            colour_formats = [colour];
            rendering = vk::PipelineRenderingCreateInfo::default()
                .color_attachment_formats(&colour_formats[..colour_count])
                .depth_attachment_format(depth)
                .stencil_attachment_format(stencil);
            info.push_next(&mut rendering)
        }
    };

    let mut shaders = vec![(vk::ShaderStageFlags::VERTEX, variant.vertex_shader(pass.kind))];
    shaders.extend(variant.fragment_shader(pass.kind).map(|code| (vk::ShaderStageFlags::FRAGMENT, code)));
    let name = variant.name(pass.kind);
    // SAFETY: one pipeline is made, of shaders that were written for this layout and state; and the host
    // vouched for the pass's target and for its cache.
    unsafe {
        make_pipeline(gpu, &name, &shaders, &constants, |stages| {
            gpu.device.create_graphics_pipelines(gpu.pipeline_cache, &[info.stages(stages)], None)
        })
    }
}
