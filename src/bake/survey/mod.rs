//! What the shape of an animal suggests about its coat. Nothing here depends on the fur settings,
//! so it is done once, and grooming only weighs it against them.

mod anatomy;
mod bald;
mod comb;
mod length;
mod rays;

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use self::anatomy::Anatomy;
use self::rays::Rays;
use super::BakedImage;
use super::geometry::Smoother;
use super::mesh::{Mesh, Stance};
use super::motion::Poser;
use crate::model::Material;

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
    /// As in a [`SurfaceVertex`](super::SurfaceVertex).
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

impl Survey {
    /// `rest` holds the default pose.
    pub fn new(
        mesh: &Mesh,
        materials: &[Material],
        images: &[Arc<BakedImage>],
        stance: &Stance,
        rest: &Poser,
    ) -> Self {
        let smoother = Smoother::new(&stance.graph);
        let islands = stance.graph.islands();
        let rays = Rays::new(mesh, materials, stance, &islands);
        let anatomy = Anatomy::new(mesh, stance, &islands, rest);

        let (radii, openness) = rays.radii_and_openness(&smoother);
        let lengths = length::shares(&anatomy, &radii, &openness, &smoother);
        let combs = comb::directions(&anatomy, &smoother);
        let marks = [
            (Site::SMALL_ISLAND, bald::small_islands(&anatomy, &islands)),
            (Site::BARE_JOINT, bald::bare_joints(&anatomy, rest.rig)),
            (Site::DARK_FEATURE, bald::dark_features(&anatomy, materials, images)),
            (Site::BURIED, rays.buried()),
            (Site::BORDER, borders(stance)),
        ];
        let site = |point: usize| Site {
            radius: radii[point],
            openness: openness[point],
            length: lengths[point],
            comb: stance.unpose(point, combs[point]),
            marks: marks.iter().filter(|pair| pair.1[point]).map(|pair| pair.0).sum(),
        };
        Self {
            sites: (0..mesh.points.len()).map(site).collect(),
            exposed_backs: rays.exposed_backs(),
            upright: anatomy.upright > 0.5,
        }
    }
}

/// Whether each point is on an edge that has a triangle on one side only.
fn borders(stance: &Stance) -> Vec<bool> {
    // Round a closed fan, each neighbour is once the next corner and once the previous one. Squares
    // make it all but impossible for an open fan's neighbours to balance by chance.
    let mut balances = vec![0u64; stance.graph.len()];
    for &[a, b, c] in &stance.triangles {
        for [point, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
            let balance = &mut balances[point as usize];
            *balance = balance.wrapping_add(u64::from(next).pow(2)).wrapping_sub(u64::from(previous).pow(2));
        }
    }
    balances.into_iter().map(|balance| balance != 0).collect()
}
