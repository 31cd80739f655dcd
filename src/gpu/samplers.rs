//! Samplers. There are few kinds, so each is made once and kept.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use ash::vk;

use super::device::Gpu;
use super::owned::Owned;
use crate::error::Result;
use crate::model::Wrap;

/// A kind of sampler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sampling {
    /// Trilinear, for a material's map. `nearest` magnifies without filtering.
    Map { wrap: [Wrap; 2], nearest: bool },
    /// One mip at a time. An impostor's are so small that a blend of two shows nothing more.
    Impostor,
    /// Compares depths, and filters the results.
    Shadow,
    /// For fetching whole texels, of a format that may not be filtered.
    Unfiltered,
}

impl Sampling {
    /// For the strand pattern and the streak table, which repeat.
    pub const TILING: Self = Self::Map { wrap: [Wrap::Repeat; 2], nearest: false };
}

#[derive(Default)]
pub(super) struct Samplers(HashMap<Sampling, Owned<vk::Sampler>>);

impl Samplers {
    /// The sampler of this kind, which lives as long as `self`.
    pub fn get(&mut self, gpu: &Arc<Gpu>, sampling: Sampling) -> Result<vk::Sampler> {
        let entry = match self.0.entry(sampling) {
            Entry::Occupied(known) => return Ok(**known.get()),
            Entry::Vacant(entry) => entry,
        };
        let (wrap, nearest, mips) = match sampling {
            Sampling::Map { wrap, nearest } => (wrap, nearest, vk::SamplerMipmapMode::LINEAR),
            Sampling::Impostor | Sampling::Shadow => {
                ([Wrap::Clamp; 2], false, vk::SamplerMipmapMode::NEAREST)
            }
            Sampling::Unfiltered => ([Wrap::Clamp; 2], true, vk::SamplerMipmapMode::NEAREST),
        };
        let [u, v] = wrap.map(|wrap| match wrap {
            Wrap::Repeat => vk::SamplerAddressMode::REPEAT,
            Wrap::Mirror => vk::SamplerAddressMode::MIRRORED_REPEAT,
            Wrap::Clamp => vk::SamplerAddressMode::CLAMP_TO_EDGE,
        });
        let info = vk::SamplerCreateInfo::default()
            .mag_filter(if nearest { vk::Filter::NEAREST } else { vk::Filter::LINEAR })
            .min_filter(if sampling == Sampling::Unfiltered {
                vk::Filter::NEAREST
            } else {
                vk::Filter::LINEAR
            })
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
        Ok(**entry.insert(sampler))
    }
}
