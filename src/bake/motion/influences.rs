//! Measures how far vertices stray when they are skinned with fewer than four influences.

use glam::{Quat, Vec3, Vec4};

use crate::baked::poser::Poser;
use crate::baked::regroom::{LodMesh, Mesh};

/// How many poses are tried. More are likelier to find the worst, and take longer.
const POSES: usize = 48;
/// The most points of a LOD that are tried in one pose. Each pose tries different ones.
const MOST_POINTS: usize = 4096;
/// How far every joint is bent about each axis in turn, in radians, if the model has no clips. More keeps
/// four influences further away.
const BEND: f32 = 0.5;

/// Sets each LOD's `influence_errors`.
pub(crate) fn influence_errors(poser: &mut Poser, mesh: &Mesh, lod_meshes: &mut [LodMesh]) {
    let unanimated = poser.rig.clips.is_empty();
    for index in 0..if unanimated { 3 } else { POSES } {
        poser.spread_pose(index, POSES);
        if unanimated {
            // It will be posed by its host, or by another file's clips.
            let bend = Quat::from_axis_angle(Vec3::AXES[index], BEND);
            for local in &mut poser.pose.locals {
                local.rotation = (Quat::from_array(local.rotation) * bend).into();
            }
            poser.solve();
        }
        for lod in lod_meshes.iter_mut() {
            let stride = lod.points.len().div_ceil(MOST_POINTS);
            for point in lod.points.iter().skip(index % stride).step_by(stride) {
                let influences = mesh.points[point.source as usize].influences;
                if influences.weights[1] == 0 {
                    continue;
                }

                // `kept` is where two influences put the point, and then where one does.
                let mut sum = Vec4::ZERO;
                let mut kept = [Vec3::ZERO; 2];
                for (slot, (binding, share)) in influences.iter().enumerate() {
                    sum += poser.palette[binding].transform_point3(point.position).extend(1.0) * share;
                    if slot < 2 {
                        kept[1 - slot] = sum.truncate() / sum.w;
                    }
                }
                for (error, kept) in lod.influence_errors.iter_mut().zip(kept) {
                    *error = error.max(kept.distance(sum.truncate() / sum.w).min(1e12));
                }
            }
        }
    }
}
