//! Lays out the right panel, which edits the scene, its animation, its weather and how it is drawn.

use egui::{ComboBox, DragValue, Ui};
use pelage::Weather;

use super::{MENU_WIDTH, PanelState, menu, row, section, slider};
use crate::cli::flags::{MAX_COUNT, SceneKind};
use crate::cli::terminal::escape;
use crate::cli::values::{DEBUG_COLOURS, NamedValues, PATHS, QUALITIES, SAMPLES};
use crate::scene::camera::{angles, direction};
use crate::scene::clips;

const LABEL_WIDTH: f32 = 64.0;

const SCENES: NamedValues<SceneKind> = &[
    (SceneKind::Single, "single"),
    (SceneKind::Herd, "herd"),
    (SceneKind::Fallen, "fallen"),
    (SceneKind::Meadow, "meadow"),
];

/// The budget's slider ends at this many vertices. A quality with no cap shows as this.
const MAX_BUDGET: u32 = 4_000_000;

pub fn show(ui: &mut Ui, state: &mut PanelState) {
    ui.add_space(4.0);
    section(ui, "Scene", LABEL_WIDTH, |ui| scene(ui, state));
    section(ui, "Animation", LABEL_WIDTH, |ui| animation(ui, state));
    section(ui, "Light and wind", LABEL_WIDTH, |ui| weather(ui, state));
    section(ui, "Drawing", LABEL_WIDTH, |ui| drawing(ui, state));
    section(ui, "Appearance", LABEL_WIDTH, |ui| appearance(ui, state));
}

fn scene(ui: &mut Ui, state: &mut PanelState) {
    let scene = &mut state.settings.scene;
    row(ui, "scene", |ui| menu(ui, "scene", SCENES, &mut scene.scene));
    let is_crowd = scene.scene != SceneKind::Single;
    row(ui, "animals", |ui| {
        ui.add_enabled(
            is_crowd,
            slider(&mut scene.count, 1..=MAX_COUNT).logarithmic(true).update_while_editing(false),
        )
    });
    row(ui, "seed", |ui| ui.add(DragValue::new(&mut scene.seed).speed(0.1)));
    row(ui, "finger (T)", |ui| {
        ui.add(slider(&mut state.settings.finger_radius, 0.0..=0.1).fixed_decimals(3)).on_hover_text(
            "Hold T to part the fur under the pointer. This is the finger's radius, in animal sizes",
        )
    });
}

fn animation(ui: &mut Ui, PanelState { settings, document, .. }: &mut PanelState) {
    let model = &document.model;
    let chosen = settings.scene.clip.as_ref().and_then(|wanted| clips::find(model, wanted).ok());
    let name =
        |index: usize| format!("{index}: {}", escape(model.clips().nth(index).map_or("", |clip| clip.name)));
    row(ui, "clip", |ui| {
        let list = ComboBox::from_id_salt("clip").width(MENU_WIDTH).truncate();
        list.selected_text(chosen.map_or("automatic".into(), name)).show_ui(ui, |ui| {
            ui.selectable_value(&mut settings.scene.clip, None, "automatic");
            for (index, clip) in model.clips().enumerate() {
                if ui.selectable_label(chosen == Some(index), name(index)).clicked() {
                    // A name outlives a new export that reorders the clips, so it is used unless it is ambiguous.
                    let is_unique = clips::find(model, clip.name).ok() == Some(index);
                    settings.scene.clip = Some(if is_unique { clip.name.into() } else { index.to_string() });
                    settings.seconds = 0.0;
                }
            }
        });
    });

    let clip = chosen.or(clips::idle(model)).and_then(|index| model.clips().nth(index));
    // A meadow cannot be wound back, so it has no timeline.
    let length = f64::from(
        clip.filter(|_| settings.scene.scene != SceneKind::Meadow).map_or(0.0, |clip| clip.seconds),
    );
    row(ui, "time", |ui| {
        let mut time = if length > 0.0 { settings.seconds.rem_euclid(length) } else { 0.0 };
        let lap_start = settings.seconds - time;
        if ui
            .add_enabled(length > 0.0, slider(&mut time, 0.0..=length).fixed_decimals(2).suffix(" s"))
            .changed()
        {
            // The slider stops just short of the end, which would wrap round to the start.
            settings.seconds = lap_start + time.min(0.9999 * length);
            settings.playing = false;
        }
    });
    row(ui, "speed", |ui| ui.add(slider(&mut settings.speed, -3.0..=3.0)));
    row(ui, "play", |ui| ui.checkbox(&mut settings.playing, "(Space)"));
}

