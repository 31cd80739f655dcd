//! A two-legged creature of rigid parts, whose clips travel and turn by amounts that are easy to reckon with.

use std::f32::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use glam::{Quat, Vec3};
use pelage::*;

use super::models::Shape;
use super::with;

pub const HIPS: usize = 1;
pub const NECK: usize = 2;
pub const HEAD: usize = 3;
/// The left leg's hip, knee and foot, and then the right's.
pub const LEGS: [[usize; 3]; 2] = [[4, 5, 6], [7, 8, 9]];
pub const JOINTS: usize = 10;

/// It sways its neck for three seconds.
pub const STAND: usize = 0;
/// It goes 1 along +Z in a second. Its footfall is a quarter of the way through.
pub const STRIDE: usize = 1;
/// It goes 1.5 along +Z in half a second. Its footfall is three quarters of the way through.
pub const SPRINT: usize = 2;
/// It goes a quarter of the way round a circle about (2, 0, 0) in a second, turning left.
pub const ARC: usize = 3;
/// It turns [`ABOUT_RADIANS`] on the spot in a second, which is more than halfway round.
pub const ABOUT: usize = 4;
pub const ABOUT_RADIANS: f32 = 3.5;
/// It dips its head and swells it, in a second.
pub const NOD: usize = 5;
pub const CLIPS: usize = 6;

const HIPS_AT: Vec3 = Vec3::new(0.0, 1.0, 0.2);

/// It stands on the origin, faces +Z, and is about 1.5 tall.
pub static STRIDER: LazyLock<BakedModel> = LazyLock::new(|| {
    let options = with(BakeOptions::default(), |options| {
        options.fur = Some(Fur::none());
        options.vertex_tables = VertexTables::All;
    });
    let baked = strider().bake_with(&options).unwrap();
    assert_eq!(baked.facing(), [0.0, 0.0, 1.0]);
    baked
});

pub fn look_chain() -> [LookJoint; 2] {
    [LookJoint::new(NECK, 0.5, 0.3), LookJoint::new(HEAD, 0.7, 0.5)]
}

/// Standing, striding and sprinting, by speed; and the arc, to the side of the stride.
pub fn gaits() -> [BlendPoint; 4] {
    [
        BlendPoint::new(STAND, [0.0, 0.0]).out_of_step(),
        BlendPoint::new(STRIDE, [1.0, 0.0]).stride_start(0.25),
        BlendPoint::new(SPRINT, [3.0, 0.0]).stride_start(0.375),
        BlendPoint::new(ARC, [1.0, 90.0]),
    ]
}

fn strider() -> Model {
    let mut builder = ModelBuilder::new();
    let root = builder.add_joint("root", None, Transform::IDENTITY);
    builder.add_joint("hips", Some(root), Transform::at(HIPS_AT.into()));
    builder.add_joint("neck", Some(HIPS), Transform::at([0.0, 0.2, 0.3]));
    builder.add_joint("head", Some(NECK), Transform::at([0.0, 0.2, 0.1]));
    for ([hip, knee, _], (side, x)) in LEGS.into_iter().zip([("L", 0.2), ("R", -0.2)]) {
        builder.add_joint(&format!("thigh.{side}"), Some(HIPS), Transform::at([x, 0.0, 0.0]));
        builder.add_joint(&format!("shin.{side}"), Some(hip), Transform::at([0.0, -0.5, 0.15]));
        builder.add_joint(&format!("foot.{side}"), Some(knee), Transform::at([0.0, -0.5, -0.15]));
    }
    let swell = builder.add_morph("swell", 0.0);
    let material = builder.add_material(MaterialBuilder::new("hide").colour([0.6, 0.35, 0.15, 1.0]));
    for joint in HIPS..JOINTS {
        let (centre, radii) = match joint {
            HIPS => (Vec3::ZERO, Vec3::new(0.25, 0.2, 0.4)),
            HEAD => (0.15 * Vec3::Z, Vec3::new(0.1, 0.1, 0.25)),
            _ => (Vec3::ZERO, Vec3::splat(0.1)),
        };
        let shape = Shape::ellipsoid(centre, radii, 4, 6);
        let part = shape.part(&format!("part {joint}")).material(material).rigid(joint);
        let swelling: Vec<_> = shape.normals.iter().map(|normal| normal.map(|axis| 0.1 * axis)).collect();
        builder.add_part(if joint == HEAD { part.morph(swell, &swelling, &[]) } else { part });
    }

    let swing = |clip: ClipBuilder, seconds: f32, radians: f32| {
        LEGS.iter().zip([radians, -radians]).fold(clip, |clip, (leg, radians)| {
            turning(clip, leg[0], seconds, |t| Quat::from_rotation_x(radians * (TAU * t).sin()))
        })
    };
    let ahead = |name: &str, seconds: f32, distance: f32, radians: f32| {
        moving(swing(ClipBuilder::new(name), seconds, radians), seconds, |t| HIPS_AT + t * distance * Vec3::Z)
    };
    let round = |name: &str, pivot: Vec3, radians: f32| {
        let turn = move |t: f32| Quat::from_rotation_y(radians * t);
        let clip = turning(swing(ClipBuilder::new(name), 1.0, 0.3), HIPS, 1.0, turn);
        moving(clip, 1.0, |t| pivot + turn(t) * (HIPS_AT - pivot))
    };
    builder.add_clip(turning(ClipBuilder::new("stand"), NECK, 3.0, |t| {
        Quat::from_rotation_z(0.2 * (TAU * t).sin())
    }));
    builder.add_clip(ahead("stride", 1.0, 1.0, 0.3));
    builder.add_clip(ahead("sprint", 0.5, 1.5, 0.6));
    builder.add_clip(round("arc", 2.0 * Vec3::X, FRAC_PI_2));
    builder.add_clip(round("about", Vec3::ZERO, ABOUT_RADIANS));
    let nod =
        turning(ClipBuilder::new("nod"), HEAD, 1.0, |t| Quat::from_rotation_x(0.4 - 0.4 * (TAU * t).cos()));
    builder.add_clip(nod.morph(swell, Interpolation::Linear, &[0.0, 0.5, 1.0], &[0.0, 1.0, 0.0]));
    builder.add_event(STRIDE, 0.25, "footfall");
    builder.add_event(SPRINT, 0.375, "footfall");
    builder.add_event(NOD, 0.5, "sniff");
    builder.build().unwrap()
}

/// The times of a channel's keys, and its values there. `value` takes the share of the clip that has gone.
fn keys<T>(seconds: f32, value: impl Fn(f32) -> T) -> (Vec<f32>, Vec<T>) {
    const STEPS: u8 = 60;
    (0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS)).map(|t| (t * seconds, value(t))).unzip()
}

fn turning(clip: ClipBuilder, joint: usize, seconds: f32, rotation: impl Fn(f32) -> Quat) -> ClipBuilder {
    let (times, values) = keys(seconds, |t| rotation(t).to_array());
    clip.rotation(joint, Interpolation::Linear, &times, &values)
}

fn moving(clip: ClipBuilder, seconds: f32, hips: impl Fn(f32) -> Vec3) -> ClipBuilder {
    let (times, values) = keys(seconds, |t| hips(t).to_array());
    clip.translation(HIPS, Interpolation::Linear, &times, &values)
}
