//! The records that the shaders read in each frame.
//!
//! Each has a twin of the same name in `shaders/include/buffers.glsl` or `view.glsl`, which says what its
//! fields mean. A test holds their offsets against the SPIR-V.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use half::f16;

use crate::constants::{
    CASCADE_SHIFT, FLAG_STORED_MORPHS, FLAG_STORED_POSE, FLAG_STORED_RESIDUALS, MAX_CASCADES,
    MAX_POINT_LIGHTS, SOURCE_MASK, SOURCE_SHIFT,
};
use crate::crowd::PackedTransform;
use crate::packing::Rows;

/// Ambient light as it is pushed: [`Sh::packed`](crate::Sh::packed).
pub(crate) type PackedSh = [[f32; 4]; 7];

/// One mesh in one view.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    pub relative_from_unit: Rows,
    /// Where its pose is. [`PoseSource`](super::pose_source::PoseSource) writes this and the next two.
    pub pose: [u32; 4],
    pub blends: [u16; 2],
    pub fade: f16,
    pub shells: f16,
    pub tint: [f16; 3],
    pub fur_scale: f16,
    pub gain: [f16; 3],
    /// The `FLAG_` bits, the pose's source and the cascade.
    pub flags: u16,
    pub lag: [i16; 3],
    pub slab_share: u8,
    pub fin_share: u8,
}

impl Instance {
    /// Sets one of the `FLAG_` bits, which must be clear, if `on`.
    #[inline]
    pub(super) fn set_flag(&mut self, flag: u32, on: bool) {
        self.flags |= if on { flag as u16 } else { 0 };
    }

    /// Sets the source of its pose, which must be unset, to one of the `SOURCE_` numbers.
    #[inline]
    pub(super) fn set_source(&mut self, source: u32) {
        self.flags |= (source << SOURCE_SHIFT) as u16;
    }

    /// Sets its cascade, which must be unset. Cascades are counted from one, and zero means none.
    #[inline]
    pub(super) fn set_cascade(&mut self, cascade: u8) {
        self.flags |= u16::from(cascade) << CASCADE_SHIFT;
    }

    /// Unsets all that says where its pose is.
    pub(super) fn clear_pose(&mut self) {
        const POSE_FLAGS: u32 =
            FLAG_STORED_POSE | FLAG_STORED_RESIDUALS | FLAG_STORED_MORPHS | SOURCE_MASK << SOURCE_SHIFT;
        self.flags &= !(POSE_FLAGS as u16);
        self.pose = [0; 4];
        self.blends = [0; 2];
        self.fade = f16::ZERO;
    }
}

/// One impostor in one view.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ImpostorInstance {
    pub centre: Vec3,
    pub size: f32,
    pub row_x_and_frame: u32,
    pub row_y_and_cascade: u32,
    pub row_z: u32,
    pub tint: [f16; 3],
    pub gain: [f16; 3],
}

impl ImpostorInstance {
    /// The record for a view whose eye is at `eye`, of an impostor that shows `frame`.
    #[inline]
    pub(super) fn new(
        world_from_unit: &PackedTransform,
        eye: Vec3,
        frame: u8,
        cascade: u8,
        tint: [f16; 3],
        gain: [f16; 3],
    ) -> Self {
        const TOP_BYTE: u32 = 24;
        let [row_x, row_y, row_z] = world_from_unit.rows;
        Self {
            centre: world_from_unit.translation - eye,
            size: world_from_unit.scale,
            row_x_and_frame: row_x | u32::from(frame) << TOP_BYTE,
            row_y_and_cascade: row_y | u32::from(cascade) << TOP_BYTE,
            row_z,
            tint,
            gain,
        }
    }
}

/// One animal for the kernel to skin.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinJob {
    pub first_vertex: u32,
    pub palette: u32,
    pub lag_palette: u32,
    pub weights: u32,
}

/// What the skinning kernel writes for one vertex.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct SkinnedVertex {
    pub position: Vec3,
    pub normal: [i16; 3],
    pub tangent: [i16; 3],
    pub lag_and_scale: [i16; 4],
}

/// One view's camera, light and weather: `View` in the shaders.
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

/// `PointLight` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PointLightUniforms {
    pub position: Vec3,
    pub inverse_range_squared: f32,
    pub intensity: Vec3,
    pub padding: f32,
}

/// `Cascade` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct CascadeUniforms {
    pub shadow_from_relative: Rows,
    pub rectangle: Vec4,
}

const _: () = assert!(size_of::<Instance>() == 96 && size_of::<ImpostorInstance>() == 40);
const _: () = assert!(size_of::<SkinnedVertex>() == 32 && size_of::<ViewUniforms>() == 704);
