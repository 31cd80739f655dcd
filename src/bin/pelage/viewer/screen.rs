//! All that the viewer keeps on the device. It is dropped on suspending, and made again on resuming.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use image::{GenericImage, RgbaImage};
use pelage::host::{Device, DeviceOptions, Frames, Offscreen, Swapchain};
use pelage::{BakedModel, Quality};
use winit::window::Window;

use super::painter::{Atlas, Painter, Panels};
use super::panels::meters::Reading;
use super::rotation::Turn;
use super::settings::Settings;
use crate::cli::args::Drawing;
use crate::render::pipeline::Area;
use crate::render::scene_renderer::{FLOAT, Studio, Take};
use crate::render::tone_map::{Developer, ToneMap};
use crate::scene::Scene;
use crate::scene::sky::Sky;

const FRAMES_IN_FLIGHT: usize = 2;

/// One picture in the window. A split view has two, each with a renderer of its own.
struct Pane {
    tone_map: ToneMap,
    studio: Studio,
    drawing: Drawing,
}

pub struct Screen {
    panes: Vec<Pane>,
    painter: Painter,
    swapchain: Swapchain,
    frames: Frames,
    pub device: Device,
}

/// What to draw in each pane, from left to right.
fn drawings(settings: &Settings) -> impl Iterator<Item = Drawing> {
    let classic = Drawing { quality: Quality::Classic, path: None, budget: None, ..settings.drawing };
    [settings.drawing].into_iter().chain(settings.split.then_some(classic))
}

impl Screen {
    /// A screen with no panes yet.
    pub fn new(window: &Arc<Window>, options: &DeviceOptions) -> Result<Self> {
        let device = Device::for_window(options, window.clone())?;
        let swapchain = Swapchain::new(&device, window.clone())?;
        // SAFETY: the swapchain's pass has one sample and one colour attachment.
        let painter = unsafe { Painter::new(&device, swapchain.render_pass()) }?;
        Ok(Self {
            panes: Vec::new(),
            painter,
            swapchain,
            frames: Frames::new(&device, FRAMES_IN_FLIGHT)?,
            device,
        })
    }

    fn new_pane(
        &mut self,
        model: &BakedModel,
        settings: &Settings,
        drawing: Drawing,
        sky: &Sky,
    ) -> Result<Pane> {
        let target = Offscreen::colour(&self.device, "scene", [1, 1], FLOAT, drawing.samples)?;
        let mut studio = Studio::new(&self.device, target, model, &settings.cast, &drawing, sky)?;
        studio.renderer.upload(&mut self.frames, studio.model)?;
        studio.scene.seek(&mut studio.renderer, settings.seconds, settings.rate())?;
        // SAFETY: as in `new`; and `draw` sets the picture again whenever it resizes it.
        unsafe {
            let tone_map = ToneMap::new(&self.device, self.swapchain.render_pass())?;
            tone_map.set_picture(&studio.target)?;
            Ok(Pane { tone_map, studio, drawing })
        }
    }

    /// Shows a model from scratch. On a failure, the old panes stay.
    pub fn rebuild(&mut self, model: &BakedModel, settings: &Settings, sky: &Sky) -> Result<()> {
        self.panes = drawings(settings)
            .map(|drawing| self.new_pane(model, settings, drawing, sky))
            .collect::<Result<_>>()?;
        Ok(())
    }

    /// Shows the same model in another coat.
    pub fn redress(&mut self, model: &BakedModel) -> Result<()> {
        Ok(self.studios().try_for_each(|studio| studio.renderer.replace_model(studio.model, model))?)
    }

    pub fn set_sky(&mut self, sky: &Sky) -> Result<()> {
        self.studios()
            .filter_map(|studio| studio.stage.as_mut())
            .try_for_each(|(stage, _)| stage.set_sky(sky))
    }

