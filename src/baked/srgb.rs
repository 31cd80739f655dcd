//! Converts between eight-bit sRGB and linear light, by tables.

use std::sync::LazyLock;

use glam::Vec4;

use super::unorm;

/// How many steps of linear light the encoding table has. The darkest codes are 1/3,295 apart, so each has
/// about five.
const STEPS: usize = 1 << 14;

struct Tables {
    /// The linear value of each code.
    linear: [f32; 256],
    /// The nearest code to each of the [`STEPS`].
    encoded: Vec<u8>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let decode =
        |value: f64| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    let limits: Vec<f64> = (0..255).map(|code| decode((f64::from(code) + 0.5) / 255.0)).collect();
    let encode = |step: usize| limits.partition_point(|&limit| limit <= step as f64 / STEPS as f64) as u8;
    Tables {
        linear: std::array::from_fn(|code| decode(code as f64 / 255.0) as f32),
        encoded: (0..=STEPS).map(encode).collect(),
    }
});

/// Decodes a texel to linear light. Its alpha is linear already.
#[inline]
pub(crate) fn decode(texel: [u8; 4]) -> Vec4 {
    let linear = &TABLES.linear;
    let [r, g, b, a] = texel.map(usize::from);
    Vec4::new(linear[r], linear[g], linear[b], a as f32 / 255.0)
}

/// Encodes a linear colour, clamping it to what eight bits hold.
#[inline]
pub(crate) fn encode(colour: Vec4) -> [u8; 4] {
    let encoded = &TABLES.encoded[..=STEPS];
    let code = |value: f32| encoded[usize::from((value * STEPS as f32 + 0.5) as u16).min(STEPS)];
    [code(colour.x), code(colour.y), code(colour.z), unorm(colour.w)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_survives_and_middle_grey_is_188() {
        assert!((0..=255).all(|code| encode(decode([code; 4])) == [code; 4]));
        assert_eq!(encode(Vec4::new(0.5, -1.0, 9.0, 0.5)), [188, 0, 255, 128]);
    }
}
