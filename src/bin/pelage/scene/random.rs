//! Gives random numbers that are the same on every machine and in every release. `benches/bevy` includes this
//! file, to place its herd as the command does, so it may import nothing of the command's.

use std::ops::Range;

/// A SplitMix64 generator (Steele, Lea and Flood, 2014). Its constants are the algorithm's.
pub struct Random(u64);

impl Random {
    /// Starts one animal's stream. Each has its own, so that it does not depend on what the others draw.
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

    /// Returns a uniform number in `range`, made from as many bits as an `f32` holds.
    pub fn within(&mut self, range: Range<f32>) -> f32 {
        range.start + (range.end - range.start) * ((self.bits() >> 40) as f32 / (1 << 24) as f32)
    }

    /// Returns -1 or 1.
    pub fn sign(&mut self) -> f32 {
        self.within(-1.0..1.0).signum()
    }

    /// Returns one of `items`, or `None` if there are none.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.bits().checked_rem(items.len() as u64)? as usize)
    }
}
