//! How morphs turn the direction of growth. A file's own normal deltas will not do: they are often
//! missing, and differ across a hard edge.

use glam::Vec3;

use crate::bake::geometry::corner_normals;
use crate::baked::Rows;
use crate::baked::regroom::{Mesh, PointDelta};

/// A normal that turns by less than this needs no delta.
const STILL: f32 = 2e-3;

/// `sums` are the unmorphed sums of corner normals, and `sides` the sign that each is given.
pub(super) fn morph_normals(mesh: &mut Mesh, triangles: &[[u32; 3]], sums: &[Vec3], sides: &[f32]) {
    let Some(last) = mesh.point_deltas.items.iter().map(|delta| delta.morph).max() else { return };
    let count = mesh.points.len();
    let moves = (0..count).flat_map(|point| {
        mesh.point_deltas.row(point).iter().map(move |delta| (delta.morph, (point, delta.position)))
    });
    let by_morph = Rows::group(last as usize + 1, moves.collect());
    let uses =
        triangles.iter().zip(0u32..).flat_map(|(triangle, index)| triangle.map(|point| (point, index)));
    let fans = Rows::group(count, uses.collect());

    let (mut offsets, mut changes) = (vec![Vec3::ZERO; count], vec![Vec3::ZERO; count]);
    let mut deltas = Vec::new();
    for morph in 0..=last {
        let moved = by_morph.row(morph as usize);
        moved.iter().for_each(|&(point, offset)| offsets[point] += offset);
        let bent = distinct(moved.iter().flat_map(|&(point, _)| fans.row(point)).copied());
        for &triangle in &bent {
            let points = triangles[triangle as usize].map(|point| point as usize);
            let before = corner_normals(points.map(|point| mesh.points[point].position));
            let after = corner_normals(points.map(|point| mesh.points[point].position + offsets[point]));
            (0..3).for_each(|corner| changes[points[corner]] += after[corner] - before[corner]);
        }
        for point in distinct(bent.iter().flat_map(|&triangle| triangles[triangle as usize])) {
            let index = point as usize;
            let (position, change) =
                (std::mem::take(&mut offsets[index]), std::mem::take(&mut changes[index]));
            let (before, sum) = (mesh.points[index].normal, (sums[index] + change) * sides[index]);
            let normal = if sum.length() > 1e-3 { sum.normalize() - before } else { Vec3::ZERO };
            if position != Vec3::ZERO || normal.length() > STILL {
                deltas.push((point, PointDelta { morph, position, normal }));
            }
        }
    }
    mesh.point_deltas = Rows::group(count, deltas);
}

fn distinct(indices: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut indices: Vec<_> = indices.collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}
