//! Building a model from arrays

use std::ffi::c_char;

use pelage::{ClipBuilder, ModelBuilder, Transform};

use crate::animals::PelageTransform;
use crate::boundary::{
    Result, create, destroy, guard, image, optional_index, read, read_all, read_optional, text,
};
use crate::model::{PelageLimits, PelageModel};
use crate::pieces::{PelageChannel, PelageMaterial, PelagePart};
use crate::result::PelageResult;

/// Makes a model from arrays, which it copies. Joints, morphs, images, materials and clips are each
/// numbered from zero in the order in which they are added, so the pointer for an index is optional.
pub struct PelageBuilder(ModelBuilder);

fn add(
    builder: Option<&mut PelageBuilder>,
    index: Option<&mut u32>,
    body: impl FnOnce(&mut ModelBuilder) -> Result<usize>,
) -> PelageResult {
    guard(|| {
        let added = body(&mut need!(builder).0)?;
        if let Some(index) = index {
            *index = added as u32;
        }
        Ok(())
    })
}

/// Starts an empty model. `limits` is optional.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_create(
    limits: *const PelageLimits,
    builder: Option<&mut *mut PelageBuilder>,
) -> PelageResult {
    create(builder, || {
        let mut builder = ModelBuilder::new();
        // SAFETY: the caller vouches for the struct.
        builder.set_limits(unsafe { read_optional(limits) }?.unwrap_or_default().into());
        Ok(PelageBuilder(builder))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn pelage_builder_destroy(builder: Option<Box<PelageBuilder>>) {
    destroy(builder);
}

/// Adds a joint, at `rest` relative to an earlier one, or to the model if `parent` is `PELAGE_NONE`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_joint(
    builder: Option<&mut PelageBuilder>,
    name: *const c_char,
    parent: u32,
    rest: Option<&PelageTransform>,
    index: Option<&mut u32>,
) -> PelageResult {
    add(builder, index, |builder| {
        let PelageTransform { translation, rotation, scale } = *need!(rest);
        // SAFETY: the caller vouches for the string.
        let name = unsafe { text(name, "name") }?;
        Ok(builder.add_joint(name, optional_index(parent), Transform { translation, rotation, scale }))
    })
}

/// Adds a morph weight, which is `rest` in the default pose.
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

/// Adds an image of RGBA texels with straight alpha, the top row first.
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

/// Adds a material. Its indices are checked when the model is built.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_material(
    builder: Option<&mut PelageBuilder>,
    material: *const PelageMaterial,
    index: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct, and for what it points to.
    add(builder, index, |builder| Ok(builder.add_material(unsafe { read(material)?.to_rust() }?)))
}

/// Adds a part. Its arrays are checked when the model is built.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_builder_add_part(
    builder: Option<&mut PelageBuilder>,
    part: *const PelagePart,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the struct, and for what it points to.
        need!(builder).0.add_part(unsafe { read(part)?.to_rust() }?);
        Ok(())
    })
}

/// Adds a clip, which runs from zero to its last key.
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
        let clip = ClipBuilder::new(text(name, "name")?);
        Ok(builder.add_clip(
            read_all(channels, channel_count).try_fold(clip, |clip, channel| channel?.add_to(clip))?,
        ))
    })
}

/// Checks every index, length and number, and makes the model. The builder stays as it is.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_builder_build(
    builder: Option<&PelageBuilder>,
    model: Option<&mut *mut PelageModel>,
) -> PelageResult {
    create(model, || Ok(need!(builder).0.clone().build()?.into()))
}
