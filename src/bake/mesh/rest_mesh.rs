//! The welded mesh in the default pose, where "down" and "near" mean something.

use std::ops::Range;

use glam::{Mat3, Vec3, Vec4};

use crate::bake::geometry::{Graph, area_normal, corners};
use crate::baked::poser::{Poser, transform_normal};
use crate::baked::regroom::{Mesh, Point};
use crate::model::{Material, Role};

/// The default pose shows a point if it scales volumes there by a factor in this range. The least is a tenth
/// along each axis.
const SHOWN_VOLUMES: Range<f32> = 1e-3..1e12;

/// When a piece of the surface is there, and whether it is the animal's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Presence {
    Always,
    /// While this switch is on.
    Switched(u32),
    Scenery,
}

impl Presence {
    /// Whether surface of this kind counts as hiding `other` from the sky. The coat must not depend on what may be gone.
    pub fn shades(self, other: Self) -> bool {
        self == Self::Always || self == other
    }
}

/// The mesh's points in the default pose, in unit space. Each list but `triangles` has an item for each
/// point.
pub(crate) struct RestMesh {
    /// The points' positions, and the edges between them.
    pub graph: Graph,
    pub normals: Vec<Vec3>,
    /// The area that belongs to each point: a third of each triangle that touches it. Scenery has none, so that
    /// it counts in no mean.
    pub areas: Vec<f32>,
    pub presences: Vec<Presence>,
    /// Indices of points.
    pub triangles: Vec<[u32; 3]>,
    unit_from_bind: Vec<Mat3>,
}

impl RestMesh {
    /// Poses `mesh` by `rest`, which holds the default pose. What that hides, by scaling it to nothing, stays
    /// as it is bound.
    pub fn new(mesh: &Mesh, materials: &[Material], rest: &Poser) -> Self {
        let mut positions = Vec::new();
        let mut normals = Vec::new();
        let mut unit_from_bind = Vec::new();
        for (index, point) in mesh.points.iter().enumerate() {
            let matrix = rest.matrix(point.influences);
            let position =
                matrix.transform_point3(point.position + mesh.morphed(index, rest.added_weights()));
            let shown =
                SHOWN_VOLUMES.contains(&matrix.matrix3.determinant().abs()) && position.length() < 1e9;
            positions.push(if shown { position } else { point.position });
            normals.push(if shown { transform_normal(matrix.matrix3, point.normal) } else { point.normal });
            unit_from_bind.push(if shown { matrix.matrix3.into() } else { Mat3::IDENTITY });
        }
        let switch = |point: &Point| rest.rig.bindings[usize::from(point.influences.bindings[0])].switch;
        let mut presences: Vec<_> = mesh
            .points
            .iter()
            .map(|point| switch(point).map_or(Presence::Always, Presence::Switched))
            .collect();
        for vertex in
            mesh.vertices.iter().filter(|vertex| materials[vertex.material as usize].role == Role::Scenery)
        {
            presences[vertex.point as usize] = Presence::Scenery;
        }

        let triangles = mesh.welded_triangles();
        let mut areas = vec![0.0; positions.len()];
        for &triangle in
            triangles.iter().filter(|triangle| presences[triangle[0] as usize] != Presence::Scenery)
        {
            let third = area_normal(corners(&positions, triangle)).length() / 3.0;
            for point in triangle {
                areas[point as usize] += third;
            }
        }
        Self {
            graph: Graph::of_triangles(positions, &triangles),
            normals,
            areas,
            presences,
            triangles,
            unit_from_bind,
        }
    }

    pub fn positions(&self) -> &[Vec3] {
        &self.graph.positions
    }

    pub fn corners(&self, triangle: usize) -> [Vec3; 3] {
        corners(self.positions(), self.triangles[triangle])
    }

    pub fn presence_of(&self, triangle: usize) -> Presence {
        self.presences[self.triangles[triangle][0] as usize]
    }

    /// Yields the points that are not scenery.
    pub fn animal_points(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.presences.len()).filter(|&point| self.presences[point] != Presence::Scenery)
    }

    /// Returns the mean position of some points by area, or zero if they have none.
    pub fn centroid(&self, points: impl Iterator<Item = usize>) -> Vec3 {
        let sum: Vec4 = points.map(|point| self.positions()[point].extend(1.0) * self.areas[point]).sum();
        if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::ZERO }
    }

    /// Returns a triangle's area, or zero for scenery.
    pub fn area_of(&self, triangle: usize) -> f32 {
        f32::from(self.presence_of(triangle) != Presence::Scenery)
            * area_normal(self.corners(triangle)).length()
    }

    /// Returns the direction in the bind pose that the default pose turns into `direction` at a point, with
    /// the same length.
    pub fn unpose(&self, point: usize, direction: Vec3) -> Vec3 {
        (self.unit_from_bind[point].inverse() * direction).normalize_or_zero() * direction.length()
    }
}
