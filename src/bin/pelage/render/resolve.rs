//! Resolves the tiles that were read back from the GPU into one 8-bit sRGB picture, with straight alpha.

use glam::Vec4;
use half::f16;
use image::RgbaImage;

use crate::scene::camera::Tile;

/// The RGBA bytes that were read back from a target, with premultiplied alpha.
pub enum Texels {
    /// Each channel is one byte, and the colours are in sRGB.
    Srgb(Vec<u8>),
    /// Each channel is a half float, in linear light.
    LinearHalves(Vec<u8>),
}

/// Averages the tiles of a picture in linear light.
pub struct TileAccumulator {
    size: [u32; 2],
    /// For each pixel, the weighted sum of its texels so far, with premultiplied alpha.
    sums: Vec<Vec4>,
}

impl TileAccumulator {
    /// Starts an empty picture of `size` pixels.
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, sums: vec![Vec4::ZERO; size[0] as usize * size[1] as usize] }
    }

    /// Box-filters a tile, which has as many texels as the whole picture, into its place.
    pub fn add(&mut self, tile: Tile, texels: &Texels) {
        let linear: [f32; 256] = std::array::from_fn(|code| decode_srgb(code as f32 / 255.0));
        let texel = |index: usize| match texels {
            Texels::Srgb(bytes) => {
                let [r, g, b, a] = bytes.as_chunks().0[index].map(usize::from);
                Vec4::new(linear[r], linear[g], linear[b], a as f32 / 255.0)
            }
            Texels::LinearHalves(bytes) => {
                let halves: [f16; 4] = bytemuck::pod_read_unaligned(&bytes.as_chunks::<8>().0[index]);
                // Each texel is clamped before it is averaged, as an 8-bit target would clamp it.
                Vec4::from(halves.map(f32::from)).max(Vec4::ZERO).min(Vec4::ONE)
            }
        };
        let [width, height] = self.size.map(|pixels| pixels as usize);
        let [column, row] = tile.column_and_row().map(|index| index as usize);
        let per_side = tile.per_side as usize;
        let weight = 1.0 / (per_side * per_side) as f32;
        for y in 0..height {
            let sums = &mut self.sums[(row * height + y) / per_side * width..][..width];
            for x in 0..width {
                sums[(column * width + x) / per_side] += texel(y * width + x) * weight;
            }
        }
    }

    /// Returns the picture in sRGB, with straight alpha.
    pub fn resolve(&self) -> RgbaImage {
        let quantise = |value: f32| (value * 255.0).round() as u8;
        RgbaImage::from_fn(self.size[0], self.size[1], |x, y| {
            let sum = self.sums[y as usize * self.size[0] as usize + x as usize];
            let channel = |value: f32| quantise(encode_srgb(value / sum.w));
            match quantise(sum.w) {
                0 => [0; 4].into(),
                alpha => [channel(sum.x), channel(sum.y), channel(sum.z), alpha].into(),
            }
        })
    }
}

/// Applies the sRGB transfer function of IEC 61966-2-1, from a code to linear light.
fn decode_srgb(code: f32) -> f32 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

/// Undoes [`decode_srgb`].
fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opaque_pixels_come_through_unchanged() {
        let bytes: Vec<u8> = (0..=255).flat_map(|code| [code, 255 - code, code / 2, 255]).collect();
        let mut accumulator = TileAccumulator::new([16, 16]);
        accumulator.add(Tile::WHOLE, &Texels::Srgb(bytes.clone()));
        assert_eq!(accumulator.resolve().into_raw(), bytes);
    }

    #[test]
    fn coverage_thins_a_colour_and_does_not_darken_it() {
        let mut accumulator = TileAccumulator::new([1, 1]);
        for tile in Tile::all(2) {
            accumulator
                .add(tile, &Texels::Srgb(if tile.index == 0 { vec![200, 100, 50, 255] } else { vec![0; 4] }));
        }
        assert_eq!(accumulator.resolve().into_raw(), [200, 100, 50, 64]);
    }

    #[test]
    fn tiles_land_in_their_places_at_any_size() {
        let white = |on: bool| [f16::from_f32(f32::from(on)); 4].repeat(3);
        let mut accumulator = TileAccumulator::new([3, 1]);
        for tile in Tile::all(2) {
            accumulator.add(
                tile,
                &Texels::LinearHalves(bytemuck::cast_slice(&white(tile.column_and_row()[0] == 0)).to_vec()),
            );
        }
        assert_eq!(accumulator.resolve().into_raw(), [255, 255, 255, 255, 255, 255, 255, 128, 0, 0, 0, 0]);
    }
}
