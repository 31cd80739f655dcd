//! Render passes of one subpass.

use ash::vk;

use super::{Device, Owned};
use crate::Result;

/// What a pass draws into. In order, its attachments are colour, depth, and resolved colour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Formats {
    pub colour: Option<vk::Format>,
    pub depth: Option<vk::Format>,
    pub samples: vk::SampleCountFlags,
}

impl Formats {
    pub fn resolves(&self) -> bool {
        self.samples != vk::SampleCountFlags::TYPE_1
    }

    /// A pass that clears, and keeps one result in `result_layout`: colour if it has any, else depth.
    pub fn render_pass(
        &self,
        device: &Device,
        name: &str,
        result_layout: vk::ImageLayout,
    ) -> Result<Owned<vk::RenderPass>> {
        use vk::{
            AccessFlags as Access, AttachmentLoadOp as Load, ImageLayout as Layout,
            PipelineStageFlags as Stage,
        };

        let mut attachments = Vec::new();
        let mut attach = |format, samples, load, layout, kept: bool| {
            attachments.push(
                vk::AttachmentDescription::default()
                    .format(format)
                    .samples(samples)
                    .load_op(load)
                    .store_op(store_op(kept))
                    .stencil_load_op(Load::DONT_CARE)
                    .stencil_store_op(store_op(false))
                    .final_layout(if kept { result_layout } else { layout }),
            );
            vk::AttachmentReference { attachment: attachments.len() as u32 - 1, layout }
        };
        let (as_colour, as_depth) =
            (Layout::COLOR_ATTACHMENT_OPTIMAL, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
        let colour =
            self.colour.map(|format| attach(format, self.samples, Load::CLEAR, as_colour, !self.resolves()));
        let depth =
            self.depth.map(|format| attach(format, self.samples, Load::CLEAR, as_depth, colour.is_none()));
        let resolved = (self.colour.filter(|_| self.resolves()))
            .map(|format| attach(format, vk::SampleCountFlags::TYPE_1, Load::DONT_CARE, as_colour, true));

        let mut subpass = vk::SubpassDescription::default().color_attachments(colour.as_slice());
        if let Some(depth) = &depth {
            subpass = subpass.depth_stencil_attachment(depth);
        }
        if resolved.is_some() {
            subpass = subpass.resolve_attachments(resolved.as_slice());
        }

        // Every frame in flight shares the attachments, so a pass waits for the last one and its readers.
        let drawing =
            Stage::EARLY_FRAGMENT_TESTS | Stage::LATE_FRAGMENT_TESTS | Stage::COLOR_ATTACHMENT_OUTPUT;
        let sampling = Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER | Stage::COMPUTE_SHADER;
        let writes = Access::COLOR_ATTACHMENT_WRITE | Access::DEPTH_STENCIL_ATTACHMENT_WRITE;
        let dependencies = [
            vk::SubpassDependency::default()
                .src_subpass(vk::SUBPASS_EXTERNAL)
                .src_stage_mask(drawing | sampling)
                .src_access_mask(writes)
                .dst_stage_mask(drawing)
                .dst_access_mask(
                    writes | Access::COLOR_ATTACHMENT_READ | Access::DEPTH_STENCIL_ATTACHMENT_READ,
                ),
            vk::SubpassDependency::default()
                .dst_subpass(vk::SUBPASS_EXTERNAL)
                .src_stage_mask(drawing)
                .src_access_mask(writes)
                .dst_stage_mask(sampling)
                .dst_access_mask(Access::SHADER_READ),
        ];
        let subpasses = [subpass];
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        // SAFETY: every reference indexes `attachments`.
        unsafe { device.own(name, device.raw().create_render_pass(&info, None)) }
    }
}

pub(super) fn store_op(kept: bool) -> vk::AttachmentStoreOp {
    if kept { vk::AttachmentStoreOp::STORE } else { vk::AttachmentStoreOp::DONT_CARE }
}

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

/// The whole of a target.
pub(super) fn area([width, height]: [u32; 2]) -> vk::Rect2D {
    vk::Extent2D { width, height }.into()
}
