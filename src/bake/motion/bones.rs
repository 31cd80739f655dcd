//! Bakes the bone table: the palette of every frame of every clip, in half floats.

use glam::Affine3A;

use super::frame_rate::{FASTEST, Morphs, RATES, RateChooser, Sampling, USUAL};
use crate::bake::options::megabytes;
use crate::baked::tables::round;
use crate::baked::{BoneTable, Frames, HalfMatrix, MAX_BONE_TABLE_BYTES, MIN_BONE_TABLE_RATE, Sphere};
use crate::error::{Error, Result};

/// A clip's rate is raised until blending frames errs by less than this, which is a pixel on an animal of
/// 333. Less needs more frames.
const BLEND_TOLERANCE: f32 = 0.003;
/// Residuals, which double the table, are kept if rounding to half floats errs by more than this: half of
/// what blending may.
const ROUNDING_TOLERANCE: f32 = 0.0015;
/// The index in [`RATES`] of the lowest rate to which long clips fall in order to fit.
const SLOWEST: usize = 3;
const _: () = assert!(RATES[SLOWEST] == MIN_BONE_TABLE_RATE);

/// Returns the table, and for each clip the furthest that rounding to half floats moves a vertex. The
/// matrices take at most `room` bytes.
pub(crate) fn bake_bones(
    rates: &RateChooser,
    binding_bounds: &[Option<Sphere>],
    room: u64,
    warnings: &mut Vec<String>,
) -> Result<(BoneTable, Vec<f32>)> {
    let samplings = choose_frames(rates, room.min(MAX_BONE_TABLE_BYTES), warnings)?;
    let mut table = BoneTable {
        clips: Frames::in_turn(samplings.iter().map(|sampling| sampling.frames)),
        ..Default::default()
    };
    let mut poser = rates.poser.clone();
    let mut roundings = Vec::new();
    let mut left_over = 0.0f32;
    for (clip, sampling) in samplings.iter().enumerate() {
        let mut rounding = 0.0f32;
        for frame in 0..sampling.frames {
            for (exact, bounds) in
                poser.frame(clip, frame, sampling.frames).palette.iter().zip(binding_bounds)
            {
                if !exact.is_finite() {
                    return Err(super::bounds::overflow(&rates.poser, clip));
                }
                let (matrix, lost) = round(exact);
                let (residual, still_lost) = round(&lost);
                table.matrices.push(matrix);
                table.residuals.push(residual);
                let moves = |lost: &Affine3A| {
                    let moved = bounds.unwrap_or_default().moved_by(lost);
                    moved.centre.length() + moved.radius
                };
                rounding = rounding.max(moves(&lost));
                left_over = left_over.max(moves(&still_lost));
            }
        }
        roundings.push(rounding);
    }
    let rounding = roundings.iter().copied().fold(0.0, f32::max);
    if rounding <= ROUNDING_TOLERANCE {
        table.residuals = Vec::new();
        left_over = rounding;
    }
    table.error = samplings.iter().map(|sampling| sampling.error).fold(0.0, f32::max) + left_over;
    Ok((table, roundings))
}

/// Chooses each clip's frames: as many as [`BLEND_TOLERANCE`] asks for, as far as they fit in `room` bytes.
fn choose_frames(rates: &RateChooser, room: u64, warnings: &mut Vec<String>) -> Result<Vec<Sampling>> {
    let clips = 0..rates.poser.clip_count();
    let frame_bytes = (rates.poser.rig.bindings.len() * size_of::<HalfMatrix>()) as u64;
    let bytes_at =
        |rate| clips.clone().map(|clip| u64::from(rates.frames(clip, rate)) * frame_bytes).sum::<u64>();
    let Some(slowest) = (SLOWEST..=USUAL).rev().find(|&rate| bytes_at(rate) <= room) else {
        return Err(Error::Data(format!(
            "the clips are too long: their bone table would take {}, past the limit of {} on its baked size; \
             shorten or remove some",
            megabytes(bytes_at(USUAL)),
            megabytes(room),
        )));
    };
    if slowest < USUAL {
        let rate = RATES[slowest];
        let room = megabytes(room);
        warnings.push(format!("the clips are baked at as few as {rate} frames a second, to fit in {room}"));
    }
    let fitting = |fastest: usize| {
        let samplings = rates.choose(Morphs::Ignored, [slowest, fastest], BLEND_TOLERANCE);
        (samplings.iter().map(|sampling| u64::from(sampling.frames) * frame_bytes).sum::<u64>() <= room)
            .then_some(samplings)
    };
    Ok((slowest..=FASTEST).rev().find_map(fitting).unwrap_or_default())
}
