//! Everything that the renderer owns on the GPU, and how long each thing lives.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::descriptors::Layouts;
use super::device::{DeviceContext, Gpu};
use super::frame::{FrameBindings, FramesInFlight};
use super::kernels::Kernels;
use super::memory::Buffer;
use super::model::GpuModel;
use super::models::{Models, UploadReport};
use super::pass::Pass;
use super::pipelines::GpuPass;
use super::pose_buffer::{StoredRows, pose_buffer};
use super::readback::{PendingMesh, PosedMesh};
use super::retired::Retired;
use super::shared::Shared;
use super::timing::FrameTiming;
use super::upload::Upload;
use crate::arena::{Arena, PassId};
use crate::baked::BakedModel;
use crate::error::Result;
use crate::plan::{Detail, PipelineKey, Plan};

/// A buffer may not be empty, even for a host that wants nothing skinned.
const MIN_SKINNED_BYTES: usize = 256;

/// A model's GPU objects, which have no index yet. Making them can fail, and placing them cannot.
pub(crate) struct NewModel(GpuModel);

/// The image of the host's shadow map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ShadowImage {
    pub view: vk::ImageView,
    /// The layout that it is in when colour passes run.
    pub layout: vk::ImageLayout,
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
}

pub(crate) struct Backend {
    pub(super) gpu: Arc<Gpu>,
    pub(super) layouts: Layouts,
    pub(super) shared: Shared,
    pub(super) kernels: Kernels,
    /// What compute skins into, and vertex shaders read.
    skinned: Buffer,
    pub(super) stored_poses: Buffer,
    pub(super) passes: Arena<GpuPass>,
    pub(super) models: Models,
    pub(super) frames: FramesInFlight,
    retired: Retired,
    /// As [`Config::direct_draws`](crate::Config::direct_draws).
    pub(super) direct_draws: bool,
}

/// Setting up. Every pipeline is compiled here, and none in a frame.
impl Backend {
    /// # Safety
    ///
    /// As [`Renderer::new`](crate::Renderer::new).
    pub unsafe fn new(context: &DeviceContext<'_>, skinned_bytes: usize, direct_draws: bool) -> Result<Self> {
        // SAFETY: as the caller promises.
        let gpu = unsafe { Gpu::new(context) }?;
        let layouts = Layouts::new(&gpu)?;
        let skinned_bytes = skinned_bytes.max(MIN_SKINNED_BYTES);
        Ok(Self {
            shared: Shared::new(&gpu)?,
            kernels: Kernels::new(&gpu, &layouts)?,
            skinned: Buffer::new(
                &gpu,
                "the skinned buffer",
                skinned_bytes,
                Usage::STORAGE_BUFFER,
                MemoryUse::Device,
            )?,
            stored_poses: pose_buffer(&gpu, 0)?,
            passes: Arena::new("pass"),
            models: Models::default(),
            frames: FramesInFlight::default(),
            retired: Retired::default(),
            direct_draws,
            layouts,
            gpu,
        })
    }

    /// Compiles whatever pipelines `detail` needs that are not yet made, for every model and pass.
    pub fn compile_for(&mut self, detail: &Detail) -> Result<()> {
        self.compile_in_every_pass(&self.keys_of_every_model(detail), detail)
    }

    /// Compiles the kernels that reading a mesh back needs, the first time that it is called.
    pub fn compile_readback(&mut self) -> Result<()> {
        self.kernels.compile_readback(&self.gpu, &self.layouts)
    }

    pub fn add_pass(&mut self, pass: &Pass, detail: &Detail) -> Result<PassId> {
        pass.validate()?;
        let mut pass = GpuPass::new(*pass);
        pass.compile(&self.gpu, &self.layouts, &self.keys_of_every_model(detail), detail.debug)?;
        Ok(PassId(self.passes.insert(pass)))
    }

    pub fn remove_pass(&mut self, pass: PassId) -> Result<()> {
        self.passes.remove(pass.0).map(|pass| self.retired.keep(pass))
    }

    /// Makes a model's buffers, images and pipelines. Frames upload it once it is placed.
    pub fn make_model(&mut self, model: &BakedModel, detail: &Detail) -> Result<NewModel> {
        self.compile_in_every_pass(&PipelineKey::all(&model.0, detail), detail)?;
        GpuModel::new(&self.gpu, &self.layouts, &mut self.shared, model).map(NewModel)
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

    fn keys_of_every_model(&self, detail: &Detail) -> Vec<PipelineKey> {
        self.models.iter().flat_map(|model| PipelineKey::all(&model.baked, detail)).collect()
    }

    fn compile_in_every_pass(&mut self, keys: &[PipelineKey], detail: &Detail) -> Result<()> {
        self.passes
            .values_mut()
            .try_for_each(|pass| pass.compile(&self.gpu, &self.layouts, keys, detail.debug))
    }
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
        self.frames.begin(&self.gpu, &self.layouts, number)?;
        self.retired.latest_frame = number;

        // The shared upload is first, and smaller than any budget, so no model is ready before it.
        let mut bytes_left = upload_budget;
        for upload in self.uploads_mut().flatten() {
            upload.advance(number, &mut bytes_left);
        }
        self.frames.latest_mut().uploaded_bytes = upload_budget - bytes_left;
        Ok(self.models.report_uploads(&mut self.retired))
    }

    /// Puts the latest frame's `plan`, and the stored poses that it reads, where the GPU can read them.
    ///
    /// # Safety
    ///
    /// `shadow` must be as a [`ShadowMap`](crate::ShadowMap) requires.
    pub unsafe fn write_frame(
        &mut self,
        plan: &Plan,
        stored_rows: StoredRows<'_>,
        shadow: Option<ShadowImage>,
    ) -> Result<()> {
        let frame = self.frames.latest_mut();
        frame.write_plan(&self.gpu, plan, &self.models)?;
        frame.uploaded_bytes +=
            frame.pose_copies.stage(&self.gpu, stored_rows, &mut self.stored_poses, &mut self.retired)?;
        frame.pending_mesh = match plan.readback {
            Some(request) => Some(PendingMesh::new(&self.gpu, request, &self.models[request.model].baked)?),
            None => None,
        };

        let no_shadow = ShadowImage {
            view: *self.shared.no_shadow.view,
            layout: vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL,
        };
        let ShadowImage { view: image_view, layout: image_layout } = shadow.unwrap_or(no_shadow);
        let bindings = FrameBindings {
            skinned: *self.skinned.raw,
            stored_poses: *self.stored_poses.raw,
            shadow_map: vk::DescriptorImageInfo {
                sampler: self.shared.shadow_sampler,
                image_view,
                image_layout,
            },
        };
        // SAFETY: the buffers are retired, not dropped, when they are outgrown; and the caller vouches
        // for the shadow map.
        unsafe { frame.write_descriptors(&self.gpu, &bindings) };
        Ok(())
    }

    /// Whether a frame has begun whose updates were never recorded.
    pub fn latest_is_unrecorded(&self) -> bool {
        self.frames.latest_in_flight().is_some_and(|frame| !frame.recorded.updates.load(Ordering::Relaxed))
    }

    /// Says that the latest frame will never run, so that the next one does its uploads.
    pub fn discard_frame(&mut self) {
        if self.frames.latest_in_flight().is_some() {
            self.frames.latest_mut().release();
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
