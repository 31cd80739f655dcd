//! Random numbers that are the same on every machine and in every release.

use std::ops::Range;

/// SplitMix64 (Steele, Lea and Flood, 2014).
pub struct Random(u64);

impl Random {
    /// Each animal has a stream of its own, so that it is the same whatever the others draw.
    pub fn new(seed: u64, animal: u32) -> Self {
        let mut first = Self(seed);
        first.0 = first.bits() ^ u64::from(animal);
        Self(first.bits())
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }

    pub fn within(&mut self, range: Range<f32>) -> f32 {
        range.start + (range.end - range.start) * ((self.bits() >> 40) as f32 / (1 << 24) as f32)
    }

    pub fn sign(&mut self) -> f32 {
        self.within(-1.0..1.0).signum()
    }

    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.bits().checked_rem(items.len() as u64)? as usize)
    }
}
