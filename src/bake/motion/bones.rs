//! The bone table.

use glam::{Affine3A, Mat3A, Mat4, Vec3A, Vec4};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::pacing::{FASTEST, Pace, Pacer, RATES, USUAL};
use crate::bake::options::megabytes;
use crate::baked::{BoneTable, Frames, HalfMatrix, MAX_BONE_TABLE_BYTES, MIN_BONE_TABLE_RATE, Sphere};
use crate::error::{Error, Result};

/// A clip's rate is raised until blending errs by less than this, in unit space.
const BLEND_TOLERANCE: f32 = 0.003;
/// Residuals are kept if rounding to halves errs by more than this.
const ROUNDING_TOLERANCE: f32 = 0.0015;
/// The place in [`RATES`] of the lowest to which long clips fall in order to fit.
const SLOWEST: usize = 3;
const _: () = assert!(RATES[SLOWEST] == MIN_BONE_TABLE_RATE);

/// The table, and for each clip the furthest that rounding to halves moves a vertex. The matrices
/// take at most `room` bytes.
pub(crate) fn bake_bones(
    pacer: &Pacer,
    binding_bounds: &[Option<Sphere>],
    room: u64,
    warnings: &mut Vec<String>,
) -> Result<(BoneTable, Vec<f32>)> {
    let paces = paces(pacer, room.min(MAX_BONE_TABLE_BYTES), warnings)?;
    let mut table =
        BoneTable { clips: Frames::in_turn(paces.iter().map(|pace| pace.frames)), ..Default::default() };
    let (mut poser, mut roundings, mut left_over) = (pacer.poser.clone(), Vec::new(), 0.0f32);
    for (clip, pace) in paces.iter().enumerate() {
        let mut rounding = 0.0f32;
        for frame in 0..pace.frames {
            for (exact, bounds) in poser.frame(clip, frame, pace.frames).palette.iter().zip(binding_bounds) {
                if !exact.is_finite() {
                    return Err(super::bounds::overflow(&pacer.poser, clip));
                }
                let (matrix, lost) = round(exact);
                let (residual, still_lost) = round(&lost);
                table.matrices.push(matrix);
                table.residuals.push(residual);
                let moves = |lost: &Affine3A| {
                    let moved = bounds.unwrap_or_default().moved_by(lost);
                    moved.centre.length() + moved.radius
                };
                (rounding, left_over) = (rounding.max(moves(&lost)), left_over.max(moves(&still_lost)));
            }
        }
        roundings.push(rounding);
    }
    let rounding = roundings.iter().copied().fold(0.0, f32::max);
    if rounding <= ROUNDING_TOLERANCE {
        (table.residuals, left_over) = (Vec::new(), rounding);
    }
    table.error = paces.iter().map(|pace| pace.error).fold(0.0, f32::max) + left_over;
    Ok((table, roundings))
}

fn paces(pacer: &Pacer, room: u64, warnings: &mut Vec<String>) -> Result<Vec<Pace>> {
    let clips = 0..pacer.poser.clip_count();
    let frame_bytes = (pacer.poser.rig.bindings.len() * size_of::<HalfMatrix>()) as u64;
    let bytes_at =
        |rate| clips.clone().map(|clip| u64::from(pacer.frames(clip, rate)) * frame_bytes).sum::<u64>();
    let Some(slowest) = (SLOWEST..=USUAL).rev().find(|&rate| bytes_at(rate) <= room) else {
        return Err(Error::Data(format!(
            "the clips are too long: their bone table would take {}, past the limit of {} on its baked size; \
             shorten or remove some",
            megabytes(bytes_at(USUAL)),
            megabytes(room),
        )));
    };
    if slowest < USUAL {
        let (rate, room) = (RATES[slowest], megabytes(room));
        warnings.push(format!("the clips are baked at as few as {rate} frames a second, to fit in {room}"));
    }
    let fitting = |fastest: usize| {
        let paces = pacer.choose(false, [slowest, fastest], BLEND_TOLERANCE);
        (paces.iter().map(|pace| u64::from(pace.frames) * frame_bytes).sum::<u64>() <= room).then_some(paces)
    };
    Ok((slowest..=FASTEST).rev().find_map(fitting).unwrap_or_default())
}

/// A matrix in halves, and what that loses.
fn round(exact: &Affine3A) -> (HalfMatrix, Affine3A) {
    let rows = Mat4::from(*exact).transpose();
    let limit = Vec4::splat(f16::MAX.to_f32());
    let mut floats = [rows.x_axis, rows.y_axis, rows.z_axis].map(|row| row.clamp(-limit, limit).to_array());
    let mut halves = HalfMatrix::default();
    halves.as_flattened_mut().convert_from_f32_slice(floats.as_flattened());
    halves.as_flattened().convert_to_f32_slice(floats.as_flattened_mut());
    let column = |axis: usize| Vec3A::new(floats[0][axis], floats[1][axis], floats[2][axis]);
    let matrix3 = exact.matrix3 - Mat3A::from_cols(column(0), column(1), column(2));
    (halves, Affine3A { matrix3, translation: exact.translation - column(3) })
}
