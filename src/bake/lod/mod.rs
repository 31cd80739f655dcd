//! Levels of detail.
//!
//! A [`Level`] is a LOD's shape, which does not depend on the fur and is the slow half to make.
//! [`assemble`] turns it and a groom into the vertices that the GPU reads.

mod assemble;
mod dressing;
#[cfg(feature = "lods")]
mod simplify;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

pub(super) use assemble::assemble;
pub(super) use dressing::Dressing;
#[cfg(feature = "lods")]
pub(super) use simplify::{order_triangles, simplify};

use super::mesh::Mesh;

#[derive(Clone, Debug, Default)]
pub(crate) struct Level {
    /// These three are as in a [`Lod`](super::Lod).
    pub error: f32,
    pub influence_errors: [f32; 2],
    pub textured: bool,
    pub points: Vec<LevelPoint>,
    /// In an order that suits the vertex cache. At least one.
    pub faces: Vec<Face>,
    /// Unless it is textured, for each point: the mean linear colour round it, with and without
    /// the vertex colours.
    pub colours: Vec<[Vec3; 2]>,
}

/// A point of the full mesh that a level keeps, perhaps moved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LevelPoint {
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

impl Level {
    /// The whole mesh.
    pub fn full(mesh: &Mesh) -> Self {
        let point = |(point, source): (&super::mesh::Point, u32)| LevelPoint {
            source,
            position: point.position,
            normal: point.normal,
        };
        let face = |(triangle, points): (usize, [u32; 3])| Face {
            points,
            vertices: mesh.triangles[triangle],
            material: mesh.material_of(triangle) as u32,
        };
        Self {
            textured: true,
            points: mesh.points.iter().zip(0..).map(point).collect(),
            faces: mesh.welded_triangles().into_iter().enumerate().map(face).collect(),
            ..Self::default()
        }
    }
}
