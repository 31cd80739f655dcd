//! The host-visible buffer that holds one frame's plan.

use std::sync::Arc;

use ash::vk::BufferUsageFlags as Usage;
use bytemuck::{Pod, Zeroable};
use glam::Vec4;

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::{Buffer, Packer, TexelView, UNIFORM_ALIGNMENT, with_room_to_grow};
use super::models::Models;
use crate::constants::NONE;
use crate::error::Result;
use crate::packing::Rows;
use crate::plan::work::{APPEARANCE_WORDS, WORD_BYTES};
use crate::plan::{
    DentRecord, DrawKind, DressJob, GridLight, ImpostorJob, ImpostorRun, Instance, OcclusionJob, Plan,
    SkinJob, ViewUniforms,
};

/// The bytes from one view's uniforms to the next's.
const VIEW_STRIDE: usize = size_of::<ViewUniforms>().next_multiple_of(UNIFORM_ALIGNMENT);

/// The smallest buffer of records. It holds a few thousand meshes.
const MIN_RECORD_BYTES: usize = 256 << 10;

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

/// Where one of the plan's arrays is in the buffer.
///
/// Shaders view the whole buffer as an array of each type of record, so each array starts at a multiple of its record's size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Array {
    first: u32,
    item_bytes: usize,
}

impl Array {
    fn reserve(packer: &mut Packer, item_bytes: usize, count: usize) -> Self {
        Self { first: (packer.reserve(item_bytes, count) / item_bytes) as u32, item_bytes }
    }

    /// The index by which shaders know the item at this index of the plan.
    pub fn index(self, index: u32) -> u32 {
        self.first + index
    }

    /// The byte at which that item starts.
    pub fn byte(self, index: usize) -> usize {
        (self.first as usize + index) * self.item_bytes
    }
}

/// Where all the plan's arrays are. Palettes are at the buffer's very start.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RecordArrays {
    pub skin_jobs: Array,
    pub instances: Array,
    mesh_values: Array,
    mesh_appearances: Array,
    dent_spans: Array,
    dents: Array,
    pub spheres: Array,
    grid_lights: Array,
    light_masks: Array,
    pub dress_jobs: Array,
    pub impostor_jobs: Array,
    pub impostor_runs: Array,
    pub occlusion_jobs: Array,
    /// There is room for a command for each draw, though only shells use theirs.
    pub commands: Array,
    pub views: Array,
}

impl RecordArrays {
    /// Lays out the arrays of `plan`, and returns how many bytes they take too.
    fn new(plan: &Plan) -> (Self, usize) {
        let mut packer = Packer::default();
        let mut reserve = |item_bytes, count| Array::reserve(&mut packer, item_bytes, count);
        reserve(size_of::<Rows>(), plan.skinning.palettes.as_slice().len());
        let arrays = Self {
            skin_jobs: reserve(size_of::<SkinJob>(), plan.skinning.jobs.len()),
            instances: reserve(size_of::<Instance>(), plan.instances.len()),
            mesh_values: reserve(size_of::<Vec4>(), plan.mesh_values.len()),
            mesh_appearances: reserve((APPEARANCE_WORDS * WORD_BYTES) as usize, plan.mesh_appearances.len()),
            dent_spans: reserve(size_of::<[u32; 2]>(), plan.dent_spans.len()),
            dents: reserve(size_of::<DentRecord>(), plan.dents.len()),
            spheres: reserve(size_of::<Vec4>(), plan.spheres.len()),
            grid_lights: reserve(size_of::<GridLight>(), plan.light_grid.lights.len()),
            light_masks: reserve(size_of::<u32>(), plan.light_grid.masks.len()),
            dress_jobs: reserve(size_of::<DressJob>(), plan.dress_jobs.len()),
            impostor_jobs: reserve(size_of::<ImpostorJob>(), plan.impostor_jobs.len()),
            impostor_runs: reserve(size_of::<ImpostorRun>(), plan.impostor_runs.len()),
            occlusion_jobs: reserve(size_of::<OcclusionJob>(), plan.occlusion_jobs.len()),
            commands: reserve(size_of::<IndirectCommand>(), plan.draws.len()),
            views: reserve(VIEW_STRIDE, plan.views.len()),
        };
        (arrays, packer.length)
    }
}

pub(super) struct FrameRecords {
    /// A view of `buffer`. It comes first, so that it is dropped first.
    pub texels: TexelView,
    pub buffer: Buffer,
    pub arrays: RecordArrays,
}

