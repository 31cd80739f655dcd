//! Models
//!
//! The unbaked model that importing and building both give, and the limits on its size.

use std::ffi::c_char;
use std::ops::Range;

use pelage::{Limits, Model};

use crate::boundary::{Failure, StringPool, destroy, write_out, write_struct};
use crate::result::PelageResult;

/// A kind of animal as its artist made it: mesh, skeleton, materials and clips. It is imported or built, and
/// must be baked before it can be drawn.
pub struct PelageModel {
    pub(crate) model: Model,
    strings: StringPool,
}

impl From<Model> for PelageModel {
    fn from(model: Model) -> Self {
        Self { model, strings: StringPool::default() }
    }
}

/// The most that a model may hold. The defaults are well above real characters. Lower them for files
/// from strangers.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageLimits {
    pub struct_size: usize,
    /// The most vertices, in all parts together.
    pub vertices: usize,
    /// The most triangles, in all parts together.
    pub triangles: usize,
    /// The most joints, counting the nodes that carry meshes and their ancestors.
    pub joints: usize,
    /// The greatest depth of the node hierarchy.
    pub nesting: usize,
    /// The most morph weights.
    pub morphs: usize,
    /// The most texels along either side of an image.
    pub texture_side: usize,
    /// The greatest length of one clip.
    pub clip_seconds: f32,
    /// The most bytes that one import may read, decompress and decode, however small its file is.
    pub import_bytes: u64,
}
growable!(PelageLimits);

impl Default for PelageLimits {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            struct_size: 0,
            vertices: limits.vertices,
            triangles: limits.triangles,
            joints: limits.joints,
            nesting: limits.nesting,
            morphs: limits.morphs,
            texture_side: limits.texture_side,
            clip_seconds: limits.clip_seconds,
            import_bytes: limits.import_bytes,
        }
    }
}

impl From<PelageLimits> for Limits {
    fn from(from: PelageLimits) -> Self {
        let mut limits = Self::default();
        limits.vertices = from.vertices;
        limits.triangles = from.triangles;
        limits.joints = from.joints;
        limits.nesting = from.nesting;
        limits.morphs = from.morphs;
        limits.texture_side = from.texture_side;
        limits.clip_seconds = from.clip_seconds;
        limits.import_bytes = from.import_bytes;
        limits
    }
}

/// A run of `count` consecutive indices, starting at `first`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageRange {
    pub first: u32,
    pub count: u32,
}

impl From<Range<usize>> for PelageRange {
    fn from(range: Range<usize>) -> Self {
        Self { first: range.start as u32, count: range.len() as u32 }
    }
}

/// Initialises limits to their defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_limits_init(limits: *mut PelageLimits, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(limits, size, || Ok(Default::default())) }
}

/// Destroys a model. Whatever was baked from it stays valid.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_model_destroy(model: Option<Box<PelageModel>>) {
    destroy(model);
}

/// Appends copies of another model's clips, bound to this one's joints and morphs by name, and gives their
/// indices. The two skeletons' joints must use the same axes. Fails with `PELAGE_ERROR_DATA`, and changes
/// nothing, if `other` has no clips or nothing that they move can be bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_add_clips(
    model: *mut PelageModel,
    other: *const PelageModel,
    clips: Option<&mut PelageRange>,
) -> PelageResult {
    write_out(clips, || {
        if !model.is_null() && std::ptr::eq(model, other) {
            return Err(Failure::argument("a model cannot take clips from itself"));
        }
        // SAFETY: the caller vouches for the model, and it is not `other`.
        let model = unsafe { model.as_mut() };
        // SAFETY: the caller vouches for the other model.
        let other = unsafe { other.as_ref() };
        Ok(non_null!(model).model.add_clips(&non_null!(other).model)?.into())
    })
}

/// Gives a warning about something that was repaired or left out in making the model, or null if `index` is
/// past the last. The string lasts as long as the model.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_model_get_warning(
    model: Option<&PelageModel>,
    index: u32,
    warning: Option<&mut *const c_char>,
) -> PelageResult {
    write_out(warning, || {
        let PelageModel { model, strings } = non_null!(model);
        Ok(strings.intern_optional(model.warnings().get(index as usize)))
    })
}
