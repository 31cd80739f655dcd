//! Finds which way an animal faces. glTF says +Z, and many files face otherwise.
//!
//! The clues are tried from the surest down, and each gives an answer only if it is clear.

use glam::{Vec2, Vec3};

use super::anatomy::{FOUR_LEGGED_ASPECT, Region, regions};
use crate::bake::geometry::Bvh;
use crate::bake::mesh::{Presence, RestMesh};
use crate::baked::poser::Poser;
use crate::baked::regroom::Mesh;
use crate::baked::{Aabb, Clue, Facing};
use crate::model::Words;

/// A direction within this cosine of an axis, which is 26 degrees, is that axis: a head may be turned, or a foot splayed.
const AXIS_COSINE: f32 = 0.9;
/// A head shows which way an animal faces only if it is this far out from the body's centre. A biped's head is nearer,
/// and its offset says nothing.
const LEAST_HEAD_OFFSET: f32 = 0.12;
/// A shorter horizontal step from one joint to another says nothing.
const LEAST_JOINT_OFFSET: f32 = 0.008;
/// Unit directions agree if their mean is this long.
const AGREEMENT: f32 = 0.6;
/// A gait travels if it ends this far from its start. Any other clip must go [`LEAST_OTHER_TRAVEL`], which a fall does not.
const LEAST_GAIT_TRAVEL: f32 = 0.1;
const LEAST_OTHER_TRAVEL: f32 = 0.7;

/// About how many points are mirrored to measure symmetry.
const MIRRORED_POINTS: usize = 300;
/// A shape is symmetric if mirroring takes its points no further than this from its surface, on average.
const SYMMETRIC: f32 = 0.012;
/// It has a front and a back if mirroring them into each other errs this many times as much, and by [`LEAST_ASYMMETRY`].
const ASYMMETRIC: f32 = 3.0;
const LEAST_ASYMMETRY: f32 = 0.002;
/// The share of an animal's height that holds only legs, and the share that holds only feet.
const LEG_HEIGHT: f32 = 0.18;
const FOOT_HEIGHT: f32 = 0.06;
/// It stands on legs if under this share of that slice's area is within the same share of its half width from the middle.
const LEG_GAP: f32 = 0.12;
/// The share of a quadruped's length at each end that is compared with the other.
const END_LENGTH: f32 = 0.2;
/// How far feet must reach out from the legs to count as fully sure.
const SURE_FOOT_OFFSET: f32 = 0.015;
/// How sure the shape must be to name an end as the front, and how sure to go against glTF's +Z. Both are out of about 1.
const LEAST_SURE: f32 = 0.1;
const SURE_AGAINST_GLTF: f32 = 0.3;

/// Returns the facing of a mesh in the default pose, which `rest` holds.
pub(crate) fn find_facing(mesh: &Mesh, rest_mesh: &RestMesh, rest: &Poser) -> Facing {
    let words: Vec<_> = rest.rig.joints.iter().map(|joint| Words::of(&joint.name)).collect();
    let by_joints = by_head(mesh, rest_mesh, rest)
        .or_else(|| by_face_and_toes(rest, &words))
        .or_else(|| by_sides(rest, &words));
    let found = by_joints.map(|way| (way, Clue::Joints));
    let found = found.or_else(|| Some((by_travel(mesh, rest)?, Clue::Travel)));
    let found = found.or_else(|| Some((by_shape(rest_mesh)?, Clue::Shape)));
    found.map_or_else(Facing::default, |(way, clue)| Facing { forward: snapped(way), clue })
}

fn snapped(way: Vec3) -> Vec3 {
    let way = way.with_y(0.0).normalize_or(Vec3::Z);
    let axes = [Vec3::Z, Vec3::X, Vec3::NEG_Z, Vec3::NEG_X];
    axes.into_iter().find(|axis| axis.dot(way) > AXIS_COSINE).unwrap_or(way)
}

/// Returns the mean direction of the horizontal `offsets` that are longer than `least`, if they agree.
fn consensus(offsets: impl Iterator<Item = Vec3>, least: f32) -> Option<Vec3> {
    let level = offsets.map(|offset| offset.with_y(0.0)).filter(|offset| offset.length() > least);
    let ways: Vec<_> = level.map(Vec3::normalize_or_zero).collect();
    Some(ways.iter().sum::<Vec3>()).filter(|sum| sum.length() > AGREEMENT * ways.len() as f32)
}

