//! Animals
//!
//! Spawns and moves animals, and controls what each plays and how it is drawn.

use std::mem::{MaybeUninit, offset_of};

use pelage::{AnimalId, BlendSpaceId, MaskId, Overrides, Playback, Renderer, Transform};

use crate::animation::{PelageBlendSpaceId, PelageMaskId};
use crate::boundary::{
    CEnum, Failure, Result, array, floats, guard, optional, optional_index, read_struct, write_out,
    write_out_floats, write_struct,
};
use crate::detail::PelageVertexPath;
use crate::light::PelageSh;
use crate::renderer::{PelageAnimalId, PelageModelId, PelageRenderer, RendererMut};
use crate::renderer::{animal_id, animal_ids, lock_exclusive, lock_shared, model_id};
use crate::result::{PELAGE_NONE, PelageResult};

type Matrix = [[f32; 4]; 4];

/// A joint's translation, rotation and scale, relative to its parent.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageTransform {
    pub translation: [f32; 3],
    /// A unit quaternion, as x, y, z, w.
    pub rotation: [f32; 4],
    pub scale: [f32; 3],
}

// Poses cross the boundary without a copy.
const _: () = assert!(
    size_of::<PelageTransform>() == size_of::<Transform>()
        && offset_of!(PelageTransform, rotation) == offset_of!(Transform, rotation)
        && offset_of!(PelageTransform, scale) == offset_of!(Transform, scale)
);

/// What an animal is to play, and how.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePlayback {
    pub struct_size: usize,
    /// The clip's index in the animal's model, as `pelage_baked_find_clip` gives it.
    pub clip: u32,
    /// The rate of playback: 1 is the clip's own, and a negative speed plays backwards.
    pub speed: f32,
    /// How long to cross-fade from whatever the layer was showing, which may be another fade, or a pose that the
    /// host supplied or froze. Zero cuts to the new clip.
    pub fade_seconds: f32,
    /// How far into the clip to start. It is read only if `has_start` is set.
    pub start_seconds: f32,
    /// Whether to start at `start_seconds`. Otherwise the clip starts at its beginning, or at its end when it
    /// plays backwards.
    pub has_start: bool,
    /// Whether the clip repeats. Otherwise it plays to its end, and holds that pose.
    pub looping: bool,
    /// Whether to take the root's travel over the ground out of the pose, and add it to the animal's
    /// transform.
    pub root_motion: bool,
    /// Padding, which is ignored.
    pub reserved: MaybeUninit<[u8; 5]>,
    /// A blend space to play in place of `clip`, or zero for none. It loops, whatever `looping` says.
    pub blend_space: PelageBlendSpaceId,
    /// A mask that confines a layer to some joints, or zero for none.
    pub mask: PelageMaskId,
    /// Where in `blend_space` to start.
    pub blend_position: [f32; 2],
    /// The layer to play on: 0 for the base, or 1 to 7 over those beneath it. A layer replaces every joint,
    /// unless it has a mask or is additive, and those morphs that its clip drives. Only the base has root
    /// motion, and only the others can be masked or additive.
    pub layer: u32,
    /// The clip from whose first pose an additive layer is a difference, or `PELAGE_NONE` for the default pose.
    /// It is read only if `additive` is set.
    pub reference_clip: u32,
    /// The tag of the end event. It is read only if `has_end_event` is set.
    pub end_tag: u32,
    /// Whether to add to the pose beneath, and not replace it.
    pub additive: bool,
    /// Whether to give an event when the clip ends, or each time that it loops.
    pub has_end_event: bool,
    /// Whether to take the root's turning about the model's vertical out of the pose, along with its travel.
    /// It implies `root_motion`.
    pub turning: bool,
}

