//! The light of a scene: a sun, and a panorama of all the rest.

use std::f32::consts::{PI, TAU};

use anyhow::Result;
use glam::Vec3;
use pelage::{Environment, Sh};

/// The sun's azimuth and elevation in degrees, unless they are given: low, from the side and front.
pub const DEFAULT_SUN: [f32; 2] = [78.0, 20.0];

/// The widest texture that every device can sample.
const MAX_WIDTH: u32 = 4096;

const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

pub struct Sky {
    pub to_sun: Vec3,
    /// The sun's illuminance.
    pub sunlight: Vec3,
    /// The panorama's light, less the sun's.
    pub ambient: Sh,
    /// Whether the panorama is made here, and so shows no sun or clouds of its own.
    pub painted: bool,
    pub size: [u32; 2],
    pub texels: Vec<[f32; 3]>,
}

impl Sky {
    /// A clear sky over a meadow. With the sun, a white surface shows just under one.
    pub fn painted(to_sun: Vec3, gain: f32) -> Result<Self> {
        let size = [512, 256];
        let texels: Vec<_> =
            directions(size).map(|(ray, _)| (clear_sky(ray, to_sun) * gain).into()).collect();
        let ambient = Sh::from_equirectangular(size, &texels)?;
        Ok(Self { to_sun, sunlight: sun_colour(to_sun) * PI * gain, ambient, painted: true, size, texels })
    }

    /// A photographed sky. Its sun, if it has one, is taken out of the ambient light, where it could
    /// give no shadow or highlight. `to_sun` moves that sun, or adds one.
    pub fn photographed(environment: &Environment, to_sun: Option<Vec3>, gain: f32) -> Result<Self> {
        let (size, texels) = shrink(environment, gain);
        let mut rest = texels.clone();
        let (to_sun, sunlight) = match (take_sun(size, &mut rest), to_sun) {
            (Some((found, sunlight)), moved) => (moved.unwrap_or(found), sunlight),
            (None, Some(added)) => (added, sun_colour(added) * PI * gain),
            (None, None) => (Vec3::Y, Vec3::ZERO),
        };
        Ok(Self {
            to_sun,
            sunlight,
            ambient: Sh::from_equirectangular(size, &rest)?,
            painted: false,
            size,
            texels,
        })
    }
}

/// What a white surface shows, facing the sun. It reddens as it sinks, and goes out as it sets.
fn sun_colour(to_sun: Vec3) -> Vec3 {
    let high = Vec3::new(0.70, 0.63, 0.53);
    high.lerp(Vec3::new(0.74, 0.46, 0.22), (-4.0 * to_sun.y.max(0.0)).exp())
        * (1.0 + 20.0 * to_sun.y).clamp(0.0, 1.0)
}

fn clear_sky(ray: Vec3, to_sun: Vec3) -> Vec3 {
    const ZENITH: Vec3 = Vec3::new(0.10, 0.19, 0.40);
    const LOW: Vec3 = Vec3::new(0.22, 0.35, 0.50);
    const HAZE: Vec3 = Vec3::new(0.57, 0.51, 0.43);
    const MEADOW: Vec3 = Vec3::new(0.18, 0.16, 0.08);
    let height = ray.y.max(0.0);
    let blue = ZENITH.lerp(LOW, (-3.0 * height).exp()).lerp(HAZE, (-13.0 * height).exp());
    let nearness = ray.dot(to_sun) - 1.0;
    let glow = 0.3 * (14.0 * nearness).exp() + 0.22 * (2.5 * nearness - 5.0 * height).exp();
    (blue + sun_colour(to_sun) * glow).lerp(MEADOW, (-5.0 * ray.y - 0.1).clamp(0.0, 1.0))
}

/// The direction and solid angle of each texel of a panorama.
fn directions([width, height]: [u32; 2]) -> impl Iterator<Item = (Vec3, f32)> {
    (0..height).flat_map(move |y| {
        let (out, up) = ((y as f32 + 0.5) / height as f32 * PI).sin_cos();
        let solid_angle = out * TAU / width as f32 * 2.0 * (PI / 2.0 / height as f32).sin();
        (0..width).map(move |x| {
            let (sin, cos) = (((x as f32 + 0.5) / width as f32 - 0.5) * TAU).sin_cos();
            (Vec3::new(out * cos, up, out * sin), solid_angle)
        })
    })
}

fn shrink(environment: &Environment, gain: f32) -> ([u32; 2], Vec<[f32; 3]>) {
    let [width, height] = environment.size();
    let step = width.div_ceil(MAX_WIDTH);
    let size = [width / step, height / step];
    let mean = |index: u32| {
        let (x, y) = (index % size[0] * step, index / size[0] * step);
        let texel =
            |i: u32| Vec3::from(environment.texels()[((y + i / step) * width + x + i % step) as usize]);
        ((0..step * step).map(texel).sum::<Vec3>() * (gain / (step * step) as f32)).into()
    };
    (size, (0..size[0] * size[1]).map(mean).collect())
}

/// Dims the brightest spot, if it stands far above the rest, and returns its direction and illuminance.
fn take_sun(size: [u32; 2], texels: &mut [[f32; 3]]) -> Option<(Vec3, Vec3)> {
    const TIMES_THE_MEAN: f32 = 12.0;
    let (mut mean, mut peak, mut brightest) = (0.0, 0.0, Vec3::Y);
    for (&texel, (ray, solid_angle)) in texels.iter().zip(directions(size)) {
        let luminance = LUMINANCE.dot(texel.into());
        mean += f64::from(luminance * solid_angle / (4.0 * PI));
        if luminance > peak {
            (peak, brightest) = (luminance, ray);
        }
    }
    let (ceiling, nearby) = (mean as f32 * TIMES_THE_MEAN, 10.0_f32.to_radians().cos());
    let (mut to_sun, mut sunlight) = (Vec3::ZERO, Vec3::ZERO);
    for (texel, (ray, solid_angle)) in texels.iter_mut().zip(directions(size)) {
        let (radiance, luminance) = (Vec3::from(*texel), LUMINANCE.dot((*texel).into()));
        if luminance > ceiling && ray.dot(brightest) > nearby {
            let kept = radiance * (ceiling / luminance);
            *texel = kept.into();
            sunlight += (radiance - kept) * solid_angle;
            to_sun += ray * (luminance - ceiling) * solid_angle;
        }
    }
    Some((to_sun.try_normalize()?, sunlight))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::direction;

    #[test]
    fn a_white_coat_is_near_one_and_not_past_it() {
        let sky = Sky::painted(direction(DEFAULT_SUN[0], DEFAULT_SUN[1]), 1.0).unwrap();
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
        let (size, to_sun) = ([128, 64], direction(120.0, 30.0));
        let radiance = |(ray, _): (Vec3, f32)| [if ray.dot(to_sun) > 0.998 { 3000.0 } else { 0.5 }; 3];
        let energy =
            |texels: &[[f32; 3]]| texels.iter().zip(directions(size)).map(|(t, d)| t[0] * d.1).sum::<f32>();
        let mut texels: Vec<_> = directions(size).map(radiance).collect();
        let before = energy(&texels);
        let (found, sunlight) = take_sun(size, &mut texels).unwrap();
        assert!(found.angle_between(to_sun) < 0.02, "{found}");
        assert!(sunlight.x > 0.8 * before && ((energy(&texels) + sunlight.x) / before - 1.0).abs() < 1e-3);
    }

    #[test]
    fn an_overcast_sky_has_no_sun() {
        assert_eq!(take_sun([8, 4], &mut [[1.0; 3]; 32]), None);
    }
}
