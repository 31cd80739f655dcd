//! What the shape of an animal suggests about its coat. Nothing here depends on the fur settings,
//! so it is done once, and grooming only weighs it against them.

mod anatomy;
mod bald;
mod comb;
mod length;
mod rays;

use std::sync::Arc;

use self::anatomy::Anatomy;
use self::rays::Rays;
use super::geometry::Smoother;
use super::mesh::Stance;
use crate::bake::poser::Poser;
use crate::baked::BakedImage;
use crate::baked::regroom::{Mesh, Site, Survey};
use crate::model::Material;

/// `rest` holds the default pose.
pub(super) fn survey_mesh(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    stance: &Stance,
    rest: &Poser,
) -> Survey {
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
    Survey {
        sites: (0..mesh.points.len()).map(site).collect(),
        exposed_backs: rays.exposed_backs(),
        upright: anatomy.upright > 0.5,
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
