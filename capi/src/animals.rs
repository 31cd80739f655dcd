//! Animals

use std::mem::{MaybeUninit, offset_of};

use pelage::{AnimalId, Overrides, Playback, Renderer, Transform};

use crate::boundary::{Enum, Result, array, fill, floats, give, give_floats, guard, optional, read};
use crate::detail::PelageVertexPath;
use crate::light::PelageSh;
use crate::renderer::{Changing, PelageAnimalId, PelageModelId, PelageRenderer};
use crate::renderer::{animal_id, exclusive, model_id, shared};
use crate::result::{PELAGE_NONE, PelageResult};

type Matrix = [[f32; 4]; 4];

/// A joint's place relative to its parent.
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

/// What to play, and how.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelagePlayback {
    pub struct_size: usize,
    pub clip: u32,
    /// Multiplies time. A negative speed plays backwards.
    pub speed: f32,
    /// The length of a cross-fade from the clip that was playing.
    pub fade_seconds: f32,
    /// How far into the clip to start, if `has_start`.
    pub start_seconds: f32,
    /// Otherwise it starts at its start, or at its end when playing backwards.
    pub has_start: bool,
    /// Otherwise it plays to its end, and holds that pose.
    pub looping: bool,
    /// Takes the clip's travel out of the pose, and adds it to the animal's transform.
    pub root_motion: bool,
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
        }
    }
}

impl From<PelagePlayback> for Playback {
    fn from(from: PelagePlayback) -> Self {
        let start = if from.looping { Self::looping } else { Self::once };
        let playback = start(from.clip as usize).speed(from.speed).fade(from.fade_seconds);
        let playback = if from.has_start { playback.at(from.start_seconds) } else { playback };
        if from.root_motion { playback.root_motion() } else { playback }
    }
}

/// Choices that the host makes for one animal. `PELAGE_NONE` leaves a number to the renderer.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageOverrides {
    pub struct_size: usize,
    /// From 0 for the full mesh. Past the coarsest means the coarsest.
    pub lod: u32,
    pub path: MaybeUninit<PelageVertexPath>,
    /// Up to 256.
    pub shells: u32,
    /// Influences on each vertex: 1, 2 or 4.
    pub influences: u32,
    /// Frames from one skinning to the next, from 1 to 255.
    pub update_interval_frames: u32,
    /// Whether skinning applies morphs: 0 or 1.
    pub morphs: u32,
}
growable!(PelagePlayback, PelageOverrides);

impl Default for PelageOverrides {
    fn default() -> Self {
        let [lod, shells, influences, update_interval_frames, morphs] = [PELAGE_NONE; 5];
        Self {
            struct_size: 0,
            lod,
            path: PelageVertexPath::encode(None),
            shells,
            influences,
            update_interval_frames,
            morphs,
        }
    }
}

fn change(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    body: impl FnOnce(&mut Renderer, AnimalId) -> Result,
) -> PelageResult {
    guard(|| body(&mut *exclusive(renderer)?, animal_id(animal)?))
}

/// Adds an animal, in its model's default pose. The matrix is affine, and may mirror or scale unevenly.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_spawn(
    renderer: Changing<'_>,
    model: PelageModelId,
    world_from_model: *const f32,
    animal: Option<&mut PelageAnimalId>,
) -> PelageResult {
    give(animal, || {
        // SAFETY: the caller vouches for the matrix.
        let matrix: Matrix = unsafe { floats(world_from_model, "world_from_model") }?;
        Ok(exclusive(renderer)?.spawn(model_id(model)?, matrix)?.to_bits())
    })
}

/// Removes an animal. Frames in flight still draw it.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_despawn(renderer: Changing<'_>, animal: PelageAnimalId) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.despawn(animal)?))
}

/// Moves an animal.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_transform(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    world_from_model: *const f32,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the matrix.
        Ok(renderer
            .set_transform(animal, unsafe { floats::<Matrix>(world_from_model, "world_from_model") }?)?)
    })
}

/// An animal's transform, with all root motion so far.
/// cbindgen:ptrs-as-arrays=[[world_from_model;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_transform(
    renderer: Option<&PelageRenderer>,
    animal: PelageAnimalId,
    world_from_model: *mut f32,
) -> PelageResult {
    // SAFETY: the caller vouches for the matrix.
    unsafe { give_floats(world_from_model, || Ok(shared(renderer)?.transform(animal_id(animal)?)?)) }
}

/// A joint's place at the latest frame's time, for attaching a prop. It is exact on every path.
/// cbindgen:ptrs-as-arrays=[[world_from_joint;16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_joint_transform(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    joint: u32,
    world_from_joint: *mut f32,
) -> PelageResult {
    let answer = || Ok(exclusive(renderer)?.joint_transform(animal_id(animal)?, joint as usize)?);
    // SAFETY: the caller vouches for the matrix.
    unsafe { give_floats(world_from_joint, answer) }
}

