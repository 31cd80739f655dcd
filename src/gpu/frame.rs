//! What one frame in flight owns. There are as many of these as the host keeps frames in flight.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::descriptors::{Layouts, Set, Sets};
use super::device::Gpu;
use super::memory::{Buffer, Packer, Texels, UNIFORM_ALIGNMENT};
use super::readback::PendingMesh;
use super::timing::Timer;
use crate::Result;
use crate::crowd::{
    Draw, Instance, Plan, Rows, SkinJob, Sprite, Stage, StoredPoses, StoredRow, ViewUniforms,
};

/// The distance between one view's uniforms and the next's.
pub(super) const VIEW_STRIDE: usize = size_of::<ViewUniforms>().next_multiple_of(UNIFORM_ALIGNMENT);

/// A `VkDrawIndexedIndirectCommand`.
pub(super) type Command = [u32; 5];

/// Where the plan's arrays are in the frame's buffer, in bytes. Palettes are at its start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Offsets {
    pub jobs: usize,
    pub instances: usize,
    pub sprites: usize,
    /// One for each draw, though only shells use theirs.
    pub commands: usize,
    pub views: usize,
}

/// What has been recorded of the frame. Threads may record at once.
#[derive(Debug, Default)]
pub(super) struct Recorded {
    pub updates: AtomicBool,
    pub draws: AtomicU32,
    pub dispatches: AtomicU32,
    pub triangles: AtomicU64,
    pub shaded_vertices: AtomicU64,
}

pub(super) struct FrameSlot {
    /// The frame that it serves, or `None` once that is complete.
    pub number: Option<u64>,
    /// Before its buffer, so that it is dropped first.
    pub texels: Texels,
    pub buffer: Buffer,
    pub offsets: Offsets,
    /// One for drawing and skinning, and one that has a readback's buffer for the skinned one.
    pub sets: Sets,
    pub pose_staging: Option<Buffer>,
    pub pose_copies: Vec<vk::BufferCopy>,
    pub mesh: Option<PendingMesh>,
    pub timer: Option<Timer>,
    pub recorded: Recorded,
    pub skinned_vertices: u32,
}

/// The smallest buffer of a frame, and the largest staging buffer that one keeps.
const SMALL: usize = 256 << 10;

fn records_buffer(gpu: &Arc<Gpu>, length: usize) -> Result<(Texels, Buffer)> {
    // A quarter to spare, so that a growing crowd seldom needs a new one.
    let roomy = (length + length / 4).min(gpu.max_storage_range as usize).max(length).max(SMALL);
    let usage =
        Usage::STORAGE_BUFFER | Usage::UNIFORM_BUFFER | Usage::UNIFORM_TEXEL_BUFFER | Usage::INDIRECT_BUFFER;
    let buffer = Buffer::new(gpu, "the frame's records", roomy, usage, MemoryUse::Upload)?;
    Ok((Texels::new(gpu, "the frame's records", &buffer)?, buffer))
}

impl FrameSlot {
    pub fn new(gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<Self> {
        let (texels, buffer) = records_buffer(gpu, 0)?;
        Ok(Self {
            number: None,
            texels,
            buffer,
            offsets: Offsets::default(),
            sets: layouts.allocate(gpu, "the frame's descriptors", &[Set::Frame; 2])?,
            pose_staging: None,
            pose_copies: Vec::new(),
            mesh: None,
            timer: gpu.timestamp_period.map(|period| Timer::new(gpu, period)).transpose()?,
            recorded: Recorded::default(),
            skinned_vertices: 0,
        })
    }

    /// Whether its palettes and jobs fit in its texels. A phone may have room for only 20,000 matrices.
    pub fn skins_by_texels(&self) -> bool {
        self.offsets.instances <= self.texels.length
    }

    /// Its frame is complete, or will never run.
    pub fn release(&mut self) {
        self.number = None;
        self.mesh = None;
        self.pose_staging.take_if(|staging| staging.length > SMALL);
        self.timer.iter_mut().for_each(Timer::clear);
    }

    /// Copies the plan's records in. `first_index` gives a draw's first index in its model's buffer.
    pub fn write_plan(
        &mut self,
        gpu: &Arc<Gpu>,
        plan: &Plan,
        first_index: impl Fn(&Draw) -> u32,
    ) -> Result<()> {
        let mut packer = Packer::default();
        packer.reserve(size_of::<Rows>(), plan.palettes.len());
        self.offsets = Offsets {
            jobs: packer.reserve(size_of::<SkinJob>(), plan.jobs.len()),
            instances: packer.reserve(size_of::<Instance>(), plan.instances.len()),
            sprites: packer.reserve(size_of::<Sprite>(), plan.sprites.len()),
            commands: packer.reserve(size_of::<Command>(), plan.draws.len()),
            views: packer.reserve(VIEW_STRIDE, plan.views.len()),
        };
        if packer.length > self.buffer.length {
            (self.texels, self.buffer) = records_buffer(gpu, packer.length)?;
        }

        let (buffer, offsets) = (&mut self.buffer, self.offsets);
        buffer.write(0, &plan.palettes);
        buffer.write(offsets.instances, &plan.instances);
        buffer.write(offsets.sprites, &plan.sprites);
        buffer.write(offsets.jobs, &plan.jobs);
        for (index, draw) in plan.draws.iter().enumerate().filter(|(_, draw)| draw.stage == Stage::Shells) {
            let command: Command = [draw.indices.len() as u32, draw.instances, first_index(draw), 0, 0];
            buffer.write(offsets.commands + index * size_of::<Command>(), &command);
        }
        for (index, view) in plan.views.iter().enumerate() {
            buffer.write(offsets.views + index * VIEW_STRIDE, &[view.uniforms]);
        }
        self.recorded = Recorded::default();
        self.skinned_vertices = plan.tally.skinned_vertices;
        Ok(())
    }

    /// Stages the poses that the GPU does not have yet, and returns their size in bytes.
    pub fn stage_poses(&mut self, gpu: &Arc<Gpu>, stored: &mut StoredPoses) -> Result<usize> {
        const ROW: usize = size_of::<StoredRow>();
        self.pose_copies.clear();
        // The regions of one copy may not overlap.
        stored.unsent.sort_unstable_by_key(|rows| rows.start);
        stored.unsent.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            kept.end = if touches { kept.end.max(next.end) } else { kept.end };
            touches
        });
        let length = stored.unsent.iter().map(|rows| rows.len() * ROW).sum();
        if length == 0 {
            return Ok(0);
        }
        let staging = match self.pose_staging.take().filter(|staging| staging.length >= length) {
            Some(staging) => staging,
            None => Buffer::new(
                gpu,
                "stored pose staging",
                length.max(SMALL),
                Usage::TRANSFER_SRC,
                MemoryUse::Upload,
            )?,
        };
        let (staging, mut offset) = (self.pose_staging.insert(staging), 0);
        for rows in stored.unsent.drain(..).map(|rows| rows.start as usize..rows.end as usize) {
            let (target, size) = (rows.start * ROW, rows.len() * ROW);
            self.pose_copies.push(vk::BufferCopy {
                src_offset: offset as u64,
                dst_offset: target as u64,
                size: size as u64,
            });
            staging.write(offset, &stored.rows[rows]);
            offset += size;
        }
        Ok(length)
    }
}
