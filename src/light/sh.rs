//! Light from every direction, as nine spherical harmonics.
//!
//! Ramamoorthi and Hanrahan, "An Efficient Representation for Irradiance Environment Maps", 2001.

use std::f32::consts::{PI, TAU};
use std::ops::{Add, Mul};

use glam::Vec3;

/// The factor that makes each of [`polynomials`] orthonormal over the sphere.
pub(super) const NORMS: [f32; 9] = {
    let constant = 0.282_094_8; // sqrt(1 / (4 pi))
    let linear = 0.488_602_5; // sqrt(3 / (4 pi))
    let product = 1.092_548_4; // sqrt(15 / (4 pi))
    let zonal = 0.315_391_57; // sqrt(5 / (16 pi))
    let difference = 0.546_274_2; // sqrt(15 / (16 pi))
    [constant, linear, linear, linear, product, product, zonal, product, difference]
};

/// The band that each coefficient is in.
const BANDS: [usize; 9] = [0, 1, 1, 1, 2, 2, 2, 2, 2];

/// How much of each band a matt surface reflects: the clamped cosine's spectrum, over pi.
const COSINE_LOBE: [f32; 3] = [1.0, 2.0 / 3.0, 0.25];

/// Evaluates the nine basis functions, without their [`NORMS`], at a unit vector.
fn polynomials(Vec3 { x, y, z }: Vec3) -> [f32; 9] {
    [1.0, y, z, x, x * y, y * z, 3.0 * z * z - 1.0, x * z, x * x - y * y]
}

/// The radiance that arrives from every direction, as spherical harmonics up to band 2.
///
/// Colours are linear and directions are in world space, pointing towards the light. The default
/// is black. Light adds, so an `Sh` can be added to another and multiplied by a number.
///
/// ```
/// let sky = pelage::Sh::gradient([0.3, 0.5, 0.9], [0.8, 0.8, 0.8], [0.1, 0.1, 0.05]);
/// assert!(sky.irradiance([0.0, 1.0, 0.0])[2] > sky.irradiance([0.0, -1.0, 0.0])[2]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sh([[f32; 3]; 9]);

impl Sh {
    /// Takes the red, green and blue of each coefficient of *radiance*, not yet convolved.
    ///
    /// The basis is real and orthonormal, with no Condon-Shortley phase, as in three.js. In order:
    /// `0.282095`, `0.488603 y`, `0.488603 z`, `0.488603 x`, `1.092548 xy`, `1.092548 yz`,
    /// `0.315392 (3zz - 1)`, `1.092548 xz` and `0.546274 (xx - yy)`. Coefficients made with that
    /// phase need those at indices 1, 3, 5 and 7 negated.
    pub const fn from_coefficients(coefficients: [[f32; 3]; 9]) -> Self {
        Self(coefficients)
    }

    /// Returns the coefficients, as [`Sh::from_coefficients`] takes them.
    pub const fn coefficients(&self) -> [[f32; 3]; 9] {
        self.0
    }

    /// Returns the same radiance from every direction. A white matt surface shows just that colour.
    pub fn uniform(radiance: [f32; 3]) -> Self {
        Self::gradient(radiance, radiance, radiance)
    }

    /// Returns a sky whose radiance runs linearly with a direction's y, from `horizon` up to `zenith` at +Y
    /// and down to `ground` at -Y.
    pub fn gradient(zenith: [f32; 3], horizon: [f32; 3], ground: [f32; 3]) -> Self {
        let [zenith, horizon, ground] = [zenith, horizon, ground].map(Vec3::from);
        // The gradient's integrals against the Legendre polynomials. It is symmetric about Y, so
        // these and the basis at +Y give every coefficient.
        let moments = [
            horizon + (zenith + ground) / 2.0,
            (zenith - ground) / 3.0,
            (zenith + ground - 2.0 * horizon) / 8.0,
        ];
        let up = polynomials(Vec3::Y);
        Self(std::array::from_fn(|i| (moments[BANDS[i]] * (TAU * NORMS[i] * up[i])).into()))
    }

    /// Returns the irradiance on a surface that faces along `normal`, which need not be of unit length. A
    /// white matt surface shows this over pi. It is never negative.
    pub fn irradiance(&self, normal: [f32; 3]) -> [f32; 3] {
        let basis = polynomials(Vec3::from(normal).normalize_or(Vec3::Y));
        let shown: Vec3 =
            self.diffuse_weights().into_iter().zip(basis).map(|(weight, value)| weight * value).sum();
        (shown * PI).max(Vec3::ZERO).into()
    }

