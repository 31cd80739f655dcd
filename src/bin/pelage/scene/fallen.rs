//! Poses such as a host's ragdolls would come to rest in.

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::{Affine3A, Quat, Vec3};
use pelage::{BakedModel, Transform};

use super::clips;
use super::random::Random;

/// How far a limb's joint may slacken about each axis, in radians.
const SLACK: f32 = 0.16;

pub struct Ragdolls<'a> {
    model: &'a BakedModel,
    /// Clips and their lengths. The animal is upright in each, so that one roll lays it down.
    clips: Vec<(usize, f32)>,
    /// Whether each joint carries so little of the skeleton that bending it leaves the body in place.
    is_limb: Vec<bool>,
    default_middle: Vec3,
}

impl<'a> Ragdolls<'a> {
    /// Poses come from `clip`, or else from the model's idle and its gaits.
    pub fn new(model: &'a BakedModel, clip: Option<usize>) -> Result<Self> {
        let upright = || clips::gaits(model).into_iter().chain(clips::idle(model)).collect();
        let chosen: Vec<_> = clip.map_or_else(upright, |clip| vec![clip]);
        let clips = model.clips().enumerate().filter(|(index, _)| chosen.contains(index));

        let parents: Vec<_> = model.joint_parents().collect();
        let mut carried = vec![1; parents.len()];
        for (joint, parent) in parents.iter().enumerate().rev() {
            if let Some(parent) = *parent {
                carried[parent] += carried[joint];
            }
        }
        let is_limb =
            parents.iter().zip(carried).map(|(parent, count)| parent.is_some() && 3 * count <= parents.len());
        Ok(Self {
            model,
            clips: clips.map(|(index, clip)| (index, clip.seconds)).collect(),
            is_limb: is_limb.collect(),
            default_middle: middle(model, &model.sample_pose(None, 0.0)?),
        })
    }

    /// A pose, and the transform that lays it on a ground at y = 0, over the origin.
    pub fn drop_one(&self, random: &mut Random) -> Result<(Vec<Transform>, Affine3A)> {
        let clip = random.pick(&self.clips);
        let seconds = random.within(0.0..clip.map_or(0.0, |clip| clip.1));
        let mut pose = self.model.sample_pose(clip.map(|clip| clip.0), seconds)?;
        let centre =
            Vec3::from(self.model.bounds().centre()) + middle(self.model, &pose) - self.default_middle;
        for (joint, _) in pose.iter_mut().zip(&self.is_limb).filter(|(_, is_limb)| **is_limb) {
            let slack =
                Quat::from_scaled_axis(Vec3::from_array([(); 3].map(|()| random.within(-SLACK..SLACK))));
            joint.rotation = (Quat::from_array(joint.rotation) * slack).normalize().into();
        }

        // It comes to rest on its broadest face: a quadruped on its side, a biped on its back or front.
        let bounds = self.model.bounds();
        let sides = Vec3::from(bounds.max) - Vec3::from(bounds.min);
        let (axis, thickness) = if sides.x <= sides.z { (Vec3::Z, sides.x) } else { (Vec3::X, sides.z) };
        let roll = Quat::from_axis_angle(axis, random.sign() * (FRAC_PI_2 + random.within(-0.2..0.05)));
        let lying = Affine3A::from_rotation_translation(roll, Vec3::Y * 0.45 * thickness);
        Ok((pose, lying * Affine3A::from_translation(-centre)))
    }
}

/// The mean of the joints, which follows the body wherever a clip takes it.
fn middle(model: &BakedModel, pose: &[Transform]) -> Vec3 {
    clips::joint_positions(model, pose).into_iter().map(Vec3::from).sum::<Vec3>() / pose.len().max(1) as f32
}
