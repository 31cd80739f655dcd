//! GPU time for each phase, from timestamps that are read only once their frame is complete.

use std::ffi::CStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use ash::vk;

use super::device::{Gpu, failure};
use super::owned::Owned;
use crate::error::Result;

/// How long the GPU spent on each phase of one frame, summed over its views and passes.
///
/// A tiled GPU runs a whole render pass at once, so its figures for draws say little. Multiview passes are not timed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GpuTimes {
    /// The frame that was timed: the latest that is complete.
    pub frame: u64,
    /// The time spent copying models, stored poses and animals that have changed.
    pub uploads: Duration,
    /// The time spent skinning by compute.
    pub skinning: Duration,
    /// The time spent on bodies and impostors in colour passes.
    pub bodies: Duration,
    /// The time spent on shells, fins and blended parts.
    pub shells: Duration,
    /// The time spent in depth passes.
    pub depth: Duration,
    /// The time spent in motion passes.
    pub motion: Duration,
    /// The time that compute spent for the views: culling, placing impostors, and dressing near coats.
    pub views: Duration,
}

/// A frame's times, and how many vertices its skinning took that long over.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameTiming {
    pub times: GpuTimes,
    pub skinned_vertices: u32,
}

/// A kind of work that is labelled and timed. They are in the order of the fields of [`GpuTimes`].
#[derive(Clone, Copy, Debug)]
pub(super) enum Phase {
    Uploads,
    Skinning,
    Bodies,
    Shells,
    Depth,
    Motion,
    Views,
}

impl Phase {
    /// What a debugger shows.
    pub fn label(self) -> &'static CStr {
        match self {
            Self::Uploads => c"pelage: uploads",
            Self::Skinning => c"pelage: skinning",
            Self::Bodies => c"pelage: bodies",
            Self::Shells => c"pelage: shells",
            Self::Depth => c"pelage: depth",
            Self::Motion => c"pelage: motion",
            Self::Views => c"pelage: views",
        }
    }
}

/// The most spans of commands that are timed in one frame, each by two timestamps. Any more go untimed.
const MAX_SPANS: usize = 64;

/// One frame's timestamps. Threads may record with it at once.
pub(super) struct Timer {
    pool: Owned<vk::QueryPool>,
    nanoseconds_per_tick: f32,
    /// How many spans have been recorded.
    used: AtomicU32,
    /// Each span's [`Phase`].
    phases: [AtomicU32; MAX_SPANS],
}

impl Timer {
    pub fn new(gpu: &Arc<Gpu>, nanoseconds_per_tick: f32) -> Result<Self> {
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::TIMESTAMP)
            .query_count(2 * MAX_SPANS as u32);
        // SAFETY: the host said that its queues have timestamps.
        let pool = unsafe { gpu.own("timestamps", gpu.device.create_query_pool(&info, None)) }?;
        Ok(Self {
            pool,
            nanoseconds_per_tick,
            used: AtomicU32::new(0),
            phases: [const { AtomicU32::new(0) }; MAX_SPANS],
        })
    }

    /// Forgets what was recorded.
    pub fn clear(&mut self) {
        *self.used.get_mut() = 0;
    }

    /// Records the reset that the queries need before they are written.
    ///
    /// # Safety
    ///
    /// `commands` must be recording, outside a render pass, and run before the frame's other commands.
    pub unsafe fn reset(&self, device: &ash::Device, commands: vk::CommandBuffer) {
        // SAFETY: as the caller promises.
        unsafe { device.cmd_reset_query_pool(commands, *self.pool, 0, 2 * MAX_SPANS as u32) };
    }

    /// Records a timestamp either side of what `record` records.
    ///
    /// # Safety
    ///
    /// `commands` must be recording.
    pub unsafe fn time(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        phase: Phase,
        record: impl FnOnce(),
    ) {
        let span = self.used.fetch_add(1, Ordering::Relaxed);
        let Some(span_phase) = self.phases.get(span as usize) else { return record() };
        span_phase.store(phase as u32, Ordering::Relaxed);
        // SAFETY: the caller vouches for `commands`, and this span's two queries are its alone.
        let stamp = |query| unsafe {
            device.cmd_write_timestamp(commands, vk::PipelineStageFlags::BOTTOM_OF_PIPE, *self.pool, query)
        };
        stamp(2 * span);
        record();
        stamp(2 * span + 1);
    }

    /// The times of `frame`, which must be complete. `None` if the host left some commands unsubmitted.
    pub fn read(&mut self, device: &ash::Device, frame: u64) -> Result<Option<GpuTimes>> {
        let spans = (*self.used.get_mut() as usize).min(MAX_SPANS);
        let mut ticks = [0u64; 2 * MAX_SPANS];
        if spans > 0 {
            // SAFETY: the frame reset the pool, and with no WAIT flag the call returns at once.
            match unsafe {
                device.get_query_pool_results(
                    *self.pool,
                    0,
                    &mut ticks[..2 * spans],
                    vk::QueryResultFlags::TYPE_64,
                )
            } {
                Err(vk::Result::NOT_READY) => return Ok(None),
                other => other.map_err(failure("timestamps"))?,
            }
        }
        let mut totals = [Duration::ZERO; 7];
        for (&[start, end], phase) in ticks.as_chunks().0.iter().zip(&mut self.phases[..spans]) {
            let nanoseconds = end.saturating_sub(start) as f64 * f64::from(self.nanoseconds_per_tick);
            totals[*phase.get_mut() as usize] += Duration::from_nanos(nanoseconds as u64);
        }
        let [uploads, skinning, bodies, shells, depth, motion, views] = totals;
        Ok(Some(GpuTimes { frame, uploads, skinning, bodies, shells, depth, motion, views }))
    }
}
