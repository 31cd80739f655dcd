//! Something to draw into, with no window.

use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage};

use super::render_pass::{Formats, area, framebuffer, store_op};
use super::{Device, Image, Owned};
use crate::{Error, Pass, PassKind, PassTarget, Result};

/// Colour with depth, or depth alone, and the render pass that draws into them.
///
/// Its *result* is the colour, resolved if it is multisampled, or else the depth. After a pass the
/// result is in [`Offscreen::LAYOUT`], and may be sampled or [read](Offscreen::read).
#[derive(Debug)]
pub struct Offscreen {
    attachments: Attachments,
    render_pass: Owned<vk::RenderPass>,
    formats: Formats,
    name: String,
}

#[derive(Debug)]
struct Attachments {
    framebuffer: Owned<vk::Framebuffer>,
    colour: Option<Image>,
    depth: Image,
    resolved: Option<Image>,
    size: [u32; 2],
    drawn: AtomicBool,
}

impl Offscreen {
    /// The layout of the result between passes.
    pub const LAYOUT: vk::ImageLayout = Layout::SHADER_READ_ONLY_OPTIMAL;

    /// A colour target with a depth buffer, and `samples` samples in each pixel.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the device cannot draw at that size, format or sample count.
    /// [`Error::Argument`] if `samples` is not a power of two.
    pub fn colour(
        device: &Device,
        name: &str,
        size: [u32; 2],
        format: vk::Format,
        samples: u32,
    ) -> Result<Self> {
        if !samples.is_power_of_two() {
            return Err(Error::Argument(format!("a pixel cannot have {samples} samples; try 1 or 4")));
        }
        Self::new(device, name, size, Some(format), vk::SampleCountFlags::from_raw(samples))
    }

    /// A depth target, such as a shadow map.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the device cannot draw at that size.
    pub fn depth(device: &Device, name: &str, size: [u32; 2]) -> Result<Self> {
        Self::new(device, name, size, None, vk::SampleCountFlags::TYPE_1)
    }

    fn new(
        device: &Device,
        name: &str,
        size: [u32; 2],
        colour: Option<vk::Format>,
        samples: vk::SampleCountFlags,
    ) -> Result<Self> {
        let formats = Formats { colour, depth: Some(depth_format(device)), samples };
        // The images come first, because making them checks what the device supports.
        let images = images(device, name, size, formats)?;
        let render_pass = formats.render_pass(device, name, Self::LAYOUT)?;
        let attachments = Attachments::new(&render_pass, name, size, images)?;
        Ok(Self { attachments, render_pass, formats, name: name.into() })
    }

