//! Studies the shape of an animal in the default pose, and guesses at its coat: how long it is at each point,
//! which way it lies, and where it is bald.
//!
//! Nothing here depends on the fur settings, so it is done once, and grooming only weighs it against them.

mod anatomy;
mod bald;
mod comb;
mod length;
mod rays;

use std::sync::Arc;

use self::anatomy::Anatomy;
use self::rays::Rays;
use super::geometry::Smoother;
use super::mesh::RestMesh;
use crate::bake::poser::Poser;
use crate::baked::BakedImage;
use crate::baked::regroom::{Mesh, PointSurvey, Survey};
use crate::model::Material;

/// Surveys every point of `mesh`. `rest` holds the default pose.
pub(super) fn survey_mesh(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    rest_mesh: &RestMesh,
    rest: &Poser,
) -> Survey {
    let smoother = Smoother::new(&rest_mesh.graph);
    let islands = rest_mesh.graph.islands();
    let rays = Rays::new(mesh, materials, rest_mesh, &islands);
    let anatomy = Anatomy::new(mesh, rest_mesh, &islands, rest);

    let (radii, openness) = rays.radii_and_openness(&smoother);
    let lengths = length::shares(&anatomy, &radii, &openness, &smoother);
    let combs = comb::directions(&anatomy, &smoother);
    let flags = [
        (PointSurvey::SMALL_ISLAND, bald::small_islands(&anatomy, &islands)),
        (PointSurvey::BARE_JOINT, bald::bare_joints(&anatomy, rest.rig)),
        (PointSurvey::DARK_FEATURE, bald::dark_features(&anatomy, materials, images)),
        (PointSurvey::BURIED, rays.buried()),
        (PointSurvey::BORDER, borders(rest_mesh)),
    ];
    let surveyed = |point: usize| PointSurvey {
        radius: radii[point],
        openness: openness[point],
        length: lengths[point],
        comb: rest_mesh.unpose(point, combs[point]),
        flags: flags.iter().filter(|(_, holds)| holds[point]).map(|(bit, _)| bit).sum(),
    };
    Survey {
        points: (0..mesh.points.len()).map(surveyed).collect(),
        exposed_backs: rays.exposed_backs(),
        upright: anatomy.upright > 0.5,
    }
}

/// Returns, for each point, whether it is on an edge that has a triangle on one side only.
fn borders(rest_mesh: &RestMesh) -> Vec<bool> {
    // Round a closed fan, each neighbour is once the next corner and once the previous one. Squares
    // make it all but impossible for an open fan's neighbours to balance by chance.
    let mut balances = vec![0u64; rest_mesh.graph.len()];
    for &[a, b, c] in &rest_mesh.triangles {
        for [point, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
            let balance = &mut balances[point as usize];
            *balance = balance.wrapping_add(u64::from(next).pow(2)).wrapping_sub(u64::from(previous).pow(2));
        }
    }
    balances.into_iter().map(|balance| balance != 0).collect()
}
