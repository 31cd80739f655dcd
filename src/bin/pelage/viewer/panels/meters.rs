//! Lays out the bottom panel, which shows what frames cost: the latest figures, and a graph of their times.

use std::collections::VecDeque;
use std::time::Duration;

use egui::{Align2, Color32, FontId, Rect, RichText, Sense, Shape, Ui, pos2};
use pelage::Stats;

/// The graph shows this many frames.
const HISTORY: usize = 120;

/// The figures are means over this many frames, so that they can be read.
const SMOOTHING: usize = 12;

/// The graph's top is at least this many times a typical frame's interval, so that its line stays inside.
const HEADROOM: f32 = 1.3;

const FRAME_COLOUR: Color32 = Color32::from_gray(235);
const CPU_COLOUR: Color32 = Color32::from_rgb(240, 205, 90);
const CPU_PHASES: [&str; 3] = ["move", "prepare", "record"];
const GPU_PHASES: [(&str, Color32); 6] = [
    ("uploads", Color32::from_rgb(200, 130, 200)),
    ("skinning", Color32::from_rgb(110, 200, 140)),
    ("views", Color32::from_rgb(200, 200, 110)),
    ("shadows", Color32::from_rgb(140, 140, 220)),
    ("bodies", Color32::from_rgb(90, 175, 215)),
    ("shells", super::ACCENT),
];

/// What one pane cost in one frame.
pub struct PaneCost {
    /// The CPU's time in setting the transforms of the animals that walk.
    pub moving: Duration,
    /// The CPU's time in `Renderer::prepare`.
    pub preparing: Duration,
    /// The CPU's time in recording commands.
    pub recording: Duration,
    pub stats: Stats,
}

impl PaneCost {
    /// Returns the time of each of [`GPU_PHASES`], in milliseconds.
    fn gpu(&self) -> [f32; 6] {
        let times = self.stats.gpu_times.unwrap_or_default();
        [times.uploads, times.skinning, times.views, times.depth, times.bodies, times.shells]
            .map(milliseconds)
    }

    /// Returns the time of each of [`CPU_PHASES`], in milliseconds.
    fn cpu(&self) -> [f32; 3] {
        [self.moving, self.preparing, self.recording].map(milliseconds)
    }

    fn total_cpu(&self) -> f32 {
        self.cpu().iter().sum()
    }
}

/// Formats one of a pane's figures, given the pane's index and its statistics.
type Figure<'a> = &'a dyn Fn(usize, &Stats) -> String;

struct Frame {
    /// The time since the frame before, in milliseconds.
    interval: f32,
    /// The cost of the chosen quality, and then that of `classic` if the view is split.
    panes: Vec<PaneCost>,
}

/// The costs of recent frames, newest first.
#[derive(Default)]
pub struct Meters {
    frames: VecDeque<Frame>,
}

fn milliseconds(time: Duration) -> f32 {
    time.as_secs_f32() * 1000.0
}

impl Meters {
    /// Records a frame that came `interval` after the last.
    pub fn add(&mut self, interval: Duration, panes: Vec<PaneCost>) {
        self.frames.push_front(Frame { interval: milliseconds(interval), panes });
        self.frames.truncate(HISTORY);
    }

    /// Returns the mean of a figure over the latest frames that have it.
    fn mean(&self, of: impl Fn(&Frame) -> Option<f32>) -> f32 {
        let values = || self.frames.iter().take(SMOOTHING).filter_map(&of);
        values().sum::<f32>() / values().count().max(1) as f32
    }

    pub fn show(&self, ui: &mut Ui) {
        let Some(latest) = self.frames.front() else { return };
        ui.add_space(6.0);
        ui.style_mut().override_font_id = Some(FontId::proportional(11.5));
        ui.spacing_mut().interact_size.y = 14.0;
        ui.horizontal_top(|ui| {
            self.counts(ui, &latest.panes);
            self.times(ui, latest.panes[0].stats.gpu_times.is_some());
            self.graph(ui);
        });
    }

