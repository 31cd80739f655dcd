//! A render target that needs no window, and whose result can be sampled or read back to the CPU.

use std::sync::atomic::{AtomicBool, Ordering};

use ash::vk::{self, ImageLayout as Layout, ImageUsageFlags as Usage, PipelineStageFlags as Stage};

use super::render_pass::{DRAWING, Formats, area, framebuffer, store_op};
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
    /// The stages that may sample the result.
    sampling: Stage,
    name: String,
}

/// The part of a target that depends on its size, and so is replaced by a resize.
#[derive(Debug)]
struct Attachments {
    framebuffer: Owned<vk::Framebuffer>,
    images: Images,
    size: [u32; 2],
    /// Whether a pass has been recorded. Until then the images' layouts and contents are undefined.
    drawn: AtomicBool,
}

impl Offscreen {
    /// The layout of the result between passes.
    pub const LAYOUT: vk::ImageLayout = Layout::SHADER_READ_ONLY_OPTIMAL;

    /// Creates a colour target of `size` pixels, with a depth buffer and `samples` samples in each pixel.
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

    /// Creates a depth-only target of `size` pixels, such as a shadow map.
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
        let formats = Formats { colour, depth: Some(choose_depth_format(device)), samples };
        // The images come first, because making them checks what the device supports.
        let images = Images::new(device, name, size, formats)?;
        let sampling = Stage::VERTEX_SHADER | Stage::FRAGMENT_SHADER | Stage::COMPUTE_SHADER;
        Self::of_images(device, name, size, formats, images, sampling)
    }

    fn of_images(
        device: &Device,
        name: &str,
        size: [u32; 2],
        formats: Formats,
        images: Images,
        sampling: Stage,
    ) -> Result<Self> {
        let render_pass = formats.render_pass(device, name, Self::LAYOUT, sampling)?;
        let attachments = Attachments::new(&render_pass, name, size, images)?;
        Ok(Self { attachments, render_pass, formats, sampling, name: name.into() })
    }

    /// Promises that no vertex or compute shader samples the result, so that those need not wait for a pass.
    /// A tiled GPU can then start one pass while it finishes another. The renderer's shadow map qualifies.
    ///
    /// Call this on a new target: it replaces the [render pass](Offscreen::render_pass).
    ///
    /// # Errors
    /// If Vulkan fails.
    pub fn sampled_only_by_fragments(self) -> Result<Self> {
        let Self { attachments: Attachments { images, size, .. }, render_pass, formats, name, .. } = self;
        Self::of_images(render_pass.device(), &name, size, formats, images, Stage::FRAGMENT_SHADER)
    }

    /// Replaces the target's images, and so its [view](Offscreen::view). The render pass stays.
    ///
    /// # Errors
    /// [`Error::Unsupported`] if the device cannot draw at that size. The target is then unchanged.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<()> {
        let images = Images::new(self.render_pass.device(), &self.name, size, self.formats)?;
        self.attachments = Attachments::new(&self.render_pass, &self.name, size, images)?;
        Ok(())
    }

    /// Returns the target's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.attachments.size
    }

    /// Returns the target's render pass, which has one subpass.
    pub fn render_pass(&self) -> vk::RenderPass {
        *self.render_pass
    }

    /// Describes a colour or depth pass that draws into the target, for
    /// [`Renderer::add_pass`](crate::Renderer::add_pass).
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

    /// Returns the number of samples in each pixel.
    pub fn samples(&self) -> vk::SampleCountFlags {
        self.formats.samples
    }

    /// Returns the depth buffer's format: `D32_SFLOAT` where the device has it, otherwise `D16_UNORM`.
    pub fn depth_format(&self) -> vk::Format {
        self.formats.depth.unwrap_or_default()
    }

    /// Returns an image view of the result, for sampling.
    pub fn view(&self) -> vk::ImageView {
        self.attachments.images.result().view()
    }

    /// Begins a pass, and clears to a linear `colour` and a `depth`.
    ///
    /// # Safety
    /// `commands` must be this device's, recording, and outside a render pass. They must be
    /// submitted before the target is read, resized or dropped.
    pub unsafe fn begin(&self, commands: vk::CommandBuffer, colour: [f32; 4], depth: f32) {
        let device = self.render_pass.device();
        let Attachments { framebuffer, images, size, drawn } = &self.attachments;
        drawn.store(true, Ordering::Relaxed);
        let clear_colour = vk::ClearValue { color: vk::ClearColorValue { float32: colour } };
        let clear_depth = vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 } };

        // A render pass changes the images' layouts itself.
        let Some(dynamic) = &device.0.dynamic_rendering else {
            let clears: &[_] =
                if images.colour.is_some() { &[clear_colour, clear_depth] } else { &[clear_depth] };
            let info = vk::RenderPassBeginInfo::default()
                .render_pass(*self.render_pass)
                .framebuffer(**framebuffer)
                .render_area(area(*size))
                .clear_values(clears);
            // SAFETY: the caller vouches for `commands`, and the framebuffer was made for the pass.
            return unsafe {
                device.raw().cmd_begin_render_pass(commands, &info, vk::SubpassContents::INLINE)
            };
        };

        // Dynamic rendering needs a barrier for each image.
        let attach = |image: &Image, layout, clear| {
            // SAFETY: the caller vouches for `commands`, and any image may be taken as undefined.
            unsafe {
                image.transition_between(
                    commands,
                    (DRAWING | self.sampling, Layout::UNDEFINED),
                    (DRAWING, layout),
                )
            };
            vk::RenderingAttachmentInfo::default()
                .image_view(image.view())
                .image_layout(layout)
                .load_op(vk::AttachmentLoadOp::CLEAR)
                .store_op(store_op(image.view() == self.view()))
                .clear_value(clear)
        };
        let depth = attach(&images.depth, Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL, clear_depth);
        let attach_colour = |image| attach(image, Layout::COLOR_ATTACHMENT_OPTIMAL, clear_colour);
        let mut colour = images.colour.as_ref().map(attach_colour);
        let resolved = images.resolved.as_ref().map(attach_colour);
        if let (Some(colour), Some(resolved)) = (&mut colour, resolved) {
            colour.resolve_mode = vk::ResolveModeFlags::AVERAGE;
            colour.resolve_image_view = resolved.image_view;
            colour.resolve_image_layout = resolved.image_layout;
        }
        let info = vk::RenderingInfo::default()
            .render_area(area(*size))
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
        let drawing_layout = match self.formats.colour {
            Some(_) => Layout::COLOR_ATTACHMENT_OPTIMAL,
            None => Layout::DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        };
        // SAFETY: the caller vouches for `commands`, and `begin` left the result in `drawing_layout`.
        unsafe {
            let Some(dynamic) = &device.0.dynamic_rendering else {
                return device.raw().cmd_end_render_pass(commands);
            };
            dynamic.cmd_end_rendering(commands);
            self.attachments.images.result().transition_between(
                commands,
                (DRAWING, drawing_layout),
                (self.sampling, Self::LAYOUT),
            );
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
        self.attachments.images.result().read()
    }
}

