//! Records one view's draws into one of the host's passes.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk;

use super::attributes::FIRST_BINDING;
use super::backend::Backend;
use super::descriptors::{HOST_SET, PushConstants, Set};
use super::frame::FrameResources;
use super::frame_records::IndirectCommand;
use super::frame_sets::Bindings;
use super::pass::PassKind;
use super::passes::GpuPass;
use super::timing::Phase;
use crate::arena::PassId;
use crate::baked::{SkinVertex, SurfaceVertex};
use crate::constants::{NONE, QUAD_INDICES, QUAD_VERTICES, QUADS_PER_INSTANCE};
use crate::error::{Error, Result};
use crate::plan::work::{DRAW_COUNTS_WORDS, WORD_BYTES};
use crate::plan::{Draw, DrawKind, Plan, ViewRole};

/// The two halves of a view's draws, between which the host may draw things of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawHalf {
    /// What is opaque.
    Bodies,
    /// Shells, blended parts and fins.
    Shells,
}

/// The descriptor set of a host's shading, which is null unless the host has given one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HostSet<'a> {
    pub set: vk::DescriptorSet,
    pub dynamic_offsets: &'a [u32],
}

/// Fails unless the view at this index of `plan` can be drawn in `pass`.
fn check_drawable(plan: &Plan, view: usize, pass: &GpuPass, host_set: HostSet<'_>) -> Result<()> {
    let view_plan = plan.views.get(view).ok_or_else(|| {
        Error::Argument(format!("there is no view {view}: the frame has {}", plan.views.len()))
    })?;
    let description = &pass.setup.description;
    let multiview = if let ViewRole::Leads(count) = view_plan.role { count } else { 0 };
    let fault = if let ViewRole::Follows(leader) = view_plan.role {
        format!("view {view} is drawn with view {leader}, by its multiview")
    } else if multiview != description.multiview {
        format!(
            "view {view} has a multiview of {multiview}, and the pass has one of {}",
            description.multiview
        )
    } else if description.kind == PassKind::Motion && !view_plan.has_motion {
        format!("view {view} has no history, which a motion pass needs")
    } else if description.is_lit() && view_plan.depth_only {
        format!("view {view} is depth_only, and cannot be drawn in a colour pass")
    } else if pass.setup.has_host_set() && host_set.set == vk::DescriptorSet::null() {
        "the pass's shading has descriptors, and was given no host's set".into()
    } else {
        return Ok(());
    };
    Err(Error::Argument(fault))
}

impl Backend {
    /// Records half of the draws of the view at this index of `plan`.
    ///
    /// # Safety
    ///
    /// As [`Frame::record_draws`](crate::Frame::record_draws); and the latest frame must have been
    /// written from `plan`.
    pub unsafe fn record_draws(
        &self,
        commands: vk::CommandBuffer,
        plan: &Plan,
        view: usize,
        pass: PassId,
        half: DrawHalf,
        host_set: HostSet<'_>,
    ) -> Result<()> {
        let pass = self.passes.get(pass.0)?;
        check_drawable(plan, view, pass, host_set)?;
        let draws = match half {
            DrawHalf::Bodies => plan.views[view].draws.bodies.clone(),
            DrawHalf::Shells if pass.setup.draws_shells() => plan.views[view].draws.shells.clone(),
            DrawHalf::Shells => 0..0,
        };
        if draws.is_empty() {
            return Ok(());
        }
        let phase = match (pass.kind(), half) {
            (PassKind::Depth, _) => Phase::Depth,
            (PassKind::Motion, _) => Phase::Motion,
            (_, DrawHalf::Bodies) => Phase::Bodies,
            (_, DrawHalf::Shells) => Phase::Shells,
        };
        let frame = self.frames.latest();
        let mut recorder = DrawRecorder {
            backend: self,
            frame,
            plan,
            view,
            pass,
            host_set,
            commands,
            bound: Bound::default(),
        };
        let record = || recorder.record(draws);
        // SAFETY: the caller vouches for `commands`.
        unsafe {
            // In a multiview pass a timestamp takes a query for each view, and says nothing sure of any.
            if pass.setup.description.multiview > 0 {
                self.gpu.labelled(commands, phase.label(), record);
            } else {
                frame.record_phase(&self.gpu, commands, phase, record);
            }
        }
        Ok(())
    }
}

