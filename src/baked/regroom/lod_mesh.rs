//! The geometry of each LOD, before any fur is put on it.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

#[derive(Clone, Debug, Default)]
pub(crate) struct LodMesh {
    /// These three are as in a [`Lod`](crate::baked::Lod).
    pub error: f32,
    pub influence_errors: [f32; 2],
    pub textured: bool,
    pub points: Vec<LodPoint>,
    /// In an order that suits the vertex cache. At least one.
    pub faces: Vec<Face>,
    /// Unless it is textured, for each point: the mean linear colour round it, with and without
    /// the vertex colours.
    pub colours: Vec<[Vec3; 2]>,
}

/// A point of the full mesh that a level keeps, perhaps moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LodPoint {
    pub source: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Face {
    /// Of the level.
    pub points: [u32; 3],
    /// Of the full mesh, whose UVs, colours and normals a textured level shows.
    pub vertices: [u32; 3],
    pub material: u32,
}
