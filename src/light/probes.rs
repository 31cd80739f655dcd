//! A grid of light probes, which gives the ambient light at any position in the world.

use std::sync::Arc;

use glam::{UVec3, Vec3};

use super::Sh;
use crate::{Error, Result};

/// Light probes at the points of a regular grid, aligned with the world's axes. Cloning is cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct ProbeGrid {
    /// The position of the first probe, in world space.
    origin: Vec3,
    /// The reciprocal of the spacing between probes.
    cells_per_unit: Vec3,
    /// The number of probes along each axis.
    counts: UVec3,
    probes: Arc<[Sh]>,
}

impl ProbeGrid {
    /// Makes a grid in which the probe at `origin + spacing * [x, y, z]`, in world space, is `probes[x +
    /// counts[0] * (y + counts[1] * z)]`. Light does not vary along an axis whose count is one.
    ///
    /// # Errors
    /// [`Error::Argument`] if a number is not finite, a spacing is not positive, a count is zero, or
    /// `probes` does not fill the grid.
    pub fn new(origin: [f32; 3], spacing: [f32; 3], counts: [u32; 3], probes: &[Sh]) -> Result<Self> {
        let refuse = |reason: String| Err(Error::Argument(format!("a probe grid {reason}")));
        if !Vec3::from(origin).is_finite() {
            return refuse(format!("needs a finite origin, not {origin:?}"));
        }
        if !spacing.iter().all(|step| step.is_normal() && *step > 0.0) {
            return refuse(format!("needs a positive, finite spacing, not {spacing:?}"));
        }
        let points: u128 = counts.into_iter().map(u128::from).product();
        if points == 0 || points != probes.len() as u128 {
            return refuse(format!("of {counts:?} needs a probe at each point, and has {}", probes.len()));
        }
        if let Some(index) = probes.iter().position(|probe| !probe.is_finite()) {
            return refuse(format!("needs finite light, which probe {index} is not"));
        }
        let cells_per_unit = Vec3::from(spacing).recip();
        Ok(Self { origin: origin.into(), cells_per_unit, counts: counts.into(), probes: probes.into() })
    }

    /// Returns the light at a position in world space, interpolated trilinearly. Outside the grid it is the
    /// light at the nearest point inside.
    pub fn sample(&self, position: [f32; 3]) -> Sh {
        let cell = (Vec3::from(position) - self.origin) * self.cells_per_unit;
        let [xs, ys, zs] = [0, 1, 2].map(|axis| neighbours(cell[axis], self.counts[axis]));
        let width = self.counts.x as usize;
        let height = self.counts.y as usize;
        let mut light = Sh::default();
        for (z, z_weight) in zs {
            for (y, y_weight) in ys {
                // Grids over open ground are one probe high, which halves the work.
                if y_weight * z_weight > 0.0 {
                    for (x, x_weight) in xs {
                        light.add_scaled(
                            &self.probes[x + width * (y + height * z)],
                            x_weight * y_weight * z_weight,
                        );
                    }
                }
            }
        }
        light
    }
}

/// Returns the index and the weight of the probe on either side of a coordinate, which is measured in cells
/// along an axis of `count` probes. A NaN counts as zero.
fn neighbours(cell: f32, count: u32) -> [(usize, f32); 2] {
    let last = count as usize - 1;
    let cell = if cell > 0.0 { cell.min(last as f32) } else { 0.0 };
    let below = (cell as usize).min(last);
    let share = cell - below as f32;
    [(below, 1.0 - share), ((below + 1).min(last), share)]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns a grid in which each probe's colour is its own coordinates.
    fn grid([nx, ny, nz]: [u32; 3]) -> ProbeGrid {
        let probe = |i: u32| Sh::uniform([i % nx, i / nx % ny, i / nx / ny].map(|n| n as f32));
        let probes: Vec<_> = (0..nx * ny * nz).map(probe).collect();
        ProbeGrid::new([10.0, 0.0, -4.0], [2.0, 1.0, 4.0], [nx, ny, nz], &probes).unwrap()
    }

    fn assert_colour(light: Sh, expected: [f32; 3]) {
        let colour = Vec3::from(light.irradiance([0.0, 1.0, 0.0])) / std::f32::consts::PI;
        assert!(colour.abs_diff_eq(expected.into(), 1e-5), "{colour} is not {expected:?}");
    }

    #[test]
    fn interpolates_along_each_axis() {
        assert_colour(grid([3, 2, 4]).sample([13.0, 0.25, 7.0]), [1.5, 0.25, 2.75]);
        assert_colour(grid([3, 1, 4]).sample([14.0, 0.25, -4.0]), [2.0, 0.0, 0.0]);
    }

    #[test]
    fn clamps_outside_the_grid() {
        assert_colour(grid([3, 2, 4]).sample([1e9, -5.0, 2.0]), [2.0, 0.0, 1.5]);
        assert_colour(grid([3, 2, 4]).sample([f32::NAN, f32::INFINITY, f32::NEG_INFINITY]), [0.0, 1.0, 0.0]);
    }

    #[test]
    fn bad_grids_are_refused() {
        let one = [Sh::default()];
        let reason = |grid: Result<ProbeGrid>| grid.unwrap_err().to_string();
        assert!(reason(ProbeGrid::new([f32::NAN; 3], [1.0; 3], [1; 3], &one)).contains("origin"));
        assert!(reason(ProbeGrid::new([0.0; 3], [1.0, 0.0, 1.0], [1; 3], &one)).contains("spacing"));
        assert!(reason(ProbeGrid::new([0.0; 3], [1.0; 3], [1, 0, 1], &[])).contains("each point"));
        assert!(reason(ProbeGrid::new([0.0; 3], [1.0; 3], [u32::MAX; 3], &one)).contains("each point"));
        let infinite = [Sh::uniform([f32::INFINITY; 3])];
        assert!(reason(ProbeGrid::new([0.0; 3], [1.0; 3], [1; 3], &infinite)).contains("probe 0"));
    }
}
