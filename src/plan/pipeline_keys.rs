//! Names the shaders, and their specialisation, that draw one layer of one part.
//!
//! The GPU makes a pipeline of each key for each pass, ahead of any frame, from [`PipelineKey::all`].

use super::debug_colours::DebugColours;
use super::detail::{Detail, Quality};
use super::mesh_detail::Shading;
use crate::baked::{Baked, BakedMaterial, Lod, LodPart, VertexPath};
use crate::model::{AlphaMode, Coat, CoatMode};

/// The path in the key of a pipeline that poses no vertices.
const ANY_PATH: VertexPath = VertexPath::Skinned;

/// What a pipeline draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Shader {
    /// A near part with no fur.
    Bare,
    /// A near part's furred body, which marches through whatever of a cut-out or mapped coat its slabs do not show.
    Body,
    /// A near part's furred body that does not march: it shows the coat's mean, streaked by its strands' traits.
    StreakedBody,
    /// A near part's furred body that slabs cover fully, which shows the mean alone.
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
    /// Whether it draws from the vertices that compute has dressed, and so is the same on every path.
    pub fn is_dressed(self) -> bool {
        matches!(self, Self::Body | Self::StreakedBody | Self::BodyUnderSlabs | Self::Slab | Self::Fin)
    }

    /// The bytes that a mesh's vertex shader hands on beside its own, if the part is sheer or has light maps.
    pub const OPTIONAL_VARYING_BYTES: u32 = 20;

    /// The bytes that its vertex shader hands on for each vertex, at most. A test holds this against the SPIR-V.
    pub const fn varying_bytes(self) -> u32 {
        match self {
            Self::Body | Self::StreakedBody | Self::BodyUnderSlabs | Self::Slab | Self::Fin => 128,
            Self::Far | Self::Bare => 104,
            Self::YardstickBody | Self::ThinShell | Self::FilteredShell => 92,
            Self::Impostor => 92,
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
    /// The coat has a curl, a mask, a fade or a pattern map, which most do without.
    pub styled: bool,
    /// The LOD is so coarse that the sun falls on its faces, and not on its vertices' normals.
    pub faceted: bool,
    /// The part has holes, or lets light through.
    pub sheer: bool,
    /// It reads emission and occlusion from maps, or from the vertices.
    pub light_mapped: bool,
    /// It draws the backs of a far part's faces.
    pub back_faces: bool,
}

/// One part of one LOD, with its material.
#[derive(Clone, Copy)]
pub(super) struct DrawnPart<'a> {
    pub lod: &'a Lod,
    pub part: &'a LodPart,
    pub material: &'a BakedMaterial,
}

impl<'a> DrawnPart<'a> {
    pub fn new(baked: &'a Baked, lod: &'a Lod, part: &'a LodPart) -> Self {
        Self { lod, part, material: &baked.materials[part.material as usize] }
    }

    /// Whether its shells are drawn with both windings.
    pub fn has_two_sided_shells(self) -> bool {
        self.part.mirrors || self.material.coat.as_ref().is_some_and(|coat| coat.both_faces)
    }
}

impl PipelineKey {
    /// The key of the debug view's rings.
    pub const BOUNDS: Self = Self {
        shader: Shader::Bounds,
        path: ANY_PATH,
        alpha: Alpha::Blend,
        textured: false,
        furred: false,
        styled: false,
        faceted: false,
        sheer: false,
        light_mapped: false,
        back_faces: false,
    };

    /// The key of a model's impostors, if it has any.
    pub(super) fn impostor(baked: &Baked) -> Option<Self> {
        let impostors = baked.impostors.as_ref()?;
        let furred = baked.has_furred_impostors();
        let light_mapped = impostors.glow.is_some();
        Some(Self { shader: Shader::Impostor, alpha: Alpha::Coverage, furred, light_mapped, ..Self::BOUNDS })
    }