/// Holds a command buffer that is recording inside `pass`, for the `frame` that was written from `plan`.
/// Only [`Backend::record_draws`] makes one, whose caller promises that.
struct DrawRecorder<'a> {
    backend: &'a Backend,
    frame: &'a FrameResources,
    plan: &'a Plan,
    /// The index of the view that is drawn.
    view: usize,
    pass: &'a GpuPass,
    host_set: HostSet<'a>,
    commands: vk::CommandBuffer,
    bound: Bound,
}

/// What the last draw left bound. Each starts null.
#[derive(Default)]
struct Bound {
    pipeline: vk::Pipeline,
    frame_set: vk::DescriptorSet,
    material_set: vk::DescriptorSet,
    index_buffer: vk::Buffer,
}

impl DrawRecorder<'_> {
    /// Records a range of the plan's draws, which belong to the view.
    fn record(&mut self, draws: Range<usize>) {
        self.set_viewport(self.plan.views[self.view].viewport);
        for index in draws {
            let draw = &self.plan.draws[index];
            if let Some(pipeline) = self.pass.pipeline(draw.pipeline, self.plan.debug) {
                self.bind(draw, pipeline);
                self.push_constants(draw);
                self.draw(draw, index);
                self.frame.recorded.shaded_vertices.fetch_add(draw.shaded_vertices, Ordering::Relaxed);
            }
        }
    }

    /// Sets the viewport, whose height may be negative, and a scissor that just holds it.
    fn set_viewport(&self, [x, y, width, height]: [f32; 4]) {
        let viewport = vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 };
        let left = x.floor();
        let top = y.min(y + height).floor();
        let scissor = vk::Rect2D {
            offset: vk::Offset2D { x: left as i32, y: top as i32 },
            extent: vk::Extent2D {
                width: (x + width - left).ceil() as u32,
                height: (y.max(y + height) - top).ceil() as u32,
            },
        };
        // SAFETY: the buffer is recording; a view with draws has an area, at or past the origin.
        unsafe {
            self.backend.gpu.device.cmd_set_viewport(self.commands, 0, &[viewport]);
            self.backend.gpu.device.cmd_set_scissor(self.commands, 0, &[scissor]);
        }
    }

    fn bind_sets(&self, first: u32, sets: &[vk::DescriptorSet], dynamic_offsets: &[u32]) {
        // SAFETY: the buffer is recording, and the sets were made for this layout and written.
        unsafe {
            self.backend.gpu.device.cmd_bind_descriptor_sets(
                self.commands,
                vk::PipelineBindPoint::GRAPHICS,
                self.pass.setup.layout(),
                first,
                sets,
                dynamic_offsets,
            )
        };
    }

    /// Binds a draw's pipeline, sets and vertex attributes, as far as they differ from those of the draw before.
    fn bind(&mut self, draw: &Draw, pipeline: vk::Pipeline) {
        let model = &self.backend.models[draw.model];
        let reads_work =
            !matches!(draw.kind, DrawKind::Body { job: None } | DrawKind::Shells { job: None, .. });
        let frame_set = self.frame.sets.get(if reads_work { Bindings::Work } else { Bindings::Posing });
        if std::mem::replace(&mut self.bound.frame_set, frame_set) != frame_set {
            self.bind_sets(
                Set::Frame as u32,
                &[frame_set],
                &[self.frame.records.arrays.views.byte(self.view) as u32],
            );
        }
        // A material belongs to one model, so the two sets change together.
        let material_set = model.material_set(draw.material);
        let earlier_set = std::mem::replace(&mut self.bound.material_set, material_set);
        if earlier_set != material_set {
            self.bind_sets(Set::Model as u32, &[model.set(), material_set], &[]);
        }
        // This comes last, since binding a lower set over one of another layout disturbs the higher ones.
        if earlier_set == vk::DescriptorSet::null() && self.pass.setup.has_host_set() {
            self.bind_sets(HOST_SET, &[self.host_set.set], self.host_set.dynamic_offsets);
        }

        let device = &self.backend.gpu.device;
        if std::mem::replace(&mut self.bound.pipeline, pipeline) != pipeline {
            // SAFETY: the buffer is recording in the pass that the pipeline was made for.
            unsafe { device.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pipeline) };
        }
        if matches!(draw.kind, DrawKind::Body { .. } | DrawKind::Shells { .. }) {
            // These are in the order of `Attributes`.
            let lod = &model.geometry.lods[usize::from(draw.lod)];
            let buffers = [*model.buffer.raw, *model.buffer.raw, *self.frame.records.buffer.raw];
            let offsets = [
                lod.surface as usize * size_of::<SurfaceVertex>(),
                lod.skin as usize * size_of::<SkinVertex>(),
                self.frame.records.arrays.instances.byte(draw.records.start as usize),
            ];
            // SAFETY: the buffer is recording, and each offset is that of an array inside its buffer.
            unsafe {
                device.cmd_bind_vertex_buffers(
                    self.commands,
                    FIRST_BINDING,
                    &buffers,
                    &offsets.map(|offset| offset as u64),
                )
            };
        }
    }

    fn bind_indices(&mut self, buffer: vk::Buffer, index_type: vk::IndexType) {
        if std::mem::replace(&mut self.bound.index_buffer, buffer) != buffer {
            // SAFETY: the buffer is recording, and `buffer` was made to hold indices.
            unsafe { self.backend.gpu.device.cmd_bind_index_buffer(self.commands, buffer, 0, index_type) };
        }
    }

    /// Pushes the draw's SH, and where its records are. `shaders/include/batch.glsl` has the meanings.
    fn push_constants(&self, draw: &Draw) {
        let arrays = &self.frame.records.arrays;
        let first_record = match draw.kind {
            // Its own come as attributes, and a motion pass fetches those of the frame before, which follow them.
            DrawKind::Body { .. } if self.pass.kind() == PassKind::Motion => {
                arrays.instances.index(draw.records.end)
            }
            // A batch is sorted nearest first. What blends runs through it backwards, from its furthest member.
            DrawKind::Shells { .. } => arrays.instances.index(draw.records.end - 1),
            DrawKind::Rings => arrays.spheres.index(draw.records.start),
            _ => arrays.instances.index(draw.records.start),
        };
        let job = match draw.kind {
            DrawKind::Body { job } | DrawKind::Shells { job, .. } => {
                job.map(|job| arrays.dress_jobs.index(job))
            }
            DrawKind::Fins { job, .. } => Some(arrays.dress_jobs.index(job)),
            DrawKind::Impostors { job, .. } => Some(arrays.impostor_jobs.index(job)),
            DrawKind::Rings => None,
        };
        let constants = PushConstants {
            sh: self.plan.ambient_in(self.view, draw.light_group),
            first_record,
            lod: draw.lod,
            influences: draw.influences,
            shells: if let DrawKind::Shells { count, .. } = draw.kind { count } else { 0 },
            job: job.unwrap_or(NONE),
            first_invocation: 0,
        };
        // SAFETY: the buffer is recording.
        unsafe { self.backend.layouts.push(&self.backend.gpu.device, self.commands, &constants) };
    }

    /// Draws the draw at this `index` of the plan. Wherever compute has culled, the counts are those that it wrote; with
    /// direct draws, they are the most that it could have.
    fn draw(&mut self, draw: &Draw, index: usize) {
        let model = &self.backend.models[draw.model];
        let quad_indices = *self.backend.shared.quad_indices.raw;
        let is_indirect = !self.backend.direct_draws;
        let slab_counts =
            |job: u32| Some(self.plan.dress_jobs[job as usize].slab_counts).filter(|&counts| counts != NONE);
        let mut triangles = (draw.indices.len() / 3) as u64 * u64::from(draw.instance_count);
        match draw.kind {
            DrawKind::Shells { job, .. } if is_indirect => match job.and_then(slab_counts) {
                Some(counts) => {
                    self.bind_indices(*self.backend.work.raw, vk::IndexType::UINT32);
                    self.draw_counted(counts);
                }
                None => {
                    self.bind_indices(*model.buffer.raw, vk::IndexType::UINT32);
                    self.draw_indirect(
                        *self.frame.records.buffer.raw,
                        self.frame.records.arrays.commands.byte(index) as u64,
                    );
                }
            },
            DrawKind::Body { .. } | DrawKind::Shells { .. } => {
                self.bind_indices(*model.buffer.raw, vk::IndexType::UINT32);
                self.draw_direct(model.first_index(draw), draw.indices.len() as u32, draw.instance_count, 0);
            }
            DrawKind::Fins { job, most } | DrawKind::Impostors { job, most } => {
                self.bind_indices(quad_indices, vk::IndexType::UINT16);
                match draw.kind {
                    _ if !is_indirect => self.draw_blocks(most),
                    DrawKind::Fins { .. } => self.draw_counted(self.plan.dress_jobs[job as usize].fin_counts),
                    _ => self.draw_counted(self.plan.impostor_jobs[job as usize].counts),
                }
                triangles = 2 * u64::from(most);
            }
            DrawKind::Rings => {
                self.bind_indices(quad_indices, vk::IndexType::UINT16);
                self.draw_direct(0, QUAD_INDICES, draw.instance_count, 0);
                triangles = 2 * u64::from(draw.instance_count);
            }
        }
        self.frame.recorded.triangles.fetch_add(triangles, Ordering::Relaxed);
    }

    /// Draws by the command that a kernel wrote at this index of the work buffer's `draw_counts`.
    fn draw_counted(&self, counts: u32) {
        self.draw_indirect(*self.backend.work.raw, u64::from(counts) * DRAW_COUNTS_WORDS * WORD_BYTES);
    }

    fn draw_indirect(&self, buffer: vk::Buffer, offset: u64) {
        let stride = size_of::<IndirectCommand>() as u32;
        // SAFETY: as in `draw_direct`; and the command was written for this very draw, with no more than it has room for.
        unsafe {
            self.backend.gpu.device.cmd_draw_indexed_indirect(self.commands, buffer, offset, 1, stride)
        };
        self.frame.recorded.draws.fetch_add(1, Ordering::Relaxed);
    }

    /// Draws `count` quads. Those that only part-fill their last block get a draw of their own, so that no vertex is shaded
    /// which the host's cap has not counted.
    fn draw_blocks(&self, count: u32) {
        let whole_blocks = count / QUADS_PER_INSTANCE;
        let odd_quads = count % QUADS_PER_INSTANCE;
        if whole_blocks > 0 {
            self.draw_direct(0, QUAD_INDICES * QUADS_PER_INSTANCE, whole_blocks, 0);
        }
        if odd_quads > 0 {
            self.draw_direct(
                0,
                QUAD_INDICES * odd_quads,
                1,
                QUAD_VERTICES * QUADS_PER_INSTANCE * whole_blocks,
            );
        }
    }

    fn draw_direct(&self, first_index: u32, index_count: u32, instance_count: u32, first_vertex: u32) {
        let device = &self.backend.gpu.device;
        // SAFETY: everything is bound. The plan's indices and records all lie inside their buffers, since
        // a baked model's indices are in range and the frame's buffers were sized from the plan.
        unsafe {
            device.cmd_draw_indexed(
                self.commands,
                index_count,
                instance_count,
                first_index,
                first_vertex as i32,
                0,
            )
        };
        self.frame.recorded.draws.fetch_add(1, Ordering::Relaxed);
    }
}
