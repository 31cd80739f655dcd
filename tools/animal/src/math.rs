//! Blending curves and noise.

use glam::{IVec3, Vec3};

/// Rises smoothly from 0 at `from` to 1 at `to`. Either may be the greater.
pub fn ramp(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// Eases through `(x, value)` keys, sorted by `x`, with no overshoot. Holds the ends.
pub fn eased(keys: &[(f32, f32)], x: f32) -> f32 {
    keys.windows(2).fold(keys[0].1, |sum, key| sum + (key[1].1 - key[0].1) * ramp(key[0].0, key[1].0, x))
}

/// Smooth value noise in -1..1, with features about one unit across.
pub fn noise(point: Vec3) -> f32 {
    let cell = point.floor();
    let blend = (point - cell).map(|t| ramp(0.0, 1.0, t));
    (0..8)
        .map(|corner| {
            let offset = IVec3::new(corner & 1, (corner >> 1) & 1, corner >> 2);
            let weight = Vec3::select(offset.cmpeq(IVec3::ONE), blend, 1.0 - blend).element_product();
            weight * hash(cell.as_ivec3() + offset)
        })
        .sum()
}

fn hash(cell: IVec3) -> f32 {
    let bits = cell.to_array().iter().fold(1u32, |bits, &coordinate| {
        let mixed = (bits ^ coordinate.cast_unsigned()).wrapping_mul(0x9e37_79b1);
        (mixed ^ (mixed >> 15)).wrapping_mul(0x85eb_ca6b)
    });
    (bits >> 16) as f32 / 32768.0 - 1.0
}
