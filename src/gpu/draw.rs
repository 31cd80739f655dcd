//! Recording one view's draws into one of the host's passes.

use std::ops::Range;
use std::sync::atomic::Ordering;

use ash::vk;

use super::backend::first_index;
use super::descriptors::PushConstants;
use super::frame::{Command, VIEW_STRIDE};
use super::pipelines::GpuPass;
use super::timing::Phase;
use super::{Backend, PassKind};
use crate::constants::QUADS_PER_INSTANCE;
use crate::crowd::{Crowd, Draw, Instance, PassId, Sprite, Stage};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layers {
    Bodies,
    Shells,
}

/// A command buffer that is recording inside a pass, and what is bound in it.
struct Draws<'a> {
    backend: &'a Backend,
    crowd: &'a Crowd,
    pass: &'a GpuPass,
    commands: vk::CommandBuffer,
    pipeline: vk::Pipeline,
    material: vk::DescriptorSet,
    indices: vk::Buffer,
}

impl Backend {
    /// # Safety
    ///
    /// As `Frame::record_draws`; and the latest frame must have been written from `crowd`'s plan.
    pub unsafe fn record_draws(
        &self,
        commands: vk::CommandBuffer,
        crowd: &Crowd,
        view: usize,
        pass: PassId,
        layers: Layers,
    ) -> Result<()> {
        let (pass, views) = (self.passes.get(pass.0)?, &crowd.plan.views);
        let planned = views.get(view).ok_or_else(|| {
            Error::Argument(format!("there is no view {view}: the frame has {}", views.len()))
        })?;
        let (label, phase, range) = match (pass.pass.kind, layers) {
            (PassKind::Motion, _) if !planned.has_history => {
                return Err(Error::Argument(format!(
                    "view {view} has no history, which a motion pass needs"
                )));
            }
            (PassKind::Colour, Layers::Bodies) => (c"pelage: bodies", Phase::Bodies, &planned.bodies),
            (PassKind::Colour, Layers::Shells) => (c"pelage: shells", Phase::Shells, &planned.shells),
            (PassKind::Depth, Layers::Bodies) => (c"pelage: depth", Phase::Depth, &planned.bodies),
            (PassKind::Motion, Layers::Bodies) => (c"pelage: motion", Phase::Motion, &planned.bodies),
            (_, Layers::Shells) => return Ok(()),
        };
        if !range.is_empty() {
            let (pipeline, material, indices) = Default::default();
            let mut draws = Draws { backend: self, crowd, pass, commands, pipeline, material, indices };
            // SAFETY: the caller vouches for `commands`.
            unsafe { self.phase(commands, label, phase, || draws.record(view, range.clone())) };
        }
        Ok(())
    }
}