    /// Adds the table of counts, with a column for each pane.
    fn counts(&self, ui: &mut Ui, panes: &[PaneCost]) {
        let skinned = |stats: &Stats| match stats.skinning_budget {
            0 | u32::MAX => abbreviate(stats.skinned_vertices.into()),
            budget => format!(
                "{}, {}%",
                abbreviate(stats.skinned_vertices.into()),
                100 * u64::from(stats.skinned_vertices) / u64::from(budget)
            ),
        };
        let gpu = |pane: usize| self.mean(|frame| Some(frame.panes.get(pane)?.gpu().iter().sum()));
        let rows: [(&str, Figure); 7] = [
            ("GPU", &|pane, stats| {
                stats.gpu_times.map_or("untimed".into(), |_| format!("{:.2} ms", gpu(pane)))
            }),
            ("visible", &|_, stats| abbreviate(stats.visible.into())),
            ("draws", &|_, stats| abbreviate(stats.draws.into())),
            ("triangles", &|_, stats| abbreviate(stats.triangles)),
            ("memory", &|_, stats| format!("{:.1} MiB", stats.gpu_bytes as f64 / f64::from(1 << 20))),
            ("skinned", &|_, stats| skinned(stats)),
            ("waiting", &|_, stats| format!("{}, oldest {}", stats.waiting, stats.longest_wait_frames)),
        ];
        egui::Grid::new("counts").min_col_width(52.0).show(ui, |ui| {
            for (label, figure) in rows {
                ui.label(label);
                for (pane, cost) in panes.iter().enumerate() {
                    figure_cell(ui, 70.0, RichText::new(figure(pane, &cost.stats)).strong());
                }
                ui.end_row();
            }
        });
    }

    /// Adds the tables of the first pane's times on the CPU and on the GPU.
    fn times(&self, ui: &mut Ui, has_gpu_times: bool) {
        let time = |ui: &mut Ui, name: &str, colour: Color32, of: &dyn Fn(&Frame) -> f32| {
            ui.colored_label(colour, name);
            figure_cell(ui, 56.0, RichText::new(format!("{:.2} ms", self.mean(|frame| Some(of(frame))))));
            ui.end_row();
        };
        egui::Grid::new("cpu").show(ui, |ui| {
            time(ui, "frame", FRAME_COLOUR, &|frame| frame.interval);
            time(ui, "CPU", CPU_COLOUR, &|frame| frame.panes[0].total_cpu());
            for (phase, name) in CPU_PHASES.into_iter().enumerate() {
                time(ui, name, CPU_COLOUR.gamma_multiply(0.75), &|frame| frame.panes[0].cpu()[phase]);
            }
        });
        egui::Grid::new("gpu").show(ui, |ui| {
            for (phase, (name, colour)) in GPU_PHASES.into_iter().enumerate().filter(|_| has_gpu_times) {
                time(ui, name, colour, &|frame| frame.panes[0].gpu()[phase]);
            }
        });
    }

    /// Draws the GPU's phases as stacked bars, and the CPU's time and the frame's as lines.
    fn graph(&self, ui: &mut Ui) {
        let (response, painter) = ui.allocate_painter(
            ui.available_size().max(egui::Vec2::splat(4.0)) - egui::vec2(0.0, 4.0),
            Sense::hover(),
        );
        let area = response.rect;
        painter.rect_filled(area, 3.0, ui.visuals().extreme_bg_color);
        // The scale follows the upper quartile, so that one stall does not flatten the rest, in powers of two.
        let mut intervals: Vec<_> = self.frames.iter().map(|frame| frame.interval).collect();
        intervals.sort_by(f32::total_cmp);
        let top = (HEADROOM * intervals[intervals.len() * 3 / 4]).max(1.0).log2().ceil().exp2();
        let step = area.width() / HISTORY as f32;
        let at = |age: f32, time: f32| {
            pos2(area.right() - age * step, area.bottom() - area.height() * (time / top).min(1.0))
        };

        for (age, frame) in self.frames.iter().enumerate() {
            let mut below = 0.0;
            for (time, (_, colour)) in frame.panes[0].gpu().into_iter().zip(GPU_PHASES) {
                let bar = Rect::from_two_pos(at(age as f32, below), at(age as f32 + 1.0, below + time));
                painter.rect_filled(bar, 0.0, colour);
                below += time;
            }
        }
        let line = |colour: Color32, of: fn(&Frame) -> f32| {
            let points = self.frames.iter().enumerate().map(|(age, frame)| at(age as f32 + 0.5, of(frame)));
            painter.add(Shape::line(points.collect(), (1.2, colour)));
        };
        line(CPU_COLOUR, |frame| frame.panes[0].total_cpu());
        line(FRAME_COLOUR, |frame| frame.interval);
        let corner = area.left_top() + egui::vec2(4.0, 2.0);
        let font = FontId::proportional(11.0);
        painter.text(corner, Align2::LEFT_TOP, format!("{top} ms"), font, ui.visuals().weak_text_color());
    }
}

/// Adds a cell of a steady width, so that changing figures do not shake the layout.
fn figure_cell(ui: &mut Ui, width: f32, text: RichText) {
    ui.horizontal(|ui| {
        ui.set_min_width(width);
        ui.label(text);
    });
}

/// Formats a count in thousands or millions, once it has five digits.
fn abbreviate(count: u64) -> String {
    match count {
        ..10_000 => count.to_string(),
        10_000..1_000_000 => format!("{:.1} k", count as f64 / 1e3),
        _ => format!("{:.2} M", count as f64 / 1e6),
    }
}
