//! Vertex formats as the shaders read them. `shaders/include/buffers.glsl` mirrors them.

use bytemuck::{Pod, Zeroable};
use half::f16;

/// The half of a vertex that skinning reads. Vertices that share a place on a furred surface have the same
/// position, normal, tangent and influences, so that shells cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinVertex {
    /// The position in the bind pose.
    pub position: [f32; 3],
    /// Under a coat, the welded direction of growth; otherwise the artist's normal. It is encoded by
    /// [`octahedral`](super::octahedral), as is `tangent`.
    pub normal: [i16; 2],
    /// Under a coat, the direction of combing; otherwise the normal map's tangent.
    pub tangent: [i16; 2],
    /// The weight of each of `bindings`. They never increase, and sum to 255.
    pub weights: [u8; 4],
    /// Indices into the palette.
    pub bindings: [u16; 4],
}

/// The weights and bindings of a [`SkinVertex`]. Slots with no weight repeat the first binding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Influences {
    pub weights: [u8; 4],
    pub bindings: [u16; 4],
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
        pairs.sort_by(|(a, a_weight), (b, b_weight)| b_weight.total_cmp(a_weight).then(a.cmp(b)));
        // Rounding the running total, and not each weight, keeps the errors from adding up.
        let total: f32 = weights.iter().sum();
        let mut exact_sum = 0.0;
        let mut rounded_sum = 0;
        let mut rounded = [(0, 0); 4];
        for (slot, (binding, weight)) in pairs.into_iter().enumerate() {
            exact_sum += weight;
            let due = ((exact_sum / total * 255.0).round() as u8).max(rounded_sum);
            rounded[slot] = (binding, due - rounded_sum);
            rounded_sum = due;
        }
        rounded[0].1 += 255 - rounded_sum;
        rounded.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        Self {
            weights: rounded.map(|(_, weight)| weight),
            bindings: rounded.map(|(binding, weight)| if weight > 0 { binding } else { rounded[0].0 }),
        }
    }

    /// Yields each binding that has weight, with that weight as a share of one.
    pub fn iter(self) -> impl Iterator<Item = (usize, f32)> {
        let pairs = self.bindings.into_iter().zip(self.weights).filter(|&(_, weight)| weight > 0);
        pairs.map(|(binding, weight)| (usize::from(binding), f32::from(weight) / 255.0))
    }
}

/// The half of a vertex that shading reads, on every animation path. Each `u8` is a share, out of 255.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SurfaceVertex {
    /// A copy of [`SkinVertex::position`], by which strands are laid out.
    pub rest: [f32; 3],
    /// The colour in sRGB, with linear alpha. It includes the material's base colour factor.
    pub colour: [u8; 4],
    pub uv: [f32; 2],
    /// The length of the longest strands here, in unit space. It is zero on bare parts.
    pub length: f16,
    /// How far the surface is from its own axis, in unit space: a leg's or a torso's radius.
    pub radius: f16,
    /// The share of strands that grow.
    pub density: u8,
    /// How far the body may be raised into its coat. It is zero where a coat meets a different one,
    /// since the two would bend apart and open a crack.
    pub lift: u8,
    /// The share of the sky that the model's own default pose leaves in view.
    pub openness: u8,
    /// Under a coat, how strongly it is combed here, which falls to zero at a parting or a whorl;
    /// otherwise 255 for a positive bitangent and 0 for a negative one.
    pub comb: u8,
}

/// What shading reads of a vertex whose material has an emissive or an occlusion map, or whose LOD is untextured and
/// glows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LightVertex {
    /// In a textured LOD, the UVs of the emissive map and then of the occlusion map. In any other, the mean light that
    /// the surface round the vertex gives off, and a zero.
    pub uvs_or_emission: [f32; 4],
    /// The mean of the occlusion map round the vertex, with its strength applied, for shaders that do not read it.
    pub occlusion: f32,
}

/// What one morph adds to one vertex at full weight, in the bind pose.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct MorphDelta {
    pub position: [f32; 3],
    pub morph: u32,
    /// The change of the normal. The fourth component is padding, as in `tangent`.
    pub normal: [f16; 4],
    pub tangent: [f16; 4],
}

/// One vertex in one frame of a [`VertexTable`](super::VertexTable).
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PackedVertex {
    /// The position, from 0 to 65,535 across the table's box.
    pub position: [u16; 3],
    /// The normal, encoded by [`octahedral`](super::octahedral).
    pub normal: [i16; 2],
}

/// The three rows of an affine matrix, in half floats.
pub(crate) type HalfMatrix = [[f16; 4]; 3];

const _: () = assert!(size_of::<SkinVertex>() == 32 && size_of::<SurfaceVertex>() == 32);
const _: () = assert!(size_of::<LightVertex>() == 20);
const _: () = assert!(size_of::<MorphDelta>() == 32 && size_of::<PackedVertex>() == 10);

/// Rounds a value from 0 to 1 to eight bits, clamping what is outside that range.
pub(crate) fn unorm(value: f32) -> u8 {
    (value * 255.0 + 0.5) as u8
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
