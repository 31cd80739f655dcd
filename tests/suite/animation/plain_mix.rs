//! Layers as a textbook gives them, in double precision, with none of the library's code.

use glam::{DQuat, DVec3, DVec4, Quat, Vec3};
use pelage::{BakedModel, Transform};

#[derive(Clone, Copy)]
struct Joint {
    translation: DVec3,
    rotation: DQuat,
    scale: DVec3,
}

#[derive(Clone)]
pub struct PlainPose(Vec<Joint>);

/// Shoemake's formula, along the shorter arc.
fn slerp(from: DQuat, to: DQuat, share: f64) -> DQuat {
    let from = DVec4::from(from);
    let to = DVec4::from(to) * from.dot(to.into()).signum();
    let angle = from.dot(to).min(1.0).acos().max(1e-9);
    DQuat::from_vec4(from * ((1.0 - share) * angle).sin() + to * (share * angle).sin()).normalize()
}

impl PlainPose {
    pub fn sample(baked: &BakedModel, clip: Option<usize>, seconds: f32) -> Self {
        let widen = |local: Transform| Joint {
            translation: Vec3::from(local.translation).as_dvec3(),
            rotation: Quat::from_array(local.rotation).as_dquat().normalize(),
            scale: Vec3::from(local.scale).as_dvec3(),
        };
        Self(baked.sample_pose(clip, seconds).unwrap().into_iter().map(widen).collect())
    }

    /// Moves each joint towards `other`, by the share that its index is given.
    pub fn towards(mut self, other: &Self, share_of: impl Fn(usize) -> f64) -> Self {
        for (index, (own, other)) in self.0.iter_mut().zip(&other.0).enumerate() {
            let share = share_of(index);
            own.translation += share * (other.translation - own.translation);
            own.rotation = slerp(own.rotation, other.rotation, share);
            own.scale += share * (other.scale - own.scale);
        }
        self
    }

    /// Adds to each joint that share of the way from `reference` to `other`.
    pub fn plus(mut self, other: &Self, reference: &Self, share_of: impl Fn(usize) -> f64) -> Self {
        for (index, (own, (other, reference))) in
            self.0.iter_mut().zip(other.0.iter().zip(&reference.0)).enumerate()
        {
            let share = share_of(index);
            own.translation += share * (other.translation - reference.translation);
            own.rotation *= slerp(DQuat::IDENTITY, reference.rotation.inverse() * other.rotation, share);
            own.scale *= 1.0 + share * (other.scale / reference.scale - 1.0);
        }
        self
    }

    pub fn transforms(&self) -> Vec<Transform> {
        let narrow = |joint: &Joint| Transform {
            translation: joint.translation.as_vec3().into(),
            rotation: joint.rotation.as_quat().into(),
            scale: joint.scale.as_vec3().into(),
        };
        self.0.iter().map(narrow).collect()
    }
}

/// A joint's weight in a mask: that of the first of `branches` that is met on the way up from it.
pub fn mask_weight(baked: &BakedModel, branches: &[(usize, f32)], joint: usize) -> f64 {
    let parents: Vec<_> = baked.joint_parents().collect();
    let own = |joint| branches.iter().rfind(|branch| branch.0 == joint);
    std::iter::successors(Some(joint), |&joint| parents[joint])
        .find_map(own)
        .map_or(0.0, |branch| branch.1.into())
}
