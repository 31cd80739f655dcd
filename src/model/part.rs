//! A part: triangles that share a material, with their vertices and morph targets.

use glam::{Affine3A, Vec2, Vec3, Vec4};

use crate::animation::Rig;

/// Triangles that share a material, in the mesh space of their bindings.
///
/// Each vertex array has one item per position or, where it says so, is empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub name: String,
    /// The index of its material in the model.
    pub material: u32,
    /// Three vertex indices for each triangle, counter-clockwise from outside once the default pose is
    /// applied.
    pub indices: Vec<u32>,
    pub positions: Vec<Vec3>,
    /// Each vertex's indices into the rig's bindings, heaviest first. Those without weight repeat the first.
    pub bindings: Vec<[u16; 4]>,
    /// The weights of those bindings, which never increase and sum to one.
    pub weights: Vec<[f32; 4]>,
    /// Unit normals. They are empty for a flat-shaded part.
    pub normals: Vec<Vec3>,
    /// Unit tangents, with the bitangent's sign in `w`. May be empty.
    pub tangents: Vec<Vec4>,
    /// The UV set that the material's maps read, with its texture transform applied. May be empty.
    pub uvs: Vec<Vec2>,
    /// The UVs of the emissive map, and those of the occlusion map. Each is empty if they are `uvs`.
    pub light_map_uvs: [Vec<Vec2>; 2],
    /// Vertex colours: linear, with straight alpha. May be empty.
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
    /// Whether it is rigid, and neither hangs from a skin's joint nor carries one.
    pub is_off_the_skeleton: bool,
}

/// What one morph adds to a part at full weight. Each array may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    /// The index of the rig's morph whose weight it follows.
    pub morph: u32,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub tangents: Vec<Vec3>,
}

impl Part {
    /// Reverses the winding of each triangle that has two corners whose heaviest bindings are `mirrored`.
    pub fn flip_mirrored_triangles(&mut self, mirrored: &[bool]) {
        for triangle in self.indices.as_chunks_mut::<3>().0 {
            let is_mirrored = |&&corner: &&u32| mirrored[usize::from(self.bindings[corner as usize][0])];
            if triangle.iter().filter(is_mirrored).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
    }

    /// Returns a function from a vertex's index to its position in model space, morphed and skinned into the
    /// default pose. `palette` is the rig's in that pose.
    pub fn default_pose(&self, rig: &Rig, palette: &[Affine3A]) -> impl Fn(usize) -> Vec3 {
        let mut morphs = Vec::new();
        for target in &self.targets {
            let morph = &rig.morphs[target.morph as usize];
            let weight = morph.rest - morph.in_bind_pose;
            if weight != 0.0 && !target.positions.is_empty() {
                morphs.push((&target.positions, weight));
            }
        }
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
