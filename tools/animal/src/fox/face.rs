//! The eyes, nose and mouth, and the blink.

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2, Vec3, vec2, vec3};

use super::markings::srgb;
use super::sculpt::{Sculpt, head_from_model, model_from_head};
use crate::geometry::{field::Field, mesh::Mesh};
use crate::math::{eased, ramp};
use crate::skeleton::Side;

pub const NOSE: Vec3 = model_from_head(0.0, -20.5, 110.5);

/// Half the width and height of the opening between the lids.
const EYE_SIZE: Vec2 = vec2(15.6, 9.8);
/// Towards the nose, so that the fox looks ahead though its eyes face a little outwards.
const PUPIL: Vec2 = vec2(-2.4, 1.2);

/// The left eye's frame: `outward` runs to its outer corner, and `forward` out of the head.
pub struct Eye {
    pub centre: Vec3,
    outward: Vec3,
    up: Vec3,
    forward: Vec3,
}

impl Eye {
    pub fn new(sculpt: &Sculpt) -> Self {
        let forward = vec3(0.56, 0.14, 0.82).normalize();
        let outward = vec3(1.0, 0.3, -0.7).reject_from(forward).normalize();
        let centre = sculpt.trace(model_from_head(28.0, 5.0, 46.0) + forward * 30.0, -forward);
        Self { centre, outward, up: forward.cross(outward), forward }
    }

    /// A point of the left side in the eye's plane. Points far behind it come out far to the side.
    fn flatten(&self, point: Vec3) -> Vec2 {
        let offset = point - self.centre;
        let behind = (offset.dot(self.forward).abs() - 14.0).max(0.0);
        let across = offset.dot(self.outward);
        vec2(across + (3.0 * behind).copysign(across), offset.dot(self.up))
    }

    /// 0 in the middle of the nearer eye, and about 1 on its lids.
    pub fn radius(&self, point: Vec3) -> f32 {
        (self.flatten(point.with_x(point.x.abs())) / EYE_SIZE).length()
    }

    /// How far the skin sinks, to stay hidden behind the eye.
    pub fn recess(&self, point: Vec3) -> f32 {
        1.5 * ramp(1.1, 0.5, self.radius(point))
    }

    /// The point `height` in front of the skin at a place in the eye's plane.
    fn seat(&self, sculpt: &Sculpt, place: Vec2, height: f32) -> Vec3 {
        let outside = self.centre + self.outward * place.x + self.up * place.y + self.forward * 18.0;
        sculpt.trace(outside, -self.forward) + self.forward * height
    }

    /// Where a point of the skin or the eye goes in a blink: the opening narrows to the dark line of
    /// the lids, and the skin round it stretches to follow.
    pub fn blink(&self, sculpt: &Sculpt, point: Vec3) -> Vec3 {
        let side = Side::of(point);
        let place = self.flatten(side.mirror(point));
        let closing = eased(&[(0.95, 0.98), (1.3, 0.8), (2.7, 0.0)], self.radius(point))
            * ramp(1.8, 1.0, place.x.abs() / EYE_SIZE.x);
        if closing == 0.0 {
            return point;
        }
        let meeting = -3.0 * ramp(EYE_SIZE.x * 1.2, 0.0, place.x.abs());
        let closed = place.with_y(place.y.lerp(meeting, closing));
        // The cornea draws back, behind the lids.
        let sink = 1.2 * ramp(1.0, 0.0, self.radius(point));
        point + side.mirror(self.seat(sculpt, closed, -sink) - self.seat(sculpt, place, 0.0))
    }

