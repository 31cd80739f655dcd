//! The directions in which the UVs run.

use glam::Vec3;

use crate::bake::geometry::{area_normal, corners, tangent_towards};
use crate::baked::regroom::{Mesh, Vertex};
use crate::model::Material;

/// For each vertex, the unit directions of +u and +v in the bind pose, or zero where it has none.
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

/// Gives a tangent to each vertex that has a normal map and lacks one.
pub(super) fn fill_tangents(mesh: &mut Mesh, materials: &[Material]) {
    let lacks = |vertex: &Vertex| {
        vertex.tangent == Vec3::ZERO && materials[vertex.material as usize].normal_map.is_some()
    };
    if !mesh.vertices.iter().any(lacks) {
        return;
    }
    let axes = uv_axes(mesh);
    for (vertex, [u, v]) in mesh.vertices.iter_mut().zip(axes).filter(|pair| lacks(pair.0)) {
        vertex.tangent = tangent_towards(u, vertex.normal);
        // A normal map's green points up the image, and v runs down it.
        vertex.bitangent_sign = if vertex.normal.cross(vertex.tangent).dot(v) > 0.0 { -1.0 } else { 1.0 };
    }
}
