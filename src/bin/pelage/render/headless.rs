//! Draws a scene with no window, one frame at a time, and returns either pictures or what they cost.

use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use glam::Vec3;
use image::RgbaImage;
use indicatif::ProgressBar;
use pelage::host::{Device, Frames, Offscreen};
use pelage::{Collider, Quality, Stats};

use super::resolve::{Texels, TileAccumulator};
use super::scene_renderer::{FrameParams, HDR_FORMAT, Population, SceneRenderer};
use super::tone_map::{ToneCurve, ToneMapTarget};
use crate::cli::flags::{DrawFlags, PictureFlags};
use crate::scene::appearance::has_individuals;
use crate::scene::camera::{Camera, Tile};
use crate::scene::sky::Sky;
use crate::scene::{layout, load};

/// A first picture waits at most this many frames for the skinning queue to empty. A budget that needs more
/// is too small for the scene, and the picture then shows what such a budget gives.
const MAX_SETTLING_FRAMES: u32 = 240;

/// The `reference` quality is supersampled this many times along each side.
const REFERENCE_TILES_PER_SIDE: u32 = 4;

/// What one picture cost.
#[derive(Default)]
pub struct Cost {
    /// The time from the start of the CPU's work until the GPU had finished.
    pub frame: Duration,
    /// The part of that time spent in moving animals, preparing and recording.
    pub cpu: Duration,
    pub stats: Stats,
}

impl Cost {
    /// Adds a tile's cost. Work is summed, counts of animals and skinned vertices are the largest
    /// tile's, and the rest is the last's.
    fn add_tile(&mut self, tile: Self) {
        self.frame += tile.frame;
        self.cpu += tile.cpu;
        let earlier = std::mem::replace(&mut self.stats, tile.stats);
        let stats = &mut self.stats;
        stats.visible = stats.visible.max(earlier.visible);
        stats.skinned_vertices = stats.skinned_vertices.max(earlier.skinned_vertices);
        stats.draws += earlier.draws;
        stats.dispatches += earlier.dispatches;
        stats.triangles += earlier.triangles;
        stats.shaded_vertices += earlier.shaded_vertices;
    }
}

/// Draws the scene that the flags describe, and waits for each frame to finish.
pub struct HeadlessRenderer {
    frames: Frames,
    /// This is `None` for a transparent picture, which is not tone mapped.
    tone_mapped: Option<ToneMapTarget>,
    scene: SceneRenderer,
    camera: Camera,
    sky: Sky,
    wind: Vec3,
    colliders: Vec<Collider>,
    tiles_per_side: u32,
}

impl HeadlessRenderer {
    /// Loads the scene, and uploads all of it.
    pub fn new(device: &Device, flags: &PictureFlags) -> Result<Self> {
        let PictureFlags { weather, touch, .. } = flags;
        let drawing = &DrawFlags { has_colliders: !touch.is_empty(), ..flags.drawing };
        let environment = load::environment(weather)?;
        let model = load::model(&flags.model_source(), load::tables_for(drawing.path))?;
        load::warn_of_lost_morphs(&model, drawing.path);
        let sky = load::sky(weather, environment.as_ref(), layout::stage_turn(&model, &flags.scene))?;
        let camera = layout::camera(&model, &flags.scene, &flags.camera)?;

        let is_reference = drawing.quality == Quality::Reference;
        let tiles_per_side = if is_reference { REFERENCE_TILES_PER_SIDE } else { 1 };
        let samples = if is_reference { 1 } else { drawing.samples };
        // Eight bits would round away much of what each of the reference's 256 faint shells adds.
        let format =
            if drawing.transparent && !is_reference { vk::Format::R8G8B8A8_SRGB } else { HDR_FORMAT };
        let target = Offscreen::colour(device, "scene", flags.camera.size, format, samples)?
            .sampled_only_by_fragments()?;
        let animals = Population {
            scene: &flags.scene,
            appearance: &flags.appearance,
            individuals: has_individuals(&model),
        };
        let mut scene = SceneRenderer::new(device, target, &model, animals, drawing, &sky)?;
        let tone_mapped =
            (!drawing.transparent).then(|| ToneMapTarget::new(device, &scene.target)).transpose()?;

        let mut frames = Frames::new(device, 1)?;
        scene.renderer.upload(&mut frames, scene.model)?;
        Ok(Self {
            frames,
            tone_mapped,
            scene,
            camera,
            sky,
            wind: weather.wind,
            colliders: touch.clone(),
            tiles_per_side,
        })
    }

