//! Turns double-sided faces to point outwards.
//!
//! Both sides of such a face look the same in most programs, so artists do not notice which way it points. Fur grows
//! from the front, and so would grow into the body.

use std::collections::HashMap;

use glam::Vec3;

use super::RestMesh;
use super::weld::{drop_unused_vertices, pick};
use crate::bake::geometry::{Bvh, area_normal, cone};
use crate::baked::poser::{Poser, transform_normal};
use crate::baked::regroom::{Mesh, Vertex};
use crate::model::{AlphaMode, Material};

/// The most triangles of one patch from which rays are cast. More are surer, and slower.
const PROBES: usize = 96;
/// How many rays are cast from each side of one.
const RAYS: usize = 4;
/// How far from the surface a ray starts, so that it does not hit its own triangle.
const CLEARANCE: f32 = 2e-5;
/// A patch is turned if its back sees more than this many times the sky that its front does. With less, a curved sheet
/// would be turned for being hollow.
const CLEARLY_MORE: f32 = 2.0;
/// It must also see this share of the sky, so that a stray ray does not turn the inside of a mouth.
const LEAST_SKY: f32 = 0.05;

/// Turns the faces of opaque, double-sided materials, and their normals, to agree with their neighbours and to face the
/// open. Cards are left as they are. `rest` holds the default pose.
pub(super) fn turn_outwards(mesh: &mut Mesh, materials: &[Material], rest: &Poser) {
    let is_opaque = |triangle: usize| materials[mesh.material_of(triangle)].alpha == AlphaMode::Opaque;
    let may_turn =
        |&triangle: &usize| is_opaque(triangle) && materials[mesh.material_of(triangle)].double_sided;
    let all = 0..mesh.triangles.len();
    let candidates: Vec<_> = all.clone().filter(may_turn).collect();
    if candidates.is_empty() {
        return;
    }
    let rest_mesh = RestMesh::new(mesh, materials, rest);
    let bvh = Bvh::new(
        all.filter(|&triangle| is_opaque(triangle))
            .map(|triangle| (triangle as u32, rest_mesh.corners(triangle))),
    );

    let mut is_turned = vec![false; mesh.triangles.len()];
    for patch in patches(&rest_mesh, &candidates, &mut is_turned) {
        if faces_inwards(&patch, &is_turned, &rest_mesh, &bvh) {
            patch.iter().for_each(|&triangle| is_turned[triangle] ^= true);
        }
    }

    // A vertex whose normal then points inwards gets a copy, since other faces may still need it as it is.
    let mut old_indices: Vec<_> = (0..mesh.vertices.len()).collect();
    let mut copies = HashMap::new();
    for triangle in candidates {
        let facing = area_normal(rest_mesh.corners(triangle)) * if is_turned[triangle] { -1.0 } else { 1.0 };
        let posed_normal = |index: u32| {
            let vertex = &mesh.vertices[index as usize];
            transform_normal(
                rest.matrix(mesh.points[vertex.point as usize].influences).matrix3,
                vertex.normal,
            )
        };
        let mut corners = mesh.triangles[triangle];
        let opposes = corners.map(|corner| posed_normal(corner).dot(facing) < 0.0);
        // Smoothing can tilt one normal past a face that points the right way.
        if is_turned[triangle] || opposes == [true; 3] {
            for (corner, _) in corners.iter_mut().zip(opposes).filter(|&(_, opposes)| opposes) {
                let old = *corner as usize;
                *corner = *copies.entry(old).or_insert_with(|| {
                    old_indices.push(old);
                    let vertex = mesh.vertices[old];
                    mesh.push_vertex(
                        Vertex { normal: -vertex.normal, bitangent_sign: -vertex.bitangent_sign, ..vertex },
                        old,
                    )
                });
            }
        }
        if is_turned[triangle] {
            corners.swap(1, 2);
        }
        mesh.triangles[triangle] = corners;
    }
    if !copies.is_empty() {
        mesh.vertex_deltas = pick(&mesh.vertex_deltas, &old_indices);
        let first_copy =
            mesh.vertex_deltas.starts.get(old_indices.len() - copies.len()).copied().unwrap_or(0);
        mesh.vertex_deltas.items[first_copy as usize..]
            .iter_mut()
            .for_each(|delta| delta.normal = -delta.normal);
        drop_unused_vertices(mesh);
    }
}

/// Divides `triangles` into *patches*, which are joined by edges that have two faces each, and sets `is_turned` so that
/// each patch is wound one way: that of most of its area.
fn patches(rest_mesh: &RestMesh, triangles: &[usize], is_turned: &mut [bool]) -> Vec<Vec<usize>> {
    // Sorting the edges brings together the faces of each. Faces that agree run along their edge in opposite ways.
    let mut edges = Vec::with_capacity(3 * triangles.len());
    for &triangle in triangles {
        let [a, b, c] = rest_mesh.triangles[triangle];
        edges.extend(
            [[a, b], [b, c], [c, a]].map(|[from, to]| ([from.min(to), from.max(to)], triangle, from < to)),
        );
    }
    edges.sort_unstable();
    let mut neighbours = vec![Vec::new(); is_turned.len()];
    for faces in edges.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, one, one_rises), (_, other, other_rises)] = faces {
            neighbours[one].push((other, one_rises == other_rises));
            neighbours[other].push((one, one_rises == other_rises));
        }
    }

    let mut patches = Vec::new();
    let mut is_reached = vec![false; is_turned.len()];
    for &first in triangles {
        if std::mem::replace(&mut is_reached[first], true) {
            continue;
        }
        let mut patch = vec![first];
        let mut next = 0;
        while let Some(&triangle) = patch.get(next) {
            next += 1;
            for &(neighbour, disagrees) in &neighbours[triangle] {
                if !std::mem::replace(&mut is_reached[neighbour], true) {
                    is_turned[neighbour] = is_turned[triangle] != disagrees;
                    patch.push(neighbour);
                }
            }
        }
        let signed_area = |&triangle: &usize| {
            area_normal(rest_mesh.corners(triangle)).length() * if is_turned[triangle] { -1.0 } else { 1.0 }
        };
        if patch.iter().map(signed_area).sum::<f32>() < 0.0 {
            patch.iter().for_each(|&triangle| is_turned[triangle] ^= true);
        }
        patches.push(patch);
    }
    patches
}

/// Whether a patch's back sees clearly more of the sky than its front.
fn faces_inwards(patch: &[usize], is_turned: &[bool], rest_mesh: &RestMesh, bvh: &Bvh) -> bool {
    let mut front = 0.0;
    let mut back = 0.0;
    let mut total = 0.0;
    for &triangle in patch.iter().step_by(patch.len().div_ceil(PROBES)) {
        let corners = rest_mesh.corners(triangle);
        let area = area_normal(corners) * if is_turned[triangle] { -1.0 } else { 1.0 };
        let Some(normal) = area.try_normalize() else { continue };
        let presence = rest_mesh.presence_of(triangle);
        let blocks = |other: u32, _| rest_mesh.presence_of(other as usize).shades(presence);
        let sky = |side: Vec3| {
            let origin = corners.into_iter().sum::<Vec3>() / 3.0 + side * CLEARANCE;
            let open = cone(side, 1.0, RAYS, triangle).filter(|&way| bvh.cast(origin, way, blocks).is_none());
            area.length() * open.count() as f32 / RAYS as f32
        };
        front += sky(normal);
        back += sky(-normal);
        total += area.length();
    }
    back > CLEARLY_MORE * front && back > LEAST_SKY * total
}
