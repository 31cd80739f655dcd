//! The geometry of each LOD, before any fur is put on it.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

/// The geometry of one LOD, which does not depend on the fur and is the slow half to make.
#[derive(Clone, Debug, Default)]
pub(crate) struct LodMesh {
    /// This and the next two fields are copied into the [`Lod`](crate::baked::Lod), which describes them.
    pub error: f32,
    pub influence_errors: [f32; 2],
    pub textured: bool,
    pub points: Vec<LodPoint>,
    /// At least one triangle, in an order that suits the vertex cache.
    pub faces: Vec<Face>,
    /// The mean linear colour round each point, or empty if the LOD is textured. [`Self::TINTED`] and
    /// [`Self::UNTINTED`] index each pair.
    pub colours: Vec<[Vec3; 2]>,
    /// The same in each of the model's variants. It is empty if the LOD is textured.
    pub variant_colours: Vec<Vec<[Vec3; 2]>>,
    /// The mean coverage round each point. It is empty if the LOD is textured, or wholly opaque.
    pub coverages: Vec<f32>,
    /// The mean emission round each point. It is empty if the LOD is textured, or nothing glows.
    pub emissions: Vec<Vec3>,
}

impl LodMesh {
    /// Indexes the colour that includes the vertex colours.
    pub const TINTED: usize = 0;
    /// Indexes the colour without them, for coats that read the vertex colours as a map.
    pub const UNTINTED: usize = 1;
}

/// A point of the full mesh that a LOD keeps, perhaps moved. It is in the bind pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LodPoint {
    /// An index into the full mesh's points, which hold its influences and morphs.
    pub source: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// One triangle of a [`LodMesh`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Face {
    /// Indices into [`LodMesh::points`].
    pub points: [u32; 3],
    /// Indices into the full mesh's vertices, whose UVs, colours and normals a textured LOD shows.
    pub vertices: [u32; 3],
    pub material: u32,
}
