//! What every model and frame shares: the indices of quads, placeholder images, and samplers.

use std::sync::Arc;

use ash::vk;

use super::device::Gpu;
use super::memory::{Buffer, Image, ImageShape};
use super::samplers::{Samplers, Sampling};
use super::upload::{Upload, UploadBuilder};
use crate::constants::{QUAD_INDICES, QUAD_VERTICES, QUADS_PER_INSTANCE};
use crate::error::Result;

/// The two triangles of a quad, whose vertices are numbered row by row.
const QUAD_CORNERS: [u16; QUAD_INDICES as usize] = [0, 1, 2, 2, 1, 3];

/// Every binding of a descriptor set needs an image, so those that a material lacks get a placeholder of
/// one texel.
pub(super) struct Shared {
    /// The 16-bit indices of one block of quads.
    pub quad_indices: Buffer,
    pub white: Image,
    /// The same as an array, for a material with no sRGB map.
    pub white_array: Image,
    pub black: Image,
    /// A normal map that changes nothing.
    pub flat_normal: Image,
    /// A black array image, for a material with no streak table.
    pub black_array: Image,
    /// Bound where the host gives no shadow map. What it holds is never used.
    pub no_shadow: Image,
    /// The same, as an array.
    pub no_shadow_layers: Image,
    /// Fills all of those. `None` once it is over.
    pub upload: Option<Upload>,
    pub samplers: Samplers,
    pub shadow_sampler: vk::Sampler,
    pub occluder_sampler: vk::Sampler,
}

impl Shared {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let first_vertices = (0..QUADS_PER_INSTANCE).map(|quad| (QUAD_VERTICES * quad) as u16);
        let indices: Vec<u16> =
            first_vertices.flat_map(|first| QUAD_CORNERS.map(|corner| first + corner)).collect();
        let texel = ImageShape { format: vk::Format::R8G8B8A8_UNORM, size: [1, 1], mips: 1, layers: None };
        let mut samplers = Samplers::default();
        let mut builder = UploadBuilder::new(gpu);
        Ok(Self {
            quad_indices: builder.buffer(
                "quad indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            white: builder.image("white", texel, [&[255; 4][..]])?,
            white_array: builder.image(
                "white array",
                ImageShape { layers: Some(1), ..texel },
                [&[255; 4][..]],
            )?,
            black: builder.image("black", texel, [&[0; 4][..]])?,
            flat_normal: builder.image("flat normal", texel, [&[128, 128, 255, 255][..]])?,
            black_array: builder.image(
                "black array",
                ImageShape { layers: Some(1), ..texel },
                [&[0; 4][..]],
            )?,
            no_shadow: builder.image(
                "no shadow",
                ImageShape { format: vk::Format::D16_UNORM, ..texel },
                [],
            )?,
            no_shadow_layers: builder.image(
                "no shadow layers",
                ImageShape { format: vk::Format::D16_UNORM, layers: Some(1), ..texel },
                [],
            )?,
            upload: Some(builder.finish("shared staging")?),
            shadow_sampler: samplers.get(gpu, Sampling::Shadow)?,
            occluder_sampler: samplers.get(gpu, Sampling::Unfiltered)?,
            samplers,
        })
    }
}
