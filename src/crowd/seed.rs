//! How a seed makes an individual of an animal, within the ranges that its model's coats set.

use glam::Vec3;

use crate::baked::Variation;

/// A host's seed, folded into the two bytes that an [`Animal`](super::Animal) has to spare. Zero is the model itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Seed(u16);

/// What a seed decides. Each has a random number of its own, so that changing one range changes nothing else.
#[derive(Clone, Copy)]
enum Draw {
    Brightness,
    Warmth,
    Markings,
    Length,
    WeatherPattern,
    Variant,
}

impl Seed {
    /// Only zero gives zero, and no two of the first 65,536 give the same.
    pub fn new(seed: u32) -> Self {
        match seed {
            0 => Self(0),
            _ => Self((scramble(seed >> u16::BITS).wrapping_add(seed) as u16).max(1)),
        }
    }

    /// A number from 0 up to 1.
    fn share(self, draw: Draw) -> f32 {
        let bits = scramble((draw as u32) << u16::BITS | u32::from(self.0));
        f32::from((bits >> u16::BITS) as u16) / (f32::from(u16::MAX) + 1.0)
    }

    /// A number within `range` of zero.
    fn within(self, range: f32, draw: Draw) -> f32 {
        if self.0 == 0 { 0.0 } else { range * (2.0 * self.share(draw) - 1.0) }
    }

    /// Which of `count` patterns its snow, dust and mud have.
    pub fn weather_pattern(self, count: u32) -> u32 {
        (self.share(Draw::WeatherPattern) * count as f32) as u32
    }
}

/// Mixes the bits of a number, and leaves zero as it is. It is the finaliser of Appleby's MurmurHash3.
fn scramble(mut bits: u32) -> u32 {
    bits = (bits ^ bits >> 16).wrapping_mul(0x85EB_CA6B);
    bits = (bits ^ bits >> 13).wrapping_mul(0xC2B2_AE35);
    bits ^ bits >> 16
}

/// What it picks from a model's variation.
impl Seed {
    /// What multiplies an animal's tint, unless that is one.
    #[inline]
    pub fn tint(self, variation: &Variation) -> Option<Vec3> {
        (variation.brightness + variation.warmth > 0.0).then(|| {
            let warmth = self.within(variation.warmth, Draw::Warmth) * Vec3::new(0.5, 0.0, -0.5);
            (warmth + self.within(variation.brightness, Draw::Brightness)).exp2()
        })
    }

    /// What multiplies the length of its fur, unless that is one.
    #[inline]
    pub fn fur_scale(self, variation: &Variation) -> Option<f32> {
        (variation.length > 0.0).then(|| 1.0 + self.within(variation.length, Draw::Length))
    }

    /// What the contrast of its markings has over one.
    pub fn markings_gain(self, variation: &Variation) -> f32 {
        self.within(variation.markings, Draw::Markings)
    }

    /// The number of its colour variant, unless it has the model's own colours.
    pub fn variant(self, variation: &Variation) -> Option<u8> {
        let is_varied = self != Self::default() && variation.variant_count > 0;
        is_varied.then(|| (self.share(Draw::Variant) * f32::from(variation.variant_count)) as u8)
    }

    /// Whether it decides anything that only an [`Appearance`](super::Appearance) can hold.
    pub fn needs_appearance(self, variation: &Variation) -> bool {
        self != Self::default() && (variation.markings > 0.0 || variation.variant_count > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn consecutive_seeds_fill_each_range_evenly_and_independently() {
        let seeds = || (1..=4096).map(Seed::new);
        let quarter = |seed: Seed, draw| (2.0 * seed.within(1.0, draw) + 2.0) as usize;
        let mut counts = [[0; 4]; 4];
        seeds().for_each(|seed| counts[quarter(seed, Draw::Brightness)][quarter(seed, Draw::Length)] += 1);
        // A count's deviation is 15.5.
        assert!(counts.as_flattened().iter().all(|count| (200..312).contains(count)), "{counts:?}");
        assert_eq!(Seed::new(0).within(1.0, Draw::Markings), 0.0);
        assert!((1..=u16::MAX).all(|high| Seed::new(u32::from(high) << 16) != Seed::new(0)));
    }
}
