//! Studies the shape of an animal in the default pose, and guesses at its coat: how long it is at each point,
//! which way it lies, and where it is bald.
//!
//! Nothing here depends on the fur settings, so it is done once, and grooming only weighs it against them.

mod anatomy;
mod bald;
mod comb;
mod facing;
mod length;
mod rays;

use std::sync::Arc;

use glam::{Vec2, Vec3};

pub(super) use facing::find_facing;

use self::anatomy::Anatomy;
use self::rays::Rays;
use super::geometry::{Smoother, corners};
use super::images::occlusion_at;
use super::mesh::RestMesh;
use crate::baked::BakedImage;
use crate::baked::poser::Poser;
use crate::baked::regroom::{Mesh, PointSurvey, Survey};
use crate::model::Material;

/// Surveys every point of `mesh`. `rest` holds the default pose, in which the animal faces `forward`.
pub(super) fn survey_mesh(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    rest_mesh: &RestMesh,
    rest: &Poser,
    forward: Vec3,
) -> Survey {
    let smoother = Smoother::new(&rest_mesh.graph);
    let islands = rest_mesh.graph.islands();
    let rays = Rays::new(mesh, materials, rest_mesh, &islands);
    let anatomy = Anatomy::new(mesh, rest_mesh, &islands, rest, forward);

    let (radii, openness) = rays.radii_and_openness(&smoother);
    let lengths = length::shares(&anatomy, &radii, &openness, &smoother);
    let combs = comb::directions(&anatomy, &smoother);
    let colours = bald::triangle_colours(mesh, materials, images);
    let occlusions = occlusions(mesh, materials, images);
    let flags = [
        (PointSurvey::SMALL_ISLAND, bald::small_islands(&anatomy, &islands)),
        (PointSurvey::BARE_JOINT, bald::bare_joints(&anatomy, rest.rig)),
        (PointSurvey::DARK_FEATURE, bald::dark_features(&anatomy, &colours)),
        (PointSurvey::BARE_SKIN, bald::bare_skin(&anatomy, &colours)),
        (PointSurvey::HORN, bald::horns(&anatomy, &islands, &colours, &radii)),
        (PointSurvey::BURIED, rays.buried()),
        (PointSurvey::BORDER, borders(rest_mesh)),
    ];
    let surveyed = |point: usize| PointSurvey {
        radius: radii[point],
        openness: openness[point],
        length: lengths[point],
        occlusion: occlusions[point],
        comb: rest_mesh.unpose(point, combs[point]),
        flags: flags.iter().filter(|(_, holds)| holds[point]).map(|(bit, _)| bit).sum(),
    };
    Survey {
        points: (0..mesh.points.len()).map(surveyed).collect(),
        exposed_backs: rays.exposed_backs(),
        upright: anatomy.upright > 0.5,
    }
}

/// Returns, for each point, the mean of the occlusion map over the triangles round it.
fn occlusions(mesh: &Mesh, materials: &[Material], images: &[Arc<BakedImage>]) -> Vec<f32> {
    let mut sums = vec![Vec2::ZERO; mesh.points.len()];
    for (index, &triangle) in mesh.triangles.iter().enumerate().filter(|_| !mesh.light_map_uvs.is_empty()) {
        let [a, b, c] = corners(&mesh.light_map_uvs, triangle).map(|[_, uv]| uv);
        let footprint = (b - a).perp_dot(c - a).abs() / 6.0;
        for (vertex, uv) in corners(&mesh.vertices, triangle).into_iter().zip([a, b, c]) {
            // Halfway to the middle, which keeps clear of what lies beyond the edge of a chart.
            let uv = uv.midpoint((a + b + c) / 3.0);
            sums[vertex.point as usize] +=
                Vec2::new(occlusion_at(&materials[mesh.material_of(index)], images, uv, footprint), 1.0);
        }
    }
    sums.into_iter().map(|sum| if sum.y > 0.0 { sum.x / sum.y } else { 1.0 }).collect()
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
