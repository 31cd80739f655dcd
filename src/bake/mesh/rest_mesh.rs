//! The welded mesh in the default pose, where "down" and "near" mean something.

use std::ops::Range;

use glam::{Mat3, Vec3};

use crate::bake::geometry::{Graph, area_normal, corners};
use crate::bake::poser::{Poser, transform_normal};
use crate::baked::regroom::Mesh;

/// The default pose shows a point if it scales volumes there by a factor in this range. The least is a tenth
/// along each axis.
const SHOWN_VOLUMES: Range<f32> = 1e-3..1e12;

/// The mesh's points in the default pose, in unit space. Each list but `triangles` has an item for each
/// point.
pub(crate) struct RestMesh {
    /// The points' positions, and the edges between them.
    pub graph: Graph,
    pub normals: Vec<Vec3>,
    /// The area that belongs to each point: a third of each triangle that touches it.
    pub areas: Vec<f32>,
    /// Indices of points.
    pub triangles: Vec<[u32; 3]>,
    unit_from_bind: Vec<Mat3>,
}

impl RestMesh {
    /// Poses `mesh` by `rest`, which holds the default pose. What that hides, by scaling it to nothing, stays
    /// as it is bound.
    pub fn new(mesh: &Mesh, rest: &Poser) -> Self {
        let mut positions = Vec::new();
        let mut normals = Vec::new();
        let mut unit_from_bind = Vec::new();
        for (index, point) in mesh.points.iter().enumerate() {
            let matrix = rest.matrix(point.influences);
            let position = matrix.transform_point3(point.position + mesh.morphed(index, rest.weights()));
            let shown =
                SHOWN_VOLUMES.contains(&matrix.matrix3.determinant().abs()) && position.length() < 1e9;
            positions.push(if shown { position } else { point.position });
            normals.push(if shown { transform_normal(matrix.matrix3, point.normal) } else { point.normal });
            unit_from_bind.push(if shown { matrix.matrix3.into() } else { Mat3::IDENTITY });
        }
        let triangles = mesh.welded_triangles();
        let mut areas = vec![0.0; positions.len()];
        for &triangle in &triangles {
            let third = area_normal(corners(&positions, triangle)).length() / 3.0;
            for point in triangle {
                areas[point as usize] += third;
            }
        }
        Self { graph: Graph::of_triangles(positions, &triangles), normals, areas, triangles, unit_from_bind }
    }

    pub fn positions(&self) -> &[Vec3] {
        &self.graph.positions
    }

    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        corners(self.positions(), self.triangles[triangle])
    }

    pub fn area_of(&self, triangle: usize) -> f32 {
        area_normal(self.corners(triangle)).length()
    }

    /// Returns the direction in the bind pose that the default pose turns into `direction` at a point, with
    /// the same length.
    pub fn unpose(&self, point: usize, direction: Vec3) -> Vec3 {
        (self.unit_from_bind[point].inverse() * direction).normalize_or_zero() * direction.length()
    }
}
