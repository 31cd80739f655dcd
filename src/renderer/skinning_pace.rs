//! Turns a target for skinning's GPU time into a budget of vertices.

use crate::gpu::FrameTiming;
use crate::plan::Detail;

/// A budget below this many vertices would skin too little to measure, and so could never rise again.
const MIN_BUDGET: u32 = 4096;
/// The weight of the newest measurement. One odd frame then moves the budget by a quarter of its error.
const SMOOTHING: f64 = 0.25;

/// How fast the GPU has been skinning.
#[derive(Debug, Default)]
pub(super) struct SkinningPace {
    /// Smoothed over several frames. `None` until one has been timed.
    vertices_per_second: Option<f64>,
    /// The number of the last frame that was counted.
    last_timed_frame: u64,
}

impl SkinningPace {
    /// The most vertices that the next frame may skin, given the latest `timing` that is known.
    ///
    /// A mesh is skinned whole or not at all, so one slow frame could put the budget under every mesh, and stop all
    /// measuring. So if the last frame skinned nothing, there is room in this one for the `shut_out` vertices of
    /// its smallest mesh.
    pub fn budget(&mut self, detail: &Detail, timing: Option<FrameTiming>, shut_out: Option<u32>) -> u32 {
        if let Some(FrameTiming { times, skinned_vertices }) = timing
            && times.frame > self.last_timed_frame
            && skinned_vertices > 0
            && !times.skinning.is_zero()
        {
            let pace = f64::from(skinned_vertices) / times.skinning.as_secs_f64();
            self.vertices_per_second =
                Some(self.vertices_per_second.map_or(pace, |old| old + SMOOTHING * (pace - old)));
            self.last_timed_frame = times.frame;
        }
        match (detail.skinning_time, self.vertices_per_second) {
            (Some(target), Some(pace)) => {
                let in_time = (target.as_secs_f64() * pace) as u32;
                let probe = shut_out.filter(|&vertices| vertices <= detail.skinning_budget);
                in_time.max(MIN_BUDGET).max(probe.unwrap_or(0)).min(detail.skinning_budget)
            }
            _ => detail.skinning_budget,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::gpu::GpuTimes;

    #[test]
    fn the_budget_settles_on_the_time_target_and_stays_under_the_hosts() {
        let detail = Detail { skinning_time: Some(Duration::from_micros(500)), ..Detail::default() };
        let mut pace = SkinningPace::default();
        let mut budget = detail.skinning_budget;
        let mut run = |frames: std::ops::Range<u64>, nanoseconds_each: u64| {
            for frame in frames {
                let skinning = Duration::from_nanos(100_000 + nanoseconds_each * u64::from(budget));
                let times = GpuTimes { frame, skinning, ..GpuTimes::default() };
                budget = pace.budget(&detail, Some(FrameTiming { times, skinned_vertices: budget }), None);
            }
            budget
        };
        assert!(run(1..60, 10).abs_diff(40_000) < 400);
        assert_eq!(run(60..120, 0), detail.skinning_budget);
    }

    #[test]
    fn one_slow_dispatch_does_not_stop_a_large_mesh_from_being_skinned() {
        const MESH: u32 = 30_000;
        let detail = Detail { skinning_time: Some(Duration::from_micros(500)), ..Detail::default() };
        let mut pace = SkinningPace::default();
        let mut budget = detail.skinning_budget;
        for frame in 1..60 {
            let skinned_vertices = budget / MESH * MESH;
            let nanoseconds = if frame == 1 { 1_000_000_000 } else { 2 * u64::from(skinned_vertices) };
            let times =
                GpuTimes { frame, skinning: Duration::from_nanos(nanoseconds), ..GpuTimes::default() };
            budget = pace.budget(
                &detail,
                Some(FrameTiming { times, skinned_vertices }),
                (skinned_vertices == 0).then_some(MESH),
            );
        }
        assert!(budget.abs_diff(250_000) < 2500, "{budget}");
    }
}
