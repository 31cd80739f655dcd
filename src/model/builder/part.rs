//! Builds a part from arrays of vertices and triangles.

use super::saturate_index;
use crate::model::{MorphTarget, Part};

/// Triangles that share a material, for [`ModelBuilder::add_part`](super::ModelBuilder::add_part).
///
/// Every array has one item for each position.
#[derive(Clone, Debug)]
#[must_use]
pub struct PartBuilder {
    pub(super) part: Part,
    pub(super) material: Option<u32>,
    pub(super) attachment: Attachment,
    pub(super) inverse_binds: Option<Vec<[[f32; 4]; 4]>>,
}

/// What moves a part.
#[derive(Clone, Debug)]
pub(super) enum Attachment {
    /// Nothing does: it stays where it is in model space.
    Fixed,
    /// The joint with this index carries all of it.
    Rigid(u32),
    /// Each vertex follows four joints, with these weights.
    Skinned { joints: Vec<[u16; 4]>, weights: Vec<[f32; 4]> },
}

impl PartBuilder {
    /// Starts a flat-shaded, matt white part that stays where it is in model space. Triangles are
    /// counter-clockwise from outside.
    pub fn new(name: &str, positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> Self {
        let part = Part {
            name: name.to_owned(),
            positions: vectors(positions),
            indices: triangles.as_flattened().to_vec(),
            ..Part::default()
        };
        Self { part, material: None, attachment: Attachment::Fixed, inverse_binds: None }
    }

    /// Sets the material, by index.
    pub fn material(mut self, material: usize) -> Self {
        self.material = Some(saturate_index(material));
        self
    }

    /// Fixes the part to a joint. Its positions are then in that joint's space.
    pub fn rigid(mut self, joint: usize) -> Self {
        self.attachment = Attachment::Rigid(saturate_index(joint));
        self
    }

    /// Skins the part: each vertex has four of the model's joints, and their weights. Positions are
    /// in model space in the default pose, unless [`inverse_binds`](Self::inverse_binds) says otherwise.
    pub fn skin(mut self, joints: &[[u16; 4]], weights: &[[f32; 4]]) -> Self {
        self.attachment = Attachment::Skinned { joints: joints.to_vec(), weights: weights.to_vec() };
        self
    }

    /// Gives the skin a bind pose of its own: a column-major matrix for each of the model's joints.
    pub fn inverse_binds(mut self, joint_from_mesh: &[[[f32; 4]; 4]]) -> Self {
        self.inverse_binds = Some(joint_from_mesh.to_vec());
        self
    }

    /// Sets the normals, of any length.
    pub fn normals(mut self, normals: &[[f32; 3]]) -> Self {
        self.part.normals = vectors(normals);
        self
    }

    /// Sets the normal map's tangents. The fourth number is the bitangent's sign.
    pub fn tangents(mut self, tangents: &[[f32; 4]]) -> Self {
        self.part.tangents = vectors(tangents);
        self
    }

    /// Sets the texture coordinates, whose origin is an image's top left.
    pub fn uvs(mut self, uvs: &[[f32; 2]]) -> Self {
        self.part.uvs = vectors(uvs);
        self
    }

    /// Sets the vertex colours: linear, with straight alpha.
    pub fn colours(mut self, colours: &[[f32; 4]]) -> Self {
        self.part.colours = vectors(colours);
        self
    }

    /// Sets a factor on the coat's length at each vertex.
    pub fn fur_lengths(mut self, lengths: &[f32]) -> Self {
        self.part.fur_lengths = lengths.to_vec();
        self
    }

    /// Sets the share of strands that grow, 0 to 1.
    pub fn fur_densities(mut self, densities: &[f32]) -> Self {
        self.part.fur_densities = densities.to_vec();
        self
    }

    /// Cuts strands down, from 0, whole, to 1, bald.
    pub fn fur_masks(mut self, masks: &[f32]) -> Self {
        self.part.fur_masks = masks.to_vec();
        self
    }

    /// Sets the direction in which strands lie, in the space of the positions.
    pub fn fur_flows(mut self, flows: &[[f32; 3]]) -> Self {
        self.part.fur_flows = vectors(flows);
        self
    }

    /// Adds a morph target: the offsets to the positions and normals when `morph` is at full weight. Either
    /// list may be empty.
    pub fn morph(mut self, morph: usize, positions: &[[f32; 3]], normals: &[[f32; 3]]) -> Self {
        self.part.targets.push(MorphTarget {
            morph: saturate_index(morph),
            positions: vectors(positions),
            normals: vectors(normals),
            tangents: Vec::new(),
        });
        self
    }
}

fn vectors<const N: usize, V: From<[f32; N]>>(arrays: &[[f32; N]]) -> Vec<V> {
    arrays.iter().map(|&array| array.into()).collect()
}
