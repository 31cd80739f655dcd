//! Packed forms: vectors and matrices as the shaders read them, and sets as bits.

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

/// The inverse of [`rows_of`].
#[inline]
pub(crate) fn affine_of([x, y, z]: Rows) -> Affine3A {
    Affine3A::from_mat4(Mat4::from_cols(x, y, z, Vec4::W).transpose())
}

/// A vector whose numbers are from -1 to 1, as snorm16s.
#[inline]
pub(crate) fn snorms_of(vector: Vec3A) -> [i16; 3] {
    (vector * f32::from(i16::MAX)).to_array().map(|snorm| snorm as i16)
}

/// The index of the first bit, at or after `from`, that is set once each of `words` has been through `map`.
#[inline]
pub(crate) fn next_set_bit(words: &[u64], from: usize, map: impl Fn(u64) -> u64) -> Option<usize> {
    const BITS: usize = u64::BITS as usize;
    let mut wanted = u64::MAX << (from % BITS);
    for (index, &word) in words.iter().enumerate().skip(from / BITS) {
        let found = std::mem::replace(&mut wanted, u64::MAX) & map(word);
        if found != 0 {
            return Some(index * BITS + found.trailing_zeros() as usize);
        }
    }
    None
}
