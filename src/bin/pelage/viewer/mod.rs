//! `pelage view`: a window in which to groom an animal and see what a crowd costs.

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

use self::painter::{Atlas, MAX_ATLAS_SIDE, Panels};
use self::screen::Screen;
use self::session::Session;
use crate::cli::args;

/// How often files are checked for changes.
const WATCH_PERIOD: Duration = Duration::from_millis(200);

/// The frames that are drawn after the last change, for fur to settle and timings to come in.
const AFTERGLOW: u32 = 20;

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
        shell: None,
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

/// The window, and egui's side of it.
struct Shell {
    window: Arc<Window>,
    input: egui_winit::State,
}

struct Viewer<'a> {
    args: &'a args::View,
    session: Session,
    /// `None` while suspended.
    screen: Option<Screen>,
    shell: Option<Shell>,
    atlas: Atlas,
    hidden: bool,
    drawn_at: Instant,
    watched_at: Instant,
    /// Until it rests.
    frames_left: u32,
    outcome: Result<()>,
}

impl Shell {
    fn new(events: &ActiveEventLoop, [width, height]: [u32; 2]) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("Pelage")
            .with_inner_size(LogicalSize::new(width, height));
        let window = Arc::new(events.create_window(attributes)?);
        let (context, scale) = (panels::context(), window.scale_factor() as f32);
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

fn is_turning_point(event: &Event) -> bool {
    match event {
        Event::Key { key, pressed, modifiers, .. } => {
            *pressed && (modifiers.command || matches!(key, Key::Tab | Key::Enter | Key::Escape))
        }
        other => matches!(other, Event::PointerButton { .. }),
    }
}

impl Viewer<'_> {
    fn resume(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let shell = self.shell.take().map_or_else(|| Shell::new(events, self.args.shot.framing.size), Ok)?;
        let shell = self.shell.insert(shell);
        if self.screen.is_none() {
            let screen = self.screen.insert(Screen::new(&shell.window, &self.args.shot.gpu.options())?);
            self.session.show_on(screen)?;
        }
        self.wake();
        Ok(())
    }

    /// Drops the device, and hears the validation layer out.
    fn suspend(&mut self) -> Result<()> {
        let validation = self.screen.take().map(|screen| screen.device.validation());
        Ok(validation.map_or(Ok(()), |validation| validation.check())?)
    }

    fn wake(&mut self) {
        // A rest is no part of a frame's time.
        if std::mem::replace(&mut self.frames_left, AFTERGLOW) == 0 {
            self.drawn_at = Instant::now();
        }
        if let Some(shell) = self.shell.as_ref().filter(|_| !self.hidden) {
            shell.window.request_redraw();
        }
    }

    fn redraw(&mut self) -> Result<()> {
        let (Some(Shell { window, input }), Some(screen)) = (&mut self.shell, &mut self.screen) else {
            return Ok(());
        };
        let size = window.inner_size();
        if self.hidden || size.width == 0 || size.height == 0 {
            self.frames_left = 0;
            return Ok(());
        }
        let elapsed = std::mem::replace(&mut self.drawn_at, Instant::now()).elapsed();

        let (context, session) = (input.egui_ctx().clone(), &mut self.session);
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
        for run in events.chunk_by(|a, b| !is_turning_point(a) && !is_turning_point(b)) {
            pass(run, Duration::ZERO);
            if is_turning_point(&run[0]) {
                pass(&[], Duration::ZERO);
            }
        }
        let (shapes, pixels_per_point) = pass(&[], elapsed);
        let panels = Panels { primitives: context.tessellate(shapes, pixels_per_point), pixels_per_point };

        session.apply(screen, before)?;
        session.draw(screen, window, elapsed, &self.atlas, &panels)?;
        let is_busy = context.has_requested_repaint() || context.input(|input| !input.keys_down.is_empty());
        if is_busy || session.is_lively() {
            self.frames_left = AFTERGLOW;
        }
        self.frames_left = self.frames_left.saturating_sub(1);
        if self.frames_left > 0 {
            window.request_redraw();
        }
        Ok(())
    }

    /// Ends the program if `result` is a failure, and keeps the first of those.
    fn settle(&mut self, events: &ActiveEventLoop, result: Result<()>) {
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
        self.settle(events, result);
    }

    fn suspended(&mut self, events: &ActiveEventLoop) {
        let result = self.suspend();
        self.settle(events, result);
    }

    /// The surface must go before the connection to the display does.
    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.suspended(events);
        self.shell = None;
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(Shell { window, input }) = self.shell.as_mut().filter(|_| !events.exiting()) else { return };
        let mut result = Ok(());
        let changed = event != WindowEvent::RedrawRequested && input.on_window_event(window, &event).repaint;
        match event {
            WindowEvent::RedrawRequested => result = self.redraw(),
            WindowEvent::CloseRequested => self.session.close(),
            WindowEvent::Destroyed => events.exit(),
            WindowEvent::Occluded(hidden) => {
                self.hidden = hidden;
                self.wake();
            }
            WindowEvent::DroppedFile(path) => self.session.open_file(path),
            _ => {}
        }
        if changed {
            self.wake();
        }
        self.settle(events, result);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.watched_at.elapsed() >= WATCH_PERIOD {
            self.watched_at = Instant::now();
            if self.session.watch_files() {
                self.wake();
            }
        }
        events.set_control_flow(ControlFlow::WaitUntil(self.watched_at + WATCH_PERIOD));
    }
}
