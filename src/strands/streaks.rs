//! The streak table: a pattern, prefiltered along rays.
//!
//! A *streak* is a short, horizontal piece of a ray. A texel holds the chance that a streak through it meets
//! a strand, at each of four heights. There is a layer for each direction, and each mip's streaks are eight
//! of its texels long and one wide. So one fetch stands for eight steps of a march, and a strand comes out as
//! an unbroken line. A chance is a mean, so unlike a height it survives filtering: strands thinner than a
//! pixel keep their opacity. One more layer has streaks of no length, for the `classic` quality's shells.
//!
//! A ray's *run* is how far it crosses the pattern on its way from the tips to the skin, in repeats of the
//! pattern.

use glam::{Vec2, Vec4};

use super::Pattern;
use super::filters::{dilate, with_coarser_mips};
use super::traits::Tallest;
use crate::constants::{
    COVERAGE_LAYER, FIRST_TRAIT_LAYER, MOST_CHANCE_PERCENT, STREAK_ASPECT, STREAK_DIRECTIONS,
    STREAK_LONGEST_MIP,
};
use crate::parallel;

/// The heights of the four channels, as shares of the coat's length. `chance_at` in the shaders has the same.
const HEIGHTS: [f32; 4] = [0.2, 0.4, 0.6, 0.8];

/// The run at which the march is calibrated, taken as typical of a combed coat. The march is less exact at
/// runs far from it.
const TYPICAL_RUN: f32 = 0.35;

/// A factor on the extinction, which is calibrated on a flat coat. It was set by comparing whole animals with
/// the `reference` quality, which they match when their coat is this much thinner. The test
/// `the_coat_keeps_its_colour_and_bulk_at_every_distance_and_shell_count` makes that comparison.
const CURVED_BODY_EXTINCTION: f32 = 0.95;
/// The height, out of 255, that is halfway from the last channel to the tips: 0.9.
const NEAR_TIPS: u8 = 229;
/// The least and the most that calibration may give, in case a pattern is so sparse or so even that its
/// brightness hardly depends on the run.
const EXTINCTION_LIMITS: [f32; 2] = [0.4, 2.0];
/// Scales a chance to just under one, so that a streak of no length hides nothing even in a solid coat.
const MOST_CHANCE: f32 = MOST_CHANCE_PERCENT as f32 / 100.0;

const _: () = assert!(COVERAGE_LAYER == STREAK_DIRECTIONS, "coverage follows the last direction");

/// The streak table of one pattern, and the numbers that calibrate a march through it.
pub(crate) struct Streaks {
    /// For each mip, every direction's layer in turn, and then the layer of coverage. A texel is the chance
    /// at each of [`HEIGHTS`], out of 255. Then as many layers of traits.
    pub mips: Vec<Vec<[u8; 4]>>,
    /// The mean chance that the longest streaks meet a strand, at each of [`HEIGHTS`].
    pub mean: Vec4,
    /// How the chance falls from the last channel to the tips: 0 is linearly, and 1 as a square.
    pub tip_falloff: f32,
    /// A factor on a ray's run. Successive streaks are not independent, since strands gather in clumps, and
    /// this makes a march as bright as rays cast through the pattern itself.
    pub extinction: f32,
    /// The run at which a march is as bright as a ray that goes straight down.
    pub vertical_run: f32,
}

impl std::fmt::Debug for Streaks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Streaks(mean {})", self.mean)
    }
}

impl Streaks {
    /// How many texels lie along the side of the first mip.
    pub const SIDE: usize = 256;
    /// How many layers each mip has.
    pub const LAYERS: u32 = FIRST_TRAIT_LAYER + COVERAGE_LAYER + 1;

