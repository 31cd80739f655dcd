use std::time::Duration;

use ash::vk;
use glam::camera::rh::{proj::vulkan, view::look_at_mat4};
use glam::{Mat4, Vec3};
use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
use pelage::*;

use super::Picture;

pub const FRAME: Duration = Duration::from_nanos(16_666_667);

/// `value` with some fields changed, which `#[non_exhaustive]` allows only by assignment.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

pub fn placed(position: impl Into<Vec3>) -> [[f32; 4]; 4] {
    Mat4::from_translation(position.into()).to_cols_array_2d()
}

/// A 40° view with reversed, infinite depth.
pub fn camera(eye: impl Into<Vec3>, target: impl Into<Vec3>, size: [u32; 2]) -> View {
    let projection =
        vulkan::perspective_infinite_reverse(40f32.to_radians(), size[0] as f32 / size[1] as f32, 0.02);
    View::new(
        look_at_mat4(eye.into(), target.into(), Vec3::Y).to_cols_array_2d(),
        projection.to_cols_array_2d(),
        size,
    )
}

/// A renderer and a float target, under the validation layer. Any message fails the test when the
/// studio is dropped, and so does a machine with no Vulkan.
pub struct Studio {
    pub renderer: Renderer,
    pub target: Offscreen,
    pub frames: Frames,
    pub pass: PassId,
    pub light: Light<'static>,
    pub wind: Wind,
    pub device: Device,
    _verdict: Verdict,
}

/// Dropped last, so that it hears of leaks too.
pub(super) struct Verdict(pub host::Validation);

impl Drop for Verdict {
    fn drop(&mut self) {
        if let (Err(messages), false) = (self.0.check(), std::thread::panicking()) {
            panic!("{messages}");
        }
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        self.device.wait_idle().ok();
    }
}

impl Studio {
    pub fn new(config: Config, size: [u32; 2], samples: u32) -> Self {
        Self::with_features(config, size, samples, |_, _| {})
    }

    /// `enable` is given the renderer's context, which has no features, and then the device's own.
    pub fn with_features(
        mut config: Config,
        size: [u32; 2],
        samples: u32,
        enable: impl FnOnce(&mut DeviceContext, DeviceContext),
    ) -> Self {
        // Tests expect a model in the first frame, and the demo animal is a little over the default budget.
        if config.upload_bytes_per_frame == Config::default().upload_bytes_per_frame {
            config.upload_bytes_per_frame *= 2;
        }
        let device = Device::new(&DeviceOptions::validated()).unwrap_or_else(|error| panic!("{error}"));
        let target =
            Offscreen::colour(&device, "studio", size, vk::Format::R16G16B16A16_SFLOAT, samples).unwrap();
        let context =
            with(DeviceContext::new(device.instance(), device.physical(), device.raw()), |context| {
                (context.debug_utils, context.timestamps) = (true, true);
                enable(context, device.context());
            });
        let pass = with(
            Pass::new(
                PassKind::Colour,
                PassTarget::RenderPass { render_pass: target.render_pass(), subpass: 0 },
            ),
            |pass| {
                (pass.samples, pass.reversed_depth, pass.receives_shadows) = (target.samples(), true, false);
            },
        );
        // SAFETY: the studio drops the renderer first, once the device is idle, and `frames` tells the truth.
        let mut renderer = unsafe { Renderer::new(&context, config) }.unwrap();
        // SAFETY: the pass describes `target`, which outlives the renderer.
        let pass = unsafe { renderer.add_pass(&pass) }.unwrap();
        let light = Light::new(
            Sh::gradient([0.35, 0.4, 0.5], [0.3; 3], [0.12, 0.1, 0.08]),
            Sun::new([0.5, 0.6, 0.6], [2.2, 2.0, 1.7]),
        );
        let (frames, _verdict) = (Frames::new(&device, 3).unwrap(), Verdict(device.validation()));
        Self { renderer, target, frames, pass, light, wind: Wind::default(), device, _verdict }
    }

    /// Adds a model, and one animal of it at the origin.
    pub fn add(&mut self, model: &BakedModel) -> (ModelId, AnimalId) {
        let model = self.renderer.add_model(model).unwrap();
        (model, self.renderer.spawn(model, placed(Vec3::ZERO)).unwrap())
    }

    pub fn change_detail(&mut self, change: impl FnOnce(&mut Detail)) {
        self.renderer.set_detail(with(self.renderer.detail(), change)).unwrap();
    }

    /// Submits a frame, and does not wait for it.
    pub fn step(&mut self, dt: Duration, views: &[View]) -> Stats {
        let recording = self.frames.begin().unwrap();
        let input = with(FrameInput::new(recording.number(), recording.completed(), dt, views), |input| {
            (input.light, input.wind) = (self.light, self.wind);
        });
        let (frame, commands) = (self.renderer.prepare(&input).unwrap(), recording.commands());
        // SAFETY: the buffer is recording, and is submitted next; the draws are inside the target's pass.
        unsafe {
            frame.record_updates(commands);
            self.target.begin(commands, [0.0; 4], 0.0);
            (0..views.len()).for_each(|view| frame.record_draws(commands, view, self.pass).unwrap());
            self.target.end(commands);
        }
        recording.submit().unwrap();
        frame.stats()
    }

    /// The last frame.
    pub fn picture(&mut self) -> Picture {
        self.frames.wait().unwrap();
        Picture::from_halves(self.target.size(), &self.target.read().unwrap())
    }

    /// Draws a frame in which no time passes.
    pub fn shoot(&mut self, view: View) -> Picture {
        self.step(Duration::ZERO, &[view]);
        self.picture()
    }

    /// The animal's full mesh, as the GPU poses it now.
    pub fn mesh(&mut self, animal: AnimalId) -> PosedMesh {
        self.renderer.request_mesh(animal).unwrap();
        self.step(Duration::ZERO, &[]);
        let completed = self.frames.wait().unwrap();
        self.renderer.take_mesh(completed).expect("the frame posed the mesh")
    }
}
