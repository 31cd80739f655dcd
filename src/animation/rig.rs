//! The rig: a skeleton, and everything else that a pose is computed from.

use glam::{Affine3A, Quat, Vec3};

use super::Clip;
use crate::error::{Error, Result};

/// A joint has skin of its own if it carries more than the surface over this, so stray weights do not count.
const OWN_SKIN_DIVISOR: f32 = 100.0;

/// A joint's place relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Transform {
    /// The offset from the parent, in the parent's space.
    pub translation: [f32; 3],
    /// The rotation, as a unit quaternion: x, y, z, w.
    pub rotation: [f32; 4],
    /// The scale along the joint's own axes.
    pub scale: [f32; 3],
}

impl Transform {
    /// The transform that moves nothing.
    pub const IDENTITY: Self =
        Self { translation: [0.0; 3], rotation: [0.0, 0.0, 0.0, 1.0], scale: [1.0; 3] };

    /// Returns a transform that only translates.
    pub const fn at(translation: [f32; 3]) -> Self {
        Self { translation, ..Self::IDENTITY }
    }

    /// Returns `parent_from_joint`, which scales, then rotates, then translates.
    pub(crate) fn to_affine(self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(
            Vec3::from(self.scale),
            Quat::from_array(self.rotation),
            Vec3::from(self.translation),
        )
    }
}

/// A node of the skeleton. Vertices may follow it, or it may only carry other joints.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Joint {
    pub name: String,
    /// The parent's index. It is always less than the joint's own, so one pass in order poses the skeleton.
    pub parent: Option<u32>,
    /// The joint's transform in the default pose.
    pub rest: Transform,
}

/// The recipe for one matrix of the palette, which is `model_from_joint * joint_from_mesh`.
///
/// Vertices name bindings, not joints. That way several skins, each with its own joint list and
/// bind pose, and rigid parts, whose `joint_from_mesh` is the identity, share one palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    pub joint: u32,
    /// The inverse bind matrix.
    pub joint_from_mesh: Affine3A,
    /// The morph that is its *switch*, if clips show and hide what it carries.
    pub switch: Option<u32>,
}

/// One morph weight, which any number of morph targets may follow. As a switch, it shows what it controls while
/// it is at least [`Morph::SHOWN_FROM`].
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Morph {
    pub name: String,
    /// The weight in the default pose.
    pub rest: f32,
    /// The weight that the vertices include already. Baking adds the default one to them, so that paths with no
    /// morphs still show the default shape.
    pub in_bind_pose: f32,
    /// The switch that must be on too, for this one to show anything. Its index is less than this morph's.
    pub outer_switch: Option<u32>,
}

impl Morph {
    /// Halfway, so that a cross-fade shows what the stronger clip does.
    pub const SHOWN_FROM: f32 = 0.5;
}

/// Everything that a pose is computed from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rig {
    pub joints: Vec<Joint>,
    /// One binding for each matrix of the palette. A rig that is drawn has from 1 to 65,536.
    pub bindings: Vec<Binding>,
    pub morphs: Vec<Morph>,
    pub clips: Vec<Clip>,
}

impl Rig {
    /// Returns the length of a clip, or an error if there is no such clip.
    pub fn clip_seconds(&self, clip: usize) -> Result<f32> {
        check_index("clip", clip, self.clips.len())?;
        Ok(self.clips[clip].seconds)
    }

    /// Fails if there is no such joint.
    pub fn check_joint(&self, joint: usize) -> Result<()> {
        check_index("joint", joint, self.joints.len())
    }

    /// Fails if there is no such morph.
    pub fn check_morph(&self, morph: usize) -> Result<()> {
        check_index("morph", morph, self.morphs.len())
    }

    /// Fails unless each of `joints` exists, and hangs from the one before it, directly or not.
    pub fn check_chain(&self, joints: impl Iterator<Item = usize>) -> Result<()> {
        let mut before: Option<usize> = None;
        for joint in joints {
            self.check_joint(joint)?;
            let mut above = self.lineage(self.joints[joint].parent);
            if let Some(before) = before.filter(|&before| !above.any(|above| above as usize == before)) {
                let [name, other] = [joint, before].map(|joint| &self.joints[joint].name);
                return Err(Error::Argument(format!(
                    "joint {joint}, {name:?}, does not hang from joint {before}, {other:?}: list a chain from the body outwards"
                )));
            }
            before = Some(joint);
        }
        Ok(())
    }

    /// Returns a joint, its parent, and so on up to the top.
    #[inline]
    pub fn lineage(&self, joint: Option<u32>) -> impl Iterator<Item = u32> {
        std::iter::successors(joint, |&joint| self.joints[joint as usize].parent)
    }

    /// Returns the *trunk*: the joints that could be the root, since they carry most of the body, from the top down.
    /// `own_areas` says how much of the surface each joint moves by itself.
    pub fn trunk(&self, own_areas: &[f32]) -> Vec<u32> {
        let total: f32 = own_areas.iter().sum();
        let mut carried_areas = own_areas.to_vec();
        for (index, joint) in self.joints.iter().enumerate().rev() {
            if let Some(parent) = joint.parent {
                carried_areas[parent as usize] += carried_areas[index];
            }
        }
        // The first to have skin of its own is the last candidate: below it, joints only bend.
        let mut chain: Vec<_> = (0..self.joints.len() as u32)
            .filter(|&joint| carried_areas[joint as usize] > total / 2.0)
            .collect();
        if let Some(hips) =
            chain.iter().position(|&joint| own_areas[joint as usize] > total / OWN_SKIN_DIVISOR)
        {
            chain.truncate(hips + 1);
        }
        chain
    }

    /// Returns, for each morph, whether it is a switch.
    pub fn switches(&self) -> Vec<bool> {
        let mut is_switch = vec![false; self.morphs.len()];
        let inner = self.bindings.iter().map(|binding| binding.switch);
        for switch in inner.chain(self.morphs.iter().map(|morph| morph.outer_switch)).flatten() {
            is_switch[switch as usize] = true;
        }
        is_switch
    }
}

fn check_index(kind: &str, index: usize, count: usize) -> Result<()> {
    if index >= count {
        return Err(Error::Argument(format!("there is no {kind} {index}: the model has {count}")));
    }
    Ok(())
}
