//! What a baked model holds
//!
//! Reports a baked model's counts, names, errors and memory, and samples its clips.

use std::ffi::c_char;

use pelage::{ClipInfo, EventInfo, Transform};

use crate::animals::PelageTransform;
use crate::baked::PelageBakedModel;
use crate::boundary::{Failure, StringPool, guard, nth, optional_index, text, write_out, write_struct};
use crate::result::{PELAGE_NONE, PelageResult};

/// The figures of a baked model as a whole. Errors and fur lengths, here and for its parts and LODs, are
/// shares of `size`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageBakedInfo {
    pub struct_size: usize,
    /// The two corners of the box round the mesh in the default pose, without its fur or any floor or prop, in model space.
    pub bounds_min: [f32; 3],
    pub bounds_max: [f32; 3],
    /// The length of that box's diagonal, in model units.
    pub size: f32,
    pub part_count: u32,
    pub joint_count: u32,
    pub morph_count: u32,
    pub clip_count: u32,
    pub lod_count: u32,
    /// The worst error measured in the bone table, which holds the joints' matrices for every frame of every
    /// clip.
    pub bone_table_error: f32,
    /// All that the model takes in memory. The four counts below are the shares of it that go to the GPU.
    pub total_bytes: u64,
    /// The vertices, indices and morphs of every LOD.
    pub mesh_bytes: u64,
    /// Textures, the coats' maps, and impostors.
    pub image_bytes: u64,
    pub bone_table_bytes: u64,
    pub vertex_table_bytes: u64,
    /// How `facing` is known: "given" in the bake's options, from "vrm" data, from its "joints", its clips' "travel" or its
    /// "shape", or "assumed" to be +Z. The string is static.
    pub facing_clue: *const c_char,
    /// The horizontal unit vector, in model space, along which the animal faces.
    pub facing: [f32; 3],
}

/// One part of a baked model: the triangles of the full mesh that have one material.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePartInfo {
    pub struct_size: usize,
    /// The material's name, by which fur settings find it.
    pub material: *const c_char,
    /// What baking guessed about the part's coat, in words, with a line for each guess.
    pub guesses: *const c_char,
    pub triangles: u32,
    /// How many of the part's triangles get shells.
    pub furred_triangles: u32,
    /// The length of the part's longest strands, as a share of the model's size. Zero if it has no fur.
    pub fur_length: f32,
}

/// One joint of a baked model. Parents come before their children.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageJointInfo {
    pub struct_size: usize,
    pub name: *const c_char,
    /// The index of the joint's parent, or `PELAGE_NONE` for a root.
    pub parent: u32,
}

/// One clip of a baked model.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageClipInfo {
    pub struct_size: usize,
    /// The clip's name, which may be empty.
    pub name: *const c_char,
    /// The clip's length.
    pub seconds: f32,
    /// How far the clip carries the root over the ground, in model space. Zero if it stays in place.
    pub travel: [f32; 3],
    /// The furthest that the clip's morph weights take a vertex from the default shape, as a share of the model's size.
    /// Baked bones carry no morphs, so they err by this much more than `bone_table_error`.
    pub morph_error: f32,
}

/// A time that a baked model's artist marked in one of its clips.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageEventInfo {
    pub struct_size: usize,
    /// What happens then, such as "footfall". Many events may share it.
    pub name: *const c_char,
    /// The clip's index.
    pub clip: u32,
    /// How far into the clip it is.
    pub seconds: f32,
}

/// One LOD of a baked model. LOD 0 is the full mesh, and each that follows is coarser.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageLodInfo {
    pub struct_size: usize,
    pub vertices: u32,
    pub triangles: u32,
    /// The mean distance of the LOD's outline, or its markings, from the full mesh's, as a share of the
    /// model's size.
    pub error: f32,
    /// The size of the LOD's vertex table, or zero if it has none.
    pub vertex_table_bytes: u64,
    /// The worst error measured in that table, as a share of the model's size, or zero if there is no table.
    pub vertex_table_error: f32,
}
growable!(PelageBakedInfo, PelagePartInfo, PelageJointInfo, PelageClipInfo, PelageEventInfo, PelageLodInfo);

