//! `pelage view` opens a window in which to groom an animal and see what a crowd costs.
//!
//! This file runs the event loop, and decides when to draw. [`session`] holds what the user is working on,
//! [`panels`] edits it, and [`screen`] draws it.

mod controls;
mod document;
mod notices;
mod painter;
mod panels;
mod rotation;
mod screen;
mod session;
mod settings;
mod watch;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use egui::{Event, Key, RawInput};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::{Window, WindowId};

use self::painter::{Atlas, MAX_ATLAS_SIDE, UiFrame};
use self::screen::Screen;
use self::session::Session;
use crate::cli::args;

/// Open files are checked for changes this often. A change shows within two periods.
const WATCH_PERIOD: Duration = Duration::from_millis(200);

/// This many frames are drawn after the last change, for fur to settle and GPU timings to come in.
const FRAMES_AFTER_CHANGE: u32 = 20;

/// Loads the scene, and shows it until the user closes the window.
pub fn run(args: &args::View) -> Result<()> {
    let events = EventLoop::new().map_err(|error| {
        // The rest of winit's message is the place in its own source.
        let cause = error.to_string().rsplit(": ").next().unwrap_or_default().to_owned();
        anyhow!("there is no display to open a window on ({cause})\n`pelage render -o picture.png` draws the same scenes without one")
    })?;
    let now = Instant::now();
    let mut viewer = Viewer {
        args,
        session: Session::open(args)?,
        screen: None,
        ui: None,
        atlas: Atlas::default(),
        hidden: false,
        drawn_at: now,
        watched_at: now,
        frames_left: 0,
        outcome: Ok(()),
    };
    events.run_app(&mut viewer)?;
    viewer.outcome
}

/// The window, and the state that turns its events into egui's.
struct UiWindow {
    window: Arc<Window>,
    input: egui_winit::State,
}

/// The application that winit drives.
struct Viewer<'a> {
    args: &'a args::View,
    session: Session,
    /// This is `None` while the program is suspended.
    screen: Option<Screen>,
    /// This is `None` until the first resume, before which winit allows no window.
    ui: Option<UiWindow>,
    atlas: Atlas,
    /// Whether the window is minimised or wholly covered.
    hidden: bool,
    drawn_at: Instant,
    watched_at: Instant,
    /// The number of frames still to draw before the viewer goes idle.
    frames_left: u32,
    /// The first failure, which ends the program and becomes its result.
    outcome: Result<()>,
}

impl UiWindow {
    fn new(events: &ActiveEventLoop, [width, height]: [u32; 2]) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Pelage")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Arc::new(events.create_window(attributes)?);
        let context = panels::context();
        let scale = window.scale_factor() as f32;
        let input = egui_winit::State::new(
            context,
            egui::ViewportId::ROOT,
            &window,
            Some(scale),
            None,
            Some(MAX_ATLAS_SIDE),
        );
        Ok(Self { window, input })
    }
}

/// Returns whether an event presses or releases a button, is a shortcut, or may move the keyboard's focus.
fn changes_focus_or_button(event: &Event) -> bool {
    match event {
        Event::Key { key, pressed, modifiers, .. } => {
            *pressed && (modifiers.command || matches!(key, Key::Tab | Key::Enter | Key::Escape))
        }
        other => matches!(other, Event::PointerButton { .. }),
    }
}

