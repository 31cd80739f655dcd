//! Makes the light of a scene, from a formula or from a photographed panorama: a sun, spherical harmonics of
//! all other light, and the panorama to draw behind the animals.
//!
//! The colours and falloffs of the procedural sky are artistic choices, and not a model of the atmosphere. A
//! test holds them to one rule: the brightest side of a white surface shows just under 1.

use std::f32::consts::{PI, TAU};

use anyhow::Result;
use glam::{Vec3, Vec4};
use pelage::{Environment, Sh};

/// The default sun's azimuth and elevation in degrees. It is low, and lights the side and the front.
pub const DEFAULT_SUN: [f32; 2] = [78.0, 20.0];

/// Panoramas are shrunk to this many texels across, which Vulkan requires every device to sample.
const MAX_WIDTH: u32 = 4096;

/// The procedural panorama's size in texels. It is smooth, since the shader adds clouds and the sun's disc.
const PROCEDURAL_SIZE: [u32; 2] = [512, 256];

/// The weights of red, green and blue in luminance, from ITU-R BT.709.
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

/// A photographed sun is the light above this multiple of the panorama's mean luminance. A lower value
/// finds a hazier sun, but may take a bright cloud or a window for one.
const SUN_THRESHOLD: f32 = 12.0;

/// A photographed sun reaches this many degrees from the brightest texel. That takes in its glare, and
/// leaves out other lights.
const SUN_RADIUS_DEGREES: f32 = 10.0;

/// All the light of a scene, in world space and linear RGB.
pub struct Sky {
    /// The unit vector towards the sun.
    pub to_sun: Vec3,
    /// The sun's illuminance on a surface that faces it.
    pub sunlight: Vec3,
    /// The panorama's light, less the sun's.
    pub ambient: Sh,
    /// Whether the panorama comes from a formula, and so shows no sun or clouds of its own.
    pub is_procedural: bool,
    /// The panorama's width and height in texels.
    pub size: [u32; 2],
    /// The equirectangular panorama's radiance, in rows from the top.
    pub texels: Vec<[f32; 3]>,
}

impl Sky {
    /// Makes a clear sky over a meadow. `gain` multiplies all of its light.
    pub fn procedural(to_sun: Vec3, gain: f32) -> Result<Self> {
        let size = PROCEDURAL_SIZE;
        let texels: Vec<_> =
            directions(size).map(|(ray, _)| (clear_sky(ray, to_sun) * gain).into()).collect();
        let ambient = Sh::from_equirectangular(size, &texels)?;
        let sunlight = sun_colour(to_sun) * PI * gain;
        Ok(Self { to_sun, sunlight, ambient, is_procedural: true, size, texels })
    }

    /// Makes a sky from a photograph. Its sun, if it has one, is taken out of the ambient light, where it
    /// could give no shadow or highlight. `to_sun` moves that sun, or adds one. `gain` multiplies all light.
    pub fn from_environment(environment: &Environment, to_sun: Option<Vec3>, gain: f32) -> Result<Self> {
        let (size, texels) = shrink(environment, gain);
        let mut sunless = texels.clone();
        let sun = match (extract_sun(size, &mut sunless), to_sun) {
            (Some(found), None) => found,
            (Some(found), Some(to_sun)) => Sun { to_sun, ..found },
            (None, Some(to_sun)) => Sun { to_sun, illuminance: sun_colour(to_sun) * PI * gain },
            (None, None) => Sun { to_sun: Vec3::Y, illuminance: Vec3::ZERO },
        };
        Ok(Self {
            to_sun: sun.to_sun,
            sunlight: sun.illuminance,
            ambient: Sh::from_equirectangular(size, &sunless)?,
            is_procedural: false,
            size,
            texels,
        })
    }