impl Default for PelagePlayback {
    fn default() -> Self {
        Self {
            struct_size: 0,
            clip: 0,
            speed: 1.0,
            fade_seconds: 0.0,
            start_seconds: 0.0,
            has_start: false,
            looping: true,
            root_motion: false,
            reserved: MaybeUninit::zeroed(),
            blend_space: 0,
            mask: 0,
            blend_position: [0.0; 2],
            layer: 0,
            reference_clip: 0,
            end_tag: 0,
            additive: false,
            has_end_event: false,
            turning: false,
        }
    }
}

impl PelagePlayback {
    fn to_rust(self) -> Result<Playback> {
        let foreign =
            |what: &str| Failure::argument(format!("the {what} was not added to this animal's model"));
        let mut playback = match self.blend_space {
            0 if self.looping => Playback::looping(self.clip as usize),
            0 => Playback::once(self.clip as usize),
            bits => Playback::blend_space(
                BlendSpaceId::from_bits(bits).ok_or_else(|| foreign("blend space"))?,
                self.blend_position,
            ),
        };
        playback = playback.speed(self.speed).fade(self.fade_seconds).layer(self.layer as usize);
        if self.has_start {
            playback = playback.at(self.start_seconds);
        }
        if self.root_motion {
            playback = playback.root_motion();
        }
        if self.turning {
            playback = playback.turning();
        }
        if self.mask != 0 {
            playback = playback.mask(MaskId::from_bits(self.mask).ok_or_else(|| foreign("mask"))?);
        }
        if self.additive {
            playback = playback.additive(optional_index(self.reference_clip));
        }
        if self.has_end_event {
            playback = playback.end_event(self.end_tag);
        }
        Ok(playback)
    }
}

/// Choices of detail that the host makes for one animal. `PELAGE_NONE` leaves a number to the renderer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageOverrides {
    pub struct_size: usize,
    /// The LOD, from 0 for the full mesh. A number past the coarsest LOD means the coarsest.
    pub lod: u32,
    /// The vertex path. The skinning budget still holds, and a frozen animal always takes the bones path.
    pub path: MaybeUninit<PelageVertexPath>,
    /// The number of shells, up to 256.
    pub shells: u32,
    /// The number of joints that move each vertex: 1, 2 or 4.
    pub influences: u32,
    /// The number of frames from one skinning to the next, from 1 to 255.
    pub update_interval_frames: u32,
    /// Whether skinning applies morphs: 0 or 1.
    pub morphs: u32,
}
growable!(PelagePlayback, PelageOverrides);

impl Default for PelageOverrides {
    fn default() -> Self {
        Self {
            struct_size: 0,
            lod: PELAGE_NONE,
            path: PelageVertexPath::encode(None),
            shells: PELAGE_NONE,
            influences: PELAGE_NONE,
            update_interval_frames: PELAGE_NONE,
            morphs: PELAGE_NONE,
        }
    }
}

/// Runs the body of a call that changes one animal, with the renderer locked.
pub(crate) fn change_animal(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    body: impl FnOnce(&mut Renderer, AnimalId) -> Result,
) -> PelageResult {
    guard(|| body(&mut *lock_exclusive(renderer)?, animal_id(animal)?))
}

/// Adds an animal in its model's default pose, and gives its id. The matrix must be affine, and may mirror or
/// scale unevenly.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_spawn(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    world_from_model: *const f32,
    animal: Option<&mut PelageAnimalId>,
) -> PelageResult {
    write_out(animal, || {
        // SAFETY: the caller vouches for the matrix.
        let matrix: Matrix = unsafe { floats(world_from_model, "world_from_model") }?;
        Ok(lock_exclusive(renderer)?.spawn(model_id(model)?, matrix)?.to_bits())
    })
}

