//! What the shaders read each frame. The GLSL in `shaders/include/` says what each field means.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat4, Vec3, Vec3A, Vec4};
use half::f16;

use crate::constants::{MAX_CASCADES, MAX_POINT_LIGHTS};

/// The three rows of an affine matrix.
pub(crate) type Rows = [Vec4; 3];

#[inline]
pub(crate) fn rows_of(matrix: Affine3A) -> Rows {
    let rows = Mat4::from(matrix).transpose();
    [rows.x_axis, rows.y_axis, rows.z_axis]
}

/// Three halves, kept finite.
pub(super) fn halves_of(vector: Vec3) -> [f16; 3] {
    let most = Vec3::splat(f16::MAX.to_f32());
    vector.clamp(-most, most).to_array().map(f16::from_f32)
}

/// A vector whose parts are from -1 to 1, as three snorm8s.
#[inline]
pub(super) fn snorms_of(vector: Vec3A) -> [u8; 3] {
    // Adding 1.5 * 2^23 leaves the nearest whole number, signed, in a float's low bits.
    (127.0 * vector + 12_582_912.0).to_array().map(|part| part.to_bits() as u8)
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    pub relative_from_unit: Rows,
    pub frames: [u32; 4],
    pub blends: [u16; 2],
    pub fade: f16,
    /// Negative under thin shells.
    pub shells: f16,
    pub tint: [f16; 3],
    pub fur_scale: f16,
    pub gain: [f16; 3],
    pub flags: u16,
    pub lag: [i16; 3],
    pub slab_share: u8,
    pub fin_share: u8,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Sprite {
    pub centre: Vec3,
    pub size: f32,
    pub row_x_and_frame: u32,
    pub row_y_and_cascade: u32,
    pub row_z: u32,
    pub tint: [f16; 3],
    pub gain: [f16; 3],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinJob {
    pub first_vertex: u32,
    pub palette: u32,
    pub lag_palette: u32,
    pub weights: u32,
}

/// What the skinning kernel writes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinnedVertex {
    pub position: Vec3,
    pub normal: [i16; 3],
    pub tangent: [i16; 3],
    pub lag_and_scale: [i16; 4],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ViewUniforms {
    pub clip_from_relative: Mat4,
    pub unjittered_from_relative: Mat4,
    pub previous_from_relative: Mat4,
    pub orthographic: Vec4,
    pub sun_direction: Vec3,
    pub point_light_count: u32,
    pub sun_light: Vec3,
    pub gustiness: f32,
    pub gravity: Vec3,
    pub shadow_depth_sign: f32,
    pub wind: Vec3,
    pub ripple_phase: f32,
    pub gusts: [Vec4; 2],
    pub half_viewport: [f32; 2],
    pub shadow_texel: [f32; 2],
    pub point_lights: [PointLightUniforms; MAX_POINT_LIGHTS as usize],
    pub cascades: [CascadeUniforms; MAX_CASCADES as usize],
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PointLightUniforms {
    pub position: Vec3,
    pub inverse_range_squared: f32,
    pub intensity: Vec3,
    pub padding: f32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct CascadeUniforms {
    pub shadow_from_relative: Rows,
    pub rectangle: Vec4,
}

const _: () = assert!(size_of::<Instance>() == 96 && size_of::<Sprite>() == 40);
const _: () = assert!(size_of::<SkinnedVertex>() == 32 && size_of::<ViewUniforms>() == 704);
