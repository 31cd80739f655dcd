//! One draw: the wgpu passes that stand on either side of it, and the raw pass between them.

use ash::vk;
use pelage::{Error, Frame, PassId, Result, View};
use wgpu::{LoadOp, Operations, RenderPassColorAttachment, RenderPassDepthStencilAttachment, StoreOp};

use crate::device::Device;
use crate::render_pass::{Framebuffer, RenderPass};
use crate::shadow_map::BoundShadowMap;

/// Draws the animals that one view sees. The attachments are as in a [`wgpu::RenderPassDescriptor`], and are cleared,
/// resolved and stored as they say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draw<'a> {
    /// The view's index in the frame's input.
    pub view: usize,
    /// A pass whose formats and sample count are those of the attachments.
    pub pass: PassId,
    /// The colour attachment, unless it is a depth pass. Its view must be of a 2D texture.
    pub colour: Option<RenderPassColorAttachment<'a>>,
    /// The depth attachment. Its view must be of the texture's first mip level, and its depth must not be read-only.
    pub depth: RenderPassDepthStencilAttachment<'a>,
    /// Draws what is opaque.
    pub bodies: bool,
    /// Draws fur and blended parts, which belong after everything opaque, the sky included.
    pub shells: bool,
}

impl<'a> Draw<'a> {
    /// A draw of both bodies and shells.
    pub fn new(
        view: usize,
        pass: PassId,
        colour: Option<RenderPassColorAttachment<'a>>,
        depth: RenderPassDepthStencilAttachment<'a>,
    ) -> Self {
        Self { view, pass, colour, depth, bodies: true, shells: true }
    }
}

/// Turns a [`Draw`] into command buffers.
pub(crate) struct DrawJob<'a> {
    pub device: &'a Device,
    pub frame: Frame<'a>,
    pub draw: &'a Draw<'a>,
    /// The view and the render pass that the draw names.
    pub view: &'a View,
    pub render_pass: &'a RenderPass,
    /// The frame's shadow map, if this draw reads it.
    pub shadow_map: Option<&'a BoundShadowMap>,
}

