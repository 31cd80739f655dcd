//! Works out how morphs turn the direction of growth. A file's own normal deltas will not do: they are often
//! missing, and differ across a hard edge.

use glam::Vec3;

use crate::bake::geometry::corner_normals;
use crate::baked::Lists;
use crate::baked::regroom::{Mesh, PointDelta};

/// A unit normal that changes by less than this, which is a tenth of a degree, needs no delta.
const STILL: f32 = 2e-3;

/// Adds normals to the mesh's point deltas. `triangles` index its points, `sums` are the unmorphed sums of
/// corner normals, and `sides` has the sign that makes each point outwards.
pub(super) fn morph_normals(mesh: &mut Mesh, triangles: &[[u32; 3]], sums: &[Vec3], sides: &[f32]) {
    let Some(last) = mesh.point_deltas.items.iter().map(|delta| delta.morph).max() else { return };
    let count = mesh.points.len();
    let moves = (0..count).flat_map(|point| {
        mesh.point_deltas.row(point).iter().map(move |delta| (delta.morph, (point, delta.position)))
    });
    let by_morph = Lists::group(last as usize + 1, moves.collect());
    let uses =
        triangles.iter().zip(0u32..).flat_map(|(triangle, index)| triangle.map(|point| (point, index)));
    let fans = Lists::group(count, uses.collect());

    let mut offsets = vec![Vec3::ZERO; count];
    let mut changes = vec![Vec3::ZERO; count];
    let mut deltas = Vec::new();

    // For each morph, find the triangles that it bends, and then the change of the normal at their corners.
    // `offsets` and `changes` are left zero for the next.
    for morph in 0..=last {
        let moved = by_morph.row(morph as usize);
        for &(point, offset) in moved.iter() {
            offsets[point] += offset;
        }
        let bent = distinct(moved.iter().flat_map(|&(point, _)| fans.row(point)).copied());
        for &triangle in &bent {
            let points = triangles[triangle as usize].map(|point| point as usize);
            let before = corner_normals(points.map(|point| mesh.points[point].position));
            let after = corner_normals(points.map(|point| mesh.points[point].position + offsets[point]));
            for corner in 0..3 {
                changes[points[corner]] += after[corner] - before[corner];
            }
        }
        for point in distinct(bent.iter().flat_map(|&triangle| triangles[triangle as usize])) {
            let index = point as usize;
            let position = std::mem::take(&mut offsets[index]);
            let change = std::mem::take(&mut changes[index]);
            let before = mesh.points[index].normal;
            let sum = (sums[index] + change) * sides[index];
            let normal = if sum.length() > 1e-3 { sum.normalize() - before } else { Vec3::ZERO };
            if position != Vec3::ZERO || normal.length() > STILL {
                deltas.push((point, PointDelta { morph, position, normal }));
            }
        }
    }
    mesh.point_deltas = Lists::group(count, deltas);
}

/// Sorts indices, and drops repeats.
fn distinct(indices: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut indices: Vec<_> = indices.collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}
