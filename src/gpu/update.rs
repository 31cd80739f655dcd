//! Recording what comes before a frame's draws: uploads, skinning, and the barriers between them.

use std::ffi::CStr;
use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::Backend;
use super::descriptors::PushConstants;
use super::timing::Phase;
use crate::constants::SKIN_GROUP_SIZE;
use crate::crowd::{Instance, Plan, SkinJob, VertexPath};

/// The most groups along one axis of a dispatch, on every device.
const MAX_GROUPS: u32 = 65_535;

/// The kind of queue that updates go to. A compute queue's barriers cannot name graphics stages,
/// so there the host's semaphores do that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Queue {
    Graphics,
    Compute,
}

/// A command buffer that is recording, outside a render pass.
struct Updates<'a> {
    backend: &'a Backend,
    commands: vk::CommandBuffer,
    queue: Queue,
}

impl Backend {
    /// Does nothing the second time for one frame.
    ///
    /// # Safety
    ///
    /// As `Frame::record_updates`; and `plan` must be the one that the latest frame was written from.
    pub unsafe fn record_updates(&self, commands: vk::CommandBuffer, queue: Queue, plan: &Plan) {
        let slot = self.slot();
        if slot.recorded.updates.swap(true, Ordering::Relaxed) {
            return;
        }
        if let Some(timer) = &slot.timer {
            // SAFETY: as the caller promises.
            unsafe { timer.reset(&self.gpu.device, commands) };
        }
        let updates = Updates { backend: self, commands, queue };
        let copies = !slot.pose_copies.is_empty() || self.uploads().any(|upload| upload.has_work());
        let skins = !plan.dispatches.is_empty() || slot.mesh.is_some();
        if copies || skins {
            // Earlier frames may still be reading, or writing, the slots that this one rewrites.
            let writes = Access::TRANSFER_WRITE | Access::SHADER_WRITE;
            let writers = Stage::TRANSFER | Stage::COMPUTE_SHADER;
            updates.barrier((writers | updates.on_graphics(Stage::VERTEX_SHADER), writes), (writers, writes));
        }
        // SAFETY: the caller vouches for `commands`.
        unsafe {
            if copies {
                self.phase(commands, c"pelage: uploads", Phase::Uploads, || updates.copy());
            }
            if skins {
                self.phase(commands, c"pelage: skinning", Phase::Skinning, || updates.skin(plan));
            }
        }
    }

    /// Labels and times what `record` records.
    ///
    /// # Safety
    ///
    /// `commands` must be recording.
    pub(super) unsafe fn phase(
        &self,
        commands: vk::CommandBuffer,
        label: &CStr,
        phase: Phase,
        record: impl FnOnce(),
    ) {
        // SAFETY: as the caller promises.
        unsafe {
            self.gpu.labelled(commands, label, || match &self.slot().timer {
                Some(timer) => timer.time(&self.gpu.device, commands, phase, record),
                None => record(),
            });
        }
    }
}

