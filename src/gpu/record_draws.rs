//! Records one view's draws into one of the host's passes.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk;

use super::backend::Backend;
use super::descriptors::{PushConstants, Set};
use super::frame::{FrameResources, IndirectCommand};
use super::pass::PassKind;
use super::pipelines::GpuPass;
use super::timing::Phase;
use crate::arena::PassId;
use crate::constants::{QUAD_INDICES, QUAD_VERTICES, QUADS_PER_INSTANCE};
use crate::error::{Error, Result};
use crate::plan::{Draw, DrawKind, Plan};

/// The two halves of a view's draws, between which the host may draw things of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawHalf {
    /// What is opaque.
    Bodies,
    /// Shells, blended parts and fins. Only a colour pass draws them.
    Shells,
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
    ) -> Result<()> {
        let pass = self.passes.get(pass.0)?;
        let view_plan = plan.views.get(view).ok_or_else(|| {
            Error::Argument(format!("there is no view {view}: the frame has {}", plan.views.len()))
        })?;
        let (phase, draws) = match (pass.kind(), half) {
            (PassKind::Motion, _) if !view_plan.has_motion => {
                return Err(Error::Argument(format!(
                    "view {view} has no history, which a motion pass needs"
                )));
            }
            (PassKind::Colour, DrawHalf::Bodies) => (Phase::Bodies, &view_plan.draws.bodies),
            (PassKind::Colour, DrawHalf::Shells) => (Phase::Shells, &view_plan.draws.shells),
            (PassKind::Depth, DrawHalf::Bodies) => (Phase::Depth, &view_plan.draws.bodies),
            (PassKind::Motion, DrawHalf::Bodies) => (Phase::Motion, &view_plan.draws.bodies),
            (_, DrawHalf::Shells) => return Ok(()),
        };
        if !draws.is_empty() {
            let frame = self.frames.latest();
            let mut recorder =
                DrawRecorder { backend: self, frame, plan, pass, commands, bound: Bound::default() };
            // SAFETY: the caller vouches for `commands`.
            unsafe {
                frame.record_phase(&self.gpu, commands, phase, || recorder.record(view, draws.clone()))
            };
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
    pass: &'a GpuPass,
    commands: vk::CommandBuffer,
    bound: Bound,
}

/// What the last draw left bound. Each starts null.
#[derive(Default)]
struct Bound {
    pipeline: vk::Pipeline,
    material_set: vk::DescriptorSet,
    index_buffer: vk::Buffer,
}

impl DrawRecorder<'_> {
    /// Records a range of the plan's draws, which belong to `view`.
    fn record(&mut self, view: usize, draws: Range<usize>) {
        self.set_viewport(self.plan.views[view].viewport);
        self.bind_sets(Set::Frame, &[self.frame.set()], &[self.frame.offsets.view_byte(view) as u32]);
        for index in draws {
            let draw = &self.plan.draws[index];
            if let Some(pipeline) = self.pass.pipeline(draw.pipeline, self.plan.debug) {
                self.bind(draw, pipeline);
                self.push_constants(draw);
                match draw.kind {
                    DrawKind::Shells { .. } if !self.backend.direct_draws => self.draw_indirect(draw, index),
                    DrawKind::Impostors => self.draw_impostors(draw),
                    _ => self.draw_direct(draw, draw.indices.len() as u32, draw.instance_count, 0),
                }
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

    fn bind_sets(&self, first: Set, sets: &[vk::DescriptorSet], dynamic_offsets: &[u32]) {
        // SAFETY: the buffer is recording, and the sets were made for this layout and written.
        unsafe {
            self.backend.gpu.device.cmd_bind_descriptor_sets(
                self.commands,
                vk::PipelineBindPoint::GRAPHICS,
                *self.backend.layouts.pipeline,
                first as u32,
                sets,
                dynamic_offsets,
            )
        };
    }

    /// Binds whatever differs from the draw before.
    fn bind(&mut self, draw: &Draw, pipeline: vk::Pipeline) {
        let device = &self.backend.gpu.device;
        let model = &self.backend.models[draw.model];
        let material_set = model.material_set(draw.material);
        let (index_buffer, index_type) = if draw.kind.draws_quads() {
            (*self.backend.shared.quad_indices.raw, vk::IndexType::UINT16)
        } else {
            (*model.buffer.raw, vk::IndexType::UINT32)
        };

        // A material belongs to one model, so the two sets change together.
        if self.bound.material_set != material_set {
            self.bind_sets(Set::Model, &[model.set(), material_set], &[]);
        }
        // SAFETY: the buffer is recording in the pass that the pipeline was made for.
        unsafe {
            if self.bound.pipeline != pipeline {
                device.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
            }
            if self.bound.index_buffer != index_buffer {
                device.cmd_bind_index_buffer(self.commands, index_buffer, 0, index_type);
            }
        }
        self.bound = Bound { pipeline, material_set, index_buffer };
    }

    /// Pushes the draw's SH, and where its records are. `shaders/include/batch.glsl` has the meanings.
    fn push_constants(&self, draw: &Draw) {
        let offsets = &self.frame.offsets;
        let mut constants = PushConstants {
            sh: self.plan.ambient[usize::from(draw.light_group)],
            lod: draw.lod,
            influences: draw.influences,
            count: draw.records.len() as u32,
            ..PushConstants::default()
        };
        // A batch is sorted nearest first. What blends runs through it backwards, from its furthest member.
        let furthest = draw.records.end - 1;
        match draw.kind {
            DrawKind::Body => constants.first_record = offsets.instance(draw.records.start),
            DrawKind::Shells { count } => {
                constants.first_record = offsets.instance(furthest);
                constants.shells = count;
            }
            DrawKind::Fins { first_index, triangle_count } => {
                constants.first_record = offsets.instance(furthest);
                constants.model_offset = first_index;
                constants.count = triangle_count;
            }
            DrawKind::Impostors => {
                constants.first_record = offsets.impostor(draw.records.start);
                constants.model_offset = self.backend.models[draw.model].geometry.impostor_frames;
            }
        }
        // SAFETY: the buffer is recording.
        unsafe { self.backend.layouts.push(&self.backend.gpu.device, self.commands, &constants) };
    }

    /// Draws by the command that the frame's buffer holds for the draw at this `index` of the plan.
    fn draw_indirect(&self, draw: &Draw, index: usize) {
        let offset = self.frame.offsets.command_byte(index) as u64;
        let stride = size_of::<IndirectCommand>() as u32;
        // SAFETY: as in `draw_direct`; and the command was written from this very draw.
        unsafe {
            self.backend.gpu.device.cmd_draw_indexed_indirect(
                self.commands,
                *self.frame.records.raw,
                offset,
                1,
                stride,
            )
        };
        self.count_draw(draw.indices.len() as u32, draw.instance_count);
    }

    /// Impostors that only part-fill their last block get a draw of their own, so that no vertex is shaded
    /// which the host's cap has not counted.
    fn draw_impostors(&self, draw: &Draw) {
        let count = draw.records.len() as u32;
        let whole_blocks = count / QUADS_PER_INSTANCE;
        let odd_quads = count % QUADS_PER_INSTANCE;
        if whole_blocks > 0 {
            self.draw_direct(draw, QUAD_INDICES * QUADS_PER_INSTANCE, whole_blocks, 0);
        }
        if odd_quads > 0 {
            self.draw_direct(
                draw,
                QUAD_INDICES * odd_quads,
                1,
                QUAD_VERTICES * QUADS_PER_INSTANCE * whole_blocks,
            );
        }
    }

    fn draw_direct(&self, draw: &Draw, index_count: u32, instance_count: u32, first_vertex: u32) {
        let first_index = self.backend.models[draw.model].first_index(draw);
        let device = &self.backend.gpu.device;
        // SAFETY: everything is bound. The plan's indices and records all lie inside their buffers, since
        // a baked model's indices are in range and the frame's buffer was sized from the plan.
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
        self.count_draw(index_count, instance_count);
    }

    fn count_draw(&self, index_count: u32, instance_count: u32) {
        let triangles = u64::from(index_count / 3) * u64::from(instance_count);
        self.frame.recorded.draws.fetch_add(1, Ordering::Relaxed);
        self.frame.recorded.triangles.fetch_add(triangles, Ordering::Relaxed);
    }
}
