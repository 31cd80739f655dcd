//! What baking measured and guessed from the shape of the mesh.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// One for each point of the mesh.
    pub sites: Vec<Site>,
    /// For each double-sided material, the share of its back that the sky sees; otherwise zero.
    pub exposed_backs: Vec<f32>,
    /// It stands on two legs, so its coat is combed downwards.
    pub upright: bool,
}

/// What is known of one point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Site {
    /// As in a [`SurfaceVertex`](crate::baked::SurfaceVertex).
    pub radius: f32,
    pub openness: f32,
    /// The share of the coat's length that suits it.
    pub length: f32,
    /// In the bind pose. It shortens from one to nothing at a whorl.
    pub comb: Vec3,
    pub marks: u32,
}

impl Site {
    /// On a small, separate piece: an eyeball or a tooth.
    pub const SMALL_ISLAND: u32 = 1;
    /// Carried by a joint with the name of something bare.
    pub const BARE_JOINT: u32 = 2;
    /// Every triangle round it is inside the body.
    pub const BURIED: u32 = 4;
    /// On an open border, which may rest against something that it is not welded to.
    pub const BORDER: u32 = 8;
    /// On a small, dark patch of the face: a painted eye or nose.
    pub const DARK_FEATURE: u32 = 16;

    pub fn has(&self, marks: u32) -> bool {
        self.marks & marks != 0
    }
}
