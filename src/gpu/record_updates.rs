//! Records what comes before a frame's draws: uploads, skinning, and the barriers between them.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::backend::Backend;
use super::descriptors::{PushConstants, Set};
use super::frame::FrameResources;
use super::readback::PendingMesh;
use super::timing::Phase;
use crate::baked::VertexPath;
use crate::constants::SKIN_GROUP_SIZE;
use crate::plan::{Dispatch, Plan};

/// The most workgroups along one axis of a dispatch, on every device.
const MAX_GROUPS: u32 = 65_535;

/// The kind of queue that updates go to. A compute queue's barriers cannot name graphics stages,
/// so there the host's semaphores do that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum QueueKind {
    Graphics,
    Compute,
}

impl Backend {
    /// Records the latest frame's uploads and skinning. A second call for one frame records nothing.
    ///
    /// # Safety
    ///
    /// As [`Frame::record_updates`](crate::Frame::record_updates); and the latest frame must have been
    /// written from `plan`.
    pub unsafe fn record_updates(&self, commands: vk::CommandBuffer, queue: QueueKind, plan: &Plan) {
        let frame = self.frames.latest();
        if frame.recorded.updates.swap(true, Ordering::Relaxed) {
            return;
        }
        if let Some(timer) = &frame.timer {
            // SAFETY: as the caller promises.
            unsafe { timer.reset(&self.gpu.device, commands) };
        }

        let recorder = UpdateRecorder { backend: self, frame, commands, queue };
        let has_copies =
            frame.pose_copies.pending().is_some() || self.uploads().any(|upload| upload.has_work());
        let has_skinning = !plan.skinning.dispatches.is_empty() || frame.pending_mesh.is_some();
        if has_copies || has_skinning {
            recorder.wait_for_earlier_frames();
        }
        // SAFETY: the caller vouches for `commands`.
        unsafe {
            if has_copies {
                frame.record_phase(&self.gpu, commands, Phase::Uploads, || recorder.copy());
            }
            if has_skinning {
                frame.record_phase(&self.gpu, commands, Phase::Skinning, || {
                    recorder.skin(&plan.skinning.dispatches);
                    frame.pending_mesh.iter().for_each(|mesh| recorder.pose_for_readback(mesh));
                });
            }
        }
    }
}

/// One side of a barrier.
#[derive(Clone, Copy)]
struct Scope(Stage, Access);

const KERNEL_WRITES: Scope = Scope(Stage::COMPUTE_SHADER, Access::SHADER_WRITE);

/// Holds a command buffer that is recording outside a render pass, for `queue`. Only
/// [`Backend::record_updates`] makes one, whose caller promises that.
struct UpdateRecorder<'a> {
    backend: &'a Backend,
    frame: &'a FrameResources,
    commands: vk::CommandBuffer,
    queue: QueueKind,
}

