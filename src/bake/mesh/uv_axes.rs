//! Finds the directions in which the UVs run, which a flow map's texels are relative to.

use glam::Vec3;

use crate::bake::geometry::{area_normal, corners};
use crate::baked::regroom::Mesh;

/// Returns, for each vertex, the unit directions of +u and +v in the bind pose, or zero where it has none.
/// Each is the mean of its triangles', weighted by area.
pub(crate) fn uv_axes(mesh: &Mesh) -> Vec<[Vec3; 2]> {
    let mut axes = vec![[Vec3::ZERO; 2]; mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let vertices = corners(&mesh.vertices, triangle);
        let [a, b, c] = vertices.map(|vertex| mesh.points[vertex.point as usize].position);
        let to_b = vertices[1].uv - vertices[0].uv;
        let to_c = vertices[2].uv - vertices[0].uv;
        let weight = area_normal([a, b, c]).length() * to_b.perp_dot(to_c).signum();
        let along = [(b - a) * to_c.y - (c - a) * to_b.y, (c - a) * to_b.x - (b - a) * to_c.x];
        for vertex in triangle {
            for (sum, axis) in axes[vertex as usize].iter_mut().zip(along) {
                *sum += axis.normalize_or_zero() * weight;
            }
        }
    }
    axes.into_iter().map(|pair| pair.map(Vec3::normalize_or_zero)).collect()
}