impl FrameRecords {
    /// A buffer for at least `bytes` of records.
    pub fn new(gpu: &Arc<Gpu>, bytes: usize) -> Result<Self> {
        const NAME: &str = "the frame's records";
        let length = with_room_to_grow(bytes, MIN_RECORD_BYTES, gpu.max_storage_range as usize);
        let usage = Usage::STORAGE_BUFFER
            | Usage::UNIFORM_BUFFER
            | Usage::UNIFORM_TEXEL_BUFFER
            | Usage::INDIRECT_BUFFER
            | Usage::VERTEX_BUFFER;
        let buffer = Buffer::new(gpu, NAME, length, usage, MemoryUse::Upload)?;
        Ok(Self { texels: TexelView::new(gpu, NAME, &buffer)?, buffer, arrays: RecordArrays::default() })
    }

    /// Whether the kernel can read its palettes and jobs as texels. A phone's texel buffers may have room
    /// for only 20,000 matrices.
    pub fn skins_by_texels(&self) -> bool {
        self.arrays.instances.byte(0) <= self.texels.length
    }

    /// Copies a plan's arrays in, and grows if it must. Records that point to others are made to point into the buffer.
    pub fn write(&mut self, gpu: &Arc<Gpu>, plan: &Plan, models: &Models) -> Result<()> {
        let (arrays, bytes) = RecordArrays::new(plan);
        if bytes > self.buffer.length {
            *self = Self::new(gpu, bytes)?;
        }
        self.arrays = arrays;
        let buffer = &mut self.buffer;

        buffer.write(0, plan.skinning.palettes.as_slice());
        buffer.write(arrays.skin_jobs.byte(0), &plan.skinning.jobs);
        buffer.write(arrays.instances.byte(0), &plan.instances);
        buffer.write(arrays.mesh_values.byte(0), &plan.mesh_values);
        buffer.write(arrays.mesh_appearances.byte(0), &plan.mesh_appearances);
        buffer.write(arrays.dent_spans.byte(0), &plan.dent_spans);
        buffer.write(arrays.dents.byte(0), &plan.dents);
        buffer.write(arrays.spheres.byte(0), &plan.spheres);
        buffer.write(arrays.grid_lights.byte(0), &plan.light_grid.lights);
        buffer.write(arrays.light_masks.byte(0), &plan.light_grid.masks);
        buffer.write(arrays.impostor_runs.byte(0), &plan.impostor_runs);
        for (index, &job) in plan.dress_jobs.iter().enumerate() {
            let furthest_instance = arrays.instances.index(job.furthest_instance);
            buffer.write(arrays.dress_jobs.byte(index), &[DressJob { furthest_instance, ..job }]);
        }
        for dispatch in &plan.impostor_dispatches {
            let index = dispatch.job as usize;
            let frames = models[dispatch.model].geometry.impostor_frames;
            buffer.write(
                arrays.impostor_jobs.byte(index),
                &[ImpostorJob { frames, ..plan.impostor_jobs[index] }],
            );
        }
        for (index, &job) in plan.occlusion_jobs.iter().enumerate() {
            let first_instance = arrays.instances.index(job.first_instance);
            let first_sphere = arrays.spheres.index(job.first_sphere);
            buffer.write(
                arrays.occlusion_jobs.byte(index),
                &[OcclusionJob { first_instance, first_sphere, ..job }],
            );
        }
        for (index, draw) in plan.draws.iter().enumerate() {
            if matches!(draw.kind, DrawKind::Shells { .. }) {
                let command = IndirectCommand {
                    index_count: draw.indices.len() as u32,
                    instance_count: draw.instance_count,
                    first_index: models[draw.model].first_index(draw),
                    ..IndirectCommand::zeroed()
                };
                buffer.write(arrays.commands.byte(index), &[command]);
            }
        }
        for (index, view) in plan.views.iter().enumerate() {
            let mut uniforms = view.uniforms;
            uniforms.values_from_record = arrays.mesh_values.index(0) - arrays.instances.index(0);
            uniforms.appearances_from_record = arrays.mesh_appearances.index(0) - arrays.instances.index(0);
            uniforms.dent_spans_from_record = arrays.dent_spans.index(0) - arrays.instances.index(0);
            uniforms.first_dent = arrays.dents.index(0);
            uniforms.light_grid.lights = arrays.grid_lights.index(0);
            uniforms.light_grid.masks = arrays.light_masks.index(0);
            if uniforms.occlusion != NONE {
                uniforms.occlusion = arrays.occlusion_jobs.index(uniforms.occlusion);
            }
            buffer.write(arrays.views.byte(index), &[uniforms]);
        }
        Ok(())
    }
}
