//! Records one frame of a scene, for a file, a stopwatch or a window alike.

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use glam::Vec3;
use pelage::host::{Device, Frames, Offscreen, Recording};
use pelage::{
    BakedModel, Cascade, Config, FrameInput, Light, ModelId, PassId, Renderer, ShadowMap, Sun, View, Wind,
};

use crate::cli::args::{Cast, Drawing};
use crate::render::stage::{Stage, StageView, cascades};
use crate::scene::Scene;
use crate::scene::camera::{Camera, Tile};
use crate::scene::sky::Sky;

/// A shadow is soft, and needs less detail than its texels suggest.
const SHADOW_DETAIL: f32 = 0.4;

/// A renderer that keeps its device alive, and waits for it when dropped.
pub struct OwnedRenderer(Renderer, Device);

impl OwnedRenderer {
    pub fn new(device: &Device, config: Config) -> Result<Self> {
        // SAFETY: the device is kept and waited for below. The command takes completed frames from
        // `Frames`, and its one shadow map is dropped only once the device is idle.
        Ok(Self(unsafe { Renderer::new(&device.context(), config) }?, device.clone()))
    }

    /// Runs frames that show nothing, until all of a model is on the device.
    pub fn upload(&mut self, frames: &mut Frames, model: ModelId) -> Result<()> {
        while !self.is_model_ready(model)? {
            self.run_unseen(frames)?;
        }
        Ok(())
    }

    /// Runs a frame with no views, in which no time passes.
    pub fn run_unseen(&mut self, frames: &mut Frames) -> Result<()> {
        let recording = frames.begin()?;
        let frame =
            self.prepare(&FrameInput::new(recording.number(), recording.completed(), Duration::ZERO, &[]))?;
        // SAFETY: the command buffer has just begun, and is submitted next.
        unsafe { frame.record_updates(recording.commands()) };
        Ok(recording.submit()?)
    }
}

impl Drop for OwnedRenderer {
    fn drop(&mut self) {
        // A lost device fails to wait, and runs nothing more.
        let _ = self.1.wait_idle();
    }
}

impl Deref for OwnedRenderer {
    type Target = Renderer;

    fn deref(&self) -> &Renderer {
        &self.0
    }
}

impl DerefMut for OwnedRenderer {
    fn deref_mut(&mut self) -> &mut Renderer {
        &mut self.0
    }
}

/// What one frame shows.
#[derive(Clone, Copy)]
pub struct Take<'a> {
    pub camera: &'a Camera,
    pub sky: &'a Sky,
    pub wind: Vec3,
    pub tile: Tile,
    /// The time since the frame before.
    pub dt: Duration,
    /// Leave the picture undrawn if any animal is still waiting to be skinned.
    pub only_if_settled: bool,
}

/// A scene, its renderer, and the target that they draw into.
pub struct Studio {
    pub renderer: OwnedRenderer,
    pub model: ModelId,
    pub scene: Scene,
    pub target: Offscreen,
    pass: PassId,
    /// With the renderer's pass for its shadow map.
    pub stage: Option<(Stage, PassId)>,
    /// What the renderer took to plan the latest frame.
    pub preparing: Duration,
}

impl Studio {
    pub fn new(
        device: &Device,
        target: Offscreen,
        baked: &BakedModel,
        cast: &Cast,
        drawing: &Drawing,
        sky: &Sky,
    ) -> Result<Self> {
        let mut config = Config::new(drawing.quality);
        config.detail = drawing.detail();
        let mut renderer = OwnedRenderer::new(device, config)?;
        let staged = !drawing.transparent;

        let mut colour = target.pass();
        colour.reversed_depth = true;
        colour.receives_shadows = staged;
        // SAFETY: the target describes its own pass, and the studio drops it after the renderer.
        let pass = unsafe { renderer.add_pass(&colour) }?;
        let mut stage = None;
        if staged {
            let new = Stage::new(device, &target, sky)?;
            let mut depth = new.shadow_map.pass();
            depth.depth_bias = [1.0, 1.5];
            // SAFETY: as above.
            stage = Some((new, unsafe { renderer.add_pass(&depth) }?));
        }

        let model = renderer.add_model(baked)?;
        let scene = Scene::spawn(&mut renderer, model, baked, cast, staged)?;
        Ok(Self { renderer, model, scene, target, pass, stage, preparing: Duration::ZERO })
    }