/// The images of a target, in the order of its render pass's attachments.
#[derive(Debug)]
struct Images {
    colour: Option<Image>,
    depth: Image,
    /// The single-sampled image into which multisampled colour is resolved.
    resolved: Option<Image>,
}

impl Images {
    fn new(device: &Device, name: &str, size: [u32; 2], formats: Formats) -> Result<Self> {
        // Only the result is used after the pass, so the other images are transient.
        let create = |role: &str, format, samples, usage: Usage, is_result: bool| {
            let later_usage =
                if is_result { Usage::SAMPLED | Usage::TRANSFER_SRC } else { Usage::TRANSIENT_ATTACHMENT };
            Image::new(device, &format!("{name} {role}"), size, format, samples, usage | later_usage)
        };
        let mut colour = None;
        let mut resolved = None;
        if let Some(format) = formats.colour {
            colour = Some(create(
                "colour",
                format,
                formats.samples,
                Usage::COLOR_ATTACHMENT,
                !formats.resolves(),
            )?);
            if formats.resolves() {
                resolved = Some(create(
                    "resolved",
                    format,
                    vk::SampleCountFlags::TYPE_1,
                    Usage::COLOR_ATTACHMENT,
                    true,
                )?);
            }
        }
        let depth_format = formats.depth.unwrap_or_default();
        let depth = create(
            "depth",
            depth_format,
            formats.samples,
            Usage::DEPTH_STENCIL_ATTACHMENT,
            colour.is_none(),
        )?;
        Ok(Self { colour, depth, resolved })
    }

    /// Returns the image that a pass keeps: resolved colour, or else colour, or else depth.
    fn result(&self) -> &Image {
        self.resolved.as_ref().or(self.colour.as_ref()).unwrap_or(&self.depth)
    }
}

impl Attachments {
    fn new(pass: &Owned<vk::RenderPass>, name: &str, size: [u32; 2], images: Images) -> Result<Self> {
        let Images { colour, depth, resolved } = &images;
        let views: Vec<_> = colour.iter().chain([depth]).chain(resolved).map(Image::view).collect();
        // SAFETY: the images were made at this size from the pass's formats, and are in its order.
        let framebuffer = unsafe { framebuffer(pass, name, &views, size) }?;
        Ok(Self { framebuffer, images, size, drawn: AtomicBool::new(false) })
    }
}

/// Returns `D32_SFLOAT` if the device can draw to it and sample it, or else `D16_UNORM`, which all can.
fn choose_depth_format(device: &Device) -> vk::Format {
    let needed = vk::FormatFeatureFlags::DEPTH_STENCIL_ATTACHMENT | vk::FormatFeatureFlags::SAMPLED_IMAGE;
    // SAFETY: the physical device is this instance's.
    let properties = unsafe {
        device.instance().get_physical_device_format_properties(device.physical(), vk::Format::D32_SFLOAT)
    };
    if properties.optimal_tiling_features.contains(needed) {
        vk::Format::D32_SFLOAT
    } else {
        vk::Format::D16_UNORM
    }
}
