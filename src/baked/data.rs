//! The contents of a baked model: its LODs, materials, baked clips and impostors.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3};

use super::regroom::RegroomData;
use super::{
    BlockImage, Facing, HalfMatrix, Impostors, LightVertex, MorphDelta, PackedVertex, SkinVertex, Sphere,
    SurfaceVertex, TablePlan, octahedral,
};
use crate::animation::Rig;
use crate::model::{Coat, Image, Material};

/// A baked model's data. Every index in it is in range and every number is finite, whether it was baked or
/// read from a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Baked {
    /// The joints and clips, in model space. Its bindings take a [`SkinVertex`] to model space, so the GPU's
    /// palette is `unit_from_model` times the rig's.
    pub rig: Rig,
    /// The centre of the animal's bounds, in model space. They leave out fur and scenery.
    pub centre: Vec3,
    /// The diagonal of those bounds, in model units. It is positive.
    pub size: f32,
    /// The sides of those bounds, in model units.
    pub sides: Vec3,
    pub facing: Facing,
    /// The full mesh first, then ever coarser ones. There is at least one, and at most [`MAX_LODS`].
    pub lods: Vec<Lod>,
    pub materials: Vec<BakedMaterial>,
    /// The materials' textures.
    pub images: Vec<Arc<BakedImage>>,
    /// The names of its colour variants. Its materials, LODs and impostors hold their colours.
    pub variant_names: Vec<String>,
    /// What was measured of each of the rig's clips, and a last entry, of one frame, for the default pose.
    pub clips: Vec<BakedClip>,
    pub bones: BoneTable,
    /// For each binding, a sphere in the bind pose round every vertex of any LOD that it moves.
    /// A skinned vertex is a weighted mean of points in these, so they bound any palette.
    pub binding_bounds: Vec<Option<Sphere>>,
    /// For each morph, the furthest that it moves a vertex at full weight, in the bind pose.
    pub morph_reach: Vec<f32>,
    /// A sphere that holds the bare mesh in any blend of the clips' poses.
    pub reach: Sphere,
    /// The longest strand, in unit space. No bounds here include fur.
    pub fur_length: f32,
    /// The length that most of the coat has, in unit space, by which detail is chosen.
    pub typical_fur_length: f32,
    pub impostors: Option<Impostors>,
    /// What importing and baking had to skip, repair or doubt. Warnings about the fur come last.
    pub warnings: Vec<String>,
    /// What `lods` were assembled from, kept so that the fur can be changed. The GPU never sees it, and a model
    /// that was made for shipping has none.
    pub regroom: Option<Arc<RegroomData>>,
    /// Which vertex tables were asked for, kept so that changing the fur can make them again.
    pub table_plan: TablePlan,
}

/// The most LODs that a model has.
pub(crate) const MAX_LODS: usize = 10;
/// The longest side of a texture, in texels. It is the most that every Vulkan device can sample.
pub(crate) const LONGEST_SIDE: u32 = 4096;
/// The most that the matrices of a [`BoneTable`] take. With as many residuals, they then fit in the 128 MiB
/// storage buffer that every Vulkan device can bind.
pub(crate) const MAX_BONE_TABLE_BYTES: u64 = 60 << 20;
/// The fewest frames a second that a [`BoneTable`] falls to in order to fit long clips.
pub(crate) const MIN_BONE_TABLE_RATE: f32 = 7.5;
/// The most that the clips' total length in seconds, times the number of bindings, can be. Past it no
/// [`BoneTable`] fits.
pub(crate) const MOST_BINDING_SECONDS: f32 =
    MAX_BONE_TABLE_BYTES as f32 / size_of::<HalfMatrix>() as f32 / MIN_BONE_TABLE_RATE;

impl Baked {
    pub fn model_from_unit(&self) -> Affine3A {
        Affine3A::from_translation(self.centre) * Affine3A::from_scale(Vec3::splat(self.size))
    }

    /// The greatest value of a setting among its coats, or zero if it is bare.
    pub fn greatest_among_coats(&self, setting: impl Fn(&Coat) -> f32) -> f32 {
        self.materials.iter().filter_map(|material| material.coat.as_ref()).map(setting).fold(0.0, f32::max)
    }

    /// Whether it has impostors, and they are lit as a coat is.
    pub fn has_furred_impostors(&self) -> bool {
        self.impostors
            .as_ref()
            .is_some_and(|impostors| self.materials[impostors.material as usize].coat.is_some())
    }

