//! The streak table: a pattern, prefiltered along rays.
//!
//! A texel holds the chance that a short, level ray through it meets a strand, at each of four
//! heights. There is a layer for each direction, and each mip's rays are six of its texels long and
//! one wide. So one fetch stands for six steps of a march, and a strand comes out as an unbroken
//! line. A chance is a mean, so unlike a height it survives filtering: strands thinner than a pixel
//! keep their opacity.

use std::f32::consts::PI;

use glam::{Vec2, Vec4};

use super::Pattern;
use crate::constants::{STREAK_ASPECT, STREAK_DIRECTIONS, STREAK_LONGEST_MIP};

/// The heights of the four channels, as `chance_at` in the shaders has them.
const HEIGHTS: [f32; 4] = [0.2, 0.4, 0.6, 0.8];

pub(crate) struct Streaks {
    /// For each mip, every direction's layer in turn.
    pub mips: Vec<Vec<[u8; 4]>>,
    /// Of the longest streaks.
    pub mean: Vec4,
    /// The run, in repeats, that stops rays at the same mean height as going straight down does.
    pub vertical_run: f32,
}

impl std::fmt::Debug for Streaks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Streaks(mean {})", self.mean)
    }
}

impl Streaks {
    /// Texels along the side of the first mip.
    pub const SIDE: usize = 256;

    pub fn new(pattern: &Pattern) -> Self {
        let (side, heights): (_, Vec<u8>) =
            (pattern.side, pattern.texels.iter().map(|texel| texel[0]).collect());
        let mut mips = vec![Vec::new(); Self::SIDE.ilog2() as usize + 1];
        for direction in 0..STREAK_DIRECTIONS {
            let along = Vec2::from_angle(PI * direction as f32 / STREAK_DIRECTIONS as f32);
            // A level ray meets a strand if the highest point beneath it is above it.
            let mut length = (STREAK_ASPECT as usize * side / Self::SIDE) as f32;
            let steps = (length * along.abs().max_element()).round();
            let offsets = (0..steps as u32).map(|step| along * length * ((step as f32 + 0.5) / steps - 0.5));
            let mut highest = highest_of(&heights, side, offsets);
            let mut layer = Vec::new();
            for (mip, texels) in mips.iter_mut().enumerate() {
                layer = if mip <= STREAK_LONGEST_MIP as usize {
                    chances(&highest, side, Self::SIDE >> mip)
                } else {
                    halve(&layer)
                };
                texels.extend(
                    layer.iter().map(|chance| (*chance * 255.0 + 0.5).to_array().map(|part| part as u8)),
                );
                if mip < STREAK_LONGEST_MIP as usize {
                    highest =
                        highest_of(&highest, side, [-0.5, 0.5].map(|end| along * length * end).into_iter());
                    length *= 2.0;
                }
            }
        }

        let coarsest = mips.last().into_iter().flatten().map(|texel| Vec4::from(texel.map(f32::from)));
        let mut streaks =
            Self { mean: coarsest.sum::<Vec4>() / (255 * STREAK_DIRECTIONS) as f32, mips, vertical_run: 0.0 };
        let mean_height = heights.iter().map(|&height| u64::from(height)).sum::<u64>() as f32
            / (255 * heights.len()) as f32;
        for halving in 0..16 {
            let longer = streaks.vertical_run + 0.5f32.powi(halving);
            if streaks.mean_height_seen(longer) <= mean_height {
                streaks.vertical_run = longer;
            }
        }
        streaks
    }

    /// The chance that a level ray at `height` meets a strand within `run` repeats, on average.
    pub fn opacity(&self, height: f32, run: f32) -> f32 {
        let nearness =
            (Vec4::ONE - ((Vec4::from(HEIGHTS) - height.max(HEIGHTS[0])) / HEIGHTS[0]).abs()).max(Vec4::ZERO);
        let streak = (STREAK_ASPECT << STREAK_LONGEST_MIP) as f32 / Self::SIDE as f32;
        1.0 - (1.0 - 0.99 * self.mean.dot(nearness)).powf(run / streak)
    }

    /// For rays that run this far on their way down through the coat.
    fn mean_height_seen(&self, run: f32) -> f32 {
        const STEPS: u32 = 5;
        (0..STEPS).map(|step| (step as f32 + 0.5) / STEPS as f32).fold(0.0, |beneath, height| {
            beneath + (height - beneath) * self.opacity(height, run / STEPS as f32)
        })
    }
}

/// For each texel, the highest of those at `offsets` from it. The image wraps.
fn highest_of(heights: &[u8], side: usize, offsets: impl Iterator<Item = Vec2>) -> Vec<u8> {
    let raise =
        |into: &mut [u8], from: &[u8]| into.iter_mut().zip(from).for_each(|(most, &h)| *most = h.max(*most));
    let mut highest = vec![0; heights.len()];
    for offset in offsets {
        let [right, down] =
            offset.to_array().map(|part| ((part + 0.5).floor() as isize).rem_euclid(side as isize) as usize);
        for (y, row) in highest.chunks_exact_mut(side).enumerate() {
            let (wrapped, straight) = heights[(y + down) % side * side..][..side].split_at(right);
            let (left_part, right_part) = row.split_at_mut(side - right);
            raise(left_part, straight);
            raise(right_part, wrapped);
        }
    }
    highest
}

/// The share of each block of `highest` that is above each of the four heights.
fn chances(highest: &[u8], side: usize, blocks: usize) -> Vec<Vec4> {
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
    let share =
        |count: u64| Vec4::from(bytemuck::cast::<_, [u16; 4]>(count).map(f32::from)) / (block * block) as f32;
    counts.into_iter().map(share).collect()
}

fn halve(layer: &[Vec4]) -> Vec<Vec4> {
    let side = layer.len().isqrt();
    let corners = (0..side * side / 4).map(|index| 2 * (index / (side / 2) * side + index % (side / 2)));
    corners.map(|at| (layer[at] + layer[at + 1] + layer[at + side] + layer[at + side + 1]) / 4.0).collect()
}
