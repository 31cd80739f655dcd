//! The host's passes, as the host describes them.

use ash::vk;

use crate::constants::MAX_MULTIVIEW;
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
    /// Opaque bodies, into a depth attachment and from one to eight others, none of which is blended: a G-buffer, or ids for
    /// picking. It needs [a host's shading](crate::Renderer::add_shaded_pass) that writes them.
    GBuffer,
}

/// Where a pass draws.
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
        /// The first colour attachment's format.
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
    /// Unless it is zero, the pass is multiview, and its view mask has this many of the lowest bits: up to six. The host must
    /// have enabled the `multiview` feature. Its views must have the same [`View::multiview`](crate::View::multiview).
    pub multiview: u32,
    /// The formats of a G-buffer's colour attachments after the first, and then `UNDEFINED`.
    pub more_colours: [vk::Format; 7],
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
            multiview: 0,
            more_colours: [vk::Format::UNDEFINED; 7],
        }
    }

    /// How many colour attachments it has.
    pub(super) fn colour_count(&self) -> usize {
        let more = self.more_colours.iter().take_while(|&&format| format != vk::Format::UNDEFINED);
        usize::from(self.kind != PassKind::Depth) + more.count()
    }

    /// Whether animals are lit in it.
    pub(super) fn is_lit(&self) -> bool {
        matches!(self.kind, PassKind::Colour | PassKind::GBuffer)
    }

    pub(super) fn validate(&self) -> Result<()> {
        let more_colours =
            self.more_colours.iter().filter(|&&format| format != vk::Format::UNDEFINED).count();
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
            _ if self.multiview > MAX_MULTIVIEW => "its multiview may be at most six",
            _ if more_colours > 0 && self.kind != PassKind::GBuffer => {
                "only a G-buffer pass may have more_colours"
            }
            _ if more_colours > self.colour_count().saturating_sub(1) => "its more_colours have a gap",
            _ => return Ok(()),
        };
        Err(Self::refusal(fault))
    }

    pub(super) fn refusal(fault: &str) -> Error {
        Error::Argument(format!("the pass cannot be used: {fault}"))
    }
}