    pub fn unit_from_model(&self) -> Affine3A {
        Affine3A::from_scale(Vec3::splat(self.size.recip())) * Affine3A::from_translation(-self.centre)
    }
}

/// One level of detail: a mesh with vertices of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lod {
    /// How far its surface typically strays from the full mesh, in unit space. It is zero for the first LOD,
    /// and rises with each one after.
    pub error: f32,
    /// How far the clips move a vertex from its true place, in unit space, when only two of its influences,
    /// and then only one, are kept and renormalised.
    pub influence_errors: [f32; 2],
    /// Whether it is drawn with its materials' maps. If not, they have been averaged into the vertex colours,
    /// so that UV seams do not hold simplification back, and a vertex's alpha is its coverage.
    pub textured: bool,
    /// The half of each vertex that skinning reads.
    pub skin: Vec<SkinVertex>,
    /// The half of each vertex that shading reads.
    pub surface: Vec<SurfaceVertex>,
    /// For each of the model's variants, what each vertex has in place of [`SurfaceVertex::colour`].
    pub variant_colours: Vec<Vec<[u8; 4]>>,
    /// What each vertex has of emission and occlusion, or empty if no part needs more than its material says.
    pub light: Vec<LightVertex>,
    /// The corners of its triangles, which are counter-clockwise.
    pub indices: Vec<u32>,
    /// Its triangles by material, with at most one part for each.
    pub parts: Vec<LodPart>,
    /// Vertex `v` has the deltas `morph_starts[v]..morph_starts[v + 1]`. Empty if it has no morphs.
    pub morph_starts: Vec<u32>,
    pub morph_deltas: Vec<MorphDelta>,
    /// Its vertices in every frame of every clip, if those were baked.
    pub table: Option<VertexTable>,
}

impl Lod {
    /// Whether a part with this material reads [`Self::light`].
    pub fn lights_by_vertex(&self, material: &Material) -> bool {
        !self.light.is_empty() && (!self.textured || material.has_light_maps())
    }

    /// Whether every pose gives both LODs the same positions and normals.
    pub(crate) fn moves_like(&self, other: &Self) -> bool {
        let moving = |vertex: &SkinVertex| (vertex.position, vertex.normal, vertex.weights, vertex.bindings);
        let morphing = |delta: &MorphDelta| (delta.morph, delta.position, delta.normal);
        self.skin.iter().map(moving).eq(other.skin.iter().map(moving))
            && self.morph_starts == other.morph_starts
            && self.morph_deltas.iter().map(morphing).eq(other.morph_deltas.iter().map(morphing))
    }

    /// Returns the mean cosine between its faces and the normals that are interpolated over them, weighted by
    /// the area that shows. Light that is found at vertices is dimmed by just this much, over all directions.
    pub fn normal_agreement(&self) -> f32 {
        let normals: Vec<_> = self.skin.iter().map(|vertex| octahedral::decode(vertex.normal)).collect();
        let sums = self.indices.as_chunks::<3>().0.iter().map(|triangle| {
            let corners = triangle.map(|index| index as usize);
            let [a, b, c] = corners.map(|index| Vec3::from(self.skin[index].position));
            let area = (b - a).cross(c - a) / 2.0;
            let open: f32 = corners.iter().map(|&index| f32::from(self.surface[index].openness)).sum();
            let normal = corners.iter().map(|&index| normals[index]).sum::<Vec3>() / 3.0;
            open * Vec2::new(normal.dot(area).abs(), area.length())
        });
        let sum: Vec2 = sums.sum();
        Some(sum.x / sum.y).filter(|mean| mean.is_normal()).unwrap_or(1.0)
    }
}

/// The triangles of one material in one LOD.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LodPart {
    pub material: u32,
    /// Its range of [`Lod::indices`], which is never empty.
    pub indices: Range<u32>,
    /// How many of those indices, from the first, belong to triangles with fur that can be seen. The rest are
    /// bald or inside the body, and get no shells.
    pub furred: u32,
    /// Whether back faces must be drawn: the material is double-sided, and the surface is open.
    pub two_sided: bool,
    /// Whether a clip mirrors some of it, which turns those triangles' winding round. Both windings are then drawn.
    pub mirrors: bool,
    /// Whether any of it has holes, or lets light through.
    pub sheer: bool,
}

