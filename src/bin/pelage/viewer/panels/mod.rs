//! The viewer's panels, and its keys.

mod fur;
pub mod meters;
mod scene;

use std::path::PathBuf;

use egui::{
    Align, Align2, Color32, FontId, Key, Layout, Modifiers, Panel, Rect, Response, RichText, Sense, Ui,
};

use self::fur::FurPanel;
use self::meters::Meters;
use super::document::{Document, Kind};
use super::notices::{Notices, Topic};
use super::settings::Settings;
use crate::cli::args::{Names, QUALITIES};
use crate::scene::sky::Sky;

const ACCENT: Color32 = Color32::from_rgb(232, 140, 60);

const HELP: [(&str, &str); 6] = [
    ("Drag", "orbit"),
    ("Shift or middle drag", "pan"),
    ("Wheel", "zoom"),
    ("Right drag", "look round"),
    ("W A S D Q E", "fly"),
    ("Drop a file", "open it"),
];

/// Something asked for that is not a setting.
#[derive(Debug, PartialEq, Eq)]
pub enum Wish {
    /// With no path, the file that is open is read again.
    Open(Kind, Option<PathBuf>),
    Save,
    Dismiss(Topic),
    Reframe,
    Screenshot,
    Capture,
    Close,
}

/// What the panels show and change.
pub struct Subject<'a> {
    pub settings: &'a mut Settings,
    pub document: &'a mut Document,
    pub sky: &'a Sky,
    pub notices: &'a Notices,
    pub wishes: &'a mut Vec<Wish>,
}

/// What the panels remember from frame to frame.
pub struct Interface {
    /// Where the scene goes, in points.
    pub picture: Rect,
    pub meters: Meters,
    fur: FurPanel,
    /// The path that is being typed into the box that opens files.
    path: String,
    hidden: bool,
}

impl Default for Interface {
    fn default() -> Self {
        Self {
            picture: Rect::ZERO,
            meters: Meters::default(),
            fur: FurPanel::default(),
            path: String::new(),
            hidden: false,
        }
    }
}

pub fn context() -> egui::Context {
    let context = egui::Context::default();
    context.set_theme(egui::Theme::Dark);
    context.global_style_mut(|style| {
        style.visuals.selection.bg_fill = ACCENT.gamma_multiply(0.55);
        style.visuals.selection.stroke.color = Color32::WHITE;
        style.visuals.widgets.noninteractive.fg_stroke.color = Color32::from_gray(185);
        style.visuals.slider_trailing_fill = true;
        style.spacing.slider_width = 84.0;
        style.spacing.button_padding.x = 5.0;
        style.interaction.selectable_labels = false;
    });
    context
}

impl Interface {
    /// Returns the response of the scene's own area.
    pub fn show(&mut self, ui: &mut Ui, subject: &mut Subject) -> Response {
        self.take_keys(ui, subject);
        if !self.hidden {
            Panel::top("tools").show(ui, |ui| ui.horizontal(|ui| self.tools(ui, subject)));
            Panel::left("fur").resizable(false).exact_size(292.0).show(ui, |ui| self.fur.show(ui, subject));
            Panel::right("scene").resizable(false).exact_size(244.0).show(ui, |ui| {
                egui::ScrollArea::vertical().show(ui, |ui| scene::show(ui, subject));
            });
            Panel::bottom("meters").resizable(false).exact_size(142.0).show(ui, |ui| self.meters.show(ui));
        }
        self.picture = ui.available_rect_before_wrap();
        let response = ui.allocate_rect(self.picture, Sense::DRAG);
        if subject.settings.split {
            self.label_panes(ui, subject.settings);
        }
        self.notices(ui, subject);
        response
    }