fn by_head(mesh: &Mesh, rest_mesh: &RestMesh, rest: &Poser) -> Option<Vec3> {
    let regions = regions(rest.rig);
    let on_head =
        |&point: &usize| regions[usize::from(mesh.points[point].influences.bindings[0])] == Region::Head;
    let head = rest_mesh.animal_points().filter(on_head);
    head.clone().next()?;
    let offset = (rest_mesh.centroid(head) - rest_mesh.centroid(rest_mesh.animal_points())).with_y(0.0);
    (offset.length() > LEAST_HEAD_OFFSET).then_some(offset)
}

/// Toes lie ahead of their foot, and eyes and a nose ahead of their head.
fn by_face_and_toes(rest: &Poser, words: &[Words]) -> Option<Vec3> {
    const AHEAD: &[&str] = &["toe", "ball", "eye", "nose", "snout", "muzzle"];
    let offsets = rest.rig.joints.iter().enumerate().filter_map(|(index, joint)| {
        let parent = joint.parent? as usize;
        let is_ahead = words[index].any(AHEAD) && words[parent].any(&["foot", "ankle", "head"]);
        is_ahead.then(|| rest.origin(index) - rest.origin(parent))
    });
    consensus(offsets, LEAST_JOINT_OFFSET)
}

/// An animal that faces +Z has its left at +X.
fn by_sides(rest: &Poser, words: &[Words]) -> Option<Vec3> {
    let middle = |side: i8| {
        let origins: Vec<_> = (0..words.len())
            .filter(|&joint| words[joint].side() == side)
            .map(|joint| rest.origin(joint))
            .collect();
        (!origins.is_empty()).then(|| origins.iter().sum::<Vec3>() / origins.len() as f32)
    };
    // A mirror above the whole skeleton swaps the sides.
    let mut is_mirrored = Vec::new();
    for joint in &rest.rig.joints {
        let above = joint.parent.is_some_and(|parent| is_mirrored[parent as usize]);
        is_mirrored.push(above != (Vec3::from(joint.rest.scale).element_product() < 0.0));
    }
    let is_swapped =
        words.iter().zip(is_mirrored).all(|(words, is_mirrored)| words.side() == 0 || is_mirrored);
    let left = (middle(1)? - middle(-1)?) * if is_swapped { -1.0 } else { 1.0 };
    consensus([left.cross(Vec3::Y)].into_iter(), LEAST_JOINT_OFFSET)
}

fn by_travel(mesh: &Mesh, rest: &Poser) -> Option<Vec3> {
    let mut poser = rest.clone();
    let points = mesh.points.iter().step_by(mesh.points.len().div_ceil(MIRRORED_POINTS));
    let mut place = |clip: usize, share: f32| {
        let poser = poser.seek(clip, share);
        points
            .clone()
            .map(|point| poser.matrix(point.influences).transform_point3(point.position))
            .sum::<Vec3>()
            / points.len() as f32
    };
    let travels = rest.rig.clips.iter().enumerate().filter_map(|(index, clip)| {
        let name = clip.name.to_lowercase();
        let has = |stems: &[&str]| stems.iter().any(|stem| name.contains(stem));
        let least = if has(&["walk", "run", "trot", "canter", "gallop"]) {
            LEAST_GAIT_TRAVEL
        } else {
            LEAST_OTHER_TRAVEL
        };
        let travel = (place(index, 1.0) - place(index, 0.0)).with_y(0.0);
        (travel.length() > least && !has(&["back", "strafe", "left", "right", "side"])).then_some(travel)
    });
    consensus(travels, 0.0)
}

