//! Tests of reading fur settings, from TOML and from glTF `extras`.

use super::*;
use crate::import::text::Encoding;
use crate::model::MapSource;
use crate::{Coat, CoatMode, Fur};

const SETTINGS: &str = r##"# A café fox.
length = 0.05
preset = "wool"
tip_colour = "#ff8000"
mode = "alpha_to_coverage"
length_map = "vertex:g"

[joints]
tail = 2
"ear.l" = 0.5

[materials.belly]
density = 100
joints.tail = 3

[materials.eyes]
preset = "velvet"
bare = true
"##;

#[test]
fn settings_lie_over_the_preset_and_materials_over_the_top_level() {
    let fur = Fur::parse(SETTINGS).unwrap();
    let wool = Fur::preset("wool").unwrap().coat;
    let joints = |tail| vec![("tail".to_owned(), tail), ("ear.l".to_owned(), 0.5)];
    let top = Coat {
        length: 0.05,
        tip_colour: fur.coat.tip_colour,
        mode: CoatMode::AlphaToCoverage,
        length_map: Some(MapSource::VertexColour(1)),
        joints: joints(2.0),
        ..wool
    };
    assert_eq!(fur.coat_of("back"), &top);
    assert_near(&[top.tip_colour.into()], &[[1.0, 0.2158, 0.0]]);
    assert_eq!(
        fur.coat_of("BELLY"),
        &Coat { density: 100.0, joints: joints(3.0).into_iter().rev().collect(), ..top }
    );
    assert_eq!(fur.coat_of("eyes"), &Coat { bare: Some(true), ..Fur::preset("velvet").unwrap().coat });
    assert_eq!(Fur::parse("").unwrap(), Fur::default());
}

#[test]
fn presets_all_differ_and_a_wrong_name_gets_a_suggestion() {
    let mut seen = vec![Fur::default()];
    for name in Fur::PRESETS {
        let fur = Fur::preset(&name.to_uppercase()).unwrap();
        assert!(!seen.contains(&fur), "{name}");
        seen.push(fur);
    }
    assert_refused(Fur::preset("velvte"), &["did you mean `velvet`"]);
    assert_refused(Fur::preset("yak"), &["velvet, short, fox, wool, plush"]);
}

#[test]
fn encodings_line_ends_and_spellings_give_the_same_fur() {
    let wanted = Fur::parse(SETTINGS).unwrap();
    let wide = [false, true].map(|big_endian| Encoding::Utf16 { big_endian });
    for encoding in wide.into_iter().chain([Encoding::Utf8 { has_bom: true }, Encoding::Legacy]) {
        for line_end in ["\r\n", "\r"] {
            assert_eq!(Fur::parse(encoding.encode(&SETTINGS.replace('\n', line_end))).unwrap(), wanted);
        }
    }
    let respelt = [
        ("tip_colour", "Tip-Color"),
        ("length", "LENGTH"),
        ("wool", "Wool"),
        ("joints", "Joints"),
        ("materials", "MATERIALS"),
        ("vertex:g", "Vertex:G"),
        ("alpha_to_coverage", "AlphaToCoverage"),
    ];
    assert_eq!(
        Fur::parse(respelt.iter().fold(SETTINGS.to_owned(), |text, (old, new)| text.replace(old, new)))
            .unwrap(),
        wanted
    );
}

#[test]
fn a_mistake_is_told_with_its_line_and_what_to_write() {
    for (text, words) in [
        ("lenght = 0.1", "did you mean `length`?"),
        ("guard = 0.1", "did you mean `guard_hairs`?"),
        ("zzz = 1", "use one of: bare, length"),
        ("length = 3", "use 0 to 0.5"),
        ("length = nan", "use 0 to 0.5"),
        ("length = 0,05", "decimal comma; write 0.05"),
        ("length = \"0,05\"", "decimal comma; write 0.05"),
        ("root_colour = [0,5, 0,5, 1]", "decimal comma"),
        ("joints = { tail = 1,5 }", "decimal comma; write 1.5"),
        ("length = [1]", "one number"),
        ("comb_direction = [0, 0, 0]", "points nowhere"),
        ("mode = \"blend\"", "did you mean `blended`?"),
        ("preset = \"foxx\"", "did you mean `fox`?"),
        ("preset = fox", "quote"),
        ("preset = “fox”", "straight"),
        ("curl =\u{a0}1", "no-break"),
        ("bare = True", "write true"),
        ("WIND = 2", "given twice"),
        ("joints.tail = -1", "use 0 to 10"),
        ("joints.ear.L = 1", "needs quotes"),
        ("joints.length = 0.1", "move it above"),
        ("materials.length = 0.1", "[materials.\"length\"]"),
        ("materials.body.curly = 1", "did you mean `curl`?"),
        ("pattern_map = \"vertex:r\"", "give it an image"),
        ("mask_map = \"vertex:q\"", "r, g, b or a"),
        ("mask_map = \"maps\\mask.png\"", "backslash"),
    ] {
        assert_refused(Fur::parse(format!("wind = 1\r\n\r\n{text} # note\r\n")), &["line 3", words]);
    }
    assert_refused(Fur::parse(Encoding::Legacy.encode("[materials.\"tête\"]")), &["line 1", "UTF-8"]);
}