    /// Goes from the `old` settings to the `new`, remaking no more than it must.
    pub fn follow(&mut self, model: &BakedModel, old: &Settings, new: &Settings, sky: &Sky) -> Result<()> {
        let fixed = |drawing: &Drawing| (drawing.quality, drawing.samples, drawing.transparent);
        self.panes.truncate(drawings(new).count());
        for (index, drawing) in drawings(new).enumerate() {
            let Some(pane) = self.panes.get_mut(index).filter(|pane| fixed(&pane.drawing) == fixed(&drawing))
            else {
                let pane = self.new_pane(model, new, drawing, sky)?;
                self.panes.splice(index..self.panes.len().min(index + 1), [pane]);
                continue;
            };
            let studio = &mut pane.studio;
            studio.renderer.set_detail(drawing.detail())?;
            pane.drawing = drawing;
            if old.cast != new.cast {
                let scene =
                    Scene::spawn(&mut studio.renderer, studio.model, model, &new.cast, !drawing.transparent)?;
                std::mem::replace(&mut studio.scene, scene).despawn(&mut studio.renderer)?;
            }
            if (&old.cast, old.seconds, old.rate()) != (&new.cast, new.seconds, new.rate()) {
                studio.scene.seek(&mut studio.renderer, new.seconds, new.rate())?;
            }
        }
        Ok(())
    }

    fn studios(&mut self) -> impl Iterator<Item = &mut Studio> {
        self.panes.iter_mut().map(|pane| &mut pane.studio)
    }

    /// Draws the panes side by side in `area`, and the panels over them. Clips run at `rate`.
    pub fn draw(
        &mut self,
        window: &Window,
        area: Area,
        take: &Take,
        rate: f32,
        atlas: &Atlas,
        panels: &Panels,
    ) -> Result<Vec<Reading>> {
        let size = [area.size[0] / self.panes.len() as u32, area.size[1]].map(|side| side.max(1));
        for pane in self.panes.iter_mut().filter(|pane| pane.studio.target.size() != size) {
            pane.studio.target.resize(size)?;
            // SAFETY: this is the call that resizing asks for.
            unsafe { pane.tone_map.set_picture(&pane.studio.target) }?;
        }

        let frame = self.frames.begin()?;
        self.painter.upload(&frame, atlas, panels)?;
        let mut readings = Vec::new();
        for Pane { studio, .. } in &mut self.panes {
            let start = Instant::now();
            studio.scene.advance(&mut studio.renderer, take.dt.as_secs_f64() * f64::from(rate))?;
            let moving = start.elapsed();
            studio.record(&frame, take)?;
            let recording = start.elapsed().saturating_sub(moving + studio.preparing);
            readings
                .push(Reading { cpu: [moving, studio.preparing, recording], stats: studio.renderer.stats() });
        }

        let (commands, slot) = (frame.commands(), frame.slot());
        window.pre_present_notify();
        // SAFETY: the frame is of this screen's one ring, each studio has drawn its picture and ended
        // its pass, and the panels were uploaded for this slot.
        unsafe {
            self.swapchain.present(frame, window.inner_size().into(), |extent, quarters| {
                let turn = Turn { extent, quarters };
                for (index, pane) in (0..).zip(&self.panes) {
                    let corner = [area.corner[0] + index * size[0], area.corner[1]];
                    if let Some(place) = turn.place(Area { corner, size }) {
                        pane.tone_map.draw(
                            commands,
                            place,
                            turn.target_from_upright(),
                            !pane.drawing.transparent,
                        );
                    }
                }
                self.painter.draw(commands, slot, panels, turn);
            })?;
        }
        Ok(readings)
    }

    /// The panes as they were just drawn, without the panels.
    pub fn screenshot(&self) -> Result<RgbaImage> {
        let [width, height] = self.panes.first().context("nothing has been drawn")?.studio.target.size();
        let mut picture = RgbaImage::new(width * self.panes.len() as u32, height);
        for (index, pane) in (0..).zip(&self.panes) {
            let developer = Developer::new(&self.device, &pane.studio.target)?;
            // SAFETY: the pane was drawn by the last frame, and outlives the developer.
            self.device.run(|commands| unsafe { developer.record(commands, !pane.drawing.transparent) })?;
            let print =
                RgbaImage::from_raw(width, height, developer.read()?).context("the picture is cut short")?;
            picture.copy_from(&print, index * width, 0)?;
        }
        Ok(picture)
    }
}
