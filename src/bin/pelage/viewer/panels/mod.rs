//! Lays out the viewer's panels, and reads its shortcut keys. The panels edit the settings and the fur in
//! place, and ask for anything else through an [`Action`]. Sizes are in egui's points.

mod fur;
pub mod meters;
mod scene;

use std::path::PathBuf;

use egui::{
    Align, Align2, Color32, FontId, Key, Layout, Modifiers, Panel, Rect, Response, RichText, Sense, Ui,
};

use self::fur::FurPanel;
use self::meters::Meters;
use super::document::{Document, FileKind};
use super::notices::{Notices, Topic};
use super::settings::Settings;
use crate::cli::values::{NamedValues, QUALITIES};
use crate::scene::sky::Sky;

// Each panel is just large enough for its widest row, or its tallest column. `tools/viewer-pictures` and the
// viewer's tests point at places in this layout.
const FUR_PANEL_WIDTH: f32 = 292.0;
const SCENE_PANEL_WIDTH: f32 = 244.0;
const METERS_HEIGHT: f32 = 142.0;

/// The width of a drop-down menu.
const MENU_WIDTH: f32 = 132.0;

/// The colour of selections, and of the model's name.
const ACCENT: Color32 = Color32::from_rgb(232, 140, 60);

/// The rows of the Camera menu: an input, and its effect.
const CAMERA_HELP: [(&str, &str); 7] = [
    ("Drag", "orbit"),
    ("Shift or middle drag", "pan"),
    ("Wheel", "zoom"),
    ("Right drag", "look round"),
    ("W A S D Q E", "fly"),
    ("Hold T", "touch the fur"),
    ("Drop a file", "open it"),
];

/// Something that the user asks for, other than a change to a setting.
#[derive(Debug, PartialEq, Eq)]
pub enum Action {
    /// Opens a model, a fur file or a sky.
    Open(PathBuf),
    /// Reads the open file of this kind again.
    Reload(FileKind),
    /// Saves the fur.
    Save,
    /// Takes an error off the screen.
    Dismiss(Topic),
    /// Goes back to the scene's own camera.
    Reframe,
    Screenshot,
    /// Captures the next frame for RenderDoc.
    Capture,
    Close,
}

/// The parts of the session that the panels show and change.
pub struct PanelState<'a> {
    pub settings: &'a mut Settings,
    pub document: &'a mut Document,
    pub sky: &'a Sky,
    pub notices: &'a Notices,
    pub actions: &'a mut Vec<Action>,
}

/// What the panels remember from frame to frame.
pub struct Interface {
    /// The rectangle that the panels leave for the scene.
    pub picture: Rect,
    pub meters: Meters,
    fur: FurPanel,
    /// The path that is being typed into the box that opens files.
    path: String,
    /// Whether the user has hidden the panels.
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

/// Returns an egui context with the viewer's style.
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
    /// Lays out every panel, and returns the user's interaction with the scene's own area.
    pub fn show(&mut self, ui: &mut Ui, state: &mut PanelState) -> Response {
        self.read_keys(ui, state);
        if !self.hidden {
            Panel::top("tools").show(ui, |ui| ui.horizontal(|ui| self.toolbar(ui, state)));
            Panel::left("fur")
                .resizable(false)
                .exact_size(FUR_PANEL_WIDTH)
                .show(ui, |ui| self.fur.show(ui, state));
            Panel::right("scene").resizable(false).exact_size(SCENE_PANEL_WIDTH).show(ui, |ui| {
                egui::ScrollArea::vertical().show(ui, |ui| scene::show(ui, state));
            });
            Panel::bottom("meters")
                .resizable(false)
                .exact_size(METERS_HEIGHT)
                .show(ui, |ui| self.meters.show(ui));
        }
        self.picture = ui.available_rect_before_wrap();
        let response = ui.allocate_rect(self.picture, Sense::DRAG);
        if state.settings.split {
            self.label_panes(ui, state.settings);
        }
        self.notices(ui, state);
        response
    }

