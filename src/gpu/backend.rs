//! Everything that the renderer owns on the GPU, and how long each thing lives.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::common::{Common, Samplers, Sampling};
use super::descriptors::{Layouts, Resource, Set, fill};
use super::device::Gpu;
use super::frame::FrameSlot;
use super::memory::Buffer;
use super::model::GpuModel;
use super::owned::Owned;
use super::pipelines::{GpuPass, readback_kernel, skinning_kernel};
use super::readback::PendingMesh;
use super::upload::{PIECE_BYTES, Upload};
use super::{DeviceContext, GpuTimes, Pass, PosedMesh};
use crate::crowd::{
    Arena, Crowd, Detail, Draw, MAX_STORED_ROWS, PassId, Program, Stage, StoredRow, VertexPath, ViewUniforms,
};
use crate::{BakedModel, Result, Stats};

/// A model's objects, not yet known to the crowd.
pub(crate) struct NewModel(GpuModel);

pub(crate) struct Backend {
    pub(super) gpu: Arc<Gpu>,
    pub(super) layouts: Layouts,
    pub(super) common: Common,
    samplers: Samplers,
    shadow_sampler: vk::Sampler,
    /// Those that read storage and those that read texels, each for 1, 2 and 4 influences.
    pub(super) kernels: [[Owned<vk::Pipeline>; 3]; 2],
    /// For bones and for vertices, once a mesh has been asked for.
    pub(super) readback_kernels: Option<[Owned<vk::Pipeline>; 2]>,
    skinned: Buffer,
    pub(super) poses: Buffer,
    pub(super) passes: Arena<GpuPass>,
    /// By the crowd's index.
    pub(super) models: BTreeMap<u32, GpuModel>,
    /// Each takes its model's place once it is uploaded.
    replacements: BTreeMap<u32, GpuModel>,
    slots: Vec<FrameSlot>,
    /// The slot of the latest frame.
    current: usize,
    /// The latest frame's number.
    latest: u64,
    /// Each is dropped once the frame with its number is complete.
    retired: Vec<(u64, Box<dyn Send + Sync>)>,
    pub(super) direct_draws: bool,
    uploaded_bytes: usize,
    /// The latest that are known, and the vertices that their frame skinned.
    pub times: Option<(GpuTimes, u32)>,
    pub mesh: Option<PosedMesh>,
}

fn pose_buffer(gpu: &Arc<Gpu>, rows: usize) -> Result<Buffer> {
    let length = rows.next_power_of_two().clamp(1024, MAX_STORED_ROWS as usize) * size_of::<StoredRow>();
    Buffer::new(gpu, "stored poses", length, Usage::STORAGE_BUFFER | Usage::TRANSFER_DST, MemoryUse::Device)
}

impl Backend {
    /// The least that a frame's upload budget may be.
    pub const LEAST_UPLOAD: usize = PIECE_BYTES;

    /// # Safety
    ///
    /// As `Renderer::new`.
    pub unsafe fn new(context: &DeviceContext<'_>, skinned_bytes: usize, direct_draws: bool) -> Result<Self> {
        // SAFETY: as the caller promises.
        let gpu = unsafe { Gpu::new(context) }?;
        let layouts = Layouts::new(&gpu)?;
        let kernels = |by_texels| -> Result<_> {
            let kernel = |influences| skinning_kernel(&gpu, &layouts, influences, by_texels);
            Ok([kernel(1)?, kernel(2)?, kernel(4)?])
        };
        let mut samplers = Samplers::default();
        Ok(Self {
            common: Common::new(&gpu)?,
            shadow_sampler: samplers.get(&gpu, Sampling::Shadow)?,
            samplers,
            kernels: [kernels(false)?, kernels(true)?],
            readback_kernels: None,
            skinned: Buffer::new(
                &gpu,
                "the skinned buffer",
                skinned_bytes.max(256),
                Usage::STORAGE_BUFFER,
                MemoryUse::Device,
            )?,
            poses: pose_buffer(&gpu, 0)?,
            passes: Arena::new("pass"),
            models: BTreeMap::new(),
            replacements: BTreeMap::new(),
            slots: Vec::new(),
            current: 0,
            latest: 0,
            retired: Vec::new(),
            direct_draws,
            uploaded_bytes: 0,
            times: None,
            mesh: None,
            layouts,
            gpu,
        })
    }

    fn retire(&mut self, object: impl Send + Sync + 'static) {
        self.retired.push((self.latest, Box::new(object)));
    }

