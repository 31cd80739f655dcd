//! Records what comes before a frame's draws: uploads, skinning, the views' work, and the barriers between them.

use std::sync::atomic::Ordering;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::backend::Backend;
use super::compute_recorder::{COPY_WRITES, ComputeRecorder, KERNEL_WRITES, QueueKind, Scope};
use super::descriptors::PushConstants;
use super::frame_sets::Bindings;
use super::kernels::Kernel;
use super::readback::PendingMesh;
use super::record_views::record_view_work;
use super::timing::Phase;
use crate::baked::VertexPath;
use crate::plan::{Dispatch, Plan};

/// The stages of a draw that read what a frame's updates write. Its fragment shaders read only models, which are written
/// once; so a tiled GPU can start on a frame while it still fills the pixels of the one before.
const DRAW_STAGES: Stage = Stage::from_raw(
    Stage::DRAW_INDIRECT.as_raw() | Stage::VERTEX_INPUT.as_raw() | Stage::VERTEX_SHADER.as_raw(),
);

impl Backend {
    /// Records all of the latest frame's work that lies outside its passes. A second call for one frame records nothing.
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

        let recorder = &ComputeRecorder { backend: self, frame, commands, queue };
        let has_copies = frame.pose_staging.has_work()
            || frame.crowd_staging.has_work()
            || self.uploads().any(|upload| upload.has_work());
        let has_skinning = !plan.skinning.dispatches.is_empty() || frame.pending_mesh.is_some();
        if has_copies || has_skinning || plan.has_work() {
            wait_for_earlier_frames(recorder);
        }
        // SAFETY: the caller vouches for `commands`.
        unsafe {
            if has_copies {
                frame.record_phase(&self.gpu, commands, Phase::Uploads, || copy(recorder));
            }
            if has_skinning {
                frame.record_phase(&self.gpu, commands, Phase::Skinning, || {
                    skin(recorder, &plan.skinning.dispatches);
                    frame.pending_mesh.iter().for_each(|mesh| pose_for_readback(recorder, mesh));
                });
            }
            if plan.has_work() {
                frame.record_phase(&self.gpu, commands, Phase::Views, || record_view_work(recorder, plan));
            }
        }
        if queue == QueueKind::Graphics && (has_skinning || plan.has_work()) {
            let reads = Access::INDIRECT_COMMAND_READ
                | Access::INDEX_READ
                | Access::VERTEX_ATTRIBUTE_READ
                | Access::UNIFORM_READ
                | Access::SHADER_READ;
            // Hiding meshes writes to the frame's records, and the view that fragments read is in the same buffer.
            let fragments =
                if plan.occlusion_jobs.is_empty() { Stage::empty() } else { Stage::FRAGMENT_SHADER };
            recorder.barrier(KERNEL_WRITES, Scope(DRAW_STAGES | fragments, reads));
        }
    }
}

/// Earlier frames may still be reading, or writing, what this one rewrites or reads.
fn wait_for_earlier_frames(recorder: &ComputeRecorder<'_>) {
    let writers = Stage::TRANSFER | Stage::COMPUTE_SHADER;
    let writes = Access::TRANSFER_WRITE | Access::SHADER_WRITE;
    recorder.barrier(
        Scope(writers | recorder.on_graphics(DRAW_STAGES), writes),
        Scope(writers, writes | Access::SHADER_READ),
    );
}

/// Copies this frame's pieces of models, its stored poses and its changed animals, and makes them visible to their readers.
fn copy(recorder: &ComputeRecorder<'_>) {
    let ComputeRecorder { backend, frame, commands, .. } = *recorder;
    let device = &backend.gpu.device;
    let shaders = Stage::COMPUTE_SHADER | recorder.on_graphics(Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER);
    // SAFETY: the buffer is recording, outside a render pass; and each target was grown to hold what is staged for it.
    unsafe {
        for upload in backend.uploads().filter(|upload| upload.has_work()) {
            upload.record(device, commands, shaders);
        }
        frame.pose_staging.record(device, commands);
        frame.crowd_staging.record(device, commands);
    }
    let readers = shaders | recorder.on_graphics(Stage::VERTEX_INPUT);
    let reads = Access::SHADER_READ
        | Access::UNIFORM_READ
        | recorder.on_graphics(Access::INDEX_READ | Access::VERTEX_ATTRIBUTE_READ);
    recorder.barrier(COPY_WRITES, Scope(readers, reads));
}

/// Skins into the skinned buffer.
fn skin(recorder: &ComputeRecorder<'_>, dispatches: &[Dispatch]) {
    let jobs = recorder.frame.records.arrays.skin_jobs;
    for dispatch in dispatches {
        recorder.bind(skinning_kernel(recorder, dispatch.model, dispatch.influences), Bindings::Posing, None);
        recorder.bind_model(dispatch.model, Some(0));
        let constants = PushConstants { lod: dispatch.lod, ..Default::default() };
        recorder.dispatch(
            constants,
            dispatch.vertices,
            jobs.index(dispatch.jobs.start)..jobs.index(dispatch.jobs.end),
        );
    }
}

/// Poses an animal's full mesh into a buffer of its own, and makes that visible to the host.
fn pose_for_readback(recorder: &ComputeRecorder<'_>, mesh: &PendingMesh) {
    let request = mesh.request;
    let arrays = &recorder.frame.records.arrays;
    let (kernel, records) = match request.path {
        VertexPath::Skinned => {
            (skinning_kernel(recorder, request.model, request.influences), arrays.skin_jobs)
        }
        path => (Kernel::Readback(path), arrays.instances),
    };
    recorder.bind(kernel, Bindings::Readback, None);
    recorder.bind_model(request.model, Some(0));
    let constants = PushConstants { influences: request.influences, ..Default::default() };
    let record = records.index(request.record);
    recorder.dispatch(constants, mesh.vertex_count(), record..record + 1);
    recorder.barrier(KERNEL_WRITES, Scope(Stage::HOST, Access::HOST_READ));
}

fn skinning_kernel(recorder: &ComputeRecorder<'_>, model: u32, influences: u8) -> Kernel {
    let by_texels =
        recorder.frame.records.skins_by_texels() && recorder.backend.models[model].skins_by_texels();
    Kernel::Skin { influences, by_texels }
}
