//! Masks, which confine a layer to some of a rig's joints.

use super::Rig;

/// How much of a layer each joint takes, from 0 to 1.
#[derive(Debug)]
pub(crate) struct Mask(pub Vec<f32>);

impl Mask {
    /// Gives each joint the weight of the nearest of `branches` at or above it, or zero if there is none. A branch is the
    /// index of one of the rig's joints, and a weight.
    pub fn new(rig: &Rig, branches: &[(usize, f32)]) -> Self {
        let mut own = vec![None; rig.joints.len()];
        for &(joint, weight) in branches {
            own[joint] = Some(weight);
        }
        let mut weights: Vec<f32> = Vec::with_capacity(own.len());
        for (joint, own) in rig.joints.iter().zip(own) {
            weights.push(own.unwrap_or_else(|| joint.parent.map_or(0.0, |parent| weights[parent as usize])));
        }
        Self(weights)
    }
}
