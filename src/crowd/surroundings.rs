//! The light and the weather of a frame, and what the shaders are told of them.

use std::f64::consts::TAU;

use bytemuck::Zeroable;
use glam::{Affine3A, DMat4, DVec3, Mat4, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::records::{CascadeUniforms, PointLightUniforms, ViewUniforms, rows_of};
use super::view::Camera;
use crate::animation::Moment;
use crate::constants::{MAX_CASCADES, MAX_POINT_LIGHTS};
use crate::{Error, Result, Sh};

/// A light so far away that its rays are parallel. The default is dark.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Sun {
    /// Towards the sun, in world space, of any length.
    pub direction: [f32; 3],
    /// Linear. A white matt surface that faces the sun shows this over pi.
    pub illuminance: [f32; 3],
}

impl Sun {
    /// From its two fields.
    pub fn new(direction: [f32; 3], illuminance: [f32; 3]) -> Self {
        Self { direction, illuminance }
    }
}

/// A light that shines from a point, and casts no shadow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PointLight {
    /// In world space.
    pub position: [f32; 3],
    /// Linear: the illuminance at one unit of distance.
    pub intensity: [f32; 3],
    /// The distance at which it has faded to nothing. It may be infinite.
    pub range: f32,
}

impl PointLight {
    /// From its three fields.
    pub fn new(position: [f32; 3], intensity: [f32; 3], range: f32) -> Self {
        Self { position, intensity, range }
    }
}

/// One rectangle of a shadow map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cascade {
    /// The orthographic projection, times the view, with which it was drawn. Column-major.
    pub clip_from_world: [[f32; 4]; 4],
    /// The x, y, width and height of its viewport, in texels.
    pub rectangle: [u32; 4],
}

impl Cascade {
    /// From its two fields.
    pub fn new(clip_from_world: [[f32; 4]; 4], rectangle: [u32; 4]) -> Self {
        Self { clip_from_world, rectangle }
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

/// The cascades of the host's shadow map. Its image is the GPU's business.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shadows<'a> {
    pub cascades: &'a [Cascade],
    pub size: [u32; 2],
    pub reversed_depth: bool,
}

/// Everything outside the animals that changes how they look.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Surroundings<'a> {
    pub ambient: Sh,
    pub sun: Sun,
    pub points: &'a [PointLight],
    pub shadows: Shadows<'a>,
    pub wind: Wind,
    pub down: [f32; 3],
}

impl Surroundings<'_> {
    pub(super) fn validate(&self) -> Result<()> {
        let Self { ambient, sun, points, shadows, wind, down } = self;
        let finite = |vectors: &[[f32; 3]]| vectors.as_flattened().iter().all(|number| number.is_finite());
        let usable = |light: &PointLight| finite(&[light.position, light.intensity]) && light.range > 0.0;
        let inside = |cascade: &Cascade| {
            let [x, y, width, height] = cascade.rectangle;
            let fits =
                |start: u32, span, side| span > 0 && start.checked_add(span).is_some_and(|end| end <= side);
            fits(x, width, shadows.size[0]) && fits(y, height, shadows.size[1])
        };
        let orthographic = |cascade: &Cascade| {
            let matrix = Mat4::from_cols_array_2d(&cascade.clip_from_world);
            matrix.is_finite()
                && matrix.row(3).abs_diff_eq(Vec4::W, 1e-6)
                && matrix.row(0).xyz() != Vec3::ZERO
        };
        let gusts = [wind.gustiness, wind.gust_length, wind.gust_seconds];
        let rules = [
            (ambient.is_finite(), "the ambient light must be finite"),
            (finite(&[sun.direction, sun.illuminance]), "the sun must be finite"),
            (points.len() <= MAX_POINT_LIGHTS as usize, "a frame takes at most four point lights"),
            (points.iter().all(usable), "a point light must be finite, with a range above zero"),
            (shadows.cascades.len() <= MAX_CASCADES as usize, "a shadow map takes at most four cascades"),
            (shadows.cascades.iter().all(inside), "a cascade's rectangle must lie inside its shadow map"),
            (shadows.cascades.iter().all(orthographic), "a cascade's matrix must be finite and orthographic"),
            (finite(&[wind.force, gusts, *down]), "wind and gravity must be finite"),
            (
                wind.gust_length > 0.0 && wind.gust_seconds > 0.0,
                "a gust's length and time must be above zero",
            ),
        ];
        rules
            .into_iter()
            .find(|(holds, _)| !holds)
            .map_or(Ok(()), |(_, rule)| Err(Error::Argument(rule.into())))
    }

    pub(super) fn uniforms(&self, camera: &Camera, now: Moment) -> ViewUniforms {
        let over_pi = |light: [f32; 3]| Vec3::from(light) * std::f32::consts::FRAC_1_PI;
        let [unjittered, previous] = camera.motion.unwrap_or([camera.clip_from_relative; 2]);
        let texel = self.shadows.size.map(|side| 1.0 / side.max(1) as f32);
        let gusts = now as f64 * 1e-9 / f64::from(self.wind.gust_seconds);
        let mut uniforms = ViewUniforms {
            clip_from_relative: camera.clip_from_relative,
            unjittered_from_relative: unjittered,
            previous_from_relative: previous,
            orthographic: camera.orthographic.map_or(Vec4::ZERO, |backwards| backwards.extend(1.0)),
            sun_direction: Vec3::from(self.sun.direction).normalize_or(Vec3::Y),
            point_light_count: self.points.len() as u32,
            sun_light: over_pi(self.sun.illuminance),
            gustiness: self.wind.gustiness,
            gravity: self.down.into(),
            shadow_depth_sign: if self.shadows.reversed_depth { -1.0 } else { 1.0 },
            wind: self.wind.force.into(),
            ripple_phase: ((gusts * 3.1).fract() * TAU) as f32,
            gusts: [(1.0, 1.0), (2.7, 1.9)].map(|(waves, beats)| self.gust(camera.eye, waves, beats * gusts)),
            half_viewport: [0.5 * camera.viewport[2], 0.5 * camera.viewport[3]],
            shadow_texel: texel,
            ..ViewUniforms::zeroed()
        };
        for (slot, light) in uniforms.point_lights.iter_mut().zip(self.points) {
            *slot = PointLightUniforms {
                position: Vec3::from(light.position) - Vec3::from(camera.eye),
                inverse_range_squared: light.range.powi(-2).min(f32::MAX),
                intensity: over_pi(light.intensity),
                padding: 0.0,
            };
        }
        for (slot, cascade) in uniforms.cascades.iter_mut().zip(self.shadows.cascades) {
            *slot = cascade_uniforms(cascade, texel, camera.eye);
        }
        uniforms
    }

    /// A wave that travels downwind. Its phase is wrapped here, in doubles, for a far eye or a late hour.
    fn gust(&self, eye: Vec3A, waves: f64, beats: f64) -> Vec4 {
        let downwind = Vec3::from(self.wind.force).normalize_or_zero().as_dvec3();
        let turns_per_unit = downwind * waves / f64::from(self.wind.gust_length);
        (turns_per_unit.extend((turns_per_unit.dot(eye.as_dvec3()) - beats).fract()) * TAU).as_vec4()
    }
}

