//! Vertices as the shaders read them.

use bytemuck::{Pod, Zeroable};
use half::f16;

/// What skinning reads. Vertices that share a place on a furred surface have the same position,
/// normal, tangent and influences, so that shells cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinVertex {
    /// In the bind pose, which has the proportions of unit space.
    pub position: [f32; 3],
    /// Octahedral. Under a coat, the welded direction of growth; otherwise the artist's normal.
    pub normal: [i16; 2],
    /// Octahedral. Under a coat, the direction of combing; otherwise the normal map's tangent.
    pub tangent: [i16; 2],
    /// Never increasing, and summing to 255.
    pub weights: [u8; 4],
    pub bindings: [u16; 4],
}

/// What shading reads, on every path.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SurfaceVertex {
    /// [`SkinVertex::position`] again: strands are laid out by it.
    pub rest: [f32; 3],
    /// sRGB, with linear alpha. It includes the material's base colour factor.
    pub colour: [u8; 4],
    pub uv: [f32; 2],
    /// The longest strands here, in unit space. Zero on bare parts.
    pub length: f16,
    /// How far the surface is from its own axis, in unit space: a leg's or a torso's radius.
    pub radius: f16,
    /// The share of strands that grow.
    pub density: u8,
    /// How far the body may be raised into its coat. It is zero where a coat meets a different one,
    /// since the two would bend apart and open a crack.
    pub lift: u8,
    /// The share of the sky that the model's own default pose leaves in view.
    pub openness: u8,
    /// Under a coat, how strongly it is combed here, which falls to zero at a parting or a whorl;
    /// otherwise 255 for a positive bitangent and 0 for a negative one.
    pub comb: u8,
}

/// What one morph adds to one vertex at full weight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MorphDelta {
    pub position: [f32; 3],
    pub morph: u32,
    /// The fourth is padding, as in `tangent`.
    pub normal: [f16; 4],
    pub tangent: [f16; 4],
}

/// One vertex in one frame of a [`VertexTable`](super::VertexTable).
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedVertex {
    /// From 0 to 65,535 across the table's box.
    pub position: [u16; 3],
    /// Octahedral.
    pub normal: [i16; 2],
}

/// The three rows of an affine matrix.
pub(crate) type HalfMatrix = [[f16; 4]; 3];

const _: () = assert!(size_of::<SkinVertex>() == 32 && size_of::<SurfaceVertex>() == 32);
const _: () = assert!(size_of::<MorphDelta>() == 32 && size_of::<PackedVertex>() == 10);