impl Viewer<'_> {
    /// Opens the window and the device, unless they are open already.
    fn resume(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let ui = match &mut self.ui {
            Some(ui) => ui,
            None => self.ui.insert(UiWindow::new(events, self.args.picture.camera.size)?),
        };
        if self.screen.is_none() {
            let screen = self.screen.insert(Screen::new(&ui.window, &self.args.picture.device.options())?);
            self.session.show_on(screen)?;
        }
        self.request_frames();
        Ok(())
    }

    /// Drops the device, and then checks validation, which reports leaks only at that point.
    fn suspend(&mut self) -> Result<()> {
        let validation = self.screen.take().map(|screen| screen.device.validation());
        Ok(validation.map_or(Ok(()), |validation| validation.check())?)
    }

    /// Makes the viewer draw for at least [`FRAMES_AFTER_CHANGE`] more frames.
    fn request_frames(&mut self) {
        // Time spent idle is no part of the next frame's time.
        if self.frames_left == 0 {
            self.drawn_at = Instant::now();
        }
        self.frames_left = FRAMES_AFTER_CHANGE;
        if let Some(ui) = self.ui.as_ref().filter(|_| !self.hidden) {
            ui.window.request_redraw();
        }
    }

    fn redraw(&mut self) -> Result<()> {
        let Some(UiWindow { window, input }) = &mut self.ui else { return Ok(()) };
        let Some(screen) = &mut self.screen else { return Ok(()) };
        let size = window.inner_size();
        if self.hidden || size.width == 0 || size.height == 0 {
            self.frames_left = 0;
            return Ok(());
        }
        let elapsed = std::mem::replace(&mut self.drawn_at, Instant::now()).elapsed();

        // Run the panels on the user's input.
        let context = input.egui_ctx().clone();
        let session = &mut self.session;
        let before = session.settings.clone();
        let mut raw = input.take_egui_input(window);
        let events = std::mem::take(&mut raw.events);
        let mut pass = |events: &[Event], elapsed| {
            let raw = RawInput { events: events.to_vec(), ..raw.clone() };
            let output = context.run_ui(raw, |ui| session.interact(ui, elapsed));
            self.atlas.apply(output.textures_delta);
            input.handle_platform_output(window, output.platform_output);
            (output.shapes, output.pixels_per_point)
        };
        // A pass of egui follows one change of focus or of a button. A heavy scene gathers several in
        // a frame, so each gets a pass of its own, and another in which to take effect.
        for run in events.chunk_by(|a, b| !changes_focus_or_button(a) && !changes_focus_or_button(b)) {
            pass(run, Duration::ZERO);
            if changes_focus_or_button(&run[0]) {
                pass(&[], Duration::ZERO);
            }
        }
        let (shapes, pixels_per_point) = pass(&[], elapsed);
        let panels = UiFrame { primitives: context.tessellate(shapes, pixels_per_point), pixels_per_point };

        // Carry out what they asked for, and draw.
        session.apply(screen, before)?;
        session.draw(screen, window, elapsed, &self.atlas, &panels)?;

        // Keep drawing while anything changes.
        let is_busy = context.has_requested_repaint() || context.input(|input| !input.keys_down.is_empty());
        if is_busy || session.is_animating() {
            self.frames_left = FRAMES_AFTER_CHANGE;
        }
        self.frames_left = self.frames_left.saturating_sub(1);
        if self.frames_left > 0 {
            window.request_redraw();
        }
        Ok(())
    }

    /// Ends the event loop if `result` is a failure or the session is closed. It keeps the first failure.
    fn exit_if_done(&mut self, events: &ActiveEventLoop, result: Result<()>) {
        if result.is_err() || self.session.is_closed() {
            events.exit();
        }
        if self.outcome.is_ok() {
            self.outcome = result;
        }
    }
}

impl ApplicationHandler for Viewer<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let result = self.resume(events);
        self.exit_if_done(events, result);
    }

    fn suspended(&mut self, events: &ActiveEventLoop) {
        let result = self.suspend();
        self.exit_if_done(events, result);
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.suspended(events);
        self.ui = None;
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(UiWindow { window, input }) = self.ui.as_mut().filter(|_| !events.exiting()) else { return };
        let mut result = Ok(());
        let changed = event != WindowEvent::RedrawRequested && input.on_window_event(window, &event).repaint;
        match event {
            WindowEvent::RedrawRequested => result = self.redraw(),
            WindowEvent::CloseRequested => self.session.close(),
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::Occluded(hidden) => {
                self.hidden = hidden;
                self.request_frames();
            }
            WindowEvent::DroppedFile(path) => self.session.open_file(path),
            _ => {}
        }
        if changed {
            self.request_frames();
        }
        self.exit_if_done(events, result);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.watched_at.elapsed() >= WATCH_PERIOD {
            self.watched_at = Instant::now();
            if self.session.watch_files() {
                self.request_frames();
            }
        }
        events.set_control_flow(ControlFlow::WaitUntil(self.watched_at + WATCH_PERIOD));
    }
}