/// An animal is the same to its left and right, and not ahead and behind. A biped's feet then point forwards, and a
/// quadruped's head is the higher and the bulkier end.
fn by_shape(rest_mesh: &RestMesh) -> Option<Vec3> {
    let centre = rest_mesh.centroid(rest_mesh.animal_points());
    let ahead = long_axis(rest_mesh, centre)?;

    // From here on, x is across the animal, y up from its feet and z along `ahead`.
    let ground = Aabb::of(rest_mesh.animal_points().map(|point| rest_mesh.positions()[point])).min.y;
    let place = |point: usize| {
        let offset = rest_mesh.positions()[point] - centre.with_y(ground);
        (Vec3::new(offset.dot(Vec3::Y.cross(ahead)), offset.y, offset.dot(ahead)), rest_mesh.areas[point])
    };
    let places: Vec<_> = rest_mesh.animal_points().map(place).collect();
    let extent = Aabb::of(places.iter().map(|&(at, _)| at));
    let sides = extent.sides();
    let slice =
        |holds: &dyn Fn(Vec3) -> bool| Slice::new(places.iter().copied().filter(|&(at, _)| holds(at)));

    let legs = slice(&|at| at.y < LEG_HEIGHT * sides.y);
    let between_legs = slice(&|at| at.y < LEG_HEIGHT * sides.y && at.x.abs() < LEG_GAP * legs.extent.max.x);
    if between_legs.area >= LEG_GAP / 2.0 * legs.area {
        return None;
    }
    let sureness = if sides.y > FOUR_LEGGED_ASPECT * sides.z {
        let feet = slice(&|at| at.y < FOOT_HEIGHT * sides.y);
        let shins = slice(&|at| (LEG_HEIGHT / 2.0..2.0 * LEG_HEIGHT).contains(&(at.y / sides.y)));
        (feet.extent.centre().z - shins.extent.centre().z) / SURE_FOOT_OFFSET
    } else {
        let front = slice(&|at| at.z > extent.max.z - END_LENGTH * sides.z);
        let back = slice(&|at| at.z < extent.min.z + END_LENGTH * sides.z);
        (front.extent.max.y - back.extent.max.y) / sides.y
            + (front.area - back.area) / (front.area + back.area)
    };
    let forward = ahead * sureness.signum();
    let least = if snapped(forward) == Vec3::NEG_Z { SURE_AGAINST_GLTF } else { LEAST_SURE };
    (sureness.abs() > least).then_some(forward)
}

/// Some of an animal's surface.
struct Slice {
    extent: Aabb,
    area: f32,
}

impl Slice {
    fn new(places: impl Iterator<Item = (Vec3, f32)> + Clone) -> Self {
        Self { extent: Aabb::of(places.clone().map(|(at, _)| at)), area: places.map(|(_, area)| area).sum() }
    }
}

/// Returns a horizontal direction in the shape's one plane of symmetry, if it has just one.
fn long_axis(rest_mesh: &RestMesh, centre: Vec3) -> Option<Vec3> {
    let triangles = (0..rest_mesh.triangles.len())
        .filter(|&triangle| rest_mesh.presence_of(triangle) != Presence::Scenery);
    let bvh = Bvh::new(triangles.map(|triangle| (triangle as u32, rest_mesh.corners(triangle))));
    let offsets = || {
        rest_mesh.animal_points().map(|point| (rest_mesh.positions()[point] - centre, rest_mesh.areas[point]))
    };
    let error = |normal: Vec3| {
        let sampled =
            offsets().step_by(rest_mesh.areas.len().div_ceil(MIRRORED_POINTS)).map(|(offset, area)| {
                let nearest = bvh.nearest(centre + offset.reflect(normal), 1.0, |_| true);
                Vec2::new(nearest.map_or(1.0, |nearest| nearest.distance), 1.0) * area
            });
        let sum: Vec2 = sampled.sum();
        sum.x / sum.y
    };

    // The plane is across one of the model's axes, or across one of the shape's principal axes.
    let moments: Vec2 =
        offsets().map(|(at, area)| Vec2::new(at.x * at.x - at.z * at.z, 2.0 * at.x * at.z) * area).sum();
    let (z, x) = (moments.to_angle() / 2.0).sin_cos();
    let normals = [Vec3::X, Vec3::Z, Vec3::new(x, 0.0, z), Vec3::new(-z, 0.0, x)];
    let (across, least) =
        normals.map(|normal| (normal, error(normal))).into_iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let ahead = across.cross(Vec3::Y);
    (least < SYMMETRIC && error(ahead) > (ASYMMETRIC * least).max(LEAST_ASYMMETRY)).then_some(ahead)
}