    /// Replaces its images, and so its [view](Offscreen::view). The render pass stays.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the device cannot draw at that size. The target is then unchanged.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        let images = images(self.render_pass.device(), &self.name, size, self.formats)?;
        self.attachments = Attachments::new(&self.render_pass, &self.name, size, images)?;
        Ok(())
    }

    /// Its width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.attachments.size
    }

    /// Its render pass, which has one subpass.
    pub fn render_pass(&self) -> vk::RenderPass {
        *self.render_pass
    }

    /// A colour or depth pass that draws into it, for [`Renderer::add_pass`](crate::Renderer::add_pass).
    pub fn pass(&self) -> Pass {
        let target = match self.render_pass.device().0.dynamic_rendering {
            None => PassTarget::RenderPass { render_pass: *self.render_pass, subpass: 0 },
            Some(_) => PassTarget::Dynamic {
                colour: self.formats.colour.unwrap_or_default(),
                depth: self.depth_format(),
                stencil: vk::Format::UNDEFINED,
            },
        };
        let kind = if self.formats.colour.is_some() { PassKind::Colour } else { PassKind::Depth };
        Pass { samples: self.formats.samples, ..Pass::new(kind, target) }
    }

    /// The samples in each pixel.
    pub fn samples(&self) -> vk::SampleCountFlags {
        self.formats.samples
    }

    /// `D32_SFLOAT` where the device has it, otherwise `D16_UNORM`.
    pub fn depth_format(&self) -> vk::Format {
        self.formats.depth.unwrap_or_default()
    }

    /// The view of the result.
    pub fn view(&self) -> vk::ImageView {
        self.attachments.result().view()
    }

    /// Begins a pass, and clears to a linear `colour` and a `depth`.
    ///
    /// # Safety
    /// `commands` must be this device's, recording, and outside a render pass. They must be
    /// submitted before the target is read, resized or dropped.
    pub unsafe fn begin(&self, commands: vk::CommandBuffer, colour: [f32; 4], depth: f32) {
        let (device, images) = (self.render_pass.device(), &self.attachments);
        images.drawn.store(true, Ordering::Relaxed);
        let clears = [
            vk::ClearValue { color: vk::ClearColorValue { float32: colour } },
            vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 } },
        ];
        let Some(dynamic) = &device.0.dynamic_rendering else {
            let info = vk::RenderPassBeginInfo::default()
                .render_pass(*self.render_pass)
                .framebuffer(*images.framebuffer)
                .render_area(area(images.size))
                .clear_values(&clears[usize::from(images.colour.is_none())..]);
            // SAFETY: the caller vouches for `commands`, and the framebuffer was made for the pass.
            return unsafe {
                device.raw().cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE)
            };
        };

        let attach = |image: &Image, layout, clear| {
            // SAFETY: the caller vouches for `commands`, and any image may be taken as undefined.
            unsafe { image.transition(commands, Layout::UNDEFINED, layout) };
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view())
                .image_layout(layout)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(store_op(image.view() == self.view()))
                .clear_value(clear)
        };
        let depth = attach(&images.depth, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, clears[1]);
        let [mut colour, resolved] = [&images.colour, &images.resolved].map(|image| {
            image.as_ref().map(|image| attach(image, Layout::COLOR_ATTACHMENT_OPTIMAL, clears[0]))
        });
        if let (Some(colour), Some(resolved)) = (&mut colour, resolved) {
            colour.resolve_mode = vk::ResolveModeFlags::AVERAGE;
            colour.resolve_image_view = resolved.image_view;
            colour.resolve_image_layout = resolved.image_layout;
        }
        let info = vk::RenderingInfo::default()
            .render_area(area(images.size))
            .layer_count(1)
            .color_attachments(colour.as_slice())
            .depth_attachment(&depth);
        // SAFETY: the caller vouches for `commands`, and each image is now in the layout given.
        unsafe { dynamic.cmd_begin_rendering(commands, &info) };
    }

    /// Ends the pass.
    ///
    /// # Safety
    /// `commands` must be in the pass that [`Offscreen::begin`] began.
    pub unsafe fn end(&self, commands: vk::CommandBuffer) {
        let device = self.render_pass.device();
        let drawn = match self.formats.colour {
            Some(_) => Layout::COLOR_ATTACHMENT_OPTIMAL,
            None => Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        };
        // SAFETY: the caller vouches for `commands`, and `begin` left the result in `drawn`.
        unsafe {
            let Some(dynamic) = &device.0.dynamic_rendering else {
                return device.raw().cmd_end_render_pass(commands);
            };
            dynamic.cmd_end_rendering(commands);
            self.attachments.result().transition(commands, drawn, Self::LAYOUT);
        }
    }

    /// Waits for all that was submitted, and returns the result's texels, row by row from the top.
    ///
    /// # Errors
    /// [`Error::Argument`] if nothing was drawn yet, or the format is not depth, 8-bit RGBA or BGRA,
    /// or 16-bit or 32-bit float RG or RGBA. Otherwise as [`Frames::wait`](super::Frames::wait).
    pub fn read(&self) -> Result<Vec<u8>> {
        if !self.attachments.drawn.load(Ordering::Relaxed) {
            return Err(Error::Argument(format!("{:?} cannot be read before it is drawn", self.name)));
        }
        self.attachments.result().read()
    }
}

/// Colour, depth and resolved colour.
type Images = (Option<Image>, Image, Option<Image>);

fn images(device: &Device, name: &str, size: [u32; 2], formats: Formats) -> Result<Images> {
    let image = |role: &str, format, samples, usage: Usage, kept: bool| {
        let after = if kept { Usage::SAMPLED | Usage::TRANSFER_SRC } else { Usage::TRANSIENT_ATTACHMENT };
        Image::new(device, &format!("{name} {role}"), size, format, samples, usage | after)
    };
    let Formats { colour, depth, samples } = formats;
    let (one, resolves) = (vk::SampleCountFlags::TYPE_1, formats.resolves());
    Ok((
        colour
            .map(|format| image("colour", format, samples, Usage::COLOR_ATTACHMENT, !resolves))
            .transpose()?,
        image(
            "depth",
            depth.unwrap_or_default(),
            samples,
            Usage::DEPTH_STENCIL_ATTACHMENT,
            colour.is_none(),
        )?,
        colour
            .filter(|_| resolves)
            .map(|format| image("resolved", format, one, Usage::COLOR_ATTACHMENT, true))
            .transpose()?,
    ))
}

impl Attachments {
    fn new(
        pass: &Owned<vk::RenderPass>,
        name: &str,
        size: [u32; 2],
        (colour, depth, resolved): Images,
    ) -> Result<Self> {
        let views: Vec<_> = colour.iter().chain([&depth]).chain(&resolved).map(Image::view).collect();
        // SAFETY: the images were made at this size from the pass's formats, and are in its order.
        let framebuffer = unsafe { framebuffer(pass, name, &views, size) }?;
        Ok(Self { framebuffer, colour, depth, resolved, size, drawn: AtomicBool::new(false) })
    }

    fn result(&self) -> &Image {
        self.resolved.as_ref().or(self.colour.as_ref()).unwrap_or(&self.depth)
    }
}

fn depth_format(device: &Device) -> vk::Format {
    let needed = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | vk::FormatFeatureFlags::SAMPLED_IMAGE;
    // SAFETY: the physical device is this instance's.
    let float = unsafe {
        device.instance().get_physical_device_format_properties(device.physical(), vk::Format::D32_SFLOAT)
    };
    if float.optimal_tiling_features.contains(needed) {
        vk::Format::D32_SFLOAT
    } else {
        vk::Format::D16_UNORM
    }
}
