//! What a march through the mean of a coat's streak table gives, worked out once so that far vertices need not march.
//!
//! `shaders/include/march.glsl` has the march itself, and the functions that read these numbers.

use std::f32::consts::FRAC_PI_2;

use glam::{DMat4, DVec4, Vec2, Vec4};

use crate::constants::{MOST_CHANCE_PERCENT, STREAK_ASPECT, STREAK_LONGEST_MIP};
use crate::strands::Streaks;

/// The steps of `mean_heights_seen`.
const STEPS: usize = 5;
/// As in `march_through`: a ray that is sure to stop within a step does so this share of it above its middle.
const STOPS_ABOVE_MIDDLE: f32 = 0.2;
/// The length of the longest streak, in repeats of the pattern.
const STREAK_LENGTH: f32 = (STREAK_ASPECT << STREAK_LONGEST_MIP) as f32 / Streaks::SIDE as f32;

/// The fit's variable is a half at the run that lets two to the minus this share of the rays reach the skin. It was chosen to
/// keep the error small for sparse coats and dense ones.
const HALF_RUN_HALVINGS: f32 = 16.0;
/// The fit is by least squares, at so many values of that variable.
const NODES: usize = 24;

/// The slope of a fully combed strand where it is lit, as `usual_slope` in the shaders has it.
const USUAL_SLOPE_PER_COMB: f32 = 2.76;
/// The tangent of the angle whose cosine is two thirds, which is the mean over what is seen of any round shape.
const USUAL_VIEW_TANGENT: f32 = 1.118;
/// As in `mean_run`.
const STRETCH: f32 = 0.93;

/// `shaders/include/material.glsl` says what each field means.
pub(super) struct MeanCoat {
    pub skimming_log_pass: Vec4,
    pub mean_height_fit: Vec4,
    pub square_height_fit: Vec4,
    pub half_run: f32,
}

impl MeanCoat {
    pub fn new(streaks: &Streaks) -> Self {
        // A pattern with no strands stops no ray at any run, and any finite number will do for it.
        let whole_log_pass = (0..STEPS).map(|step| step_log_pass(streaks, step)).sum::<f32>().min(-1e-3);
        let half_run = HALF_RUN_HALVINGS / -whole_log_pass;
        // The normal equations, which need doubles. The nodes are Chebyshev's, which keep the ends as near as the middle.
        let (mut products, mut sums) = (DMat4::ZERO, [DVec4::ZERO; 2]);
        for node in 0..NODES {
            let x = (FRAC_PI_2 * (node as f32 + 0.5) / NODES as f32).sin().powi(2);
            let basis = powers(x).as_dvec4();
            let moments = moments_seen(streaks, half_run * x / (1.0 - x)).as_dvec2();
            products += DMat4::from_cols(basis * basis.x, basis * basis.y, basis * basis.z, basis * basis.w);
            sums = [sums[0] + basis * moments.x, sums[1] + basis * moments.y];
        }
        let [mean_height_fit, square_height_fit] = sums.map(|sum| (products.inverse() * sum).as_vec4());
        Self {
            skimming_log_pass: streaks.mean.map(|chance| log_pass(streaks, chance)),
            mean_height_fit,
            square_height_fit,
            half_run,
        }
    }
}

/// The mean and the deviation of the heights that a usual far pixel sees: one whose ray meets a face at the mean angle,
/// square to the combing. `length` is the fur's, in repeats of the pattern. The run is `mean_run`'s, in the shaders.
pub(super) fn usual_heights(streaks: &Streaks, length: f32, comb: f32) -> Vec2 {
    let slope = USUAL_SLOPE_PER_COMB * comb;
    let drift = slope.hypot(USUAL_VIEW_TANGENT) / slope.hypot(1.0);
    let moments = moments_seen(streaks, STRETCH * (length * drift).hypot(streaks.vertical_run));
    Vec2::new(moments.x, (moments.y - moments.x * moments.x).max(0.0).sqrt())
}

fn powers(x: f32) -> Vec4 {
    Vec4::from([1, 2, 3, 4].map(|power| x.powi(power)))
}

/// The log2 of the share of rays that pass, for each repeat that they run among streaks of this `chance`.
fn log_pass(streaks: &Streaks, chance: f32) -> f32 {
    streaks.extinction * (1.0 - chance * MOST_CHANCE_PERCENT as f32 / 100.0).log2() / STREAK_LENGTH
}

/// The middle of a step, counted down from the tips.
fn step_height(step: usize) -> f32 {
    1.0 - (step as f32 + 0.5) / STEPS as f32
}

/// As [`log_pass`], through one step of a ray that runs a repeat in all.
fn step_log_pass(streaks: &Streaks, step: usize) -> f32 {
    log_pass(streaks, streaks.mean_chance_at(step_height(step))) / STEPS as f32
}

/// The mean of the heights at which rays of this `run` stop, and of their squares.
fn moments_seen(streaks: &Streaks, run: f32) -> Vec2 {
    let mut transmittance = 1.0;
    let mut moments = Vec2::ZERO;
    for step in 0..STEPS {
        let opacity = 1.0 - (run * step_log_pass(streaks, step)).exp2();
        let height = step_height(step) + STOPS_ABOVE_MIDDLE / STEPS as f32 * opacity * opacity;
        moments += transmittance * opacity * Vec2::new(height, height * height);
        transmittance *= 1.0 - opacity;
    }
    moments
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Coat;
    use crate::strands::Pattern;

    #[test]
    fn the_fit_is_near_to_the_march_for_sparse_and_dense_coats_at_any_run() {
        for (thickness, clumping) in [(0.15, 0.0), (0.5, 0.4), (1.0, 1.0)] {
            let streaks = Streaks::new(&Pattern::new(&Coat { thickness, clumping, ..Coat::default() }));
            let fit = MeanCoat::new(&streaks);
            for run in (0..60).map(|step| 0.002 * 1.2f32.powi(step)) {
                let powers = powers(run / (run + fit.half_run));
                let fitted = Vec2::new(powers.dot(fit.mean_height_fit), powers.dot(fit.square_height_fit));
                let marched = moments_seen(&streaks, run);
                // A typical run is 0.35, and only a very long and dense coat has one over 2.
                let most = if run < 2.0 { 0.02 } else { 0.075 };
                assert!(
                    fitted.abs_diff_eq(marched, most),
                    "{thickness} at {run}: {fitted} against {marched}"
                );
            }
        }
    }
}
