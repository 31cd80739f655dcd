//! All of a model's parts as one welded mesh in the bind pose.
//!
//! A *point* is a place on the surface. A *vertex* is one side of a point: where a UV seam, a hard edge or
//! the border of a material passes through a point, it has several.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::baked::{Influences, Lists};

/// The full mesh, welded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub points: Vec<Point>,
    pub vertices: Vec<Vertex>,
    /// Indices into `vertices`. The three of one triangle have the same material.
    pub triangles: Vec<[u32; 3]>,
    /// The fur painted on each vertex, or empty if none is painted.
    pub paints: Vec<Paint>,
    /// Each vertex's UVs for the emissive map and the occlusion map, or empty if no material has either.
    pub light_map_uvs: Vec<[Vec2; 2]>,
    /// What morphs add to each point, in order of morph.
    pub point_deltas: Lists<PointDelta>,
    /// What morphs add to each vertex, in order of morph.
    pub vertex_deltas: Lists<VertexDelta>,
}

/// A place on the surface, which the vertices on both sides of a seam or a hard edge share. All
/// that moves the surface is kept here, so that it cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Point {
    pub position: Vec3,
    /// The unit direction in which fur grows.
    pub normal: Vec3,
    pub influences: Influences,
}

/// The attributes that the artist gave to one side of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    /// An index into [`Mesh::points`].
    pub point: u32,
    pub material: u32,
    pub normal: Vec3,
    /// The normal map's tangent, or zero if the material has no normal map.
    pub tangent: Vec3,
    /// 1 if the bitangent is `cross(normal, tangent)`, and -1 if it is the opposite.
    pub bitangent_sign: f32,
    pub uv: Vec2,
    /// The linear vertex colour, without the material's factor.
    pub colour: [f32; 4],
}

/// The fur attributes that the artist painted on a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Paint {
    /// A factor on the coat's length, with the painted mask applied.
    pub length: f32,
    /// The share of strands that grow.
    pub density: f32,
    /// The direction of combing in the bind pose. Its length is the strength, up to 1.
    pub flow: Vec3,
    /// The bits [`Self::LENGTH`] and [`Self::FLOW`], set where those were painted and so need no guess.
    pub given: u32,
}

/// What one morph adds to a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PointDelta {
    pub morph: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// What one morph adds to a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VertexDelta {
    pub morph: u32,
    pub normal: Vec3,
    pub tangent: Vec3,
}

impl Paint {
    pub const LENGTH: u32 = 1;
    pub const FLOW: u32 = 2;
    /// The paint of a vertex on which nothing is painted.
    pub const NONE: Self = Self { length: 1.0, density: 1.0, flow: Vec3::ZERO, given: 0 };
}

impl Mesh {
    /// Returns the triangles as indices into `points`.
    pub fn welded_triangles(&self) -> Vec<[u32; 3]> {
        let point = |vertex: u32| self.vertices[vertex as usize].point;
        self.triangles.iter().map(|triangle| triangle.map(point)).collect()
    }

    /// Appends `vertex` with all that is kept beside vertex `like`, but for its morph deltas, and returns its index.
    pub fn push_vertex(&mut self, vertex: Vertex, like: usize) -> u32 {
        self.vertices.push(vertex);
        self.paints.extend(self.paints.get(like).copied());
        self.light_map_uvs.extend(self.light_map_uvs.get(like).copied());
        self.vertices.len() as u32 - 1
    }

    pub fn material_of(&self, triangle: usize) -> usize {
        self.vertices[self.triangles[triangle][0] as usize].material as usize
    }

    pub fn paint(&self, vertex: usize) -> Paint {
        self.paints.get(vertex).copied().unwrap_or(Paint::NONE)
    }

    /// Returns how far morphs with these weights move a point, in the bind pose.
    pub fn morphed(&self, point: usize, weights: &[f32]) -> Vec3 {
        self.point_deltas.row(point).iter().map(|delta| delta.position * weights[delta.morph as usize]).sum()
    }
}