    /// Returns the number of tiles in a picture, which is how many steps each adds to a progress bar.
    pub fn tiles(&self) -> u32 {
        self.tiles_per_side * self.tiles_per_side
    }

    /// Draws the picture at the scene's starting time. Time stands still until every animal that should be
    /// skinned has been, so that none is drawn by a cheaper path while it waits.
    pub fn first_picture(&mut self, bar: &ProgressBar) -> Result<RgbaImage> {
        self.picture(Duration::ZERO, MAX_SETTLING_FRAMES, bar)
    }

    /// Draws the picture `dt` after the last, as a game would show it.
    pub fn next_picture(&mut self, dt: Duration, bar: &ProgressBar) -> Result<RgbaImage> {
        self.picture(dt, 0, bar)
    }

    /// Draws the picture `dt` after the last, without reading it back, and returns what it cost.
    pub fn measure(&mut self, dt: Duration) -> Result<Cost> {
        let mut whole = Cost::default();
        for tile in Tile::all(self.tiles_per_side) {
            whole.add_tile(self.draw(tile, dt, false)?.unwrap_or_default());
        }
        Ok(whole)
    }

    /// Draws and reads back each tile, after waiting up to `settling_frames` for the skinning queue to empty.
    fn picture(&mut self, dt: Duration, settling_frames: u32, bar: &ProgressBar) -> Result<RgbaImage> {
        let mut accumulator = TileAccumulator::new(self.scene.target.size());
        for tile in Tile::all(self.tiles_per_side) {
            for frames_left in (0..=settling_frames).rev() {
                let only_if_settled = frames_left > 0;
                if self.draw(tile, dt, only_if_settled)?.is_some() {
                    break;
                }
            }
            let texels = match &self.tone_mapped {
                Some(tone_mapped) => Texels::Srgb(tone_mapped.read()?),
                None if self.tiles_per_side == 1 => Texels::Srgb(self.scene.target.read()?),
                None => Texels::LinearHalves(self.scene.target.read()?),
            };
            accumulator.add(tile, &texels);
            bar.inc(1);
        }
        Ok(accumulator.resolve())
    }

    /// Runs one frame to its end. Returns `None` if it drew nothing, because it had not settled.
    fn draw(&mut self, tile: Tile, dt: Duration, only_if_settled: bool) -> Result<Option<Cost>> {
        let start = Instant::now();
        let scene = &mut self.scene;
        // All the tiles of a picture show the same instant.
        let dt = if tile.index == 0 { dt } else { Duration::ZERO };
        let recording = self.frames.begin()?;
        scene.animals.advance(&mut scene.renderer, dt.as_secs_f64())?;
        let params = FrameParams {
            camera: &self.camera,
            sky: &self.sky,
            wind: self.wind,
            colliders: &self.colliders,
            tile,
            dt,
            only_if_settled,
        };
        let is_drawn = scene.record(&recording, &params)?;
        if is_drawn && let Some(tone_mapped) = &self.tone_mapped {
            // SAFETY: the scene has just been drawn into the picture, and its pass has ended.
            unsafe { tone_mapped.record(recording.commands(), ToneCurve::Neutral) };
        }
        let cpu = start.elapsed();
        recording.submit()?;
        self.frames.wait()?;
        Ok(is_drawn.then(|| Cost { frame: start.elapsed(), cpu, stats: scene.renderer.stats() }))
    }
}