    /// Both eyes with their lid lines, and a colour for each vertex. Rings of vertices follow the edges
    /// of the pupil, iris and lids, which keeps them sharp with no texture.
    pub fn mesh(&self, sculpt: &Sculpt) -> (Mesh, Vec<Vec3>) {
        const SEGMENTS: usize = 20;
        let black = srgb(10, 7, 6);
        let ring_point = |ring: usize, segment: usize| {
            let direction = Vec2::from_angle(TAU * segment as f32 / SEGMENTS as f32);
            let lid = almond(direction);
            let pupil = PUPIL + direction * vec2(6.5, 7.3);
            let line = direction * (1.1 + 1.3 * ramp(-0.3, 0.6, direction.y) + 2.4 * direction.x.powi(8));
            // The upper lid shades the iris.
            let lit = ramp(0.9, -0.5, direction.y);
            let (place, height, colour) = match ring {
                0 => (pupil, 2.7, black),
                1 => (pupil.lerp(lid, 0.08), 2.6, srgb(96, 46, 10).lerp(srgb(200, 116, 22), lit)),
                2 => (pupil.lerp(lid, 0.6), 1.8, srgb(120, 60, 12).lerp(srgb(236, 160, 44), lit)),
                3 => (pupil.lerp(lid, 0.93), 0.9, srgb(84, 40, 10).lerp(srgb(170, 92, 20), lit)),
                4 => (lid, 0.8, black),
                5 => (lid + 0.6 * line, 1.0, black),
                _ => (lid + 1.2 * line, -0.6, black),
            };
            (self.seat(sculpt, place, height), colour)
        };
        let (rings, mut colours): (Vec<_>, Vec<_>) =
            (0..7 * SEGMENTS).map(|i| ring_point(i / SEGMENTS, i % SEGMENTS)).unzip();
        colours.insert(0, black);
        let left = Mesh::from_rings(self.seat(sculpt, PUPIL, 3.2), rings.into_iter(), SEGMENTS);
        (left.mirrored(), colours.repeat(2))
    }
}

/// Takes the unit circle to the edge of the lids: pointed at the corners, and fuller above.
fn almond(circle: Vec2) -> Vec2 {
    let taper = 1.0 - 0.38 * circle.x * circle.x;
    let fullness = if circle.y > 0.0 { 0.98 - 0.2 * circle.x } else { 0.9 + 0.15 * circle.x };
    EYE_SIZE * vec2(circle.x, circle.y * taper * fullness)
}

/// The nose pad, a rounded wedge with its back buried in the muzzle, and a colour for each vertex.
pub fn nose() -> (Mesh, Vec<Vec3>) {
    const SEGMENTS: usize = 16;
    const RINGS: usize = 8;
    let shape = |sphere: Vec3| {
        let nostril = ramp(0.42, 0.12, sphere.with_x(sphere.x.abs()).distance(vec3(0.55, -0.08, 0.83)));
        let width = 11.6 + 4.4 * sphere.y;
        let height = if sphere.y > 0.0 { 8.4 } else { 10.4 };
        let position = NOSE + sphere * vec3(width, height, 11.0 + 1.5 * sphere.y) * (1.0 - 0.2 * nostril);
        (position, srgb(38, 30, 30).lerp(srgb(4, 3, 3), nostril))
    };
    let (rings, mut colours): (Vec<_>, Vec<_>) = (0..RINGS * SEGMENTS)
        .map(|i| {
            let latitude = Vec2::from_angle(0.31 * (1 + i / SEGMENTS) as f32);
            let around = Vec2::from_angle(TAU * (i % SEGMENTS) as f32 / SEGMENTS as f32);
            shape((around * latitude.y).extend(latitude.x))
        })
        .unzip();
    let (pole, pole_colour) = shape(Vec3::Z);
    colours.insert(0, pole_colour);
    (Mesh::from_rings(pole, rings.into_iter(), SEGMENTS), colours)
}

/// A point's height above the line of the lips, which turns up into a slight smile at its corner.
pub fn above_lips(point: Vec3) -> f32 {
    let point = head_from_model(point);
    point.y - eased(&[(26.0, -26.0), (62.0, -36.0), (117.0, -34.0)], point.z)
}

/// 1 along the length of the mouth, fading to 0 at its corner.
pub fn along_lips(point: Vec3) -> f32 {
    ramp(36.0, 48.0, head_from_model(point).z)
}
