//! Models

use std::ffi::c_char;
use std::ops::Range;

use pelage::{Limits, Model};

use crate::boundary::{Failure, Texts, destroy, fill, give};
use crate::result::PelageResult;

/// An animal as its artist made it, imported or built. Bake it to draw it.
pub struct PelageModel {
    pub(crate) model: Model,
    texts: Texts,
}

impl From<Model> for PelageModel {
    fn from(model: Model) -> Self {
        Self { model, texts: Texts::default() }
    }
}

/// The most that a model may hold. The defaults are well above real characters. Lower them for files
/// from strangers.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageLimits {
    pub struct_size: usize,
    /// In all parts.
    pub vertices: usize,
    /// In all parts.
    pub triangles: usize,
    pub joints: usize,
    /// Levels of the node hierarchy.
    pub nesting: usize,
    pub morphs: usize,
    /// Texels along either side of an image.
    pub texture_side: usize,
    /// The length of one clip.
    pub clip_seconds: f32,
    /// All that an import reads, decompresses and decodes.
    pub import_bytes: u64,
}
growable!(PelageLimits);

impl Default for PelageLimits {
    fn default() -> Self {
        let Limits {
            vertices,
            triangles,
            joints,
            nesting,
            morphs,
            texture_side,
            clip_seconds,
            import_bytes,
            ..
        } = Limits::default();
        Self {
            struct_size: 0,
            vertices,
            triangles,
            joints,
            nesting,
            morphs,
            texture_side,
            clip_seconds,
            import_bytes,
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

/// A run of indices.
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

/// Sets up the default limits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_limits_init(limits: *mut PelageLimits, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(limits, size, || Ok(Default::default())) }
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_model_destroy(model: Option<Box<PelageModel>>) {
    destroy(model);
}

/// Appends another model's clips, bound to this one's joints and morphs by name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_model_add_clips(
    model: *mut PelageModel,
    other: *const PelageModel,
    clips: Option<&mut PelageRange>,
) -> PelageResult {
    give(clips, || {
        if !model.is_null() && std::ptr::eq(model, other) {
            return Err(Failure::argument("a model cannot take clips from itself"));
        }
        // SAFETY: the caller vouches for both models, and they are two.
        let (model, other) = unsafe { (model.as_mut(), other.as_ref()) };
        Ok(need!(model).model.add_clips(&need!(other).model)?.into())
    })
}

/// One of the things that were mended or left out in making the model. Past the last, it is null.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_model_get_warning(
    model: Option<&PelageModel>,
    index: u32,
    warning: Option<&mut *const c_char>,
) -> PelageResult {
    give(warning, || {
        let PelageModel { model, texts } = need!(model);
        Ok(texts.keep_optional(model.warnings().get(index as usize)))
    })
}
