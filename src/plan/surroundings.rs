//! The light and the weather of a frame, and the uniforms that tell the shaders of them.

use std::f32::consts::FRAC_1_PI;
use std::f64::consts::TAU;

use bytemuck::Zeroable;
use glam::{Vec3, Vec3A, Vec4};

use super::camera::Camera;
use super::features::Features;
use super::fog::Fog;
use super::light_grid::LightGrid;
use super::point_lights::{self, PointLight, SpotLight};
use super::records::{PointLightUniforms, ViewUniforms};
use super::shadows::Shadows;
use crate::animation::Moment;
use crate::constants::NONE;
use crate::error::{Error, Result};
use crate::light::Sh;

/// A light so far away that its rays are parallel. The default is dark.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// The direction towards the sun, in world space, of any length.
    pub direction: [f32; 3],
    /// Its strength and colour, in linear units. A white matt surface that faces the sun shows this over pi.
    pub illuminance: [f32; 3],
}

impl Sun {
    /// A sun in `direction`, which gives `illuminance`.
    pub fn new(direction: [f32; 3], illuminance: [f32; 3]) -> Self {
        Self { direction, illuminance }
    }
}

/// Wind that bends fur. The default is calm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wind {
    /// The way it blows, in world space. At a length of one it bends an upright strand about 45°.
    pub force: [f32; 3],
    /// How much gusts add and take away: 0 is steady, and 1 runs from calm to double.
    pub gustiness: f32,
    /// The distance from one gust to the next, in world units.
    pub gust_length: f32,
    /// The time from one gust to the next.
    pub gust_seconds: f32,
}

impl Wind {
    /// A wind with ordinary gusts, for a world in metres.
    pub fn new(force: [f32; 3]) -> Self {
        Self { force, gustiness: 0.6, gust_length: 5.0, gust_seconds: 1.7 }
    }
}

impl Default for Wind {
    fn default() -> Self {
        Self::new([0.0; 3])
    }
}

/// A wave of wind that travels over the world.
struct GustWave {
    /// How many of its crests lie in one [`Wind::gust_length`].
    per_gust_length: f64,
    /// How many of its crests pass in one [`Wind::gust_seconds`].
    per_gust_period: f64,
}

/// Gusts are the sum of the wave that the host describes and a shorter, quicker one. The numbers of the
/// second, and of the ripple, are a matter of taste; they are not whole, so that the sum seldom repeats.
const GUST_WAVES: [GustWave; 2] = [
    GustWave { per_gust_length: 1.0, per_gust_period: 1.0 },
    GustWave { per_gust_length: 2.7, per_gust_period: 1.9 },
];
/// How often a ripple runs over each animal's coat in one [`Wind::gust_seconds`].
const RIPPLES_PER_GUST: f64 = 3.1;

/// Everything outside the animals that changes how they look.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Surroundings<'a> {
    /// For animals that have no probes and no light of their own.
    pub ambient: Sh,
    pub sun: Sun,
    pub point_lights: &'a [PointLight],
    pub spot_lights: &'a [SpotLight],
    pub shadows: Shadows<'a>,
    pub fog: Option<Fog>,
    pub wind: Wind,
    /// The way that fur droops, in world space.
    pub gravity: [f32; 3],
}

