//! What sets one strand apart from its neighbours, prefiltered along rays as the streak table is.
//!
//! A ray mostly stops at the tallest strand on its way, so a texel holds the traits of the tallest on its streak. One fetch
//! then draws a strand's own shade as an unbroken line. Traits are means, so they fade out as strands shrink below a
//! pixel, and do not sparkle. `shaders/include/traits.glsl` reads them.

use glam::{DVec2, Vec2};

use super::filters::{dilate, with_coarser_mips};
use super::{Pattern, Streaks};

/// A texel of the table: shade and tilt, from -1 to 1; whether the strand is grizzled; and a channel that is not used.
#[derive(Clone, Copy)]
pub(super) struct Traits([u8; 4]);

impl Traits {
    /// Those of a texel with no strand.
    pub const PLAIN: Self = Self([128, 128, 0, 0]);

    pub fn new(shade: f32, tilt: f32, is_grizzled: bool) -> Self {
        let [shade, tilt] = [shade, tilt].map(|signed| (127.5 * (signed + 1.0)).round() as u8);
        Self([shade, tilt, u8::MAX * u8::from(is_grizzled), 0])
    }

    /// Shifts every shade alike, so that their mean is zero when each counts by its weight. A far coat has no traits, and is then
    /// as light as a near one.
    pub fn centre(all: &mut [Self], weights: impl Iterator<Item = f32>) {
        let weighted = all
            .iter()
            .zip(weights)
            .map(|(traits, weight)| DVec2::new(traits.0[0].into(), 1.0) * f64::from(weight));
        let [sum, total] = weighted.sum::<DVec2>().to_array();
        // With no weight this is not a number, which becomes zero.
        let shift = (127.5 - sum / total).round() as i8;
        for Self([shade, ..]) in all {
            *shade = shade.saturating_add_signed(shift);
        }
    }
}

/// The tallest strand in each texel of the table's first mip.
pub(super) struct Tallest<'a> {
    pattern: &'a Pattern,
    /// Each is a height, above the index of its texel in the pattern. So the greatest of several is the tallest.
    keys: Vec<u32>,
}

const INDEX_BITS: u32 = 24;

impl<'a> Tallest<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let block = pattern.side / Streaks::SIDE;
        let mut keys = vec![0; Streaks::SIDE * Streaks::SIDE];
        for (y, row) in pattern.texels.chunks_exact(pattern.side).enumerate() {
            for (x, [height, _]) in row.iter().enumerate() {
                let key = &mut keys[y / block * Streaks::SIDE + x / block];
                *key = (*key).max(u32::from(*height) << INDEX_BITS | (y * pattern.side + x) as u32);
            }
        }
        Self { pattern, keys }
    }

    /// The mips of the layer whose streaks run along the unit vector `direction`.
    pub fn streaked(&self, direction: Vec2) -> Vec<Vec<[u8; 4]>> {
        let streak =
            direction * self.pattern.length_in_sight * (Streaks::SIDE as u32 / Pattern::STRANDS) as f32;
        let steps = streak.abs().max_element().round();
        let along = (0..steps as u32).map(|step| streak * ((step as f32 + 0.5) / steps - 0.5));
        let keys = dilate(&self.keys, Streaks::SIDE, along);
        let longer = dilate(&keys, Streaks::SIDE, [-0.5 * streak, 0.5 * streak].into_iter());
        // The mean of two lengths fades towards its ends, as a strand does.
        let both = self.traits_of(&keys).into_iter().zip(self.traits_of(&longer));
        with_coarser_mips(vec![
            both.map(|(short, long)| std::array::from_fn(|i| short[i].midpoint(long[i]))).collect(),
        ])
    }

    /// The mips of the layer whose streaks have no length.
    pub fn unstreaked(&self) -> Vec<Vec<[u8; 4]>> {
        with_coarser_mips(vec![self.traits_of(&self.keys)])
    }

    fn traits_of(&self, keys: &[u32]) -> Vec<[u8; 4]> {
        keys.iter().map(|key| self.pattern.traits[(key % (1 << INDEX_BITS)) as usize].0).collect()
    }
}