    /// Builds the table, and calibrates it against rays cast through `pattern`.
    pub fn new(pattern: &Pattern) -> Self {
        let side = pattern.side;
        // A ray is typically a quarter of a texel from the middle of one.
        let points = (0..side).flat_map(|y| (0..side).map(move |x| Vec2::new(x as f32, y as f32) + 0.25));
        let heights: Vec<u8> = points.map(|point| pattern.height_at(point) as u8).collect();
        let layers =
            parallel::map(STREAK_DIRECTIONS as usize, |direction| Layer::new(&heights, side, direction));
        let of_mip =
            |mip: usize| layers.iter().map(|layer| &layer.mips[mip][..]).collect::<Vec<_>>().concat();
        let mut mips: Vec<_> = (0..layers[0].mips.len()).map(of_mip).collect();
        let near_tips = layers.iter().map(|layer| layer.near_tips).sum::<f32>() / STREAK_DIRECTIONS as f32;

        let coarsest = mips.last().into_iter().flatten().map(|texel| Vec4::from(texel.map(f32::from)));
        let mean = coarsest.sum::<Vec4>() / (255 * STREAK_DIRECTIONS) as f32;
        for (mip, coverage) in
            mips.iter_mut().zip(with_coarser_mips(vec![chances(&heights, side, Self::SIDE)]))
        {
            mip.extend(coverage);
        }
        let tallest = Tallest::new(pattern);
        let traits =
            parallel::map(STREAK_DIRECTIONS as usize, |number| tallest.streaked(direction_of(number)));
        for layer in traits.into_iter().chain([tallest.unstreaked()]) {
            mips.iter_mut().zip(layer).for_each(|(mip, traits)| mip.extend(traits));
        }

        // Halfway to the tips, a linear fall leaves a half of the last channel and a square a quarter.
        let tip_falloff = (2.0 - 4.0 * near_tips / mean.w.max(1e-3)).clamp(-1.0, 1.0);
        let mut streaks = Self { mips, mean, tip_falloff, extinction: 1.0, vertical_run: 0.0 };
        // Calibrate. The shaders add a ray's own run and the vertical one as the sides of a right angle.
        let [slanted, vertical] = [TYPICAL_RUN, 0.0].map(|run| streaks.run_to_see(cast_rays(pattern, run)));
        streaks.extinction = ((slanted * slanted - vertical * vertical).max(0.0).sqrt() / TYPICAL_RUN)
            .clamp(EXTINCTION_LIMITS[0], EXTINCTION_LIMITS[1]);
        streaks.vertical_run = vertical / streaks.extinction;
        streaks.extinction *= CURVED_BODY_EXTINCTION;
        streaks
    }

    /// The mean chance at any height. `chance_at` in the shaders does the same.
    pub fn mean_chance_at(&self, height: f32) -> f32 {
        let [lowest, .., highest] = HEIGHTS;
        let mut nearness =
            Vec4::from(HEIGHTS).map(|own| (1.0 - (height.max(lowest) - own).abs() / lowest).max(0.0));
        if height > highest {
            nearness.w *= 1.0 + self.tip_falloff * (nearness.w - 1.0);
        }
        self.mean.dot(nearness)
    }

    /// Finds, by bisection, the run at which a march through the mean sees `brightness`.
    fn run_to_see(&self, brightness: f32) -> f32 {
        (0..16).fold(0.0, |run, halving| {
            let longer = run + 0.5f32.powi(halving);
            if self.brightness_seen(longer) <= brightness { longer } else { run }
        })
    }

    /// Returns what [`cast_rays`] measures, but by a march through the table's mean, as the shaders do it.
    fn brightness_seen(&self, run: f32) -> f32 {
        const STEPS: u32 = 20;
        let streaks = run * Self::SIDE as f32 / (STEPS * (STREAK_ASPECT << STREAK_LONGEST_MIP)) as f32;
        (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32).fold(0.0, |beneath, height| {
            let away = (Vec4::from(HEIGHTS) - height.max(HEIGHTS[0])).abs() / HEIGHTS[0];
            let mut nearness = (Vec4::ONE - away).max(Vec4::ZERO);
            if height > HEIGHTS[3] {
                nearness.w *= 1.0 - self.tip_falloff * away.w;
            }
            height * height
                + (beneath - height * height) * (1.0 - MOST_CHANCE * self.mean.dot(nearness)).powf(streaks)
        })
    }
}

