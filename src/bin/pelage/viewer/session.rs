//! Holds what the user is working on, which outlives the device, and carries their actions out on the screen.
//!
//! Each frame calls [`Session::interact`], then [`Session::apply`], then [`Session::draw`].

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use pelage::{Collider, Environment, Fur};
use winit::window::Window;

use super::controls;
use super::document::{BakeKind, Baked, Document, FileKind};
use super::notices::{Notices, Topic};
use super::painter::{Atlas, UiFrame};
use super::panels::{Action, Interface, PanelState};
use super::screen::Screen;
use super::settings::Settings;
use super::watch::Watch;
use crate::cli::args;
use crate::cli::flags::{CameraFlags, PictureFlags, SceneFlags, SceneKind, WeatherFlags};
use crate::files::pictures::{Destination, Format};
use crate::render::capture::Capture;
use crate::render::scene_renderer::FrameParams;
use crate::scene::camera::{Camera, Tile};
use crate::scene::load;
use crate::scene::sky::Sky;
use crate::scene::{clips, layout};

/// No frame moves time on by more than this, so that after a stall animals carry on from where they were.
const MAX_TIME_STEP: Duration = Duration::from_millis(250);

const UNSAVED_WARNING: &str =
    "The fur has unsaved changes. Press Ctrl+S to keep them, or close again to lose them.";

/// The state of the viewer that does not depend on a window or a device.
pub struct Session {
    pub settings: Settings,
    document: Document,
    environment: Option<Environment>,
    environment_file: Watch,
    sky: Sky,
    camera: Camera,
    /// The colliders that the flags give, and the one that the pointer holds.
    colliders: Vec<Collider>,
    finger: Option<Collider>,
    /// For how much longer fur that the finger has left may be rising.
    recovery_left: Duration,
    interface: Interface,
    notices: Notices,
    /// The actions that have been asked for, and not yet performed.
    actions: Vec<Action>,
    /// The size of one pane, in pixels.
    pane_size: [u32; 2],
    /// Whether the user or the flags have placed the camera. Until then it keeps the animals in frame.
    is_camera_placed: bool,
    capture_prefix: Option<PathBuf>,
    title: String,
    closed: bool,
}

impl Session {
    /// Loads all that the flags name.
    pub fn open(args: &args::View) -> Result<Self> {
        let PictureFlags { scene, camera, weather, drawing, device, .. } = &args.picture;
        // Bad flags are refused before a window opens.
        if device.capture.is_some() {
            Capture::connect(device.capture.as_deref())?;
        }
        let environment = load::environment(weather)?;
        let document = Document::open(args.picture.model_source(), load::tables_for(drawing.path))?;
        if let Some(wanted) = &scene.clip {
            clips::find(&document.model, wanted)?;
        }
        Ok(Self {
            settings: Settings::new(args),
            sky: load::sky(weather, environment.as_ref(), layout::stage_turn(&document.model, scene))?,
            camera: layout::camera(&document.model, scene, camera)?,
            document,
            environment,
            environment_file: Watch::new(&weather.env),
            colliders: args.picture.touch.clone(),
            finger: None,
            recovery_left: Duration::ZERO,
            interface: Interface::default(),
            notices: Notices::default(),
            actions: Vec::new(),
            pane_size: camera.size,
            is_camera_placed: camera.eye.is_some() || camera.target.is_some() || camera.distance.is_some(),
            capture_prefix: device.capture.clone(),
            title: String::new(),
            closed: false,
        })
    }

    /// Makes the screen's panes for the open model and the present settings.
    pub fn show_on(&self, screen: &mut Screen) -> Result<()> {
        screen.rebuild(&self.document.model, &self.settings, &self.sky)
    }