/// Does what `pelage_spawn` does for each of `count` matrices, and writes the ids to `animals` in the same
/// order. `transforms` holds 16 floats for each animal, and `animals` must have room for `count` ids. After
/// an error, no animal has been added and no id written. A matrix that is refused is named by its index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_spawn_many(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    transforms: *const f32,
    count: usize,
    animals: *mut PelageAnimalId,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for both arrays. The second is only checked, and may hold anything.
        let transforms: &[Matrix] = unsafe {
            array::<_, MaybeUninit<PelageAnimalId>>(animals, count, "animals")?;
            array(transforms, count, "transforms")?
        };
        let spawned = lock_exclusive(renderer)?.spawn_many(model_id(model)?, transforms)?;
        for (index, animal) in spawned.into_iter().enumerate() {
            // SAFETY: there is one animal for each matrix, and `animals` is aligned and has room for as many.
            unsafe { animals.add(index).write(animal.to_bits()) };
        }
        Ok(())
    })
}

/// Removes an animal, whose id is then stale. Frames in flight still draw it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_despawn(renderer: RendererMut<'_>, animal: PelageAnimalId) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.despawn(animal)?))
}

/// Moves an animal, from the next frame on. The matrix must be affine, and may mirror or scale unevenly.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_transform(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    world_from_model: *const f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the matrix.
        let matrix: Matrix = unsafe { floats(world_from_model, "world_from_model") }?;
        Ok(renderer.set_transform(animal, matrix)?)
    })
}

/// Does what `pelage_set_transform` does for each of `count` animals, with the matrix at the same index.
/// `transforms` holds 16 floats for each animal. It is quickest when the animals are in the order in which
/// they were spawned, and both arrays are read in place. After an error, no animal has moved. A matrix that
/// is refused is named by its index.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_transforms(
    renderer: RendererMut<'_>,
    animals: *const PelageAnimalId,
    transforms: *const f32,
    count: usize,
) -> PelageResult {
    guard(|| {
        // SAFETY: the caller vouches for both arrays.
        let (ids, transforms): (&[PelageAnimalId], &[Matrix]) =
            unsafe { (array(animals, count, "animals")?, array(transforms, count, "transforms")?) };
        Ok(lock_exclusive(renderer)?.set_transforms(animal_ids(ids)?, transforms)?)
    })
}

/// Gives an animal's transform, with all root motion so far.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_transform(
    renderer: Option<&PelageRenderer>,
    animal: PelageAnimalId,
    world_from_model: *mut f32,
) -> PelageResult {
    // SAFETY: the caller vouches for the matrix.
    unsafe {
        write_out_floats(world_from_model, || Ok(lock_shared(renderer)?.transform(animal_id(animal)?)?))
    }
}

/// Gives the world transform of an animal's joint at the latest frame's time, with all layers and aiming. The
/// skeleton is posed afresh on the CPU, so the answer is exact on every vertex path and out of sight. `joint`
/// is an index, as `pelage_baked_find_joint` gives it.
/// cbindgen:ptrs-as-arrays=[[world_from_joint;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_joint_transform(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    joint: u32,
    world_from_joint: *mut f32,
) -> PelageResult {
    let answer = || Ok(lock_exclusive(renderer)?.joint_transform(animal_id(animal)?, joint as usize)?);
    // SAFETY: the caller vouches for the matrix.
    unsafe { write_out_floats(world_from_joint, answer) }
}

/// Sets the linear RGB colour by which an animal's base colour is multiplied.
/// cbindgen:ptrs-as-arrays=[[tint;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_tint(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    tint: *const f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the colour.
        Ok(renderer.set_tint(animal, unsafe { floats::<[f32; 3]>(tint, "tint") }?)?)
    })
}

/// Sets the factor, from 0 to 16, by which the length of an animal's fur is multiplied.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_fur_scale(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    scale: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.set_fur_scale(animal, scale)?))
}

/// Gives an animal ambient light of its own, in place of the probe grid's or the frame's. A null `ambient`
/// takes it away again.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_ambient(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    ambient: Option<&PelageSh>,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        Ok(renderer.set_ambient(animal, ambient.map(|&sh| sh.into()))?)
    })
}

/// Initialises overrides that leave every choice to the renderer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_overrides_init(overrides: *mut PelageOverrides, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(overrides, size, || Ok(Default::default())) }
}

