//! A planned frame, ready to be recorded.

use ash::vk;

use super::{Renderer, Stats};
use crate::arena::PassId;
use crate::crowd::Event;
use crate::error::Result;
use crate::gpu::{DrawHalf, HostSet, QueueKind};

/// A planned frame. Its calls take `&self`, so threads may record its passes at once, into primary or
/// secondary command buffers.
///
/// Recording leaves the pipeline, descriptor sets 0 to 2, push constants, index buffer, vertex buffers 13 to 15, viewport and
/// scissor changed.
#[derive(Clone, Copy, Debug)]
pub struct Frame<'a> {
    renderer: &'a Renderer,
    host_set: HostSet<'a>,
}

impl<'a> Frame<'a> {
    pub(super) fn new(renderer: &'a Renderer) -> Self {
        Self { renderer, host_set: HostSet::default() }
    }

    /// The same frame, whose draws bind `set` as descriptor set 3 in any [pass that has a layout for
    /// it](Renderer::add_shaded_pass). `dynamic_offsets` has one for each of its dynamic buffers.
    pub fn with_host_set(self, set: vk::DescriptorSet, dynamic_offsets: &'a [u32]) -> Self {
        Self { host_set: HostSet { set, dynamic_offsets }, ..self }
    }

    /// Records uploads, skinning and each view's culling and dressing, with the barriers that order them after earlier frames' draws and
    /// before this one's. A second call records nothing.
    ///
    /// # Safety
    ///
    /// - `commands` must be recording, outside a render pass, for the graphics and compute queue that
    ///   all the renderer's commands go to.
    /// - It must be submitted once, after the frame before and ahead of this frame's draws; or else
    ///   [`Renderer::discard_frame`] must be called before the next frame is prepared.
    pub unsafe fn record_updates(&self, commands: vk::CommandBuffer) {
        // SAFETY: as the caller promises; and the borrow has kept the plan as it was written.
        unsafe { self.renderer.backend.record_updates(commands, QueueKind::Graphics, &self.renderer.plan) };
    }

    /// As [`Self::record_updates`], for another queue, which may have only compute.
    ///
    /// # Safety
    ///
    /// As [`Self::record_updates`], but semaphores must do the ordering: this submission waits for the
    /// draws of the frame before, at the transfer and compute stages; and this frame's draws wait for
    /// it, at all stages. A queue of another family must be named in
    /// [`DeviceContext::queue_families`](crate::DeviceContext::queue_families).
    pub unsafe fn record_updates_for_compute_queue(&self, commands: vk::CommandBuffer) {
        // SAFETY: as in `record_updates`.
        unsafe { self.renderer.backend.record_updates(commands, QueueKind::Compute, &self.renderer.plan) };
    }

    /// Records [`Self::record_bodies`] and then [`Self::record_shells`], for the view with this index.
    ///
    /// # Errors
    ///
    /// If the pass is stale, there is no such view, a motion pass is given a view with no history, a colour pass is given one
    /// that is only for depth, the pass and the view differ in `multiview`, or the pass needs a host's set and has none.
    ///
    /// # Safety
    ///
    /// - `commands` must be recording inside a pass that is as `pass` was described, and whose render
    ///   area holds the view's viewport.
    /// - It must run at most once, after this frame's updates and before the next frame's.
    /// - Any host's set must have the pass's layout, and it and its offsets be valid for these draws.
    pub unsafe fn record_draws(&self, commands: vk::CommandBuffer, view: usize, pass: PassId) -> Result<()> {
        // SAFETY: as the caller promises.
        unsafe {
            self.record_bodies(commands, view, pass).and_then(|()| self.record_shells(commands, view, pass))
        }
    }

    /// Records what is opaque, nearest first. It belongs among the host's opaque draws.
    ///
    /// # Errors
    ///
    /// As [`Self::record_draws`].
    ///
    /// # Safety
    ///
    /// As [`Self::record_draws`].
    pub unsafe fn record_bodies(&self, commands: vk::CommandBuffer, view: usize, pass: PassId) -> Result<()> {
        // SAFETY: as in `record_updates`.
        unsafe { self.record_half(commands, view, pass, DrawHalf::Bodies) }
    }

    /// Records shells, fins and blended parts, furthest first. It belongs after everything opaque, the
    /// sky included. Only a colour pass has any, and a motion pass with [`Config::shell_motion`](crate::Config::shell_motion).
    ///
    /// # Errors
    ///
    /// As [`Self::record_draws`].
    ///
    /// # Safety
    ///
    /// As [`Self::record_draws`].
    pub unsafe fn record_shells(&self, commands: vk::CommandBuffer, view: usize, pass: PassId) -> Result<()> {
        // SAFETY: as in `record_updates`.
        unsafe { self.record_half(commands, view, pass, DrawHalf::Shells) }
    }

    /// # Safety
    ///
    /// As [`Self::record_draws`].
    unsafe fn record_half(
        &self,
        commands: vk::CommandBuffer,
        view: usize,
        pass: PassId,
        half: DrawHalf,
    ) -> Result<()> {
        let Renderer { backend, plan, .. } = self.renderer;
        // SAFETY: as in `record_updates`.
        unsafe { backend.record_draws(commands, plan, view, pass, half, self.host_set) }
    }

    /// As [`Renderer::events`].
    pub fn events(&self) -> &'a [Event] {
        self.renderer.events()
    }

    /// As [`Renderer::stats`].
    pub fn stats(&self) -> Stats {
        self.renderer.stats()
    }
}
