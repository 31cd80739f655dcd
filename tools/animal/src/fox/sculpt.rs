//! The fox's bare body as a distance field: anatomy as lumps of clay, blended in order.
//!
//! Only the left half is described. The body is slim, because fur will thicken it.

use glam::{Vec3, vec3};

use crate::geometry::field::{Field, Shape, smooth_difference, smooth_union};
use crate::skeleton::{Joint, Joint::*, Side::Left, TAIL};

/// The middle of the skull.
pub const SKULL: Vec3 = vec3(0.0, 474.0, 277.0);
/// The head is modelled in a space of its own, then enlarged: fur thickens the body far more than the face.
const HEAD_SCALE: f32 = 1.13;
/// The way the left ear opens.
pub const EAR_FACING: Vec3 = vec3(0.45, -0.24, 0.86);

pub const fn model_from_head(x: f32, y: f32, z: f32) -> Vec3 {
    vec3(SKULL.x + HEAD_SCALE * x, SKULL.y + HEAD_SCALE * y, SKULL.z + HEAD_SCALE * z)
}

pub fn head_from_model(point: Vec3) -> Vec3 {
    (point - SKULL) / HEAD_SCALE
}

/// A stretch of the body with its own bones, markings and fur.
#[derive(Clone, Copy, PartialEq)]
pub enum Region {
    Trunk,
    Head,
    Ear,
    Foreleg,
    HindLeg,
    Tail,
}

/// Shapes that blend with each other before they blend, together, into the body.
struct Limb {
    region: Region,
    blend: f32,
    lumps: Vec<(Shape, f32)>,
    hollows: Vec<(Shape, f32)>,
}

impl Field for Limb {
    fn distance(&self, point: Vec3) -> f32 {
        let add = |solid, &(lump, blend): &(Shape, f32)| smooth_union(solid, lump.distance(point), blend);
        let cut =
            |solid, &(hollow, blend): &(Shape, f32)| smooth_difference(solid, hollow.distance(point), blend);
        self.hollows.iter().fold(self.lumps.iter().fold(f32::MAX, add), cut)
    }
}

pub struct Sculpt {
    limbs: [Limb; 6],
}

impl Sculpt {
    /// A box round the left half.
    pub const BOUNDS: [Vec3; 2] = [vec3(0.0, -10.0, -680.0), vec3(120.0, 640.0, 430.0)];

    pub fn new() -> Self {
        Self { limbs: [trunk(), head(), ear(), foreleg(), hind_leg(), tail()] }
    }

    /// The region whose own surface is nearest to a point on the skin.
    pub fn region(&self, point: Vec3) -> Region {
        let distances = self.limbs.iter().map(|limb| (limb.distance(fold(point)), limb.region));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Region::Trunk, |nearest| nearest.1)
    }
}

impl Field for Sculpt {
    fn distance(&self, point: Vec3) -> f32 {
        let point = fold(point);
        let body = self
            .limbs
            .iter()
            .fold(f32::MAX, |body, limb| smooth_union(body, limb.distance(point), limb.blend));
        // The ground flattens the soles.
        smooth_difference(body, point.y, 1.5)
    }
}

/// Reflects a point to the left, rounding the fold so that the halves meet without a crease.
fn fold(point: Vec3) -> Vec3 {
    point.with_x(-smooth_union(point.x, -point.x, 10.0))
}

/// A cone that sheathes a bone of the skeleton.
fn bone(joint: Joint, base_radius: f32, tip_radius: f32) -> Shape {
    Shape::cone(joint.rest(), base_radius, joint.tip(), tip_radius)
}

fn trunk() -> Limb {
    let ribs = Shape::ellipsoid(vec3(0.0, 296.0, 70.0), [62.0, 82.0, 124.0]);
    let loin = Shape::cone(vec3(0.0, 307.0, 0.0), 65.0, vec3(0.0, 319.0, -120.0), 53.0);
    let rump = Shape::ellipsoid(vec3(0.0, 318.0, -180.0), [45.0, 50.0, 68.0]);
    let neck = Shape::cone(vec3(0.0, 338.0, 146.0), 53.0, vec3(0.0, 452.0, 250.0), 44.0);
    let ruff = Shape::ellipsoid(vec3(0.0, 350.0, 200.0), [43.0, 88.0, 48.0]);
    let lumps =
        vec![(ribs, 1.0), (loin.flattened(Vec3::X, 0.85), 20.0), (rump, 12.0), (neck, 36.0), (ruff, 24.0)];
    Limb { region: Region::Trunk, blend: 1.0, lumps, hollows: vec![] }
}