    fn programs(&self, detail: &Detail) -> Vec<Program> {
        let models = self.models.values().chain(self.replacements.values());
        models.flat_map(|model| Program::all(&model.baked, detail)).collect()
    }

    fn compile(&mut self, programs: &[Program], detail: &Detail) -> Result<()> {
        self.passes
            .values_mut()
            .try_for_each(|pass| pass.compile(&self.gpu, &self.layouts, programs, detail.debug))
    }

    pub fn compile_for(&mut self, detail: &Detail) -> Result<()> {
        self.compile(&self.programs(detail), detail)
    }

    pub fn compile_readback(&mut self) -> Result<()> {
        if self.readback_kernels.is_none() {
            let kernel = |path| readback_kernel(&self.gpu, &self.layouts, path);
            self.readback_kernels = Some([kernel(VertexPath::Bones)?, kernel(VertexPath::Vertices)?]);
        }
        Ok(())
    }

    pub fn add_pass(&mut self, pass: &Pass, detail: &Detail) -> Result<PassId> {
        pass.validate()?;
        let mut pass = GpuPass::new(*pass);
        pass.compile(&self.gpu, &self.layouts, &self.programs(detail), detail.debug)?;
        Ok(PassId(self.passes.insert(pass)))
    }

    pub fn remove_pass(&mut self, pass: PassId) -> Result<()> {
        self.passes.remove(pass.0).map(|pass| self.retire(pass))
    }

    pub fn make_model(&mut self, model: &BakedModel, detail: &Detail) -> Result<NewModel> {
        self.compile(&Program::all(&model.0, detail), detail)?;
        GpuModel::new(&self.gpu, &self.layouts, &self.common, &mut self.samplers, model).map(NewModel)
    }

    /// If `index` has a model, that is drawn until this one is uploaded.
    pub fn place_model(&mut self, index: u32, NewModel(model): NewModel) {
        let place = if self.models.contains_key(&index) { &mut self.replacements } else { &mut self.models };
        if let Some(overtaken) = place.insert(index, model) {
            self.retire(overtaken);
        }
    }

    pub fn remove_model(&mut self, index: u32) {
        let removed = (self.models.remove(&index), self.replacements.remove(&index));
        self.retire(removed);
    }

    fn uploads_mut(&mut self) -> impl Iterator<Item = &mut Option<Upload>> {
        let models = self.models.values_mut().chain(self.replacements.values_mut());
        std::iter::once(&mut self.common.upload).chain(models.map(|model| &mut model.upload))
    }

    pub(super) fn uploads(&self) -> impl Iterator<Item = &Upload> {
        let models = self.models.values().chain(self.replacements.values());
        self.common.upload.iter().chain(models.flat_map(|model| &model.upload))
    }

    /// Frees what the frames up to `completed` were keeping alive, and gathers what they wrote.
    pub fn collect(&mut self, completed: u64) -> Result<()> {
        let done = |slot: &FrameSlot| slot.number.filter(|&number| number <= completed);
        while let Some((number, slot)) =
            self.slots.iter_mut().filter_map(|slot| Some((done(slot)?, slot))).min_by_key(|(n, _)| *n)
        {
            let times =
                slot.timer.as_mut().map(|timer| timer.read(&self.gpu.device, number)).transpose()?.flatten();
            self.times = times.map(|times| (times, slot.skinned_vertices)).or(self.times);
            self.mesh = slot.mesh.take().map(PendingMesh::read).or(self.mesh.take());
            slot.release();
        }
        self.retired.retain(|(number, _)| *number > completed);
        self.uploads_mut().for_each(|upload| drop(upload.take_if(|upload| upload.is_done(completed))));
        Ok(())
    }

    /// Starts frame `number`: gives it its share of the uploads, and tells the crowd what it may draw.
    pub fn begin_frame(&mut self, number: u64, upload_budget: usize, crowd: &mut Crowd) -> Result<()> {
        let free = self.slots.iter().position(|slot| slot.number.is_none());
        if free.is_none() {
            self.slots.push(FrameSlot::new(&self.gpu, &self.layouts)?);
        }
        (self.current, self.latest) = (free.unwrap_or(self.slots.len() - 1), number);
        self.slots[self.current].number = Some(number);

        // The common upload is first and smaller than any budget, so it is never left behind.
        let mut left = upload_budget;
        self.uploads_mut().flatten().for_each(|upload| upload.advance(number, &mut left));
        self.uploaded_bytes = upload_budget - left;
        while let Some((index, model)) = self.replacements.extract_if(.., |_, model| model.is_ready()).next()
        {
            crowd.replace_model(index, model.baked.clone());
            let old = self.models.insert(index, model);
            self.retired.push((number, Box::new(old)));
        }
        self.models.iter().for_each(|(&index, model)| crowd.models[index].ready = model.is_ready());
        Ok(())
    }

