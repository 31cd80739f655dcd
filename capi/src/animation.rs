//! Layers, blends, look-at, legs and attachments
//!
//! Sets a model up for animation, and animates its animals beyond what `pelage_play` starts.

use std::ffi::c_char;

use pelage::{BlendPoint, LookJoint};

use crate::animals::{PelageTransform, change_animal};
use crate::boundary::{Result, array, floats, guard, read_structs, text, write_out, write_struct};
use crate::renderer::{PelageAnimalId, PelageModelId, RendererMut, animal_id, lock_exclusive, model_id};
use crate::result::PelageResult;

/// Identifies a blend space, which lasts as long as its model. It is never zero.
pub type PelageBlendSpaceId = u64;
/// Identifies a mask, which lasts as long as its model. It is never zero.
pub type PelageMaskId = u64;

/// One clip of a blend space.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageBlendPoint {
    pub struct_size: usize,
    /// The clip's index.
    pub clip: u32,
    /// Its place. The two axes mean whatever the host likes, such as speed and rate of turn, and need not have
    /// the same units. In a space of one dimension, leave the second at zero.
    pub position: [f32; 2],
    /// How far into the clip the shared stride begins, for clips that do not all start on the same footfall.
    pub stride_start_seconds: f32,
    /// Whether the clip keeps its own time, as suits an idle among gaits. Otherwise it is kept in step with the
    /// others: they all begin and end together.
    pub out_of_step: bool,
}

/// One joint of a look-at chain, and how far it may turn from its animated pose.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct PelageLookJoint {
    pub struct_size: usize,
    /// The joint's index.
    pub joint: u32,
    /// The limit to either side, in radians, from 0 to pi.
    pub max_yaw: f32,
    /// The limit up or down, likewise.
    pub max_pitch: f32,
}
growable!(PelageBlendPoint, PelageLookJoint);

/// Initialises a point that places `clip` at (`x`, `y`), in step with the others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_blend_point_init(
    point: *mut PelageBlendPoint,
    size: usize,
    clip: u32,
    x: f32,
    y: f32,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe {
        write_struct(point, size, || Ok(PelageBlendPoint { clip, position: [x, y], ..Default::default() }))
    }
}

/// Lays 1 to 64 of a model's clips out on a line or a plane, and gives the id by which its animals play that. A
/// position blends the two or three points round it, and one outside them all counts as the nearest on their
/// outline. Fails if the model has no such clip or time, or two points are in one place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_blend_space(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    points: *const PelageBlendPoint,
    count: usize,
    blend_space: Option<&mut PelageBlendSpaceId>,
) -> PelageResult {
    let to_rust = |from: PelageBlendPoint| {
        let point = BlendPoint::new(from.clip as usize, from.position);
        if from.out_of_step { point.out_of_step() } else { point.stride_start(from.stride_start_seconds) }
    };
    write_out(blend_space, || {
        // SAFETY: the caller vouches for the array.
        let points: Vec<_> =
            unsafe { read_structs(points, count) }.map(|point| point.map(to_rust)).collect::<Result<_>>()?;
        Ok(lock_exclusive(renderer)?.add_blend_space(model_id(model)?, &points)?.to_bits())
    })
}

/// Makes a mask for a model's animals, and gives its id. Each of `count` branches is a joint's name, matched as
/// in `pelage_baked_find_joint`, and a weight from 0 to 1. A joint takes the weight of the nearest branch at or
/// above it, or zero if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_mask(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    joint_names: *const *const c_char,
    weights: *const f32,
    count: usize,
    mask: Option<&mut PelageMaskId>,
) -> PelageResult {
    // SAFETY: the caller vouches for both arrays, and for the strings.
    write_out(mask, || unsafe {
        let names: &[*const c_char] = array(joint_names, count, "joint_names")?;
        let weights: &[f32] = array(weights, count, "weights")?;
        let branches =
            names.iter().zip(weights).map(|(&name, &weight)| Ok((text(name, "joint_names")?, weight)));
        let branches: Vec<_> = branches.collect::<Result<_>>()?;
        Ok(lock_exclusive(renderer)?.add_mask(model_id(model)?, &branches)?.to_bits())
    })
}

/// Initialises a look joint with these limits, in radians.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_look_joint_init(
    look_joint: *mut PelageLookJoint,
    size: usize,
    joint: u32,
    max_yaw: f32,
    max_pitch: f32,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe {
        write_struct(look_joint, size, || {
            Ok(PelageLookJoint { struct_size: size, joint, max_yaw, max_pitch })
        })
    }
}

/// Says which of a model's joints `pelage_look_at` turns: up to 16, from the body to the head, or none to turn no
/// more. They share a turn in proportion to their limits. In the default pose, the head is taken to look the way
/// that the model faces. Fails if a joint does not hang from the one before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_look_chain(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    joints: *const PelageLookJoint,
    count: usize,
) -> PelageResult {
    let to_rust = |from: PelageLookJoint| LookJoint::new(from.joint as usize, from.max_yaw, from.max_pitch);
    guard(|| {
        // SAFETY: the caller vouches for the array.
        let joints: Vec<_> =
            unsafe { read_structs(joints, count) }.map(|joint| joint.map(to_rust)).collect::<Result<_>>()?;
        Ok(lock_exclusive(renderer)?.set_look_chain(model_id(model)?, &joints)?)
    })
}