fn cascade_uniforms(cascade: &Cascade, texel: [f32; 2], eye: Vec3A) -> CascadeUniforms {
    /// Keeps the filter inside the rectangle, in texels.
    const INSET: f32 = 1.5;
    let texel = Vec4::new(texel[0], texel[1], texel[0], texel[1]);
    let place = Vec4::from(cascade.rectangle.map(|texels| texels as f32)) * texel;
    let (corner, half) = (place.xy().as_dvec2(), 0.5 * place.zw().as_dvec2());
    let shadow_from_relative = DMat4::from_translation((corner + half).extend(0.0))
        * DMat4::from_scale(DVec3::new(half.x, half.y, 1.0))
        * Mat4::from_cols_array_2d(&cascade.clip_from_world).as_dmat4()
        * DMat4::from_translation(eye.as_dvec3());
    let edges = Vec4::from((place.xy(), place.xy() + place.zw()));
    CascadeUniforms {
        shadow_from_relative: rows_of(Affine3A::from_mat4(shadow_from_relative.as_mat4())),
        rectangle: edges + Vec4::new(INSET, INSET, -INSET, -INSET) * texel,
    }
}

/// Finds the cascade from which an animal takes its shadow.
pub(super) struct CascadeFinder {
    /// `clip_from_world`, and how far a unit of radius reaches along each clip axis.
    cascades: [(Affine3A, Vec3A); MAX_CASCADES as usize],
    count: usize,
}

impl CascadeFinder {
    pub fn new(shadows: &Shadows<'_>) -> Self {
        let mut cascades = [(Affine3A::IDENTITY, Vec3A::ZERO); MAX_CASCADES as usize];
        for (slot, cascade) in cascades.iter_mut().zip(shadows.cascades) {
            let matrix = Mat4::from_cols_array_2d(&cascade.clip_from_world);
            *slot = (
                Affine3A::from_mat4(matrix),
                Vec3A::from([0, 1, 2].map(|row| matrix.row(row).xyz().length())),
            );
        }
        Self { cascades, count: shadows.cascades.len() }
    }

    /// The first that holds the whole sphere, else the last that holds its centre, counted from
    /// one; or zero.
    #[inline]
    pub fn find(&self, sphere: Vec4) -> u8 {
        let mut found = 0;
        for ((clip_from_world, reach), number) in self.cascades[..self.count].iter().zip(1..) {
            let centre = clip_from_world.transform_point3a(sphere.xyz().into());
            let spare = Vec3A::new(1.0, 1.0, 0.5) - (centre - Vec3A::new(0.0, 0.0, 0.5)).abs();
            if spare.cmpge(*reach * sphere.w).all() {
                return number;
            }
            if spare.cmpge(Vec3A::ZERO).all() {
                found = number;
            }
        }
        found
    }
}
