//! The Vulkan render passes and framebuffers in which Pelage draws. wgpu lends none of its own, and does not enable
//! dynamic rendering.

use std::sync::Arc;

use ash::vk;
use pelage::{Config, Result};

use crate::device::{Device, out_of_memory};
use crate::pass::Pass;

/// A render pass that loads and stores its attachments, and leaves them in the layouts of a wgpu pass.
///
/// Whoever owns it must keep it until the GPU has finished with it.
pub(crate) struct RenderPass {
    device: Arc<Device>,
    pub raw: vk::RenderPass,
    /// An empty bundle with the same formats and sample count. wgpu refuses to run it on attachments that differ, which
    /// is the only way to learn a view's format.
    pub format_check: wgpu::RenderBundle,
}

impl RenderPass {
    /// Checks `pass`, and makes a render pass for it. Any colour attachment comes first, and then the depth.
    pub fn new(device: &Arc<Device>, pass: &Pass, config: &Config) -> Result<Self> {
        pass.validate(device, config)?;
        device.check_alive()?;
        let format_check = format_check(&device.wgpu, pass);

        let colour_layout = vk::ImageLayout::COLOR_ATTACHMENT_OPTIMAL;
        let depth_layout = vk::ImageLayout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL;
        let describe = |format, layout| {
            vk::AttachmentDescription::default()
                .format(device.raw_format(format))
                .samples(vk::SampleCountFlags::from_raw(pass.samples))
                .load_op(vk::AttachmentLoadOp::LOAD)
                .store_op(vk::AttachmentStoreOp::STORE)
                .stencil_load_op(vk::AttachmentLoadOp::LOAD)
                .stencil_store_op(vk::AttachmentStoreOp::STORE)
                .initial_layout(layout)
                .final_layout(layout)
        };
        let colour = pass.colour_format.map(|format| describe(format, colour_layout));
        let attachments: Vec<_> =
            colour.into_iter().chain([describe(pass.depth_format, depth_layout)]).collect();
        let colour_reference =
            colour.map(|_| vk::AttachmentReference { attachment: 0, layout: colour_layout });
        let depth_reference =
            vk::AttachmentReference { attachment: u32::from(colour.is_some()), layout: depth_layout };
        let subpasses = [vk::SubpassDescription::default()
            .pipeline_bind_point(vk::PipelineBindPoint::GRAPHICS)
            .color_attachments(colour_reference.as_slice())
            .depth_stencil_attachment(&depth_reference)];
        let dependencies = [after_earlier_passes()];
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&attachments)
            .subpasses(&subpasses)
            .dependencies(&dependencies);
        // SAFETY: `validate` found that the device can draw into these formats, at this sample count.
        let raw =
            unsafe { device.raw.create_render_pass(&info, None) }.map_err(out_of_memory("a render pass"))?;
        Ok(Self { device: device.clone(), raw, format_check })
    }
}

impl Drop for RenderPass {
    fn drop(&mut self) {
        // SAFETY: the device is alive, and the owner has waited for the GPU.
        unsafe { self.device.raw.destroy_render_pass(self.raw, None) };
    }
}

/// Orders the pass after the wgpu pass that precedes it. Nothing is needed at its end: wgpu believes that its own pass
/// wrote the attachments last, so the barrier that it puts before their next use covers these writes too.
fn after_earlier_passes() -> vk::SubpassDependency {
    let stages = vk::PipelineStageFlags::EARLY_FRAGMENT_TESTS
        | vk::PipelineStageFlags::LATE_FRAGMENT_TESTS
        | vk::PipelineStageFlags::COLOR_ATTACHMENT_OUTPUT;
    let reads = vk::AccessFlags::COLOR_ATTACHMENT_READ | vk::AccessFlags::DEPTH_STENCIL_ATTACHMENT_READ;
    let writes = vk::AccessFlags::COLOR_ATTACHMENT_WRITE | vk::AccessFlags::DEPTH_STENCIL_ATTACHMENT_WRITE;
    vk::SubpassDependency::default()
        .src_subpass(vk::SUBPASS_EXTERNAL)
        .dst_subpass(0)
        .src_stage_mask(stages)
        .src_access_mask(writes)
        .dst_stage_mask(stages)
        .dst_access_mask(reads | writes)
}

/// Makes [`RenderPass::format_check`]. It claims to write depth, so that wgpu also refuses a read-only attachment.
fn format_check(device: &wgpu::Device, pass: &Pass) -> wgpu::RenderBundle {
    let label = Some("the formats that were given to Pelage's add_pass");
    let colour_format = pass.colour_format.map(Some);
    let descriptor = wgpu::RenderBundleEncoderDescriptor {
        label,
        color_formats: colour_format.as_slice(),
        depth_stencil: Some(wgpu::RenderBundleDepthStencil {
            format: pass.depth_format,
            depth_read_only: false,
            stencil_read_only: true,
        }),
        sample_count: pass.samples,
        multiview: None,
    };
    device.create_render_bundle_encoder(&descriptor).finish(&wgpu::RenderBundleDescriptor { label })
}

/// The attachments of one draw. Whoever owns it must keep it until the GPU has finished with it.
pub(crate) struct Framebuffer {
    device: Arc<Device>,
    raw: vk::Framebuffer,
    render_pass: vk::RenderPass,
    extent: vk::Extent2D,
}

impl Framebuffer {
    /// # Safety
    ///
    /// `views` must be live attachments of the render pass's device. They must be in its order, have its formats and
    /// sample count, and be at least as large as `extent`.
    pub unsafe fn new(
        render_pass: &RenderPass,
        views: &[vk::ImageView],
        extent: vk::Extent2D,
    ) -> Result<Self> {
        let info = vk::FramebufferCreateInfo::default()
            .render_pass(render_pass.raw)
            .attachments(views)
            .width(extent.width)
            .height(extent.height)
            .layers(1);
        let device = render_pass.device.clone();
        // SAFETY: as the caller promises.
        let raw =
            unsafe { device.raw.create_framebuffer(&info, None) }.map_err(out_of_memory("a framebuffer"))?;
        Ok(Self { device, raw, render_pass: render_pass.raw, extent })
    }

    /// Records the render pass, over the whole framebuffer, around whatever `record` records.
    ///
    /// # Safety
    ///
    /// `commands` must be recording, outside a render pass. If it is submitted, the attachments must then be alive, and in
    /// the layouts of a wgpu pass. The [`RenderPass`] must be alive.
    pub unsafe fn inside<T>(&self, commands: vk::CommandBuffer, record: impl FnOnce() -> T) -> T {
        let begin = vk::RenderPassBeginInfo::default()
            .render_pass(self.render_pass)
            .framebuffer(self.raw)
            .render_area(self.extent.into());
        // SAFETY: as the caller promises.
        unsafe {
            self.device.raw.cmd_begin_render_pass(commands, &begin, vk::SubpassContents::INLINE);
            let result = record();
            self.device.raw.cmd_end_render_pass(commands);
            result
        }
    }
}

impl Drop for Framebuffer {
    fn drop(&mut self) {
        // SAFETY: the device is alive, and the owner has waited for the GPU.
        unsafe { self.device.raw.destroy_framebuffer(self.raw, None) };
    }
}
