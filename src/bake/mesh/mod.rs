//! All of a model's parts as one welded mesh in the bind pose. Nothing here depends on the fur.

mod gather;
mod morphs;
mod rebase;
mod stance;
mod tangents;
mod weld;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};

pub(super) use rebase::Rebased;
pub(super) use stance::Stance;
pub(super) use tangents::uv_axes;

use super::geometry::Rows;

#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub points: Vec<Point>,
    pub vertices: Vec<Vertex>,
    /// Of vertices, which in one triangle have one material.
    pub triangles: Vec<[u32; 3]>,
    /// One for each vertex, or empty if nothing is painted.
    pub paints: Vec<Paint>,
    /// For each point, in order of morph.
    pub point_deltas: Rows<PointDelta>,
    /// For each vertex, in order of morph.
    pub vertex_deltas: Rows<VertexDelta>,
}

/// A place on the surface, which the vertices on both sides of a seam or a hard edge share. All
/// that moves the surface is kept here, so that it cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Point {
    pub position: Vec3,
    /// The direction of growth.
    pub normal: Vec3,
    pub influences: Influences,
}

/// As in a [`SkinVertex`](super::SkinVertex). Bindings without weight repeat the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Influences {
    pub weights: [u8; 4],
    pub bindings: [u16; 4],
}

/// What the artist gave one side of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub point: u32,
    pub material: u32,
    pub normal: Vec3,
    /// Zero unless the material has a normal map.
    pub tangent: Vec3,
    pub bitangent_sign: f32,
    pub uv: Vec2,
    /// Linear, without the material's factor.
    pub colour: [f32; 4],
}

/// A vertex's grooming attributes.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Paint {
    /// With the mask applied.
    pub length: f32,
    pub density: f32,
    pub flow: Vec3,
    /// [`Self::LENGTH`] and [`Self::FLOW`], where those were painted and so need no guess.
    pub given: u32,
}

/// What one morph adds to a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PointDelta {
    pub morph: u32,
    pub position: Vec3,
    pub normal: Vec3,
}

/// What one morph adds to a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct VertexDelta {
    pub morph: u32,
    pub normal: Vec3,
    pub tangent: Vec3,
}

impl Paint {
    pub const LENGTH: u32 = 1;
    pub const FLOW: u32 = 2;
    pub const NONE: Self = Self { length: 1.0, density: 1.0, flow: Vec3::ZERO, given: 0 };
}

impl Influences {
    /// Merges repeated bindings, sorts, and rounds so that the weights still sum to 255.
    pub fn quantise(bindings: [u16; 4], weights: [f32; 4]) -> Self {
        let mut pairs: [(u16, f32); 4] = std::array::from_fn(|slot| (bindings[slot], weights[slot]));
        for slot in 1..4 {
            if let Some(first) = (0..slot).find(|&first| bindings[first] == bindings[slot]) {
                pairs[first].1 += std::mem::take(&mut pairs[slot].1);
            }
        }
        // Ties go by binding, so that the order in which a file lists them changes nothing.
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        let (total, mut so_far, mut given) = (weights.iter().sum::<f32>(), 0.0, 0);
        let mut rounded = pairs.map(|(binding, weight)| {
            so_far += weight;
            let due = ((so_far / total * 255.0).round() as u8).max(given);
            (binding, due - std::mem::replace(&mut given, due))
        });
        rounded[0].1 += 255 - given;
        rounded.sort_by_key(|pair| std::cmp::Reverse(pair.1));
        Self {
            weights: rounded.map(|pair| pair.1),
            bindings: rounded.map(|(binding, weight)| if weight > 0 { binding } else { rounded[0].0 }),
        }
    }

    /// Each binding that has weight, and its share.
    pub fn iter(self) -> impl Iterator<Item = (usize, f32)> {
        let pairs = self.bindings.into_iter().zip(self.weights).filter(|pair| pair.1 > 0);
        pairs.map(|(binding, weight)| (usize::from(binding), f32::from(weight) / 255.0))
    }
}

impl Mesh {
    /// The triangles, of points.
    pub fn welded_triangles(&self) -> Vec<[u32; 3]> {
        let point = |vertex: u32| self.vertices[vertex as usize].point;
        self.triangles.iter().map(|triangle| triangle.map(point)).collect()
    }

    pub fn material_of(&self, triangle: usize) -> usize {
        self.vertices[self.triangles[triangle][0] as usize].material as usize
    }

    pub fn paint(&self, vertex: usize) -> Paint {
        self.paints.get(vertex).copied().unwrap_or(Paint::NONE)
    }

    /// How far morphs with these weights move a point.
    pub fn morphed(&self, point: usize, weights: &[f32]) -> Vec3 {
        self.point_deltas.row(point).iter().map(|delta| delta.position * weights[delta.morph as usize]).sum()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn weights_fall_sum_to_255_and_stay_close(
            bindings in prop::array::uniform4(0u16..6),
            weights in prop::array::uniform4(0.0001f32..1.0),
        ) {
            let rounded = Influences::quantise(bindings, weights);
            prop_assert_eq!(rounded.weights.map(u32::from).iter().sum::<u32>(), 255);
            prop_assert!(rounded.weights.is_sorted_by(|a, b| a >= b));
            for (binding, share) in rounded.iter() {
                let own = (0..4).filter(|&slot| usize::from(bindings[slot]) == binding);
                let exact = own.map(|slot| weights[slot]).sum::<f32>() / weights.iter().sum::<f32>();
                prop_assert!((share - exact).abs() <= 1.01 / 255.0);
            }
        }
    }
}
