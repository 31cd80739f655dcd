//! The host's passes, each with what its pipelines are made from, and those that have been made.

use std::collections::HashMap;
use std::sync::Arc;

use ash::vk::{self, ShaderStageFlags as Stage};

use super::descriptors::Layouts;
use super::device::Gpu;
use super::owned::Owned;
use super::pass::{Pass, PassKind};
use super::shaders::Spirv;
use super::variants::Variant;
use crate::error::Result;
use crate::plan::{DebugColours, Features, PipelineKey, Shader};
use crate::shading::Shading;

/// A host's shading, and the layout of its descriptor set, which may be null.
pub(crate) struct HostShading {
    pub shading: Shading,
    pub set_layout: vk::DescriptorSetLayout,
}

/// All that a pass's pipelines are made from. It never changes, so other threads may compile from it.
pub(super) struct PassSetup {
    pub description: Pass,
    features: Features,
    /// `None` unless the host has hooks that this kind of pass calls.
    shading: Option<Shading>,
    layouts: Arc<Layouts>,
    /// The shared layout with the host's set added, if it has one.
    hosted_layout: Option<Owned<vk::PipelineLayout>>,
}

impl PassSetup {
    pub fn new(
        gpu: &Arc<Gpu>,
        layouts: &Arc<Layouts>,
        features: Features,
        pass: &Pass,
        host: Option<HostShading>,
    ) -> Result<Self> {
        pass.validate()?;
        let has_output = host.as_ref().is_some_and(|host| host.shading.has_output());
        let fault = match &host {
            _ if pass.kind == PassKind::GBuffer && !has_output => {
                Some("a G-buffer needs a host's shading that has pelage_output")
            }
            Some(_) if !features.host_shading => {
                Some("a host's shading needs a renderer that was made with host_shading")
            }
            Some(_) if has_output && !pass.is_lit() => Some(
                "a depth or motion pass has outputs of its own, so its shading may not have pelage_output",
            ),
            Some(host) if host.shading.has_set() && host.set_layout == vk::DescriptorSetLayout::null() => {
                Some("its shading declares descriptors, and their set's layout is null")
            }
            _ => None,
        };
        if let Some(fault) = fault {
            return Err(Pass::refusal(fault));
        }

        let host = host.filter(|host| pass.is_lit() || host.shading.changes_outline());
        let set_layout = host.as_ref().filter(|host| host.shading.has_set()).map(|host| host.set_layout);
        Ok(Self {
            description: *pass,
            features,
            hosted_layout: set_layout.map(|set_layout| layouts.with_host_set(gpu, set_layout)).transpose()?,
            shading: host.map(|host| host.shading),
            layouts: layouts.clone(),
        })
    }

    pub fn layout(&self) -> vk::PipelineLayout {
        **self.hosted_layout.as_ref().unwrap_or(&self.layouts.pipeline)
    }

    /// Whether its draws need the host's descriptor set.
    pub fn has_host_set(&self) -> bool {
        self.hosted_layout.is_some()
    }

    pub fn draws_shells(&self) -> bool {
        self.description.kind == PassKind::Colour
            || (self.description.kind == PassKind::Motion && self.features.shell_motion)
    }

    /// `None` for what the pass does not draw.
    pub fn variant(&self, key: PipelineKey, debug: DebugColours) -> Option<Variant> {
        Variant::new(&self.description, self.features, self.shading.is_some(), key, debug)
    }

    /// The stages of a variant's pipeline.
    pub fn shaders(&self, variant: Variant) -> Vec<(Stage, Spirv<'_>)> {
        let kind = self.description.kind;
        let shading = self.shading.as_ref().filter(|_| variant.shader != Shader::Bounds);
        let mut stages = vec![(Stage::VERTEX, variant.vertex_shader(&self.description))];
        if shading.is_some() || !variant.writes_only_depth(kind) {
            stages.push((Stage::FRAGMENT, variant.fragment_shader(kind)));
        }
        let hosted = |built_in: Spirv<'static>| Spirv {
            bytes: shading.map_or(built_in.bytes, |shading| shading.module(built_in.name)),
            ..built_in
        };
        stages.into_iter().map(|(stage, built_in)| (stage, hosted(built_in))).collect()
    }
}

/// One of the host's passes, and its pipelines.
pub(super) struct GpuPass {
    pub pipelines: HashMap<Variant, Owned<vk::Pipeline>>,
    pub setup: Arc<PassSetup>,
}

impl GpuPass {
    pub fn new(setup: PassSetup) -> Self {
        Self { pipelines: HashMap::new(), setup: Arc::new(setup) }
    }

    pub fn kind(&self) -> PassKind {
        self.setup.description.kind
    }

    /// The pipeline for `key`, which must have been compiled; or `None` if this pass does not draw it.
    pub fn pipeline(&self, key: PipelineKey, debug: DebugColours) -> Option<vk::Pipeline> {
        let pipeline = self.pipelines.get(&self.setup.variant(key, debug)?);
        debug_assert!(pipeline.is_some(), "`PipelineKey::all` left out {key:?}");
        pipeline.map(|pipeline| **pipeline)
    }
}
