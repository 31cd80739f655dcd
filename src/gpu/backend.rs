//! Everything that the renderer owns on the GPU, and how long each thing lives.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::descriptors::Layouts;
use super::device::{DeviceContext, Gpu};
use super::far_pages::FarPages;
use super::frame::FramesInFlight;
use super::frame_sets::FrameBuffers;
use super::kernels::{Kernel, Kernels};
use super::memory::{Buffer, with_room_to_grow};
use super::model::GpuModel;
use super::models::{Models, UploadReport};
use super::pass::Pass;
use super::passes::{GpuPass, HostShading, PassSetup};
use super::pipeline_job::PipelineJob;
use super::pose_buffer::{PoseBuffer, StoredRows};
use super::readback::PosedMesh;
use super::retired::Retired;
use super::shared::Shared;
use super::timing::FrameTiming;
use super::upload::Upload;
use crate::arena::{Arena, PassId};
use crate::baked::{Baked, BakedModel};
use crate::error::Result;
use crate::plan::work::Tallies;
use crate::plan::{Detail, FarRecords, Features, PipelineKey, Plan};

/// A buffer may not be empty, even for a host that wants nothing skinned.
const MIN_SKINNED_BYTES: usize = 256;

/// The least that the work buffer has. It dresses a few thousand vertices, or places as many impostors.
const MIN_WORK_BYTES: usize = 1 << 20;

/// A model's GPU objects, which have no index yet. Making them can fail, and placing them cannot.
pub(crate) struct NewModel(GpuModel);

/// One of the host's depth images: its shadow map, or a view's occluders.
#[derive(Clone, Copy, Debug)]
pub(crate) struct HostImage {
    pub view: vk::ImageView,
    /// The layout that it is in when it is read.
    pub layout: vk::ImageLayout,
}

/// All that a frame reads besides its plan.
pub(crate) struct FrameData<'a, Pages> {
    pub stored_rows: StoredRows<'a>,
    /// Each page's [`FarRecords`]. They are read, and what was unsent is sent, only if the plan has impostors.
    pub far_records: Pages,
    pub shadow_map: Option<HostImage>,
    /// For each of the plan's occlusion jobs.
    pub occluders: &'a [HostImage],
}

/// What is fixed when a backend is made. [`Config`](crate::Config) explains each.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BackendConfig {
    pub skinned_bytes: usize,
    pub direct_draws: bool,
    pub features: Features,
}

/// The fields of [`Stats`](crate::Stats) that only the GPU side knows, for the latest frame.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GpuStats {
    pub draws: u32,
    pub dispatches: u32,
    pub triangles: u64,
    pub shaded_vertices: u64,
    pub uploaded_bytes: u64,
    pub gpu_bytes: u64,
    /// Of the latest frame that is complete and was timed.
    pub timing: Option<FrameTiming>,
    /// What kernels counted in the latest frame that is complete, if they counted anything.
    pub tallies: Option<Tallies>,
}

pub(crate) struct Backend {
    pub(super) gpu: Arc<Gpu>,
    pub(super) layouts: Arc<Layouts>,
    pub(super) shared: Shared,
    pub(super) kernels: Kernels,
    /// What compute skins into, and vertex shaders read.
    skinned: Buffer,
    stored_poses: PoseBuffer,
    /// What the other kernels write for a frame's draws.
    pub(super) work: Buffer,
    far_pages: FarPages,
    pub(super) passes: Arena<GpuPass>,
    pub(super) models: Models,
    pub(super) frames: FramesInFlight,
    retired: Retired,
    /// As [`Config::direct_draws`](crate::Config::direct_draws).
    pub(super) direct_draws: bool,
    features: Features,
}

