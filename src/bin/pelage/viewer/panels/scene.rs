//! The panel of everything but fur.

use egui::{ComboBox, DragValue, Ui};

use super::{Subject, menu, row, section, slider};
use crate::cli::args::{DEBUG_COLOURS, MAX_COUNT, Names, PATHS, QUALITIES, SAMPLES, SceneKind};
use crate::cli::terminal::plain;
use crate::scene::camera::{angles, direction};
use crate::scene::clips;

const LABEL_WIDTH: f32 = 64.0;

const SCENES: Names<SceneKind> =
    &[(SceneKind::Single, "single"), (SceneKind::Herd, "herd"), (SceneKind::Fallen, "fallen")];

/// The top of the budget's slider. A quality with no cap shows as this.
const MOST_BUDGET: u32 = 4_000_000;

pub fn show(ui: &mut Ui, subject: &mut Subject) {
    ui.add_space(4.0);
    section(ui, "Scene", LABEL_WIDTH, |ui| cast(ui, subject));
    section(ui, "Animation", LABEL_WIDTH, |ui| animation(ui, subject));
    section(ui, "Light and wind", LABEL_WIDTH, |ui| weather(ui, subject));
    section(ui, "Drawing", LABEL_WIDTH, |ui| drawing(ui, subject));
}

fn cast(ui: &mut Ui, subject: &mut Subject) {
    let cast = &mut subject.settings.cast;
    row(ui, "scene", |ui| menu(ui, "scene", SCENES, &mut cast.scene));
    let is_crowd = cast.scene != SceneKind::Single;
    row(ui, "animals", |ui| {
        ui.add_enabled(
            is_crowd,
            slider(&mut cast.count, 1..=MAX_COUNT).logarithmic(true).update_while_editing(false),
        )
    });
    row(ui, "seed", |ui| ui.add_enabled(is_crowd, DragValue::new(&mut cast.seed).speed(0.1)));
}

fn animation(ui: &mut Ui, Subject { settings, document, .. }: &mut Subject) {
    let model = &document.model;
    let chosen = settings.cast.clip.as_ref().and_then(|wanted| clips::find(model, wanted).ok());
    let name =
        |index: usize| format!("{index}: {}", plain(model.clips().nth(index).map_or("", |clip| clip.name)));
    row(ui, "clip", |ui| {
        let list = ComboBox::from_id_salt("clip").width(132.0).truncate();
        list.selected_text(chosen.map_or("automatic".into(), name)).show_ui(ui, |ui| {
            ui.selectable_value(&mut settings.cast.clip, None, "automatic");
            for (index, clip) in model.clips().enumerate() {
                if ui.selectable_label(chosen == Some(index), name(index)).clicked() {
                    // By name where that finds it, so that the choice outlives a new export.
                    let is_unique = clips::find(model, clip.name).ok() == Some(index);
                    settings.cast.clip = Some(if is_unique { clip.name.into() } else { index.to_string() });
                    settings.seconds = 0.0;
                }
            }
        });
    });

    let clip = chosen.or(clips::idle(model)).and_then(|index| model.clips().nth(index));
    let length = f64::from(clip.map_or(0.0, |clip| clip.seconds));
    row(ui, "time", |ui| {
        let mut time = if length > 0.0 { settings.seconds.rem_euclid(length) } else { 0.0 };
        let lap = settings.seconds - time;
        if ui
            .add_enabled(length > 0.0, slider(&mut time, 0.0..=length).fixed_decimals(2).suffix(" s"))
            .changed()
        {
            // The very end is the next lap's start.
            (settings.seconds, settings.playing) = (lap + time.min(0.9999 * length), false);
        }
    });
    row(ui, "speed", |ui| ui.add(slider(&mut settings.speed, -3.0..=3.0)));
    row(ui, "play", |ui| ui.checkbox(&mut settings.playing, "(Space)"));
}

fn weather(ui: &mut Ui, Subject { settings, sky, .. }: &mut Subject) {
    let weather = &mut settings.weather;
    let mut sun = weather.sun.unwrap_or(angles(sky.to_sun));
    sun[0] = sun[0].rem_euclid(360.0);
    for (axis, label, range) in [(0, "sun from", 0.0..=359.0), (1, "sun height", 0.0..=90.0)] {
        row(ui, label, |ui| {
            if ui.add(slider(&mut sun[axis], range).fixed_decimals(0).suffix("°")).changed() {
                weather.sun = Some(sun);
            }
        });
    }
    row(ui, "exposure", |ui| ui.add(slider(&mut weather.exposure, -4.0..=4.0)));
    row(ui, "sky", |ui| match weather.env.as_deref().and_then(|path| path.file_name()) {
        None => drop(ui.weak("drop an .hdr or .exr")),
        Some(name) => {
            let name = plain(&name.to_string_lossy());
            if ui.small_button("x").on_hover_text("Go back to the clear sky").clicked() {
                weather.env = None;
            }
            ui.add(egui::Label::new(name).truncate());
        }
    });

    let (mut strength, [towards, rise]) = (weather.wind.length(), angles(weather.wind));
    let (mut towards, mut changed) = (towards.rem_euclid(360.0), false);
    row(ui, "wind", |ui| changed |= ui.add(slider(&mut strength, 0.0..=3.0).fixed_decimals(2)).changed());
    row(ui, "wind to", |ui| {
        changed |= ui
            .add_enabled(strength > 0.0, slider(&mut towards, 0.0..=359.0).fixed_decimals(0).suffix("°"))
            .changed();
    });
    if changed {
        weather.wind = direction(towards, rise) * strength;
    }
}

fn drawing(ui: &mut Ui, subject: &mut Subject) {
    let drawing = &mut subject.settings.drawing;
    row(ui, "quality", |ui| menu(ui, "quality", QUALITIES, &mut drawing.quality));
    row(ui, "path", |ui| menu(ui, "path", PATHS, &mut drawing.path));
    row(ui, "budget", |ui| {
        let mut budget = drawing.detail().skinning_budget.min(MOST_BUDGET);
        let edited = ui.add(slider(&mut budget, 0..=MOST_BUDGET).logarithmic(true).smallest_positive(1000.0));
        if edited.on_hover_text("The most vertices skinned by compute in a frame").changed() {
            drawing.budget = Some(budget);
        }
    });
    if drawing.budget.is_some() {
        row(ui, "", |ui| drawing.budget.take_if(|_| ui.small_button("Use the quality's budget").clicked()));
    }
    row(ui, "samples", |ui| menu(ui, "samples", SAMPLES, &mut drawing.samples));
    row(ui, "debug", |ui| menu(ui, "debug", DEBUG_COLOURS, &mut drawing.debug));
    row(ui, "stage", |ui| ui.checkbox(&mut drawing.transparent, "animals only"));
    row(ui, "split", |ui| ui.checkbox(&mut subject.settings.split, "against classic (V)"));
}
