//! What a frame cost.

use crate::crowd::Crowd;
use crate::{Detail, GpuTimes};

/// What a frame cost.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stats {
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
    /// Triangles in those draws, before any are culled.
    pub triangles: u64,
    /// Distinct vertices in those draws, counted once for each shell.
    pub shaded_vertices: u64,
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
    /// Bytes of models and stored poses copied to the device.
    pub uploaded_bytes: u64,
    /// Bytes of all the renderer's buffers and images.
    pub gpu_bytes: u64,
    /// From an earlier frame, if the device has timestamps.
    pub gpu_times: Option<GpuTimes>,
}

impl Stats {
    pub(super) fn of(crowd: &Crowd, skinning_budget: u32) -> Self {
        let tally = crowd.plan.tally;
        Self {
            animals: crowd.animal_count() as u32,
            visible: tally.visible,
            impostors: tally.impostors,
            skinned_vertices: tally.skinned_vertices,
            skinning_budget,
            waiting: tally.waiting,
            longest_wait_frames: tally.longest_wait_frames,
            stale_frames: tally.stale_frames,
            ..Self::default()
        }
    }
}

/// Turns a target for skinning's GPU time into a cap on vertices.
#[derive(Debug, Default)]
pub(super) struct SkinningPace {
    /// Smoothed over several frames.
    vertices_per_second: Option<f64>,
    last_timed: u64,
}

impl SkinningPace {
    /// `measured` is a frame's times, and the vertices that it skinned.
    pub fn budget(&mut self, detail: &Detail, measured: Option<(GpuTimes, u32)>) -> u32 {
        /// A cap below this would skin too little to measure, and so could never rise again.
        const LEAST: f64 = 4096.0;
        const SMOOTHING: f64 = 0.25;
        let fresh = measured.filter(|(times, vertices)| {
            times.frame > self.last_timed && *vertices > 0 && !times.skinning.is_zero()
        });
        if let Some((times, vertices)) = fresh {
            let pace = f64::from(vertices) / times.skinning.as_secs_f64();
            self.vertices_per_second =
                Some(self.vertices_per_second.map_or(pace, |old| old + SMOOTHING * (pace - old)));
            self.last_timed = times.frame;
        }
        let paced = detail
            .skinning_time
            .zip(self.vertices_per_second)
            .map(|(target, pace)| target.as_secs_f64() * pace);
        paced.map_or(u32::MAX, |vertices| vertices.max(LEAST) as u32).min(detail.skinning_budget)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn the_cap_settles_on_the_time_target_and_stays_under_the_budget() {
        let detail = Detail { skinning_time: Some(Duration::from_micros(500)), ..Detail::default() };
        let (mut pace, mut cap) = (SkinningPace::default(), detail.skinning_budget);
        let mut run = |frames: std::ops::Range<u64>, nanoseconds_each: u64| {
            for frame in frames {
                let skinning = Duration::from_nanos(100_000 + nanoseconds_each * u64::from(cap));
                cap = pace.budget(&detail, Some((GpuTimes { frame, skinning, ..GpuTimes::default() }, cap)));
            }
            cap
        };
        assert!(run(1..60, 10).abs_diff(40_000) < 400);
        assert_eq!(run(60..120, 0), detail.skinning_budget);
    }
}
