//! Names the shaders, and their specialisation, that draw one layer of one part.
//!
//! The GPU makes a pipeline of each key for each pass, ahead of any frame, from [`PipelineKey::all`].

use super::debug_colours::DebugColours;
use super::detail::{Detail, Quality};
use super::mesh_detail::Shading;
use crate::baked::{Baked, BakedMaterial, VertexPath};
use crate::model::{AlphaMode, Coat, CoatMode, MapSource};

/// What a pipeline draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Shader {
    /// A near part with no fur.
    Bare,
    /// A near part's furred body, which marches through whatever of the coat its slabs do not show.
    Body,
    /// A near part's furred body that slabs cover fully, which shows the coat's mean.
    BodyUnderSlabs,
    /// Any part of a far animal.
    Far,
    Impostor,
    Slab,
    Fin,
    /// A yardstick's furred body, which is not raised into its coat.
    YardstickBody,
    /// A yardstick's shell, which tests for a strand at one point.
    ThinShell,
    /// A yardstick's shell, which shows the share of each pixel that strands cover.
    FilteredShell,
    /// The debug view's rings.
    Bounds,
}

impl Shader {
    /// The bytes that its vertex shader hands on for each vertex, at most. A test holds this against the SPIR-V.
    pub const fn varying_bytes(self) -> u32 {
        match self {
            Self::Body | Self::BodyUnderSlabs | Self::Slab | Self::Fin => 124,
            Self::Far => 112,
            Self::Bare => 104,
            Self::YardstickBody | Self::ThinShell | Self::FilteredShell => 92,
            Self::Impostor => 68,
            Self::Bounds => 8,
        }
    }
}

/// What a pipeline does with alpha.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Alpha {
    Opaque,
    /// It discards what is under a cutoff.
    Cutout,
    /// It covers that share of the samples; or, in a pass with one sample, dithers.
    Coverage,
    /// It blends, and writes no depth.
    Blend,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub shader: Shader,
    pub path: VertexPath,
    pub alpha: Alpha,
    /// It reads the material's maps.
    pub textured: bool,
    /// The material has a coat.
    pub furred: bool,
    /// The coat has a curl, a mask or a fade, which most do without.
    pub styled: bool,
    /// The LOD is so coarse that the sun falls on its faces, and not on its vertices' normals.
    pub faceted: bool,
}

impl PipelineKey {
    /// The key of the debug view's rings.
    pub const BOUNDS: Self = Self {
        shader: Shader::Bounds,
        // Quads have no vertices to pose, so any one path will do.
        path: VertexPath::Skinned,
        alpha: Alpha::Blend,
        textured: false,
        furred: false,
        styled: false,
        faceted: false,
    };

    /// The key of a model's impostors, if it has any.
    pub(super) fn impostor(baked: &Baked) -> Option<Self> {
        let furred = baked.materials[baked.impostors.as_ref()?.material as usize].coat.is_some();
        Some(Self { shader: Shader::Impostor, alpha: Alpha::Coverage, furred, ..Self::BOUNDS })
    }

    /// The key of the body of a part with `material`.
    pub(super) fn body(
        material: &BakedMaterial,
        shading: Shading,
        path: VertexPath,
        lod_is_textured: bool,
    ) -> Self {
        let BakedMaterial { surface, coat, .. } = material;
        let shader = match (shading, coat) {
            (Shading::Far, _) => Shader::Far,
            // Cut-out slabs cannot stand for the finest hair, so their body must always march.
            (Shading::UnderSlabs, Some(coat)) if coat.mode != CoatMode::Cutout => Shader::BodyUnderSlabs,
            (Shading::ThinShells | Shading::FilteredShells, Some(_)) => Shader::YardstickBody,
            (_, Some(_)) => Shader::Body,
            (_, None) => Shader::Bare,
        };
        let alpha = match surface.alpha {
            AlphaMode::Blend if lod_is_textured && coat.is_none() => Alpha::Blend,
            AlphaMode::Blend | AlphaMode::Mask(_) if lod_is_textured => Alpha::Cutout,
            _ => Alpha::Opaque,
        };
        // Only a bare part reads any map but the base colour's.
        let has_other_maps = surface.normal_map.is_some() || surface.metallic_roughness_map.is_some();
        let has_maps = surface.base_colour_map.is_some() || (shader == Shader::Bare && has_other_maps);
        Self {
            shader,
            path,
            alpha,
            textured: lod_is_textured && has_maps,
            furred: coat.is_some(),
            styled: shader == Shader::Body && coat.as_ref().is_some_and(is_styled),
            faceted: !lod_is_textured,
        }
    }

    /// The key of a part's slabs or thin shells, or `None` if `material` is bare.
    pub(super) fn shells(material: &BakedMaterial, shading: Shading, path: VertexPath) -> Option<Self> {
        let shader = match shading {
            // A cut-out has no use for partial coverage.
            Shading::FilteredShells if material.coat.as_ref()?.mode != CoatMode::Cutout => {
                Shader::FilteredShell
            }
            Shading::FilteredShells | Shading::ThinShells => Shader::ThinShell,
            Shading::Near | Shading::UnderSlabs | Shading::Far => Shader::Slab,
        };
        Self::coat_layer(material, shader, path)
    }

    /// The key of a part's fins, or `None` if `material` is bare.
    pub(super) fn fins(material: &BakedMaterial, path: VertexPath) -> Option<Self> {
        Self::coat_layer(material, Shader::Fin, path)
    }

    fn coat_layer(material: &BakedMaterial, shader: Shader, path: VertexPath) -> Option<Self> {
        let alpha = match material.coat.as_ref()?.mode {
            CoatMode::Blended => Alpha::Blend,
            CoatMode::Cutout => Alpha::Cutout,
            CoatMode::AlphaToCoverage => Alpha::Coverage,
        };
        Some(Self { shader, alpha, ..Self::body(material, Shading::Near, path, true) })
    }

    /// Every key that a frame could draw a model with, under `detail`. Some come more than once.
    pub fn all(baked: &Baked, detail: &Detail) -> Vec<Self> {
        let near_shadings: &[Shading] = match detail.quality {
            Quality::Classic => &[Shading::FilteredShells],
            Quality::Reference => &[Shading::ThinShells],
            Quality::Low | Quality::Medium | Quality::High => &[Shading::Near, Shading::UnderSlabs],
        };
        let has_fins = detail.fins && !detail.is_yardstick();

        let mut keys = Vec::new();
        for lod in &baked.lods {
            let table_path = lod.table.as_ref().map(|_| VertexPath::Vertices);
            for material in lod.parts.iter().map(|part| &baked.materials[part.material as usize]) {
                for path in [VertexPath::Skinned, VertexPath::Bones].into_iter().chain(table_path) {
                    keys.push(Self::body(material, Shading::Far, path, lod.textured));
                    if lod.textured {
                        for &shading in near_shadings {
                            keys.push(Self::body(material, shading, path, true));
                            keys.extend(Self::shells(material, shading, path));
                        }
                        keys.extend(Self::fins(material, path).filter(|_| has_fins));
                    }
                }
            }
        }
        keys.extend(Self::impostor(baked));
        keys.extend((detail.debug == DebugColours::Bounds).then_some(Self::BOUNDS));
        keys
    }
}

fn is_styled(coat: &Coat) -> bool {
    coat.curl > 0.0 || coat.tip_fade > 0.0 || matches!(coat.mask_map, Some(MapSource::Image(_)))
}
