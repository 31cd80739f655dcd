//! Turns a rig's clips into joint transforms, and those into the palette of skinning matrices.

use glam::{Affine3A, Quat, Vec3};

use super::sample::sample_near;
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
        self.rest(rig).drive(clip, seconds, None)
    }

    /// Sets whatever `clip` drives to its value at `seconds`, but for joints that have no weight in `mask`.
    pub fn drive(&mut self, clip: &Clip, seconds: f32, mask: Option<&[f32]>) -> &mut Self {
        let mut next_key = 0;
        for channel in &clip.channels {
            if let Target::Translation(joint) | Target::Rotation(joint) | Target::Scale(joint) =
                channel.target
                && mask.is_some_and(|mask| mask[joint as usize] == 0.0)
            {
                continue;
            }
            let value = sample_near(channel, seconds, &mut next_key);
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

    /// Sets `locals` and `weights` to those of `other`.
    pub fn copy_from(&mut self, other: &Self) -> &mut Self {
        self.locals.clone_from(&other.locals);
        self.weights.clone_from(&other.weights);
        self
    }

    /// Moves `locals` and `weights` towards `other`, a pose of the same rig, by `share`, from 0 to 1.
    pub fn blend(&mut self, other: &Self, share: f32) -> &mut Self {
        self.blend_masked(other, None, share)
    }

    /// As [`Self::blend`], with each joint's share multiplied by its weight in `mask`.
    pub fn blend_masked(&mut self, other: &Self, mask: Option<&[f32]>, share: f32) -> &mut Self {
        self.blend_towards(&other.locals, &other.weights, mask, share)
    }

    /// As [`Self::blend_masked`], towards a pose that is given in its parts.
    #[inline]
    pub fn blend_towards(
        &mut self,
        locals: &[Transform],
        weights: &[f32],
        mask: Option<&[f32]>,
        share: f32,
    ) -> &mut Self {
        for (joint, (own, other)) in self.locals.iter_mut().zip(locals).enumerate() {
            let share = mask.map_or(share, |mask| share * mask[joint]);
            if share == 0.0 {
                continue;
            }
            own.translation = Vec3::from(own.translation).lerp(other.translation.into(), share).into();
            own.rotation =
                Quat::from_array(own.rotation).slerp(Quat::from_array(other.rotation), share).into();
            own.scale = Vec3::from(own.scale).lerp(other.scale.into(), share).into();
        }
        for (own, other) in self.weights.iter_mut().zip(weights) {
            *own += (other - *own) * share;
        }
        self
    }

    /// Adds `share` of the difference that takes `reference` to `other`, with each joint's share multiplied by its weight in
    /// `mask`. A joint turns about its own axes, so all of it added to `reference` gives `other`.
    pub fn add_difference(
        &mut self,
        other: &Self,
        reference: &Self,
        mask: Option<&[f32]>,
        share: f32,
    ) -> &mut Self {
        let pairs = other.locals.iter().zip(&reference.locals);
        for (joint, (own, (other, reference))) in self.locals.iter_mut().zip(pairs).enumerate() {
            let share = mask.map_or(share, |mask| share * mask[joint]);
            if share == 0.0 || other == reference {
                continue;
            }
            let offset = Vec3::from(other.translation) - Vec3::from(reference.translation);
            let turn = Quat::from_array(reference.rotation).inverse() * Quat::from_array(other.rotation);
            // No factor leads away from a scale of zero.
            let growth = Vec3::from(other.scale) / Vec3::from(reference.scale);
            let growth = Vec3::select(growth.is_finite_mask(), growth, Vec3::ONE);
            own.translation = (Vec3::from(own.translation) + share * offset).into();
            own.rotation =
                (Quat::from_array(own.rotation) * Quat::IDENTITY.slerp(turn, share)).normalize().into();
            own.scale = (Vec3::from(own.scale) * Vec3::ONE.lerp(growth, share)).into();
        }
        for (own, (other, reference)) in
            self.weights.iter_mut().zip(other.weights.iter().zip(&reference.weights))
        {
            *own += (other - reference) * share;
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