    /// Returns the panorama's mean radiance just under the horizon, round a level `heading`.
    pub fn horizon(&self, heading: Vec3) -> Vec3 {
        /// Texels count by this power of their cosine with the heading, which halves at about the edge of a picture.
        const NARROWNESS: i32 = 4;
        let [width, height] = self.size;
        let row = &self.texels[(height / 2 * width) as usize..][..width as usize];
        let weighed = row.iter().zip(directions([width, 1])).map(|(&texel, (ray, _))| {
            Vec3::from(texel).extend(1.0) * (ray.dot(heading).max(0.0).powi(NARROWNESS) + f32::EPSILON)
        });
        let sum: Vec4 = weighed.sum();
        (sum.truncate() / sum.w).clamp(Vec3::ZERO, Vec3::MAX)
    }
}

#[derive(Debug, PartialEq)]
struct Sun {
    to_sun: Vec3,
    illuminance: Vec3,
}

/// Returns the radiance of a white surface that faces the procedural sun, with no other light.
fn sun_colour(to_sun: Vec3) -> Vec3 {
    const HIGH: Vec3 = Vec3::new(0.70, 0.63, 0.53);
    const SETTING: Vec3 = Vec3::new(0.74, 0.46, 0.22);
    // The sun's redness falls by e each time that the sine of its elevation grows by the inverse of this.
    const REDDENING_FALLOFF: f32 = 4.0;
    // The sun fades out over the inverse of this, which is about three degrees, below the horizon.
    const SETTING_RATE: f32 = 20.0;
    let redness = (-REDDENING_FALLOFF * to_sun.y.max(0.0)).exp();
    HIGH.lerp(SETTING, redness) * (1.0 + SETTING_RATE * to_sun.y).clamp(0.0, 1.0)
}

/// Returns the procedural sky's radiance along a unit ray, without the sun's disc.
fn clear_sky(ray: Vec3, to_sun: Vec3) -> Vec3 {
    // Three colours are layered by height. A greater falloff keeps a layer closer to the horizon.
    const ZENITH: Vec3 = Vec3::new(0.10, 0.19, 0.40);
    const LOW: Vec3 = Vec3::new(0.22, 0.35, 0.50);
    const LOW_FALLOFF: f32 = 3.0;
    const HAZE: Vec3 = Vec3::new(0.57, 0.51, 0.43);
    const HAZE_FALLOFF: f32 = 13.0;
    let height = ray.y.max(0.0);
    let blue = ZENITH.lerp(LOW, (-LOW_FALLOFF * height).exp()).lerp(HAZE, (-HAZE_FALLOFF * height).exp());

    // Two spherical Gaussians surround the sun: a tight halo, and a wide glow that hugs the horizon.
    const HALO_STRENGTH: f32 = 0.3;
    const HALO_SHARPNESS: f32 = 14.0;
    const GLOW_STRENGTH: f32 = 0.22;
    const GLOW_SHARPNESS: f32 = 2.5;
    const GLOW_FALLOFF: f32 = 5.0;
    let nearness = ray.dot(to_sun) - 1.0;
    let halo = HALO_STRENGTH * (HALO_SHARPNESS * nearness).exp();
    let glow = GLOW_STRENGTH * (GLOW_SHARPNESS * nearness - GLOW_FALLOFF * height).exp();

    // Light from the meadow takes over, starting a little below the horizon.
    const MEADOW: Vec3 = Vec3::new(0.18, 0.16, 0.08);
    const MEADOW_RATE: f32 = 5.0;
    const MEADOW_DELAY: f32 = 0.1;
    let meadow_share = (-MEADOW_RATE * ray.y - MEADOW_DELAY).clamp(0.0, 1.0);
    (blue + sun_colour(to_sun) * (halo + glow)).lerp(MEADOW, meadow_share)
}

/// Returns the direction and the solid angle of each texel of an equirectangular panorama, in order.
fn directions([width, height]: [u32; 2]) -> impl Iterator<Item = (Vec3, f32)> {
    (0..height).flat_map(move |y| {
        let (horizontal, up) = ((y as f32 + 0.5) / height as f32 * PI).sin_cos();
        let solid_angle = horizontal * TAU / width as f32 * 2.0 * (PI / 2.0 / height as f32).sin();
        (0..width).map(move |x| {
            let (sin, cos) = (((x as f32 + 0.5) / width as f32 - 0.5) * TAU).sin_cos();
            (Vec3::new(horizontal * cos, up, horizontal * sin), solid_angle)
        })
    })
}