impl UpdateRecorder<'_> {
    /// Earlier frames may still be reading, or writing, the slots and rows that this one rewrites.
    fn wait_for_earlier_frames(&self) {
        let writers = Stage::TRANSFER | Stage::COMPUTE_SHADER;
        let writes = Access::TRANSFER_WRITE | Access::SHADER_WRITE;
        self.barrier(Scope(writers | self.on_graphics(Stage::VERTEX_SHADER), writes), Scope(writers, writes));
    }

    /// Copies this frame's pieces of models, and its stored poses, and makes them visible to their readers.
    fn copy(&self) {
        let device = &self.backend.gpu.device;
        let shaders = Stage::COMPUTE_SHADER | self.on_graphics(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER);
        for upload in self.backend.uploads().filter(|upload| upload.has_work()) {
            // SAFETY: the buffer is recording, outside a render pass.
            unsafe { upload.record(device, self.commands, shaders) };
        }
        if let Some((staging, regions)) = self.frame.pose_copies.pending() {
            // SAFETY: as above, and the buffer of stored poses was grown to hold every region.
            unsafe {
                device.cmd_copy_buffer(self.commands, staging, *self.backend.stored_poses.raw, regions)
            };
        }
        let readers = shaders | self.on_graphics(Stage::VERTEX_INPUT);
        let reads = Access::SHADER_READ | Access::UNIFORM_READ | self.on_graphics(Access::INDEX_READ);
        self.barrier(Scope(Stage::TRANSFER, Access::TRANSFER_WRITE), Scope(readers, reads));
    }

    /// Skins into the skinned buffer, and makes that visible to vertex shaders.
    fn skin(&self, dispatches: &[Dispatch]) {
        for dispatch in dispatches {
            self.bind(
                self.skinning_kernel(dispatch.model, dispatch.influences),
                self.frame.set(),
                dispatch.model,
            );
            let jobs = self.frame.offsets.job(dispatch.jobs.start)..self.frame.offsets.job(dispatch.jobs.end);
            self.dispatch(PushConstants { lod: dispatch.lod, ..Default::default() }, dispatch.vertices, jobs);
        }
        if self.queue == QueueKind::Graphics {
            self.barrier(KERNEL_WRITES, Scope(Stage::VERTEX_SHADER, Access::SHADER_READ));
        }
    }

    /// Poses an animal's full mesh into a buffer of its own, and makes that visible to the host.
    fn pose_for_readback(&self, mesh: &PendingMesh) {
        let request = mesh.request;
        let offsets = &self.frame.offsets;
        let (kernel, record) = match request.path {
            VertexPath::Skinned => {
                (Some(self.skinning_kernel(request.model, request.influences)), offsets.job(request.record))
            }
            path => (self.backend.kernels.readback(path), offsets.instance(request.record)),
        };
        let Some(kernel) = kernel else { return };
        self.bind(kernel, self.frame.readback_set(), request.model);
        let constants = PushConstants { influences: request.influences, ..Default::default() };
        self.dispatch(constants, mesh.vertex_count(), record..record + 1);
        self.barrier(KERNEL_WRITES, Scope(Stage::HOST, Access::HOST_READ));
    }

    fn skinning_kernel(&self, model: u32, influences: u8) -> vk::Pipeline {
        let by_texels = self.frame.skins_by_texels() && self.backend.models[model].skins_by_texels();
        self.backend.kernels.skinning(influences, by_texels)
    }

    fn bind(&self, kernel: vk::Pipeline, frame_set: vk::DescriptorSet, model: u32) {
        let device = &self.backend.gpu.device;
        let point = vk::PipelineBindPoint::COMPUTE;
        let layout = *self.backend.layouts.pipeline;
        let sets = [frame_set, self.backend.models[model].set()];
        // Kernels read no view, but its binding needs an offset all the same.
        let view_offset = [0];
        // SAFETY: the buffer is recording, and the kernel and the sets all have the one layout.
        unsafe {
            device.cmd_bind_pipeline(self.commands, point, kernel);
            device.cmd_bind_descriptor_sets(
                self.commands,
                point,
                layout,
                Set::Frame as u32,
                &sets,
                &view_offset,
            );
        }
    }

    /// Runs the bound kernel over so many `vertices` for each of `records`. That is one dispatch, unless
    /// there are more of either than one can span.
    fn dispatch(&self, constants: PushConstants, vertices: u32, records: Range<u32>) {
        let device = &self.backend.gpu.device;
        for first_record in records.clone().step_by(MAX_GROUPS as usize) {
            for first_vertex in (0..vertices).step_by((MAX_GROUPS * SKIN_GROUP_SIZE) as usize) {
                let vertex_groups = (vertices - first_vertex).div_ceil(SKIN_GROUP_SIZE).min(MAX_GROUPS);
                let record_groups = (records.end - first_record).min(MAX_GROUPS);
                let constants = PushConstants { first_record, model_offset: first_vertex, ..constants };
                // SAFETY: a kernel is bound, and each job's slot and palette hold what it touches.
                unsafe {
                    self.backend.layouts.push(device, self.commands, &constants);
                    device.cmd_dispatch(self.commands, vertex_groups, record_groups, 1);
                }
                self.frame.recorded.dispatches.fetch_add(1, Ordering::Relaxed);
            }
        }
    }

    /// These stages or accesses on a graphics queue, and none on a compute queue.
    fn on_graphics<Flags: Default>(&self, flags: Flags) -> Flags {
        if self.queue == QueueKind::Graphics { flags } else { Flags::default() }
    }

    fn barrier(&self, Scope(from_stages, from_access): Scope, Scope(to_stages, to_access): Scope) {
        let barrier = [vk::MemoryBarrier::default().src_access_mask(from_access).dst_access_mask(to_access)];
        let device = &self.backend.gpu.device;
        // SAFETY: the buffer is recording, and every stage named is one that its queue has.
        unsafe {
            device.cmd_pipeline_barrier(
                self.commands,
                from_stages,
                to_stages,
                Default::default(),
                &barrier,
                &[],
                &[],
            )
        };
    }
}
