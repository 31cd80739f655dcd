use std::path::Path;

use glam::{Vec2, Vec3, Vec4};
use half::f16;

/// Linear light, with premultiplied alpha.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<Vec4>,
}

impl Picture {
    pub fn from_halves(size: [u32; 2], bytes: &[u8]) -> Self {
        let halves: Vec<[f16; 4]> = bytemuck::pod_collect_to_vec(bytes);
        let pixels: Vec<Vec4> = halves.iter().map(|pixel| pixel.map(f16::to_f32).into()).collect();
        assert!(pixels.iter().all(|pixel| pixel.is_finite()), "a pixel is not finite");
        Self { size, pixels }
    }

    pub fn at(&self, x: u32, y: u32) -> Vec4 {
        self.pixels[(y * self.size[0] + x) as usize]
    }

    /// In pixels.
    pub fn coverage(&self) -> f32 {
        self.pixels.iter().map(|pixel| pixel.w).sum()
    }

    /// The mean of what is covered.
    pub fn colour(&self) -> Vec3 {
        self.pixels.iter().sum::<Vec4>().truncate() / self.coverage()
    }

    /// The middle of what is covered, in pixels.
    pub fn centroid(&self) -> Vec2 {
        let place =
            |index: u32| Vec2::new((index % self.size[0]) as f32, (index / self.size[0]) as f32) + 0.5;
        self.pixels.iter().zip(0..).map(|(pixel, index)| pixel.w * place(index)).sum::<Vec2>()
            / self.coverage()
    }

    /// Each pixel changed, given its centre.
    pub fn map(&self, change: impl Fn(Vec2, Vec4) -> Vec4) -> Self {
        let centre =
            |index: u32| Vec2::new((index % self.size[0]) as f32, (index / self.size[0]) as f32) + 0.5;
        Self {
            size: self.size,
            pixels: self.pixels.iter().zip(0..).map(|(&pixel, index)| change(centre(index), pixel)).collect(),
        }
    }

    /// The greatest difference in any channel of any pixel.
    pub fn worst_difference(&self, other: &Self) -> f32 {
        self.pixels.iter().zip(&other.pixels).map(|(a, b)| (a - b).abs().max_element()).fold(0.0, f32::max)
    }

    pub fn crop(&self, [left, top]: [u32; 2], size: [u32; 2]) -> Self {
        let pixels =
            (0..size[0] * size[1]).map(|index| self.at(left + index % size[0], top + index / size[0]));
        Self { size, pixels: pixels.collect() }
    }

    /// Box-filtered.
    pub fn shrink(&self, by: u32) -> Self {
        let size = self.size.map(|side| side / by);
        let block = |index: u32| {
            self.crop([index % size[0] * by, index / size[0] * by], [by; 2]).pixels.iter().sum::<Vec4>()
        };
        Self { size, pixels: (0..size[0] * size[1]).map(|index| block(index) / (by * by) as f32).collect() }
    }

    /// The mean absolute difference of a channel, over the pixels that either picture covers.
    pub fn difference(&self, other: &Self) -> f32 {
        self.mean_where_covered(
            other,
            self.pixels.iter().zip(&other.pixels).map(|(a, b)| (a - b).abs().element_sum() / 4.0),
        )
    }

    /// The mean FLIP error over mid grey, over the pixels that either picture covers.
    pub fn flip(&self, other: &Self) -> f32 {
        let [a, b] = [self, other]
            .map(|p| nv_flip::FlipImageRgb8::with_data(p.size[0], p.size[1], &p.srgb_over_grey()));
        self.mean_where_covered(
            other,
            nv_flip::flip(a, b, nv_flip::DEFAULT_PIXELS_PER_DEGREE).to_vec().into_iter(),
        )
    }

    fn mean_where_covered(&self, other: &Self, values: impl Iterator<Item = f32>) -> f32 {
        assert_eq!(self.size, other.size);
        let covered = self.pixels.iter().zip(&other.pixels).map(|(a, b)| a.w > 0.0 || b.w > 0.0);
        let values: Vec<f32> =
            values.zip(covered).filter_map(|(value, covered)| covered.then_some(value)).collect();
        assert!(!values.is_empty(), "both pictures are empty");
        values.iter().sum::<f32>() / values.len() as f32
    }

    fn srgb_over_grey(&self) -> Vec<u8> {
        let colours =
            self.pixels.iter().flat_map(|pixel| (pixel.truncate() + 0.2 * (1.0 - pixel.w)).to_array());
        colours.map(encode).collect()
    }

    pub fn save(&self, path: impl AsRef<Path>) {
        let bytes: Vec<u8> = self
            .pixels
            .iter()
            .flat_map(|p| {
                let straight = p.truncate() / p.w.max(1e-6);
                [encode(straight.x), encode(straight.y), encode(straight.z), (p.w * 255.0).round() as u8]
            })
            .collect();
        image::save_buffer(path, &bytes, self.size[0], self.size[1], image::ColorType::Rgba8).unwrap();
    }

    pub fn open(path: impl AsRef<Path>) -> Self {
        let image = image::open(&path)
            .unwrap_or_else(|error| panic!("{}: {error}", path.as_ref().display()))
            .into_rgba8();
        let pixel = |&image::Rgba([r, g, b, a]): &image::Rgba<u8>| {
            Vec4::new(decode(r), decode(g), decode(b), 1.0) * f32::from(a) / 255.0
        };
        Self { size: image.dimensions().into(), pixels: image.pixels().map(pixel).collect() }
    }
}

fn encode(linear: f32) -> u8 {
    (255.0 * if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 })
        .round() as u8
}

pub(super) fn decode(byte: u8) -> f32 {
    let encoded = f32::from(byte) / 255.0;
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}
