//! A target that a canvas cannot be: one with several colour attachments, or with a layer for each view of a multiview pass.

use ash::vk::{self, Format, ImageLayout as Layout};
use pelage::host::{Buffer, Device, Owned};
use pelage::{Pass, PassKind, PassTarget};

use crate::common::vulkan::Attachment;
use crate::support::engine::{FLOAT, Shot};
use crate::support::{Picture, with};

pub struct Layers {
    framebuffer: Owned<vk::Framebuffer>,
    render_pass: Owned<vk::RenderPass>,
    /// Those of colour, and then that of depth.
    pub attachments: Vec<Attachment>,
    size: [u32; 2],
    multiview: u32,
}

impl Layers {
    /// The layouts in which its pass leaves colour, to be copied; and depth, to be sampled.
    const COLOUR_LAYOUT: Layout = Layout::TRANSFER_SRC_OPTIMAL;
    pub const DEPTH_LAYOUT: Layout = Layout::DEPTH_STENCIL_READ_ONLY_OPTIMAL;

    /// It has so many float attachments, and one of reversed depth. It has one layer if `multiview` is zero.
    pub fn new(device: &Device, size @ [width, height]: [u32; 2], colours: usize, multiview: u32) -> Self {
        let formats = [vec![FLOAT; colours], vec![Format::D32_SFLOAT]].concat();
        let usage = vk::ImageUsageFlags::TRANSFER_SRC | vk::ImageUsageFlags::SAMPLED;
        let attach =
            |&format| Attachment::new(device, format, [width, height, multiview.max(1)], usage).unwrap();
        let attachments = Vec::from_iter(formats.iter().map(attach));
        let described = Vec::from_iter(formats.iter().map(|&format| {
            let plain =
                vk::AttachmentDescription::default().format(format).samples(vk::SampleCountFlags::TYPE_1);
            plain.load_op(vk::AttachmentLoadOp::CLEAR).final_layout(if format == FLOAT {
                Self::COLOUR_LAYOUT
            } else {
                Self::DEPTH_LAYOUT
            })
        }));
        let references = Vec::from_iter(
            (0..=colours as u32)
                .map(|attachment| vk::AttachmentReference { attachment, layout: Layout::GENERAL }),
        );
        let subpass = [vk::SubpassDescription::default()
            .color_attachments(&references[..colours])
            .depth_stencil_attachment(&references[colours])];
        let any = vk::AccessFlags::MEMORY_READ | vk::AccessFlags::MEMORY_WRITE;
        let (drawing, all) = (vk::PipelineStageFlags::ALL_GRAPHICS, vk::PipelineStageFlags::ALL_COMMANDS);
        let dependencies = [(vk::SUBPASS_EXTERNAL, all, 0, drawing), (0, drawing, vk::SUBPASS_EXTERNAL, all)]
            .map(|(from, from_stages, to, to_stages)| {
                let dependency = vk::SubpassDependency::default()
                    .src_subpass(from)
                    .src_stage_mask(from_stages)
                    .src_access_mask(any);
                dependency.dst_subpass(to).dst_stage_mask(to_stages).dst_access_mask(any)
            });
        let masks = [(1 << multiview) - 1];
        let mut views = vk::RenderPassMultiviewCreateInfo::default().view_masks(&masks);
        let info = vk::RenderPassCreateInfo::default()
            .attachments(&described)
            .subpasses(&subpass)
            .dependencies(&dependencies);
        let image_views = Vec::from_iter(attachments.iter().map(|attachment| *attachment.view));
        // SAFETY: the views are as the attachments are described.
        unsafe {
            let render_pass = device
                .own("layers", device.raw().create_render_pass(&info.push_next(&mut views), None))
                .unwrap();
            let info =
                vk::FramebufferCreateInfo::default().render_pass(*render_pass).attachments(&image_views);
            let framebuffer = device
                .own(
                    "layers",
                    device.raw().create_framebuffer(&info.width(width).height(height).layers(1), None),
                )
                .unwrap();
            Self { framebuffer, render_pass, attachments, size, multiview }
        }
    }

    pub fn describe(&self, kind: PassKind) -> Pass {
        with(Pass::new(kind, PassTarget::RenderPass { render_pass: *self.render_pass, subpass: 0 }), |pass| {
            (pass.reversed_depth, pass.receives_shadows, pass.multiview) = (true, false, self.multiview);
            pass.more_colours[..self.attachments.len().saturating_sub(2)].fill(FLOAT);
        })
    }

    /// Clears it, and has `record` record inside its pass.
    pub fn within(&self, shot: Shot, record: impl FnOnce()) {
        let (raw, [width, height]) = (self.render_pass.device().raw(), self.size);
        let zeros = vec![vk::ClearValue::default(); self.attachments.len()];
        let info =
            vk::RenderPassBeginInfo::default().render_pass(*self.render_pass).framebuffer(*self.framebuffer);
        let info = info.render_area(vk::Extent2D { width, height }.into()).clear_values(&zeros);
        // SAFETY: the buffer is recording, outside a render pass.
        unsafe {
            raw.cmd_begin_render_pass(shot.commands, &info, vk::SubpassContents::INLINE);
            record();
            raw.cmd_end_render_pass(shot.commands);
        }
    }

    /// What was last drawn into one layer of a colour attachment.
    pub fn picture(&self, attachment: usize, layer: u32) -> Picture {
        let (device, [width, height]) = (self.render_pass.device(), self.size);
        let mut buffer =
            Buffer::new(device, "layer", (8 * width * height) as usize, vk::BufferUsageFlags::TRANSFER_DST)
                .unwrap();
        let place = vk::ImageSubresourceLayers::default()
            .aspect_mask(vk::ImageAspectFlags::COLOR)
            .base_array_layer(layer)
            .layer_count(1);
        let region = vk::BufferImageCopy::default().image_subresource(place).image_extent(vk::Extent3D {
            width,
            height,
            depth: 1,
        });
        let to_host = vk::MemoryBarrier::default()
            .src_access_mask(vk::AccessFlags::TRANSFER_WRITE)
            .dst_access_mask(vk::AccessFlags::HOST_READ);
        let (copying, host) = (vk::PipelineStageFlags::TRANSFER, vk::PipelineStageFlags::HOST);
        device.wait_idle().unwrap();
        // SAFETY: the layer fills the buffer, and `run` waits for the copy.
        let copy = |commands| unsafe {
            device.raw().cmd_copy_image_to_buffer(
                commands,
                *self.attachments[attachment].image,
                Self::COLOUR_LAYOUT,
                buffer.raw(),
                &[region],
            );
            device.raw().cmd_pipeline_barrier(
                commands,
                copying,
                host,
                Default::default(),
                &[to_host],
                &[],
                &[],
            );
        };
        device.run(copy).unwrap_or_else(|error| panic!("{error}"));
        Picture::from_halves(self.size, buffer.bytes())
    }
}

impl Drop for Layers {
    fn drop(&mut self) {
        self.render_pass.device().wait_idle().ok();
    }
}
