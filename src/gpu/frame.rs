//! What each frame in flight owns: a buffer that holds its plan, descriptor sets, and timestamps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use ash::vk;

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::frame_records::FrameRecords;
use super::frame_sets::FrameSets;
use super::memory::Buffer;
use super::models::Models;
use super::readback::{PendingMesh, PosedMesh};
use super::staging::Staging;
use super::timing::{FrameTiming, Phase, Timer};
use crate::error::Result;
use crate::plan::Plan;
use crate::plan::work::Tallies;

/// The resources of every frame that the host keeps in flight. They are made as needed, and used again.
#[derive(Default)]
pub(super) struct FramesInFlight {
    frames: Vec<FrameResources>,
    /// The index of the latest frame's.
    latest: usize,
    /// Of the latest frame that is complete and was timed.
    pub timing: Option<FrameTiming>,
    /// What kernels counted in the latest frame that is complete, if they counted anything.
    pub tallies: Option<Tallies>,
    /// The latest mesh that a complete frame posed, until the host takes it.
    pub posed_mesh: Option<PosedMesh>,
}

impl FramesInFlight {
    /// Finds resources for frame `number`, which becomes the latest.
    pub fn begin(&mut self, gpu: &Arc<Gpu>, number: u64) -> Result<()> {
        self.latest = match self.frames.iter().position(|frame| frame.number.is_none()) {
            Some(free) => free,
            None => {
                self.frames.push(FrameResources::new(gpu)?);
                self.frames.len() - 1
            }
        };
        self.latest_mut().number = Some(number);
        // Resources that were needed only while more frames were in flight give up their staging too.
        self.frames
            .iter_mut()
            .filter(|frame| frame.number.is_none())
            .for_each(FrameResources::release_staging);
        Ok(())
    }

    /// Reads the times and meshes of the frames up to `completed`, oldest first, and frees their resources.
    pub fn collect(&mut self, gpu: &Gpu, completed: u64) -> Result<()> {
        loop {
            let in_flight = self.frames.iter_mut().filter_map(|frame| Some((frame.number?, frame)));
            let oldest = in_flight.min_by_key(|(number, _)| *number);
            let Some((number, frame)) = oldest.filter(|(number, _)| *number <= completed) else {
                return Ok(());
            };
            if let Some(timer) = &mut frame.timer
                && let Some(times) = timer.read(&gpu.device, number)?
            {
                self.timing = Some(FrameTiming { times, skinned_vertices: frame.skinned_vertices });
            }
            if let Some(mesh) = frame.pending_mesh.take() {
                self.posed_mesh = Some(mesh.read());
            }
            self.tallies = frame.read_tallies();
            frame.release();
        }
    }

    /// The latest frame's resources. A frame must have begun.
    pub fn latest(&self) -> &FrameResources {
        &self.frames[self.latest]
    }

    pub fn latest_mut(&mut self) -> &mut FrameResources {
        &mut self.frames[self.latest]
    }

    /// The latest frame's resources, if any frame has begun.
    pub fn try_latest(&self) -> Option<&FrameResources> {
        self.frames.get(self.latest)
    }

    /// The latest frame's resources, unless it is complete or was discarded.
    pub fn latest_in_flight(&self) -> Option<&FrameResources> {
        self.try_latest().filter(|frame| frame.number.is_some())
    }
}

/// What has been recorded of a frame. Threads may record at once.
#[derive(Debug, Default)]
pub(super) struct Recorded {
    /// Its uploads and skinning have been recorded.
    pub updates: AtomicBool,
    pub draws: AtomicU32,
    pub dispatches: AtomicU32,
    pub triangles: AtomicU64,
    pub shaded_vertices: AtomicU64,
}

pub(super) struct FrameResources {
    /// The frame that they serve, or `None` once that is complete.
    number: Option<u64>,
    pub records: FrameRecords,
    pub sets: FrameSets,
    /// Its copies into the stored poses, and into the pages of the crowd.
    pub pose_staging: Staging,
    pub crowd_staging: Staging,
    pub pending_mesh: Option<PendingMesh>,
    /// Where the frame's tallies are copied for the CPU. It is made for the first frame that has any.
    pub tally_buffer: Option<Buffer>,
    has_tallies: bool,
    /// `None` unless the host has enabled timestamps.
    pub timer: Option<Timer>,
    pub recorded: Recorded,
    /// The bytes of models and stored poses that the frame copies.
    pub uploaded_bytes: usize,
    skinned_vertices: u32,
}

impl FrameResources {
    fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self {
            number: None,
            records: FrameRecords::new(gpu, 0)?,
            sets: FrameSets::default(),
            pose_staging: Staging::default(),
            crowd_staging: Staging::ready(gpu, "the crowd's staging")?,
            pending_mesh: None,
            tally_buffer: None,
            has_tallies: false,
            timer: gpu.timestamp_period.map(|period| Timer::new(gpu, period)).transpose()?,
            recorded: Recorded::default(),
            uploaded_bytes: 0,
            skinned_vertices: 0,
        })
    }

    /// Says that the frame is complete, or will never run.
    pub fn release(&mut self) {
        self.number = None;
        self.pending_mesh = None;
        self.has_tallies = false;
        self.release_staging();
        self.timer.iter_mut().for_each(Timer::clear);
    }

    fn release_staging(&mut self) {
        self.pose_staging.release();
        self.crowd_staging.release();
    }

    /// Makes the frame that of `plan`.
    pub fn write_plan(&mut self, gpu: &Arc<Gpu>, plan: &Plan, models: &Models) -> Result<()> {
        self.records.write(gpu, plan, models)?;
        if plan.has_tallies() && self.tally_buffer.is_none() {
            let usage = vk::BufferUsageFlags::TRANSFER_DST;
            self.tally_buffer = Some(Buffer::new(
                gpu,
                "the frame's tallies",
                size_of::<Tallies>(),
                usage,
                MemoryUse::Readback,
            )?);
        }
        self.has_tallies = plan.has_tallies();
        self.pending_mesh = match plan.readback {
            Some(request) => Some(PendingMesh::new(gpu, request, &models[request.model].baked)?),
            None => None,
        };
        self.recorded = Recorded::default();
        self.skinned_vertices = plan.skinning.vertices;
        Ok(())
    }

    /// What its kernels counted, if they did. The frame must be complete.
    fn read_tallies(&mut self) -> Option<Tallies> {
        let buffer = self.tally_buffer.as_mut().filter(|_| self.has_tallies)?;
        Some(bytemuck::pod_read_unaligned(buffer.bytes()))
    }

    /// Labels what `record` records, for debuggers, and times it as `phase`.
    ///
    /// # Safety
    ///
    /// `commands` must be recording.
    pub unsafe fn record_phase(
        &self,
        gpu: &Gpu,
        commands: vk::CommandBuffer,
        phase: Phase,
        record: impl FnOnce(),
    ) {
        // SAFETY: as the caller promises.
        unsafe {
            gpu.labelled(commands, phase.label(), || match &self.timer {
                Some(timer) => timer.time(&gpu.device, commands, phase, record),
                None => record(),
            });
        }
    }
}
