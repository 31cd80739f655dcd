//! Binding, dispatching and barriers, for what a frame records outside its passes.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk::{self, AccessFlags as Access, PipelineStageFlags as Stage};

use super::backend::Backend;
use super::descriptors::{PushConstants, Set};
use super::frame::FrameResources;
use super::frame_sets::Bindings;
use super::kernels::Kernel;
use crate::constants::GROUP_SIZE;

/// The most workgroups along one axis of a dispatch, on every device.
const MAX_GROUPS: u32 = 65_535;

/// The kind of queue that updates go to. A compute queue's barriers cannot name graphics stages,
/// so there the host's semaphores do that part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum QueueKind {
    Graphics,
    Compute,
}

/// One side of a barrier.
#[derive(Clone, Copy)]
pub(super) struct Scope(pub Stage, pub Access);

pub(super) const KERNEL_WRITES: Scope = Scope(Stage::COMPUTE_SHADER, Access::SHADER_WRITE);
pub(super) const COPY_WRITES: Scope = Scope(Stage::TRANSFER, Access::TRANSFER_WRITE);

/// Holds a command buffer that is recording outside a render pass, for `queue` and for the latest `frame`. Only
/// [`Backend::record_updates`] makes one, whose caller promises that.
pub(super) struct ComputeRecorder<'a> {
    pub backend: &'a Backend,
    pub frame: &'a FrameResources,
    pub commands: vk::CommandBuffer,
    pub queue: QueueKind,
}

impl ComputeRecorder<'_> {
    /// Binds a kernel, and the frame's set with these `bindings`. A kernel that reads no view takes any.
    pub fn bind(&self, kernel: Kernel, bindings: Bindings, view: Option<usize>) {
        let pipeline = *self.backend.kernels[&kernel];
        // SAFETY: the buffer is recording.
        unsafe {
            self.backend.gpu.device.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::COMPUTE, pipeline)
        };
        let view_offset = view.map_or(0, |view| self.frame.records.arrays.views.byte(view) as u32);
        self.bind_sets(Set::Frame, &[self.frame.sets.get(bindings)], &[view_offset]);
    }

    /// Binds the sets of a model, and of one of its materials or else its impostors.
    pub fn bind_model(&self, model: u32, material: Option<u32>) {
        let model = &self.backend.models[model];
        self.bind_sets(Set::Model, &[model.set(), model.material_set(material)], &[]);
    }

    fn bind_sets(&self, first: Set, sets: &[vk::DescriptorSet], dynamic_offsets: &[u32]) {
        let layout = *self.backend.layouts.pipeline;
        let point = vk::PipelineBindPoint::COMPUTE;
        // SAFETY: the buffer is recording, and the sets were made for this layout and written.
        unsafe {
            self.backend.gpu.device.cmd_bind_descriptor_sets(
                self.commands,
                point,
                layout,
                first as u32,
                sets,
                dynamic_offsets,
            )
        };
    }

    /// Runs the bound kernel over so many `invocations` along x, for each of `records` along y. That is one dispatch, unless
    /// there are more of either than one can span.
    pub fn dispatch(&self, constants: PushConstants, invocations: u32, records: Range<u32>) {
        for first_record in records.clone().step_by(MAX_GROUPS as usize) {
            for first_invocation in (0..invocations).step_by((MAX_GROUPS * GROUP_SIZE) as usize) {
                let across = (invocations - first_invocation).div_ceil(GROUP_SIZE).min(MAX_GROUPS);
                let down = (records.end - first_record).min(MAX_GROUPS);
                self.dispatch_groups(
                    PushConstants { first_record, first_invocation, ..constants },
                    [across, down],
                );
            }
        }
    }

    /// One dispatch of the bound kernel, of so many workgroups along x and y.
    pub fn dispatch_groups(&self, constants: PushConstants, [across, down]: [u32; 2]) {
        let device = &self.backend.gpu.device;
        // SAFETY: a kernel and its sets are bound, and the plan has made room for all that it touches.
        unsafe {
            self.backend.layouts.push(device, self.commands, &constants);
            device.cmd_dispatch(self.commands, across, down, 1);
        }
        self.frame.recorded.dispatches.fetch_add(1, Ordering::Relaxed);
    }

    /// Lets the kernels that follow read and write what those before them wrote.
    pub fn wait_for_kernels(&self) {
        let accesses = Access::SHADER_READ | Access::UNIFORM_READ | Access::SHADER_WRITE;
        self.barrier(KERNEL_WRITES, Scope(Stage::COMPUTE_SHADER, accesses));
    }

    /// These stages or accesses on a graphics queue, and none on a compute queue.
    pub fn on_graphics<Flags: Default>(&self, flags: Flags) -> Flags {
        if self.queue == QueueKind::Graphics { flags } else { Flags::default() }
    }

    pub fn barrier(&self, Scope(from_stages, from_access): Scope, Scope(to_stages, to_access): Scope) {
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
