//! The result of baking.

use std::ops::Range;
use std::sync::Arc;

use glam::{Affine3A, Vec2, Vec3};

use super::regroom::RegroomData;
use super::{HalfMatrix, MorphDelta, PackedVertex, SkinVertex, Sphere, SurfaceVertex, TablePlan, octahedral};
use crate::animation::Rig;
use crate::model::{Coat, Image, Material};

/// Every index in it is in range and every number is finite, whether it was baked or read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Baked {
    /// Joints and clips are in model space. Bindings take a [`SkinVertex`] to model space, so the
    /// GPU's palette is `unit_from_model` times the rig's.
    pub rig: Rig,
    /// The centre of the default pose's bounds, in model space.
    pub centre: Vec3,
    /// Their diagonal, in model units. Positive.
    pub size: f32,
    /// The sides of those bounds, in model units.
    pub sides: Vec3,
    /// The full mesh first, then ever coarser. At least one, and at most [`MAX_LODS`].
    pub lods: Vec<Lod>,
    pub materials: Vec<BakedMaterial>,
    pub images: Vec<Arc<BakedImage>>,
    /// One for each of the rig's clips, and a last one of one frame for the default pose.
    pub clips: Vec<BakedClip>,
    pub bones: BoneTable,
    /// For each binding, a sphere in the bind pose round every vertex of any LOD that it moves.
    /// A skinned vertex is a weighted mean of points in these, so they bound any palette.
    pub binding_bounds: Vec<Option<Sphere>>,
    /// For each morph, the furthest that it moves a vertex at full weight, in the bind pose.
    pub morph_reach: Vec<f32>,
    /// Holds the bare mesh in any blend of the clips' poses.
    pub reach: Sphere,
    /// The longest strand, in unit space. No bounds here include fur.
    pub fur_length: f32,
    /// The length that most of the coat has, in unit space, by which detail is chosen.
    pub typical_fur_length: f32,
    pub impostors: Option<Impostors>,
    /// Those of the shape, and then those of the fur.
    pub warnings: Vec<String>,
    /// What `lods` were made from, kept so that the fur can be changed. The GPU never sees it.
    pub regroom: Arc<RegroomData>,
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

    pub fn unit_from_model(&self) -> Affine3A {
        Affine3A::from_scale(Vec3::splat(self.size.recip())) * Affine3A::from_translation(-self.centre)
    }
}

/// One level of detail, with vertices of its own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lod {
    /// How far its surface strays from the full mesh, in unit space. Zero for the first; increasing.
    pub error: f32,
    /// How far the clips move a vertex from its place when only two influences, and only one, are
    /// kept and renormalised.
    pub influence_errors: [f32; 2],
    /// False where textures have been averaged into the vertex colours, so that UV seams no longer
    /// hold simplification back. Such a LOD is drawn without maps, and opaque.
    pub textured: bool,
    pub skin: Vec<SkinVertex>,
    pub surface: Vec<SurfaceVertex>,
    pub indices: Vec<u32>,
    /// At most one for each material.
    pub parts: Vec<LodPart>,
    /// Vertex `v` has the deltas `morph_starts[v]..morph_starts[v + 1]`. Empty if it has no morphs.
    pub morph_starts: Vec<u32>,
    pub morph_deltas: Vec<MorphDelta>,
    pub table: Option<VertexTable>,
}

impl Lod {
    /// Whether every pose gives both the same positions and normals.
    pub(crate) fn moves_like(&self, other: &Self) -> bool {
        let moving = |vertex: &SkinVertex| (vertex.position, vertex.normal, vertex.weights, vertex.bindings);
        let morphing = |delta: &MorphDelta| (delta.morph, delta.position, delta.normal);
        self.skin.iter().map(moving).eq(other.skin.iter().map(moving))
            && self.morph_starts == other.morph_starts
            && self.morph_deltas.iter().map(morphing).eq(other.morph_deltas.iter().map(morphing))
    }

    /// The mean cosine between its faces and the normals that are interpolated over them, by the area
    /// that shows. Light that is found at vertices is dimmed by just this much, over all directions.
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
    /// Into [`Lod::indices`]. Never empty.
    pub indices: Range<u32>,
    /// How many of those, from the first, belong to triangles with fur that can be seen. The rest
    /// are bald or inside the body, and get no shells.
    pub furred: u32,
    /// The material is double-sided, and the surface is open, so that its back can be seen.
    pub two_sided: bool,
}