    /// The key of a part's body.
    pub(super) fn body(
        DrawnPart { lod, part, material }: DrawnPart,
        shading: Shading,
        path: VertexPath,
    ) -> Self {
        let BakedMaterial { surface, coat, .. } = material;
        let shader = match (shading, coat) {
            (Shading::Far, _) => Shader::Far,
            // Cut-out slabs cannot stand for the finest hair, so their body must always march.
            (Shading::UnderSlabs, Some(coat)) if coat.mode != CoatMode::Cutout => Shader::BodyUnderSlabs,
            (Shading::Near, Some(coat)) if coat.mode != CoatMode::Cutout && !coat.is_mapped() => {
                Shader::StreakedBody
            }
            (Shading::ThinShells | Shading::FilteredShells, Some(_)) => Shader::YardstickBody,
            (_, Some(_)) => Shader::Body,
            (_, None) => Shader::Bare,
        };
        let alpha = match surface.alpha {
            _ if !part.sheer => Alpha::Opaque,
            // Shells need the depth of the body under them.
            AlphaMode::Blend if coat.is_none() => Alpha::Blend,
            _ => Alpha::Coverage,
        };
        // Only a bare part reads any of these maps but the base colour's.
        let has_other_maps = surface.normal_map.is_some() || surface.metallic_roughness_map.is_some();
        let has_maps = surface.base_colour_map.is_some() || (shader == Shader::Bare && has_other_maps);
        Self {
            shader,
            path: if shader.is_dressed() { ANY_PATH } else { path },
            alpha,
            textured: lod.textured && has_maps,
            furred: coat.is_some(),
            styled: shader != Shader::Far && coat.as_ref().is_some_and(is_styled),
            faceted: !lod.textured,
            sheer: part.sheer,
            light_mapped: lod.lights_by_vertex(surface),
            back_faces: false,
        }
    }

    /// The key of the backs of a part's faces, if they need a draw of their own. A near part tells them from the fronts at
    /// each pixel, and a far one is lit at its vertices, which cannot. A coat is lit by the side that it grows on.
    pub(super) fn backs(drawn: DrawnPart, shading: Shading, path: VertexPath) -> Option<Self> {
        let is_needed = shading == Shading::Far
            && drawn.part.two_sided
            && !drawn.part.mirrors
            && drawn.material.coat.is_none();
        is_needed.then(|| Self { back_faces: true, ..Self::body(drawn, shading, path) })
    }

    /// The key of a part's slabs or thin shells, or `None` if it is bare.
    pub(super) fn shells(drawn: DrawnPart, shading: Shading, path: VertexPath) -> Option<Self> {
        let shader = match shading {
            // A cut-out has no use for partial coverage.
            Shading::FilteredShells if drawn.material.coat.as_ref()?.mode != CoatMode::Cutout => {
                Shader::FilteredShell
            }
            Shading::FilteredShells | Shading::ThinShells => Shader::ThinShell,
            Shading::Near | Shading::UnderSlabs | Shading::Far => Shader::Slab,
        };
        Self::coat_layer(drawn, shader, path)
    }

    /// The key of a part's fins, or `None` if it is bare.
    pub(super) fn fins(drawn: DrawnPart) -> Option<Self> {
        Self::coat_layer(drawn, Shader::Fin, ANY_PATH)
    }

    fn coat_layer(drawn: DrawnPart, shader: Shader, path: VertexPath) -> Option<Self> {
        let alpha = match drawn.material.coat.as_ref()?.mode {
            CoatMode::Blended => Alpha::Blend,
            CoatMode::Cutout => Alpha::Cutout,
            CoatMode::AlphaToCoverage => Alpha::Coverage,
        };
        let path = if shader.is_dressed() { ANY_PATH } else { path };
        Some(Self { shader, path, alpha, ..Self::body(drawn, Shading::Near, path) })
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
            for drawn in lod.parts.iter().map(|part| DrawnPart::new(baked, lod, part)) {
                for path in [VertexPath::Skinned, VertexPath::Bones].into_iter().chain(table_path) {
                    keys.push(Self::body(drawn, Shading::Far, path));
                    keys.extend(Self::backs(drawn, Shading::Far, path));
                    if lod.textured {
                        for &shading in near_shadings {
                            keys.push(Self::body(drawn, shading, path));
                            keys.extend(Self::shells(drawn, shading, path));
                        }
                        keys.extend(Self::fins(drawn).filter(|_| has_fins));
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
    coat.curl > 0.0
        || coat.grizzle > 0.0
        || [coat.band_colour, coat.undercoat_colour] != [[1.0; 3]; 2]
        || coat.tip_fade > 0.0
        || coat.is_mapped()
}
