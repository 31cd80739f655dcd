//! Encodes the impostors' texels, and makes their mips.
//!
//! A file holds only the largest mip, with normals in fewer bits than the GPU gets. Baking rounds in the same way, and
//! makes the other mips from what it has rounded, so a model is the same whether it was baked or read.

use glam::Vec4;

use super::{IMPOSTOR_COLUMNS, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_MIPS, IMPOSTOR_TILE};
use crate::baked::srgb;
use crate::parallel;

/// The code for one in a texel of normals, as in Vulkan's signed normalised formats.
const SNORM_ONE: Vec4 = Vec4::splat(127.0);
/// The code for one in a [`StoredNormal`], which the format fixes. Six bits keep a normal to within about a degree, and each
/// further bit would add a twelfth to the impostors' share of a file.
const STORED_ONE: Vec4 = Vec4::splat(31.0);

/// A texel of normals as a file holds it: not multiplied by coverage, and in steps of one over [`STORED_ONE`].
#[derive(Clone, Copy)]
pub(crate) struct StoredNormal(pub [i8; 4]);

impl StoredNormal {
    /// Rounds a normal and an openness that are not multiplied by coverage.
    #[inline]
    pub fn new(normal: Vec4) -> Self {
        Self(round(normal, STORED_ONE))
    }

    /// Returns what [`Self::texel`] turns into `texel`, for the same `alpha`, which is not zero.
    pub fn of_texel(texel: [u8; 4], alpha: u8) -> Self {
        Self::new(decode_normal(texel) * (255.0 / f32::from(alpha)))
    }

    /// Whether the normal is from -1 to 1 on each axis, and the openness from 0 to 1.
    pub fn is_in_range(self) -> bool {
        let codes = Vec4::from(self.0.map(f32::from));
        codes.abs().cmple(STORED_ONE).all() && codes.w >= 0.0
    }

    /// Returns the texel for the GPU, where the colour's alpha is `alpha`.
    #[inline]
    pub fn texel(self, alpha: u8) -> [u8; 4] {
        encode_normal(Vec4::from(self.0.map(f32::from)) / STORED_ONE * (f32::from(alpha) / 255.0))
    }
}

/// Rounds numbers from -1 to 1 to the nearest of the codes from `-one` to `one`.
#[inline]
fn round(values: Vec4, one: Vec4) -> [i8; 4] {
    let scaled = values.clamp(Vec4::NEG_ONE, Vec4::ONE) * one;
    // A sum with this has no bits left for a fraction, and its lowest are the whole number in two's complement. That is
    // several times as fast as rounding and casting.
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    (scaled + ROUNDER).to_array().map(|sum| sum.to_bits() as i8)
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

/// Makes mips by a box filter. Each is made from the last before that is rounded, so that errors do not add up.
fn mips(
    largest: Vec<[u8; 4]>,
    decode: impl Fn([u8; 4]) -> Vec4 + Sync,
    encode: impl Fn(Vec4) -> [u8; 4] + Sync,
) -> Vec<Vec<[u8; 4]>> {
    const WIDTH: usize = (IMPOSTOR_COLUMNS * IMPOSTOR_TILE) as usize;
    let layers = largest.as_chunks::<IMPOSTOR_LAYER_TEXELS>().0;
    let smaller = parallel::map(layers.len(), |layer| {
        // Most texels are empty, and add nothing.
        let mut means = vec![Vec4::ZERO; IMPOSTOR_LAYER_TEXELS / 4];
        for (row, texels) in layers[layer].chunks_exact(WIDTH).enumerate() {
            let pairs = texels.as_chunks::<2>().0.iter().zip(&mut means[row / 2 * WIDTH / 2..]);
            for (&[left, right], mean) in pairs.filter(|(pair, _)| **pair != [[0; 4]; 2]) {
                *mean += (decode(left) + decode(right)) / 4.0;
            }
        }
        let encode = |&mean: &Vec4| if mean == Vec4::ZERO { [0; 4] } else { encode(mean) };
        let mut mips: Vec<Vec<_>> = vec![means.iter().map(encode).collect()];
        for mip in 1..IMPOSTOR_MIPS - 1 {
            means = halve(&means, WIDTH >> mip);
            mips.push(means.iter().map(encode).collect());
        }
        mips
    });
    let stacked = |mip: usize| smaller.iter().map(|layer| &layer[mip][..]).collect::<Vec<_>>().concat();
    [largest].into_iter().chain((0..IMPOSTOR_MIPS - 1).map(stacked)).collect()
}

/// Returns the means of an image's boxes of two by two.
fn halve(texels: &[Vec4], width: usize) -> Vec<Vec4> {
    let mut halved = Vec::with_capacity(texels.len() / 4);
    for rows in texels.chunks_exact(2 * width) {
        let (top, bottom) = rows.split_at(width);
        let pairs = top.as_chunks().0.iter().zip(bottom.as_chunks().0);
        halved.extend(pairs.map(|([a, b], [c, d])| (a + b + c + d) / 4.0));
    }
    halved
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_texel_of_normals_survives_a_file_at_every_coverage() {
        for alpha in 1..=u8::MAX {
            for code in -31..=31i8 {
                let texel = StoredNormal([code; 4]).texel(alpha);
                assert_eq!(StoredNormal::of_texel(texel, alpha).texel(alpha), texel, "{code} at {alpha}");
            }
        }
        assert_eq!(StoredNormal::new(Vec4::new(1.0, -1.0, 0.0, 9.0)).texel(255), [127, 129, 0, 127]);
    }
}
