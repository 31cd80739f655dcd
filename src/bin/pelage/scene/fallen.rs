//! Makes the poses of the `fallen` scene, which stand in for those in which a host's ragdolls come to rest.

use std::f32::consts::FRAC_PI_2;
use std::ops::Range;

use anyhow::Result;
use glam::{Affine3A, Quat, Vec3};
use pelage::{BakedModel, Transform};

use super::clips;
use super::random::Random;

/// A limb's joint is turned at random by up to this many radians about each axis. More gives more variety,
/// and more limbs that pass through the body or the ground.
const MAX_SLACK: f32 = 0.16;

/// A joint belongs to a limb if its subtree has at most one in this many of the rig's joints. Turning such
/// a joint leaves the body where it is.
const LIMB_FRACTION: usize = 3;

/// An animal rolls by a quarter turn plus an angle in this range, in radians, so that no two lie alike.
const EXTRA_ROLL: Range<f32> = -0.2..0.05;

/// The centre of a fallen animal is this share of its thickness above the ground. It is under a half
/// because bounds are wider than most of a body, which would otherwise float.
const RESTING_HEIGHT: f32 = 0.45;

/// Makes random fallen poses of one model.
pub struct Ragdolls<'a> {
    model: &'a BakedModel,
    /// Poses are taken from these clips. The animal is upright in each, so that one roll lays it down.
    clips: Vec<UprightClip>,
    /// For each joint, whether it belongs to a limb.
    is_limb: Vec<bool>,
    /// The mean position of the joints in the default pose, in model space.
    default_centroid: Vec3,
}

struct UprightClip {
    index: usize,
    seconds: f32,
}

/// One fallen animal.
pub struct Ragdoll {
    pub pose: Vec<Transform>,
    /// Lays the posed animal on a ground at y = 0, over the origin.
    pub place_from_model: Affine3A,
}

impl<'a> Ragdolls<'a> {
    /// Takes poses from `clip`, or else from the model's idle clip and its gaits.
    pub fn new(model: &'a BakedModel, clip: Option<usize>) -> Result<Self> {
        let chosen = match clip {
            Some(clip) => vec![clip],
            None => clips::gaits(model).into_iter().chain(clips::idle(model)).collect(),
        };
        let clips = model.clips().enumerate().filter(|(index, _)| chosen.contains(index));
        Ok(Self {
            model,
            clips: clips.map(|(index, clip)| UprightClip { index, seconds: clip.seconds }).collect(),
            is_limb: find_limbs(model),
            default_centroid: joint_centroid(model, &model.sample_pose(None, 0.0)?),
        })
    }

    /// Makes one animal's pose.
    pub fn generate(&self, random: &mut Random) -> Result<Ragdoll> {
        let bounds = self.model.bounds();

        // Start from a random instant of a clip, which may have moved the body from its default place.
        let clip = random.pick(&self.clips);
        let seconds = random.within(0.0..clip.map_or(0.0, |clip| clip.seconds));
        let mut pose = self.model.sample_pose(clip.map(|clip| clip.index), seconds)?;
        let centre = Vec3::from(bounds.centre()) + joint_centroid(self.model, &pose) - self.default_centroid;

        // Slacken the limbs.
        for (joint, _) in pose.iter_mut().zip(&self.is_limb).filter(|(_, is_limb)| **is_limb) {
            let angles = std::array::from_fn(|_| random.within(-MAX_SLACK..MAX_SLACK));
            let slack = Quat::from_scaled_axis(Vec3::from_array(angles));
            joint.rotation = (Quat::from_array(joint.rotation) * slack).normalize().into();
        }

        // Roll it onto its broadest face: a quadruped onto its side, a biped onto its back or front.
        let sides = Vec3::from(bounds.max) - Vec3::from(bounds.min);
        let axis = if sides.x <= sides.z { Vec3::Z } else { Vec3::X };
        let thickness = sides.x.min(sides.z);
        let roll = Quat::from_axis_angle(axis, random.sign() * (FRAC_PI_2 + random.within(EXTRA_ROLL)));
        let place_from_centre =
            Affine3A::from_rotation_translation(roll, Vec3::Y * RESTING_HEIGHT * thickness);
        Ok(Ragdoll { pose, place_from_model: place_from_centre * Affine3A::from_translation(-centre) })
    }
}

/// Returns, for each joint, whether it belongs to a limb. A root never does.
fn find_limbs(model: &BakedModel) -> Vec<bool> {
    let parents: Vec<_> = model.joint_parents().collect();
    let mut subtree_sizes = vec![1; parents.len()];
    // Parents come before their children, so going backwards finishes each subtree before it is added.
    for (joint, parent) in parents.iter().enumerate().rev() {
        if let Some(parent) = *parent {
            subtree_sizes[parent] += subtree_sizes[joint];
        }
    }
    let joints = parents.iter().zip(subtree_sizes);
    joints.map(|(parent, size)| parent.is_some() && LIMB_FRACTION * size <= parents.len()).collect()
}

/// Returns the mean position of the joints in model space, which follows the body wherever a clip takes it.
fn joint_centroid(model: &BakedModel, pose: &[Transform]) -> Vec3 {
    clips::joint_positions(model, pose).into_iter().map(Vec3::from).sum::<Vec3>() / pose.len().max(1) as f32
}
