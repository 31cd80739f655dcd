//! Projects a panorama onto spherical harmonics.

use std::f64::consts::{PI, TAU};

use glam::{DVec3, Vec3};

use super::Sh;
use super::sh::NORMS;
use crate::{Error, Result};

impl Sh {
    /// Projects an equirectangular panorama of linear radiance, given row by row from the top.
    ///
    /// The top edge is +Y, the middle of the panorama is +X, and a quarter of its width to the right
    /// of that is +Z. The basis is integrated exactly over each texel, so any size is unbiased.
    ///
    /// # Errors
    /// [`Error::Argument`] if `texels` is empty, does not fill `size`, or is not finite.
    pub fn from_equirectangular(size: [u32; 2], texels: &[[f32; 3]]) -> Result<Self> {
        let [width, height] = size.map(|side| side as usize);
        if texels.is_empty() || width.checked_mul(height) != Some(texels.len()) {
            let count = texels.len();
            return Err(Error::Argument(format!(
                "{count} texels do not make a panorama of {width}x{height}"
            )));
        }

        // Each basis function is a function of the azimuth times one of the polar angle, which is measured from
        // +Y. So its integral over a texel is the product of one over the column and one over the row.
        let columns: Vec<_> = (0..width).map(|x| integrate_cell(azimuth_antiderivatives, x, width)).collect();
        let mut sums = [DVec3::ZERO; 9];
        for (y, row) in texels.chunks_exact(width).enumerate() {
            // Integrate the row's radiance against each function of the azimuth.
            let mut row_sums = [DVec3::ZERO; 5];
            for (&texel, weights) in row.iter().zip(&columns) {
                for (sum, weight) in row_sums.iter_mut().zip(weights) {
                    *sum += Vec3::from(texel).as_dvec3() * *weight;
                }
            }
            let [total, cos, sin, cos2, sin2] = row_sums;

            // Combine those with the row's functions of the polar angle, in the order of `sh::polynomials`.
            // `up` is a direction's y, and `out` is its distance from the Y axis.
            let [one, up, out, up_out, up_up] = integrate_cell(polar_antiderivatives, y, height);
            let xx = (total + cos2) * (one - up_up) / 2.0;
            let zz = (total - cos2) * (one - up_up) / 2.0;
            let integrals = [
                total * one,
                total * up,
                sin * out,
                cos * out,
                cos * up_out,
                sin * up_out,
                3.0 * zz - total * one,
                sin2 * (one - up_up) / 2.0,
                xx - total * up_up,
            ];
            sums = std::array::from_fn(|i| sums[i] + integrals[i]);
        }

        let sh = Self::from_coefficients(std::array::from_fn(|i| (sums[i].as_vec3() * NORMS[i]).into()));
        if !sh.is_finite() {
            return Err(Error::Argument(
                "the panorama holds a texel that is not finite, or too bright".into(),
            ));
        }
        Ok(sh)
    }
}

/// Returns five definite integrals over cell `index`, of `count` equal cells that span 0 to 1.
fn integrate_cell(antiderivatives: fn(f64) -> [f64; 5], index: usize, count: usize) -> [f64; 5] {
    let [from, to] = [index, index + 1].map(|edge| antiderivatives(edge as f64 / count as f64));
    std::array::from_fn(|i| to[i] - from[i])
}

/// Returns the antiderivatives of 1, cos a, sin a, cos 2a and sin 2a, for the azimuth a at `u`, which runs
/// from 0 to 1 across the panorama.
fn azimuth_antiderivatives(u: f64) -> [f64; 5] {
    let angle = (u - 0.5) * TAU;
    [angle, angle.sin(), -angle.cos(), (2.0 * angle).sin() / 2.0, -(2.0 * angle).cos() / 2.0]
}

/// Returns the antiderivatives of 1, cos p, sin p, cos p sin p and cos² p, each times the solid angle's sin
/// p, for the polar angle p at `v`, which runs from 0 to 1 down the panorama.
fn polar_antiderivatives(v: f64) -> [f64; 5] {
    let (sin, cos) = (v * PI).sin_cos();
    [-cos, sin * sin / 2.0, (v * PI - sin * cos) / 2.0, sin.powi(3) / 3.0, -cos.powi(3) / 3.0]
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{PI, TAU};

    use super::super::sh::tests::{directions, integrate};
    use super::*;

    fn project(radiance: impl Fn(Vec3) -> Vec3) -> Sh {
        let texel = |i: u32| {
            let azimuth = (((i % 128) as f32 + 0.5) / 128.0 - 0.5) * TAU;
            let (out, up) = (((i / 128) as f32 + 0.5) / 64.0 * PI).sin_cos();
            radiance(Vec3::new(out * azimuth.cos(), up, out * azimuth.sin())).into()
        };
        Sh::from_equirectangular([128, 64], &(0..128 * 64).map(texel).collect::<Vec<_>>()).unwrap()
    }

    fn worst_error(radiance: impl Fn(Vec3) -> Vec3 + Copy) -> f32 {
        let sh = project(radiance);
        let error =
            |n: Vec3| (Vec3::from(sh.irradiance(n.into())) - integrate(radiance, n)).abs().max_element();
        directions(40).map(error).fold(0.0, f32::max)
    }

    #[test]
    fn even_one_texel_is_exact() {
        for size in [[1, 1], [2, 1], [5, 3]] {
            let sh =
                Sh::from_equirectangular(size, &vec![[0.5, 1.0, 2.0]; (size[0] * size[1]) as usize]).unwrap();
            let rest = (sh + Sh::uniform([0.5, 1.0, 2.0]) * -1.0).coefficients();
            assert!(rest.as_flattened().iter().all(|value| value.abs() < 1e-5), "{size:?}: {rest:?}");
        }
    }

    #[test]
    fn light_within_band_two_matches_brute_force() {
        let error = worst_error(|Vec3 { x, y, z }| {
            Vec3::new(x + x * y - 0.5 * z * z, y - 2.0 * x * z + 0.3 * x * x, y * z - 0.7 * z) + 2.0
        });
        assert!(error < 0.005, "{error}");
    }

    #[test]
    fn a_small_lamp_is_within_the_known_error() {
        let towards = Vec3::new(0.5, 0.6, -0.6).normalize();
        let lamp = |d: Vec3| Vec3::splat(d.dot(towards).max(0.0).powi(100));
        // Three bands miss a point light by at most 3/32 of its peak.
        assert!(worst_error(lamp) < integrate(lamp, towards).x * 3.0 / 32.0);
    }

    #[test]
    fn bad_panoramas_are_refused() {
        assert!(Sh::from_equirectangular([0, 0], &[]).is_err());
        assert!(Sh::from_equirectangular([2, 2], &[[0.0; 3]; 3]).is_err());
        assert!(Sh::from_equirectangular([1, 1], &[[f32::NAN; 3]]).is_err());
    }
}
