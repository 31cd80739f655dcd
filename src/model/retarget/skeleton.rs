//! A rig's joints in model space, in the pose from which retargeting measures motion.

use glam::{Affine3A, Quat, Vec3};

use super::body::Body;
use crate::animation::{Pose, Rig, Target, Transform, sample};

/// A scale that clips change by more than this factor, on a joint above the hips, is taken for a change of units.
/// An animal seldom grows so much, and the least change that exporters make is tenfold.
const UNITS_FACTOR: f32 = 8.0;
/// How many clips are sampled to learn how an animal usually stands. More are steadier, and slower.
const USUAL_CLIPS: usize = 16;

/// Every joint of one pose, in model space.
#[derive(Clone, Default)]
pub(super) struct ModelPose {
    pub model_from_joint: Vec<Affine3A>,
    /// The product of the rotations from the root down, which no scale disturbs.
    pub rotations: Vec<Quat>,
}

impl ModelPose {
    pub fn new(rig: &Rig, locals: &[Transform]) -> Self {
        let mut pose = Self::default();
        for (joint, local) in rig.joints.iter().zip(locals) {
            pose.push(joint.parent, *local);
        }
        pose
    }

    /// Adds the next joint.
    pub fn push(&mut self, parent: Option<u32>, local: Transform) {
        self.rotations.push((self.rotation_of(parent) * Quat::from_array(local.rotation)).normalize());
        self.model_from_joint.push(self.matrix_of(parent) * local.to_affine());
    }

    pub fn position(&self, joint: usize) -> Vec3 {
        self.model_from_joint[joint].translation.into()
    }

    /// Returns a parent's rotation, which for a root's is the identity.
    pub fn rotation_of(&self, parent: Option<u32>) -> Quat {
        parent.map_or(Quat::IDENTITY, |parent| self.rotations[parent as usize])
    }

    /// Returns a parent's matrix, likewise.
    pub fn matrix_of(&self, parent: Option<u32>) -> Affine3A {
        parent.map_or(Affine3A::IDENTITY, |parent| self.model_from_joint[parent as usize])
    }
}

/// One side of a retargeting.
pub(super) struct Skeleton<'a> {
    pub rig: &'a Rig,
    /// The *reference pose*, relative to each joint's parent. It is the default pose, less any obvious faults.
    pub locals: Vec<Transform>,
    /// The same in model space.
    pub reference: ModelPose,
    /// Some poses from the clips, which show how the animal usually stands. The model's side has none.
    pub usual: Vec<ModelPose>,
    pub body: Body,
}

impl<'a> Skeleton<'a> {
    /// How many of `usual` come from one clip, at even steps from its start.
    pub const USUAL_POSES_PER_CLIP: usize = 3;

    /// Reads the skeleton that is to play the clips.
    pub fn of_model(rig: &'a Rig) -> Self {
        let mut locals: Vec<_> = rig.joints.iter().map(|joint| joint.rest).collect();
        let hips = Body::new(rig, &ModelPose::new(rig, &locals)).hips;
        mend(rig, hips, &mut locals);
        let reference = ModelPose::new(rig, &locals);
        Self { rig, body: Body::new(rig, &reference), locals, reference, usual: Vec::new() }
    }

    /// Reads the skeleton whose clips are taken.
    pub fn of_clips(rig: &'a Rig) -> Self {
        let mut pose = Pose::default();
        let mut usual = Vec::new();
        for clip in rig.clips.iter().step_by(rig.clips.len().div_ceil(USUAL_CLIPS).max(1)) {
            for step in 0..Self::USUAL_POSES_PER_CLIP {
                let share = step as f32 / Self::USUAL_POSES_PER_CLIP as f32;
                usual.push(ModelPose::new(rig, &pose.sample(rig, clip, share * clip.seconds).locals));
            }
        }
        Self { usual, ..Self::of_model(rig) }
    }

    pub fn parent(&self, joint: usize) -> Option<usize> {
        self.rig.joints[joint].parent.map(|parent| parent as usize)
    }

    /// Returns the way from one joint to another in the reference pose.
    pub fn span(&self, from: usize, to: usize) -> Vec3 {
        self.reference.position(to) - self.reference.position(from)
    }

    /// Returns the length of the bones between these joints.
    pub fn length(&self, chain: &[usize]) -> f32 {
        chain.array_windows().map(|&[from, to]| self.span(from, to).length()).sum()
    }
}

/// Yields a joint, and then its ancestors.
pub(super) fn lineage(rig: &Rig, joint: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(joint), |&joint| rig.joints[joint].parent.map(|parent| parent as usize))
}

/// Takes from the first clip what a default pose plainly lacks: the length of a bone that has none, and the units.
fn mend(rig: &Rig, hips: Option<usize>, locals: &mut [Transform]) {
    let above_hips: Vec<_> = hips.into_iter().flat_map(|hips| lineage(rig, hips).skip(1)).collect();
    let has_no_bones = locals.iter().all(|local| local.translation == [0.0; 3]);
    for channel in rig.clips.iter().take(1).flat_map(|clip| &clip.channels) {
        let first = sample(channel, 0.0).truncate();
        match channel.target {
            Target::Translation(joint) if has_no_bones => locals[joint as usize].translation = first.into(),
            Target::Scale(joint) if above_hips.contains(&(joint as usize)) => {
                let factor = first.length() / Vec3::from(locals[joint as usize].scale).length();
                if factor.is_normal() && factor.max(factor.recip()) > UNITS_FACTOR {
                    locals[joint as usize].scale = first.into();
                }
            }
            _ => {}
        }
    }
}