/// Gives a baked model's bounds and memory, and the counts of its parts, joints, morphs, clips and LODs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_info(
    baked: Option<&PelageBakedModel>,
    info: *mut PelageBakedInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelageBakedModel { model, parts, .. } = non_null!(baked);
        let bounds = model.bounds();
        let memory = model.memory();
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
            facing_clue: StringPool::intern_static(model.facing_clue()),
            facing: model.facing(),
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Describes one part. `index` must be below `part_count`. The strings last as long as `baked`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_part(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelagePartInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let baked = non_null!(baked);
        let part = nth(&baked.parts, index, "part")?;
        Ok(PelagePartInfo {
            struct_size: size,
            material: baked.strings.intern(&part.material),
            guesses: baked.strings.intern(&part.guesses.join("\n")),
            triangles: part.triangles as u32,
            furred_triangles: part.furred_triangles as u32,
            fur_length: part.fur_length,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Describes one joint. `index` must be below `joint_count`. The name lasts as long as `baked`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_joint(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageJointInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let PelageBakedModel { model, strings, .. } = non_null!(baked);
        let (name, parent) = nth(model.joint_names().zip(model.joint_parents()), index, "joint")?;
        let parent = parent.map_or(PELAGE_NONE, |parent| parent as u32);
        Ok(PelageJointInfo { struct_size: size, name: strings.intern(name), parent })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Describes one clip. `index` must be below `clip_count`. The name lasts as long as `baked`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_clip(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageClipInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let baked = non_null!(baked);
        let ClipInfo { name, seconds, travel, morph_error, .. } = nth(baked.model.clips(), index, "clip")?;
        Ok(PelageClipInfo {
            struct_size: size,
            name: baked.strings.intern(name),
            seconds,
            travel,
            morph_error,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Gives the number of events that are stored with a baked model's clips.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_event_count(
    baked: Option<&PelageBakedModel>,
    count: Option<&mut u32>,
) -> PelageResult {
    write_out(count, || Ok(non_null!(baked).model.events().count() as u32))
}

/// Describes one of those events, which are in order of clip. The name lasts as long as `baked`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_event(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageEventInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let baked = non_null!(baked);
        let EventInfo { name, clip, seconds, .. } =
            nth(baked.model.events().collect::<Vec<_>>(), index, "event")?;
        Ok(PelageEventInfo {
            struct_size: size,
            name: baked.strings.intern(name),
            clip: clip as u32,
            seconds,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(info, size, answer) }
}

/// Describes one LOD. `index` must be below `lod_count`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_get_lod(
    baked: Option<&PelageBakedModel>,
    index: u32,
    info: *mut PelageLodInfo,
    size: usize,
) -> PelageResult {
    let answer = || {
        let lod = nth(non_null!(baked).model.lods(), index, "LOD")?;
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
    unsafe { write_struct(info, size, answer) }
}

/// Gives the name of a morph, or null if `index` is past the last. The string lasts as long as `baked`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_morph(
    baked: Option<&PelageBakedModel>,
    index: u32,
    name: Option<&mut *const c_char>,
) -> PelageResult {
    write_out(name, || {
        let PelageBakedModel { model, strings, .. } = non_null!(baked);
        Ok(strings.intern_optional(model.morph_names().nth(index as usize)))
    })
}

/// Gives the name of a colour variant, or null if `index` is past the last. The string lasts as long as
/// `baked`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_variant(
    baked: Option<&PelageBakedModel>,
    index: u32,
    name: Option<&mut *const c_char>,
) -> PelageResult {
    write_out(name, || {
        let PelageBakedModel { model, strings, .. } = non_null!(baked);
        Ok(strings.intern_optional(model.variant_names().nth(index as usize)))
    })
}

/// Gives a warning about something that importing or baking skipped, repaired or doubted, or null if `index`
/// is past the last. The string lasts as long as `baked`.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_baked_get_warning(
    baked: Option<&PelageBakedModel>,
    index: u32,
    warning: Option<&mut *const c_char>,
) -> PelageResult {
    write_out(warning, || {
        let PelageBakedModel { model, strings, .. } = non_null!(baked);
        Ok(strings.intern_optional(model.warnings().get(index as usize)))
    })
}

/// Gives the index of the clip with this name. Failing an exact match, letter case is ignored, and then so is
/// a prefix such as Blender's `Armature|`. If none matches, the error lists the clips.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_clip(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    clip: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    write_out(clip, || Ok(non_null!(baked).model.find_clip(unsafe { text(name, "name") }?)? as u32))
}

/// Gives the index of the joint with this name, matched as in `pelage_baked_find_clip`. If none matches, the
/// error lists the joints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_joint(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    joint: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    write_out(joint, || Ok(non_null!(baked).model.find_joint(unsafe { text(name, "name") }?)? as u32))
}

/// Gives the index of the colour variant with this name, matched as in `pelage_baked_find_clip`. If none
/// matches, the error lists the variants.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_variant(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    variant: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    write_out(variant, || Ok(non_null!(baked).model.find_variant(unsafe { text(name, "name") }?)? as u32))
}

/// Gives the index of the morph with this name, matched as in `pelage_baked_find_clip`. If none matches, the
/// error lists the morphs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_find_morph(
    baked: Option<&PelageBakedModel>,
    name: *const c_char,
    morph: Option<&mut u32>,
) -> PelageResult {
    // SAFETY: the caller vouches for the string.
    write_out(morph, || Ok(non_null!(baked).model.find_morph(unsafe { text(name, "name") }?)? as u32))
}

/// Writes each joint's transform, relative to its parent, at `seconds` into a clip; or in the default pose if
/// `clip` is `PELAGE_NONE`. Before the clip's start and after its end, the end poses hold. `joints` must have
/// room for `joint_count` transforms, and that must be the model's number of joints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_baked_sample_pose(
    baked: Option<&PelageBakedModel>,
    clip: u32,
    seconds: f32,
    joints: *mut PelageTransform,
    joint_count: usize,
) -> PelageResult {
    guard(|| {
        let pose = non_null!(baked).model.sample_pose(optional_index(clip), seconds)?;
        let joints = std::ptr::NonNull::new(joints.cast::<Transform>());
        if joint_count != pose.len() {
            return Err(Failure::argument(format!("the model has {} joints, not {joint_count}", pose.len())));
        }
        // SAFETY: the caller vouches for room for them, and the two transforms have one layout.
        unsafe { non_null!(joints).as_ptr().copy_from_nonoverlapping(pose.as_ptr(), joint_count) };
        Ok(())
    })
}
