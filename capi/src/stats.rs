//! Statistics and events
//!
//! What the latest frame reports back to the host: its cost, and the times in clips that animals passed.

use crate::boundary::{guard, nth, write_out, write_struct};
use crate::renderer::{
    PelageAnimalId, PelageModelId, PelageRenderer, RendererMut, lock_exclusive, lock_shared, model_id,
};
use crate::result::PelageResult;

/// What one frame cost.
///
/// Up to 8,192 animals, the CPU culls each one, and `visible` and `impostors` are exact. In a larger crowd
/// the GPU culls those that are far away, and their part of both counts lags: it is that of the latest
/// complete frame, in the view that had most. Until a frame is complete, it is all the animals in the regions
/// that are in view. `occluded` always lags.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageStats {
    pub struct_size: usize,
    /// Animals that exist.
    pub animals: u32,
    /// Animals that any view has in its frustum, and draws unless occluders hide them.
    pub visible: u32,
    /// Visible animals that are drawn as impostors.
    pub impostors: u32,
    /// Draw calls recorded, in all views and passes.
    pub draws: u32,
    /// Compute dispatches recorded: for skinning, and for the views.
    pub dispatches: u32,
    /// Vertices skinned by compute.
    pub skinned_vertices: u32,
    /// The most vertices that compute was allowed to skin in this frame.
    pub skinning_budget: u32,
    /// Animals whose skinning was due, and did not fit in the budget.
    pub waiting: u32,
    /// The most frames for which a waiting animal has been due.
    pub longest_wait_frames: u32,
    /// The most frames, this one included, for which a visible, playing animal has shown one pose. Those that
    /// the GPU culls are left out.
    pub stale_frames: u32,
    /// Triangles in the draws, before compute or the rasteriser culls any.
    pub triangles: u64,
    /// Distinct vertices in the draws, counted once for each shell, before compute culls any.
    pub shaded_vertices: u64,
    /// Bytes of models and stored poses that the frame copies to the GPU.
    pub uploaded_bytes: u64,
    /// Bytes of all the renderer's buffers and images.
    pub gpu_bytes: u64,
    /// The number of the earlier frame that the GPU times below belong to, or 0 if none has been timed.
    /// Timing needs `timestamps` in the device context.
    pub timed_frame: u64,
    /// GPU time spent copying models, stored poses and animals that have changed.
    pub uploads_seconds: f64,
    /// GPU time spent on compute skinning.
    pub skinning_seconds: f64,
    /// GPU time spent on bodies and impostors in colour passes.
    pub bodies_seconds: f64,
    /// GPU time spent on shells, fins and blended parts.
    pub shells_seconds: f64,
    /// GPU time spent in depth passes.
    pub depth_seconds: f64,
    /// GPU time spent in motion passes.
    pub motion_seconds: f64,
    /// GPU time that compute spent for the views: culling, placing impostors and preparing near coats.
    pub views_seconds: f64,
    /// Animals that the host's occluders hid in the latest complete frame, summed over its views.
    pub occluded: u32,
}

/// A report that an animal's clip has passed a time that was given to `pelage_add_event`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct PelageEvent {
    pub struct_size: usize,
    /// The animal, whether or not any view sees it.
    pub animal: PelageAnimalId,
    /// The number that was given to `pelage_add_event`.
    pub tag: u32,
}
growable!(PelageStats, PelageEvent);

/// Gives the latest frame's statistics, counting the draws that have been recorded so far.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_stats(
    renderer: Option<&PelageRenderer>,
    stats: *mut PelageStats,
    size: usize,
) -> PelageResult {
    let answer = || {
        let stats = lock_shared(renderer)?.stats();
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
            views_seconds: times.views.as_secs_f64(),
            occluded: stats.occluded,
        })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(stats, size, answer) }
}

/// Asks for an event with `tag` whenever an animal of `model` passes the time `seconds` in `clip`, in either
/// direction. A clip that is fading out gives none, and of a blend space only the strongest does. Fails if the
/// model has no such clip or time.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_add_event(
    renderer: RendererMut<'_>,
    model: PelageModelId,
    clip: u32,
    seconds: f32,
    tag: u32,
) -> PelageResult {
    guard(|| Ok(lock_exclusive(renderer)?.add_event(model_id(model)?, clip as usize, seconds, tag)?))
}

/// Gives the number of events that happened as the latest `pelage_prepare` advanced time.
#[unsafe(no_mangle)]
pub extern "C" fn pelage_get_event_count(
    renderer: Option<&PelageRenderer>,
    count: Option<&mut u32>,
) -> PelageResult {
    write_out(count, || Ok(lock_shared(renderer)?.events().len() as u32))
}

/// Gives one of the latest frame's events. `index` must be below `pelage_get_event_count`'s answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pelage_get_event(
    renderer: Option<&PelageRenderer>,
    index: u32,
    event: *mut PelageEvent,
    size: usize,
) -> PelageResult {
    let answer = || {
        let event = *nth(lock_shared(renderer)?.events(), index, "event")?;
        Ok(PelageEvent { struct_size: size, animal: event.animal.to_bits(), tag: event.tag })
    };
    // SAFETY: the caller vouches for the struct.
    unsafe { write_struct(event, size, answer) }
}
