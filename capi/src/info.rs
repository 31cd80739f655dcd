//! What a baked model holds

use std::ffi::c_char;

use pelage::{ClipInfo, Transform};

use crate::animals::PelageTransform;
use crate::baked::PelageBakedModel;
use crate::boundary::{Failure, fill, give, guard, nth, optional_index, text};
use crate::result::{PELAGE_NONE, PelageResult};

/// A baked model as a whole. Errors and fur lengths, here and in its pieces, are shares of `size`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageBakedInfo {
    pub struct_size: usize,
    /// Of the bare mesh in the default pose.
    pub bounds_min: [f32; 3],
    pub bounds_max: [f32; 3],
    /// The diagonal of the bounds, in model units.
    pub size: f32,
    pub part_count: u32,
    pub joint_count: u32,
    pub morph_count: u32,
    pub clip_count: u32,
    pub lod_count: u32,
    /// The worst error measured in the bone table.
    pub bone_table_error: f32,
    /// About the size of its file. The rest say what of that goes to the GPU.
    pub total_bytes: u64,
    pub mesh_bytes: u64,
    pub image_bytes: u64,
    pub bone_table_bytes: u64,
    pub vertex_table_bytes: u64,
}

/// The triangles of one material, in the full mesh.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePartInfo {
    pub struct_size: usize,
    /// The name by which fur settings find it.
    pub material: *const c_char,
    /// What grooming guessed, a line each.
    pub guesses: *const c_char,
    pub triangles: u32,
    /// How many of them get shells.
    pub furred_triangles: u32,
    /// Its longest strands. Zero if it is bare.
    pub fur_length: f32,
}

/// One joint. Parents come before their children.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageJointInfo {
    pub struct_size: usize,
    pub name: *const c_char,
    /// An index, or `PELAGE_NONE`.
    pub parent: u32,
}

/// One clip.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageClipInfo {
    pub struct_size: usize,
    pub name: *const c_char,
    pub seconds: f32,
    /// How far it carries the root over the ground, in model space.
    pub travel: [f32; 3],
}

/// One level of detail. The first is the full mesh.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageLodInfo {
    pub struct_size: usize,
    pub vertices: u32,
    pub triangles: u32,
    /// The mean distance of its outline, or its markings, from the full mesh's.
    pub error: f32,
    /// Zero if it has no vertex table.
    pub vertex_table_bytes: u64,
    /// The worst error measured in its vertex table, if it has one.
    pub vertex_table_error: f32,
}
growable!(PelageBakedInfo, PelagePartInfo, PelageJointInfo, PelageClipInfo, PelageLodInfo);

/// The figures of the whole, with the counts that the calls below go by.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_info(
    baked: Option<&PelageBakedModel>,
    info: *mut PelageBakedInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelageBakedModel { model, parts, .. } = need!(baked);
        let (bounds, memory) = (model.bounds(), model.memory());
        Ok(PelageBakedInfo {
            struct_size: size,
            bounds_min: bounds.min,
            bounds_max: bounds.max,
            size: model.size(),
            part_count: parts.len() as u32,
            joint_count: model.joint_names().len() as u32,
            morph_count: model.morph_names().len() as u32,
            clip_count: model.clips().len() as u32,
            lod_count: model.lods().len() as u32,
            bone_table_error: model.bone_table_error(),
            total_bytes: memory.total_bytes,
            mesh_bytes: memory.mesh_bytes,
            image_bytes: memory.image_bytes,
            bone_table_bytes: memory.bone_table_bytes,
            vertex_table_bytes: memory.vertex_table_bytes,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

/// One of its `part_count` parts.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_part(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelagePartInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let baked = need!(baked);
        let part = nth(&baked.parts, index, "part")?;
        Ok(PelagePartInfo {
            struct_size: size,
            material: baked.texts.keep(&part.material),
            guesses: baked.texts.keep(&part.guesses.join("\n")),
            triangles: part.triangles as u32,
            furred_triangles: part.furred_triangles as u32,
            fur_length: part.fur_length,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

/// One of its `joint_count` joints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_joint(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageJointInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelageBakedModel { model, texts, .. } = need!(baked);
        let (name, parent) = nth(model.joint_names().zip(model.joint_parents()), index, "joint")?;
        let parent = parent.map_or(PELAGE_NONE, |parent| parent as u32);
        Ok(PelageJointInfo { struct_size: size, name: texts.keep(name), parent })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

/// One of its `clip_count` clips.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_clip(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageClipInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let baked = need!(baked);
        let ClipInfo { name, seconds, travel, .. } = nth(baked.model.clips(), index, "clip")?;
        Ok(PelageClipInfo { struct_size: size, name: baked.texts.keep(name), seconds, travel })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

/// One of its `lod_count` LODs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_lod(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageLodInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let lod = nth(need!(baked).model.lods(), index, "LOD")?;
        Ok(PelageLodInfo {
            struct_size: size,
            vertices: lod.vertices as u32,
            triangles: lod.triangles as u32,
            error: lod.error,
            vertex_table_bytes: lod.vertex_table_bytes,
            vertex_table_error: lod.vertex_table_error.unwrap_or(0.0),
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(info, size, answer) }
}

/// The name of a morph. Past the last, it is null.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_morph(
    baked: Option<&PelageBakedModel>,
    index: u32,
    name: Option<&mut *const c_char>,
) -> PelageResult {
    give(name, || {
        let PelageBakedModel { model, texts, .. } = need!(baked);
        Ok(texts.keep_optional(model.morph_names().nth(index as usize)))
    })
}

/// One of the things that importing and baking skipped, repaired or doubted. Past the last, it is null.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_warning(
    baked: Option<&PelageBakedModel>,
    index: u32,
    warning: Option<&mut *const c_char>,
) -> PelageResult {
    give(warning, || {
        let PelageBakedModel { model, texts, .. } = need!(baked);
        Ok(texts.keep_optional(model.warnings().get(index as usize)))
    })
}

/// The index of the clip with this name. Failing an exact match, letter case is ignored, and then so
/// is a prefix such as Blender's `Armature|`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_clip(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    clip: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    give(clip, || Ok(need!(baked).model.find_clip(unsafe { text(name, "name") }?)? as u32))
}

/// The index of the joint with this name, matched in the same way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_joint(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    joint: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    give(joint, || Ok(need!(baked).model.find_joint(unsafe { text(name, "name") }?)? as u32))
}

/// Each joint's transform at `seconds` into a clip, or in the default pose for `PELAGE_NONE`.
/// `joint_count` must be the model's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_sample_pose(
    baked: Option<&PelageBakedModel>,
    clip: u32,
    seconds: f32,
    joints: *mut PelageTransform,
    joint_count: usize,
) -> PelageResult {
    guard(|| {
        let pose = need!(baked).model.sample_pose(optional_index(clip), seconds)?;
        let joints = std::ptr::NonNull::new(joints.cast::<Transform>());
        if joint_count != pose.len() {
            return Err(Failure::argument(format!("the model has {} joints, not {joint_count}", pose.len())));
        }
        // SAFETY: the caller vouches for room for them, and the two transforms have one layout.
        unsafe { need!(joints).as_ptr().copy_from_nonoverlapping(pose.as_ptr(), joint_count) };
        Ok(())
    })
}
