//! The caller's passes, as the caller describes them.

use ash::vk;
use pelage::{Config, Error, PassKind, PassTarget, Result};
use wgpu::{TextureFormat, TextureFormatFeatureFlags, TextureSampleType, TextureUsages};

use crate::device::Device;

/// A kind of pass in which animals are drawn. It has no size, so a resize needs no new one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pass {
    /// What it draws: colour, depth or motion.
    pub kind: PassKind,
    /// The format of the colour attachment's view. A depth pass has none, and the others need one.
    pub colour_format: Option<TextureFormat>,
    /// The format of the depth attachment.
    pub depth_format: TextureFormat,
    /// The sample count of both attachments.
    pub samples: u32,
    /// Depth is greater nearer the eye.
    pub reversed_depth: bool,
    /// The shaders encode sRGB, for a `Unorm` target that is shown as it is. Blending is then not linear.
    pub encode_srgb: bool,
    /// Animals take shadows from the frame's shadow map. Turn it off to save that work.
    pub receives_shadows: bool,
    /// The constant and the slope factor of the depth bias, for a shadow map.
    pub depth_bias: [f32; 2],
}

impl Pass {
    /// A pass of lit animals, with one sample and ordinary depth, which receives shadows.
    pub fn colour(colour_format: TextureFormat, depth_format: TextureFormat) -> Self {
        Self { kind: PassKind::Colour, colour_format: Some(colour_format), ..Self::depth(depth_format) }
    }

    /// A shadow map or a depth pre-pass, with one sample, ordinary depth and no bias.
    pub fn depth(depth_format: TextureFormat) -> Self {
        Self {
            kind: PassKind::Depth,
            colour_format: None,
            depth_format,
            samples: 1,
            reversed_depth: false,
            encode_srgb: false,
            receives_shadows: true,
            depth_bias: [0.0; 2],
        }
    }

    /// A pass of motion vectors, with one sample and ordinary depth. What was at `uv - motion` is now at `uv`.
    pub fn motion(motion_format: TextureFormat, depth_format: TextureFormat) -> Self {
        Self { kind: PassKind::Motion, ..Self::colour(motion_format, depth_format) }
    }

    /// Whether a draw in this pass reads the frame's shadow map.
    pub(crate) fn samples_shadow_map(&self) -> bool {
        self.kind == PassKind::Colour && self.receives_shadows
    }

    /// Fails unless Vulkan can make this pass, and Pelage's pipelines for it, on `device` with `config`.
    pub(crate) fn validate(&self, device: &Device, config: &Config) -> Result<()> {
        let refuse = |fault: String| Err(Error::Argument(format!("the pass cannot be used: {fault}")));
        if !matches!(self.kind, PassKind::Colour | PassKind::Depth | PassKind::Motion) {
            return refuse(format!("pelage-wgpu does not offer a {:?} pass", self.kind));
        }
        if self.colour_format.is_none() != (self.kind == PassKind::Depth) {
            return refuse("a depth pass takes no colour format, and the others need one".into());
        }
        if !self.depth_format.has_depth_aspect() {
            return refuse(format!("{:?} is not a depth format", self.depth_format));
        }
        if let Some(format) = self.colour_format {
            if !matches!(format.sample_type(None, None), Some(TextureSampleType::Float { .. })) {
                return refuse(format!("{format:?} is not a float or normalised colour format"));
            }
            let blends = device.format_features(format).flags.contains(TextureFormatFeatureFlags::BLENDABLE);
            if !blends && (self.kind == PassKind::Colour || config.shell_motion) {
                return refuse(format!("fur is blended, and this device cannot blend {format:?}"));
            }
        }
        for format in self.colour_format.into_iter().chain([self.depth_format]) {
            let features = device.format_features(format);
            if !features.allowed_usages.contains(TextureUsages::RENDER_ATTACHMENT) {
                return refuse(format!("this device cannot draw into {format:?}"));
            }
            if !features.flags.sample_count_supported(self.samples) {
                let counts = features.flags.supported_sample_counts();
                return refuse(format!("{format:?} takes {counts:?} samples here, and not {}", self.samples));
            }
        }
        Ok(())
    }

    /// The same pass as Pelage describes it, as the only subpass of `render_pass`.
    pub(crate) fn for_pelage(&self, render_pass: vk::RenderPass) -> pelage::Pass {
        let mut pass = pelage::Pass::new(self.kind, PassTarget::RenderPass { render_pass, subpass: 0 });
        pass.samples = vk::SampleCountFlags::from_raw(self.samples);
        pass.reversed_depth = self.reversed_depth;
        pass.encode_srgb = self.encode_srgb;
        pass.receives_shadows = self.receives_shadows;
        pass.depth_bias = self.depth_bias;
        pass
    }
}
