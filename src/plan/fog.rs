//! Fog, as the host describes it and as the shaders read it.

use glam::{Vec3, Vec3A};

use super::records::FogUniforms;
use crate::constants::{FOG_EXPONENTIAL, FOG_EXPONENTIAL_SQUARED, FOG_LINEAR};
use crate::error::{Error, Result};

/// How a fog's opacity grows with its *thickness*: its density, summed along the way from the eye to a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FogCurve {
    /// `1 - exp(-thickness)`, as in real air.
    #[default]
    Exponential,
    /// `1 - exp(-thickness * thickness)`, which stays clear for longer and then closes in.
    ExponentialSquared,
    /// The thickness itself, up to one. For fog that is whole at the distance `end`, the density is `1 / (end - start)`.
    Linear,
}

/// Fog that thickens with distance, and may thin with height. It needs [`Config::fog`](crate::Config::fog).
///
/// Distance is measured from the eye; or, in an orthographic view, from the plane through the eye.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fog {
    /// What an animal looks like once the fog has hidden it, in the linear units of the frame's light.
    pub colour: [f32; 3],
    /// The thickness that one world unit adds, at `base_height`.
    pub density: f32,
    /// How thickness becomes opacity.
    pub curve: FogCurve,
    /// The distance from the eye at which the fog begins.
    pub start: f32,
    /// Multiplies the opacity, by 0 to 1.
    pub max_opacity: f32,
    /// How fast the density falls with height: by a factor of e in `1 / height_falloff` world units. Zero is even fog.
    pub height_falloff: f32,
    /// The height at which the density is `density`.
    pub base_height: f32,
    /// The way that height is measured, in world space, of any length.
    pub up: [f32; 3],
    /// Added to the colour when looking straight at the sun.
    pub sun_glow: [f32; 3],
    /// The glow falls as this power of the cosine of the angle from the sun.
    pub sun_glow_exponent: f32,
}

impl Fog {
    /// Even, exponential fog that begins at the eye, with no glow, in a world whose +Y is up.
    pub fn new(colour: [f32; 3], density: f32) -> Self {
        Self {
            colour,
            density,
            curve: FogCurve::Exponential,
            start: 0.0,
            max_opacity: 1.0,
            height_falloff: 0.0,
            base_height: 0.0,
            up: [0.0, 1.0, 0.0],
            sun_glow: [0.0; 3],
            sun_glow_exponent: 8.0,
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let amounts: [(&str, &[f32]); 6] = [
            ("colour", &self.colour),
            ("density", &[self.density]),
            ("start", &[self.start]),
            ("height_falloff", &[self.height_falloff]),
            ("sun_glow", &self.sun_glow),
            ("sun_glow_exponent", &[self.sun_glow_exponent]),
        ];
        let is_amount = |number: &f32| (0.0..f32::INFINITY).contains(number);
        let fault = match amounts.iter().find(|(_, numbers)| !numbers.iter().all(is_amount)) {
            Some((name, _)) => format!("{name} must be finite and not negative"),
            None if !(0.0..=1.0).contains(&self.max_opacity) => "max_opacity must be from 0 to 1".into(),
            None if !self.base_height.is_finite() => "base_height must be finite".into(),
            None if Vec3::from(self.up).try_normalize().is_none() => "up must be finite and not zero".into(),
            None => return Ok(()),
        };
        Err(Error::Argument(format!("the fog's {fault}")))
    }

    /// What the shaders of a view at `eye` read.
    pub(super) fn uniforms(&self, eye: Vec3A, exposure: f32) -> FogUniforms {
        let up = Vec3::from(self.up).normalize();
        FogUniforms {
            colour: exposure * Vec3::from(self.colour),
            density: self.density,
            sun_glow: exposure * Vec3::from(self.sun_glow),
            sun_glow_exponent: self.sun_glow_exponent,
            thinning: self.height_falloff * up.extend(up.dot(eye.into()) - self.base_height),
            start: self.start,
            max_opacity: self.max_opacity,
            curve: match self.curve {
                FogCurve::Exponential => FOG_EXPONENTIAL,
                FogCurve::ExponentialSquared => FOG_EXPONENTIAL_SQUARED,
                FogCurve::Linear => FOG_LINEAR,
            },
            padding: 0,
        }
    }
}
