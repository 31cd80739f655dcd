//! Gives tangents to normal-mapped vertices that lack them. They are MikkTSpace's, as glTF asks, since
//! that is the basis in which artists' tools bake normal maps.

use std::collections::HashMap;

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::Vec3;

use super::uv_axes::uv_axes;
use super::weld::pick;
use crate::bake::geometry::{corners, tangent_towards};
use crate::baked::regroom::{Mesh, Vertex};
use crate::model::Material;

/// The most triangles round one position that MikkTSpace is given. Its stack grows with their number, and
/// its time with the square of that, so a small file could otherwise crash or stall a bake.
const MOST_IN_A_FAN: usize = 256;
/// The most vertices that one is split into. Mirroring the UVs both ways needs four, and the limit keeps a
/// tangled mesh from multiplying its morph deltas.
const MOST_SPLITS: usize = 8;

/// A unit tangent, and the sign by which `cross(normal, tangent)` points up the normal map.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Basis {
    tangent: Vec3,
    bitangent_sign: f32,
}

impl Basis {
    /// Makes the basis at `normal` from the directions in which the image runs right and up. The sign is
    /// found from those, and not from the winding, which is reversed where the bind pose is a mirror image.
    fn new(normal: Vec3, right: Vec3, up: Vec3) -> Self {
        let tangent = tangent_towards(right, normal);
        Self { tangent, bitangent_sign: if normal.cross(tangent).dot(up) < 0.0 { -1.0 } else { 1.0 } }
    }

    fn applied_to(self, vertex: Vertex) -> Vertex {
        Vertex { tangent: self.tangent, bitangent_sign: self.bitangent_sign, ..vertex }
    }
}

/// Gives a tangent to each vertex that has a normal map and lacks one. A vertex whose triangles disagree,
/// as they do where UVs are mirrored, is split.
pub(super) fn fill_tangents(mesh: &mut Mesh, materials: &[Material]) {
    let lacks = |vertex: &Vertex| {
        vertex.tangent == Vec3::ZERO && materials[vertex.material as usize].normal_map.is_some()
    };
    let lacking: Vec<bool> = mesh.vertices.iter().map(lacks).collect();
    if !lacking.contains(&true) {
        return;
    }
    let triangles = suitable_triangles(mesh, &lacking);
    let mut input = MikkMesh { mesh, triangles: &triangles, bases: vec![[None; 3]; triangles.len()] };
    if let Err(error) = bevy_mikktspace::generate_tangents(&mut input) {
        log::warn!("MikkTSpace failed, so tangents only follow the UVs: {error:?}");
    }
    let bases = input.bases;

    // The first basis that a vertex is given is its own, and each different one makes a copy of it.
    let mut versions = vec![Vec::<(Basis, u32)>::new(); mesh.vertices.len()];
    let mut old_indices: Vec<usize> = (0..mesh.vertices.len()).collect();
    for (&triangle, bases) in triangles.iter().zip(bases) {
        let mut indices = mesh.triangles[triangle];
        for (index, basis) in indices.iter_mut().zip(bases) {
            let old = *index as usize;
            let Some(basis) = basis.filter(|_| lacking[old]) else { continue };
            let versions = &mut versions[old];
            if let Some(&(_, known)) = versions.iter().find(|(known, _)| *known == basis) {
                *index = known;
            } else if versions.is_empty() {
                mesh.vertices[old] = basis.applied_to(mesh.vertices[old]);
                versions.push((basis, *index));
            } else if versions.len() < MOST_SPLITS {
                *index = mesh.push_vertex(basis.applied_to(mesh.vertices[old]), old);
                old_indices.push(old);
                versions.push((basis, *index));
            }
        }
        mesh.triangles[triangle] = indices;
    }
    mesh.vertex_deltas = pick(&mesh.vertex_deltas, &old_indices);

    // Vertices that MikkTSpace left out follow their UVs if they can, and otherwise any direction.
    if mesh.vertices.iter().any(lacks) {
        let axes = uv_axes(mesh);
        for (vertex, [u, v]) in mesh.vertices.iter_mut().zip(axes).filter(|(vertex, _)| lacks(vertex)) {
            *vertex = Basis::new(vertex.normal, u, -v).applied_to(*vertex);
        }
    }
}

/// Returns the triangles to give to MikkTSpace: those with a vertex that is `lacking` a tangent, three
/// different positions, and no corner in a fan of more than [`MOST_IN_A_FAN`].
fn suitable_triangles(mesh: &Mesh, lacking: &[bool]) -> Vec<usize> {
    let positions = |triangle: usize| {
        let vertices = corners(&mesh.vertices, mesh.triangles[triangle]);
        vertices.map(|vertex| mesh.points[vertex.point as usize].position)
    };
    let key = |position: Vec3| position.to_array().map(f32::to_bits);
    let mut triangles = Vec::new();
    let mut fan_sizes = HashMap::<[u32; 3], usize>::new();
    for (triangle, &vertices) in mesh.triangles.iter().enumerate() {
        let [a, b, c] = positions(triangle);
        if corners(lacking, vertices).contains(&true) && a != b && b != c && c != a {
            triangles.push(triangle);
            for position in [a, b, c] {
                *fan_sizes.entry(key(position)).or_default() += 1;
            }
        }
    }
    triangles.retain(|&triangle| positions(triangle).iter().all(|&at| fan_sizes[&key(at)] <= MOST_IN_A_FAN));
    triangles
}

/// Some of a mesh's triangles, as MikkTSpace reads them.
struct MikkMesh<'a> {
    mesh: &'a Mesh,
    triangles: &'a [usize],
    /// The result at each corner of each of `triangles`. It is `None` where the UVs have no area.
    bases: Vec<[Option<Basis>; 3]>,
}

impl MikkMesh<'_> {
    fn vertex(&self, face: usize, corner: usize) -> &Vertex {
        &self.mesh.vertices[self.mesh.triangles[self.triangles[face]][corner] as usize]
    }
}

impl Geometry for MikkMesh<'_> {
    fn num_faces(&self) -> usize {
        self.triangles.len()
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.mesh.points[self.vertex(face, corner).point as usize].position.into()
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertex(face, corner).normal.into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // A normal map's green points up the image, and glTF's v runs down it.
        let uv = self.vertex(face, corner).uv;
        [uv.x, -uv.y]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        let normal = self.vertex(face, corner).normal;
        self.bases[face][corner] =
            space.map(|space| Basis::new(normal, space.tangent().into(), space.bi_tangent().into()));
    }
}
