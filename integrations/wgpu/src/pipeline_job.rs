//! Compiling a model's pipelines on another thread.

use std::sync::Arc;

use pelage::Result;

use crate::device::Device;
use crate::render_pass::RenderPass;

/// Pipelines that a renderer lacks, which any thread may compile while it goes on drawing.
/// [`Renderer::pipeline_job`](crate::Renderer::pipeline_job) makes one. It may outlive that renderer.
pub struct PipelineJob {
    pub(crate) pelage: pelage::PipelineJob,
    /// What the job compiles against. These come after it, so that they are dropped after it.
    pub(crate) _render_passes: Vec<Arc<RenderPass>>,
    pub(crate) _device: Arc<Device>,
}

impl PipelineJob {
    /// How many pipelines it has yet to compile. If that is none, it needs no thread.
    pub fn remaining(&self) -> usize {
        self.pelage.remaining()
    }

    /// Compiles them all.
    ///
    /// # Errors
    ///
    /// If Vulkan fails. What was compiled is kept, and the job may be run again.
    pub fn run(&mut self) -> Result<()> {
        self.pelage.run()
    }
}

impl std::fmt::Debug for PipelineJob {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.pelage.fmt(f)
    }
}