fn weather(ui: &mut Ui, PanelState { settings, sky, .. }: &mut PanelState) {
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
            let name = escape(&name.to_string_lossy());
            if ui.small_button("x").on_hover_text("Go back to the clear sky").clicked() {
                weather.env = None;
            }
            ui.add(egui::Label::new(name).truncate());
        }
    });

    // The wind is edited as a strength and an azimuth, and keeps any elevation that its flag gave it.
    let mut strength = weather.wind.length();
    let [azimuth, elevation] = angles(weather.wind);
    let mut azimuth = azimuth.rem_euclid(360.0);
    let mut changed = false;
    row(ui, "wind", |ui| changed |= ui.add(slider(&mut strength, 0.0..=3.0).fixed_decimals(2)).changed());
    row(ui, "wind to", |ui| {
        changed |= ui
            .add_enabled(strength > 0.0, slider(&mut azimuth, 0.0..=359.0).fixed_decimals(0).suffix("°"))
            .changed();
    });
    if changed {
        weather.wind = direction(azimuth, elevation) * strength;
    }
}

fn appearance(ui: &mut Ui, PanelState { settings, document, .. }: &mut PanelState) {
    let flags = &mut settings.appearance;
    if document.model.variant_names().len() > 0 {
        row(ui, "variant", |ui| {
            let list = ComboBox::from_id_salt("variant").width(MENU_WIDTH).truncate();
            list.selected_text(escape(flags.variant.as_deref().unwrap_or("by seed"))).show_ui(ui, |ui| {
                ui.selectable_value(&mut flags.variant, None, "by seed");
                for name in document.model.variant_names() {
                    ui.selectable_value(&mut flags.variant, Some(name.into()), escape(name));
                }
            });
        });
    }
    let amounts = [
        ("wet", &mut flags.wet),
        ("snow", &mut flags.snow),
        ("dust", &mut flags.dust),
        ("mud", &mut flags.mud),
    ];
    for (label, amount) in amounts {
        row(ui, label, |ui| ui.add(slider(amount, 0.0..=1.0).fixed_decimals(2)));
    }
    row(ui, "earth", |ui| {
        // The picker rounds through its own colour space, so it works on a copy.
        let mut picked = flags.earth_colour.unwrap_or(Weather::default().earth_colour);
        if ui.color_edit_button_rgb(&mut picked).on_hover_text("The colour of dust and of dry mud").changed()
        {
            flags.earth_colour = Some(picked.map(|channel| channel.clamp(0.0, 1.0)));
        }
    });
}

fn drawing(ui: &mut Ui, state: &mut PanelState) {
    let drawing = &mut state.settings.drawing;
    row(ui, "quality", |ui| menu(ui, "quality", QUALITIES, &mut drawing.quality));
    row(ui, "path", |ui| menu(ui, "path", PATHS, &mut drawing.path));
    row(ui, "budget", |ui| {
        let mut budget = drawing.detail().skinning_budget.min(MAX_BUDGET);
        let edited = ui.add(slider(&mut budget, 0..=MAX_BUDGET).logarithmic(true).smallest_positive(1000.0));
        if edited.on_hover_text("The most vertices skinned by compute in a frame").changed() {
            drawing.budget = Some(budget);
        }
    });
    if drawing.budget.is_some() {
        row(ui, "", |ui| {
            if ui.small_button("Use the quality's budget").clicked() {
                drawing.budget = None;
            }
        });
    }
    row(ui, "samples", |ui| menu(ui, "samples", SAMPLES, &mut drawing.samples));
    row(ui, "debug", |ui| menu(ui, "debug", DEBUG_COLOURS, &mut drawing.debug));
    row(ui, "stage", |ui| ui.checkbox(&mut drawing.transparent, "animals only"));
    row(ui, "split", |ui| ui.checkbox(&mut state.settings.split, "against classic (V)"));
}