    /// Puts the crowd's plan where the GPU can read it.
    ///
    /// # Safety
    ///
    /// `shadow` must be a depth image's view, and the layout that it will be in.
    pub unsafe fn write_frame(
        &mut self,
        crowd: &mut Crowd,
        shadow: Option<(vk::ImageView, vk::ImageLayout)>,
    ) -> Result<()> {
        if size_of_val(&crowd.stored.rows[..]) > self.poses.length {
            let outgrown =
                std::mem::replace(&mut self.poses, pose_buffer(&self.gpu, crowd.stored.rows.len())?);
            self.retire(outgrown);
            crowd.stored.resend();
        }
        let (gpu, models, slot) = (&self.gpu, &self.models, &mut self.slots[self.current]);
        slot.write_plan(gpu, &crowd.plan, |draw| first_index(models, draw))?;
        self.uploaded_bytes += slot.stage_poses(gpu, &mut crowd.stored)?;
        slot.mesh = crowd
            .plan
            .readback
            .map(|request| PendingMesh::new(gpu, request, &models[&request.model].baked))
            .transpose()?;

        let (image_view, image_layout) =
            shadow.unwrap_or((*self.common.no_shadow.view, vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL));
        let sampler = self.shadow_sampler;
        let outputs = [Some(&self.skinned), slot.mesh.as_ref().map(|mesh| &mesh.buffer)];
        for (output, &set) in outputs.into_iter().flatten().zip(&slot.sets.sets) {
            let resources = [
                Resource::uniforms::<ViewUniforms>(*slot.buffer.raw, 0),
                Resource::whole(*slot.buffer.raw),
                Resource::whole(*output.raw),
                Resource::whole(*self.poses.raw),
                Resource::Image(vk::DescriptorImageInfo { sampler, image_view, image_layout }),
                Resource::Texels(*slot.texels.view),
            ];
            // SAFETY: the slot's last frame is complete, and the caller vouches for the shadow map.
            unsafe { fill(gpu, Set::Frame, set, &resources) };
        }
        Ok(())
    }

    /// Whether the latest frame is still awaiting its updates.
    pub fn is_unrecorded(&self) -> bool {
        self.slots
            .get(self.current)
            .is_some_and(|slot| slot.number.is_some() && !slot.recorded.updates.load(Ordering::Relaxed))
    }

    /// The latest frame will never run, so a later one must do its work.
    pub fn discard_frame(&mut self, crowd: &mut Crowd) {
        let Some(slot) = self.slots.get_mut(self.current).filter(|slot| slot.number.is_some()) else {
            return;
        };
        slot.release();
        self.uploads_mut().flatten().for_each(Upload::rewind);
        self.models.iter().for_each(|(&index, model)| crowd.models[index].ready = model.is_ready());
        crowd.forget_gpu_state();
    }

    /// There must have been a frame.
    pub(super) fn slot(&self) -> &FrameSlot {
        &self.slots[self.current]
    }

    /// Fills in the GPU's share of the latest frame's statistics.
    pub fn report(&self, stats: &mut Stats) {
        stats.gpu_bytes = self.gpu.bytes.load(Ordering::Relaxed);
        stats.uploaded_bytes = self.uploaded_bytes as u64;
        stats.gpu_times = self.times.map(|(times, _)| times);
        if let Some(FrameSlot { recorded, .. }) = self.slots.get(self.current) {
            stats.draws = recorded.draws.load(Ordering::Relaxed);
            stats.dispatches = recorded.dispatches.load(Ordering::Relaxed);
            stats.triangles = recorded.triangles.load(Ordering::Relaxed);
            stats.shaded_vertices = recorded.shaded_vertices.load(Ordering::Relaxed);
        }
    }
}

/// A draw's first index, in its model's buffer or among the quads'.
pub(super) fn first_index(models: &BTreeMap<u32, GpuModel>, draw: &Draw) -> u32 {
    match draw.stage {
        Stage::Body | Stage::Shells => {
            models[&draw.model].geometry.first_indices[usize::from(draw.lod)] + draw.indices.start
        }
        Stage::Fins | Stage::Sprites => draw.indices.start,
    }
}