impl Draws<'_> {
    fn record(&mut self, view: usize, range: Range<usize>) {
        let (backend, plan) = (self.backend, &self.crowd.plan);
        let [x, y, width, height] = plan.views[view].viewport;
        let viewport = vk::Viewport { x, y, width, height, min_depth: 0.0, max_depth: 1.0 };
        let (left, top) = (x.floor(), y.min(y + height).floor());
        let scissor = vk::Rect2D {
            offset: vk::Offset2D { x: left as i32, y: top as i32 },
            extent: vk::Extent2D {
                width: (x + width - left).ceil() as u32,
                height: (y.max(y + height) - top).ceil() as u32,
            },
        };
        let uniforms = (backend.slot().offsets.views + view * VIEW_STRIDE) as u32;
        // SAFETY: the buffer is recording; a view with draws has an area, at or past the origin.
        unsafe {
            backend.gpu.device.cmd_set_viewport(self.commands, 0, &[viewport]);
            backend.gpu.device.cmd_set_scissor(self.commands, 0, &[scissor]);
        }
        self.bind_sets(0, &backend.slot().sets.sets[..1], &[uniforms]);
        for index in range {
            let draw = &plan.draws[index];
            if let Some(pipeline) = self.pass.pipeline(draw.program, self.crowd.detail.debug) {
                self.bind(draw, pipeline);
                self.draw(draw, index);
            }
        }
    }

    fn bind_sets(&self, first: u32, sets: &[vk::DescriptorSet], offsets: &[u32]) {
        let (device, layout) = (&self.backend.gpu.device, *self.backend.layouts.pipeline);
        // SAFETY: the buffer is recording, and the sets were made for this layout and filled.
        unsafe {
            device.cmd_bind_descriptor_sets(
                self.commands,
                vk::PipelineBindPoint::GRAPHICS,
                layout,
                first,
                sets,
                offsets,
            )
        };
    }

    /// Binds whatever differs from the draw before.
    fn bind(&mut self, draw: &Draw, pipeline: vk::Pipeline) {
        let (device, model) = (&self.backend.gpu.device, &self.backend.models[&draw.model]);
        let material = model.material_set(draw.material);
        let (indices, width) = match draw.stage {
            Stage::Body | Stage::Shells => (*model.buffer.raw, vk::IndexType::UINT32),
            Stage::Fins | Stage::Sprites => (*self.backend.common.quad_indices.raw, vk::IndexType::UINT16),
        };
        if std::mem::replace(&mut self.material, material) != material {
            self.bind_sets(1, &[model.set(), material], &[]);
        }
        // SAFETY: the buffer is recording in the pass that the pipeline was made for.
        unsafe {
            if std::mem::replace(&mut self.pipeline, pipeline) != pipeline {
                device.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pipeline);
            }
            if std::mem::replace(&mut self.indices, indices) != indices {
                device.cmd_bind_index_buffer(self.commands, indices, 0, width);
            }
        }
    }

    fn draw(&self, draw: &Draw, index: usize) {
        let (backend, slot) = (self.backend, self.backend.slot());
        let (records, range) = match draw.stage {
            Stage::Sprites => (
                slot.offsets.sprites / size_of::<Sprite>(),
                [backend.models[&draw.model].geometry.impostors, draw.range[1]],
            ),
            _ => (slot.offsets.instances / size_of::<Instance>(), draw.range),
        };
        let constants = PushConstants {
            sh: self.crowd.plan.lights[usize::from(draw.light)],
            first: records as u32 + draw.first,
            lod: draw.lod,
            influences: draw.influences,
            shells: draw.shells,
            range,
        };
        let (device, count) = (&backend.gpu.device, draw.indices.len() as u32);
        // Sprites that only part-fill their last instance get a draw of their own, so that no vertex
        // is shaded which the host's cap has not counted.
        let several = draw.stage == Stage::Sprites && draw.instances > 1;
        let odd_quads = if several { draw.range[1] % QUADS_PER_INSTANCE } else { 0 };
        let instances = draw.instances - u32::from(odd_quads > 0);
        // SAFETY: everything is bound. The plan's indices and records all lie inside their buffers,
        // since a baked model's indices are in range and the frame's buffer was sized from the plan.
        unsafe {
            backend.layouts.push(device, self.commands, &constants);
            if draw.stage == Stage::Shells && !backend.direct_draws {
                let command = (slot.offsets.commands + index * size_of::<Command>()) as u64;
                device.cmd_draw_indexed_indirect(
                    self.commands,
                    *slot.buffer.raw,
                    command,
                    1,
                    size_of::<Command>() as u32,
                );
            } else {
                let first = first_index(&backend.models, draw);
                device.cmd_draw_indexed(self.commands, count, instances, first, 0, 0);
                if odd_quads > 0 {
                    let first_vertex = (4 * QUADS_PER_INSTANCE * instances) as i32;
                    device.cmd_draw_indexed(self.commands, 6 * odd_quads, 1, first, first_vertex, 0);
                }
            }
        }
        let triangles = u64::from(count / 3) * u64::from(instances) + u64::from(2 * odd_quads);
        slot.recorded.draws.fetch_add(1 + u32::from(odd_quads > 0), Ordering::Relaxed);
        slot.recorded.triangles.fetch_add(triangles, Ordering::Relaxed);
        slot.recorded.shaded_vertices.fetch_add(draw.shaded_vertices, Ordering::Relaxed);
    }
}
