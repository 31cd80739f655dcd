//! Records the compute work that a frame's views need, which fills the work buffer:
//!
//! ```text
//! occluders > hide > dress > classify > scan > gather
//!                          > trail
//!                  > place
//! ```
//!
//! Each step is done for every view and job before the next, so that there is one barrier between steps.

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::compute_recorder::{COPY_WRITES, ComputeRecorder, KERNEL_WRITES, Scope};
use super::descriptors::PushConstants;
use super::frame_sets::Bindings;
use super::kernels::Kernel;
use crate::baked::VertexPath;
use crate::constants::{GROUP_SIZE, NONE, OCCLUDER_TILE};
use crate::plan::work::{DRAW_COUNTS_WORDS, Tallies, WORD_BYTES};
use crate::plan::{DressJob, Dressing, Plan};

const TALLY_BYTES: u64 = size_of::<Tallies>() as u64;

pub(super) fn record_view_work(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    clear_counts(recorder, plan);
    if !plan.occlusion_jobs.is_empty() {
        reduce_occluders(recorder, plan);
        recorder.wait_for_kernels();
        hide_meshes(recorder, plan);
    }
    place_impostors(recorder, plan);

    if !plan.dress_jobs.is_empty() {
        // Dressing reads what was skinned.
        if !plan.skinning.dispatches.is_empty() {
            recorder.wait_for_kernels();
        }
        dress(recorder, plan);
    }
    if plan.dress_jobs.iter().any(|job| job.trails != NONE) {
        recorder.wait_for_kernels();
        trail(recorder, plan);
    }
    if plan.dress_jobs.iter().any(|job| job.clusters != NONE) {
        recorder.wait_for_kernels();
        visit_triangles(recorder, plan, Kernel::Classify);
        recorder.wait_for_kernels();
        scan_clusters(recorder, plan);
        recorder.wait_for_kernels();
        visit_triangles(recorder, plan, Kernel::Gather);
    }
    if plan.has_tallies() {
        copy_tallies(recorder);
    }
}

/// Zeroes what kernels add to: the tallies, and the impostors' indirect commands.
fn clear_counts(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    const COUNTS_BYTES: u64 = DRAW_COUNTS_WORDS * WORD_BYTES;
    let backend = recorder.backend;
    // SAFETY: the buffer is recording outside a render pass, and the work buffer was sized from the plan.
    let fill = |offset, bytes| unsafe {
        backend.gpu.device.cmd_fill_buffer(recorder.commands, *backend.work.raw, offset, bytes, 0)
    };
    if plan.has_tallies() {
        fill(0, TALLY_BYTES);
    }
    if let Some(first) = plan.impostor_jobs.first() {
        fill(u64::from(first.counts) * COUNTS_BYTES, plan.impostor_jobs.len() as u64 * COUNTS_BYTES);
    }
    if plan.has_tallies() || !plan.impostor_jobs.is_empty() {
        recorder
            .barrier(COPY_WRITES, Scope(Stage::COMPUTE_SHADER, Access::SHADER_READ | Access::SHADER_WRITE));
    }
}

/// The index of each view that has occluders, and that of its job.
fn occluded_views(plan: &Plan) -> impl Iterator<Item = (usize, usize)> {
    let jobs = plan.views.iter().map(|view| view.uniforms.occlusion).enumerate();
    jobs.filter(|&(_, job)| job != NONE).map(|(view, job)| (view, job as usize))
}

fn reduce_occluders(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    for (view, index) in occluded_views(plan) {
        let job = &plan.occlusion_jobs[index];
        recorder.bind(
            Kernel::Occluders { multisampled: job.samples > 1 },
            Bindings::Occluders(index),
            Some(view),
        );
        recorder.dispatch_groups(
            PushConstants::default(),
            job.size.map(|side| side.div_ceil(OCCLUDER_TILE * OCCLUDER_TILE)),
        );
    }
}

fn hide_meshes(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    for (view, index) in occluded_views(plan) {
        recorder.bind(Kernel::Hide, Bindings::Work, Some(view));
        recorder.dispatch(PushConstants::default(), plan.occlusion_jobs[index].instance_count, 0..1);
        // Views touch different records, but synchronisation validation sees a buffer whole.
        recorder.wait_for_kernels();
    }
}

