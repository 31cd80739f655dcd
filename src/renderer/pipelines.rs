//! The renderer's calls for pipelines that the host has a hand in: with its own shading, or on its own threads.

use ash::vk;

use super::Renderer;
use crate::gpu::HostShading;
use crate::{BakedModel, Pass, PassId, PipelineJob, Result, Shading};

/// # Pipelines
impl Renderer {
    /// As [`Self::add_pass`], for a pass in which the host's `shading` has its say on every pixel. It needs
    /// [`Config::host_shading`](crate::Config::host_shading).
    ///
    /// `set_layout` is that of descriptor set 3, which the shading's GLSL declares; or null, if it declares none. Give the set
    /// itself to [`Frame::with_host_set`](crate::Frame::with_host_set).
    ///
    /// # Errors
    ///
    /// As [`Self::add_pass`]; and if the shading does not suit the kind of pass, or needs a layout and has none.
    ///
    /// # Safety
    ///
    /// As [`Self::add_pass`], and:
    ///
    /// - `set_layout` must live until the pass is removed, offer the fragment stage all that the GLSL declares, and keep within
    ///   the device's limits beside Pelage's own sets.
    /// - The host's GLSL must keep Vulkan's rules: it needs no feature that is off, and its outputs suit the attachments.
    /// - A shading that was read from bytes is trusted as any SPIR-V is. Its checksum finds damage, and not malice.
    pub unsafe fn add_shaded_pass(
        &mut self,
        pass: &Pass,
        shading: &Shading,
        set_layout: vk::DescriptorSetLayout,
    ) -> Result<PassId> {
        let shading = HostShading { shading: shading.clone(), set_layout };
        self.backend.add_pass(pass, Some(shading), &self.config.detail)
    }

    /// Lists the pipelines that adding `model` would compile, with the passes and the detail as they are now. This is quick.
    ///
    /// [Run](PipelineJob::run) the job on another thread while frames go on, and give it to [`Self::finish_pipeline_job`].
    /// [`Self::add_model`] or [`Self::replace_model`] then compiles nothing, but for any pass or detail that is new since.
    ///
    /// # Safety
    ///
    /// - The job does not borrow the renderer. So the device and its pipeline cache, and the render pass and set layout of
    ///   every pass that there is now, must live until the job is finished or dropped.
    /// - The pipeline cache must not have been made `EXTERNALLY_SYNCHRONIZED`.
    pub unsafe fn pipeline_job(&self, model: &BakedModel) -> PipelineJob {
        self.backend.pipeline_job([&*model.0], &self.config.detail)
    }

    /// Takes the pipelines that a job has compiled, and drops any that are no longer needed. This is quick.
    ///
    /// # Errors
    ///
    /// If the job is another renderer's.
    pub fn finish_pipeline_job(&mut self, job: PipelineJob) -> Result<()> {
        self.backend.finish_job(job)
    }
}
