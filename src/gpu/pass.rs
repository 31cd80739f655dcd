//! The host's passes, as the host describes them.

use ash::vk;

use crate::error::{Error, Result};

/// What a pass draws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassKind {
    /// Lit animals, into one colour attachment and a depth attachment. Colour is linear, with
    /// premultiplied alpha.
    Colour,
    /// Opaque bodies, into a depth attachment alone: a shadow map or a depth pre-pass.
    Depth,
    /// Opaque bodies, into one float attachment and a depth attachment. Red and green are how far the
    /// point has moved since the frame before, as a share of the viewport's width and height. Times
    /// those, they are pixels; a flipped viewport's height is negative.
    Motion,
}

/// Where a pass draws. It may not be multiview: give each eye a view of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassTarget {
    /// A subpass of a classic render pass.
    RenderPass {
        /// It must live until the pass is removed. Draws may go to any that is compatible with it.
        render_pass: vk::RenderPass,
        /// The subpass's index.
        subpass: u32,
    },
    /// Dynamic rendering, which the host must have enabled. An absent attachment is `UNDEFINED`.
    Dynamic {
        /// The colour attachment's format.
        colour: vk::Format,
        /// The depth attachment's format.
        depth: vk::Format,
        /// The stencil attachment's format. It is neither tested nor written.
        stencil: vk::Format,
    },
}

/// One of the host's passes.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pass {
    /// What it draws.
    pub kind: PassKind,
    /// Where it draws.
    pub target: PassTarget,
    /// The sample count of its attachments: from 1 to 16.
    pub samples: vk::SampleCountFlags,
    /// Depth is greater nearer the eye. Equal depths pass either way, so a depth pre-pass works.
    pub reversed_depth: bool,
    /// The shaders encode sRGB, for a UNORM target that is shown as it is. Blending is then not linear.
    pub encode_srgb: bool,
    /// Animals take shadows from the frame's shadow map. Turn it off to save that work.
    pub receives_shadows: bool,
    /// The constant and the slope factor of the depth bias, for a shadow map.
    pub depth_bias: [f32; 2],
}

impl Pass {
    /// A pass with one sample, ordinary depth and no bias, which receives shadows.
    pub fn new(kind: PassKind, target: PassTarget) -> Self {
        Self {
            kind,
            target,
            samples: vk::SampleCountFlags::TYPE_1,
            reversed_depth: false,
            encode_srgb: false,
            receives_shadows: true,
            depth_bias: [0.0; 2],
        }
    }

    pub(super) fn validate(&self) -> Result<()> {
        let fault = match self.target {
            PassTarget::RenderPass { render_pass, .. } if render_pass == vk::RenderPass::null() => {
                "its render pass is null"
            }
            PassTarget::Dynamic { depth: vk::Format::UNDEFINED, .. } => "it needs a depth format",
            PassTarget::Dynamic { colour, .. }
                if (colour == vk::Format::UNDEFINED) != (self.kind == PassKind::Depth) =>
            {
                "a depth pass takes no colour format, and the others need one"
            }
            _ if ![1, 2, 4, 8, 16].contains(&self.samples.as_raw()) => {
                "its samples must be one count, from 1 to 16"
            }
            _ if !self.depth_bias.iter().all(|factor| factor.is_finite()) => "its depth bias is not finite",
            _ => return Ok(()),
        };
        Err(Error::Argument(format!("the pass cannot be used: {fault}")))
    }
}