fn place_impostors(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    let arrays = &recorder.frame.records.arrays;
    for dispatch in &plan.impostor_dispatches {
        let view = &plan.views[dispatch.view];
        let baked = &recorder.backend.models[dispatch.model].baked;
        let kernel = Kernel::place(baked, plan.debug, view.uniforms.occlusion != NONE, view.has_motion);
        recorder.bind(kernel, Bindings::Page(dispatch.page), Some(dispatch.view));
        recorder.bind_model(dispatch.model, None);
        let sh = plan.ambient_in(dispatch.view, dispatch.light_group);
        let constants =
            PushConstants { sh, job: arrays.impostor_jobs.index(dispatch.job), ..Default::default() };
        let first_run = arrays.impostor_runs.index(dispatch.runs.start);
        recorder.dispatch(constants, GROUP_SIZE * dispatch.runs.len() as u32, first_run..first_run + 1);
    }
}

/// Each dress job, what its kernels must bind, and what they push.
fn dress_jobs<'a>(
    recorder: &ComputeRecorder<'_>,
    plan: &'a Plan,
) -> impl Iterator<Item = (&'a DressJob, &'a Dressing, PushConstants)> {
    let array = recorder.frame.records.arrays.dress_jobs;
    plan.dress_jobs.iter().zip(&plan.dressings).zip(0..).map(move |((job, dressing), index)| {
        let Dressing { view, light_group, lod, .. } = *dressing;
        let sh = plan.ambient_in(view, light_group);
        (job, dressing, PushConstants { sh, lod, job: array.index(index), ..Default::default() })
    })
}

fn dress(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    for (job, dressing, constants) in dress_jobs(recorder, plan) {
        let bindings =
            if dressing.path == VertexPath::Skinned { Bindings::WorkFromSkinned } else { Bindings::Work };
        recorder.bind(Kernel::dress(dressing.path, plan.debug), bindings, Some(dressing.view));
        recorder.bind_model(dressing.model, Some(dressing.material));
        recorder.dispatch(constants, job.vertex_count, 0..job.animal_count);
    }
}

fn trail(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    for (job, dressing, constants) in dress_jobs(recorder, plan).filter(|(job, ..)| job.trails != NONE) {
        recorder.bind(Kernel::Trail, Bindings::Work, Some(dressing.view));
        recorder.bind_model(dressing.model, Some(dressing.material));
        recorder.dispatch(constants, job.vertex_count, 0..job.animal_count);
    }
}

/// Runs a kernel over each furred triangle of the jobs that list any.
fn visit_triangles(recorder: &ComputeRecorder<'_>, plan: &Plan, kernel: Kernel) {
    recorder.bind(kernel, Bindings::Work, None);
    for (job, dressing, constants) in dress_jobs(recorder, plan).filter(|(job, ..)| job.clusters != NONE) {
        recorder.bind_model(dressing.model, Some(dressing.material));
        recorder.dispatch(constants, job.triangle_count, 0..job.animal_count);
    }
}

fn scan_clusters(recorder: &ComputeRecorder<'_>, plan: &Plan) {
    recorder.bind(Kernel::Scan, Bindings::Work, None);
    let constants =
        PushConstants { job: recorder.frame.records.arrays.dress_jobs.index(0), ..Default::default() };
    recorder.dispatch(constants, GROUP_SIZE * plan.dress_jobs.len() as u32, 0..1);
}

/// Copies the tallies to where the CPU will read them, once the frame is complete.
fn copy_tallies(recorder: &ComputeRecorder<'_>) {
    let ComputeRecorder { backend, frame, commands, .. } = *recorder;
    let Some(target) = &frame.tally_buffer else { return };
    recorder.barrier(KERNEL_WRITES, Scope(Stage::TRANSFER, Access::TRANSFER_READ));
    let region = vk::BufferCopy::default().size(TALLY_BYTES);
    // SAFETY: the buffer is recording outside a render pass, and both buffers start with room for the tallies.
    unsafe { backend.gpu.device.cmd_copy_buffer(commands, *backend.work.raw, *target.raw, &[region]) };
    recorder.barrier(COPY_WRITES, Scope(Stage::HOST, Access::HOST_READ));
}