    fn take_keys(&mut self, ui: &Ui, Subject { settings, wishes, .. }: &mut Subject) {
        let typing = ui.ctx().text_edit_focused();
        let chord = |key| ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key));
        let pressed = |key| !typing && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if chord(Key::F) {
            (self.hidden, self.fur.wants_focus) = (false, true);
        }
        let asked = [
            (chord(Key::S), Wish::Save),
            (chord(Key::Q), Wish::Close),
            (pressed(Key::F), Wish::Reframe),
            (pressed(Key::P), Wish::Screenshot),
            (pressed(Key::C), Wish::Capture),
        ];
        wishes.extend(asked.into_iter().filter_map(|(asked, wish)| asked.then_some(wish)));
        settings.playing ^= pressed(Key::Space);
        settings.split ^= pressed(Key::V);
        self.hidden ^= pressed(Key::H);
    }

    fn tools(&mut self, ui: &mut Ui, subject: &mut Subject) {
        ui.label(RichText::new(subject.document.name()).color(ACCENT).strong());
        let warnings = subject.document.model.warnings();
        if !warnings.is_empty() {
            let text =
                RichText::new(format!("Warnings: {}", warnings.len())).color(ui.visuals().warn_fg_color);
            ui.menu_button(text, |ui| warnings.iter().for_each(|warning| drop(ui.label(warning))));
        }
        ui.separator();
        let hint = "Drop a model, fur or sky, or type its path (Ctrl+O)";
        let typed = ui.add(egui::TextEdit::singleline(&mut self.path).hint_text(hint).desired_width(340.0));
        if ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, Key::O)) {
            typed.request_focus();
        }
        if typed.lost_focus()
            && ui.input(|input| input.key_pressed(Key::Enter))
            && !self.path.trim().is_empty()
        {
            let path = PathBuf::from(std::mem::take(&mut self.path).trim());
            subject.wishes.push(Wish::Open(Kind::of(&path), Some(path)));
        }
        if subject.document.is_busy() {
            ui.spinner();
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.menu_button("Camera", |ui| {
                egui::Grid::new("help")
                    .show(ui, |ui| HELP.iter().for_each(|(how, what)| row(ui, how, |ui| ui.label(*what))));
            });
            self.hidden |= ui.button("Hide panels (H)").clicked();
            for (name, wish) in [
                ("Capture (C)", Wish::Capture),
                ("Screenshot (P)", Wish::Screenshot),
                ("Frame (F)", Wish::Reframe),
            ] {
                subject.wishes.extend(ui.button(name).clicked().then_some(wish));
            }
        });
    }

    fn label_panes(&self, ui: &Ui, settings: &Settings) {
        let (picture, painter) = (self.picture, ui.painter_at(self.picture));
        painter.vline(picture.center().x, picture.y_range(), (2.0, ui.visuals().panel_fill));
        for (left, name) in
            [(picture.left(), name_of(QUALITIES, settings.drawing.quality)), (picture.center().x, "classic")]
        {
            let text = painter.layout_no_wrap(name.into(), FontId::proportional(15.0), Color32::WHITE);
            let place =
                Align2::LEFT_TOP.anchor_size(egui::pos2(left + 14.0, picture.top() + 12.0), text.size());
            painter.rect_filled(place.expand(5.0), 4.0, Color32::from_black_alpha(150));
            painter.galley(place.min, text, Color32::WHITE);
        }
    }

    fn notices(&self, ui: &Ui, Subject { notices, wishes, .. }: &mut Subject) {
        if notices.errors.is_empty() && notices.news().is_none() {
            return;
        }
        let corner = self.picture.left_bottom() + egui::vec2(10.0, -10.0);
        egui::Area::new(ui.scope_id().with("notices")).pivot(Align2::LEFT_BOTTOM).fixed_pos(corner).show(
            ui.ctx(),
            |ui| {
                ui.set_max_width((self.picture.width() - 36.0).max(120.0));
                egui::Frame::popup(ui.style()).show(ui, |ui| {
                    for (&topic, error) in &notices.errors {
                        let label = egui::Label::new(RichText::new(error).color(Color32::LIGHT_RED))
                            .wrap()
                            .sense(Sense::CLICK);
                        wishes.extend(
                            ui.add(label)
                                .on_hover_text("Click to dismiss")
                                .clicked()
                                .then_some(Wish::Dismiss(topic)),
                        );
                    }
                    notices.news().map(|news| ui.add(egui::Label::new(news).wrap()));
                });
            },
        );
    }
}

/// A heading that folds, over a grid of rows.
fn section(ui: &mut Ui, title: &str, label_width: f32, rows: impl FnOnce(&mut Ui)) {
    let heading = egui::CollapsingHeader::new(RichText::new(title).strong()).default_open(true);
    heading.show_unindented(ui, |ui| {
        egui::Grid::new(title).num_columns(2).min_col_width(label_width).show(ui, rows)
    });
}

fn row<T>(ui: &mut Ui, label: &str, editor: impl FnOnce(&mut Ui) -> T) {
    ui.label(label);
    ui.horizontal(editor);
    ui.end_row();
}

fn name_of<T: PartialEq>(names: Names<T>, value: T) -> &'static str {
    names.iter().find(|entry| entry.0 == value).map_or("", |entry| entry.1)
}

fn menu<T: Copy + PartialEq>(ui: &mut Ui, id: &str, names: Names<T>, value: &mut T) {
    egui::ComboBox::from_id_salt(id).width(132.0).selected_text(name_of(names, *value)).show_ui(ui, |ui| {
        for &(choice, name) in names {
            ui.selectable_value(value, choice, name);
        }
    });
}

/// A slider that leaves a value from a file or a flag exactly as it is, until it is moved.
fn slider<'a, T: egui::emath::Numeric>(
    value: &'a mut T,
    range: std::ops::RangeInclusive<T>,
) -> egui::Slider<'a> {
    egui::Slider::new(value, range).clamping(egui::SliderClamping::Edits)
}