/// A material, and the coat that it was groomed with.
#[derive(Clone, Debug)]
pub(crate) struct BakedMaterial {
    /// How the skin is shaded. Its textures index [`Baked::images`], and its base colour factor is already in
    /// the vertices.
    pub surface: Material,
    /// The coat that it wears, or `None` if it is bare.
    pub coat: Option<Coat>,
    /// What grooming guessed, in words for the user.
    pub guesses: Vec<String>,
}

/// A texture of at most [`LONGEST_SIDE`] texels a side, with every mip down to one texel.
#[derive(Clone, Debug)]
pub(crate) struct BakedImage {
    /// Whether its red, green and blue are sRGB colour, and not linear data.
    pub srgb: bool,
    pub mips: Mips,
}

/// The mips of a texture, the largest first. Each side is half that of the last, rounded down.
///
/// In all but the first mip of a cut-out's base colour, alpha is the share of the surface that passes the cutoff.
#[derive(Clone, Debug)]
pub(crate) enum Mips {
    Plain(Vec<Image>),
    /// Only a model that was made for shipping has these.
    Blocks(Vec<BlockImage>),
}

impl BakedImage {
    /// Returns its mips if they are plain, and otherwise none.
    pub fn plain_mips(&self) -> &[Image] {
        match &self.mips {
            Mips::Plain(mips) => mips,
            Mips::Blocks(_) => &[],
        }
    }

    /// Returns the width and height of each mip.
    pub fn sizes(&self) -> Vec<[u32; 2]> {
        match &self.mips {
            Mips::Plain(mips) => mips.iter().map(|mip| [mip.width, mip.height]).collect(),
            Mips::Blocks(mips) => mips.iter().map(|mip| [mip.width, mip.height]).collect(),
        }
    }

    /// Returns the one texel of its last mip, which is its mean.
    pub fn mean(&self) -> [u8; 4] {
        match &self.mips {
            Mips::Plain(mips) => mips[mips.len() - 1].texels[0],
            Mips::Blocks(mips) => mips[mips.len() - 1].decode().texels[0],
        }
    }
}

/// A run of frames in a table, at even steps from a clip's start to its end, both included.
///
/// No frame is ever blended with one outside the run: a loop that is seamless in its clip is seamless here,
/// because its last frame repeats its first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frames {
    pub first: u32,
    /// How many frames the run has: at least one.
    pub count: u32,
}

impl Frames {
    /// Lays runs of these lengths end to end, from frame 0.
    pub(crate) fn in_turn(counts: impl IntoIterator<Item = u32>) -> Vec<Self> {
        let mut runs = Vec::new();
        let mut first = 0u32;
        for count in counts {
            runs.push(Self { first, count });
            first = first.saturating_add(count);
        }
        runs
    }

    /// Returns how many frames a table needs in order to hold all of `runs`.
    pub(crate) fn end_of(runs: &[Self]) -> usize {
        runs.iter().map(|run| run.first as usize + run.count as usize).max().unwrap_or(0)
    }
}

/// What baking learned of one clip.
#[derive(Clone, Debug, Default)]
pub(crate) struct BakedClip {
    /// A sphere that holds the bare mesh of every LOD, on every animation path, at every instant.
    pub bounds: Sphere,
    /// How far the root has travelled over the ground since the start, in model space, at even
    /// steps as in [`Frames`]. Empty if the clip ends where it starts.
    pub travel: Vec<Vec3>,
    /// The furthest that the clip's morph weights, which bones cannot carry, move a vertex, in unit space.
    pub morph_error: f32,
}

/// The palette of every frame of every clip.
#[derive(Clone, Debug, Default)]
pub(crate) struct BoneTable {
    /// The run of frames of each of [`Baked::clips`].
    pub clips: Vec<Frames>,
    /// Each binding's `unit_from_bind`, ordered by frame and then by binding.
    pub matrices: Vec<HalfMatrix>,
    /// What rounding to half floats took from each of `matrices`. It is empty unless the loss would show.
    pub residuals: Vec<HalfMatrix>,
    /// The worst error measured, in unit space, morphs aside.
    pub error: f32,
}

/// Every vertex of one LOD in every frame of every clip, morphs included.
#[derive(Clone, Debug, Default)]
pub(crate) struct VertexTable {
    /// The run of frames of each of [`Baked::clips`].
    pub clips: Vec<Frames>,
    /// The least corner of the box that positions are quantised in, in unit space.
    pub origin: Vec3,
    /// The sides of that box.
    pub extent: Vec3,
    /// The posed vertices, ordered by frame and then by vertex.
    pub vertices: Vec<PackedVertex>,
    /// The worst error measured, in unit space.
    pub error: f32,
}
