//! Triangles that share a material.

use glam::{Affine3A, Vec2, Vec3, Vec4};

use crate::animation::Rig;

/// Triangles that share a material, in the mesh space of their bindings.
///
/// Each vertex array has one item per position or, where it says so, is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub name: String,
    pub material: u32,
    /// Three to a triangle, counter-clockwise from outside once the default pose is applied.
    pub indices: Vec<u32>,
    pub positions: Vec<Vec3>,
    /// Indices into the rig's bindings, heaviest first. Those without weight repeat the first.
    pub bindings: Vec<[u16; 4]>,
    /// Never increasing, and summing to one.
    pub weights: Vec<[f32; 4]>,
    /// Unit length. Empty for a flat-shaded part.
    pub normals: Vec<Vec3>,
    /// `w` is the bitangent's sign. May be empty.
    pub tangents: Vec<Vec4>,
    /// The set that the base colour texture uses, with its texture transform applied. May be empty.
    pub uvs: Vec<Vec2>,
    /// Linear, with straight alpha. May be empty.
    pub colours: Vec<Vec4>,
    /// `_FUR_LENGTH`: multiplies the coat's length. May be empty.
    pub fur_lengths: Vec<f32>,
    /// `_FUR_DENSITY`: the share of strands that grow, 0 to 1. May be empty.
    pub fur_densities: Vec<f32>,
    /// `_FUR_MASK`: cuts strands down from 0, whole, to 1, bald. May be empty.
    pub fur_masks: Vec<f32>,
    /// `_FUR_FLOW`: the direction in which strands lie. May be empty.
    pub fur_flows: Vec<Vec3>,
    pub targets: Vec<MorphTarget>,
}

/// What one morph adds to a part at full weight. Each array may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    pub morph: u32,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
}

impl Part {
    /// From a vertex to its place in model space. `palette` is the rig's, in its default pose.
    pub fn default_pose(&self, rig: &Rig, palette: &[Affine3A]) -> impl Fn(usize) -> Vec3 {
        let morphs =
            self.targets.iter().map(|target| (&target.positions, rig.morphs[target.morph as usize].rest));
        let morphs: Vec<_> = morphs.filter(|(deltas, weight)| *weight != 0.0 && !deltas.is_empty()).collect();
        move |vertex| {
            let morphed = self.positions[vertex]
                + morphs.iter().map(|(deltas, weight)| deltas[vertex] * *weight).sum::<Vec3>();
            let influences = self.bindings[vertex].into_iter().zip(self.weights[vertex]);
            influences
                .map(|(binding, weight)| palette[usize::from(binding)].transform_point3(morphed) * weight)
                .sum()
        }
    }
}
