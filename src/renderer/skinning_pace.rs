//! Turns a target for skinning's GPU time into a cap on vertices.

use crate::gpu::FrameTiming;
use crate::plan::Detail;

/// A cap below this many vertices would skin too little to measure, and so could never rise again.
const MIN_BUDGET: f64 = 4096.0;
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
    pub fn budget(&mut self, detail: &Detail, timing: Option<FrameTiming>) -> u32 {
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
                ((target.as_secs_f64() * pace).max(MIN_BUDGET) as u32).min(detail.skinning_budget)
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
                cap = pace.budget(&detail, Some(FrameTiming { times, skinned_vertices: cap }));
            }
            cap
        };
        assert!(run(1..60, 10).abs_diff(40_000) < 400);
        assert_eq!(run(60..120, 0), detail.skinning_budget);
    }
}
