//! Turns Bevy's distance fog into Pelage's.

use bevy::prelude::*;
use pelage::{Fog, FogCurve};

/// Stands in for a distance or a density of zero where one is divided by.
const TINY: f32 = 1e-6;

/// The same fog, with a glow from a sun whose exposed illuminance is `sunlight`.
pub(super) fn for_pelage(bevy: &DistanceFog, sunlight: Vec3) -> Fog {
    let mut fog = Fog::new([0.0; 3], 0.0);
    let mut tint = Vec3::ONE;
    match bevy.falloff {
        FogFalloff::Linear { start, end } => {
            fog.curve = FogCurve::Linear;
            fog.start = start.max(0.0);
            fog.density = (end - fog.start).max(TINY).recip();
        }
        FogFalloff::Exponential { density } => fog.density = density.max(0.0),
        FogFalloff::ExponentialSquared { density } => {
            fog.curve = FogCurve::ExponentialSquared;
            fog.density = density.max(0.0);
        }
        // Pelage has one density for all three channels. This is exact for grey extinction and equal inscattering, and
        // otherwise adds the right light where the fog is thin.
        FogFalloff::Atmospheric { extinction, inscattering } => {
            fog.density = (extinction.element_sum() / 3.0).max(TINY);
            tint = inscattering / fog.density;
        }
    }
    let (colour, glow) = (bevy.color.to_linear(), bevy.directional_light_color.to_linear());
    fog.colour = (tint * colour.to_vec3()).to_array();
    fog.max_opacity = colour.alpha.clamp(0.0, 1.0);
    fog.sun_glow = (tint * sunlight * glow.to_vec3() * glow.alpha).to_array();
    fog.sun_glow_exponent = bevy.directional_light_exponent;
    fog
}
