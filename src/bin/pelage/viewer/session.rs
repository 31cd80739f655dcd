//! What the user is working on, and how their wishes reach the screen.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;
use pelage::Environment;
use winit::window::Window;

use super::controls;
use super::document::{Baked, Document, Kind};
use super::notices::{Notices, Topic};
use super::painter::{Atlas, Panels};
use super::panels::{Interface, Subject, Wish};
use super::screen::Screen;
use super::settings::Settings;
use super::watch::Watch;
use crate::cli::args::{self, Framing, SceneKind, Weather};
use crate::files::pictures::{Destination, Format};
use crate::render::capture::Capture;
use crate::render::scene_renderer::Take;
use crate::scene::camera::{Camera, Tile};
use crate::scene::load;
use crate::scene::sky::Sky;
use crate::scene::{self, clips};

/// After a stall or a rest, animals carry on from where they were.
const LONGEST_STEP: Duration = Duration::from_millis(250);

const UNSAVED: &str = "The fur has unsaved changes. Press Ctrl+S to keep them, or close again to lose them.";

pub struct Session {
    pub settings: Settings,
    document: Document,
    environment: Option<Environment>,
    environment_file: Watch,
    sky: Sky,
    camera: Camera,
    interface: Interface,
    notices: Notices,
    wishes: Vec<Wish>,
    /// The size of one pane.
    size: [u32; 2],
    /// Whether the user or the flags have placed the camera. Until then it keeps the animal in frame.
    is_aimed: bool,
    capture_prefix: Option<PathBuf>,
    title: String,
    closed: bool,
}

impl Session {
    pub fn open(args: &args::View) -> Result<Self> {
        let args::Shot { source, cast, framing, weather, drawing, gpu } = &args.shot;
        if gpu.capture.is_some() {
            Capture::connect(gpu.capture.as_deref())?;
        }
        let environment = load::environment(weather)?;
        let document = Document::open(source.clone(), load::tables_for(drawing.path))?;
        cast.clip.as_ref().map(|wanted| clips::find(&document.model, wanted)).transpose()?;
        Ok(Self {
            settings: Settings::new(&args.shot, args.split, !args.paused),
            sky: load::sky(weather, environment.as_ref())?,
            camera: scene::camera(&document.model, cast, framing)?,
            document,
            environment,
            environment_file: Watch::new(&weather.env),
            interface: Interface::default(),
            notices: Notices::default(),
            wishes: Vec::new(),
            size: framing.size,
            is_aimed: framing.eye.is_some() || framing.target.is_some() || framing.distance.is_some(),
            capture_prefix: gpu.capture.clone(),
            title: String::new(),
            closed: false,
        })
    }

    pub fn show_on(&self, screen: &mut Screen) -> Result<()> {
        screen.rebuild(&self.document.model, &self.settings, &self.sky)
    }

