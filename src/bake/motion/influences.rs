//! What it costs to skin with fewer than four influences.

use glam::{Quat, Vec3, Vec4};

use crate::bake::poser::Poser;
use crate::baked::regroom::{LodMesh, Mesh};

const POSES: usize = 48;
const MOST_POINTS: usize = 4096;
/// How far every joint is bent, in radians, to stand in for clips that a model does not have.
const BEND: f32 = 0.5;

/// Sets each level's `influence_errors`.
pub(crate) fn influence_errors(poser: &mut Poser, mesh: &Mesh, levels: &mut [LodMesh]) {
    let unanimated = poser.rig.clips.is_empty();
    for index in 0..if unanimated { 3 } else { POSES } {
        poser.glimpse(index, POSES);
        if unanimated {
            // It will be posed by its host, or by another file's clips.
            let bend = Quat::from_axis_angle(Vec3::AXES[index], BEND);
            poser
                .pose
                .locals
                .iter_mut()
                .for_each(|local| local.rotation = (Quat::from_array(local.rotation) * bend).into());
            poser.solve();
        }
        for level in levels.iter_mut() {
            let stride = level.points.len().div_ceil(MOST_POINTS);
            for point in level.points.iter().skip(index % stride).step_by(stride) {
                let influences = mesh.points[point.source as usize].influences;
                if influences.weights[1] == 0 {
                    continue;
                }
                let (mut sum, mut kept) = (Vec4::ZERO, [Vec3::ZERO; 2]);
                for (slot, (binding, share)) in influences.iter().enumerate() {
                    sum += poser.palette[binding].transform_point3(point.position).extend(1.0) * share;
                    if slot < 2 {
                        kept[1 - slot] = sum.truncate() / sum.w;
                    }
                }
                for (error, kept) in level.influence_errors.iter_mut().zip(kept) {
                    *error = error.max(kept.distance(sum.truncate() / sum.w).min(1e12));
                }
            }
        }
    }
}
