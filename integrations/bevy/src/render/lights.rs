//! Turns Bevy's lights into Pelage's.
//!
//! Each light is multiplied by the main camera's exposure here. That leaves emissive and unlit materials, and the colour
//! of fog, as they are, which is how Bevy treats them.

use std::f32::consts::FRAC_PI_2;

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::system::SystemParam;
use bevy::pbr::{ExtractedDirectionalLight, ExtractedPointLight};
use bevy::prelude::*;
use pelage::{Fog, Sh, Sun};

use super::fog;
use super::views::Camera;

/// The share of its ambient light that Bevy shows on a white matt surface. It weights that light by its fit to a
/// specular lobe of full roughness (`F_AB` in `pbr_lighting.wgsl`), which comes to this from any angle.
const AMBIENT_GAIN: f32 = 0.4524;

/// Pelage shades as glTF says, where a surface scatters only the 96% of light that it has not reflected. Bevy scatters all
/// of it, so its lights are made that much stronger here.
const DIFFUSE_GAIN: f32 = 1.0 / 0.96;

/// The most point and spot lights that Pelage takes in a frame.
const MAX_LAMPS: usize = 1024;

/// The scene's light, as Pelage takes it.
#[derive(Default)]
pub(super) struct Lights {
    pub ambient: Sh,
    pub sun: Sun,
    /// The directional light that is the sun.
    pub sun_entity: Option<Entity>,
    pub points: Vec<pelage::PointLight>,
    pub spots: Vec<pelage::SpotLight>,
    pub fog: Option<Fog>,
}

#[derive(SystemParam)]
pub(super) struct SceneLights<'w, 's> {
    ambient: Res<'w, GlobalAmbientLight>,
    directional: Query<'w, 's, (Entity, &'static ExtractedDirectionalLight, Option<&'static RenderLayers>)>,
    lamps: Query<'w, 's, (&'static ExtractedPointLight, Option<&'static RenderLayers>)>,
}

impl SceneLights<'_, '_> {
    /// The lights that `camera` sees.
    pub fn seen_by(&self, camera: &Camera<'_>) -> Lights {
        let gain = DIFFUSE_GAIN * camera.camera.exposure;
        let exposed = |colour: LinearRgba, strength: f32| (colour.to_vec3() * strength * gain).to_array();
        let (colour, brightness) = camera
            .ambient
            .map_or((self.ambient.color, self.ambient.brightness), |own| (own.color, own.brightness));
        let mut lights =
            Lights { ambient: Sh::uniform(exposed(colour.into(), AMBIENT_GAIN * brightness)), ..default() };

        // Pelage has one sun. The brightest light is that, and the others become ambient light from their directions.
        let directional = || self.directional.iter().filter(|(.., layers)| camera.sees(*layers));
        let luminance = |light: &ExtractedDirectionalLight| light.color.luminance() * light.illuminance;
        lights.sun_entity =
            directional().max_by(|a, b| luminance(a.1).total_cmp(&luminance(b.1))).map(|it| it.0);
        for (entity, light, _) in directional() {
            let (direction, illuminance) = (light.transform.back(), exposed(light.color, light.illuminance));
            if lights.sun_entity == Some(entity) {
                lights.sun = Sun::new(direction.to_array(), illuminance);
            } else {
                lights.ambient = lights.ambient + beam(direction, illuminance);
            }
        }

        for lamp in self.nearest_lamps(camera) {
            let (position, intensity) =
                (lamp.transform.translation().to_array(), exposed(lamp.color, lamp.intensity));
            if let Some((inner, outer)) = lamp.spot_light_angles {
                let outer = outer.min(FRAC_PI_2);
                let (axis, cone) = (lamp.transform.forward().to_array(), [inner.max(0.0).min(outer), outer]);
                lights.spots.push(pelage::SpotLight::new(position, axis, intensity, lamp.range, cone));
            } else {
                lights.points.push(pelage::PointLight::new(position, intensity, lamp.range));
            }
        }

        let bevys_sunlight = Vec3::from(lights.sun.illuminance) / DIFFUSE_GAIN;
        lights.fog = camera.fog.map(|fog| fog::for_pelage(fog, bevys_sunlight));
        lights
    }

    /// The point and spot lights that `camera` sees: the nearest, if there are too many.
    fn nearest_lamps(&self, camera: &Camera<'_>) -> Vec<&ExtractedPointLight> {
        let mut lamps: Vec<_> = (self.lamps.iter())
            .filter_map(|(lamp, layers)| (shines(lamp) && camera.sees(layers)).then_some(lamp))
            .collect();
        if lamps.len() > MAX_LAMPS {
            let eye = camera.view.world_from_view.translation();
            let distance =
                |lamp: &ExtractedPointLight| lamp.transform.translation().distance(eye) - lamp.range;
            lamps.select_nth_unstable_by(MAX_LAMPS, |a, b| distance(a).total_cmp(&distance(b)));
            lamps.truncate(MAX_LAMPS);
        }
        lamps
    }
}

/// Whether a lamp lights anything. Pelage would refuse a whole frame for one that is empty or not finite.
fn shines(lamp: &ExtractedPointLight) -> bool {
    let is_finite =
        lamp.transform.affine().is_finite() && (lamp.color.to_vec3() * lamp.intensity).is_finite();
    is_finite && lamp.range > 0.0 && lamp.spot_light_angles.is_none_or(|(_, outer)| outer > 0.0)
}

/// Light that all comes from one direction, as spherical harmonics: each basis function's value there, times the
/// illuminance. [`Sh::from_coefficients`] gives the basis.
fn beam(direction: Dir3, illuminance: [f32; 3]) -> Sh {
    let Vec3 { x, y, z } = *direction;
    let basis = [
        0.282_095,
        0.488_603 * y,
        0.488_603 * z,
        0.488_603 * x,
        1.092_548 * x * y,
        1.092_548 * y * z,
        0.315_392 * (3.0 * z * z - 1.0),
        1.092_548 * x * z,
        0.546_274 * (x * x - y * y),
    ];
    Sh::from_coefficients(basis.map(|value| illuminance.map(|channel| channel * value)))
}
