//! The skeleton, and everything else that a pose is computed from.

use glam::{Affine3A, Quat, Vec3};

use super::Clip;

/// A joint's place relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Transform {
    /// In the model's units.
    pub translation: [f32; 3],
    /// A unit quaternion, as x, y, z, w.
    pub rotation: [f32; 4],
    /// Along the joint's own axes.
    pub scale: [f32; 3],
}

impl Transform {
    /// The transform that moves nothing.
    pub const IDENTITY: Self =
        Self { translation: [0.0; 3], rotation: [0.0, 0.0, 0.0, 1.0], scale: [1.0; 3] };

    /// A translation alone.
    pub const fn at(translation: [f32; 3]) -> Self {
        Self { translation, ..Self::IDENTITY }
    }

    pub(crate) fn to_affine(self) -> Affine3A {
        Affine3A::from_scale_rotation_translation(
            Vec3::from(self.scale),
            Quat::from_array(self.rotation),
            Vec3::from(self.translation),
        )
    }
}

/// A node of the hierarchy: a skin's joint, a node that carries a mesh, or an ancestor of either.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Joint {
    pub name: String,
    /// Always less than the joint's own index, so one pass in order poses the skeleton.
    pub parent: Option<u32>,
    /// Its transform in the default pose.
    pub rest: Transform,
}

/// One matrix of the palette: `model_from_joint * joint_from_mesh`.
///
/// Vertices name bindings, not joints. That way several skins, each with its own joint list and
/// bind pose, and rigid parts, whose `joint_from_mesh` is the identity, share one palette.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    pub joint: u32,
    pub joint_from_mesh: Affine3A,
}

/// One morph weight. Several parts may have a target that follows it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Morph {
    pub name: String,
    /// Its weight in the default pose.
    pub rest: f32,
}

/// Everything that a pose is computed from.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Rig {
    pub joints: Vec<Joint>,
    /// At least one, and at most 65,536.
    pub bindings: Vec<Binding>,
    pub morphs: Vec<Morph>,
    pub clips: Vec<Clip>,
}
