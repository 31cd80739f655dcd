//! How the fox moves. Each clip is a function from its progress, 0 to 1, to the rig's controls.
//!
//! Loops play in place. Paws grip the ground if the fox is moved at 0.43 m/s in Walk, 1.00 m/s in Trot and 2.12 m/s in Run.

mod gait;
mod rest;
mod rig;

use std::f32::consts::TAU;

use crate::model::Clip;
use rig::Controls;

pub fn clips() -> [Clip; 4] {
    [
        looping("Idle", 6.0, 180, rest::idle),
        Clip { footfalls: &gait::WALK_LANDINGS, ..looping("Walk", 0.8, 40, gait::walk) },
        Clip { footfalls: &gait::RUN_LANDINGS, ..looping("Run", 0.44, 44, gait::run) },
        sample("LieDown", 2.8, 84, rest::lie_down),
    ]
}

pub fn meadow_clips() -> [Clip; 3] {
    [
        Clip { footfalls: &gait::TROT_LANDINGS, ..looping("Trot", 0.54, 40, gait::trot) },
        looping("Lying", 5.0, 100, rest::lying),
        looping("Wag", 0.7, 21, rest::wag),
    ]
}

fn sample(name: &'static str, seconds: f32, frames: usize, controls: impl Fn(f32) -> Controls) -> Clip {
    let poses = (0..=frames).map(|key| controls(key as f32 / frames as f32).solve()).collect();
    Clip { name, seconds, poses, footfalls: &[] }
}

/// Wraps the phase, so that the last key is the first to the bit.
fn looping(name: &'static str, seconds: f32, frames: usize, controls: fn(f32) -> Controls) -> Clip {
    sample(name, seconds, frames, |phase| controls(phase.fract()))
}

/// Swings between -1 and 1 once a cycle, and is highest at the phase `peak`.
fn wave(phase: f32, peak: f32) -> f32 {
    (TAU * (phase - peak)).cos()
}
