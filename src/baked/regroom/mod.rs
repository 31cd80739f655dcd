//! What a baked model keeps only so that its fur and its vertex tables can be made again.
//!
//! This is plain data, which `bake` makes and reads. Drawing never reads it, and of the queries only the
//! count of memory does, so a model that will never be regroomed has no use for it.

mod lod_mesh;
mod mesh;
mod survey;

pub(crate) use lod_mesh::{Face, LodMesh, LodPoint};
pub(crate) use mesh::{Mesh, Paint, Point, PointDelta, Vertex, VertexDelta};
pub(crate) use survey::{PointSurvey, Survey};

/// The results of a bake that do not depend on the fur, and from which the LODs are assembled.
#[derive(Clone, Debug, Default)]
pub(crate) struct RegroomData {
    pub mesh: Mesh,
    pub survey: Survey,
    /// The geometry of each LOD, the finest first.
    pub lod_meshes: Vec<LodMesh>,
    /// How many of the model's warnings, from the first, are not about its fur and so outlast a regroom.
    pub lasting_warnings: u32,
}
