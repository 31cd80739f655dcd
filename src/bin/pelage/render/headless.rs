//! Draws and times pictures with no window.

use std::time::{Duration, Instant};

use anyhow::Result;
use ash::vk;
use glam::Vec3;
use image::RgbaImage;
use indicatif::ProgressBar;
use pelage::host::{Device, Frames, Offscreen};
use pelage::{Quality, Stats};

use crate::cli::args::Shot;
use crate::render::resolve::{Exposure, Texels};
use crate::render::scene_renderer::{FLOAT, Studio, Take};
use crate::render::tone_map::Developer;
use crate::scene::camera::{Camera, Tile};
use crate::scene::sky::Sky;
use crate::scene::{self, load};

/// A budget that cannot clear its queue in this many frames is too small for the scene, and the
/// picture then shows what such a budget gives.
const MOST_SETTLING: u32 = 240;

/// What one picture took.
#[derive(Default)]
pub struct Cost {
    /// From the start of the CPU's work until the GPU had finished.
    pub frame: Duration,
    /// The part of that spent in preparing and recording.
    pub cpu: Duration,
    pub stats: Stats,
}

pub struct Shoot {
    frames: Frames,
    /// Only staged pictures are tone mapped.
    developer: Option<Developer>,
    studio: Studio,
    camera: Camera,
    sky: Sky,
    wind: Vec3,
    /// Tiles along each side of the picture.
    side: u32,
}

impl Shoot {
    /// Loads the scene, and uploads all of it.
    pub fn new(device: &Device, shot: &Shot) -> Result<Self> {
        let Shot { source, cast, framing, weather, drawing, .. } = shot;
        let sky = load::sky(weather, load::environment(weather)?.as_ref())?;
        let model = load::model(source, load::tables_for(drawing.path))?;
        let camera = scene::camera(&model, cast, framing)?;

        let (side, samples) =
            if drawing.quality == Quality::Reference { (4, 1) } else { (1, drawing.samples) };
        // Eight bits would round away much of what each of the reference's 256 faint shells adds.
        let format = if drawing.transparent && side == 1 { vk::Format::R8G8B8A8_SRGB } else { FLOAT };
        let target = Offscreen::colour(device, "scene", framing.size, format, samples)?;
        let mut studio = Studio::new(device, target, &model, cast, drawing, &sky)?;
        let developer = (!drawing.transparent).then(|| Developer::new(device, &studio.target)).transpose()?;

        let mut frames = Frames::new(device, 1)?;
        studio.renderer.upload(&mut frames, studio.model)?;
        Ok(Self { frames, developer, studio, camera, sky, wind: weather.wind, side })
    }

    /// How many tiles make a picture.
    pub fn tiles(&self) -> u32 {
        self.side * self.side
    }

    /// The picture `dt` after the last. With `None`, time stands still until every animal that
    /// should be skinned has been, so that a first picture shows no stand-ins.
    pub fn picture(&mut self, dt: Option<Duration>, bar: &ProgressBar) -> Result<RgbaImage> {
        let mut exposure = Exposure::new(self.studio.target.size());
        for tile in Tile::all(self.side) {
            let mut tries = if dt.is_none() { MOST_SETTLING } else { 0 };
            while self.draw(tile, dt.unwrap_or_default(), tries > 0)?.is_none() {
                tries -= 1;
            }
            let texels = match &self.developer {
                Some(developer) => Texels::Srgb(developer.read()?),
                None if self.side == 1 => Texels::Srgb(self.studio.target.read()?),
                None => Texels::LinearHalves(self.studio.target.read()?),
            };
            exposure.add(tile, &texels);
            bar.inc(1);
        }
        Ok(exposure.develop())
    }

    /// Draws the picture `dt` after the last, and does not read it back.
    pub fn time(&mut self, dt: Duration) -> Result<Cost> {
        let mut whole = Cost::default();
        for tile in Tile::all(self.side) {
            let Cost { frame, cpu, mut stats } = self.draw(tile, dt, false)?.unwrap_or_default();
            stats.visible = stats.visible.max(whole.stats.visible);
            stats.skinned_vertices = stats.skinned_vertices.max(whole.stats.skinned_vertices);
            stats.draws += whole.stats.draws;
            stats.dispatches += whole.stats.dispatches;
            stats.triangles += whole.stats.triangles;
            stats.shaded_vertices += whole.stats.shaded_vertices;
            whole = Cost { frame: whole.frame + frame, cpu: whole.cpu + cpu, stats };
        }
        Ok(whole)
    }

    /// Runs one frame to its end. `None` if it drew nothing, because it had not settled.
    fn draw(&mut self, tile: Tile, dt: Duration, only_if_settled: bool) -> Result<Option<Cost>> {
        let (start, studio) = (Instant::now(), &mut self.studio);
        let dt = if tile.index == 0 { dt } else { Duration::ZERO };
        let recording = self.frames.begin()?;
        studio.scene.advance(&mut studio.renderer, dt.as_secs_f64())?;
        let take = Take { camera: &self.camera, sky: &self.sky, wind: self.wind, tile, dt, only_if_settled };
        let drawn = studio.record(&recording, &take)?;
        if let Some(developer) = self.developer.as_ref().filter(|_| drawn) {
            // SAFETY: the studio has just drawn the picture, and ended its pass.
            unsafe { developer.record(recording.commands(), true) };
        }
        let cpu = start.elapsed();
        recording.submit()?;
        self.frames.wait()?;
        Ok(drawn.then(|| Cost { frame: start.elapsed(), cpu, stats: studio.renderer.stats() }))
    }
}
