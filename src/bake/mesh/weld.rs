//! Decides which vertices are one point of the surface, and which way fur grows there.

use std::collections::HashMap;

use glam::{IVec3, Vec3};

use super::morphs::morph_normals;
use crate::bake::geometry::{corner_normals, corners, normal_sums};
use crate::baked::poser::Poser;
use crate::baked::regroom::{Mesh, Point, PointDelta, Vertex};
use crate::baked::{Influences, Lists};

/// Vertices this close are in one place. It is about one step of a position that was quantised to 16 bits.
pub(super) const TOLERANCE: f32 = 2e-5;
/// The side of a cell of the grid in which neighbours are looked up. It is large enough that most points need
/// only one cell.
const CELL: f32 = 16.0 * TOLERANCE;
/// The most points of a cell that are tried, which bounds the work where thousands of separate pieces pass
/// through one place.
const MOST_CANDIDATES: usize = 64;
/// Where normals cancel to less than this share of their total, they are two sheets back to back.
const CANCELLED: f32 = 0.02;
/// Points weld if less than this share of their weight differs, which allows two steps of rounding to eight
/// bits.
const WEIGHT_TOLERANCE: f32 = 2.5 / 255.0;
/// Points weld if each morph moves them alike to within this. A looser limit closes more seams, and may join
/// lips that barely part.
const MORPH_TOLERANCE: f32 = 5.0 * TOLERANCE;

/// Merges points that are in the same place in every pose.
pub(super) fn weld(mesh: &mut Mesh) {
    let cell_of = |position: Vec3| (position / CELL + 0.5).floor().as_ivec3();
    let mut newest_in_cell = HashMap::<IVec3, u32>::with_capacity(mesh.points.len() / 2);
    // For each point that is kept: its old index, and the kept point before it in its cell.
    let mut kept = Vec::new();
    let mut previous_in_cell = Vec::<Option<u32>>::new();
    for index in 0..mesh.points.len() {
        let position = mesh.points[index].position;
        let low = cell_of(position - TOLERANCE);
        let high = cell_of(position + TOLERANCE);
        let cells = (low.x..=high.x).flat_map(|x| {
            (low.y..=high.y).flat_map(move |y| (low.z..=high.z).map(move |z| IVec3::new(x, y, z)))
        });
        let mut candidates = cells.flat_map(|cell| {
            let newest = newest_in_cell.get(&cell).copied();
            std::iter::successors(newest, |&point| previous_in_cell[point as usize]).take(MOST_CANDIDATES)
        });
        let found = candidates.find(|&point| move_as_one(mesh, kept[point as usize], index));
        let next = kept.len() as u32;
        if found.is_none() {
            kept.push(index);
            previous_in_cell.push(newest_in_cell.insert(cell_of(position), next));
        }
        mesh.vertices[index].point = found.unwrap_or(next);
    }
    keep_points(mesh, &kept);
}

/// Whether two points are in the same place in every pose.
fn move_as_one(mesh: &Mesh, a: usize, b: usize) -> bool {
    let one = &mesh.points[a];
    let other = &mesh.points[b];
    let one_deltas = mesh.point_deltas.row(a);
    let other_deltas = mesh.point_deltas.row(b);
    one.position.abs_diff_eq(other.position, TOLERANCE)
        && weight_moved(one.influences, other.influences) < WEIGHT_TOLERANCE
        && follows(one_deltas, other_deltas)
        && follows(other_deltas, one_deltas)
}

/// Replaces the points with those at these old indices, which may repeat.
fn keep_points(mesh: &mut Mesh, kept: &[usize]) {
    mesh.points = kept.iter().map(|&point| mesh.points[point]).collect();
    mesh.point_deltas = pick(&mesh.point_deltas, kept);
}

/// The corner normals of the triangles round one point.
#[derive(Clone, Copy, Default)]
struct Fan {
    sum: Vec3,
    total_length: f32,
    /// The longest of them, which decides which side is the front.
    front: Vec3,
}