fn head() -> Limb {
    let ellipsoid = |[x, y, z]: [f32; 3], radii: [f32; 3]| {
        Shape::ellipsoid(model_from_head(x, y, z), radii.map(|radius| radius * HEAD_SCALE))
    };
    let cone = |from: [f32; 3], from_radius: f32, to: [f32; 3], to_radius: f32| {
        let [from, to] = [from, to].map(|[x, y, z]| model_from_head(x, y, z));
        Shape::cone(from, from_radius * HEAD_SCALE, to, to_radius * HEAD_SCALE)
    };
    let cranium = ellipsoid([0.0, 0.0, 0.0], [53.0, 47.0, 56.0]);
    let cheek = ellipsoid([25.0, -19.0, 2.0], [33.0, 27.0, 42.0]);
    let tuft = cone([30.0, -12.0, 0.0], 31.0, [56.0, -21.0, -20.0], 15.0);
    let brow = ellipsoid([22.0, 18.0, 31.0], [16.0, 12.0, 17.0]);
    let bridge = cone([0.0, -12.0, 42.0], 22.0, [0.0, -23.0, 104.0], 11.0);
    let lip = cone([13.0, -23.0, 44.0], 16.0, [5.0, -27.0, 101.0], 10.0);
    let jaw = cone([0.0, -29.0, 20.0], 24.0, [0.0, -36.5, 95.0], 8.5);
    let socket = ellipsoid([35.0, 5.0, 62.0], [17.0, 12.0, 15.0]);
    let lumps = vec![
        (cranium, 1.0),
        (cheek, 14.0),
        (tuft, 14.0),
        (brow, 11.0),
        (bridge, 18.0),
        (lip, 10.0),
        (jaw, 7.0),
    ];
    Limb { region: Region::Head, blend: 20.0, lumps, hollows: vec![(socket, 14.0)] }
}

fn ear() -> Limb {
    let at = |along, forward| Ear(Left).rest().lerp(Ear(Left).tip(), along) + EAR_FACING * forward;
    let lower = Shape::cone(at(0.05, 0.0), 32.0, at(0.4, 0.0), 28.5).flattened(EAR_FACING, 0.7);
    let upper = Shape::cone(at(0.4, 0.0), 28.5, at(1.0, 0.0), 4.5).flattened(EAR_FACING, 0.7);
    let cup = Shape::cone(at(0.3, 14.0), 24.0, at(0.9, 7.0), 4.0);
    Limb {
        region: Region::Ear,
        blend: 12.0,
        lumps: vec![(lower, 1.0), (upper, 1.0)],
        hollows: vec![(cup, 6.0)],
    }
}

fn foreleg() -> Limb {
    let mut lumps = vec![
        (bone(Shoulder(Left), 20.0, 28.0).flattened(Vec3::X, 0.6), 1.0),
        (bone(UpperArm(Left), 29.0, 24.0).flattened(Vec3::X, 0.64), 10.0),
        (bone(Forearm(Left), 22.0, 12.0).flattened(Vec3::X, 0.82), 8.0),
        (bone(Wrist(Left), 12.5, 12.0), 4.0),
    ];
    lumps.extend(paw(FrontPaw(Left).rest()));
    Limb { region: Region::Foreleg, blend: 24.0, lumps, hollows: vec![] }
}

fn hind_leg() -> Limb {
    let knee = Shin(Left).rest();
    let hock = Hock(Left).rest();
    let heel = hock + vec3(0.0, 10.0, -9.0);
    let haunch = Shape::cone(vec3(35.0, 296.0, -174.0), 61.0, knee + vec3(-2.0, 14.0, -18.0), 36.0);
    let hamstring = Shape::cone(vec3(38.0, 280.0, -208.0), 28.0, vec3(51.0, 180.0, -194.0), 16.0);
    let mut lumps = vec![
        (haunch.flattened(Vec3::X, 0.56), 1.0),
        (hamstring.flattened(Vec3::X, 0.75), 14.0),
        (Shape::cone(knee + vec3(-1.0, 0.0, -20.0), 27.0, hock, 13.0).flattened(Vec3::X, 0.72), 12.0),
        (Shape::cone(vec3(51.0, 180.0, -200.0), 9.0, heel, 7.5), 10.0),
        (bone(Hock(Left), 13.5, 12.0).flattened(Vec3::X, 0.88), 5.0),
    ];
    lumps.extend(paw(HindPaw(Left).rest()));
    Limb { region: Region::HindLeg, blend: 24.0, lumps, hollows: vec![] }
}

fn paw(ball: Vec3) -> [(Shape, f32); 5] {
    let pad = Shape::ellipsoid(ball + vec3(0.0, -4.0, 6.0), [15.0, 15.0, 19.0]);
    let toe = |x: f32, z: f32| {
        (Shape::cone(ball + vec3(0.6 * x, -2.0, z - 15.0), 7.0, ball + vec3(x, -10.5, z), 7.6), 2.5)
    };
    [(pad, 10.0), toe(-13.0, 15.0), toe(13.0, 15.0), toe(-6.6, 27.0), toe(6.6, 27.0)]
}

fn tail() -> Limb {
    const RADII: [f32; TAIL.len() + 1] = [19.0, 21.0, 30.0, 37.0, 36.0, 27.0, 9.0];
    let lumps = (0..TAIL.len()).map(|link| (bone(Tail(link), RADII[link], RADII[link + 1]), 1.0)).collect();
    Limb { region: Region::Tail, blend: 16.0, lumps, hollows: vec![] }
}