/// Setting up. Every pipeline is compiled here, and none in a frame.
impl Backend {
    /// # Safety
    ///
    /// As [`Renderer::new`](crate::Renderer::new).
    pub unsafe fn new(context: &DeviceContext<'_>, config: BackendConfig) -> Result<Self> {
        // SAFETY: as the caller promises.
        let gpu = unsafe { Gpu::new(context) }?;
        let layouts = Arc::new(Layouts::new(&gpu)?);
        let skinned_bytes = config.skinned_bytes.max(MIN_SKINNED_BYTES);
        let mut backend = Self {
            shared: Shared::new(&gpu)?,
            kernels: Kernels::new(),
            skinned: Buffer::new(
                &gpu,
                "the skinned buffer",
                skinned_bytes,
                Usage::STORAGE_BUFFER,
                MemoryUse::Device,
            )?,
            stored_poses: PoseBuffer::new(&gpu)?,
            work: work_buffer(&gpu, 0)?,
            far_pages: FarPages::default(),
            passes: Arena::new("pass"),
            models: Models::default(),
            frames: FramesInFlight::default(),
            retired: Retired::default(),
            direct_draws: config.direct_draws,
            features: config.features,
            layouts,
            gpu,
        };
        backend.compile_kernels(Kernel::for_renderer(config.features))?;
        Ok(backend)
    }

    /// The most bytes that a plan's work may take.
    pub fn work_capacity(&self) -> u64 {
        self.gpu.max_storage_range
    }

    /// Lists the pipelines that `models` need under `detail`, in every pass, and that are not yet made.
    pub fn pipeline_job<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Baked> + Clone,
        detail: &Detail,
    ) -> PipelineJob {
        let mut job = self.empty_job();
        let kernels =
            models.clone().into_iter().flat_map(|baked| Kernel::for_model(baked, detail, self.features));
        job.add_kernels(&self.kernels, kernels);
        let keys = keys_of(models, detail);
        self.passes.keys().for_each(|pass| job.add_draws(&self.passes[pass.index], &keys, detail.debug));
        job
    }

    /// Keeps the pipelines that `job` has made.
    pub fn finish_job(&mut self, job: PipelineJob) -> Result<()> {
        job.deliver(&self.gpu, &mut self.kernels, self.passes.values_mut())
    }

    /// Compiles whatever pipelines `detail` needs that are not yet made, for every model and pass.
    pub fn compile_for(&mut self, detail: &Detail) -> Result<()> {
        self.compile(self.pipeline_job(self.every_model(), detail))
    }

    /// Compiles the kernels that reading a mesh back needs, the first time that it is called.
    pub fn compile_readback(&mut self) -> Result<()> {
        self.compile_kernels(Kernel::FOR_READBACK)
    }

    pub fn add_pass(&mut self, pass: &Pass, shading: Option<HostShading>, detail: &Detail) -> Result<PassId> {
        let mut pass = GpuPass::new(PassSetup::new(&self.gpu, &self.layouts, self.features, pass, shading)?);
        let mut job = self.empty_job();
        job.add_draws(&pass, &keys_of(self.every_model(), detail), detail.debug);
        job.run()?;
        job.deliver(&self.gpu, &mut self.kernels, std::iter::once(&mut pass))?;
        Ok(PassId(self.passes.insert(pass)))
    }

    pub fn remove_pass(&mut self, pass: PassId) -> Result<()> {
        self.passes.remove(pass.0).map(|pass| self.retired.keep(pass))
    }

    /// Makes a model's buffers, images and pipelines. Frames upload it once it is placed.
    pub fn make_model(&mut self, model: &BakedModel, detail: &Detail) -> Result<NewModel> {
        self.compile(self.pipeline_job([&*model.0], detail))?;
        GpuModel::new(&self.gpu, &self.layouts, &mut self.shared, model, self.features.individuals)
            .map(NewModel)
    }

    /// Gives a model the `index` by which plans name it. If a model has that index already, that one is
    /// drawn until this one is uploaded.
    pub fn place_model(&mut self, index: u32, NewModel(model): NewModel) {
        self.models.insert(index, model, &mut self.retired);
    }

    pub fn remove_model(&mut self, index: u32) {
        self.models.remove(index, &mut self.retired);
    }

    /// Whether the latest frame could draw the model at `index`.
    pub fn is_model_ready(&self, index: u32) -> bool {
        self.models[index].is_ready()
    }

    fn every_model(&self) -> Vec<&Baked> {
        self.models.iter().map(|model| &*model.baked).collect()
    }

    fn empty_job(&self) -> PipelineJob {
        PipelineJob::new(&self.gpu, &self.layouts, self.features)
    }

    fn compile_kernels(&mut self, kernels: impl IntoIterator<Item = Kernel>) -> Result<()> {
        let mut job = self.empty_job();
        job.add_kernels(&self.kernels, kernels);
        self.compile(job)
    }

    /// Runs a job here and now. If any of its pipelines fails, none is kept.
    fn compile(&mut self, mut job: PipelineJob) -> Result<()> {
        job.run()?;
        self.finish_job(job)
    }
}