#[test]
fn maps_are_relative_to_the_settings_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fur.toml");
    std::fs::write(&path, "pattern_map = 'Maps\\red.png'").unwrap();
    assert_refused(Fur::open(&path), &["fur.toml", "line 1", "red.png", "missing"]);
    std::fs::create_dir(folder.path().join("maps")).unwrap();
    std::fs::write(folder.path().join("maps/red.png"), red_png()).unwrap();
    assert_eq!(Fur::open(&path).unwrap().coat.pattern_map.unwrap().image.texels, [RED; 8]);
}

#[test]
fn extras_on_the_file_and_the_material_combine() {
    let plain = File::textured(&data_uri(&red_png()));
    let coat = |file: File| file.model().materials.remove(0).coat;
    assert_eq!(coat(plain.clone()), None);
    for owner in ["", "/asset", "/scenes/0"] {
        let settings = json!({"length": 0.1, "materials": {"coat": {"curl": 0.5}}});
        let file = plain.with(&format!("{owner}/extras/pelage"), settings);
        let wanted = Coat { length: 0.1, curl: 0.5, both_faces: true, ..Coat::default() };
        assert_eq!(coat(file.with("/materials/0/extras/pelage/both_faces", json!(1))), Some(wanted));
    }
    assert_eq!(
        coat(File::square().with("/extras/Pelage", json!("fox"))),
        Some(Fur::preset("fox").unwrap().coat)
    );
    let mistyped = plain.with("/materials/0/extras/pelage/densty", json!(9));
    assert_refused(mistyped.import(), &["materials[0].extras.pelage.densty", "`density`"]);
}

#[test]
fn version_1_still_reads_and_a_later_one_is_named() {
    let fur = Fur::parse(include_str!("version-1.toml")).unwrap();
    let joints =
        |list: &[(&str, f32)]| list.iter().map(|&(name, factor)| (name.to_owned(), factor)).collect();
    let [flow_map, length_map, density_map, mask_map] =
        [0, 1, 2, 3].map(|channel| Some(MapSource::VertexColour(channel)));
    #[rustfmt::skip]
    let top = Coat {
        bare: Some(false), length: 0.05, auto_length: false, density: 300.0, thickness: 0.51, taper: 0.52,
        length_variation: 0.53, clumping: 0.54, clump_size: 5.5, guard_hairs: 0.56, undercoat: 0.57, comb: 0.58,
        comb_direction: Some([1.0, 2.0, -3.0]), curl: 0.59, curl_turns: 6.0, gravity: 0.61, gravity_exponent: 6.2,
        wind: 0.63, inertia: 0.64, root_colour: [0.1, 0.2, 0.3], tip_colour: [1.0, 0.0, 1.0], root_darkening: 0.65,
        root_darkening_exponent: 6.6, self_shadow: 0.67, sheen: 0.68, glint: 0.69, roughness: 0.7,
        highlight_shift: -0.71, backlight: 0.72, mode: CoatMode::AlphaToCoverage, tip_fade: 0.73, both_faces: true,
        pattern_tiling: [4.0; 2], pattern_offset: [0.25, 0.5], cut_exponent: 7.4, pattern_map: None,
        mask_map, length_map, density_map, flow_map, joints: joints(&[("tail", 1.2), ("ear.L", 0.5), ("comb", 0.0)]),
        ..Coat::default()
    };
    assert_eq!(fur.coat, top);
    let joints = joints(&[("ear.L", 0.5), ("comb", 0.0), ("tail", 3.0)]);
    let belly =
        Coat { bare: None, comb_direction: None, mode: CoatMode::Cutout, length_map: None, joints, ..top };
    assert_eq!(
        fur.materials,
        [("belly".into(), belly), ("left eye".into(), Fur::preset("velvet").unwrap().coat)]
    );

    let crowded: String = (0..5000).map(|index| format!("joints.j{index} = 1\n")).collect();
    for (text, cause) in [
        ("mane = 1\nversion = 2", "version 2, which is newer"),
        ("version = 0.1", "write 1"),
        (&crowded, "4096"),
    ] {
        let message = Fur::parse(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
