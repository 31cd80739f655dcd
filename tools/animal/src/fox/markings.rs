//! The colours of the coat, laid on like washes of paint.

use glam::{Vec3, vec3};

use super::body::{Body, Spot};
use super::face::{Eye, NOSE, above_lips, along_lips};
use super::sculpt::{EAR_FACING, Region, head_from_model, model_from_head};
use crate::geometry::field::{along_segment, segment_distance};
use crate::math::{eased, noise, ramp};
use crate::skeleton::{Joint, Side};

/// An sRGB colour, in linear light.
pub fn srgb(red: u8, green: u8, blue: u8) -> Vec3 {
    let decode = |x: f32| if x <= 0.04045 { x / 12.92 } else { ((x + 0.055) / 1.055).powf(2.4) };
    (vec3(red.into(), green.into(), blue.into()) / 255.0).map(decode)
}

#[derive(Clone, Copy)]
enum Pigment {
    Rust,
    Saddle,
    Gold,
    Cream,
    Soot,
}

use Pigment::*;

/// A colour in the making. It holds square roots, because washes mixed in linear light look too pale.
struct Paint(Vec3);

impl Paint {
    fn new(pigment: Pigment) -> Self {
        let colour = match pigment {
            Rust => srgb(200, 94, 32),
            Saddle => srgb(134, 56, 26),
            Gold => srgb(228, 146, 66),
            Cream => srgb(244, 234, 216),
            Soot => srgb(36, 26, 24),
        };
        Self(colour.map(f32::sqrt))
    }

    fn wash(self, pigment: Pigment, cover: f32) -> Self {
        Self(self.0.lerp(Self::new(pigment).0, cover))
    }
}

/// A linear colour for each vertex.
pub fn colours(body: &Body, eye: &Eye) -> Vec<Vec3> {
    let share = |region| body.paint(2, |spot| f32::from(spot.region == region));
    let [trunk, head, ear, tail] = [Region::Trunk, Region::Head, Region::Ear, Region::Tail].map(share);
    let colour = |(i, &spot): (usize, &Spot)| {
        let side = Side::of(spot.position);
        let left = Spot { position: side.mirror(spot.position), normal: side.mirror(spot.normal), ..spot };
        // Streaks run along the body, and differ between its sides.
        let streak = noise(spot.position / vec3(13.0, 13.0, 34.0));
        let blotch = noise(spot.position / 60.0);

        let paint = Paint::new(Rust).wash(Gold, 0.2 * ramp(-0.3, 1.0, blotch));
        let paint = back_and_belly(paint, left, trunk[i], streak);
        let paint = stockings(paint, left, streak);
        let paint = brush(paint, left, tail[i], streak);
        let paint = bib(paint, left, (trunk[i] + head[i]).min(1.0), streak);
        let paint = ears(paint, left, ear[i]);
        let paint = face(paint, left, eye);
        let colour = paint.0 * paint.0;
        (colour * (0.95 + 0.08 * streak)).min(Vec3::ONE)
    };
    body.spots.iter().enumerate().map(colour).collect()
}

fn back_and_belly(paint: Paint, Spot { position, normal, .. }: Spot, trunk: f32, streak: f32) -> Paint {
    let torso = ramp(230.0, 130.0, position.z) * ramp(-290.0, -220.0, position.z);
    let height = position.y + 12.0 * streak;
    let flank = ramp(335.0, 265.0, height) * ramp(170.0, 240.0, height);
    let shoulder_stripe = 22.0 * ramp(50.0, 0.0, (position.z - 120.0).abs());
    let inner_leg = ramp(-0.2, -0.8, normal.x) * ramp(130.0, 210.0, height) * ramp(330.0, 290.0, height);
    paint
        .wash(Gold, 0.6 * torso * flank)
        .wash(Saddle, 0.9 * torso * ramp(325.0, 378.0, height + shoulder_stripe))
        .wash(Cream, torso * trunk * ramp(-0.35, -0.8, normal.y + 0.12 * streak))
        .wash(Cream, 0.8 * torso * inner_leg)
}