impl Updates<'_> {
    fn on_graphics<T: Default>(&self, flags: T) -> T {
        if self.queue == Queue::Graphics { flags } else { T::default() }
    }

    fn barrier(&self, from: (Stage, Access), to: (Stage, Access)) {
        let barrier = [vk::MemoryBarrier::default().src_access_mask(from.1).dst_access_mask(to.1)];
        // SAFETY: the buffer is recording, and every stage named is one that its queue has.
        unsafe {
            self.backend.gpu.device.cmd_pipeline_barrier(
                self.commands,
                from.0,
                to.0,
                Default::default(),
                &barrier,
                &[],
                &[],
            )
        };
    }

    fn copy(&self) {
        let (device, slot) = (&self.backend.gpu.device, self.backend.slot());
        let shaders = Stage::COMPUTE_SHADER | self.on_graphics(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER);
        // SAFETY: the buffer is recording, and the pose buffer was grown to hold every region.
        unsafe {
            self.backend
                .uploads()
                .filter(|upload| upload.has_work())
                .for_each(|upload| upload.record(device, self.commands, shaders));
            if let Some(staging) = slot.pose_staging.as_ref().filter(|_| !slot.pose_copies.is_empty()) {
                device.cmd_copy_buffer(
                    self.commands,
                    *staging.raw,
                    *self.backend.poses.raw,
                    &slot.pose_copies,
                );
            }
        }
        let reads = Access::SHADER_READ | Access::UNIFORM_READ | self.on_graphics(Access::INDEX_READ);
        self.barrier(
            (Stage::TRANSFER, Access::TRANSFER_WRITE),
            (shaders | self.on_graphics(Stage::VERTEX_INPUT), reads),
        );
    }

    fn skin(&self, plan: &Plan) {
        let (backend, slot) = (self.backend, self.backend.slot());
        let kernel = |model: u32, influences: u8| {
            let by_texels = slot.skins_by_texels() && backend.models[&model].skins_by_texels();
            *backend.kernels[usize::from(by_texels)][influences.ilog2() as usize]
        };
        let first_job = (slot.offsets.jobs / size_of::<SkinJob>()) as u32;
        for dispatch in &plan.dispatches {
            self.bind(kernel(dispatch.model, dispatch.influences), 0, dispatch.model);
            let constants = PushConstants { lod: dispatch.lod, ..Default::default() };
            self.dispatch(
                constants,
                dispatch.vertices,
                first_job + dispatch.jobs.start..first_job + dispatch.jobs.end,
            );
        }
        let written = (Stage::COMPUTE_SHADER, Access::SHADER_WRITE);
        if self.queue == Queue::Graphics {
            self.barrier(written, (Stage::VERTEX_SHADER, Access::SHADER_READ));
        }

        if let Some((mesh, baked_kernels)) = slot.mesh.as_ref().zip(backend.readback_kernels.as_ref()) {
            let (request, first_instance) =
                (mesh.request, (slot.offsets.instances / size_of::<Instance>()) as u32);
            let (pipeline, first) = match request.path {
                VertexPath::Skinned => (kernel(request.model, request.influences), first_job + request.first),
                VertexPath::Bones => (*baked_kernels[0], first_instance + request.first),
                VertexPath::Vertices => (*baked_kernels[1], first_instance + request.first),
            };
            self.bind(pipeline, 1, request.model);
            let constants = PushConstants { influences: request.influences, ..Default::default() };
            self.dispatch(constants, mesh.baked.lods[0].skin.len() as u32, first..first + 1);
            self.barrier(written, (Stage::HOST, Access::HOST_READ));
        }
    }

    fn bind(&self, pipeline: vk::Pipeline, frame_set: usize, model: u32) {
        let Self { backend, commands, .. } = *self;
        let (point, sets) = (
            vk::PipelineBindPoint::COMPUTE,
            [backend.slot().sets.sets[frame_set], backend.models[&model].set()],
        );
        // SAFETY: the buffer is recording, and the pipeline and the sets all have the one layout.
        unsafe {
            backend.gpu.device.cmd_bind_pipeline(commands, point, pipeline);
            backend.gpu.device.cmd_bind_descriptor_sets(
                commands,
                point,
                *backend.layouts.pipeline,
                0,
                &sets,
                &[0],
            );
        }
    }

    /// One dispatch, unless there are more vertices or jobs than one can span.
    fn dispatch(&self, constants: PushConstants, vertices: u32, jobs: Range<u32>) {
        let Self { backend, commands, .. } = *self;
        for first in jobs.clone().step_by(MAX_GROUPS as usize) {
            for vertex in (0..vertices).step_by((MAX_GROUPS * SKIN_GROUP_SIZE) as usize) {
                let [x, y] = [(vertices - vertex).div_ceil(SKIN_GROUP_SIZE), jobs.end - first]
                    .map(|count| count.min(MAX_GROUPS));
                // SAFETY: a kernel is bound, and each job's slot and palette hold what it touches.
                unsafe {
                    backend.layouts.push(
                        &backend.gpu.device,
                        commands,
                        &PushConstants { first, range: [vertex, 0], ..constants },
                    );
                    backend.gpu.device.cmd_dispatch(commands, x, y, 1);
                }
                backend.slot().recorded.dispatches.fetch_add(1, Ordering::Relaxed);
            }
        }
    }
}