/// Multiplies an animal's base colour. Linear.
/// cbindgen:ptrs-as-arrays=[[tint;3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_tint(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    tint: *const f32,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the colour.
        Ok(renderer.set_tint(animal, unsafe { floats::<[f32; 3]>(tint, "tint") }?)?)
    })
}

/// Multiplies the length of an animal's fur, by 0 to 16.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_fur_scale(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    scale: f32,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.set_fur_scale(animal, scale)?))
}

/// Lights an animal by SH of its own, in place of the probes or the frame's. Null stops that.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_ambient(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    ambient: Option<&PelageSh>,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| {
        Ok(renderer.set_ambient(animal, ambient.map(|&sh| sh.into()))?)
    })
}

/// Sets up overrides that leave every choice to the renderer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_overrides_init(overrides: *mut PelageOverrides, size: usize) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(overrides, size, || Ok(Default::default())) }
}

/// Takes some choices of detail out of the renderer's hands. Any override rules out an impostor.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_overrides(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    overrides: *const PelageOverrides,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the struct.
        let (from, path) = unsafe { read(overrides).and_then(|from| Ok((from, Enum::decode(from.path)?))) }?;
        let mut overrides = Overrides::default();
        overrides.lod = optional(from.lod);
        overrides.path = path;
        overrides.shells = optional(from.shells);
        overrides.influences = optional(from.influences);
        overrides.update_interval_frames = optional(from.update_interval_frames);
        overrides.morphs = optional(from.morphs).map(|morphs| morphs != 0);
        Ok(renderer.set_overrides(animal, overrides)?)
    })
}

/// Sets up the looping of a clip, at its own speed and with no fade.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_playback_init(
    playback: *mut PelagePlayback,
    size: usize,
    clip: u32,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(playback, size, || Ok(PelagePlayback { clip, ..Default::default() })) }
}

/// Starts a clip. It thaws the animal, and takes over from any pose that the host supplied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_play(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    playback: *const PelagePlayback,
) -> PelageResult {
    // SAFETY: the caller vouches for the struct.
    change(renderer, animal, |renderer, animal| Ok(renderer.play(animal, unsafe { read(playback) }?.into())?))
}

/// Stops an animal's clock, or starts it again. A cross-fade that is under way still finishes.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_paused(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    paused: bool,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.set_paused(animal, paused)?))
}

/// Jumps to a time in the clip, with no events and no root motion for what is skipped.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_seek(renderer: Changing<'_>, animal: PelageAnimalId, seconds: f32) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.seek(animal, seconds)?))
}

/// Changes the speed of playback, from where it is.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_set_speed(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    speed: f32,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.set_speed(animal, speed)?))
}

/// How far into its clip an animal is.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_clip_time(
    renderer: Option<&PelageRenderer>,
    animal: PelageAnimalId,
    seconds: Option<&mut f32>,
) -> PelageResult {
    give(seconds, || Ok(shared(renderer)?.clip_time(animal_id(animal)?)?))
}

/// Poses an animal from the host's own animation. There must be one transform for each joint, and
/// one weight for each morph or none for the defaults.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_set_pose(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    joints: *const PelageTransform,
    joint_count: usize,
    morph_weights: *const f32,
    morph_count: usize,
) -> PelageResult {
    // SAFETY: the caller vouches for both arrays, and the two transforms have one layout.
    change(renderer, animal, |renderer, animal| unsafe {
        let weights = array(morph_weights, morph_count, "morph_weights")?;
        Ok(renderer.set_pose(animal, array(joints, joint_count, "joints")?, weights)?)
    })
}

/// Keeps an animal in its present pose, which is uploaded once and never skinned by compute.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_freeze(renderer: Changing<'_>, animal: PelageAnimalId) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.freeze(animal)?))
}

/// `pelage_set_pose` with the default morph weights, and `pelage_freeze`, in one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_freeze_in(
    renderer: Changing<'_>,
    animal: PelageAnimalId,
    joints: *const PelageTransform,
    joint_count: usize,
) -> PelageResult {
    change(renderer, animal, |renderer, animal| {
        // SAFETY: the caller vouches for the array, and the two transforms have one layout.
        Ok(renderer.freeze_in(animal, unsafe { array(joints, joint_count, "joints") }?)?)
    })
}

/// Hands a frozen or posed animal back to its clip, where that left off.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_thaw(renderer: Changing<'_>, animal: PelageAnimalId) -> PelageResult {
    change(renderer, animal, |renderer, animal| Ok(renderer.thaw(animal)?))
}
