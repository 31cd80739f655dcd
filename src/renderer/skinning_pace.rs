//! Turns a target for skinning's GPU time into a cap on vertices.

use crate::gpu::FrameTiming;
use crate::plan::Detail;

/// A cap below this many vertices would skin too little to measure, and so could never rise again.
const MIN_BUDGET: u32 = 4096;
/// The weight of the newest measurement. One odd frame then moves the cap by a quarter of its error.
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
    /// A time target always leaves room for the `largest_mesh`, in vertices. A mesh is skinned whole or not at
    /// all, so under that one slow frame could stop all skinning, and with it all measuring.
    pub fn budget(&mut self, detail: &Detail, timing: Option<FrameTiming>, largest_mesh: u32) -> u32 {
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
                in_time.max(MIN_BUDGET).max(largest_mesh).min(detail.skinning_budget)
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
    fn the_cap_settles_on_the_time_target_and_stays_under_the_budget() {
        let detail = Detail { skinning_time: Some(Duration::from_micros(500)), ..Detail::default() };
        let mut pace = SkinningPace::default();
        let mut cap = detail.skinning_budget;
        let mut run = |frames: std::ops::Range<u64>, nanoseconds_each: u64| {
            for frame in frames {
                let skinning = Duration::from_nanos(100_000 + nanoseconds_each * u64::from(cap));
                let times = GpuTimes { frame, skinning, ..GpuTimes::default() };
                cap = pace.budget(&detail, Some(FrameTiming { times, skinned_vertices: cap }), 1000);
            }
            cap
        };
        assert!(run(1..60, 10).abs_diff(40_000) < 400);
        assert_eq!(run(60..120, 0), detail.skinning_budget);
    }

    #[test]
    fn one_slow_dispatch_does_not_stop_a_large_mesh_from_being_skinned() {
        const MESH: u32 = 30_000;
        let detail = Detail { skinning_time: Some(Duration::from_micros(500)), ..Detail::default() };
        let mut pace = SkinningPace::default();
        let mut cap = detail.skinning_budget;
        for frame in 1..60 {
            let skinned_vertices = cap / MESH * MESH;
            assert!(skinned_vertices > 0, "in frame {frame}, the cap is {cap}");
            let nanoseconds = if frame == 1 { 1_000_000_000 } else { 2 * u64::from(skinned_vertices) };
            let times =
                GpuTimes { frame, skinning: Duration::from_nanos(nanoseconds), ..GpuTimes::default() };
            cap = pace.budget(&detail, Some(FrameTiming { times, skinned_vertices }), MESH);
        }
        assert!(cap.abs_diff(250_000) < 2500, "{cap}");
    }
}
