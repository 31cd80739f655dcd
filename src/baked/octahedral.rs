//! Unit vectors in 32 bits (Cigolle and others, "A Survey of Efficient Representations for
//! Independent Unit Vectors", 2014).

use glam::{Vec2, Vec3};

/// Encodes a direction of any length. No direction at all becomes +Z.
pub(crate) fn encode(direction: Vec3) -> [i16; 2] {
    let on_octahedron = direction / direction.abs().element_sum();
    let flat = if direction.z < 0.0 { fold(on_octahedron.truncate()) } else { on_octahedron.truncate() };
    let scaled = flat * 32767.0;
    (scaled + sign_not_zero(scaled) / 2.0).to_array().map(|value| value as i16)
}

/// Decodes a unit vector.
pub(crate) fn decode(encoded: [i16; 2]) -> Vec3 {
    let flat = (Vec2::from(encoded.map(f32::from)) / 32767.0).max(Vec2::NEG_ONE);
    let z = 1.0 - flat.abs().element_sum();
    (if z < 0.0 { fold(flat) } else { flat }).extend(z).normalize()
}

/// Swaps the square's inner diamond, which is the upper hemisphere, with its corners, which are the lower.
fn fold(flat: Vec2) -> Vec2 {
    (Vec2::ONE - Vec2::new(flat.y, flat.x).abs()) * sign_not_zero(flat)
}

fn sign_not_zero(value: Vec2) -> Vec2 {
    Vec2::select(value.cmpge(Vec2::ZERO), Vec2::ONE, Vec2::NEG_ONE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_whole_sphere_survives() {
        let steps = || (-20..=20).map(|step| step as f32);
        let grid = steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| Vec3::new(x, y, z))));
        for direction in grid.filter_map(Vec3::try_normalize).flat_map(|direction| [direction, -direction]) {
            assert!(decode(encode(direction)).distance(direction) < 7e-5, "{direction}");
        }
    }

    #[test]
    fn codes_are_those_that_the_shaders_expect() {
        assert_eq!(encode(Vec3::Z), [0, 0]);
        assert_eq!(encode(Vec3::ZERO), [0, 0]);
        assert_eq!(encode(Vec3::NEG_X), [-32767, 0]);
        assert_eq!(encode(Vec3::NEG_Z), [32767, 32767]);
        assert_eq!(encode(Vec3::new(-1.0, 2.0, -5.0)), [-24575, 28671]);
    }
}
