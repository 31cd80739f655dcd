//! Compiling pipelines, apart from the renderer that will use them.

use std::collections::HashSet;
use std::sync::Arc;

use ash::vk;

use super::descriptors::Layouts;
use super::device::Gpu;
use super::kernels::{Kernel, Kernels};
use super::owned::Owned;
use super::passes::{GpuPass, PassSetup};
use super::pipelines::make_graphics_pipeline;
use super::variants::Variant;
use crate::error::{Error, Result};
use crate::plan::{DebugColours, Features, PipelineKey};

/// What one pipeline is to be made from.
enum Recipe {
    Kernel(Kernel),
    Graphics(Arc<PassSetup>, Variant),
}

/// Pipelines that a renderer lacks, which any thread may compile while it goes on drawing.
/// [`Renderer::pipeline_job`](crate::Renderer::pipeline_job) makes one.
pub struct PipelineJob {
    /// The pipelines of the first of `recipes`.
    made: Vec<Owned<vk::Pipeline>>,
    recipes: Vec<Recipe>,
    features: Features,
    layouts: Arc<Layouts>,
    gpu: Arc<Gpu>,
}

impl PipelineJob {
    /// How many pipelines it has yet to compile. If that is none, it needs no thread.
    pub fn remaining(&self) -> usize {
        self.recipes.len() - self.made.len()
    }

    /// Compiles them, which may take a second or more. It calls no allocator and no queue.
    ///
    /// # Errors
    ///
    /// If Vulkan fails. What was compiled is kept, and the job may be run again.
    pub fn run(&mut self) -> Result<()> {
        while let Some(recipe) = self.recipes.get(self.made.len()) {
            self.made.push(match recipe {
                Recipe::Kernel(kernel) => kernel.compile(&self.gpu, &self.layouts, self.features)?,
                Recipe::Graphics(setup, variant) => make_graphics_pipeline(&self.gpu, setup, *variant)?,
            });
        }
        Ok(())
    }

    /// A job with nothing to do.
    pub(super) fn new(gpu: &Arc<Gpu>, layouts: &Arc<Layouts>, features: Features) -> Self {
        Self { made: Vec::new(), recipes: Vec::new(), features, layouts: layouts.clone(), gpu: gpu.clone() }
    }

    /// Adds those of `wanted` that `kernels` lacks.
    pub(super) fn add_kernels(&mut self, kernels: &Kernels, wanted: impl IntoIterator<Item = Kernel>) {
        let mut listed = HashSet::new();
        let missing =
            wanted.into_iter().filter(|&kernel| !kernels.contains_key(&kernel) && listed.insert(kernel));
        self.recipes.extend(missing.map(Recipe::Kernel));
    }

    /// Adds the pipelines for `keys` that `pass` lacks.
    pub(super) fn add_draws(&mut self, pass: &GpuPass, keys: &[PipelineKey], debug: DebugColours) {
        let mut listed = HashSet::new();
        let variants = keys.iter().filter_map(|&key| pass.setup.variant(key, debug));
        let missing =
            variants.filter(|&variant| !pass.pipelines.contains_key(&variant) && listed.insert(variant));
        self.recipes.extend(missing.map(|variant| Recipe::Graphics(pass.setup.clone(), variant)));
    }

    /// Gives each pipeline that has been made to the `kernels` or the pass that it is for, if that still lacks it. The rest
    /// have never been used, and are destroyed. They must all be of `gpu`.
    pub(super) fn deliver<'a>(
        self,
        gpu: &Arc<Gpu>,
        kernels: &mut Kernels,
        passes: impl Iterator<Item = &'a mut GpuPass>,
    ) -> Result<()> {
        if !Arc::ptr_eq(&self.gpu, gpu) {
            return Err(Error::StaleHandle("pipeline job"));
        }
        let mut passes: Vec<_> = passes.collect();
        for (recipe, pipeline) in self.recipes.iter().zip(self.made) {
            match recipe {
                Recipe::Kernel(kernel) => {
                    kernels.entry(*kernel).or_insert(pipeline);
                }
                Recipe::Graphics(setup, variant) => {
                    if let Some(pass) = passes.iter_mut().find(|pass| Arc::ptr_eq(&pass.setup, setup)) {
                        pass.pipelines.entry(*variant).or_insert(pipeline);
                    }
                }
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for PipelineJob {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("PipelineJob").field("remaining", &self.remaining()).finish_non_exhaustive()
    }
}