    fn read_keys(&mut self, ui: &Ui, PanelState { settings, actions, .. }: &mut PanelState) {
        let typing = ui.ctx().text_edit_focused();
        let with_command = |key| ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key));
        let pressed = |key| !typing && ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        if with_command(Key::F) {
            self.hidden = false;
            self.fur.wants_focus = true;
        }
        let shortcuts = [
            (with_command(Key::S), Action::Save),
            (with_command(Key::Q), Action::Close),
            (pressed(Key::F), Action::Reframe),
            (pressed(Key::P), Action::Screenshot),
            (pressed(Key::C), Action::Capture),
        ];
        for (is_pressed, action) in shortcuts {
            if is_pressed {
                actions.push(action);
            }
        }
        settings.playing ^= pressed(Key::Space);
        settings.split ^= pressed(Key::V);
        self.hidden ^= pressed(Key::H);
    }

    fn toolbar(&mut self, ui: &mut Ui, state: &mut PanelState) {
        ui.label(RichText::new(state.document.name()).color(ACCENT).strong());
        let warnings = state.document.model.warnings();
        if !warnings.is_empty() {
            let text =
                RichText::new(format!("Warnings: {}", warnings.len())).color(ui.visuals().warn_fg_color);
            ui.menu_button(text, |ui| {
                for warning in warnings {
                    ui.label(warning);
                }
            });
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
            state.actions.push(Action::Open(path));
        }
        if state.document.is_busy() {
            ui.spinner();
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.menu_button("Camera", |ui| {
                egui::Grid::new("help").show(ui, |ui| {
                    for (input, effect) in CAMERA_HELP {
                        row(ui, input, |ui| ui.label(effect));
                    }
                });
            });
            self.hidden |= ui.button("Hide panels (H)").clicked();
            for (name, action) in [
                ("Capture (C)", Action::Capture),
                ("Screenshot (P)", Action::Screenshot),
                ("Frame (F)", Action::Reframe),
            ] {
                if ui.button(name).clicked() {
                    state.actions.push(action);
                }
            }
        });
    }

    /// Draws the line between the panes of a split view, and names the quality of each.
    fn label_panes(&self, ui: &Ui, settings: &Settings) {
        let picture = self.picture;
        let painter = ui.painter_at(picture);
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

    /// Shows the errors and the latest message over the bottom left of the picture.
    fn notices(&self, ui: &Ui, PanelState { notices, actions, .. }: &mut PanelState) {
        if notices.errors.is_empty() && notices.message().is_none() {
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
                        if ui.add(label).on_hover_text("Click to dismiss").clicked() {
                            actions.push(Action::Dismiss(topic));
                        }
                    }
                    if let Some(message) = notices.message() {
                        ui.add(egui::Label::new(message).wrap());
                    }
                });
            },
        );
    }
}

/// Adds a heading that folds, over a grid that `rows` fills.
fn section(ui: &mut Ui, title: &str, label_width: f32, rows: impl FnOnce(&mut Ui)) {
    let heading = egui::CollapsingHeader::new(RichText::new(title).strong()).default_open(true);
    heading.show_unindented(ui, |ui| {
        egui::Grid::new(title).num_columns(2).min_col_width(label_width).show(ui, rows)
    });
}

/// Adds a row to a grid: a label, and the widgets that `editor` adds.
fn row<T>(ui: &mut Ui, label: &str, editor: impl FnOnce(&mut Ui) -> T) {
    ui.label(label);
    ui.horizontal(editor);
    ui.end_row();
}

fn name_of<T: PartialEq>(names: NamedValues<T>, value: T) -> &'static str {
    names.iter().find(|(named, _)| *named == value).map_or("", |&(_, name)| name)
}

/// Adds a drop-down menu that sets `value` to one of `names`.
fn menu<T: Copy + PartialEq>(ui: &mut Ui, id: &str, names: NamedValues<T>, value: &mut T) {
    egui::ComboBox::from_id_salt(id).width(MENU_WIDTH).selected_text(name_of(names, *value)).show_ui(
        ui,
        |ui| {
            for &(choice, name) in names {
                ui.selectable_value(value, choice, name);
            }
        },
    );
}

/// Returns a slider that leaves a value from a file or a flag exactly as it is, even out of range, until it
/// is moved.
fn slider<'a, T: egui::emath::Numeric>(
    value: &'a mut T,
    range: std::ops::RangeInclusive<T>,
) -> egui::Slider<'a> {
    egui::Slider::new(value, range).clamping(egui::SliderClamping::Edits)
}
