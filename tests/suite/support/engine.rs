//! A host that, unlike [`Studio`](super::Studio), leaves its passes and its recording to the test.

use std::time::Duration;

use ash::vk::{self, Format};
use glam::Vec4;
use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
use pelage::*;

use super::picture::decode;
use super::studio::Verdict;
use super::{Picture, spy, with};

pub const FLOAT: Format = Format::R16G16B16A16_SFLOAT;

/// Nothing optional is enabled unless the test asks. Any validation message fails the test.
pub struct Engine {
    pub renderer: Renderer,
    pub frames: Frames,
    pub light: Light<'static>,
    pub fog: Option<Fog>,
    pub occluders: Vec<Occluders>,
    /// The functions that the renderer calls.
    pub table: ash::Device,
    pub device: Device,
    dynamic: bool,
    _verdict: Verdict,
}

/// How to make an [`Engine`].
pub struct Setup {
    pub config: Config,
    pub device: DeviceOptions,
    /// See [`spy`]. The device then has a phone's texel buffers, too.
    pub spied: bool,
}

impl Setup {
    pub fn new(config: Config) -> Self {
        Self { config, device: DeviceOptions::validated(), spied: false }
    }

    pub fn spied(config: Config) -> Self {
        Self { spied: true, ..Self::new(config) }
    }

    pub fn multiview(config: Config) -> Self {
        with(Self::new(config), |setup| setup.device.multiview = true)
    }

    pub fn start(self) -> Engine {
        self.start_with(|_, _| {})
    }

    /// What `change` adds to the context must outlive the renderer.
    pub fn start_with(self, change: impl FnOnce(&Device, &mut DeviceContext)) -> Engine {
        let device = Device::new(&self.device).unwrap_or_else(|error| panic!("{error}"));
        let table = if self.spied { spy::on(device.raw()) } else { device.raw().clone() };
        let instance =
            if self.spied { spy::with_few_texels(device.instance()) } else { device.instance().clone() };
        let mut context = DeviceContext::new(&instance, device.physical(), &table);
        change(&device, &mut context);
        Engine {
            // SAFETY: the engine drops the renderer first, once the device is idle; `frames` tells the truth.
            renderer: unsafe { Renderer::new(&context, self.config) }.unwrap(),
            frames: Frames::new(&device, 3).unwrap(),
            light: Light::new(
                Sh::gradient([0.4; 3], [0.3; 3], [0.1; 3]),
                Sun::new([0.5, 0.6, 0.6], [2.0; 3]),
            ),
            fog: None,
            occluders: Vec::new(),
            dynamic: self.device.dynamic_rendering,
            _verdict: Verdict(device.validation()),
            table,
            device,
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.device.wait_idle().ok();
    }
}

/// A target, and the renderer's pass for it.
pub struct Canvas {
    pub target: Offscreen,
    pub pass: PassId,
    pub described: Pass,
    format: Format,
}

/// A frame, and the command buffer that it is being recorded into. The validation layer holds the
/// tests to the rules that make these calls unsafe.
#[derive(Clone, Copy)]
pub struct Shot<'a> {
    pub frame: Frame<'a>,
    pub commands: vk::CommandBuffer,
}

impl Engine {
    /// A float target with one sample and reversed depth.
    pub fn canvas(&mut self, kind: PassKind, size: [u32; 2]) -> Canvas {
        self.canvas_with(kind, size, FLOAT, 1, |_| {})
    }

    /// A depth pass ignores the format and the samples.
    pub fn canvas_with(
        &mut self,
        kind: PassKind,
        size: [u32; 2],
        format: Format,
        samples: u32,
        change: impl FnOnce(&mut Pass),
    ) -> Canvas {
        let (target, format) = match kind {
            PassKind::Depth => (Offscreen::depth(&self.device, "canvas", size).unwrap(), Format::UNDEFINED),
            _ => (Offscreen::colour(&self.device, "canvas", size, format, samples).unwrap(), format),
        };
        // So the validation layer faults any earlier stage that reads a shadow map.
        let target = target.sampled_only_by_fragments().unwrap();
        let place = match self.dynamic {
            true => PassTarget::Dynamic {
                colour: format,
                depth: target.depth_format(),
                stencil: Format::UNDEFINED,
            },
            false => PassTarget::RenderPass { render_pass: target.render_pass(), subpass: 0 },
        };
        let mut described = Pass::new(kind, place);
        (described.samples, described.reversed_depth, described.receives_shadows) =
            (target.samples(), true, false);
        change(&mut described);
        Canvas { pass: self.add_pass(&described).unwrap(), target, described, format }
    }

    /// Its render pass must outlive the last model to be added.
    pub fn add_pass(&mut self, pass: &Pass) -> Result<PassId> {
        // SAFETY: the validation layer checks the description against each draw.
        unsafe { self.renderer.add_pass(pass) }
    }

