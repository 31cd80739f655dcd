//! Small conversions from vectors and matrices to the forms that the shaders read.

use glam::{Affine3A, Mat4, Vec3, Vec3A, Vec4};
use half::f16;

/// The three rows of an affine matrix: `Affine` in the shaders.
pub(crate) type Rows = [Vec4; 3];

#[inline]
pub(crate) fn rows_of(matrix: Affine3A) -> Rows {
    let rows = Mat4::from(matrix).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}

/// A vector as three half floats, clamped so that they stay finite.
pub(crate) fn halves_of(vector: Vec3) -> [f16; 3] {
    let largest = Vec3::splat(f16::MAX.to_f32());
    vector.clamp(-largest, largest).to_array().map(f16::from_f32)
}

/// The snorm8 that stands for one.
pub(crate) const SNORM8_ONE: f32 = 127.0;

/// A vector whose numbers are from -1 to 1, as the bits of three snorm8s.
#[inline]
pub(crate) fn snorms_of(vector: Vec3A) -> [u8; 3] {
    /// Floats near 1.5 * 2^23 step by one. So adding it leaves the nearest whole number, in two's
    /// complement, in the low bits, for all lanes at once and with no conversion.
    const ROUNDER: f32 = 12_582_912.0;
    (SNORM8_ONE * vector + ROUNDER).to_array().map(|number| number.to_bits() as u8)
}
