//! Measures how far a clip carries the animal over the ground.

use glam::Vec3;

use crate::animation::LEAST_TRAVEL;
use crate::bake::mesh::RestMesh;
use crate::baked::poser::Poser;
use crate::baked::regroom::Mesh;

/// The rig's [trunk](crate::animation::Rig::trunk).
pub(crate) struct Travel(Vec<usize>);

impl Travel {
    pub fn new(poser: &Poser, mesh: &Mesh, rest_mesh: &RestMesh) -> Self {
        let rig = poser.rig;
        let mut own_area = vec![0.0; rig.joints.len()];
        for (point, area) in mesh.points.iter().zip(&rest_mesh.areas) {
            for (binding, share) in point.influences.iter() {
                own_area[rig.bindings[binding].joint as usize] += area * share;
            }
        }
        Self(rig.trunk(&own_area).into_iter().map(|joint| joint as usize).collect())
    }

    /// Returns a clip's [`BakedClip::travel`](crate::baked::BakedClip::travel), sampled at `frames` instants.
    pub fn of_clip(&self, poser: &mut Poser, clip: usize, frames: u32) -> Vec<Vec3> {
        let start = poser.seek(clip, 0.0).clone();
        let end = poser.seek(clip, 1.0);
        let travels =
            |&&joint: &&usize| (end.origin(joint) - start.origin(joint)).with_y(0.0).length() > LEAST_TRAVEL;
        let Some(&root) = self.0.iter().find(travels) else { return Vec::new() };
        let place = |poser: &Poser| Vec3::from(poser.pose.model_from_joint[root].translation).with_y(0.0);
        let frames = frames.max(2);
        (0..frames).map(|frame| place(poser.frame(clip, frame, frames)) - place(&start)).collect()
    }
}