fn stockings(paint: Paint, Spot { position, normal, region }: Spot, streak: f32) -> Paint {
    let top = match region {
        Region::Foreleg => 150.0,
        Region::HindLeg => 118.0,
        _ => return paint,
    };
    // They reach highest on the front of the leg.
    let above = position.y - top - 20.0 * normal.z + 12.0 * streak;
    paint.wash(Saddle, 0.7 * ramp(70.0, 10.0, above)).wash(Soot, ramp(32.0, -28.0, above))
}

fn brush(paint: Paint, Spot { position, normal, .. }: Spot, tail: f32, streak: f32) -> Paint {
    let along = -position.z + 22.0 * streak;
    paint
        .wash(Gold, 0.45 * tail * ramp(0.2, -0.8, normal.y))
        .wash(Saddle, tail * (0.5 * ramp(0.1, 0.9, normal.y)).max(0.75 * ramp(440.0, 530.0, along)))
        .wash(Cream, ramp(535.0, 572.0, along))
}

/// One pale field covers the lips, cheeks, throat and chest.
fn bib(paint: Paint, Spot { position, .. }: Spot, trunk_or_head: f32, streak: f32) -> Paint {
    let head = head_from_model(position);
    let cheek_line = eased(&[(-45.0, -18.0), (18.0, -9.0), (66.0, -22.0), (112.0, -24.0)], head.z);
    let below_cheek_line = ramp(5.5, -5.5, head.y - cheek_line);
    let side_of_neck = eased(&[(230.0, 130.0), (290.0, 186.0), (470.0, 246.0)], position.y);
    let in_front = ramp(-12.0, 12.0, position.z - side_of_neck + 7.0 * streak);
    paint.wash(Cream, below_cheek_line * in_front * ramp(0.3, 0.8, trunk_or_head))
}

fn ears(paint: Paint, Spot { position, normal, .. }: Spot, ear: f32) -> Paint {
    let base = Joint::Ear(Side::Left).rest();
    let tip = Joint::Ear(Side::Left).tip();
    let along = along_segment(base, tip, position);
    let off_axis = (position - base.lerp(tip, along)).reject_from(EAR_FACING).length();
    let inside = ear * ramp(-0.1, 0.5, normal.dot(EAR_FACING)) * ramp(0.08, 0.3, along);
    let in_from_rim = 36.0 - 30.0 * along - off_axis;
    let depths = ramp(15.0, 3.0, off_axis) * ramp(0.8, 0.3, along);
    paint
        .wash(Soot, ear * ramp(0.2, 0.5, along))
        .wash(Gold, inside * ramp(0.97, 0.8, along))
        .wash(Cream, inside * ramp(0.9, 0.7, along) * ramp(0.0, 5.0, in_from_rim))
        .wash(Saddle, 0.5 * inside * depths)
        .wash(Soot, 0.45 * inside * depths)
}

fn face(paint: Paint, Spot { position, normal, .. }: Spot, eye: &Eye) -> Paint {
    let head = head_from_model(position);
    let brow = ramp(14.0, 3.0, position.distance(eye.centre + vec3(-8.0, 19.0, 0.0)));
    let bridge = ramp(45.0, 100.0, head.z) * ramp(0.5, 0.95, normal.y);
    let tear =
        segment_distance(eye.centre + vec3(-11.0, -5.0, 8.0), model_from_head(21.0, -17.0, 68.0), position);
    let lips = along_lips(position) * ramp(1.2, 0.4, above_lips(position).abs());
    let philtrum =
        ramp(2.5, 0.5, head.x) * ramp(100.0, 106.0, head.z) * ramp(-1.0, 0.0, above_lips(position));
    paint
        .wash(Gold, 0.55 * brow + 0.2 * ramp(2.6, 1.4, eye.radius(position)))
        .wash(Saddle, 0.5 * bridge)
        .wash(Saddle, 0.7 * ramp(9.0, 2.0, tear))
        .wash(Soot, 0.6 * ramp(6.0, 0.0, tear))
        .wash(Soot, 0.6 * ramp(1.35, 0.95, eye.radius(position)))
        .wash(Soot, lips.max(philtrum).max(0.7 * ramp(16.0, 10.0, position.distance(NOSE))))
}