    pub fn change_detail(&mut self, change: impl FnOnce(&mut Detail)) {
        self.renderer.set_detail(with(self.renderer.detail(), change)).unwrap();
    }

    /// Prepares the next frame, has `record` record all of it, and submits it if that returns true.
    pub fn try_frame(
        &mut self,
        dt: Duration,
        views: &[View],
        record: impl FnOnce(Shot) -> bool,
    ) -> Result<Stats> {
        let recording = self.frames.begin().unwrap_or_else(|error| panic!("{error}"));
        let input = FrameInput::new(recording.number(), recording.completed(), dt, views);
        let frame = self.renderer.prepare(&with(input, |input| {
            (input.light, input.fog, input.occluders) = (self.light, self.fog, &self.occluders)
        }))?;
        if record(Shot { frame, commands: recording.commands() }) {
            recording.submit().unwrap_or_else(|error| panic!("{error}"));
        }
        Ok(frame.stats())
    }

    /// Submits a frame of the updates and then what `record` records, and does not wait for it.
    pub fn frame(&mut self, dt: Duration, views: &[View], record: impl FnOnce(Shot)) -> Stats {
        let whole = |shot: Shot| {
            shot.update();
            record(shot);
            true
        };
        self.try_frame(dt, views, whole).unwrap()
    }

    /// Why a frame of these views is refused.
    pub fn refusal(&mut self, views: &[View]) -> String {
        match self.try_frame(Duration::ZERO, views, |_| false) {
            Err(Error::Argument(message)) => message,
            other => panic!("{other:?}"),
        }
    }

    /// Records a frame of one view, and throws it away.
    pub fn rehearse(&mut self, dt: Duration, canvas: &Canvas, view: View) -> Stats {
        let record = |shot: Shot| {
            shot.update();
            shot.draw(canvas, 0);
            false
        };
        let stats = self.try_frame(dt, &[view], record).unwrap();
        self.renderer.discard_frame();
        stats
    }

    /// Draws a frame in which no time passes.
    pub fn shoot(&mut self, canvas: &Canvas, view: View) -> Picture {
        self.frame(Duration::ZERO, &[view], |shot| shot.draw(canvas, 0));
        canvas.picture()
    }
}

impl Shot<'_> {
    pub fn update(self) {
        // SAFETY: see `Shot`.
        unsafe { self.frame.record_updates(self.commands) };
    }

    /// Clears a canvas, and has `record` record inside its pass.
    pub fn within(self, canvas: &Canvas, record: impl FnOnce()) {
        // SAFETY: see `Shot`.
        unsafe { canvas.target.begin(self.commands, [0.0; 4], canvas.far()) };
        record();
        // SAFETY: see `Shot`.
        unsafe { canvas.target.end(self.commands) };
    }

    /// A whole pass of one view.
    pub fn draw(self, canvas: &Canvas, view: usize) {
        self.within(canvas, || self.draws(view, canvas.pass).unwrap());
    }

    pub fn draws(self, view: usize, pass: PassId) -> Result<()> {
        // SAFETY: see `Shot`.
        unsafe { self.frame.record_draws(self.commands, view, pass) }
    }

    pub fn bodies(self, view: usize, pass: PassId) {
        // SAFETY: see `Shot`.
        unsafe { self.frame.record_bodies(self.commands, view, pass) }.unwrap();
    }

    pub fn shells(self, view: usize, pass: PassId) {
        // SAFETY: see `Shot`.
        unsafe { self.frame.record_shells(self.commands, view, pass) }.unwrap();
    }
}

impl Canvas {
    fn far(&self) -> f32 {
        f32::from(!self.described.reversed_depth)
    }

    /// What was last drawn, in linear light. Depth is in red, and covers wherever it was written.
    pub fn picture(&self) -> Picture {
        let (size, bytes) =
            (self.target.size(), self.target.read().unwrap_or_else(|error| panic!("{error}")));
        let encoded = self.format == Format::R8G8B8A8_SRGB || self.described.encode_srgb;
        let pixel = |&texel: &[u8; 4]| match self.format {
            Format::UNDEFINED => {
                assert_eq!(self.target.depth_format(), Format::D32_SFLOAT);
                let depth = f32::from_ne_bytes(texel);
                if depth == self.far() { Vec4::ZERO } else { Vec4::new(depth, 0.0, 0.0, 1.0) }
            }
            _ if encoded => Vec4::from(texel.map(decode)).with_w(f32::from(texel[3]) / 255.0),
            _ => Vec4::from(texel.map(f32::from)) / 255.0,
        };
        match self.format {
            FLOAT => Picture::from_halves(size, &bytes),
            _ => Picture { size, pixels: bytes.as_chunks().0.iter().map(pixel).collect() },
        }
    }
}