/// Replaces an animal's overrides. An animal with any override is never drawn as an impostor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_overrides(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    overrides: *const PelageOverrides,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the struct.
        let from = unsafe { read_struct(overrides) }?;
        let mut overrides = Overrides::default();
        overrides.lod = optional(from.lod);
        // SAFETY: in a valid struct, the enum holds an integer.
        overrides.path = unsafe { CEnum::decode(from.path) }?;
        overrides.shells = optional(from.shells);
        overrides.influences = optional(from.influences);
        overrides.update_interval_frames = optional(from.update_interval_frames);
        overrides.morphs = optional(from.morphs).map(|morphs| morphs != 0);
        Ok(renderer.set_overrides(animal, overrides)?)
    })
}

/// Initialises a playback that loops `clip` at its own speed, with no fade and no root motion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_playback_init(
    playback: *mut PelagePlayback,
    size: usize,
    clip: u32,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(playback, size, || Ok(PelagePlayback { clip, ..Default::default() })) }
}

/// Starts a clip or a blend space on an animal. On the base layer, this thaws the animal, and takes over from
/// any pose that the host supplied. Other layers go on as they were. Fails if the model has no such clip, blend
/// space or mask, the fade is negative, or the speed is past a million; or if there is no such layer, or it
/// cannot do what is asked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_play(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    playback: *const PelagePlayback,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the struct.
        Ok(renderer.play(animal, unsafe { read_struct(playback) }?.to_rust()?)?)
    })
}

/// Stops the clocks of all an animal's layers, or starts them again. A fade that is under way still finishes.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_paused(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    paused: bool,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.set_paused(animal, paused)?))
}

/// Jumps to a time in the base layer's clip or stride, with no events and no root motion for what is skipped.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_seek(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    seconds: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.seek(animal, seconds)?))
}

/// Changes the speed of the base layer, from the time that it has reached. A negative speed plays
/// backwards.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_speed(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    speed: f32,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.set_speed(animal, speed)?))
}

/// Gives how far into its base layer's clip or stride an animal is, in seconds.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_clip_time(
    renderer: Option<&PelageRenderer>,
    animal: PelageAnimalId,
    seconds: Option<&mut f32>,
) -> PelageResult {
    write_out(seconds, || Ok(lock_shared(renderer)?.clip_time(animal_id(animal)?)?))
}

/// Poses an animal from the host's own animation, until the next such call, `pelage_play` or `pelage_thaw`.
/// There must be one transform for each of the model's joints, and either one weight for each morph or none,
/// for the default weights. Fails if a count is wrong or a rotation is zero, or as `pelage_freeze` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_pose(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    joints: *const PelageTransform,
    joint_count: usize,
    morph_weights: *const f32,
    morph_count: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for both arrays, and the two transforms have one layout.
    change_animal(renderer, animal, |renderer, animal| unsafe {
        let weights = array(morph_weights, morph_count, "morph_weights")?;
        Ok(renderer.set_pose(animal, array(joints, joint_count, "joints")?, weights)?)
    })
}

/// Keeps an animal in its present pose, which is uploaded once and never skinned by compute. Fails with
/// `PELAGE_ERROR_OUT_OF_MEMORY` if the renderer's 128 MiB of stored poses, at 24 bytes a joint, are full.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_freeze(renderer: RendererMut<'_>, animal: PelageAnimalId) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.freeze(animal)?))
}

/// Freezes an animal in the given pose: `pelage_set_pose` with the default morph weights, and then
/// `pelage_freeze`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_freeze_in(
    renderer: RendererMut<'_>,
    animal: PelageAnimalId,
    joints: *const PelageTransform,
    joint_count: usize,
) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the array, and the two transforms have one layout.
        Ok(renderer.freeze_in(animal, unsafe { array(joints, joint_count, "joints") }?)?)
    })
}

/// Returns a frozen or host-posed animal to its clip, where that left off.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_thaw(renderer: RendererMut<'_>, animal: PelageAnimalId) -> PelageResult {
    change_animal(renderer, animal, |renderer, animal| Ok(renderer.thaw(animal)?))
}
