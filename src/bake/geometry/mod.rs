//! General geometry: normals, ray casts, rasterising, paths and blurring over a surface. None of it knows of
//! animals.

mod bvh;
mod graph;
mod raster;
mod smooth;

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

pub(super) use bvh::{Bvh, Hit};
pub(super) use graph::{DisjointSets, Graph};
pub(super) use raster::Raster;
pub(super) use smooth::Smoother;

use crate::constants::GOLDEN_SECTION;

/// A triangle is a sliver if its height is under this share of its length, which is about a hundred steps of
/// a float.
const SLIVER: f32 = 1e-5;

/// Returns the values at a triangle's three corners.
pub(super) fn corners<T: Copy>(values: &[T], triangle: [u32; 3]) -> [T; 3] {
    triangle.map(|index| values[index as usize])
}

/// Returns a triangle's normal, with the triangle's area as its length.
pub(super) fn area_normal([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a) / 2.0
}

/// Returns what a triangle adds to the normal at each corner: its own normal, times its angle there. Unlike
/// weighting by area, that does not depend on how a face was triangulated (Thürmer and Wüthrich, "Computing
/// Vertex Normals from Polygonal Facets", 1998).
pub(super) fn corner_normals([a, b, c]: [Vec3; 3]) -> [Vec3; 3] {
    let cross = (b - a).cross(c - a);
    let normal = cross.normalize_or_zero();
    let sine = cross.length();
    // The direction of a sliver's normal is rounding noise, and one of its angles is nearly pi.
    if sine <= SLIVER * (b - a).length_squared().max((c - a).length_squared()) || normal == Vec3::ZERO {
        return [Vec3::ZERO; 3];
    }
    [(b - a).dot(c - a), (c - b).dot(a - b), (a - c).dot(b - c)].map(|cosine| normal * sine.atan2(cosine))
}

/// Sums [`corner_normals`] at each position.
pub(super) fn normal_sums(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; positions.len()];
    for &triangle in triangles {
        for (index, normal) in triangle.into_iter().zip(corner_normals(corners(positions, triangle))) {
            sums[index as usize] += normal;
        }
    }
    sums
}

/// Returns the unit vector at right angles to `normal` that is nearest to `direction`.
pub(super) fn tangent_towards(direction: Vec3, normal: Vec3) -> Vec3 {
    let along = direction.normalize_or_zero().reject_from_normalized(normal);
    if along.length_squared() > 1e-8 { along.normalize() } else { normal.any_orthonormal_vector() }
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
pub(super) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Takes `(value, weight)` pairs, and returns the value that `share` of the total weight lies at or below, or
/// zero if there are none.
pub(super) fn quantile(weighted: impl Iterator<Item = (f32, f32)>, share: f32) -> f32 {
    let mut weighted: Vec<_> = weighted.collect();
    weighted.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut left = f64::from(share) * weighted.iter().map(|&(_, weight)| f64::from(weight)).sum::<f64>();
    for &(value, weight) in &weighted {
        left -= f64::from(weight);
        if left <= 0.0 {
            return value;
        }
    }
    weighted.last().map_or(0.0, |&(value, _)| value)
}

/// Yields cosine-weighted directions round `axis`, out to an angle whose sine is `sine`. They form a golden
/// spiral, turned by `seed` so that neighbours' errors differ and blur away.
pub(super) fn cone(axis: Vec3, sine: f32, count: usize, seed: usize) -> impl Iterator<Item = Vec3> {
    let (across, along) = axis.any_orthonormal_pair();
    let start = (seed as u32).wrapping_mul(0x9e37_79b9) as f32 / u32::MAX as f32;
    (0..count).map(move |ray| {
        let radius = sine * ((ray as f32 + 0.5) / count as f32).sqrt();
        let (sin, cos) = ((start + ray as f32 * GOLDEN_SECTION) * TAU).sin_cos();
        (across * cos + along * sin) * radius + axis * (1.0 - radius * radius).sqrt()
    })
}

/// Yields `count` barycentric points that are spread evenly over a triangle, but in no rows that could fall in step with
/// the strands of a hair card. They are the R2 sequence, folded along a square's diagonal.
pub(super) fn scatter(count: usize) -> impl Iterator<Item = Vec3> {
    const STEP: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);
    (0..count).map(|index| {
        let point = (0.5 + STEP * (index + 1) as f32).fract();
        let point = if point.element_sum() > 1.0 { 1.0 - point } else { point };
        point.extend(1.0 - point.element_sum())
    })
}

/// Yields the barycentric centres of the equal triangles into which `steps` cuts along each side divide one.
#[cfg(feature = "lods")]
pub(super) fn lattice(steps: usize) -> impl Iterator<Item = Vec3> {
    (0..steps).flat_map(move |row| {
        (0..2 * (steps - row) - 1).map(move |index| {
            let inset = if index % 2 == 0 { 1.0 / 3.0 } else { 2.0 / 3.0 };
            let u = ((index / 2) as f32 + inset) / steps as f32;
            let v = (row as f32 + inset) / steps as f32;
            Vec3::new(u, v, 1.0 - u - v)
        })
    })
}
