//! Building a model from arrays
//!
//! Lets an engine with its own asset format make a model without a glTF file.

use std::ffi::c_char;

use pelage::{ClipBuilder, ModelBuilder, Transform};

use crate::animals::PelageTransform;
use crate::boundary::{
    Result, create, destroy, guard, image, optional_index, read_optional_struct, read_struct, read_structs,
    text,
};
use crate::descriptions::{PelageChannel, PelageMaterial, PelagePart};
use crate::model::{PelageLimits, PelageModel};
use crate::result::PelageResult;

/// Collects the contents of a model, copying every array that it is given. Joints, morphs, images, materials
/// and clips are each numbered from zero in the order in which they are added. Each call that adds one gives
/// that number through `index`, which is optional. Indices and arrays are checked by `pelage_builder_build`,
/// and not as they are added.
pub struct PelageBuilder(ModelBuilder);

/// Runs the body of a call that adds something to a builder, and writes its index unless `index` is null.
fn add(
    builder: Option<&mut PelageBuilder>,
    index: Option<&mut u32>,
    body: impl FnOnce(&mut ModelBuilder) -> Result<usize>,
) -> PelageResult {
    guard(|| {
        let added = body(&mut non_null!(builder).0)?;
        if let Some(index) = index {
            *index = added as u32;
        }
        Ok(())
    })
}

/// Creates an empty builder. Destroy it with `pelage_builder_destroy`. A null `limits` means the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_create(
    limits: *const PelageLimits,
    builder: Option<&mut *mut PelageBuilder>,
) -> PelageResult {
    create(builder, || {
        let mut builder = ModelBuilder::new();
        // SAFETY: the caller vouches for the struct.
        builder.set_limits(unsafe { read_optional_struct(limits) }?.unwrap_or_default().into());
        Ok(PelageBuilder(builder))
    })
}

/// Destroys a builder. Models that it has built stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_builder_destroy(builder: Option<Box<PelageBuilder>>) {
    destroy(builder);
}

/// Adds a joint. `rest` is its transform in the default pose, relative to `parent`, which is an earlier
/// joint's index, or `PELAGE_NONE` for the model itself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_joint(
    builder: Option<&mut PelageBuilder>,
    name: *const c_char,
    parent: u32,
    rest: Option<&PelageTransform>,
    index: Option<&mut u32>,
) -> PelageResult {
    add(builder, index, |builder| {
        let PelageTransform { translation, rotation, scale } = *non_null!(rest);
        // SAFETY: the caller vouches for the string.
        let name = unsafe { text(name, "name") }?;
        Ok(builder.add_joint(name, optional_index(parent), Transform { translation, rotation, scale }))
    })
}

/// Adds a morph, whose weight is `rest` in the default pose. Parts give its offsets in `morph_targets`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_morph(
    builder: Option<&mut PelageBuilder>,
    name: *const c_char,
    rest: f32,
    index: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    add(builder, index, |builder| Ok(builder.add_morph(unsafe { text(name, "name") }?, rest)))
}

/// Adds an image for materials to use. `texels` holds four bytes for each texel, RGBA with straight alpha,
/// the top row first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_image(
    builder: Option<&mut PelageBuilder>,
    width: u32,
    height: u32,
    texels: *const u8,
    index: Option<&mut u32>,
) -> PelageResult {
    add(builder, index, |builder| {
        // SAFETY: the caller vouches for the texels.
        Ok(builder.add_image(width, height, unsafe { image(texels, width, height) }?))
    })
}

/// Adds a material for parts to use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_material(
    builder: Option<&mut PelageBuilder>,
    material: *const PelageMaterial,
    index: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and for what it points to.
    add(builder, index, |builder| Ok(builder.add_material(unsafe { read_struct(material)?.to_rust() }?)))
}

/// Adds a part. Fails if it is both skinned and rigid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_part(
    builder: Option<&mut PelageBuilder>,
    part: *const PelagePart,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the struct, and for what it points to.
        non_null!(builder).0.add_part(unsafe { read_struct(part)?.to_rust() }?);
        Ok(())
    })
}

/// Adds a clip, which runs from time zero to the last key of any of its channels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_clip(
    builder: Option<&mut PelageBuilder>,
    name: *const c_char,
    channels: *const PelageChannel,
    channel_count: usize,
    index: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string, the channels, and what they point to.
    add(builder, index, |builder| unsafe {
        let mut clip = ClipBuilder::new(text(name, "name")?);
        for channel in read_structs(channels, channel_count) {
            clip = channel?.add_to(clip)?;
        }
        Ok(builder.add_clip(clip))
    })
}

/// Marks a time in a clip, such as a footfall, for `pelage_add_named_events`. Any number of events may share a
/// name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_event(
    builder: Option<&mut PelageBuilder>,
    clip: u32,
    seconds: f32,
    name: *const c_char,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the string.
        non_null!(builder).0.add_event(clip as usize, seconds, unsafe { text(name, "name") }?);
        Ok(())
    })
}

/// Creates a model from all that was added. Destroy it with `pelage_model_destroy`. The builder stays as it
/// is. Fails with `PELAGE_ERROR_ARGUMENT` if an index is out of range, an array has the wrong length, a
/// number is not finite, a limit is passed, or there are no triangles.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_builder_build(
    builder: Option<&PelageBuilder>,
    model: Option<&mut *mut PelageModel>,
) -> PelageResult {
    create(model, || Ok(non_null!(builder).0.clone().build()?.into()))
}
