//! Sorts a frame's point and spot lights by where they reach, so that a shaded point visits only those that may light it.
//!
//! Each axis of the world is cut into slices, and a slice has a bit for each light whose bounds cross it. The lights that may
//! reach a point are those whose bit is set in all three of its slices. That is the depth binning of Drobot, "Improved Culling
//! for Tiled and Clustered Rendering", 2017, along three axes. It takes kilobytes where a grid of cells would take megabytes,
//! serves every view, and knows nothing of animals, so far ones cost the CPU nothing.
//!
//! No light that reaches a point is ever left out, and each fades to nothing at its bounds. So nothing pops.

use std::f32::consts::FRAC_1_PI;

use glam::{Vec3, Vec3A};

use super::point_lights::{PointLight, SpotLight};
use super::records::{GridLight, LightGridUniforms};
use crate::constants::LIGHT_SLICES;

const SLICES: usize = LIGHT_SLICES as usize;
const WORD_BITS: usize = u32::BITS as usize;
/// Bounds are widened by this share of a slice, since the shaders round a point's place otherwise than this does.
const SLICE_SLACK: f32 = 0.05;
/// A cone whose two angles are equal fades over this much of their cosine, so that its scale stays finite.
const SHARPEST_CONE: f32 = 1e-4;

/// One frame's lights. With none, both arrays are empty.
#[derive(Debug, Default)]
pub(crate) struct LightGrid {
    pub lights: Vec<GridLight>,
    /// By axis, then by slice, and then by word.
    pub masks: Vec<u32>,
    /// The corner of the box that the slices cut, in world space. The outermost slices go on for ever.
    origin: Vec3,
    slices_per_unit: Vec3,
}

impl LightGrid {
    /// Replaces the lights, which have been checked.
    pub(super) fn set(&mut self, points: &[PointLight], spots: &[SpotLight]) {
        let positions =
            points.iter().map(|light| light.position).chain(spots.iter().map(|light| light.position));
        let (least, most) = positions
            .map(Vec3::from)
            .fold((Vec3::MAX, Vec3::MIN), |(least, most), at| (least.min(at), most.max(at)));
        self.origin = least;
        self.slices_per_unit =
            (SLICES as f32 / (most - least)).map(|scale| if scale.is_finite() { scale } else { 0.0 });
        self.lights.clear();
        self.masks.clear();
        self.masks.resize(3 * SLICES * (points.len() + spots.len()).div_ceil(WORD_BITS), 0);

        for light in points {
            self.add(self.shining_all_round(light), [Vec3::splat(light.range); 2]);
        }
        for spot in spots {
            let direction = Vec3::from(spot.direction).normalize();
            let [inner, outer] = spot.cone_radians;
            let cone_scale = (inner.cos() - outer.cos()).max(SHARPEST_CONE).recip();
            let cone_offset = -outer.cos() * cone_scale;
            let light = GridLight {
                axis: -direction,
                cone_scale,
                cone_offset,
                ..self.shining_all_round(&spot.bulb())
            };
            // Along each way, the cone reaches as far as its ray that is nearest to that way.
            let reach =
                |cosine: f32| ((cosine.clamp(-1.0, 1.0).acos() - outer).max(0.0).cos() * spot.range).max(0.0);
            self.add(light, [(-direction).map(reach), direction.map(reach)]);
        }
    }

    fn shining_all_round(&self, light: &PointLight) -> GridLight {
        GridLight {
            position: Vec3::from(light.position) - self.origin,
            inverse_range_squared: light.range.powi(-2).min(f32::MAX),
            intensity: Vec3::from(light.intensity) * FRAC_1_PI,
            cone_scale: 0.0,
            axis: Vec3::ZERO,
            cone_offset: 1.0,
        }
    }

