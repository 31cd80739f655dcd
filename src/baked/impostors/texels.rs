//! Encodes the impostors' texels, and makes their mips.
//!
//! A file holds only the largest mip, with normals in fewer bits than the GPU gets. Baking rounds in the same way, and
//! makes the other mips from what it has rounded, so a model is the same whether it was baked or read.

use glam::Vec4;

use super::{IMPOSTOR_COLUMNS, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_MIPS, IMPOSTOR_TILE};
use crate::baked::srgb;
use crate::parallel;

/// The code for one in a texel of normals, as in Vulkan's signed normalised formats.
const SNORM_ONE: f32 = 127.0;
/// The code for one in a [`StoredNormal`]. It keeps a normal to within a degree or two, in a file that is a good deal
/// smaller than eight bits would make it.
pub(crate) const STORED_ONE: i8 = 31;

/// A texel of normals as a file holds it: not multiplied by coverage, and in steps of one over [`STORED_ONE`].
#[derive(Clone, Copy)]
pub(crate) struct StoredNormal(pub [i8; 4]);

impl StoredNormal {
    /// Rounds a normal and an openness that are not multiplied by coverage.
    pub fn new(normal: Vec4) -> Self {
        Self(round(normal, STORED_ONE.into()))
    }

    /// Returns what [`Self::texel`] turns into `texel`, for the same `alpha`, which is not zero.
    pub fn of_texel(texel: [u8; 4], alpha: u8) -> Self {
        Self::new(decode_normal(texel) * (255.0 / f32::from(alpha)))
    }

    /// Returns the texel for the GPU, where the colour's alpha is `alpha`.
    pub fn texel(self, alpha: u8) -> [u8; 4] {
        encode_normal(Vec4::from(self.0.map(f32::from)) * (f32::from(alpha) / 255.0 / f32::from(STORED_ONE)))
    }
}

/// Rounds numbers from -1 to 1 to the nearest of the codes from `-one` to `one`.
fn round(values: Vec4, one: f32) -> [i8; 4] {
    let scaled = values.clamp(Vec4::NEG_ONE, Vec4::ONE) * one;
    (scaled + Vec4::splat(0.5).copysign(scaled)).to_array().map(|code| code as i8)
}

fn encode_normal(normal: Vec4) -> [u8; 4] {
    round(normal, SNORM_ONE).map(i8::cast_unsigned)
}

/// Decodes a texel of [`Impostors::normal_mips`](super::Impostors::normal_mips).
pub(crate) fn decode_normal(texel: [u8; 4]) -> Vec4 {
    Vec4::from(texel.map(|code| f32::from(code.cast_signed()))) / SNORM_ONE
}

/// Makes every mip of colour or of emission from the `largest`, which is a whole number of layers.
pub(crate) fn colour_mips(largest: Vec<[u8; 4]>) -> Vec<Vec<[u8; 4]>> {
    mips(largest, srgb::decode, srgb::encode)
}

/// Makes every mip of normals from the `largest`, which is a whole number of layers.
pub(crate) fn normal_mips(largest: Vec<[u8; 4]>) -> Vec<Vec<[u8; 4]>> {
    mips(largest, decode_normal, encode_normal)
}

/// Makes mips by a box filter. Each is summed from the largest, so that errors of rounding do not add up.
fn mips(
    largest: Vec<[u8; 4]>,
    decode: impl Fn([u8; 4]) -> Vec4 + Sync,
    encode: impl Fn(Vec4) -> [u8; 4] + Sync,
) -> Vec<Vec<[u8; 4]>> {
    const WIDTH: usize = (IMPOSTOR_COLUMNS * IMPOSTOR_TILE) as usize;
    let layers = largest.as_chunks::<IMPOSTOR_LAYER_TEXELS>().0;
    let smaller = parallel::map(layers.len(), |layer| {
        let mut means: Vec<_> =
            (1..IMPOSTOR_MIPS).map(|mip| vec![Vec4::ZERO; IMPOSTOR_LAYER_TEXELS >> (2 * mip)]).collect();
        // Most texels are empty, and add nothing.
        for (index, &texel) in layers[layer].iter().enumerate().filter(|(_, texel)| **texel != [0; 4]) {
            let column = index % WIDTH;
            let row = index / WIDTH;
            let mut share = decode(texel);
            for (mip, means) in (1..).zip(&mut means) {
                share /= 4.0;
                means[(row >> mip) * (WIDTH >> mip) + (column >> mip)] += share;
            }
        }
        let encode = |&mean: &Vec4| if mean == Vec4::ZERO { [0; 4] } else { encode(mean) };
        means.iter().map(|means| means.iter().map(encode).collect()).collect::<Vec<Vec<_>>>()
    });
    let stacked = |mip: usize| smaller.iter().map(|layer| &layer[mip][..]).collect::<Vec<_>>().concat();
    [largest].into_iter().chain((0..IMPOSTOR_MIPS - 1).map(stacked)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_texel_of_normals_survives_a_file_at_every_coverage() {
        for alpha in 1..=u8::MAX {
            for code in -STORED_ONE..=STORED_ONE {
                let texel = StoredNormal([code; 4]).texel(alpha);
                assert_eq!(StoredNormal::of_texel(texel, alpha).texel(alpha), texel, "{code} at {alpha}");
            }
        }
        assert_eq!(StoredNormal::new(Vec4::new(1.0, -1.0, 0.0, 9.0)).texel(255), [127, 129, 0, 127]);
    }
}
