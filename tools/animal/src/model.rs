//! The finished animal, as plain data.

use glam::{Quat, Vec3};

use crate::geometry::mesh::Mesh;
use crate::skeleton::{JOINT_COUNT, Joint};

/// The order of [`Part::morphs`] and [`Pose::morph_weights`].
pub const MORPH_NAMES: [&str; 2] = ["Blink", "Breathe"];

pub struct Model {
    pub parts: [Part; 3],
    pub clips: [Clip; 4],
    /// These go in a file of their own. In the fox's, they would change what benchmarks draw.
    pub meadow_clips: [Clip; 3],
}

/// Joints and their weights, strongest first, summing to 1.
pub type Influences = [(Joint, f32); 4];

/// A mesh with one material. Each `Vec` has an entry for each vertex.
pub struct Part {
    pub material: &'static str,
    pub roughness: f32,
    pub mesh: Mesh,
    /// In linear light.
    pub colours: Vec<Vec3>,
    pub influences: Vec<Influences>,
    pub groom: Option<Groom>,
    /// The mesh with each morph fully applied.
    pub morphs: [Mesh; MORPH_NAMES.len()],
}

pub struct Groom {
    /// Multiples of the renderer's fur length.
    pub lengths: Vec<f32>,
    /// The unit direction that the fur lies in.
    pub flow: Vec<Vec3>,
}

pub struct Clip {
    pub name: &'static str,
    pub seconds: f32,
    /// Evenly spaced, from the very start to the very end.
    pub poses: Vec<Pose>,
    /// The phases, from 0 to 1, at which a paw lands.
    pub footfalls: &'static [f32],
}

#[derive(Clone, PartialEq, Debug)]
pub struct Pose {
    /// Where the hips are. No other joint moves on its parent.
    pub hips: Vec3,
    /// Each joint's rotation on its parent, in the order of [`Joint::ALL`].
    pub rotations: [Quat; JOINT_COUNT],
    pub morph_weights: [f32; MORPH_NAMES.len()],
}

impl Pose {
    /// A joint's rotation and position in model space.
    pub fn placement(&self, joint: Joint) -> (Quat, Vec3) {
        let (rotation, position) =
            joint.parent().map_or((Quat::IDENTITY, Vec3::ZERO), |parent| self.placement(parent));
        let offset = if joint == Joint::Hips { self.hips } else { joint.offset() };
        (rotation * self.rotations[joint.index()], position + rotation * offset)
    }
}