    /// Whether the picture changes with no help from the user.
    pub fn is_lively(&self) -> bool {
        let is_windy = self.settings.weather.wind != glam::Vec3::ZERO;
        self.settings.playing || is_windy || self.document.is_busy() || self.notices.news().is_some()
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn close(&mut self) {
        self.closed = !self.document.is_edited() || self.notices.news() == Some(UNSAVED);
        if !self.closed {
            self.notices.tell(UNSAVED.into());
        }
    }

    pub fn open_file(&mut self, path: PathBuf) {
        self.wishes.push(Wish::Open(Kind::of(&path), Some(path)));
    }

    /// Says whether any file has changed, and is to be read again.
    pub fn watch_files(&mut self) -> bool {
        let watches = [
            (Kind::Model, &mut self.document.model_files),
            (Kind::Fur, &mut self.document.fur_file),
            (Kind::Environment, &mut self.environment_file),
        ];
        self.wishes.extend(
            watches.into_iter().filter_map(|(kind, watch)| watch.poll().then_some(Wish::Open(kind, None))),
        );
        !self.wishes.is_empty()
    }

    /// Lays the panels out, and takes what the user did.
    pub fn interact(&mut self, ui: &mut egui::Ui, elapsed: Duration) {
        let Self { settings, document, sky, notices, wishes, .. } = self;
        let picture = self.interface.show(ui, &mut Subject { settings, document, sky, notices, wishes });
        let before = self.camera;
        controls::steer(
            &mut self.camera,
            &picture,
            self.document.model.size(),
            elapsed.min(LONGEST_STEP).as_secs_f32(),
        );
        self.is_aimed |= self.camera != before;
    }

    /// Carries out all that has been asked for since the settings were as `before`.
    pub fn apply(&mut self, screen: &mut Screen, before: Settings) -> Result<()> {
        if self.settings != before {
            let followed = self.follow(screen, &before);
            if self.notices.attempt(Topic::Action, followed)?.is_none() {
                self.settings = before;
                self.show_on(screen)?;
            }
        }
        for wish in std::mem::take(&mut self.wishes) {
            self.grant(screen, wish)?;
        }
        self.document.tables = load::tables_for(self.settings.drawing.path);
        while let Some((was_read, baked)) = self.document.poll() {
            let shown = baked.and_then(|baked| self.show(screen, baked));
            self.notices.attempt(if was_read { Topic::Model } else { Topic::Grooming }, shown)?;
        }
        Ok(())
    }

    fn follow(&mut self, screen: &mut Screen, before: &Settings) -> Result<()> {
        let Settings { cast, weather, .. } = &self.settings;
        if *weather != (Weather { wind: weather.wind, ..before.weather.clone() }) {
            if weather.env.is_none() {
                (self.environment, self.environment_file) = (None, Watch::default());
            }
            self.sky = load::sky(weather, self.environment.as_ref())?;
            screen.set_sky(&self.sky)?;
        }
        if (cast.scene == SceneKind::Single) != (before.cast.scene == SceneKind::Single) {
            self.is_aimed = false;
        } else if cast.count != before.cast.count {
            // The herd grows away from the camera, and not round it.
            let moved = self.default_camera(cast)?.eye - self.default_camera(&before.cast)?.eye;
            controls::shift(&mut self.camera, moved);
        }
        screen.follow(&self.document.model, before, &self.settings, &self.sky)
    }

    fn default_camera(&self, cast: &args::Cast) -> Result<Camera> {
        scene::camera(
            &self.document.model,
            cast,
            &Framing { size: self.size, distance: None, eye: None, target: None },
        )
    }

    fn grant(&mut self, screen: &mut Screen, wish: Wish) -> Result<()> {
        match wish {
            Wish::Open(Kind::Model, path) => self.document.open_model(path),
            Wish::Open(Kind::Fur, path) => {
                self.notices.attempt(Topic::FurFile, self.document.open_fur(path))?;
            }
            Wish::Open(Kind::Environment, path) => {
                let opened = self.open_environment(screen, path);
                self.notices.attempt(Topic::Environment, opened)?;
            }
            Wish::Save => {
                if let Some(path) = self.notices.attempt(Topic::FurFile, self.document.save())? {
                    self.notices.tell(format!("Saved {}", path.display()));
                }
            }
            Wish::Dismiss(topic) => drop(self.notices.errors.remove(&topic)),
            Wish::Reframe => self.is_aimed = false,
            Wish::Close => self.close(),
            // These wait for the frame to be drawn.
            Wish::Screenshot | Wish::Capture => self.wishes.push(wish),
        }
        Ok(())
    }

    fn open_environment(&mut self, screen: &mut Screen, path: Option<PathBuf>) -> Result<()> {
        let old = self.settings.weather.clone();
        // A new panorama brings a sun of its own.
        let weather = if path.is_some() { Weather { env: path, sun: None, ..old } } else { old };
        let environment = load::environment(&weather)?;
        let sky = load::sky(&weather, environment.as_ref())?;
        screen.set_sky(&sky)?;
        self.environment_file = Watch::new(&weather.env);
        (self.environment, self.sky, self.settings.weather) = (environment, sky, weather);
        Ok(())
    }

    fn show(&mut self, screen: &mut Screen, baked: Baked) -> Result<()> {
        let Some(source) = &baked.source else {
            screen.redress(&baked.model)?;
            self.document.adopt(baked);
            return Ok(());
        };
        let is_another = source.model != self.document.source.model;
        let mut settings = self.settings.clone();
        settings.cast.clip.take_if(|wanted| is_another || clips::find(&baked.model, wanted).is_err());
        screen.rebuild(&baked.model, &settings, &self.sky)?;
        self.settings = settings;
        self.is_aimed &= !is_another;
        self.document.adopt(baked);
        self.notices.tell(format!("Opened {}", self.document.name()));
        Ok(())
    }

    pub fn draw(
        &mut self,
        screen: &mut Screen,
        window: &Window,
        elapsed: Duration,
        atlas: &Atlas,
        panels: &Panels,
    ) -> Result<()> {
        let area = panels.area(self.interface.picture);
        self.size =
            [area.size[0] / (1 + u32::from(self.settings.split)), area.size[1]].map(|side| side.max(1));
        if !self.is_aimed {
            self.camera = self.default_camera(&self.settings.cast)?;
        }
        let (dt, rate, wind) = (elapsed.min(LONGEST_STEP), self.settings.rate(), self.settings.weather.wind);
        let take = Take {
            camera: &self.camera,
            sky: &self.sky,
            wind,
            tile: Tile::WHOLE,
            dt,
            only_if_settled: false,
        };
        let mut draw = || screen.draw(window, area, &take, rate, atlas, panels);

        let wishes = std::mem::take(&mut self.wishes);
        let mut capture = None;
        if wishes.contains(&Wish::Capture) {
            capture =
                self.notices.attempt(Topic::Action, Capture::connect(self.capture_prefix.as_deref()))?;
        }
        let readings = match &mut capture {
            None => draw()?,
            Some(capture) => {
                let (readings, path) = capture.around(draw)?;
                if let Some(path) = self.notices.attempt(Topic::Action, path)? {
                    self.notices.tell(format!("Captured {}", path.display()));
                }
                readings
            }
        };
        self.interface.meters.add(elapsed, readings);
        self.settings.seconds += dt.as_secs_f64() * f64::from(rate);

        if wishes.contains(&Wish::Screenshot)
            && let Some(path) = self.notices.attempt(Topic::Action, save_screenshot(screen))?
        {
            self.notices.tell(format!("Saved {path}"));
        }
        let title =
            format!("{}{} - Pelage", self.document.name(), if self.document.is_edited() { "*" } else { "" });
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        Ok(())
    }
}

/// Into the working folder, under the first number that is free.
fn save_screenshot(screen: &Screen) -> Result<String> {
    let path =
        (1..).map(|number| PathBuf::from(format!("pelage-{number:04}.png"))).find(|path| !path.exists());
    let destination = Destination { path: path.unwrap_or_default(), format: Format::Png };
    destination.write_still(&destination.path, screen.screenshot()?)?;
    Ok(destination.path.display().to_string())
}