/// A material, and the coat that it was groomed with.
#[derive(Clone, Debug)]
pub(crate) struct BakedMaterial {
    /// Its textures index [`Baked::images`]. Its base colour factor is already in the vertices.
    pub surface: Material,
    /// `None` if it is bare.
    pub coat: Option<Coat>,
    /// What grooming guessed, in words for the user.
    pub guesses: Vec<String>,
}

/// An image of at most 4,096 texels a side, with every mip down to one texel.
#[derive(Clone, Debug)]
pub(crate) struct BakedImage {
    pub srgb: bool,
    /// Each is half the last, rounded down.
    pub mips: Vec<Image>,
}

/// Frames at even steps from a clip's start to its end, both included.
///
/// No frame is ever blended with one outside the run: a loop that is seamless in its clip is
/// seamless here, because its last frame repeats its first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frames {
    pub first: u32,
    /// At least one.
    pub count: u32,
}

impl Frames {
    /// Runs of these lengths, one after another.
    pub(crate) fn in_turn(counts: impl IntoIterator<Item = u32>) -> Vec<Self> {
        let mut next = 0;
        let run = |count| {
            next += count;
            Self { first: next - count, count }
        };
        counts.into_iter().map(run).collect()
    }
}

/// What baking learned of one clip.
#[derive(Clone, Debug, Default)]
pub(crate) struct BakedClip {
    /// Holds the bare mesh of every LOD, on every path, at every instant.
    pub bounds: Sphere,
    /// How far the root has travelled over the ground since the start, in model space, at even
    /// steps as in [`Frames`]. Empty if the clip ends where it starts.
    pub travel: Vec<Vec3>,
    /// The furthest that the clip's morph weights, which bones cannot carry, move a vertex.
    pub morph_error: f32,
}

/// The palette of every frame of every clip.
#[derive(Clone, Debug, Default)]
pub(crate) struct BoneTable {
    /// One for each of [`Baked::clips`].
    pub clips: Vec<Frames>,
    /// `unit_from_bind`, by frame and then by binding.
    pub matrices: Vec<HalfMatrix>,
    /// What rounding took from each of `matrices`, where that would show; otherwise empty.
    pub residuals: Vec<HalfMatrix>,
    /// The worst error measured, in unit space, morphs aside.
    pub error: f32,
}

/// Every vertex of one LOD in every frame of every clip, morphs included.
#[derive(Clone, Debug, Default)]
pub(crate) struct VertexTable {
    /// One for each of [`Baked::clips`].
    pub clips: Vec<Frames>,
    /// The corner of the box that positions span, in unit space.
    pub origin: Vec3,
    pub extent: Vec3,
    /// By frame and then by vertex.
    pub vertices: Vec<PackedVertex>,
    /// The worst error measured, in unit space.
    pub error: f32,
}

/// Texels along the side of one picture of an impostor.
pub(crate) const IMPOSTOR_TILE: u32 = 16;
/// How many mips an impostor has: its tiles are 16, 8, 4 and 2 texels a side.
pub(crate) const IMPOSTOR_MIPS: usize = 4;
/// The most frames that a model's impostors have. Each is a layer of an image, and every Vulkan device
/// allows 256 layers.
pub(crate) const MAX_IMPOSTOR_FRAMES: usize = 256;

/// Pictures of the model in its coat, for animals a few pixels tall.
///
/// Tile `(i, j)` looks at the model from `normalize(x, 1 - |x| - |z|, z)`, where `x = (a + b) / 2`,
/// `z = (a - b) / 2`, and `a` and `b` run from -1 to 1 with `i` and `j`: a hemi-octahedral map,
/// whose border is the horizon. The picture's right is `normalize(cross(Y, direction))` and its top
/// is `cross(direction, right)`. It is orthographic, and just holds the frame's sphere.
#[derive(Clone, Debug, Default)]
pub(crate) struct Impostors {
    /// One for each of [`Baked::clips`]. At most 256 frames in all; short of that, clips share.
    pub clips: Vec<Frames>,
    /// For each frame, round the mesh and its fur.
    pub spheres: Vec<Sphere>,
    /// For each frame and tile, row by row: the left, top, right and bottom of what is covered,
    /// from 0 to 255 across the tile.
    pub rectangles: Vec<[u8; 4]>,
    /// For tiles of 16, 8, 4 and 2 texels: every frame's layer, one after another. Colour is the base
    /// colour, dimmed by openness, multiplied by coverage and then encoded as sRGB; alpha is coverage.
    pub mips: Vec<Vec<[u8; 4]>>,
    /// The material that covers most of the model, whose coat shades the pictures.
    pub material: u32,
}