/// Box-filters a panorama down to at most [`MAX_WIDTH`], times `gain`. Returns its new size and its texels.
fn shrink(environment: &Environment, gain: f32) -> ([u32; 2], Vec<[f32; 3]>) {
    let [width, height] = environment.size();
    let step = width.div_ceil(MAX_WIDTH);
    let size = [width / step, height / step];
    let mean = |index: u32| {
        let left = index % size[0] * step;
        let top = index / size[0] * step;
        let texel =
            |i: u32| Vec3::from(environment.texels()[((top + i / step) * width + left + i % step) as usize]);
        ((0..step * step).map(texel).sum::<Vec3>() * (gain / (step * step) as f32)).into()
    };
    (size, (0..size[0] * size[1]).map(mean).collect())
}

/// Dims a panorama's brightest spot, if it stands far above the rest, and returns the light removed as a sun.
fn extract_sun(size: [u32; 2], texels: &mut [[f32; 3]]) -> Option<Sun> {
    // Find the mean luminance, and the direction of the brightest texel.
    let mut mean = 0.0;
    let mut peak = 0.0;
    let mut brightest = Vec3::Y;
    for (&texel, (ray, solid_angle)) in texels.iter().zip(directions(size)) {
        let luminance = LUMINANCE.dot(texel.into());
        mean += f64::from(luminance * solid_angle / (4.0 * PI));
        if luminance > peak {
            peak = luminance;
            brightest = ray;
        }
    }

    // Clip the texels around it, and sum what is clipped off.
    let ceiling = mean as f32 * SUN_THRESHOLD;
    let min_cosine = SUN_RADIUS_DEGREES.to_radians().cos();
    let mut to_sun = Vec3::ZERO;
    let mut illuminance = Vec3::ZERO;
    for (texel, (ray, solid_angle)) in texels.iter_mut().zip(directions(size)) {
        let radiance = Vec3::from(*texel);
        let luminance = LUMINANCE.dot(radiance);
        if luminance > ceiling && ray.dot(brightest) > min_cosine {
            let kept = radiance * (ceiling / luminance);
            *texel = kept.into();
            illuminance += (radiance - kept) * solid_angle;
            to_sun += ray * (luminance - ceiling) * solid_angle;
        }
    }
    Some(Sun { to_sun: to_sun.try_normalize()?, illuminance })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::direction;

    #[test]
    fn a_white_coat_is_near_one_and_not_past_it() {
        let sky = Sky::procedural(direction(DEFAULT_SUN[0], DEFAULT_SUN[1]), 1.0).unwrap();
        let shown = |normal: Vec3| {
            (Vec3::from(sky.ambient.irradiance(normal.into()))
                + sky.sunlight * normal.dot(sky.to_sun).max(0.0))
                / PI
        };
        let peak = directions([32, 16]).map(|(normal, _)| shown(normal).max_element()).fold(0.0, f32::max);
        assert!((0.9..=1.0).contains(&peak), "{peak}");
    }

    #[test]
    fn the_sun_is_taken_out_with_no_light_lost() {
        let size = [128, 64];
        let to_sun = direction(120.0, 30.0);
        let radiance = |(ray, _): (Vec3, f32)| [if ray.dot(to_sun) > 0.998 { 3000.0 } else { 0.5 }; 3];
        let energy = |texels: &[[f32; 3]]| {
            texels
                .iter()
                .zip(directions(size))
                .map(|(texel, (_, solid_angle))| texel[0] * solid_angle)
                .sum::<f32>()
        };
        let mut texels: Vec<_> = directions(size).map(radiance).collect();
        let before = energy(&texels);
        let Sun { to_sun: found, illuminance: sunlight } = extract_sun(size, &mut texels).unwrap();
        assert!(found.angle_between(to_sun) < 0.02, "{found}");
        assert!(sunlight.x > 0.8 * before && ((energy(&texels) + sunlight.x) / before - 1.0).abs() < 1e-3);
    }

    #[test]
    fn an_overcast_sky_has_no_sun() {
        assert_eq!(extract_sun([8, 4], &mut [[1.0; 3]; 32]), None);
    }
}