impl Surroundings<'_> {
    /// Fails with the first rule that the host's numbers break, in a renderer with these `features`.
    pub fn validate(&self, features: Features) -> Result<()> {
        let Self { ambient, sun, point_lights, spot_lights, shadows, fog, wind, gravity } = self;
        let require =
            |holds: bool, rule: &str| if holds { Ok(()) } else { Err(Error::Argument(rule.into())) };
        let finite = |vectors: &[[f32; 3]]| vectors.as_flattened().iter().all(|number| number.is_finite());

        require(ambient.is_finite(), "the ambient light must be finite")?;
        require(finite(&[sun.direction, sun.illuminance]), "the sun must be finite")?;
        point_lights::validate(point_lights, spot_lights, features)?;
        shadows.validate()?;
        require(
            fog.is_none() || features.fog,
            "fog needs a renderer that was made with `fog` in its config",
        )?;
        fog.iter().try_for_each(Fog::validate)?;
        let gusts = [wind.gustiness, wind.gust_length, wind.gust_seconds];
        require(finite(&[wind.force, gusts, *gravity]), "wind and gravity must be finite")?;
        require(
            wind.gust_length > 0.0 && wind.gust_seconds > 0.0,
            "a gust's length and time must be above zero",
        )
    }

    /// The uniforms of one view at the time `now`. Positions in them are relative to its eye.
    pub(super) fn uniforms(&self, camera: &Camera, grid: &LightGrid, now: Moment) -> ViewUniforms {
        let over_pi = |light: [f32; 3]| Vec3::from(light) * (FRAC_1_PI * camera.exposure);
        let gust_periods = now as f64 * 1e-9 / f64::from(self.wind.gust_seconds);
        let [_, _, width, height] = camera.viewport;

        let mut uniforms = ViewUniforms {
            orthographic: camera.orthographic_towards_eye.map_or(Vec4::ZERO, |way| way.extend(1.0)),
            sun_direction: Vec3::from(self.sun.direction).normalize_or(Vec3::Y),
            light_count: (self.point_lights.len() + self.spot_lights.len()) as u32,
            sun_light: over_pi(self.sun.illuminance),
            gustiness: self.wind.gustiness,
            gravity: self.gravity.into(),
            shadow_depth_sign: if self.shadows.reversed_depth { -1.0 } else { 1.0 },
            wind: self.wind.force.into(),
            ripple_phase: ((gust_periods * RIPPLES_PER_GUST).fract() * TAU) as f32,
            gusts: GUST_WAVES.map(|wave| wave.uniform(&self.wind, camera.eye, gust_periods)),
            half_viewport: [0.5 * width, 0.5 * height],
            shadow_texel: self.shadows.texel_size().into(),
            frustum: camera.frustum.planes,
            eye: camera.eye.into(),
            cascade_count: self.shadows.cascades.len() as u32,
            now,
            pixels_per_unit: camera.pixels_per_unit,
            occlusion: NONE,
            exposure: camera.exposure,
            index: camera.index as u32,
            fog: self.fog.map_or(Zeroable::zeroed(), |fog| fog.uniforms(camera.eye, camera.exposure)),
            light_grid: grid.uniforms(camera.eye),
            projections: camera.projections,
            ..ViewUniforms::zeroed()
        };
        for (place, light) in uniforms.point_lights.iter_mut().zip(self.point_lights) {
            *place = PointLightUniforms {
                position: Vec3::from(light.position) - Vec3::from(camera.eye),
                inverse_range_squared: light.range.powi(-2).min(f32::MAX),
                intensity: over_pi(light.intensity),
                padding: 0.0,
            };
        }
        for (index, cascade) in self.shadows.cascades.iter().enumerate() {
            uniforms.cascades[index] = cascade.uniforms(self.shadows.texel_size(), camera.eye);
            uniforms.cascade_layers[index] = cascade.layer as f32;
        }
        uniforms
    }
}

impl GustWave {
    /// Its wave vector and then its phase at `eye`, in radians, once `gust_periods` have gone by. The
    /// phase is wrapped here, in doubles, so that it stays precise for a far eye or a late hour.
    fn uniform(&self, wind: &Wind, eye: Vec3A, gust_periods: f64) -> Vec4 {
        let downwind = Vec3::from(wind.force).normalize_or_zero().as_dvec3();
        let turns_per_unit = downwind * self.per_gust_length / f64::from(wind.gust_length);
        let turns_at_eye = turns_per_unit.dot(eye.as_dvec3()) - self.per_gust_period * gust_periods;
        (turns_per_unit.extend(turns_at_eye.fract()) * TAU).as_vec4()
    }
}
