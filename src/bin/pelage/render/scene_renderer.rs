//! Records one frame of a scene into an offscreen target: the shadow map, then the animals' bodies, the
//! stage, and the animals' shells. The caller submits the commands.

use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use glam::Vec3;
use pelage::host::{Device, Offscreen, Recording};
use pelage::{
    BakedModel, Cascade, Collider, Config, DebugColours, FrameInput, Light, ModelId, PassId, Renderer,
    ShadowMap, Sun, View, Wind,
};

use super::owned_renderer::OwnedRenderer;
use super::stage::cascades::{self, SunView};
use super::stage::{self, Stage, StageView};
use crate::cli::flags::{AppearanceFlags, DrawFlags, SceneFlags};
use crate::scene::animals::{Animals, HerdMotion};
use crate::scene::camera::{Camera, Tile};
use crate::scene::sky::Sky;

/// The format of a target that holds light above 1.
pub const HDR_FORMAT: vk::Format = vk::Format::R16G16B16A16_SFLOAT;

/// Shadow views choose detail as if they had this share of their texels along each side, since a soft
/// shadow hides a coarse mesh. Less is cheaper, and makes the shadows of legs and tails cruder.
const SHADOW_DETAIL_SCALE: f32 = 0.4;

/// The constant and the slope factor of the shadow map's depth bias. Less lets a surface shadow itself in
/// stripes, and more parts shadows from the feet that cast them.
const SHADOW_DEPTH_BIAS: [f32; 2] = [1.0, 1.5];

/// Gusts are this many animal sizes apart, so that one is seen to travel across a herd.
const GUST_LENGTH: f32 = 3.0;

/// The index of the camera's view in each frame. The views from the sun follow it.
const CAMERA_VIEW: usize = 0;

/// What one frame shows.
#[derive(Clone, Copy)]
pub struct FrameParams<'a> {
    pub camera: &'a Camera,
    pub sky: &'a Sky,
    /// The wind in world space, with the meaning of `Wind::force`.
    pub wind: Vec3,
    pub colliders: &'a [Collider],
    pub tile: Tile,
    /// The time since the frame before.
    pub dt: Duration,
    /// Whether to skip drawing if any animal is still waiting to be skinned.
    pub only_if_settled: bool,
}

/// Which animals a scene has, and how they look.
#[derive(Clone, Copy)]
pub struct Population<'a> {
    pub scene: &'a SceneFlags,
    pub appearance: &'a AppearanceFlags,
    /// Whether they need `Config::individuals`.
    pub individuals: bool,
}

/// A scene's animals, their renderer, and the target that they are drawn into.
pub struct SceneRenderer {
    // The renderer waits for the device when it is dropped, so it comes before all that a frame uses.
    pub renderer: OwnedRenderer,
    pub model: ModelId,
    pub animals: Animals,
    pub target: Offscreen,
    colour_pass: PassId,
    /// This is `None` for a transparent picture.
    staging: Option<Staging>,
    /// Whether the renderer was made with `Config::weather`.
    pub has_weather: bool,
    /// How long the renderer took to prepare the latest frame.
    pub prepare_time: Duration,
}

/// What a staged picture has besides the animals.
struct Staging {
    stage: Stage,
    /// The renderer's pass for the stage's shadow map.
    shadow_pass: PassId,
}