/// Gives the back of a two-sided sheet points of its own, since its fur grows the other way.
pub(super) fn split_sheets(mesh: &mut Mesh) {
    let positions: Vec<_> = mesh.points.iter().map(|point| point.position).collect();
    let triangles = mesh.welded_triangles();
    let mut fans = vec![Fan::default(); positions.len()];
    for &triangle in &triangles {
        for (point, normal) in triangle.into_iter().zip(corner_normals(corners(&positions, triangle))) {
            let fan = &mut fans[point as usize];
            fan.sum += normal;
            fan.total_length += normal.length();
            if normal.length_squared() > fan.front.length_squared() {
                fan.front = normal;
            }
        }
    }
    let cancels =
        |point: u32| fans[point as usize].sum.length() < CANCELLED * fans[point as usize].total_length;

    // Move each corner that faces backwards onto a copy of its point and of its vertex. These two lists hold
    // the old index of each point and vertex.
    let mut points: Vec<_> = (0..positions.len()).collect();
    let mut vertices: Vec<_> = (0..mesh.vertices.len()).collect();
    let mut back_points = HashMap::new();
    let mut back_vertices = HashMap::new();
    for (index, &triangle) in triangles.iter().enumerate() {
        if !triangle.into_iter().any(cancels) {
            continue;
        }
        let normals = corner_normals(corners(&positions, triangle));
        for (corner, point) in triangle.into_iter().enumerate() {
            if !cancels(point) || normals[corner].dot(fans[point as usize].front) >= 0.0 {
                continue;
            }
            let point = *back_points.entry(point).or_insert_with(|| {
                points.push(point as usize);
                points.len() as u32 - 1
            });
            let vertex = mesh.triangles[index][corner] as usize;
            mesh.triangles[index][corner] = *back_vertices.entry(vertex).or_insert_with(|| {
                vertices.push(vertex);
                mesh.push_vertex(Vertex { point, ..mesh.vertices[vertex] }, vertex)
            });
        }
    }
    if !back_points.is_empty() {
        keep_points(mesh, &points);
        mesh.vertex_deltas = pick(&mesh.vertex_deltas, &vertices);
        drop_unused_vertices(mesh);
    }
}

/// Drops the vertices that no triangle uses, and numbers the rest in order of use.
pub(super) fn drop_unused_vertices(mesh: &mut Mesh) {
    let mut places = vec![None; mesh.vertices.len()];
    let mut kept = Vec::new();
    for index in mesh.triangles.as_flattened_mut() {
        *index = *places[*index as usize].get_or_insert_with(|| {
            kept.push(*index as usize);
            kept.len() as u32 - 1
        });
    }
    mesh.vertices = kept.iter().map(|&vertex| mesh.vertices[vertex]).collect();
    mesh.paints = kept.iter().filter_map(|&vertex| mesh.paints.get(vertex).copied()).collect();
    mesh.light_map_uvs = kept.iter().filter_map(|&vertex| mesh.light_map_uvs.get(vertex).copied()).collect();
    mesh.vertex_deltas = pick(&mesh.vertex_deltas, &kept);
}

/// Sets each point's direction of growth, and what each morph adds to it.
pub(super) fn set_growth_normals(mesh: &mut Mesh, rest: &Poser) {
    let positions: Vec<_> = mesh.points.iter().map(|point| point.position).collect();
    let triangles = mesh.welded_triangles();
    let sums = normal_sums(&positions, &triangles);
    // Winding is given for the default pose, which may mirror the bind pose.
    let side = |point: &Point| {
        if rest.matrix(point.influences).matrix3.determinant() < 0.0 { -1.0 } else { 1.0 }
    };
    let sides: Vec<f32> = mesh.points.iter().map(side).collect();
    for vertex in &mesh.vertices {
        let point = vertex.point as usize;
        mesh.points[point].normal = (sums[point] * sides[point]).normalize_or(vertex.normal);
    }
    morph_normals(mesh, &triangles, &sums, &sides);
}

/// Returns the rows at these indices.
pub(super) fn pick<T: Copy>(rows: &Lists<T>, kept: &[usize]) -> Lists<T> {
    let pairs =
        kept.iter().zip(0..).flat_map(|(&old, new)| rows.row(old).iter().map(move |&item| (new, item)));
    Lists::group(kept.len(), pairs.collect())
}

/// Returns the share of weight that two points have on different bindings.
fn weight_moved(one: Influences, other: Influences) -> f32 {
    if one == other {
        return 0.0;
    }
    let share_in_other =
        |wanted| other.iter().find(|&(binding, _)| binding == wanted).map_or(0.0, |(_, share)| share);
    one.iter().map(|(binding, share)| (share - share_in_other(binding)).max(0.0)).sum()
}

/// Whether every morph that moves one point moves the other in the same way.
fn follows(one: &[PointDelta], other: &[PointDelta]) -> bool {
    one.iter().all(|delta| {
        let twin = other.binary_search_by_key(&delta.morph, |twin| twin.morph);
        delta.position.abs_diff_eq(twin.map_or(Vec3::ZERO, |twin| other[twin].position), MORPH_TOLERANCE)
    })
}
