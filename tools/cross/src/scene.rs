//! Draws a model three times in a row of square tiles: near, far, and as an impostor.
//!
//! `c/draw.c` draws the same through the C interface, and the pictures are compared, so change the two together.

use std::time::Duration;

use glam::camera::rh::proj::vulkan::perspective;
use glam::{Mat4, Quat, Vec3};
use pelage::ash::vk;
use pelage::host::{Device, DeviceOptions, Frames, Offscreen};
use pelage::{BakedModel, Config, FrameInput, PassId, Playback, Renderer, Stats, Sun, View};

use crate::Result;

/// The side of a tile, in pixels.
const TILE: u32 = 96;
/// Each tile's `View::detail_scale`. An animal fills its tile, so these alone make it near, far or an impostor.
const DETAIL_SCALES: [f32; 3] = [4.0, 0.8, 0.1];
/// The picture's width and height in pixels.
pub const SIZE: [u32; 2] = [TILE * DETAIL_SCALES.len() as u32, TILE];
/// The distance between the animals in metres, which keeps each out of the others' tiles.
const SPACING: f32 = 10.0;
/// The distance from each camera to its animal in metres, the camera's field of view, and its near and far planes.
const DISTANCE: f32 = 3.0;
const FIELD_OF_VIEW_RADIANS: f32 = 0.45;
const DEPTH_RANGE: [f32; 2] = [1.0, 10.0];
/// The direction towards the sun, and its illuminance. The ambient light is the default.
const TOWARDS_SUN: [f32; 3] = [0.4, 0.8, 0.45];
const SUNLIGHT: [f32; 3] = [1.5, 1.4, 1.2];
/// The linear colour to which the C++ example's engine clears.
const BACKGROUND: [f32; 4] = [0.3, 0.3, 0.3, 1.0];
/// How many frames are drawn, and the time between them. The last is near the height of the caterpillar's clip.
const FRAMES: u32 = 4;
const STEP: Duration = Duration::from_millis(100);

/// A renderer, and what it draws into. The fields are dropped in this order.
pub struct Scene {
    renderer: Renderer,
    pass: PassId,
    target: Offscreen,
    frames: Frames,
    device: Device,
}

impl Scene {
    /// Opens the first Vulkan device, with nothing in the scene.
    pub fn new() -> Result<Self> {
        let device = Device::new(&DeviceOptions::default())?;
        let target = Offscreen::colour(&device, "tiles", SIZE, vk::Format::R8G8B8A8_SRGB, 1)?;
        let frames = Frames::new(&device, 2)?;
        // SAFETY: the scene drops the renderer first, once the device is idle, and `frames` says what is complete.
        let mut renderer = unsafe { Renderer::new(&device.context(), Config::default()) }?;
        // SAFETY: the pass describes `target`, which outlives the renderer.
        let pass = unsafe { renderer.add_pass(&target.pass()) }?;
        Ok(Self { renderer, pass, target, frames, device })
    }

    /// Draws `baked` playing its first clip, and returns four sRGB bytes for each pixel, row by row from the top.
    pub fn draw(&mut self, baked: &BakedModel) -> Result<Vec<u8>> {
        let model = self.renderer.add_model(baked)?;
        let mut views = Vec::new();
        for (tile, detail_scale) in DETAIL_SCALES.into_iter().enumerate() {
            // The animal is turned to face +X, so that the camera sees its side.
            let place = Vec3::X * SPACING * tile as f32;
            let turn = Quat::from_rotation_y(std::f32::consts::FRAC_PI_2);
            let animal = self
                .renderer
                .spawn(model, Mat4::from_rotation_translation(turn, place).to_cols_array_2d())?;
            self.renderer.play(animal, Playback::looping(0))?;
            views.push(view_of(place, tile, detail_scale));
        }

        let mut stats = Stats::default();
        for _ in 0..FRAMES {
            stats = self.draw_frame(&views)?;
        }
        if stats.visible != 3 || stats.impostors != 1 || stats.skinned_vertices == 0 {
            return Err(format!("one animal each should be near, far and an impostor: {stats:?}").into());
        }
        self.renderer.remove_model(model)?;
        Ok(self.target.read()?)
    }

    /// Draws the next frame, and waits for it, so that the counts that the GPU reports do not depend on its speed.
    fn draw_frame(&mut self, views: &[View]) -> Result<Stats> {
        let recording = self.frames.begin()?;
        let commands = recording.commands();
        let mut input = FrameInput::new(recording.number(), recording.completed(), STEP, views);
        input.light.sun = Sun::new(TOWARDS_SUN, SUNLIGHT);
        let frame = self.renderer.prepare(&input)?;
        // SAFETY: `commands` is recording and is submitted next, and the draws are inside the pass that was added.
        unsafe {
            frame.record_updates(commands);
            self.target.begin(commands, BACKGROUND, 1.0);
            for view in 0..views.len() {
                frame.record_draws(commands, view, self.pass)?;
            }
            self.target.end(commands);
        }
        recording.submit()?;
        self.frames.wait()?;
        Ok(frame.stats())
    }
}

impl Drop for Scene {
    fn drop(&mut self) {
        // A device that cannot be waited for is lost, and so is no longer using anything.
        self.device.wait_idle().ok();
    }
}

/// Returns the view that looks down -Z at `place`, and fills the tile with this index.
fn view_of(place: Vec3, tile: usize, detail_scale: f32) -> View {
    let [near, far] = DEPTH_RANGE;
    let view_from_world = Mat4::from_translation(-place - DISTANCE * Vec3::Z);
    let clip_from_view = perspective(FIELD_OF_VIEW_RADIANS, 1.0, near, far);
    let mut view =
        View::new(view_from_world.to_cols_array_2d(), clip_from_view.to_cols_array_2d(), [TILE; 2]);
    view.viewport[0] = (tile as u32 * TILE) as f32;
    view.detail_scale = detail_scale;
    view
}
