//! Owns all that the viewer keeps on the device, and draws a window's frames: the panes, and the panels over
//! them. It is dropped when the program is suspended, and made again when it resumes.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result};
use image::{GenericImage, RgbaImage};
use pelage::host::{Device, DeviceOptions, Frames, Offscreen, Swapchain};
use pelage::{BakedModel, Quality};
use winit::window::Window;

use super::painter::{Atlas, Painter, UiFrame};
use super::panels::meters::PaneCost;
use super::rotation::PreRotation;
use super::settings::Settings;
use crate::cli::flags::DrawFlags;
use crate::render::pipeline::Area;
use crate::render::scene_renderer::{FrameParams, HDR_FORMAT, Population, SceneRenderer};
use crate::render::tone_map::{ToneCurve, ToneMap, ToneMapTarget};

use crate::scene::sky::Sky;

/// With two frames in flight, the CPU records one while the GPU draws the other.
const FRAMES_IN_FLIGHT: usize = crate::render::MAX_FRAMES_IN_FLIGHT;

/// One picture in the window. A split view has two, each with a renderer of its own.
struct Pane {
    tone_map: ToneMap,
    scene: SceneRenderer,
    drawing: DrawFlags,
}

impl Pane {
    fn tone_curve(&self) -> ToneCurve {
        if self.drawing.transparent { ToneCurve::Linear } else { ToneCurve::Neutral }
    }

    /// Returns whether this pane can draw with other flags, which it can if its target and passes suit them.
    fn can_draw(&self, drawing: &DrawFlags) -> bool {
        self.drawing.quality == drawing.quality
            && self.drawing.samples == drawing.samples
            && self.drawing.transparent == drawing.transparent
    }
}

/// A window's device and swapchain, and all that draws into them.
pub struct Screen {
    panes: Vec<Pane>,
    painter: Painter,
    swapchain: Swapchain,
    frames: Frames,
    pub device: Device,
}

/// Returns the flags that each pane draws with, from left to right.
fn drawings(settings: &Settings) -> impl Iterator<Item = DrawFlags> {
    let classic =
        DrawFlags { quality: Quality::Classic, path: None, lod: None, budget: None, ..settings.drawing };
    [settings.drawing].into_iter().chain(settings.split.then_some(classic))
}

impl Screen {
    /// Opens a device for the window. There are no panes until [`Self::rebuild`] makes them.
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

    /// Makes a pane with the model uploaded and its animals at the settings' time. `draw` gives it its size.
    fn new_pane(
        &mut self,
        model: &BakedModel,
        settings: &Settings,
        drawing: DrawFlags,
        sky: &Sky,
    ) -> Result<Pane> {
        let target = Offscreen::colour(&self.device, "scene", [1, 1], HDR_FORMAT, drawing.samples)?
            .sampled_only_by_fragments()?;
        // The fur panel may make markings vary at any time.
        let animals =
            Population { scene: &settings.scene, appearance: &settings.appearance, individuals: true };
        let mut scene = SceneRenderer::new(&self.device, target, model, animals, &drawing, sky)?;
        scene.renderer.upload(&mut self.frames, scene.model)?;
        scene.animals.seek(&mut scene.renderer, settings.seconds, settings.rate())?;
        // SAFETY: the swapchain's pass has one sample and one colour attachment, and `draw` sets the picture
        // again whenever it resizes it.
        unsafe {
            let tone_map = ToneMap::new(&self.device, self.swapchain.render_pass())?;
            tone_map.set_picture(&scene.target)?;
            Ok(Pane { tone_map, scene, drawing })
        }
    }

    /// Makes every pane anew, for another model or a new screen. On a failure, the old panes stay.
    pub fn rebuild(&mut self, model: &BakedModel, settings: &Settings, sky: &Sky) -> Result<()> {
        self.panes = drawings(settings)
            .map(|drawing| self.new_pane(model, settings, drawing, sky))
            .collect::<Result<_>>()?;
        Ok(())
    }

    /// Swaps in the same model with another coat, and leaves its animals as they are.
    pub fn replace_model(&mut self, model: &BakedModel) -> Result<()> {
        for Pane { scene, .. } in &mut self.panes {
            scene.renderer.replace_model(scene.model, model)?;
        }
        Ok(())
    }

    pub fn set_sky(&mut self, sky: &Sky) -> Result<()> {
        self.panes.iter_mut().try_for_each(|pane| pane.scene.set_sky(sky))
    }