    /// Returns whether the picture changes with no input from the user.
    pub fn is_animating(&self) -> bool {
        let is_windy = self.settings.weather.wind != glam::Vec3::ZERO;
        let is_rising = !self.recovery_left.is_zero();
        self.settings.playing
            || is_windy
            || is_rising
            || self.document.is_busy()
            || self.notices.message().is_some()
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// Ends the session. With unsaved fur, it does so only while the warning of an earlier try is showing.
    pub fn close(&mut self) {
        self.closed = !self.document.is_edited() || self.notices.message() == Some(UNSAVED_WARNING);
        if !self.closed {
            self.notices.announce(UNSAVED_WARNING.into());
        }
    }

    /// Asks for a model, a fur file or a sky to be opened in the next frame.
    pub fn open_file(&mut self, path: PathBuf) {
        self.actions.push(Action::Open(path));
    }

    /// Asks for the files that have changed to be read again. Returns whether any action awaits a frame.
    pub fn watch_files(&mut self) -> bool {
        let watches = [
            (FileKind::Model, &mut self.document.model_files),
            (FileKind::Fur, &mut self.document.fur_file),
            (FileKind::Environment, &mut self.environment_file),
        ];
        for (kind, watch) in watches {
            if watch.poll() {
                self.actions.push(Action::Reload(kind));
            }
        }
        !self.actions.is_empty()
    }

    /// Lays the panels out, and gathers the user's input into the settings, the actions and the camera.
    pub fn interact(&mut self, ui: &mut egui::Ui, elapsed: Duration) {
        let Self { settings, document, sky, notices, actions, .. } = self;
        let picture = self.interface.show(ui, &mut PanelState { settings, document, sky, notices, actions });
        let before = self.camera;
        controls::steer(
            &mut self.camera,
            &picture,
            self.document.model.size(),
            elapsed.min(MAX_TIME_STEP).as_secs_f32(),
        );
        self.is_camera_placed |= self.camera != before;
        let radius = self.settings.finger_radius * self.document.model.size();
        self.finger = controls::finger(&self.camera, &picture, 1 + u32::from(self.settings.split), radius);
    }

    /// Brings the screen from the settings `before` to the present ones, performs the actions, and shows any
    /// bake that has ended.
    pub fn apply(&mut self, screen: &mut Screen, before: Settings) -> Result<()> {
        if self.settings != before {
            let applied = self.apply_settings(screen, &before);
            if self.notices.catch(Topic::Action, applied)?.is_none() {
                // The new settings cannot be drawn, so go back to those that could.
                self.settings = before;
                self.show_on(screen)?;
            }
        }
        for action in std::mem::take(&mut self.actions) {
            self.perform(screen, action)?;
        }
        self.document.tables = load::tables_for(self.settings.drawing.path);
        self.document.needs_meadow_clips = self.settings.scene.scene == SceneKind::Meadow;
        while let Some(job) = self.document.poll() {
            let topic = match job.kind {
                BakeKind::Load => Topic::Model,
                BakeKind::Groom => Topic::Grooming,
            };
            let shown = job.result.and_then(|baked| self.show(screen, baked));
            self.notices.catch(topic, shown)?;
        }
        Ok(())
    }

    /// Brings the sky, the camera and the screen from the settings `before` to the present ones.
    fn apply_settings(&mut self, screen: &mut Screen, before: &Settings) -> Result<()> {
        let Settings { scene, weather, .. } = &self.settings;
        // The sky depends on all of the weather but the wind.
        if *weather != (WeatherFlags { wind: weather.wind, ..before.weather.clone() }) {
            if weather.env.is_none() {
                self.environment = None;
                self.environment_file = Watch::default();
            }
            self.sky = load::sky(
                weather,
                self.environment.as_ref(),
                layout::stage_turn(&self.document.model, scene),
            )?;
            screen.set_sky(&self.sky)?;
        }
        let shares_camera = |kind| matches!(kind, SceneKind::Herd | SceneKind::Fallen);
        if scene.scene != before.scene.scene
            && !(shares_camera(scene.scene) && shares_camera(before.scene.scene))
        {
            self.is_camera_placed = false;
        } else if scene.count != before.scene.count {
            // The herd grows away from the camera, and not round it.
            let moved = self.default_camera(scene)?.eye - self.default_camera(&before.scene)?.eye;
            controls::translate(&mut self.camera, moved);
        }
        screen.apply_settings(&self.document.model, before, &self.settings, &self.sky)
    }

    /// Returns the camera that a scene has when no flag places it.
    fn default_camera(&self, scene: &SceneFlags) -> Result<Camera> {
        layout::camera(
            &self.document.model,
            scene,
            &CameraFlags { size: self.pane_size, distance: None, eye: None, target: None },
        )
    }

    fn perform(&mut self, screen: &mut Screen, action: Action) -> Result<()> {
        match action {
            Action::Open(path) => self.load(screen, FileKind::of(&path), Some(path))?,
            Action::Reload(kind) => self.load(screen, kind, None)?,
            Action::Save => {
                if let Some(path) = self.notices.catch(Topic::FurFile, self.document.save())? {
                    self.notices.announce(format!("Saved {}", path.display()));
                }
            }
            Action::Dismiss(topic) => drop(self.notices.errors.remove(&topic)),
            Action::Reframe => self.is_camera_placed = false,
            Action::Close => self.close(),
            // These wait for the frame to be drawn.
            Action::Screenshot | Action::Capture => self.actions.push(action),
        }
        Ok(())
    }

    /// Opens the file at `path`, or with `None` reads the open file of that kind again.
    fn load(&mut self, screen: &mut Screen, kind: FileKind, path: Option<PathBuf>) -> Result<()> {
        match kind {
            FileKind::Model => self.document.open_model(path),
            FileKind::Fur => {
                self.notices.catch(Topic::FurFile, self.document.open_fur(path))?;
            }
            FileKind::Environment => {
                let opened = self.open_environment(screen, path);
                self.notices.catch(Topic::Environment, opened)?;
            }
        }
        Ok(())
    }

    fn open_environment(&mut self, screen: &mut Screen, path: Option<PathBuf>) -> Result<()> {
        let old = self.settings.weather.clone();
        // A new panorama brings a sun of its own.
        let weather = if path.is_some() { WeatherFlags { env: path, sun: None, ..old } } else { old };
        let environment = load::environment(&weather)?;
        let sky = load::sky(
            &weather,
            environment.as_ref(),
            layout::stage_turn(&self.document.model, &self.settings.scene),
        )?;
        screen.set_sky(&sky)?;
        self.environment_file = Watch::new(&weather.env);
        self.environment = environment;
        self.sky = sky;
        self.settings.weather = weather;
        Ok(())
    }

    /// Puts a bake on the screen and, if that succeeds, makes it the open model.
    fn show(&mut self, screen: &mut Screen, baked: Baked) -> Result<()> {
        let Some(source) = &baked.source else {
            screen.replace_model(&baked.model)?;
            self.document.adopt(baked);
            return Ok(());
        };
        let is_another = source.model != self.document.source.model;
        let mut settings = self.settings.clone();
        // The chosen clip is kept only if this is the same model, and still has it.
        settings.scene.clip.take_if(|wanted| is_another || clips::find(&baked.model, wanted).is_err());
        if is_another || settings.appearance.variant(&baked.model).is_err() {
            settings.appearance.variant = None;
        }
        screen.rebuild(&baked.model, &settings, &self.sky)?;
        self.settings = settings;
        self.is_camera_placed &= !is_another;
        self.document.adopt(baked);
        self.notices.announce(format!("Opened {}", self.document.name()));
        Ok(())
    }

    /// Draws and presents a frame, `elapsed` after the last.
    pub fn draw(
        &mut self,
        screen: &mut Screen,
        window: &Window,
        elapsed: Duration,
        atlas: &Atlas,
        panels: &UiFrame,
    ) -> Result<()> {
        let area = panels.area(self.interface.picture);
        self.pane_size =
            [area.size[0] / (1 + u32::from(self.settings.split)), area.size[1]].map(|side| side.max(1));
        if !self.is_camera_placed {
            self.camera = self.default_camera(&self.settings.scene)?;
        }
        let dt = elapsed.min(MAX_TIME_STEP);
        let rate = self.settings.rate();
        let colliders: Vec<_> = self.colliders.iter().copied().chain(self.finger).collect();
        if self.finger.is_some() {
            self.recovery_left = Duration::from_secs_f32(longest_recovery(&self.document.fur));
        }
        self.recovery_left = self.recovery_left.saturating_sub(dt);
        let params = FrameParams {
            camera: &self.camera,
            sky: &self.sky,
            wind: self.settings.weather.wind,
            colliders: &colliders,
            tile: Tile::WHOLE,
            dt,
            only_if_settled: false,
        };
        let mut draw = || screen.draw(window, area, &params, rate, atlas, panels);

        // The actions that `apply` has left are those that need a frame.
        let actions = std::mem::take(&mut self.actions);
        let costs = if actions.contains(&Action::Capture) {
            draw_captured(draw, self.capture_prefix.as_deref(), &mut self.notices)?
        } else {
            draw()?
        };
        self.interface.meters.add(elapsed, costs);
        self.settings.seconds += dt.as_secs_f64() * f64::from(rate);
        if actions.contains(&Action::Screenshot)
            && let Some(path) = self.notices.catch(Topic::Action, save_screenshot(screen))?
        {
            self.notices.announce(format!("Saved {}", path.display()));
        }

        let unsaved = if self.document.is_edited() { "*" } else { "" };
        let title = format!("{}{unsaved} - Pelage", self.document.name());
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }
}

/// Returns how many seconds the slowest of a fur's coats takes to rise after a touch.
fn longest_recovery(fur: &Fur) -> f32 {
    fur.materials.iter().map(|(_, coat)| coat.recovery).fold(fur.coat.recovery, f32::max)
}

/// Runs `draw` inside a RenderDoc capture. If capturing fails, it shows why, and still draws.
fn draw_captured<T>(
    draw: impl FnOnce() -> Result<T>,
    prefix: Option<&Path>,
    notices: &mut Notices,
) -> Result<T> {
    let Some(mut capture) = notices.catch(Topic::Action, Capture::connect(prefix))? else { return draw() };
    let captured = capture.around(draw)?;
    if let Some(file) = notices.catch(Topic::Action, captured.file)? {
        notices.announce(format!("Captured {}", file.display()));
    }
    Ok(captured.drawn)
}

/// Saves the panes in the working folder, under the first number that is free, and returns the path.
fn save_screenshot(screen: &Screen) -> Result<PathBuf> {
    let path =
        (1..).map(|number| PathBuf::from(format!("pelage-{number:04}.png"))).find(|path| !path.exists());
    let destination = Destination { path: path.unwrap_or_default(), format: Format::Png };
    destination.write_still(&destination.path, screen.screenshot()?)?;
    Ok(destination.path)
}
