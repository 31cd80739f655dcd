//! From what a plan asks for to the shaders that draw it in one pass, and the constants that specialise them.

use ash::vk;

use super::attributes::Attributes;
use super::pass::{Pass, PassKind};
use super::shaders::{Specialisation, Spirv, path_name, source_of, spirv};
use crate::constants::*;
use crate::plan::{Alpha, DebugColours, Features, PipelineKey, Shader};

/// All that tells one of a pass's pipelines from another. Keys that differ only in what the pass ignores
/// have the same variant, and so share a pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub shader: Shader,
    pub constants: Specialisation,
}

impl Variant {
    /// `None` for what `pass` does not draw.
    pub fn new(
        pass: &Pass,
        features: Features,
        is_hosted: bool,
        key: PipelineKey,
        debug: DebugColours,
    ) -> Option<Self> {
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
            weathered: (features.weather && shader != Shader::Bounds).into(),
            varied: (features.individuals && shader != Shader::Bounds).into(),
            ..Default::default()
        };
        if !pass.is_lit() {
            // With no lighting, bodies differ only in their shape.
            return match shader {
                Shader::Bare | Shader::Body | Shader::StreakedBody | Shader::BodyUnderSlabs | Shader::Far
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
                Shader::Slab | Shader::Fin if pass.kind == PassKind::Motion && features.shell_motion => {
                    let layer = if shader == Shader::Slab { LAYER_SLAB } else { LAYER_FIN };
                    // They blend their coverage, whichever way their colour is drawn.
                    let alpha = if alpha == Alpha::Cutout { ALPHA_CUTOUT } else { ALPHA_BLEND };
                    Some(Self {
                        shader,
                        constants: Specialisation { layer, alpha, styled: styled.into(), ..unlit },
                    })
                }
                _ => None,
            };
        }
        let is_shell =
            matches!(shader, Shader::Slab | Shader::Fin | Shader::ThinShell | Shader::FilteredShell);
        if pass.kind == PassKind::GBuffer && (is_shell || alpha == Alpha::Blend) {
            return None;
        }

        let constants = Specialisation {
            layer: match shader {
                Shader::Slab => LAYER_SLAB,
                Shader::YardstickBody => LAYER_SKIN,
                Shader::ThinShell => LAYER_THIN,
                Shader::FilteredShell => LAYER_FILTERED,
                Shader::Fin => LAYER_FIN,
                Shader::StreakedBody => LAYER_STREAKED,
                Shader::BodyUnderSlabs => LAYER_UNDER,
                _ => LAYER_BODY,
            },
            debug: match debug {
                DebugColours::Off | DebugColours::Bounds => DEBUG_OFF,
                DebugColours::Overdraw if pass.kind == PassKind::GBuffer => DEBUG_OFF,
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
            // A host fogs its G-buffer when it has lit it.
            fogged: (features.fog && shader != Shader::Bounds && pass.kind != PassKind::GBuffer).into(),
            many_lights: features.many_lights.into(),
            shadow_layers: features.shadow_layers.into(),
            touched: features.touch.into(),
            hosted: (is_hosted && shader != Shader::Bounds).into(),
            ..unlit
        };
        Some(Self { shader, constants })
    }

    /// Whether it is a slab or a fin, in a motion pass.
    pub fn is_shell_motion(&self, kind: PassKind) -> bool {
        kind == PassKind::Motion && matches!(self.shader, Shader::Slab | Shader::Fin)
    }

    pub fn vertex_shader(&self, pass: &Pass) -> Spirv<'static> {
        macro_rules! vertex {
            ($name:literal) => {
                if pass.multiview == 0 { spirv!($name) } else { spirv!(concat!("multiview/", $name)) }
            };
        }
        match (pass.kind, self.shader) {
            (PassKind::Motion, Shader::Slab) => vertex!("coat_motion.vert"),
            (PassKind::Motion, Shader::Fin) => vertex!("fin_motion.vert"),
            (PassKind::Depth, Shader::Impostor) => vertex!("impostor_depth.vert"),
            (PassKind::Motion, Shader::Impostor) => vertex!("impostor_motion.vert"),
            (PassKind::Depth, _) => vertex!("depth.vert"),
            (PassKind::Motion, _) => vertex!("motion.vert"),
            (_, Shader::Bare) => vertex!("bare.vert"),
            (_, Shader::Body | Shader::StreakedBody | Shader::BodyUnderSlabs | Shader::Slab) => {
                vertex!("coat.vert")
            }
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => vertex!("thin.vert"),
            (_, Shader::Fin) => vertex!("fin.vert"),
            (_, Shader::Far) => vertex!("far.vert"),
            (_, Shader::Impostor) => vertex!("impostor.vert"),
            (_, Shader::Bounds) => vertex!("bounds.vert"),
        }
    }

    pub fn attributes(&self, kind: PassKind) -> Attributes {
        match (kind, self.shader) {
            (_, Shader::Fin | Shader::Impostor | Shader::Bounds) => Attributes::None,
            (_, Shader::Slab) => Attributes::Surface,
            (PassKind::Depth | PassKind::Motion, _) | (_, Shader::Bare | Shader::Far) => Attributes::Instance,
            (_, Shader::Body | Shader::StreakedBody | Shader::BodyUnderSlabs) => Attributes::Surface,
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => Attributes::Skin,
        }
    }

    /// Its name in a debugger.
    pub fn name(&self, kind: PassKind) -> String {
        let source = match self.constants.shape {
            SHAPE_POSED if self.shader != Shader::Bounds => format!(", {}", path_name(self.constants.source)),
            SHAPE_DRESSED if matches!(kind, PassKind::Depth | PassKind::Motion) => ", dressed".into(),
            _ => String::new(),
        };
        format!("{kind:?} pass, {:?}{source}", self.shader)
    }

    /// Whether it does without a fragment shader, unless a host's shading may discard.
    pub fn writes_only_depth(&self, kind: PassKind) -> bool {
        kind == PassKind::Depth && self.constants.alpha == ALPHA_OPAQUE
    }

    pub fn fragment_shader(&self, kind: PassKind) -> Spirv<'static> {
        // Writing the sample mask costs early depth writes, so the shaders that do are modules of their own.
        let writes_sample_mask = self.constants.alpha == ALPHA_COVERAGE && self.constants.samples > 1;
        let either = |plain, with_mask| if writes_sample_mask { with_mask } else { plain };
        match (kind, self.shader) {
            _ if self.is_shell_motion(kind) => spirv!("coat_motion.frag"),
            (PassKind::Depth, _) => either(spirv!("depth.frag"), spirv!("depth_samples.frag")),
            (PassKind::Motion, _) => either(spirv!("motion.frag"), spirv!("motion_samples.frag")),
            (_, Shader::Bare) => either(spirv!("bare.frag"), spirv!("bare_samples.frag")),
            (
                _,
                Shader::Body | Shader::StreakedBody | Shader::BodyUnderSlabs | Shader::Slab | Shader::Fin,
            ) => either(spirv!("coat.frag"), spirv!("coat_samples.frag")),
            (_, Shader::YardstickBody | Shader::ThinShell | Shader::FilteredShell) => {
                either(spirv!("thin.frag"), spirv!("thin_samples.frag"))
            }
            (_, Shader::Far) => either(spirv!("far.frag"), spirv!("far_samples.frag")),
            (_, Shader::Impostor) => either(spirv!("impostor.frag"), spirv!("impostor_samples.frag")),
            (_, Shader::Bounds) => spirv!("bounds.frag"),
        }
    }
}
