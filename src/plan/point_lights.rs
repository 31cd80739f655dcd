//! Point and spot lights, as the host describes them.

use std::f32::consts::FRAC_PI_2;

use glam::Vec3;

use super::features::Features;
use crate::constants::MAX_POINT_LIGHTS;
use crate::error::{Error, Result};

/// The most lights in a frame's light grid. A shaded point reads three words for every 32 of them.
const MAX_GRID_LIGHTS: usize = 1024;

/// A light that shines from a point, and casts no shadow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointLight {
    /// Where it is, in world space.
    pub position: [f32; 3],
    /// Its strength and colour, in linear units: the illuminance at one unit of distance.
    pub intensity: [f32; 3],
    /// The distance at which it has faded to nothing. It may be infinite.
    pub range: f32,
}

impl PointLight {
    /// A light at `position`, of `intensity`, which reaches as far as `range`.
    pub fn new(position: [f32; 3], intensity: [f32; 3], range: f32) -> Self {
        Self { position, intensity, range }
    }
}

/// A point light that shines only within a cone, as glTF's spot lights do. It needs
/// [`Config::many_lights`](crate::Config::many_lights).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpotLight {
    /// Where it is, in world space.
    pub position: [f32; 3],
    /// The way that it shines, in world space, of any length.
    pub direction: [f32; 3],
    /// Its strength and colour, in linear units: the illuminance at one unit of distance along its axis.
    pub intensity: [f32; 3],
    /// The distance at which it has faded to nothing. It may be infinite.
    pub range: f32,
    /// The angles from its axis at which it starts to fade, and has faded to nothing. The second is at most a right angle.
    pub cone_radians: [f32; 2],
}

impl SpotLight {
    /// A light at `position` that shines along `direction`, within `cone_radians` of it and as far as `range`.
    pub fn new(
        position: [f32; 3],
        direction: [f32; 3],
        intensity: [f32; 3],
        range: f32,
        cone_radians: [f32; 2],
    ) -> Self {
        Self { position, direction, intensity, range, cone_radians }
    }

    /// The same light with no cone.
    pub(super) fn bulb(&self) -> PointLight {
        PointLight::new(self.position, self.intensity, self.range)
    }

    fn fault(&self) -> Option<&'static str> {
        let [inner, outer] = self.cone_radians;
        if Vec3::from(self.direction).try_normalize().is_none() {
            Some("must have a direction that is finite and not zero")
        } else if !(0.0 <= inner && inner <= outer && 0.0 < outer && outer <= FRAC_PI_2) {
            Some(
                "must have an inner angle from zero to its outer one, which is above zero and at most a right angle",
            )
        } else {
            fault_of(&self.bulb())
        }
    }
}

fn fault_of(light: &PointLight) -> Option<&'static str> {
    let is_finite = Vec3::from(light.position).is_finite() && Vec3::from(light.intensity).is_finite();
    (!(is_finite && light.range > 0.0)).then_some("must be finite, with a range above zero")
}

/// Fails with the first rule that a frame's lights break.
pub(super) fn validate(points: &[PointLight], spots: &[SpotLight], features: Features) -> Result<()> {
    let count = points.len() + spots.len();
    if !features.many_lights && (points.len() > MAX_POINT_LIGHTS as usize || !spots.is_empty()) {
        let rule = "a frame takes at most four point lights, and no spot light, unless its renderer was made with many_lights";
        return Err(Error::Argument(rule.into()));
    }
    if count > MAX_GRID_LIGHTS {
        return Err(Error::Argument(format!(
            "{count} point and spot lights is past the limit of {MAX_GRID_LIGHTS}"
        )));
    }
    let points =
        points.iter().enumerate().filter_map(|(index, light)| Some(("point", index, fault_of(light)?)));
    let spots = spots.iter().enumerate().filter_map(|(index, light)| Some(("spot", index, light.fault()?)));
    match points.chain(spots).next() {
        Some((kind, index, fault)) => {
            Err(Error::Argument(format!("at index {index}, a {kind} light {fault}")))
        }
        None => Ok(()),
    }
}
