//! How far a clip carries the animal over the ground.

use glam::Vec3;

use crate::bake::mesh::Stance;
use crate::bake::poser::Poser;
use crate::baked::regroom::Mesh;

/// A root that ends nearer than this to where it started, in unit space, has only shifted its weight.
const LEAST: f32 = 0.03;

/// The joints that could be the root: those that carry most of the body, from the top down.
pub(crate) struct Travel(Vec<usize>);

impl Travel {
    pub fn new(poser: &Poser, mesh: &Mesh, stance: &Stance) -> Self {
        let rig = poser.rig;
        let mut loads = vec![0.0; rig.joints.len()];
        for (point, area) in mesh.points.iter().zip(&stance.areas) {
            for (binding, share) in point.influences.iter() {
                loads[rig.bindings[binding].joint as usize] += area * share;
            }
        }
        let total: f32 = loads.iter().sum();
        let mut carried = loads.clone();
        for (index, joint) in rig.joints.iter().enumerate().rev() {
            if let Some(parent) = joint.parent {
                carried[parent as usize] += carried[index];
            }
        }
        // The first to have skin of its own is the last candidate: below it, joints only bend.
        let mut chain: Vec<_> = (0..rig.joints.len()).filter(|&joint| carried[joint] > total / 2.0).collect();
        if let Some(hips) = chain.iter().position(|&joint| loads[joint] > total / 100.0) {
            chain.truncate(hips + 1);
        }
        Self(chain)
    }

    /// As [`BakedClip::travel`](crate::baked::BakedClip::travel), with `frames` steps.
    pub fn of_clip(&self, poser: &mut Poser, clip: usize, frames: u32) -> Vec<Vec3> {
        let (start, end) = (poser.seek(clip, 0.0).clone(), poser.seek(clip, 1.0));
        let travels =
            |&&joint: &&usize| (end.origin(joint) - start.origin(joint)).with_y(0.0).length() > LEAST;
        let Some(&root) = self.0.iter().find(travels) else { return Vec::new() };
        let place = |poser: &Poser| Vec3::from(poser.pose.model_from_joint[root].translation).with_y(0.0);
        let frames = frames.max(2);
        (0..frames).map(|frame| place(poser.frame(clip, frame, frames)) - place(&start)).collect()
    }
}
