//! Lays out the left panel, which edits the fur. Its rows come from the library's own table of settings.

use std::ops::RangeInclusive;

use egui::{Button, ComboBox, DragValue, RichText, TextEdit, Ui};
use pelage::{BakedModel, Coat, CoatMap, CoatMode, Fur, Setting, SettingValue};

use super::{Action, MENU_WIDTH, PanelState, menu, row, section, slider};
use crate::cli::terminal::escape;
use crate::cli::values::NamedValues;
use crate::viewer::document::Document;

const LABEL_WIDTH: f32 = 128.0;

/// A setting whose range spans more than this ratio gets a logarithmic slider, since a linear one would crowd
/// its small values into a few pixels.
const LOGARITHMIC_RATIO: f32 = 60.0;

/// A joint's name is cut to this many characters, to fit its label.
const MAX_JOINT_LABEL: usize = 14;

const GUESSED: NamedValues<Option<bool>> = &[(None, "guess"), (Some(true), "yes"), (Some(false), "no")];
const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];

/// What the fur panel remembers from frame to frame.
#[derive(Default)]
pub struct FurPanel {
    /// The material whose coat is shown. `None` shows the coat that the rest share.
    material: Option<String>,
    search: String,
    /// Whether the search box is to be cleared and focused in the next frame.
    pub wants_focus: bool,
}

impl FurPanel {
    pub fn show(&mut self, ui: &mut Ui, PanelState { document, actions, .. }: &mut PanelState) {
        ui.add_space(6.0);
        ui.horizontal(|ui| {
            ui.menu_button("Presets", |ui| {
                for (name, preset) in
                    Fur::PRESETS.iter().filter_map(|name| Some((name, Fur::preset(name).ok()?)))
                {
                    if ui.button(*name).clicked() {
                        self.edit(&mut document.fur, |coat| *coat = preset.coat);
                    }
                }
            });
            let save = ui.add(Button::new("Save (Ctrl+S)").selected(document.is_edited()));
            if save.clicked() {
                actions.push(Action::Save);
            }
            let path = document.save_path();
            let name = escape(&path.file_name().unwrap_or_default().to_string_lossy());
            ui.add(egui::Label::new(RichText::new(name).weak()).truncate());
        });
        self.choose_material(ui, document);
        let search = ui.add(
            TextEdit::singleline(&mut self.search)
                .hint_text("Find a setting (Ctrl+F)")
                .desired_width(f32::INFINITY),
        );
        if std::mem::take(&mut self.wants_focus) {
            self.search.clear();
            search.request_focus();
        }

        // List the settings that the search finds, or else all of them in their groups.
        let wanted = self.search.trim().to_lowercase().replace(' ', "_");
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            self.edit(&mut document.fur, |coat| {
                if !wanted.is_empty() {
                    let found = Setting::ALL.iter().filter(|setting| setting.key.contains(&wanted));
                    egui::Grid::new("found").show(ui, |ui| {
                        for setting in found {
                            setting_row(ui, setting, coat);
                        }
                    });
                    return;
                }
                for group in Setting::ALL.chunk_by(|a, b| a.group == b.group) {
                    section(ui, group[0].group, LABEL_WIDTH, |ui| {
                        for setting in group {
                            setting_row(ui, setting, coat);
                        }
                    });
                }
                section(ui, "Length by joint", LABEL_WIDTH, |ui| joints(ui, coat, &document.model));
                section(ui, "Maps", LABEL_WIDTH, |ui| maps(ui, coat));
            });
        });
    }

    /// Adds the menu of materials, and lists what grooming guessed for the chosen one.
    fn choose_material(&mut self, ui: &mut Ui, Document { parts, fur, .. }: &mut Document) {
        const SHARED: &str = "The shared coat";
        self.material.take_if(|name| !parts.iter().any(|part| part.material == *name));
        ui.horizontal(|ui| {
            let chosen = self.material.as_deref().map_or(SHARED.into(), escape);
            ComboBox::from_id_salt("material").width(168.0).truncate().selected_text(chosen).show_ui(
                ui,
                |ui| {
                    ui.selectable_value(&mut self.material, None, SHARED);
                    for part in parts.iter() {
                        let own = if own_coat(fur, &part.material).is_some() { " (own coat)" } else { "" };
                        ui.selectable_value(
                            &mut self.material,
                            Some(part.material.clone()),
                            escape(&part.material) + own,
                        );
                    }
                },
            );
            if let Some(index) = self.material.as_deref().and_then(|name| own_coat(fur, name))
                && ui.button("Use shared").on_hover_text("Drop this material's own coat").clicked()
            {
                fur.materials.remove(index);
            }
        });
        let shown = parts.iter().filter(|part| self.material.as_ref() == Some(&part.material));
        for guess in shown.flat_map(|part| &part.guesses) {
            ui.weak(format!("Guessed: {guess}"));
        }
    }

    /// Changes the chosen coat. A material gets one of its own with the first change to it.
    fn edit(&self, fur: &mut Fur, change: impl FnOnce(&mut Coat)) {
        let Some(name) = &self.material else { return change(&mut fur.coat) };
        let mut coat = fur.coat_of(name).clone();
        change(&mut coat);
        match own_coat(fur, name) {
            Some(index) => fur.materials[index].1 = coat,
            None if coat != fur.coat => fur.materials.push((name.clone(), coat)),
            None => {}
        }
    }
}