impl SceneRenderer {
    /// Makes a renderer for `target`, adds the model to it, and spawns the scene's animals.
    pub fn new(
        device: &Device,
        target: Offscreen,
        baked: &BakedModel,
        Population { scene, appearance, individuals }: Population,
        drawing: &DrawFlags,
        sky: &Sky,
    ) -> Result<Self> {
        let mut config = Config::new(drawing.quality);
        config.detail = drawing.detail();
        let is_staged = !drawing.transparent;
        config.fog = is_staged;
        config.weather = appearance.weather().is_some();
        config.individuals = individuals;
        config.touch = drawing.has_colliders;
        let mut renderer = OwnedRenderer::new(device, config)?;

        let mut colour = target.pass();
        colour.reversed_depth = true;
        colour.receives_shadows = is_staged;
        // SAFETY: the target describes its own pass, and is dropped after the renderer.
        let colour_pass = unsafe { renderer.add_pass(&colour) }?;

        let mut staging = None;
        if is_staged {
            let stage = Stage::new(device, &target, sky)?;
            let mut depth = stage.shadow_map.pass();
            depth.depth_bias = SHADOW_DEPTH_BIAS;
            // SAFETY: the shadow map describes its own pass, and is dropped after the renderer.
            let shadow_pass = unsafe { renderer.add_pass(&depth) }?;
            staging = Some(Staging { stage, shadow_pass });
        }

        let model = renderer.add_model(baked)?;
        let animals = spawn_animals(&mut renderer, model, baked, scene, drawing)?;
        let mut made = Self {
            renderer,
            model,
            animals,
            target,
            colour_pass,
            staging,
            has_weather: config.weather,
            prepare_time: Duration::ZERO,
        };
        made.set_appearance(baked, appearance)?;
        Ok(made)
    }

    /// Gives every animal what the flags ask for. Weather shows only if the renderer [has it](Self::has_weather).
    pub fn set_appearance(&mut self, baked: &BakedModel, flags: &AppearanceFlags) -> Result<()> {
        let variant = flags.variant(baked)?;
        if baked.variant_names().len() > 0 {
            self.animals.all().try_for_each(|animal| self.renderer.set_variant(animal, variant))?;
        }
        if self.has_weather {
            let weather = flags.weather().unwrap_or_default();
            self.animals.all().try_for_each(|animal| self.renderer.set_weather(animal, weather))?;
        }
        Ok(())
    }

    /// Replaces the animals with those of another scene. On a failure, the old ones stay.
    #[cfg(feature = "viewer")]
    pub fn respawn(&mut self, baked: &BakedModel, scene: &SceneFlags, drawing: &DrawFlags) -> Result<()> {
        let animals = spawn_animals(&mut self.renderer, self.model, baked, scene, drawing)?;
        std::mem::replace(&mut self.animals, animals).despawn(&mut self.renderer)
    }

    /// Replaces the panorama behind the animals, if there is a stage.
    #[cfg(feature = "viewer")]
    pub fn set_sky(&mut self, sky: &Sky) -> Result<()> {
        self.staging.as_mut().map_or(Ok(()), |staging| staging.stage.set_sky(sky))
    }

