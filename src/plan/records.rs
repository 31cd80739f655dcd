//! The records that the shaders read in each frame.
//!
//! Each has a twin of the same name in `shaders/include`, which says what its
//! fields mean. A test holds their offsets against the SPIR-V.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec3, Vec4};
use half::f16;

use crate::constants::{
    CASCADE_SHIFT, FLAG_STORED_MORPHS, FLAG_STORED_POSE, FLAG_STORED_RESIDUALS, MAX_CASCADES, MAX_MULTIVIEW,
    MAX_POINT_LIGHTS, SOURCE_MASK, SOURCE_SHIFT, VARIANT_SHIFT, WETNESS_SHIFT,
};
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
    /// The `FLAG_` bits, the pose's source, the cascade and the variant.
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

    /// Sets its wetness, as a unorm8. This must follow the writing of its pose, with which it shares a word.
    #[inline]
    pub(super) fn set_wetness(&mut self, wetness: u8) {
        self.pose[3] |= u32::from(wetness) << WETNESS_SHIFT;
    }

    /// Sets its colour variant, which must be unset. Variants are counted from one, and zero means none.
    #[inline]
    pub(super) fn set_variant(&mut self, variant: u8) {
        self.flags |= u16::from(variant) << VARIANT_SHIFT;
    }

    /// Unsets all that says where its pose is, and its wetness.
    pub(super) fn clear_pose(&mut self) {
        const POSE_FLAGS: u32 =
            FLAG_STORED_POSE | FLAG_STORED_RESIDUALS | FLAG_STORED_MORPHS | SOURCE_MASK << SOURCE_SHIFT;
        self.flags &= !(POSE_FLAGS as u16);
        self.pose = [0; 4];
        self.blends = [0; 2];
        self.fade = f16::ZERO;
    }
}

/// One furred part of a batch of near animals, in one view.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DressJob {
    /// Among the plan's instances, until the GPU's side makes it an index in the frame's buffer.
    pub furthest_instance: u32,
    pub animal_count: u32,
    pub first_vertex: u32,
    pub vertex_count: u32,
    pub dressed: u32,
    pub first_index: u32,
    pub triangle_count: u32,
    pub clusters: u32,
    pub fins: u32,
    pub fin_counts: u32,
    pub slab_indices: u32,
    pub slab_counts: u32,
    pub slabs: u32,
    pub two_sided: u32,
    pub normals: u32,
    pub trails: u32,
    pub influences: u32,
}

/// The impostors of one model and one light group, in one view.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ImpostorJob {
    pub quads: u32,
    pub previous_quads: u32,
    pub counts: u32,
    pub tally: u32,
    /// The GPU's side fills this in.
    pub frames: u32,
    pub size: f32,
    pub hosted_quads: u32,
}

/// Some of the animals of one cell, which are impostors in one view.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ImpostorRun {
    pub lanes: u64,
    pub cell: u32,
    pub flags: u8,
    pub colour: [u8; 3],
}

/// The occluders of one view.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct OcclusionJob {
    pub pixel_from_device: Vec4,
    pub size: [u32; 2],
    pub samples: u32,
    pub depth_sign: f32,
    pub fine: u32,
    pub coarse: u32,
    pub tally: u32,
    pub rounding: f32,
    /// These two are among the plan's, until the GPU's side makes them indices in the frame's buffer.
    pub first_instance: u32,
    pub first_sphere: u32,
    pub instance_count: u32,
    pub padding: u32,
}

/// A capsule that presses an animal's fur: `Dent` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct DentRecord {
    pub start: Vec3,
    pub radius: f32,
    pub axis: Vec3,
    pub strength: f32,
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
    pub orthographic: Vec4,
    pub sun_direction: Vec3,
    pub light_count: u32,
    pub sun_light: Vec3,
    pub gustiness: f32,
    pub gravity: Vec3,
    pub shadow_depth_sign: f32,
    pub wind: Vec3,
    pub ripple_phase: f32,
    pub gusts: [Vec4; 2],
    pub half_viewport: [f32; 2],
    pub shadow_texel: [f32; 2],
    pub frustum: [Vec4; 6],
    pub eye: Vec3,
    pub cascade_count: u32,
    pub now: u64,
    pub pixels_per_unit: f32,
    /// Among the plan's jobs, until the GPU's side makes it an index in the frame's buffer.
    pub occlusion: u32,
    pub point_lights: [PointLightUniforms; MAX_POINT_LIGHTS as usize],
    pub cascades: [CascadeUniforms; MAX_CASCADES as usize],
    pub cascade_layers: [f32; MAX_CASCADES as usize],
    pub exposure: f32,
    /// The GPU's side fills this in.
    pub values_from_record: u32,
    /// This too.
    pub appearances_from_record: u32,
    pub index: u32,
    /// The GPU's side fills these two in.
    pub dent_spans_from_record: u32,
    pub first_dent: u32,
    pub dent_padding: [u32; 2],
    pub fog: FogUniforms,
    pub light_grid: LightGridUniforms,
    pub projections: [Projection; MAX_MULTIVIEW as usize],
}

/// The matrices of one view of a pass.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Projection {
    pub clip_from_relative: Mat4,
    pub unjittered_from_relative: Mat4,
    pub previous_from_relative: Mat4,
}

/// `Fog` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FogUniforms {
    pub colour: Vec3,
    pub density: f32,
    pub sun_glow: Vec3,
    pub sun_glow_exponent: f32,
    pub thinning: Vec4,
    pub start: f32,
    pub max_opacity: f32,
    pub curve: u32,
    pub padding: u32,
}

/// `LightGrid` in the shaders. The GPU's side fills in `lights` and `masks`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct LightGridUniforms {
    pub eye: Vec3,
    pub lights: u32,
    pub slices_per_unit: Vec3,
    pub masks: u32,
    pub eye_slices: Vec3,
    pub mask_words: u32,
}

/// A point or spot light of the light grid.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct GridLight {
    pub position: Vec3,
    pub inverse_range_squared: f32,
    pub intensity: Vec3,
    pub cone_scale: f32,
    pub axis: Vec3,
    pub cone_offset: f32,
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

const _: () = assert!(size_of::<Instance>() == 96 && size_of::<ImpostorRun>() == 16);
const _: () = assert!(size_of::<SkinnedVertex>() == 32 && size_of::<ViewUniforms>() == 1952);