    /// Goes from the `old` settings to the `new`, remaking no more than it must.
    pub fn apply_settings(
        &mut self,
        model: &BakedModel,
        old: &Settings,
        new: &Settings,
        sky: &Sky,
    ) -> Result<()> {
        self.panes.truncate(drawings(new).count());
        for (index, drawing) in drawings(new).enumerate() {
            match self.panes.get_mut(index) {
                Some(pane)
                    if pane.can_draw(&drawing)
                        && (pane.scene.has_weather || new.appearance.weather().is_none()) =>
                {
                    let scene = &mut pane.scene;
                    scene.renderer.set_detail(drawing.detail())?;
                    pane.drawing = drawing;
                    if old.scene != new.scene {
                        scene.respawn(model, &new.scene, &drawing)?;
                    }
                    if old.scene != new.scene || old.appearance != new.appearance {
                        scene.set_appearance(model, &new.appearance)?;
                    }
                    if old.scene != new.scene || old.seconds != new.seconds || old.rate() != new.rate() {
                        scene.animals.seek(&mut scene.renderer, new.seconds, new.rate())?;
                    }
                }
                Some(_) => self.panes[index] = self.new_pane(model, new, drawing, sky)?,
                None => {
                    let pane = self.new_pane(model, new, drawing, sky)?;
                    self.panes.push(pane);
                }
            }
        }
        Ok(())
    }

    /// Draws the panes side by side in `area`, and the panels over them, and returns what each pane cost. The
    /// scene's time runs `rate` times as fast as `params.dt`.
    pub fn draw(
        &mut self,
        window: &Window,
        area: Area,
        params: &FrameParams,
        rate: f32,
        atlas: &Atlas,
        panels: &UiFrame,
    ) -> Result<Vec<PaneCost>> {
        // Fit each pane to its share of the area.
        let size = [area.size[0] / self.panes.len() as u32, area.size[1]].map(|side| side.max(1));
        for pane in self.panes.iter_mut().filter(|pane| pane.scene.target.size() != size) {
            pane.scene.target.resize(size)?;
            // SAFETY: the pane keeps the target, and sets it again after every resize.
            unsafe { pane.tone_map.set_picture(&pane.scene.target) }?;
        }

        // Draw each pane's scene into its own target.
        let frame = self.frames.begin()?;
        self.painter.upload(&frame, atlas, panels)?;
        let mut costs = Vec::new();
        for Pane { scene, .. } in &mut self.panes {
            let start = Instant::now();
            scene.animals.advance(&mut scene.renderer, params.dt.as_secs_f64() * f64::from(rate))?;
            let moving = start.elapsed();
            scene.record(&frame, params)?;
            let recording = start.elapsed().saturating_sub(moving + scene.prepare_time);
            costs.push(PaneCost {
                moving,
                preparing: scene.prepare_time,
                recording,
                stats: scene.renderer.stats(),
            });
        }

        // Tone map the panes into the window, and draw the panels over them.
        let commands = frame.commands();
        let slot = frame.slot();
        window.pre_present_notify();
        // SAFETY: the frame is of this screen's one ring, each scene has drawn its picture and ended
        // its pass, and the panels were uploaded for this slot.
        unsafe {
            self.swapchain.present(frame, window.inner_size().into(), |extent, quarter_turns| {
                let rotation = PreRotation { extent, quarter_turns };
                for (index, pane) in (0..).zip(&self.panes) {
                    let corner = [area.corner[0] + index * size[0], area.corner[1]];
                    if let Some(place) = rotation.to_target(Area { corner, size }) {
                        pane.tone_map.draw(
                            commands,
                            place,
                            rotation.target_from_upright(),
                            pane.tone_curve(),
                        );
                    }
                }
                self.painter.draw(commands, slot, panels, rotation);
            })?;
        }
        Ok(costs)
    }

    /// Returns the panes as they were just drawn, without the panels.
    pub fn screenshot(&self) -> Result<RgbaImage> {
        let [width, height] = self.panes.first().context("nothing has been drawn")?.scene.target.size();
        let mut picture = RgbaImage::new(width * self.panes.len() as u32, height);
        for (index, pane) in (0..).zip(&self.panes) {
            let tone_mapped = ToneMapTarget::new(&self.device, &pane.scene.target)?;
            // SAFETY: the pane was drawn by the last frame, and outlives the tone map.
            self.device.run(|commands| unsafe { tone_mapped.record(commands, pane.tone_curve()) })?;
            let pixels = RgbaImage::from_raw(width, height, tone_mapped.read()?)
                .context("the picture is cut short")?;
            picture.copy_from(&pixels, index * width, 0)?;
        }
        Ok(picture)
    }
}