    /// Records a frame, which the caller must then submit. Returns whether it draws the picture, which it
    /// does unless [`FrameParams::only_if_settled`] prevents that.
    pub fn record(&mut self, recording: &Recording, params: &FrameParams) -> Result<bool> {
        let FrameParams { camera, sky, wind, colliders, tile, dt, only_if_settled } = *params;
        let commands = recording.commands();
        let size = self.target.size();
        let ground = self.animals.ground;
        self.animals.notice(&mut self.renderer, camera.eye)?;
        self.renderer.set_colliders(colliders)?;

        // List the views. Only a picture's first tile draws the shadow map, and the others reuse it.
        let is_sunlit = sky.to_sun.y > 0.0 && sky.sunlight != Vec3::ZERO;
        let shadow_map = self.staging.as_ref().filter(|_| is_sunlit).map(|staging| &staging.stage.shadow_map);
        let sun_views = shadow_map.map_or(Vec::new(), |_| cascades::fit(camera, &ground, sky.to_sun));
        let draws_shadow_map = tile.index == 0;
        let clip_from_view = camera.clip_from_view(size, tile);
        let mut views = vec![View::new(
            camera.view_from_world().to_cols_array_2d(),
            clip_from_view.to_cols_array_2d(),
            size,
        )];
        let mut cascades = Vec::new();
        for (index, sun_view) in sun_views.iter().enumerate() {
            let rectangle = cascades::rectangle(index);
            cascades.push(Cascade::new(sun_view.clip_from_world().to_cols_array_2d(), rectangle));
            if draws_shadow_map {
                views.push(shadow_view(sun_view, rectangle));
            }
        }

        // Prepare the frame, and record its uploads and skinning.
        let mut input = FrameInput::new(recording.number(), recording.completed(), dt, &views);
        input.light = Light::new(sky.ambient, Sun::new(sky.to_sun.into(), sky.sunlight.into()));
        input.light.shadow_map =
            shadow_map.map(|map| ShadowMap::new(map.view(), Offscreen::LAYOUT, map.size(), &cascades));
        // Debug colours are to be read, and so stay clear.
        let is_hazy = self.staging.is_some() && self.renderer.detail().debug == DebugColours::Off;
        input.fog = is_hazy.then(|| stage::haze(camera, &ground, sky));
        input.wind = Wind::new(wind.into());
        input.wind.gust_length = GUST_LENGTH * ground.animal_size;
        let start = Instant::now();
        let frame = self.renderer.prepare(&input)?;
        self.prepare_time = start.elapsed();
        // SAFETY: the recording is outside a pass, and the caller submits it.
        unsafe { frame.record_updates(commands) };
        if only_if_settled && frame.stats().waiting > 0 {
            return Ok(false);
        }

        // Update the stage, and draw the shadow map.
        if let Some(Staging { stage, shadow_pass }) = &mut self.staging {
            let stage_view = StageView {
                camera,
                clip_from_view,
                height: size[1] * tile.per_side,
                cascades: &sun_views,
                ground: &ground,
                sky,
                wind,
                seconds: self.animals.seconds(),
            };
            stage.update(recording, &stage_view);
            // SAFETY: the recording is outside a pass, and the shadow pass is the one that was added.
            unsafe {
                if draws_shadow_map {
                    stage.shadow_map.begin(commands, [0.0; 4], 1.0);
                    for view in CAMERA_VIEW + 1..views.len() {
                        frame.record_draws(commands, view, *shadow_pass)?;
                    }
                    stage.shadow_map.end(commands);
                }
            }
        }

        // Draw the picture. Shells blend, so they come after all that is opaque.
        // SAFETY: the colour pass is the one that was added, and the stage and its shadow map are up to date.
        unsafe {
            self.target.begin(commands, [0.0; 4], 0.0);
            frame.record_bodies(commands, CAMERA_VIEW, self.colour_pass)?;
            if let Some(staging) = &self.staging {
                staging.stage.record_draws(recording, size);
            }
            frame.record_shells(commands, CAMERA_VIEW, self.colour_pass)?;
            self.target.end(commands);
        }
        Ok(true)
    }
}

/// Spawns the scene's animals, to be drawn as `drawing` says.
fn spawn_animals(
    renderer: &mut Renderer,
    model: ModelId,
    baked: &BakedModel,
    scene: &SceneFlags,
    drawing: &DrawFlags,
) -> Result<Animals> {
    // A herd walks only on a stage. Transparent herds stay on their grid, where benchmarks expect them.
    let motion = if drawing.transparent { HerdMotion::InPlace } else { HerdMotion::Walking };
    let animals = Animals::spawn(renderer, model, baked, scene, motion)?;
    if let Some(lod) = drawing.lod {
        animals.force_lod(renderer, lod)?;
    }
    Ok(animals)
}

/// Returns the view that draws one cascade into its rectangle of the shadow map.
fn shadow_view(sun_view: &SunView, rectangle: [u32; 4]) -> View {
    let view_from_world = sun_view.view_from_world.to_cols_array_2d();
    let clip_from_view = sun_view.clip_from_view.to_cols_array_2d();
    let mut view = View::new(view_from_world, clip_from_view, [cascades::SIDE; 2]);
    view.viewport = rectangle.map(|texels| texels as f32);
    view.detail_scale = SHADOW_DETAIL_SCALE;
    view.depth_only = true;
    view
}
