//! Pictures in linear colour, and ways to compare them.

use bevy::prelude::*;

/// Two linear colours are told apart when a channel differs by more than this. It is about three steps of 8-bit sRGB at
/// mid grey, which is above rounding and dither.
const NOTICEABLE: f32 = 0.012;

/// The pixels of a picture, by rows from the top.
#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: UVec2,
    pixels: Vec<Vec3>,
}

/// Some of a picture's pixels.
pub struct Mask(Vec<bool>);

impl Picture {
    /// Decodes an `Rgba8UnormSrgb` image.
    pub fn new(image: &Image) -> Self {
        let linear: Vec<_> = (0..=255u8).map(|byte| Srgba::gamma_function(f32::from(byte) / 255.0)).collect();
        let (texels, _) = image.data.as_ref().unwrap().as_chunks::<4>();
        let decode = |&[r, g, b, _]: &[u8; 4]| Vec3::from([r, g, b].map(|byte| linear[usize::from(byte)]));
        Self { size: image.size(), pixels: texels.iter().map(decode).collect() }
    }

    /// Where this differs from `other`.
    pub fn changes_from(&self, other: &Self) -> Mask {
        assert_eq!(self.size, other.size);
        Mask(self.pixels.iter().zip(&other.pixels).map(|(a, b)| !a.abs_diff_eq(*b, NOTICEABLE)).collect())
    }

    /// Where this differs from its top left pixel, which the tests leave as background.
    pub fn foreground(&self) -> Mask {
        Mask(self.pixels.iter().map(|pixel| !pixel.abs_diff_eq(self.pixels[0], NOTICEABLE)).collect())
    }

    pub fn mask(&self, test: impl Fn(UVec2, Vec3) -> bool) -> Mask {
        let place = |index| UVec2::new(index % self.size.x, index / self.size.x);
        Mask((0..).zip(&self.pixels).map(|(index, &pixel)| test(place(index), pixel)).collect())
    }

    pub fn mean(&self, mask: &Mask) -> Vec3 {
        mask.select(&self.pixels).sum::<Vec3>() / mask.area() as f32
    }

    /// The mean absolute difference from `reference` of the pixels in `mask`, as a share of their mean there.
    pub fn error(&self, reference: &Self, mask: &Mask) -> f32 {
        let pairs = mask.select(&self.pixels).zip(mask.select(&reference.pixels));
        let difference: f32 = pairs.map(|(a, b)| (*a - *b).abs().element_sum()).sum();
        difference / mask.select(&reference.pixels).sum::<Vec3>().element_sum()
    }
}

impl Mask {
    pub fn area(&self) -> usize {
        self.0.iter().filter(|&&is_in| is_in).count()
    }

    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && b)
    }

    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a || b)
    }

    pub fn without(&self, other: &Self) -> Self {
        self.combine(other, |a, b| a && !b)
    }

    /// The area that the two share, over the area of either: one if they are the same.
    pub fn overlap(&self, other: &Self) -> f32 {
        self.and(other).area() as f32 / self.or(other).area() as f32
    }

    fn combine(&self, other: &Self, rule: fn(bool, bool) -> bool) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(&a, &b)| rule(a, b)).collect())
    }

    fn select<'a>(&'a self, pixels: &'a [Vec3]) -> impl Iterator<Item = &'a Vec3> {
        pixels.iter().zip(&self.0).filter_map(|(pixel, &is_in)| is_in.then_some(pixel))
    }
}
