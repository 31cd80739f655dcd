//! How long the fur is, and which way it lies.

use glam::{FloatExt, Vec3, vec3};

use super::body::{Body, Spot};
use super::face::{Eye, NOSE, above_lips, along_lips};
use super::sculpt::{EAR_FACING, Region, head_from_model};
use super::weights::nearest_bone;
use crate::math::{eased, ramp};
use crate::skeleton::Side;

/// Fur length at each vertex, as a multiple of that on the back.
pub fn lengths(body: &Body, eye: &Eye) -> Vec<f32> {
    let broad = body.paint(4, broad_length);
    // Trimmed after the blur, which would grow fur back over the eyes, nose and lips.
    let trim = |(length, spot): (f32, &Spot)| {
        let radius = eye.radius(spot.position);
        let clear = ramp(1.0, 1.7, radius) * ramp(9.0, 20.0, spot.position.distance(NOSE));
        let lips = along_lips(spot.position) * ramp(6.0, 0.0, above_lips(spot.position).abs());
        0.12.lerp(length, ramp(1.5, 3.2, radius)) * clear * (1.0 - 0.7 * lips)
    };
    broad.into_iter().zip(&body.spots).map(trim).collect()
}

fn broad_length(Spot { position, normal, region }: Spot) -> f32 {
    let leg = eased(&[(25.0, 0.12), (80.0, 0.25), (140.0, 0.27), (290.0, 1.0)], position.y);
    match region {
        Region::Trunk => 1.0 + 0.6 * ramp(130.0, 210.0, position.z) * ramp(0.8, 0.1, normal.y),
        Region::Head => {
            let head = head_from_model(position);
            let cheek = ramp(36.0, 70.0, head.x.abs()) * ramp(12.0, -12.0, head.y) * ramp(34.0, 4.0, head.z);
            eased(&[(-50.0, 0.9), (-5.0, 0.45), (20.0, 0.45), (62.0, 0.12)], head.z).lerp(1.6, cheek)
        }
        Region::Ear => {
            let inside = ramp(0.2, 0.7, Side::of(position).mirror(normal).dot(EAR_FACING));
            (0.25 + 0.2 * inside) * 0.5.lerp(1.0, ramp(605.0, 530.0, position.y))
        }
        Region::Foreleg => leg,
        Region::HindLeg => leg.lerp(1.6, ramp(-0.2, -0.8, normal.z) * ramp(170.0, 250.0, position.y)),
        Region::Tail => 1.0.lerp(2.5, ramp(-260.0, -420.0, position.z)),
    }
}

/// The unit direction that the fur lies in at each vertex, tangent to the skin.
pub fn flow(body: &Body) -> Vec<Vec3> {
    let comb = |(direction, spot): (Vec3, &Spot)| {
        direction.reject_from_normalized(spot.normal).normalize_or(spot.normal.any_orthonormal_vector())
    };
    body.paint(5, broad_flow).into_iter().zip(&body.spots).map(comb).collect()
}

fn broad_flow(spot: Spot) -> Vec3 {
    let bone = nearest_bone(spot);
    let along_bone = (bone.tip() - bone.rest()).normalize();
    let down_the_flank = vec3(0.0, -0.55 * spot.normal.x.abs() - 0.8 * spot.normal.z.max(0.0), -1.0);
    let direction = match spot.region {
        Region::Trunk => down_the_flank + Vec3::NEG_Y * ramp(120.0, 200.0, spot.position.z),
        Region::Head => spot.position - NOSE,
        Region::Ear | Region::Tail => along_bone,
        Region::Foreleg | Region::HindLeg => {
            along_bone.lerp(down_the_flank, ramp(200.0, 330.0, spot.position.y))
        }
    };
    direction.normalize()
}
