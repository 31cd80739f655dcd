//! Creates the single-subpass render passes, and the framebuffers, of offscreen targets and swapchains.

use ash::vk::{self, PipelineStageFlags as Stage};

use super::{Device, Owned};
use crate::Result;

/// The stages that write attachments.
pub(super) const DRAWING: Stage = Stage::from_raw(
    Stage::EARLY_FRAGMENT_TESTS.as_raw()
        | Stage::LATE_FRAGMENT_TESTS.as_raw()
        | Stage::COLOR_ATTACHMENT_OUTPUT.as_raw(),
);

/// The attachments that a pass draws into. Their order is colour, depth, and resolved colour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Formats {
    pub colour: Option<vk::Format>,
    pub depth: Option<vk::Format>,
    pub samples: vk::SampleCountFlags,
}

impl Formats {
    /// Returns whether the pass is multisampled, so that its colour needs a resolve attachment.
    pub fn resolves(&self) -> bool {
        self.samples != vk::SampleCountFlags::TYPE_1
    }

    /// Creates a pass that clears its attachments, and keeps one result in `result_layout`: its colour if it
    /// has any, or else its depth. `sampling` has the stages that may sample that result.
    pub fn render_pass(
        &self,
        device: &Device,
        name: &str,
        result_layout: vk::ImageLayout,
        sampling: Stage,
    ) -> Result<Owned<vk::RenderPass>> {
        use vk::{AccessFlags as Access, AttachmentLoadOp as Load, ImageLayout as Layout};

        // The attachments. Only the result is stored, and only it leaves in `result_layout`.
        let mut attachments = Vec::new();
        let mut attach = |format, samples, load, layout, is_result: bool| {
            attachments.push(
                vk::AttachmentDescription::default()
                    .format(format)
                    .samples(samples)
                    .load_op(load)
                    .store_op(store_op(is_result))
                    .stencil_load_op(Load::DONT_CARE)
                    .stencil_store_op(vk::AttachmentStoreOp::DONT_CARE)
                    .final_layout(if is_result { result_layout } else { layout }),
            );
            vk::AttachmentReference { attachment: attachments.len() as u32 - 1, layout }
        };
        let colour_layout = Layout::COLOR_ATTACHMENT_OPTIMAL;
        let depth_layout = Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
        let colour = self
            .colour
            .map(|format| attach(format, self.samples, Load::CLEAR, colour_layout, !self.resolves()));
        let depth = self
            .depth
            .map(|format| attach(format, self.samples, Load::CLEAR, depth_layout, colour.is_none()));
        let resolved = (self.colour.filter(|_| self.resolves()))
            .map(|format| attach(format, vk::SampleCountFlags::TYPE_1, Load::DONT_CARE, colour_layout, true));

        let mut subpass = vk::SubpassDescription::default().color_attachments(colour.as_slice());
        if let Some(depth) = &depth {
            subpass = subpass.depth_stencil_attachment(depth);
        }
        if resolved.is_some() {
            subpass = subpass.resolve_attachments(resolved.as_slice());
        }

        // Every frame in flight shares the attachments, so a pass waits for the last one and its readers.
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let dependencies = [
            vk::SubpassDependency::default()
                .src_subpass(vk::SUBPASS_EXTERNAL)
                .src_stage_mask(DRAWING | sampling)
                .src_access_mask(writes)
                .dst_stage_mask(DRAWING)
                .dst_access_mask(
                    writes | Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ,
                ),
            vk::SubpassDependency::default()
                .dst_subpass(vk::SUBPASS_EXTERNAL)
                .src_stage_mask(DRAWING)
                .src_access_mask(writes)
                .dst_stage_mask(sampling)
                .dst_access_mask(Access::SHADER_READ),
        ];
        let subpasses = [subpass];
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies[..if sampling.is_empty() { 1 } else { 2 }]);
        // SAFETY: every reference indexes `attachments`.
        unsafe { device.own(name, device.raw().create_render_pass(&info, None)) }
    }
}

/// Returns the store operation of an attachment: only the pass's result is worth storing.
pub(super) fn store_op(is_result: bool) -> vk::AttachmentStoreOp {
    if is_result { vk::AttachmentStoreOp::STORE } else { vk::AttachmentStoreOp::DONT_CARE }
}

/// Creates a framebuffer for `pass`, of a size in pixels.
///
/// # Safety
/// `views` must be `size` large, and match the pass's attachments.
pub(super) unsafe fn framebuffer(
    pass: &Owned<vk::RenderPass>,
    name: &str,
    views: &[vk::ImageView],
    [width, height]: [u32; 2],
) -> Result<Owned<vk::Framebuffer>> {
    let info = vk::FramebufferCreateInfo::default()
        .render_pass(**pass)
        .attachments(views)
        .width(width)
        .height(height)
        .layers(1);
    // SAFETY: the caller vouches for the views.
    unsafe { pass.device().own(name, pass.device().raw().create_framebuffer(&info, None)) }
}

/// Returns the rectangle that covers a target of this size in pixels.
pub(super) fn area([width, height]: [u32; 2]) -> vk::Rect2D {
    vk::Extent2D { width, height }.into()
}
