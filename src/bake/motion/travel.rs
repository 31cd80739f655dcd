//! Measures how far a clip carries the animal over the ground.

use glam::Vec3;

use crate::bake::mesh::RestMesh;
use crate::baked::poser::Poser;
use crate::baked::regroom::Mesh;

/// A root that ends nearer than this to where it started has only shifted its weight. Less would catch a
/// shorter step, and take more sways for travel.
const LEAST: f32 = 0.03;

/// A joint has skin of its own if it carries more than the surface over this, so stray weights do not count.
const OWN_SKIN_DIVISOR: f32 = 100.0;

/// The joints that could be the root: those that carry most of the body, from the top down.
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
        let total: f32 = own_area.iter().sum();
        let mut carried_area = own_area.clone();
        for (index, joint) in rig.joints.iter().enumerate().rev() {
            if let Some(parent) = joint.parent {
                carried_area[parent as usize] += carried_area[index];
            }
        }
        // The first to have skin of its own is the last candidate: below it, joints only bend.
        let mut chain: Vec<_> =
            (0..rig.joints.len()).filter(|&joint| carried_area[joint] > total / 2.0).collect();
        if let Some(hips) = chain.iter().position(|&joint| own_area[joint] > total / OWN_SKIN_DIVISOR) {
            chain.truncate(hips + 1);
        }
        Self(chain)
    }

    /// Returns a clip's [`BakedClip::travel`](crate::baked::BakedClip::travel), sampled at `frames` instants.
    pub fn of_clip(&self, poser: &mut Poser, clip: usize, frames: u32) -> Vec<Vec3> {
        let start = poser.seek(clip, 0.0).clone();
        let end = poser.seek(clip, 1.0);
        let travels =
            |&&joint: &&usize| (end.origin(joint) - start.origin(joint)).with_y(0.0).length() > LEAST;
        let Some(&root) = self.0.iter().find(travels) else { return Vec::new() };
        let place = |poser: &Poser| Vec3::from(poser.pose.model_from_joint[root].translation).with_y(0.0);
        let frames = frames.max(2);
        (0..frames).map(|frame| place(poser.frame(clip, frame, frames)) - place(&start)).collect()
    }
}
