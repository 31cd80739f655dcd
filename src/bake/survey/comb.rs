//! Guesses which way fur lies: from nose to tail, down the flanks, and out along limbs, ears and the tail.
//!
//! Each region mixes a few directions. Their weights are judgements of how a coat looks: the way *away* from
//! the snout over the surface follows any shape but wanders, and the body's and bones' axes are steady but
//! ignore the shape.

use glam::Vec3;

use super::anatomy::{Anatomy, Region};
use crate::bake::geometry::{Smoother, smoothstep};

/// How far down a four-legged animal's fur runs for each unit that it runs back.
const DROOP: f32 = 0.5;
/// How far back an upright animal's fur runs for each unit that it runs down.
const UPRIGHT_SWEEP: f32 = 0.15;
/// The weight of the lesser of two directions on the trunk, the head and unnamed parts.
const SECONDARY: f32 = 0.5;
/// The weight of straight down on an upright animal's head.
const UPRIGHT_HEAD_DOWN: f32 = 0.3;
/// The weight of the bone's direction on a limb.
const LIMB_BONE: f32 = 0.7;
/// The weight of the way from the snout on a limb.
const LIMB_AWAY: f32 = 0.4;
/// The weight of straight down on a limb.
const LIMB_DOWN: f32 = 0.4;
/// The weight of the way from the snout on an ear or the tail, beside the bone's weight of one.
const TIP_AWAY: f32 = 0.3;
/// The distance over which directions are blurred. More gives a calmer coat, and follows small features less.
const BLUR_RADIUS: f32 = 0.02;
/// Blurred directions that cancel to this length are not combed at all.
const PARTED: f32 = 0.03;
/// Those that keep this length are combed fully. More makes partings and whorls wider.
const FULLY_COMBED: f32 = 0.4;

/// Returns, for each point, a direction along the surface in the default pose. It shortens from one to
/// nothing where the hair parts or meets, since no direction is right there.
pub(super) fn directions(anatomy: &Anatomy, smoother: &Smoother) -> Vec<Vec3> {
    let rest_mesh = anatomy.rest_mesh;
    let away = away_from_snout(anatomy, smoother);
    let back = -anatomy.forward;
    let along_body =
        (back + Vec3::NEG_Y * DROOP).lerp(Vec3::NEG_Y + back * UPRIGHT_SWEEP, anatomy.upright).normalize();
    let wanted = |point: usize| {
        let away = away[point];
        let normal = rest_mesh.normals[point];
        let from_snout = (rest_mesh.positions()[point] - anatomy.snout).normalize_or_zero();
        let of_binding = |binding: usize| match anatomy.regions[binding] {
            Region::Unknown if anatomy.head_length.is_none() => along_body,
            Region::Unknown => along_body * SECONDARY + away,
            Region::Trunk | Region::Neck => along_body + away * SECONDARY,
            Region::Head => from_snout * SECONDARY + away + Vec3::NEG_Y * UPRIGHT_HEAD_DOWN * anatomy.upright,
            region if region.is_limb() => {
                anatomy.bones[binding] * LIMB_BONE + away * LIMB_AWAY + Vec3::NEG_Y * LIMB_DOWN
            }
            _ => anatomy.bones[binding] + away * TIP_AWAY,
        };
        let influences = anatomy.mesh.points[point].influences.iter();
        let mixed: Vec3 =
            influences.map(|(binding, share)| of_binding(binding).normalize_or_zero() * share).sum();
        mixed.reject_from_normalized(normal)
    };
    let wanted: Vec<Vec3> = (0..rest_mesh.normals.len()).map(wanted).collect();
    let settle = |(direction, normal): (Vec3, &Vec3)| {
        let along = direction.reject_from_normalized(*normal);
        along.normalize_or_zero() * smoothstep(PARTED, FULLY_COMBED, along.length())
    };
    smoother.blur(&wanted, BLUR_RADIUS).into_iter().zip(&rest_mesh.normals).map(settle).collect()
}

/// Returns, for each point, the gradient of the distance from the snout, which is about a unit long where it
/// is sure.
fn away_from_snout(anatomy: &Anatomy, smoother: &Smoother) -> Vec<Vec3> {
    let rest_mesh = anatomy.rest_mesh;
    let mut sums = vec![Vec3::ZERO; rest_mesh.normals.len()];
    for (index, triangle) in rest_mesh.triangles.iter().enumerate() {
        let [a, b, c] = rest_mesh.corners(index);
        let [at_a, at_b, at_c] = triangle.map(|point| anatomy.from_snout[point as usize]);
        let gradient = ((a - c) * (at_b - at_a) + (b - a) * (at_c - at_a)).cross((c - a).cross(b - a));
        let weighted = gradient.normalize_or_zero() * rest_mesh.area_of(index) / 3.0;
        for &point in triangle.iter() {
            sums[point as usize] += weighted;
        }
    }
    let means: Vec<_> = sums.iter().zip(&rest_mesh.areas).map(|(sum, area)| sum / area.max(1e-30)).collect();
    // Paths along edges zigzag, and blurring straightens them.
    smoother.blur(&means, BLUR_RADIUS)
}