impl DrawJob<'_> {
    /// Appends the draw's command buffers to `buffers`, and returns the framebuffer that they use.
    ///
    /// # Safety
    ///
    /// If the buffers are submitted, it must be together and in order, after the frame's updates and before the next
    /// frame's. The framebuffer, the render pass and the shadow map must then live until the GPU has finished them.
    pub unsafe fn record(&self, buffers: &mut Vec<wgpu::CommandBuffer>) -> Result<Framebuffer> {
        let Self { device, frame, draw, .. } = *self;
        let depth_texture = draw.depth.view.texture();
        let extent = vk::Extent2D { width: depth_texture.width(), height: depth_texture.height() };
        self.check(extent)?;
        let (opening, closing) = device
            .validated("the draw's attachments", || (self.opening_pass(extent), self.closing_pass()))?;

        // wgpu reports a destroyed texture only when it is submitted. Asking for the handles finds that out now.
        let colour =
            draw.colour.as_ref().map(|it| device.raw_view("the colour attachment", it.view)).transpose()?;
        let depth = device.raw_view("the depth attachment", draw.depth.view)?;
        if let Some(target) = draw.colour.as_ref().and_then(|it| it.resolve_target) {
            device.raw_view("the resolve target", target)?;
        }
        if let Some(map) = self.shadow_map {
            device.raw_view(BoundShadowMap::NAME, &map.view)?;
        }

        let views: Vec<_> = colour.into_iter().chain([depth]).collect();
        // SAFETY: the views are alive and this device's. The opening pass proved their usage, formats, samples and size.
        let framebuffer = unsafe { Framebuffer::new(self.render_pass, &views, extent) }?;
        // SAFETY: the opening pass runs just before, in the same submission. So wgpu keeps the attachments and the shadow
        // map alive, and has put them in the layouts that are expected. `check` saw that the viewport fits. The caller
        // promises the order.
        let animals = device.record("pelage draw", |commands| unsafe {
            framebuffer.inside(commands, || {
                if draw.bodies {
                    frame.record_bodies(commands, draw.view, draw.pass)?;
                }
                if draw.shells {
                    frame.record_shells(commands, draw.view, draw.pass)?;
                }
                Ok(())
            })
        })?;
        buffers.extend([opening, animals].into_iter().chain(closing));
        Ok(framebuffer)
    }

    /// Checks what wgpu cannot: that the viewport fits, and that the colour view can go in a framebuffer as it is.
    fn check(&self, extent: vk::Extent2D) -> Result<()> {
        let [x, y, width, height] = self.view.viewport.map(f64::from);
        if x + width > f64::from(extent.width) || y.max(y + height) > f64::from(extent.height) {
            return Err(Error::Argument(format!(
                "view {}'s viewport, {:?}, does not fit in attachments of {}x{}",
                self.draw.view, self.view.viewport, extent.width, extent.height
            )));
        }
        if self.draw.colour.as_ref().is_some_and(|it| it.depth_slice.is_some()) {
            return Err(Error::Argument("the colour attachment cannot be a slice of a 3D texture".into()));
        }
        Ok(())
    }

    /// An empty wgpu pass, which does the attachments' loads and has wgpu validate all that the raw pass relies on.
    fn opening_pass(&self, extent: vk::Extent2D) -> wgpu::CommandBuffer {
        let (mut colour, mut depth) = (self.draw.colour.clone(), self.draw.depth.clone());
        if let Some(colour) = &mut colour {
            colour.resolve_target = None;
            colour.ops.store = StoreOp::Store;
        }
        depth.depth_ops = depth.depth_ops.map(then_store);
        depth.stencil_ops = depth.stencil_ops.map(then_store);
        self.wgpu_pass("pelage load", colour, depth, |pass| {
            // A view does not tell its size, but wgpu refuses a scissor that is larger.
            pass.set_scissor_rect(0, 0, extent.width, extent.height);
            pass.execute_bundles([&self.render_pass.format_check]);
            if let Some(map) = self.shadow_map {
                pass.set_bind_group(0, &map.bind_group, &[]);
            }
        })
    }

    /// An empty wgpu pass that resolves the colour, if the draw asks for that. A discard needs no pass of its own, since
    /// what it leaves is not to be read.
    fn closing_pass(&self) -> Option<wgpu::CommandBuffer> {
        let mut colour = self.draw.colour.clone().filter(|it| it.resolve_target.is_some())?;
        colour.ops = after_load(colour.ops);
        let mut depth = self.draw.depth.clone();
        depth.depth_ops = depth.depth_ops.map(after_load);
        depth.stencil_ops = depth.stencil_ops.map(after_load);
        Some(self.wgpu_pass("pelage resolve", Some(colour), depth, |_| ()))
    }

    fn wgpu_pass(
        &self,
        label: &str,
        colour: Option<RenderPassColorAttachment<'_>>,
        depth: RenderPassDepthStencilAttachment<'_>,
        record: impl FnOnce(&mut wgpu::RenderPass<'_>),
    ) -> wgpu::CommandBuffer {
        let mut encoder = self.device.encoder(label);
        record(&mut encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(label),
            color_attachments: colour.map(Some).as_slice(),
            depth_stencil_attachment: Some(depth),
            ..Default::default()
        }));
        encoder.finish()
    }
}

/// The first half of `operations`: its load, with the result kept for the next pass.
fn then_store<V>(operations: Operations<V>) -> Operations<V> {
    Operations { store: StoreOp::Store, ..operations }
}

/// The second half of `operations`: its store, of what the pass before left.
fn after_load<V>(operations: Operations<V>) -> Operations<V> {
    Operations { load: LoadOp::Load, ..operations }
}