    /// Adds a light that reaches so far `back` along each axis, and so far `on`.
    fn add(&mut self, light: GridLight, [back, on]: [Vec3; 2]) {
        let (index, words) = (self.lights.len(), self.mask_words());
        for axis in 0..3 {
            // The cast takes to zero both what is negative, and the infinite reach of an axis that has one slice.
            let slice = |reach: f32, slack: f32| {
                (((light.position[axis] + reach) * self.slices_per_unit[axis] + slack) as usize)
                    .min(SLICES - 1)
            };
            for slice in slice(-back[axis], -SLICE_SLACK)..=slice(on[axis], SLICE_SLACK) {
                self.masks[(axis * SLICES + slice) * words + index / WORD_BITS] |= 1 << (index % WORD_BITS);
            }
        }
        self.lights.push(light);
    }

    fn mask_words(&self) -> usize {
        self.masks.len() / (3 * SLICES)
    }

    /// What the shaders of a view at `eye` read. The GPU's side says where the two arrays are.
    pub(super) fn uniforms(&self, eye: Vec3A) -> LightGridUniforms {
        let eye = if self.lights.is_empty() { Vec3::ZERO } else { Vec3::from(eye) - self.origin };
        LightGridUniforms {
            eye,
            lights: 0,
            slices_per_unit: self.slices_per_unit,
            masks: 0,
            eye_slices: eye * self.slices_per_unit,
            mask_words: self.mask_words() as u32,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The lights that the shaders would visit at a point in the world.
    fn visited(grid: &LightGrid, point: Vec3) -> Vec<usize> {
        let slices = grid.uniforms(point.into()).eye_slices.clamp(Vec3::ZERO, Vec3::splat(63.0)).as_uvec3();
        let has = |axis: usize, light: usize| {
            grid.masks[(axis * SLICES + slices[axis] as usize) * grid.mask_words() + light / 32]
                >> (light % 32)
                & 1
                == 1
        };
        (0..grid.lights.len()).filter(|&light| (0..3).all(|axis| has(axis, light))).collect()
    }

    proptest! {
        #[test]
        fn every_light_that_reaches_a_point_is_visited(
            lights in prop::collection::vec(
                ([-9f32..9.0, -9.0..9.0, -9.0..9.0], [-1f32..1.0, 0.01..1.0, -1.0..1.0], 0.1f32..12.0, 0.01f32..1.57), 1..70),
            points in prop::collection::vec([-15f32..15.0, -15.0..15.0, -15.0..15.0], 50),
            is_flat: bool,
        ) {
            let spots = Vec::from_iter(lights.iter().map(|&([x, y, z], way, range, outer)| {
                let range = if range > 11.0 { f32::INFINITY } else { range };
                SpotLight::new([x, if is_flat { 2.0 } else { y }, z], way, [1.0; 3], range, [0.0, outer])
            }));
            let bulbs = Vec::from_iter(spots.iter().map(SpotLight::bulb));
            let mut grid = LightGrid::default();
            grid.set(&bulbs, &spots);
            for point in points.into_iter().map(Vec3::from) {
                let found = visited(&grid, point);
                for (index, spot) in spots.iter().enumerate() {
                    let way = point - Vec3::from(spot.position);
                    let in_cone = way.angle_between(spot.direction.into()) < spot.cone_radians[1];
                    prop_assert!(way.length() >= spot.range || found.contains(&index));
                    prop_assert!(way.length() >= spot.range || !in_cone || found.contains(&(bulbs.len() + index)));
                }
            }
        }
    }

    #[test]
    fn a_point_among_a_thousand_street_lamps_visits_only_its_neighbours() {
        let lamp = |index: u32| {
            PointLight::new([10.0 * (index % 32) as f32, 4.0, 10.0 * (index / 32) as f32], [1.0; 3], 8.0)
        };
        let mut grid = LightGrid::default();
        grid.set(&Vec::from_iter((0..1024).map(lamp)), &[]);
        let counts =
            (0..200).map(|step| visited(&grid, Vec3::new(1.5 * step as f32, 0.5, 1.3 * step as f32)).len());
        assert!(counts.into_iter().all(|count| (1..=9).contains(&count)));
    }
}