    /// Records a frame, which must then be submitted, and says whether it draws the picture.
    pub fn record(&mut self, recording: &Recording, take: &Take) -> Result<bool> {
        let Take { camera, sky, tile, dt, .. } = *take;
        let (commands, size, ground) = (recording.commands(), self.target.size(), self.scene.ground);
        let clip_from_view = camera.clip_from_view(size, tile);
        let has_shadows = self.stage.is_some() && sky.to_sun.y > 0.0 && sky.sunlight != Vec3::ZERO;
        let sun_views: Vec<_> = cascades::fit(camera, &ground, sky.to_sun).filter(|_| has_shadows).collect();

        let mut views = vec![View::new(
            camera.view_from_world().to_cols_array_2d(),
            clip_from_view.to_cols_array_2d(),
            size,
        )];
        let mut shadows = Vec::new();
        for (index, sun_view) in sun_views.iter().enumerate() {
            let rectangle = cascades::rectangle(index);
            shadows.push(Cascade::new(sun_view.clip_from_world().to_cols_array_2d(), rectangle));
            // Later tiles reuse the first one's shadow map.
            if tile.index == 0 {
                let mut view = View::new(
                    sun_view.view_from_world.to_cols_array_2d(),
                    sun_view.clip_from_view.to_cols_array_2d(),
                    size,
                );
                (view.viewport, view.detail_scale) = (rectangle.map(|texels| texels as f32), SHADOW_DETAIL);
                views.push(view);
            }
        }

        let mut input = FrameInput::new(recording.number(), recording.completed(), dt, &views);
        input.light = Light::new(sky.ambient, Sun::new(sky.to_sun.into(), sky.sunlight.into()));
        input.light.shadow_map = (self.stage.as_ref().filter(|_| has_shadows)).map(|(stage, _)| {
            ShadowMap::new(stage.shadow_map.view(), Offscreen::LAYOUT, stage.shadow_map.size(), &shadows)
        });
        input.wind = Wind::new(take.wind.into());
        input.wind.gust_length = 3.0 * ground.unit;

        let start = Instant::now();
        let frame = self.renderer.prepare(&input)?;
        self.preparing = start.elapsed();
        // SAFETY: the recording is outside a pass, and the caller submits it.
        unsafe { frame.record_updates(commands) };
        if take.only_if_settled && frame.stats().waiting > 0 {
            return Ok(false);
        }

        // SAFETY: each pass is begun, drawn as the renderer was told of it, and ended, and the stage
        // is updated and its shadow map drawn before either is read.
        unsafe {
            if let Some((stage, depth_pass)) = &self.stage {
                let (height, wind, seconds) = (size[1] * tile.side, take.wind, self.scene.seconds());
                let view = StageView {
                    camera,
                    clip_from_view,
                    height,
                    cascades: &sun_views,
                    ground: &ground,
                    sky,
                    wind,
                    seconds,
                };
                stage.record_update(commands, &view);
                if tile.index == 0 {
                    stage.shadow_map.begin(commands, [0.0; 4], 1.0);
                    (1..views.len()).try_for_each(|view| frame.record_draws(commands, view, *depth_pass))?;
                    stage.shadow_map.end(commands);
                }
            }
            self.target.begin(commands, [0.0; 4], 0.0);
            frame.record_bodies(commands, 0, self.pass)?;
            if let Some((stage, _)) = &self.stage {
                stage.record_draws(commands, size);
            }
            frame.record_shells(commands, 0, self.pass)?;
            self.target.end(commands);
        }
        Ok(true)
    }
}

/// The format of a target that holds light above one.
pub const FLOAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;
