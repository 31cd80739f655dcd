//! The cascades of the host's shadow map, and which of them shadows each animal.

use glam::{Affine3A, DMat4, Mat4, Vec2, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::records::CascadeUniforms;
use crate::constants::MAX_CASCADES;
use crate::error::{Error, Result};
use crate::packing::rows_of;

/// One rectangle of a shadow map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cascade {
    /// The orthographic projection, times the view, with which it was drawn. Column-major.
    pub clip_from_world: [[f32; 4]; 4],
    /// The x, y, width and height of its viewport, in texels.
    pub rectangle: [u32; 4],
    /// Its layer, if the map is an array.
    pub layer: u32,
}

impl Cascade {
    /// A cascade that was drawn with `clip_from_world` into `rectangle`, in the first layer.
    pub fn new(clip_from_world: [[f32; 4]; 4], rectangle: [u32; 4]) -> Self {
        Self { clip_from_world, rectangle, layer: 0 }
    }

    fn lies_within(&self, map_size: [u32; 2]) -> bool {
        let [x, y, width, height] = self.rectangle;
        let fits =
            |start: u32, span, side| span > 0 && start.checked_add(span).is_some_and(|end| end <= side);
        fits(x, width, map_size[0]) && fits(y, height, map_size[1])
    }

    fn is_orthographic(&self) -> bool {
        /// Room for rounding in the last row of a product of affine matrices.
        const TOLERANCE: f32 = 1e-6;
        let matrix = Mat4::from_cols_array_2d(&self.clip_from_world);
        matrix.is_finite()
            && matrix.row(3).abs_diff_eq(Vec4::W, TOLERANCE)
            && matrix.row(0).xyz() != Vec3::ZERO
    }

    /// What the shaders of a view at `eye` read. `texel_size` is in the map's UVs.
    pub(super) fn uniforms(&self, texel_size: Vec2, eye: Vec3A) -> CascadeUniforms {
        /// Keeps the filter inside the rectangle, in texels: its furthest tap is 0.9 away, and bilinear
        /// filtering reaches half a texel more.
        const INSET: f32 = 1.5;
        let [x, y, width, height] = self.rectangle.map(|texels| texels as f32);
        let corner = Vec2::new(x, y) * texel_size;
        let extent = Vec2::new(width, height) * texel_size;

        // The product is in doubles, since the eye and the cascade may both be far from the origin.
        let half_extent = 0.5 * extent.as_dvec2();
        let shadow_from_relative = DMat4::from_translation((corner.as_dvec2() + half_extent).extend(0.0))
            * DMat4::from_scale(half_extent.extend(1.0))
            * Mat4::from_cols_array_2d(&self.clip_from_world).as_dmat4()
            * DMat4::from_translation(eye.as_dvec3());
        CascadeUniforms {
            shadow_from_relative: rows_of(Affine3A::from_mat4(shadow_from_relative.as_mat4())),
            rectangle: Vec4::from((corner + INSET * texel_size, corner + extent - INSET * texel_size)),
        }
    }
}

/// All that planning knows of the host's shadow map. With no map, there are no cascades.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shadows<'a> {
    /// Finest first.
    pub cascades: &'a [Cascade],
    /// The width and height of the whole map, in texels.
    pub size: [u32; 2],
    /// How many layers it has: one, unless it is an array.
    pub layers: u32,
    /// Depth is greater nearer the sun.
    pub reversed_depth: bool,
}

impl Shadows<'_> {
    pub(super) fn validate(&self) -> Result<()> {
        let broken_rule = if self.cascades.len() > MAX_CASCADES as usize {
            "a shadow map takes at most four cascades"
        } else if !self.cascades.iter().all(|cascade| cascade.lies_within(self.size)) {
            "a cascade's rectangle must lie inside its shadow map"
        } else if self.cascades.iter().any(|cascade| cascade.layer >= self.layers) {
            "a cascade's layer must be one that its shadow map has"
        } else if !self.cascades.iter().all(Cascade::is_orthographic) {
            "a cascade's matrix must be finite and orthographic"
        } else {
            return Ok(());
        };
        Err(Error::Argument(broken_rule.into()))
    }

    /// The width and height of one texel, in UVs.
    pub(super) fn texel_size(&self) -> Vec2 {
        Vec2::from(self.size.map(|side| 1.0 / side.max(1) as f32))
    }
}

/// Finds the cascade from which an animal takes its shadow.
pub(super) struct CascadeFinder {
    volumes: [CascadeVolume; MAX_CASCADES as usize],
    count: usize,
}

#[derive(Clone, Copy, Default)]
struct CascadeVolume {
    clip_from_world: Affine3A,
    /// How far one world unit of radius reaches along each axis of clip space.
    reach: Vec3A,
}

impl CascadeFinder {
    pub fn new(shadows: &Shadows<'_>) -> Self {
        let mut volumes = [CascadeVolume::default(); MAX_CASCADES as usize];
        for (volume, cascade) in volumes.iter_mut().zip(shadows.cascades) {
            let matrix = Mat4::from_cols_array_2d(&cascade.clip_from_world);
            volume.clip_from_world = Affine3A::from_mat4(matrix);
            volume.reach = Vec3A::from([0, 1, 2].map(|row| matrix.row(row).xyz().length()));
        }
        Self { volumes, count: shadows.cascades.len() }
    }

    /// The first cascade that holds the whole of a sphere in world space, or else the last that holds its
    /// centre. Cascades are counted from one, and zero means none.
    #[inline]
    pub fn find(&self, sphere: Vec4) -> u8 {
        const CLIP_CENTRE: Vec3A = Vec3A::new(0.0, 0.0, 0.5);
        const CLIP_HALF_EXTENT: Vec3A = Vec3A::new(1.0, 1.0, 0.5);
        let mut holds_centre = 0;
        for (volume, number) in self.volumes[..self.count].iter().zip(1..) {
            let centre = volume.clip_from_world.transform_point3a(sphere.xyz().into());
            let room = CLIP_HALF_EXTENT - (centre - CLIP_CENTRE).abs();
            if room.cmpge(volume.reach * sphere.w).all() {
                return number;
            }
            if room.cmpge(Vec3A::ZERO).all() {
                holds_centre = number;
            }
        }
        holds_centre
    }
}
