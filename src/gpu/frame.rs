//! What each frame in flight owns: a buffer that holds its plan, descriptor sets, and timestamps.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::{Pod, Zeroable};

use super::allocator::MemoryUse;
use super::descriptors::{Layouts, Resource, Set, Sets, write_set};
use super::device::Gpu;
use super::memory::{Buffer, Packer, TexelView, UNIFORM_ALIGNMENT};
use super::models::Models;
use super::pose_buffer::PoseCopies;
use super::readback::{PendingMesh, PosedMesh};
use super::timing::{FrameTiming, Phase, Timer};
use crate::error::Result;
use crate::packing::Rows;
use crate::plan::{DrawKind, ImpostorInstance, Instance, Plan, SkinJob, ViewUniforms};

/// The bytes from one view's uniforms to the next's.
const VIEW_STRIDE: usize = size_of::<ViewUniforms>().next_multiple_of(UNIFORM_ALIGNMENT);

/// The smallest buffer of records. It holds a few thousand animals.
const MIN_RECORD_BYTES: usize = 256 << 10;

/// The resources of every frame that the host keeps in flight. They are made as needed, and used again.
#[derive(Default)]
pub(super) struct FramesInFlight {
    frames: Vec<FrameResources>,
    /// The index of the latest frame's.
    latest: usize,
    /// Of the latest frame that is complete and was timed.
    pub timing: Option<FrameTiming>,
    /// The latest mesh that a complete frame posed, until the host takes it.
    pub posed_mesh: Option<PosedMesh>,
}

impl FramesInFlight {
    /// Finds resources for frame `number`, which becomes the latest.
    pub fn begin(&mut self, gpu: &Arc<Gpu>, layouts: &Layouts, number: u64) -> Result<()> {
        self.latest = match self.frames.iter().position(|frame| frame.number.is_none()) {
            Some(free) => free,
            None => {
                self.frames.push(FrameResources::new(gpu, layouts)?);
                self.frames.len() - 1
            }
        };
        self.latest_mut().number = Some(number);
        // Resources that were needed only while more frames were in flight give up their staging too.
        self.frames
            .iter_mut()
            .filter(|frame| frame.number.is_none())
            .for_each(|idle| idle.pose_copies.release());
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

/// A `VkDrawIndexedIndirectCommand`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct IndirectCommand {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    vertex_offset: i32,
    first_instance: u32,
}

/// Where the plan's arrays start in the frame's buffer, in bytes. Palettes are at its very start.
///
/// Shaders view the whole buffer as an array of each type of record, so each array starts at a multiple
/// of its record's size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RecordOffsets {
    jobs: usize,
    instances: usize,
    impostors: usize,
    /// There is room for a command for each draw, though only shells use theirs.
    commands: usize,
    views: usize,
}

impl RecordOffsets {
    /// Lays out the arrays of `plan`, and returns how many bytes they take too.
    fn new(plan: &Plan) -> (Self, usize) {
        let mut packer = Packer::default();
        packer.reserve(size_of::<Rows>(), plan.skinning.palettes.as_slice().len());
        let offsets = Self {
            jobs: packer.reserve(size_of::<SkinJob>(), plan.skinning.jobs.len()),
            instances: packer.reserve(size_of::<Instance>(), plan.instances.len()),
            impostors: packer.reserve(size_of::<ImpostorInstance>(), plan.impostors.len()),
            commands: packer.reserve(size_of::<IndirectCommand>(), plan.draws.len()),
            views: packer.reserve(VIEW_STRIDE, plan.views.len()),
        };
        (offsets, packer.length)
    }

    /// The index by which shaders know the job at this index of the plan.
    pub fn job(&self, index: u32) -> u32 {
        (self.jobs / size_of::<SkinJob>()) as u32 + index
    }

    /// The index by which shaders know the instance at this index of the plan.
    pub fn instance(&self, index: u32) -> u32 {
        (self.instances / size_of::<Instance>()) as u32 + index
    }

    /// The index by which shaders know the impostor at this index of the plan.
    pub fn impostor(&self, index: u32) -> u32 {
        (self.impostors / size_of::<ImpostorInstance>()) as u32 + index
    }

    /// The byte at which the indirect command of the draw at this index starts.
    pub fn command_byte(&self, draw: usize) -> usize {
        self.commands + draw * size_of::<IndirectCommand>()
    }

