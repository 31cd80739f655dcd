//! Turns what was drawn into pixels for a file.

use glam::Vec4;
use half::f16;
use image::RgbaImage;

use crate::scene::camera::Tile;

/// The bytes of a target, with premultiplied alpha.
pub enum Texels {
    Srgb(Vec<u8>),
    LinearHalves(Vec<u8>),
}

/// Gathers tiles in linear light.
pub struct Exposure {
    size: [u32; 2],
    sums: Vec<Vec4>,
}

impl Exposure {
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
                // As an 8-bit target would.
                Vec4::from(halves.map(f32::from)).max(Vec4::ZERO).min(Vec4::ONE)
            }
        };
        let ([width, height], [column, row]) =
            (self.size.map(|n| n as usize), tile.place().map(|n| n as usize));
        let (side, weight) = (tile.side as usize, 1.0 / (tile.side * tile.side) as f32);
        for y in 0..height {
            let sums = &mut self.sums[(row * height + y) / side * width..][..width];
            for x in 0..width {
                sums[(column * width + x) / side] += texel(y * width + x) * weight;
            }
        }
    }

    /// The picture in sRGB, with straight alpha.
    pub fn develop(&self) -> RgbaImage {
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

fn decode_srgb(code: f32) -> f32 {
    if code <= 0.04045 { code / 12.92 } else { ((code + 0.055) / 1.055).powf(2.4) }
}

fn encode_srgb(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opaque_pixels_come_through_unchanged() {
        let bytes: Vec<u8> = (0..=255).flat_map(|code| [code, 255 - code, code / 2, 255]).collect();
        let mut exposure = Exposure::new([16, 16]);
        exposure.add(Tile::WHOLE, &Texels::Srgb(bytes.clone()));
        assert_eq!(exposure.develop().into_raw(), bytes);
    }

    #[test]
    fn coverage_thins_a_colour_and_does_not_darken_it() {
        let mut exposure = Exposure::new([1, 1]);
        for tile in Tile::all(2) {
            exposure
                .add(tile, &Texels::Srgb(if tile.index == 0 { vec![200, 100, 50, 255] } else { vec![0; 4] }));
        }
        assert_eq!(exposure.develop().into_raw(), [200, 100, 50, 64]);
    }

    #[test]
    fn tiles_land_in_their_places_at_any_size() {
        let white = |on: bool| [f16::from_f32(f32::from(on)); 4].repeat(3);
        let mut exposure = Exposure::new([3, 1]);
        for tile in Tile::all(2) {
            exposure.add(
                tile,
                &Texels::LinearHalves(bytemuck::cast_slice(&white(tile.place()[0] == 0)).to_vec()),
            );
        }
        assert_eq!(exposure.develop().into_raw(), [255, 255, 255, 255, 255, 255, 255, 128, 0, 0, 0, 0]);
    }
}
