//! All of a model's parts as one welded mesh in the bind pose.

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

use crate::baked::{Influences, Rows};

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub points: Vec<Point>,
    pub vertices: Vec<Vertex>,
    /// Of vertices, which in one triangle have one material.
    pub triangles: Vec<[u32; 3]>,
    /// One for each vertex, or empty if nothing is painted.
    pub paints: Vec<Paint>,
    /// For each point, in order of morph.
    pub point_deltas: Rows<PointDelta>,
    /// For each vertex, in order of morph.
    pub vertex_deltas: Rows<VertexDelta>,
}

/// A place on the surface, which the vertices on both sides of a seam or a hard edge share. All
/// that moves the surface is kept here, so that it cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Point {
    pub position: Vec3,
    /// The direction of growth.
    pub normal: Vec3,
    pub influences: Influences,
}

/// What the artist gave one side of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub point: u32,
    pub material: u32,
    pub normal: Vec3,
    /// Zero unless the material has a normal map.
    pub tangent: Vec3,
    pub bitangent_sign: f32,
    pub uv: Vec2,
    /// Linear, without the material's factor.
    pub colour: [f32; 4],
}

/// A vertex's grooming attributes.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Paint {
    /// With the mask applied.
    pub length: f32,
    pub density: f32,
    pub flow: Vec3,
    /// [`Self::LENGTH`] and [`Self::FLOW`], where those were painted and so need no guess.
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
    pub const NONE: Self = Self { length: 1.0, density: 1.0, flow: Vec3::ZERO, given: 0 };
}

impl Mesh {
    /// The triangles, of points.
    pub fn welded_triangles(&self) -> Vec<[u32; 3]> {
        let point = |vertex: u32| self.vertices[vertex as usize].point;
        self.triangles.iter().map(|triangle| triangle.map(point)).collect()
    }

    pub fn material_of(&self, triangle: usize) -> usize {
        self.vertices[self.triangles[triangle][0] as usize].material as usize
    }

    pub fn paint(&self, vertex: usize) -> Paint {
        self.paints.get(vertex).copied().unwrap_or(Paint::NONE)
    }

    /// How far morphs with these weights move a point.
    pub fn morphed(&self, point: usize, weights: &[f32]) -> Vec3 {
        self.point_deltas.row(point).iter().map(|delta| delta.position * weights[delta.morph as usize]).sum()
    }
}