    /// The byte at which the uniforms of the view at this index start.
    pub fn view_byte(&self, view: usize) -> usize {
        self.views + view * VIEW_STRIDE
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

/// What a frame's descriptor set points to, besides the frame's own buffer.
pub(super) struct FrameBindings {
    pub skinned: vk::Buffer,
    pub stored_poses: vk::Buffer,
    pub shadow_map: vk::DescriptorImageInfo,
}

pub(super) struct FrameResources {
    /// The frame that they serve, or `None` once that is complete.
    number: Option<u64>,
    /// A view of `records`. It comes first, so that it is dropped first.
    texels: TexelView,
    /// Host-visible, and holds the plan's arrays.
    pub records: Buffer,
    pub offsets: RecordOffsets,
    /// See [`Self::set`] and [`Self::readback_set`].
    sets: Sets,
    pub pose_copies: PoseCopies,
    pub pending_mesh: Option<PendingMesh>,
    /// `None` unless the host has enabled timestamps.
    pub timer: Option<Timer>,
    pub recorded: Recorded,
    /// The bytes of models and stored poses that the frame copies.
    pub uploaded_bytes: usize,
    skinned_vertices: u32,
}

impl FrameResources {
    fn new(gpu: &Arc<Gpu>, layouts: &Layouts) -> Result<Self> {
        let (texels, records) = record_buffer(gpu, 0)?;
        Ok(Self {
            number: None,
            texels,
            records,
            offsets: RecordOffsets::default(),
            sets: layouts.allocate(gpu, "the frame's descriptors", &[Set::Frame; 2])?,
            pose_copies: PoseCopies::default(),
            pending_mesh: None,
            timer: gpu.timestamp_period.map(|period| Timer::new(gpu, period)).transpose()?,
            recorded: Recorded::default(),
            uploaded_bytes: 0,
            skinned_vertices: 0,
        })
    }

    /// The descriptor set for skinning and drawing.
    pub fn set(&self) -> vk::DescriptorSet {
        self.sets.sets[0]
    }

    /// The same, with the pending mesh's buffer in place of the skinned one.
    pub fn readback_set(&self) -> vk::DescriptorSet {
        self.sets.sets[1]
    }

    /// Whether the kernel can read its palettes and jobs as texels. A phone's texel buffers may have room
    /// for only 20,000 matrices.
    pub fn skins_by_texels(&self) -> bool {
        self.offsets.instances <= self.texels.length
    }

    /// Says that the frame is complete, or will never run.
    pub fn release(&mut self) {
        self.number = None;
        self.pending_mesh = None;
        self.pose_copies.release();
        self.timer.iter_mut().for_each(Timer::clear);
    }

    /// Copies a plan's arrays into the frame's buffer, which grows if it must.
    pub fn write_plan(&mut self, gpu: &Arc<Gpu>, plan: &Plan, models: &Models) -> Result<()> {
        let (offsets, bytes) = RecordOffsets::new(plan);
        if bytes > self.records.length {
            (self.texels, self.records) = record_buffer(gpu, bytes)?;
        }

        self.records.write(0, plan.skinning.palettes.as_slice());
        self.records.write(offsets.jobs, &plan.skinning.jobs);
        self.records.write(offsets.instances, &plan.instances);
        self.records.write(offsets.impostors, &plan.impostors);
        for (index, draw) in plan.draws.iter().enumerate() {
            if matches!(draw.kind, DrawKind::Shells { .. }) {
                let command = IndirectCommand {
                    index_count: draw.indices.len() as u32,
                    instance_count: draw.instance_count,
                    first_index: models[draw.model].first_index(draw),
                    ..IndirectCommand::zeroed()
                };
                self.records.write(offsets.command_byte(index), &[command]);
            }
        }
        for (index, view) in plan.views.iter().enumerate() {
            self.records.write(offsets.view_byte(index), &[view.uniforms]);
        }

        self.offsets = offsets;
        self.recorded = Recorded::default();
        self.skinned_vertices = plan.skinning.vertices;
        Ok(())
    }

    /// Points the frame's descriptor sets at its own buffers and at `bindings`.
    ///
    /// # Safety
    ///
    /// All of `bindings` must live until the frame is complete.
    pub unsafe fn write_descriptors(&self, gpu: &Gpu, bindings: &FrameBindings) {
        let write = |set, skinned| {
            let resources = [
                Resource::uniforms::<ViewUniforms>(*self.records.raw, 0),
                Resource::whole(*self.records.raw),
                Resource::whole(skinned),
                Resource::whole(bindings.stored_poses),
                Resource::Image(bindings.shadow_map),
                Resource::Texels(*self.texels.view),
            ];
            // SAFETY: the last frame to use the set is complete, and the caller vouches for `bindings`.
            unsafe { write_set(gpu, Set::Frame, set, &resources) };
        };
        write(self.set(), bindings.skinned);
        if let Some(mesh) = &self.pending_mesh {
            write(self.readback_set(), *mesh.buffer.raw);
        }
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

/// A host-visible buffer for at least `bytes` of records, as a pair: a view of it as texels, and the buffer.
fn record_buffer(gpu: &Arc<Gpu>, bytes: usize) -> Result<(TexelView, Buffer)> {
    // A quarter to spare, so that a growing crowd seldom needs a new one.
    let roomy = (bytes + bytes / 4).min(gpu.max_storage_range as usize).max(bytes).max(MIN_RECORD_BYTES);
    let usage =
        Usage::STORAGE_BUFFER | Usage::UNIFORM_BUFFER | Usage::UNIFORM_TEXEL_BUFFER | Usage::INDIRECT_BUFFER;
    let buffer = Buffer::new(gpu, "the frame's records", roomy, usage, MemoryUse::Upload)?;
    Ok((TexelView::new(gpu, "the frame's records", &buffer)?, buffer))
}
