//! Which way fur lies: from nose to tail, down the flanks, and out along limbs, ears and the tail.

use glam::Vec3;

use super::anatomy::{Anatomy, Region};
use crate::bake::geometry::{Smoother, smoothstep};

/// For each point, a direction along the surface in the default pose. It shortens from one to
/// nothing where the hair parts or meets, since no direction is right there.
pub(super) fn directions(anatomy: &Anatomy, smoother: &Smoother) -> Vec<Vec3> {
    let stance = anatomy.stance;
    let away = away_from_snout(anatomy, smoother);
    let back = -anatomy.forward;
    let along_body = (back + Vec3::NEG_Y * 0.5).lerp(Vec3::NEG_Y + back * 0.15, anatomy.upright).normalize();
    let wanted = |point: usize| {
        let (away, normal) = (away[point], stance.normals[point]);
        let from_snout = (stance.positions()[point] - anatomy.snout).normalize_or_zero();
        let of_binding = |binding: usize| match anatomy.regions[binding] {
            Region::Unknown if anatomy.head_length.is_none() => along_body,
            Region::Unknown => along_body * 0.5 + away,
            Region::Trunk | Region::Neck => along_body + away * 0.5,
            Region::Head => from_snout * 0.5 + away + Vec3::NEG_Y * 0.3 * anatomy.upright,
            region if region.is_limb() => anatomy.bones[binding] * 0.7 + away * 0.4 + Vec3::NEG_Y * 0.4,
            _ => anatomy.bones[binding] + away * 0.3,
        };
        let influences = anatomy.mesh.points[point].influences.iter();
        let mixed: Vec3 =
            influences.map(|(binding, share)| of_binding(binding).normalize_or_zero() * share).sum();
        mixed.reject_from_normalized(normal)
    };
    let wanted: Vec<Vec3> = (0..stance.normals.len()).map(wanted).collect();
    let settle = |(direction, normal): (Vec3, &Vec3)| {
        let along = direction.reject_from_normalized(*normal);
        along.normalize_or_zero() * smoothstep(0.03, 0.4, along.length())
    };
    smoother.blur(&wanted, 0.02).into_iter().zip(&stance.normals).map(settle).collect()
}

/// The gradient of the distance from the snout, which is about a unit long where it is sure.
fn away_from_snout(anatomy: &Anatomy, smoother: &Smoother) -> Vec<Vec3> {
    let stance = anatomy.stance;
    let mut sums = vec![Vec3::ZERO; stance.normals.len()];
    for (index, triangle) in stance.triangles.iter().enumerate() {
        let [a, b, c] = stance.corners(index);
        let [at_a, at_b, at_c] = triangle.map(|point| anatomy.from_snout[point as usize]);
        let gradient = ((a - c) * (at_b - at_a) + (b - a) * (at_c - at_a)).cross((c - a).cross(b - a));
        let weighted = gradient.normalize_or_zero() * stance.area_of(index) / 3.0;
        triangle.iter().for_each(|&point| sums[point as usize] += weighted);
    }
    let means: Vec<_> = sums.iter().zip(&stance.areas).map(|(sum, area)| sum / area.max(1e-30)).collect();
    // Paths along edges zigzag, and blurring straightens them.
    smoother.blur(&means, 0.02)
}
