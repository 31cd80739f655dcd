//! Statistics and events

use crate::boundary::{fill, give, guard, nth};
use crate::renderer::{Changing, PelageAnimalId, PelageModelId, PelageRenderer, exclusive, model_id, shared};
use crate::result::PelageResult;

/// What a frame cost.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageStats {
    pub struct_size: usize,
    /// Animals that exist.
    pub animals: u32,
    /// Animals that any view draws.
    pub visible: u32,
    /// Those of them that are impostors.
    pub impostors: u32,
    /// Draw calls recorded, in all views and passes.
    pub draws: u32,
    /// Dispatches recorded.
    pub dispatches: u32,
    /// Vertices skinned by compute.
    pub skinned_vertices: u32,
    /// The cap that they were under.
    pub skinning_budget: u32,
    /// Animals whose skinning was due and did not fit.
    pub waiting: u32,
    /// The most frames for which one of those has been due.
    pub longest_wait_frames: u32,
    /// The most frames, this one included, for which a visible, playing animal has shown one pose.
    pub stale_frames: u32,
    /// Triangles in the draws, before any are culled.
    pub triangles: u64,
    /// Distinct vertices in the draws, counted once for each shell.
    pub shaded_vertices: u64,
    /// Bytes of models and stored poses copied to the device.
    pub uploaded_bytes: u64,
    /// Bytes of all the renderer's buffers and images.
    pub gpu_bytes: u64,
    /// The earlier frame whose GPU times follow, or 0 if none has been timed.
    pub timed_frame: u64,
    pub uploads_seconds: f64,
    pub skinning_seconds: f64,
    pub bodies_seconds: f64,
    pub shells_seconds: f64,
    pub depth_seconds: f64,
    pub motion_seconds: f64,
}

/// An animal's clip has passed a time that the host asked to hear of.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageEvent {
    pub struct_size: usize,
    /// The animal, whether or not any view sees it.
    pub animal: PelageAnimalId,
    /// The number that the event was added with.
    pub tag: u32,
}
growable!(PelageStats, PelageEvent);

/// The latest frame's statistics, with its draws as recorded so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_stats(
    renderer: Option<&PelageRenderer>,
    stats: *mut PelageStats,
    size: usize,
) -> PelageResult {
    let answer = || {
        let stats = shared(renderer)?.stats();
        let times = stats.gpu_times.unwrap_or_default();
        Ok(PelageStats {
            struct_size: size,
            animals: stats.animals,
            visible: stats.visible,
            impostors: stats.impostors,
            draws: stats.draws,
            dispatches: stats.dispatches,
            skinned_vertices: stats.skinned_vertices,
            skinning_budget: stats.skinning_budget,
            waiting: stats.waiting,
            longest_wait_frames: stats.longest_wait_frames,
            stale_frames: stats.stale_frames,
            triangles: stats.triangles,
            shaded_vertices: stats.shaded_vertices,
            uploaded_bytes: stats.uploaded_bytes,
            gpu_bytes: stats.gpu_bytes,
            timed_frame: times.frame,
            uploads_seconds: times.uploads.as_secs_f64(),
            skinning_seconds: times.skinning.as_secs_f64(),
            bodies_seconds: times.bodies.as_secs_f64(),
            shells_seconds: times.shells.as_secs_f64(),
            depth_seconds: times.depth.as_secs_f64(),
            motion_seconds: times.motion.as_secs_f64(),
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(stats, size, answer) }
}

/// Asks for an event with `tag` whenever an animal of `model` passes `seconds` in `clip`, in either
/// direction. A clip that is fading out gives none.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_add_event(
    renderer: Changing<'_>,
    model: PelageModelId,
    clip: u32,
    seconds: f32,
    tag: u32,
) -> PelageResult {
    guard(|| Ok(exclusive(renderer)?.add_event(model_id(model)?, clip as usize, seconds, tag)?))
}

/// How many events the latest frame's step in time had.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_event_count(
    renderer: Option<&PelageRenderer>,
    count: Option<&mut u32>,
) -> PelageResult {
    give(count, || Ok(shared(renderer)?.events().len() as u32))
}

/// One of those events.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_event(
    renderer: Option<&PelageRenderer>,
    index: u32,
    event: *mut PelageEvent,
    size: usize,
) -> PelageResult {
    let answer = || {
        let event = *nth(shared(renderer)?.events(), index, "event")?;
        Ok(PelageEvent { struct_size: size, animal: event.animal.to_bits(), tag: event.tag })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { fill(event, size, answer) }
}