fn keys_of<'a>(models: impl IntoIterator<Item = &'a Baked>, detail: &Detail) -> Vec<PipelineKey> {
    models.into_iter().flat_map(|baked| PipelineKey::all(baked, detail)).collect()
}

/// Each frame.
impl Backend {
    /// Frees what the frames up to `completed` were keeping alive, and gathers what they wrote.
    pub fn collect(&mut self, completed: u64) -> Result<()> {
        self.frames.collect(&self.gpu, completed)?;
        self.retired.drop_completed(completed);
        for upload in self.uploads_mut() {
            upload.take_if(|upload| upload.is_complete(completed));
        }
        Ok(())
    }

    /// Starts frame `number`, and gives it up to `upload_budget` bytes of what remains to be uploaded.
    pub fn begin_frame(&mut self, number: u64, upload_budget: usize) -> Result<UploadReport<'_>> {
        self.frames.begin(&self.gpu, number)?;
        self.retired.latest_frame = number;

        // The shared upload is first, and smaller than any budget, so no model is ready before it.
        let mut bytes_left = upload_budget;
        for upload in self.uploads_mut().flatten() {
            upload.advance(number, &mut bytes_left);
        }
        self.frames.latest_mut().uploaded_bytes = upload_budget - bytes_left;
        Ok(self.models.report_uploads(&mut self.retired))
    }

    /// Puts the latest frame's `plan`, and the `data` that it reads, where the GPU can read them.
    ///
    /// # Safety
    ///
    /// The host's images must be as a [`ShadowMap`](crate::ShadowMap) and [`Occluders`](crate::Occluders) require.
    pub unsafe fn write_frame<'a>(
        &mut self,
        plan: &Plan,
        data: FrameData<'a, impl Iterator<Item = FarRecords<'a>> + Clone>,
    ) -> Result<()> {
        let Self { gpu, retired, .. } = self;
        let frame = self.frames.latest_mut();
        frame.write_plan(gpu, plan, &self.models)?;
        frame.uploaded_bytes +=
            self.stored_poses.update(gpu, data.stored_rows, &mut frame.pose_staging, retired)?;
        if !plan.impostor_jobs.is_empty() {
            self.far_pages.update(gpu, data.far_records, &mut frame.crowd_staging, retired)?;
        }
        let work_bytes = usize::try_from(plan.work.bytes()).unwrap_or(usize::MAX / 2);
        if work_bytes > self.work.length {
            retired.keep(std::mem::replace(&mut self.work, work_buffer(gpu, work_bytes)?));
        }

        let [no_shadow, no_layers] = [&self.shared.no_shadow, &self.shared.no_shadow_layers]
            .map(|image| HostImage { view: *image.view, layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL });
        let shadow_map = data.shadow_map.filter(|_| !self.features.shadow_layers).unwrap_or(no_shadow);
        let shadow_layers = data.shadow_map.filter(|_| self.features.shadow_layers).unwrap_or(no_layers);
        let sampled = |image: HostImage, sampler| vk::DescriptorImageInfo {
            sampler,
            image_view: image.view,
            image_layout: image.layout,
        };
        let buffers = FrameBuffers {
            records: *frame.records.buffer.raw,
            record_texels: *frame.records.texels.view,
            skinned: *self.skinned.raw,
            stored_poses: self.stored_poses.raw(),
            work: *self.work.raw,
            readback: frame.pending_mesh.as_ref().map(|mesh| *mesh.buffer.raw),
            pages: self.far_pages.buffers(),
            shadow_map: sampled(shadow_map, self.shared.shadow_sampler),
            shadow_layers: sampled(shadow_layers, self.shared.shadow_sampler),
            no_occluders: sampled(no_shadow, self.shared.occluder_sampler),
            occluders: data.occluders.iter().map(|&image| sampled(image, self.shared.occluder_sampler)),
        };
        // SAFETY: the last frame to use these sets is complete. The buffers are retired, not dropped, when they are
        // outgrown; and the caller vouches for the images.
        unsafe { frame.sets.write(gpu, &self.layouts, buffers) }
    }

    /// Whether a frame has begun whose updates were never recorded.
    pub fn latest_is_unrecorded(&self) -> bool {
        self.frames.latest_in_flight().is_some_and(|frame| !frame.recorded.updates.load(Ordering::Relaxed))
    }

    /// Says that the latest frame will never run, so that the next one does its uploads.
    pub fn discard_frame(&mut self) {
        if self.frames.latest_in_flight().is_some() {
            self.frames.latest_mut().release();
            self.far_pages.forget_contents();
            self.uploads_mut().flatten().for_each(Upload::rewind);
        }
    }

    /// The mesh that a complete frame has posed, once.
    pub fn take_mesh(&mut self) -> Option<PosedMesh> {
        self.frames.posed_mesh.take()
    }

    /// The latest frame's statistics, with its draws as recorded so far.
    pub fn stats(&self) -> GpuStats {
        let mut stats = GpuStats {
            gpu_bytes: self.gpu.allocated_bytes.load(Ordering::Relaxed),
            timing: self.frames.timing,
            tallies: self.frames.tallies,
            ..GpuStats::default()
        };
        if let Some(frame) = self.frames.try_latest() {
            stats.uploaded_bytes = frame.uploaded_bytes as u64;
            stats.draws = frame.recorded.draws.load(Ordering::Relaxed);
            stats.dispatches = frame.recorded.dispatches.load(Ordering::Relaxed);
            stats.triangles = frame.recorded.triangles.load(Ordering::Relaxed);
            stats.shaded_vertices = frame.recorded.shaded_vertices.load(Ordering::Relaxed);
        }
        stats
    }

    /// Every upload that is not over, the shared one first.
    pub(super) fn uploads(&self) -> impl Iterator<Item = &Upload> {
        self.shared.upload.iter().chain(self.models.iter().flat_map(|model| &model.upload))
    }

    fn uploads_mut(&mut self) -> impl Iterator<Item = &mut Option<Upload>> {
        std::iter::once(&mut self.shared.upload).chain(self.models.uploads_mut())
    }
}

/// A work buffer of at least so many `bytes`.
fn work_buffer(gpu: &Arc<Gpu>, bytes: usize) -> Result<Buffer> {
    let length = with_room_to_grow(bytes, MIN_WORK_BYTES, gpu.max_storage_range as usize);
    let usage = Usage::STORAGE_BUFFER
        | Usage::INDEX_BUFFER
        | Usage::INDIRECT_BUFFER
        | Usage::TRANSFER_SRC
        | Usage::TRANSFER_DST;
    Buffer::new(gpu, "the work buffer", length, usage, MemoryUse::Device)
}