    /// Returns irradiance over pi, in the form that shaders evaluate (Sloan, "Stupid SH Tricks", 2008).
    ///
    /// Rows 0 to 2 are red, green and blue, to be dotted with `(x, y, z, 1)`; rows 3 to 5 are the
    /// same for `(xy, yz, zz, zx)`; row 6 is the colour that multiplies `xx - yy`.
    pub(crate) fn packed(&self) -> [[f32; 4]; 7] {
        let m = self.diffuse_weights();
        let linear = |c: usize| [m[3][c], m[1][c], m[2][c], m[0][c] - m[6][c]];
        let quadratic = |c: usize| [m[4][c], m[5][c], 3.0 * m[6][c], m[7][c]];
        [linear(0), linear(1), linear(2), quadratic(0), quadratic(1), quadratic(2), m[8].extend(0.0).into()]
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.0.as_flattened().iter().all(|value| value.is_finite())
    }

    /// Returns the weight of each of [`polynomials`] in the colour that a white matt surface shows.
    fn diffuse_weights(&self) -> [Vec3; 9] {
        std::array::from_fn(|i| Vec3::from(self.0[i]) * (NORMS[i] * COSINE_LOBE[BANDS[i]]))
    }

    /// Adds `other` times `weight`. It is one flat loop, so that the compiler vectorises it.
    #[inline]
    pub(super) fn add_scaled(&mut self, other: &Self, weight: f32) {
        for (sum, value) in self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()) {
            *sum += value * weight;
        }
    }
}

impl Add for Sh {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.add_scaled(&other, 1.0);
        self
    }
}

impl Mul<f32> for Sh {
    type Output = Self;

    fn mul(self, gain: f32) -> Self {
        Self(self.0.map(|colour| colour.map(|value| value * gain)))
    }
}

#[cfg(test)]
pub(super) mod tests {
    use glam::Vec4;

    use super::*;

    /// Returns directions that are spread evenly over the sphere, on a Fibonacci spiral.
    pub fn directions(count: usize) -> impl Iterator<Item = Vec3> {
        (0..count).map(move |i| {
            let y = 1.0 - (2 * i + 1) as f32 / count as f32;
            let (sin, cos) = ((i as f64 * 0.618_033_988_749_895).fract() as f32 * TAU).sin_cos();
            Vec3::new(cos, 0.0, sin) * (1.0 - y * y).sqrt() + Vec3::Y * y
        })
    }

    /// Finds the irradiance along `normal` by brute force.
    pub fn integrate(radiance: impl Fn(Vec3) -> Vec3, normal: Vec3) -> Vec3 {
        let count = 20_000;
        directions(count).map(|d| radiance(d) * d.dot(normal).max(0.0)).sum::<Vec3>()
            * (4.0 * PI / count as f32)
    }

    #[test]
    fn the_basis_is_orthonormal() {
        for (i, j) in (0..9).flat_map(|i| (0..9).map(move |j| (i, j))) {
            let sum: f32 = directions(4000).map(polynomials).map(|p| p[i] * p[j]).sum();
            let product = sum * NORMS[i] * NORMS[j] * 4.0 * PI / 4000.0;
            assert!((product - f32::from(i == j)).abs() < 1e-3, "{i} and {j} give {product}");
        }
    }

    #[test]
    fn uniform_light_shows_its_own_colour() {
        let colour = Vec3::new(0.2, 0.5, 3.0);
        for normal in directions(20) {
            let shown = Vec3::from(Sh::uniform(colour.into()).irradiance((normal * 7.0).into())) / PI;
            assert!(shown.abs_diff_eq(colour, 1e-5), "{shown}");
        }
    }

    #[test]
    fn a_gradient_matches_brute_force() {
        let [zenith, horizon, ground] = [Vec3::new(0.2, 0.4, 1.0), Vec3::ONE, Vec3::new(0.3, 0.2, 0.0)];
        let sh = Sh::gradient(zenith.into(), horizon.into(), ground.into());
        for normal in directions(30) {
            let truth =
                integrate(|d| horizon.lerp(if d.y > 0.0 { zenith } else { ground }, d.y.abs()), normal);
            assert!(Vec3::from(sh.irradiance(normal.into())).abs_diff_eq(truth, 0.02), "at {normal}");
        }
    }

    #[test]
    fn the_packed_form_is_irradiance_over_pi() {
        let ripple = std::array::from_fn(|i| std::array::from_fn(|c| ((i * 3 + c) as f32).sin()));
        let sh = Sh::uniform([2.0; 3]) + Sh::from_coefficients(ripple) * 0.5;
        let rows = sh.packed().map(Vec4::from);
        for n in directions(50) {
            let quadratic = Vec4::new(n.x * n.y, n.y * n.z, n.z * n.z, n.z * n.x);
            for (c, expected) in sh.irradiance(n.into()).into_iter().enumerate() {
                let shown = rows[c].dot(n.extend(1.0))
                    + rows[3 + c].dot(quadratic)
                    + rows[6][c] * (n.x * n.x - n.y * n.y);
                assert!((shown - expected / PI).abs() < 1e-5);
            }
        }
    }
}
