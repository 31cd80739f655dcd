//! Turns a rig's clips into joint transforms, and those into the palette of skinning matrices.

use glam::{Affine3A, Quat, Vec3};

use super::sample::sample;
use super::{Clip, Morph, Rig, Target, Transform};

/// One pose of a rig. Reuse it: once it has held the largest rig, nothing here allocates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pose {
    /// Each joint's transform, relative to its parent.
    pub locals: Vec<Transform>,
    /// Each morph's weight.
    pub weights: Vec<f32>,
    /// Each joint's matrix, as of the last [`Self::solve`].
    pub model_from_joint: Vec<Affine3A>,
    /// How much of each morph must be added to the bind pose, as of the last [`Self::solve`].
    pub added_weights: Vec<f32>,
    /// Whether each morph, taken as a switch, is on along with all that are outside it.
    switched_on: Vec<bool>,
}

impl Pose {
    /// Sets `locals` and `weights` to the rig's default pose.
    pub fn rest(&mut self, rig: &Rig) -> &mut Self {
        self.locals.clear();
        self.locals.extend(rig.joints.iter().map(|joint| joint.rest));
        self.weights.clear();
        self.weights.extend(rig.morphs.iter().map(|morph| morph.rest));
        self
    }

    /// Sets `locals` and `weights` to the pose that `clip`, one of the rig's, has at `seconds`.
    pub fn sample(&mut self, rig: &Rig, clip: &Clip, seconds: f32) -> &mut Self {
        self.rest(rig);
        for channel in &clip.channels {
            let value = sample(channel, seconds);
            match channel.target {
                Target::Translation(joint) => {
                    self.locals[joint as usize].translation = value.truncate().into()
                }
                Target::Rotation(joint) => self.locals[joint as usize].rotation = value.into(),
                Target::Scale(joint) => self.locals[joint as usize].scale = value.truncate().into(),
                Target::Morph(morph) => self.weights[morph as usize] = value.x,
            }
        }
        self
    }

    /// Moves `locals` and `weights` towards `other`, a pose of the same rig, by `share`, from 0 to 1.
    pub fn blend(&mut self, other: &Self, share: f32) -> &mut Self {
        for (own, other) in self.locals.iter_mut().zip(&other.locals) {
            own.translation = Vec3::from(own.translation).lerp(other.translation.into(), share).into();
            own.rotation =
                Quat::from_array(own.rotation).slerp(Quat::from_array(other.rotation), share).into();
            own.scale = Vec3::from(own.scale).lerp(other.scale.into(), share).into();
        }
        for (own, other) in self.weights.iter_mut().zip(&other.weights) {
            *own += (other - *own) * share;
        }
        self
    }

    /// Turns every switch on.
    pub fn show_all(&mut self, rig: &Rig) -> &mut Self {
        for (weight, _) in self.weights.iter_mut().zip(rig.switches()).filter(|&(_, is_switch)| is_switch) {
            *weight = 1.0;
        }
        self
    }

    /// Brings all else up to date with `locals` and `weights`.
    pub fn solve(&mut self, rig: &Rig) -> &mut Self {
        self.added_weights.clear();
        self.switched_on.clear();
        for (morph, &weight) in rig.morphs.iter().zip(&self.weights) {
            let outer_is_on = morph.outer_switch.is_none_or(|outer| self.switched_on[outer as usize]);
            self.switched_on.push(outer_is_on && weight >= Morph::SHOWN_FROM);
            self.added_weights.push(weight - morph.in_bind_pose);
        }

        self.model_from_joint.clear();
        for (joint, local) in rig.joints.iter().zip(&self.locals) {
            let parent_from_joint = local.to_affine();
            self.model_from_joint.push(match joint.parent {
                Some(parent) => self.model_from_joint[parent as usize] * parent_from_joint,
                None => parent_from_joint,
            });
        }
        self
    }

    /// Returns `model_from_mesh` for each of the rig's bindings, as of the last [`Self::solve`]. That of a hidden
    /// one is zero, which takes all its triangles to one point.
    pub fn palette(&self, rig: &Rig) -> impl ExactSizeIterator<Item = Affine3A> {
        rig.bindings.iter().map(|binding| match binding.switch {
            Some(switch) if !self.switched_on[switch as usize] => Affine3A::ZERO,
            _ => self.model_from_joint[binding.joint as usize] * binding.joint_from_mesh,
        })
    }
}
