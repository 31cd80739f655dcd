//! What a baked model keeps only so that its fur and its vertex tables can be made again.
//!
//! This is plain data, which `bake` makes and reads. Drawing never reads it, and of the queries only the
//! count of memory does, so a model that will never be regroomed has no use for it.

mod lod_mesh;
mod mesh;
mod survey;

use std::sync::OnceLock;

pub(crate) use lod_mesh::{Face, LodMesh, LodPoint};
pub(crate) use mesh::{Mesh, Paint, Point, PointDelta, Vertex, VertexDelta};
pub(crate) use survey::{PointSurvey, Survey};

/// The results of a bake that do not depend on the fur, and from which the LODs are assembled.
#[derive(Clone, Debug, Default)]
pub(crate) struct RegroomData {
    pub mesh: Mesh,
    pub survey: KeptSurvey,
    /// The instant whose pose stands in for the default one in grooming, if that is unlike the animal as it is played.
    pub played_pose: Option<ClipTime>,
    /// The geometry of each LOD, the finest first.
    pub lod_meshes: Vec<LodMesh>,
    /// How many of the model's warnings, from the first, are not about its fur and so outlast a regroom.
    pub lasting_warnings: u32,
}

/// An instant of one of a rig's clips.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClipTime {
    pub clip: u32,
    pub seconds: f32,
}

/// The survey of the mesh, once it has been made. No file holds one, so that each release may survey in its own way.
#[derive(Clone, Default)]
pub(crate) struct KeptSurvey(pub OnceLock<Survey>);

impl std::fmt::Debug for KeptSurvey {
    /// Says nothing of it, since a model is the same whether or not it has been made yet.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("KeptSurvey")
    }
}
