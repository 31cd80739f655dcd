//! What a frame cost.

use crate::gpu::{GpuStats, GpuTimes};
use crate::plan::Plan;

/// What a frame cost.
///
/// Up to 8,192 animals, the CPU culls each one, and `visible` and `impostors` are exact. In a larger crowd the GPU culls
/// those that are far away, and their part of both counts lags: it is that of the latest complete frame, in the view that had
/// most. Until one is complete, it is all the animals of the cells in view. `occluded` always lags.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// How many animals exist.
    pub animals: u32,
    /// How many animals any view has in its frustum, and draws unless occluders hide them.
    pub visible: u32,
    /// How many of the visible animals are impostors.
    pub impostors: u32,
    /// Draw calls recorded, in all views and passes.
    pub draws: u32,
    /// Compute dispatches recorded: for skinning, and for the views.
    pub dispatches: u32,
    /// Triangles in the recorded draws, before compute or the rasteriser culls any.
    pub triangles: u64,
    /// Distinct vertices in the recorded draws, counted once for each shell, before compute culls any.
    pub shaded_vertices: u64,
    /// Vertices skinned by compute.
    pub skinned_vertices: u32,
    /// The most vertices that compute was allowed to skin in this frame.
    pub skinning_budget: u32,
    /// Animals whose skinning was due and did not fit.
    pub waiting: u32,
    /// The most frames for which a waiting animal has been due.
    pub longest_wait_frames: u32,
    /// The most frames, this one included, for which a visible, playing animal has shown one pose. Those that the GPU culls
    /// are left out.
    pub stale_frames: u32,
    /// Bytes of models and stored poses copied to the device.
    pub uploaded_bytes: u64,
    /// Bytes of all the renderer's buffers and images.
    pub gpu_bytes: u64,
    /// The GPU's times for an earlier frame, if the host has enabled timestamps.
    pub gpu_times: Option<GpuTimes>,
    /// How many animals the host's occluders hid in the latest complete frame, summed over its views.
    pub occluded: u32,
}

impl Stats {
    pub(super) fn new(animals: usize, plan: &Plan, skinning_budget: u32, gpu: &GpuStats) -> Self {
        let far_impostors = match gpu.tallies {
            Some(views) => {
                views.iter().map(|view| view.far_impostors).fold(0, u32::max).min(plan.stats.far_animals)
            }
            None => plan.stats.far_animals,
        };
        Self {
            animals: animals as u32,
            visible: plan.stats.visible + far_impostors,
            impostors: plan.stats.impostors + far_impostors,
            draws: gpu.draws,
            dispatches: gpu.dispatches,
            triangles: gpu.triangles,
            shaded_vertices: gpu.shaded_vertices,
            skinned_vertices: plan.skinning.vertices,
            skinning_budget,
            waiting: plan.skinning.waiting,
            longest_wait_frames: plan.skinning.longest_wait_frames,
            stale_frames: plan.stats.stale_frames,
            uploaded_bytes: gpu.uploaded_bytes,
            gpu_bytes: gpu.gpu_bytes,
            gpu_times: gpu.timing.map(|timing| timing.times),
            occluded: gpu.tallies.iter().flatten().map(|view| view.occluded).sum(),
        }
    }
}
