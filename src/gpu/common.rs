//! What every model and frame shares: samplers, stand-in images, and the indices of quads.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;

use super::device::Gpu;
use super::memory::{Buffer, Image, ImageShape};
use super::owned::Owned;
use super::upload::{Upload, UploadBuilder};
use crate::Result;
use crate::constants::QUADS_PER_INSTANCE;
use crate::model::Wrap;

pub(super) struct Common {
    /// Four vertices to a quad, in 16 bits.
    pub quad_indices: Buffer,
    pub white: Image,
    pub black: Image,
    pub flat_normal: Image,
    pub no_layers: Image,
    /// Bound where the host gives no shadow map. What it holds is never used.
    pub no_shadow: Image,
    pub upload: Option<Upload>,
}

impl Common {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let quads = (0..QUADS_PER_INSTANCE as u16)
            .flat_map(|quad| [0, 1, 2, 2, 1, 3].map(|corner| 4 * quad + corner));
        let indices: Vec<u16> = quads.collect();
        let texel = ImageShape { format: vk::Format::R8G8B8A8_UNORM, size: [1, 1], mips: 1, layers: None };
        let mut builder = UploadBuilder::new(gpu);
        Ok(Self {
            quad_indices: builder.buffer(
                "quad indices",
                vk::BufferUsageFlags::INDEX_BUFFER,
                bytemuck::cast_slice(&indices),
            )?,
            white: builder.image("white", texel, [&[255; 4][..]])?,
            black: builder.image("black", texel, [&[0; 4][..]])?,
            flat_normal: builder.image("flat normal", texel, [&[128, 128, 255, 255][..]])?,
            no_layers: builder.image("no layers", ImageShape { layers: Some(1), ..texel }, [&[0; 4][..]])?,
            no_shadow: builder.image(
                "no shadow",
                ImageShape { format: vk::Format::D16_UNORM, ..texel },
                [],
            )?,
            upload: Some(builder.finish("common staging")?),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sampling {
    Map {
        wrap: [Wrap; 2],
        nearest: bool,
    },
    /// One mip at a time. An impostor's are so small that a blend of two shows nothing more.
    Impostor,
    Shadow,
}

impl Sampling {
    pub const TILING: Self = Self::Map { wrap: [Wrap::Repeat; 2], nearest: false };
}

/// There are few kinds of sampler, so each is made once and kept.
#[derive(Default)]
pub(super) struct Samplers(HashMap<Sampling, Owned<vk::Sampler>>);

impl Samplers {
    pub fn get(&mut self, gpu: &Arc<Gpu>, sampling: Sampling) -> Result<vk::Sampler> {
        let slot = match self.0.entry(sampling) {
            Entry::Occupied(known) => return Ok(**known.get()),
            Entry::Vacant(slot) => slot,
        };
        let (wrap, nearest, mips) = match sampling {
            Sampling::Map { wrap, nearest } => (wrap, nearest, vk::SamplerMipmapMode::LINEAR),
            Sampling::Impostor | Sampling::Shadow => {
                ([Wrap::Clamp; 2], false, vk::SamplerMipmapMode::NEAREST)
            }
        };
        let [u, v] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        });
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(if nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR })
            .min_filter(vk::Filter::LINEAR)
            .mipmap_mode(mips)
            .address_mode_u(u)
            .address_mode_v(v)
            .address_mode_w(u)
            .max_lod(vk::LOD_CLAMP_NONE)
            .compare_enable(sampling == Sampling::Shadow)
            .compare_op(vk::CompareOp::LESS_OR_EQUAL);
        // SAFETY: the sampler needs no optional feature.
        let sampler =
            unsafe { gpu.own(&format!("sampler {sampling:?}"), gpu.device.create_sampler(&info, None)) }?;
        Ok(**slot.insert(sampler))
    }
}
