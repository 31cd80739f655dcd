//! What a march through the mean of a coat's streak table gives, worked out once so that far vertices need not march.
//!
//! `shaders/include/march.glsl` has the march itself, and the functions that read these numbers.

use glam::{Mat4, Vec2, Vec4};

use crate::constants::{MOST_CHANCE_PERCENT, STREAK_ASPECT, STREAK_LONGEST_MIP};
use crate::strands::Streaks;

/// The steps of `mean_heights_seen`.
const STEPS: usize = 5;
/// As in `march_through`: a ray that is sure to stop within a step does so this share of it above its middle.
const STOPS_ABOVE_MIDDLE: f32 = 0.2;
/// The length of the longest streak, in repeats of the pattern.
const STREAK_LENGTH: f32 = (STREAK_ASPECT << STREAK_LONGEST_MIP) as f32 / Streaks::SIDE as f32;

/// The fit's variable is a half at the run that lets two to the minus this share of the rays reach the skin. It was chosen
/// with the next, to keep the error small for every preset.
const HALF_RUN_HALVINGS: f32 = 10.0;
/// The values of that variable at which the fit is exact, as it is at zero.
const NODES: [f32; 4] = [0.11, 0.4, 0.76, 0.97];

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
        let moments = NODES.map(|x| moments_seen(streaks, half_run * x / (1.0 - x)));
        let coefficients_from_values =
            Mat4::from_cols_array_2d(&NODES.map(|x| powers(x).to_array())).transpose().inverse();
        Self {
            skimming_log_pass: streaks.mean.map(|chance| log_pass(streaks, chance)),
            mean_height_fit: coefficients_from_values * Vec4::from(moments.map(|moments| moments.x)),
            square_height_fit: coefficients_from_values * Vec4::from(moments.map(|moments| moments.y)),
            half_run,
        }
    }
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
    fn the_fit_is_within_a_fiftieth_of_the_march_for_sparse_and_dense_coats_at_any_run() {
        for (thickness, clumping) in [(0.15, 0.0), (0.5, 0.4), (1.0, 1.0)] {
            let streaks = Streaks::new(&Pattern::new(&Coat { thickness, clumping, ..Coat::default() }));
            let fit = MeanCoat::new(&streaks);
            for run in (0..60).map(|step| 0.002 * 1.2f32.powi(step)) {
                let powers = powers(run / (run + fit.half_run));
                let fitted = Vec2::new(powers.dot(fit.mean_height_fit), powers.dot(fit.square_height_fit));
                let marched = moments_seen(&streaks, run);
                assert!(
                    fitted.abs_diff_eq(marched, 0.02),
                    "{thickness} at {run}: {fitted} against {marched}"
                );
            }
        }
    }
}