/// The unit vector along the streaks of the layer with this number. `streak_layer` in the shaders undoes it.
fn direction_of(layer: usize) -> Vec2 {
    let x = 1.0 - 2.0 * layer as f32 / STREAK_DIRECTIONS as f32;
    Vec2::new(x, 1.0 - x.abs()).normalize()
}

/// One direction of the table.
struct Layer {
    mips: Vec<Vec<[u8; 4]>>,
    /// The chance that a longest streak meets a strand halfway from the last channel to the tips.
    near_tips: f32,
}

impl Layer {
    /// Makes the mips of one direction, from an image of heights that is `side` texels square.
    fn new(heights: &[u8], side: usize, direction: usize) -> Self {
        let mut streak = direction_of(direction) * (STREAK_ASPECT as usize * side / Streaks::SIDE) as f32;

        // A streak meets a strand if the highest point along it is above it.
        let steps = streak.abs().max_element().round();
        let mut highest =
            dilate(heights, side, (0..steps as u32).map(|step| streak * ((step as f32 + 0.5) / steps - 0.5)));
        let mut mips = vec![chances(&highest, side, Streaks::SIDE)];

        // Each further mip doubles the streaks' length, and past the longest they are only averaged.
        for mip in 1..=STREAK_LONGEST_MIP {
            highest = dilate(&highest, side, [-0.5 * streak, 0.5 * streak].into_iter());
            mips.push(chances(&highest, side, Streaks::SIDE >> mip));
            streak *= 2.0;
        }
        Self {
            mips: with_coarser_mips(mips),
            near_tips: highest.iter().filter(|&&height| height > NEAR_TIPS).count() as f32
                / highest.len() as f32,
        }
    }
}

/// Casts rays with this run through the pattern, and returns the mean square of the height at which they
/// stop, to which a coat's brightness is proportional.
fn cast_rays(pattern: &Pattern, run: f32) -> f32 {
    const RAYS: u32 = 1024;
    let stop = |ray: u32| {
        // The R2 sequence and the golden angle spread rays evenly, and repeatably.
        let start = (ray as f32 * Vec2::new(0.754_877_7, 0.569_840_3)).fract() + 1.0;
        let step = Vec2::from_angle(2.399_963 * ray as f32) * run / 255.0;
        let found = |height: f32| pattern.height_at((start + step * height) * pattern.side as f32);
        (0..u8::MAX).rev().map(f32::from).find(|&height| found(height) > height + 0.5)
    };
    (0..RAYS).filter_map(stop).map(|height| (height / 255.0).powi(2)).sum::<f32>() / RAYS as f32
}

/// Divides `highest` into `blocks` blocks a side, and returns the share of each that is above each of
/// [`HEIGHTS`], out of 255.
fn chances(highest: &[u8], side: usize, blocks: usize) -> Vec<[u8; 4]> {
    // Four 16-bit counters in one word, so that one addition counts all four.
    let above: [u64; 256] = std::array::from_fn(|height| {
        bytemuck::cast(HEIGHTS.map(|channel| u16::from(height as f32 > 255.0 * channel)))
    });
    let block = side / blocks;
    let mut counts = vec![0u64; blocks * blocks];
    for (y, row) in highest.chunks_exact(side).enumerate() {
        for (count, run) in counts[y / block * blocks..].iter_mut().zip(row.chunks_exact(block)) {
            *count += run.iter().map(|&height| above[usize::from(height)]).sum::<u64>();
        }
    }
    let halving = (block * block).ilog2();
    let share = |count: u64| {
        bytemuck::cast::<_, [u16; 4]>(count)
            .map(|count| (((510 * u32::from(count)) >> halving).div_ceil(2)) as u8)
    };
    counts.into_iter().map(share).collect()
}
