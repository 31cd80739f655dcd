//! What baking measured and guessed from the shape of the mesh.

use glam::Vec3;

/// What the shape of an animal suggests about its coat, whatever the fur settings are.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// What is known of each point of the mesh.
    pub points: Vec<PointSurvey>,
    /// For each double-sided material, the share of its back that the sky sees; otherwise zero.
    pub exposed_backs: Vec<f32>,
    /// Whether the animal stands on two legs, so that its coat is combed downwards.
    pub upright: bool,
}

/// What is known of one point.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PointSurvey {
    /// Half the body's thickness here, in unit space.
    pub radius: f32,
    /// The share of the sky that is in view in the default pose.
    pub openness: f32,
    /// The share of the coat's length that suits this part of the animal.
    pub length: f32,
    /// The mean of the occlusion map round the point, with its strength applied.
    pub occlusion: f32,
    /// The guessed direction of combing, in the bind pose. It shortens from one to nothing at a whorl.
    pub comb: Vec3,
    /// Any of the bits that are this type's constants.
    pub flags: u32,
}

impl PointSurvey {
    /// The point is on a small, separate piece, such as an eyeball or a tooth.
    pub const SMALL_ISLAND: u32 = 1;
    /// The point is carried by a joint with the name of something bare.
    pub const BARE_JOINT: u32 = 2;
    /// Every triangle round the point is inside the body.
    pub const BURIED: u32 = 4;
    /// The point is on an open border, which may rest against something that it is not welded to.
    pub const BORDER: u32 = 8;
    /// The point is on a small, dark patch of the face: a painted eye or nose.
    pub const DARK_FEATURE: u32 = 16;
    /// The point is on a small patch of the colour of bare skin, such as an udder or a pink nose.
    pub const BARE_SKIN: u32 = 32;
    /// The point is on something thin that rises from the head, and has another colour than it.
    pub const HORN: u32 = 64;
    /// The bits that suggest that a point is bald.
    pub const BALD: u32 =
        Self::SMALL_ISLAND | Self::BARE_JOINT | Self::DARK_FEATURE | Self::BARE_SKIN | Self::HORN;

    /// Whether any of these bits is set.
    pub fn has(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }
}