/// Returns the index in `fur.materials` of a material's own coat, if it has one.
fn own_coat(fur: &Fur, material: &str) -> Option<usize> {
    fur.materials.iter().position(|(name, _)| name.to_lowercase() == material.to_lowercase())
}

/// Adds a row that edits one setting, with the widget that suits its type.
fn setting_row(ui: &mut Ui, setting: &Setting, coat: &mut Coat) {
    let label = setting.key.replace("_exponent", " power").replace('_', " ");
    ui.label(label).on_hover_text(format!("{}.\nIts key is `{}`.", setting.help, setting.key));
    let range = setting.range.clone();
    ui.horizontal(|ui| match setting.value(coat) {
        SettingValue::Number(number) => {
            // Lengths and densities matter by their ratios.
            let is_wide = setting.key == "length"
                || (*range.start() > 0.0 && range.end() / range.start() > LOGARITHMIC_RATIO);
            ui.add(slider(number, range).logarithmic(is_wide).smallest_positive(0.001));
        }
        SettingValue::Pair(pair) => numbers(ui, pair, &range),
        SettingValue::Colour(colour) => {
            ui.spacing_mut().interact_size.x = 20.0;
            // The picker rounds through its own colour space, so it works on a copy.
            let mut picked = colour.map(|channel| channel.min(1.0));
            if ui.color_edit_button_rgb(&mut picked).changed() {
                *colour = picked.map(|channel| (channel * 1000.0).round() / 1000.0);
            }
            numbers(ui, colour, &range);
        }
        SettingValue::Direction(direction) => {
            let mut given = direction.is_some();
            ui.checkbox(&mut given, "").on_hover_text("Off, the direction is guessed");
            let mut edited = direction.unwrap_or([0.0, 0.0, -1.0]);
            ui.add_enabled_ui(given, |ui| numbers(ui, &mut edited, &range));
            if edited != [0.0; 3] {
                *direction = given.then_some(edited);
            }
        }
        SettingValue::Flag(flag) => drop(ui.checkbox(flag, "")),
        SettingValue::GuessedFlag(flag) => menu(ui, setting.key, GUESSED, flag),
        SettingValue::Mode(mode) => menu(ui, setting.key, CoatMode::ALL, mode),
        _ => drop(ui.weak("set in the file")),
    });
    ui.end_row();
}

/// Adds a narrow box for each number of a pair, a colour or a direction.
fn numbers(ui: &mut Ui, numbers: &mut [f32], range: &RangeInclusive<f32>) {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 2.0;
    ui.spacing_mut().interact_size.x = 30.0;
    for number in numbers {
        ui.add(DragValue::new(number).speed(0.01).range(range.clone()).clamp_existing_to_range(false));
    }
}

/// Adds a slider for each joint that scales the coat's length, and a menu that adds more joints.
fn joints(ui: &mut Ui, coat: &mut Coat, model: &BakedModel) {
    coat.joints.retain_mut(|(name, factor)| {
        let mut kept = true;
        row(ui, &escape(name).chars().take(MAX_JOINT_LABEL).collect::<String>(), |ui| {
            ui.add(slider(factor, Setting::JOINT_RANGE));
            kept = !ui.small_button("x").on_hover_text("Remove").clicked();
        });
        kept
    });
    ui.menu_button("Add a joint", |ui| {
        egui::ScrollArea::vertical().max_height(320.0).show(ui, |ui| {
            for name in model.joint_names().filter(|name| !name.trim().is_empty()) {
                let is_listed =
                    coat.joints.iter().any(|(listed, _)| listed.to_lowercase() == name.to_lowercase());
                if !is_listed && ui.button(escape(name)).clicked() {
                    coat.joints.push((name.into(), 1.0));
                }
            }
        });
    });
    ui.end_row();
}

/// Adds a menu for each map, which chooses the channel of the vertex colours that it reads.
fn maps(ui: &mut Ui, coat: &mut Coat) {
    for &(map, key) in CoatMap::ALL {
        let mut without = coat.clone();
        without.clear_map(map);
        // Each choice is a name and the coat that it gives. Not every map can come from every channel.
        let painted = (0..).zip(CHANNELS).filter_map(|(channel, name)| {
            let mut painted = without.clone();
            painted.set_vertex_map(map, channel).ok().map(|()| (format!("vertex {name}"), painted))
        });
        let choices: Vec<_> = [("none".to_owned(), without.clone())].into_iter().chain(painted).collect();
        let chosen = choices.iter().find(|(_, choice)| choice == coat).map_or("an image", |(name, _)| name);
        row(ui, &key.replace('_', " "), |ui| {
            let list =
                ComboBox::from_id_salt(key).width(MENU_WIDTH).selected_text(chosen).show_ui(ui, |ui| {
                    for (name, choice) in &choices {
                        if ui.selectable_label(name == chosen, name).clicked() {
                            coat.clone_from(choice);
                        }
                    }
                });
            list.response.on_hover_text(format!("For an image, set `{key}` in the fur file."));
        });
    }
}