/// Says which of a model's joints `pelage_set_ground_heights` bends. `joints` holds three indices for each of up
/// to 64 legs: a hip, a knee and a foot, which may have other joints between them. Fails if a joint does not
/// hang from the one before it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_legs(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    joints: *const u32,
    leg_count: usize,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the array.
        let legs: &[[u32; 3]] = unsafe { array(joints, leg_count, "joints") }?;
        let legs: Vec<_> = legs.iter().map(|leg| leg.map(|joint| joint as usize)).collect();
        Ok(lock_exclusive(renderer)?.set_legs(model_id(model)?, &legs)?)
    })
}

/// Does what `pelage_add_event` does for each of the events stored with a model that has this name, in whichever
/// clips. The name is matched as in `pelage_baked_find_clip`. If none matches, the error lists the names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_add_named_events(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    name: *const c_char,
    tag: u32,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for the string.
        let name = unsafe { text(name, "name") }?;
        Ok(lock_exclusive(renderer)?.add_named_events(model_id(model)?, name, tag)?)
    })
}

/// Moves to (`x`, `y`) in the blend space that a layer is playing. The base layer is 0. Fails if what was last
/// played on that layer is not a blend space.
///
/// In this call and those that follow, a change takes `seconds` to arrive, or with zero is made at once. It starts
/// from wherever the last has got to, so nothing jumps. Weights, positions, targets and heights keep their speed
/// too, and so may be given afresh in every frame.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_blend_position(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    layer: u32,
    x: f32,
    y: f32,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        Ok(renderer.set_blend_position(animal, layer as usize, [x, y], seconds)?)
    })
}

/// Sets how much of a layer shows, from 0 to 1. Each of layers 1 to 7 starts at 1, and keeps its weight whatever
/// it plays.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_layer_weight(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    layer: u32,
    weight: f32,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        Ok(renderer.set_layer_weight(animal, layer as usize, weight, seconds)?)
    })
}

/// Fades out whatever one of layers 1 to 7 is playing.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_stop_layer(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    layer: u32,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        Ok(renderer.stop_layer(animal, layer as usize, seconds)?)
    })
}

/// Sets a morph's weight, from -100 to 100, in place of whatever the layers give it. A null `weight` hands it
/// back to them.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_morph_weight(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    morph: u32,
    weight: Option<&f32>,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        Ok(renderer.set_morph_weight(animal, morph as usize, weight.copied(), seconds)?)
    })
}

/// Has an animal look at a point in the world, however it then moves, until a null `target` lets it go. It turns
/// as far as its limits allow, and loses interest in a point that is straight behind it. Fails if there is a
/// target, and the model has no look chain.
/// cbindgen:ptrs-as-arrays=[[target;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_look_at(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    target: *const f32,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the point.
        let target = (!target.is_null()).then(|| unsafe { floats(target, "target") }).transpose()?;
        Ok(renderer.look_at(animal, target, seconds)?)
    })
}

/// Stands an animal on uneven ground. There is one height for each of its model's legs, or none for level
/// ground. Each is how far the ground under that foot is above the level on which the animal's transform stands
/// it, in world units along the animal's own vertical. The body goes up or down with the lowest foot, and the
/// other legs bend. Each foot keeps its step and its angle.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_ground_heights(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    heights: *const f32,
    count: usize,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the array.
        Ok(renderer.set_ground_heights(animal, unsafe { array(heights, count, "heights") }?, seconds)?)
    })
}

/// Does what `pelage_set_pose` does, but fades there from the pose that the animal shows now. Meanwhile
/// `pelage_set_pose` moves the goal, as a ragdoll needs, and the fade goes on. To fade back, play something with
/// a fade.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_fade_to_pose(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    joints: *const PelageTransform,
    joint_count: usize,
    morph_weights: *const f32,
    morph_count: usize,
    seconds: f32,
) -> PelageResult {
    // SAFETY: the caller vouches for both arrays, and the two transforms have one layout.
    change_animal(renderer, animal, |renderer, animal| unsafe {
        let weights = array(morph_weights, morph_count, "morph_weights")?;
        Ok(renderer.fade_to_pose(animal, array(joints, joint_count, "joints")?, weights, seconds)?)
    })
}

/// Has `rider`, which may be a prop, follow a joint of `mount`. From now on each frame sets its transform to the
/// joint's, times `joint_from_rider`. It goes on playing its own clips, and may carry riders itself. Fails if the
/// mount has no such joint, the matrix is not affine, or the rider would come to carry itself.
/// cbindgen:ptrs-as-arrays=[[joint_from_rider;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_attach(
    renderer: RendererMut<'_>,
    rider: PelageAnimalId,
    mount: PelageAnimalId,
    joint: u32,
    joint_from_rider: *const f32,
) -> PelageResult {
    change_animal(renderer, rider, |renderer, rider| {
        // SAFETY: the caller vouches for the matrix.
        let matrix: [[f32; 4]; 4] = unsafe { floats(joint_from_rider, "joint_from_rider") }?;
        Ok(renderer.attach(rider, animal_id(mount)?, joint as usize, matrix)?)
    })
}

/// Leaves a rider where it is, as despawning its mount also does. It does nothing to an animal that is not
/// attached.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_detach(renderer: RendererMut<'_>, rider: PelageAnimalId) -> PelageResult {
    change_animal(renderer, rider, |renderer, rider| Ok(renderer.detach(rider)?))
}
