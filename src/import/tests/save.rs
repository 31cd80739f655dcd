//! Tests that saving fur settings changes only what differs, and loses nothing.

use std::fs;

use super::*;
use crate::import::text::Encoding;
use crate::{CoatMap, CoatMode, Fur, Setting, SettingValue};

/// Opens a file of `bytes`, changes it and saves it. Returns the result, and the file afterwards.
fn edited(bytes: &[u8], change: impl FnOnce(&mut Fur)) -> (Result<()>, Vec<u8>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("fur.toml");
    fs::write(&path, bytes).unwrap();
    let mut fur = Fur::open(&path).unwrap();
    change(&mut fur);
    let result = fur.save(&path);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1, "a draft was left behind");
    (result, fs::read(&path).unwrap())
}

fn edited_text(text: &str, change: impl FnOnce(&mut Fur)) -> String {
    let (result, bytes) = edited(text.as_bytes(), change);
    result.unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn only_what_changed_is_rewritten() {
    let text = "# Vixen\r\npreset = 'fox'\r\nLENGTH  = 0.040 # winter\r\ntip_color = '#ffffff'\r\n\r\n[joints] # by name\r\near = 0.50\r\n";
    assert_eq!(edited_text(text, |_| {}), text);
    for encoding in [Encoding::Utf8 { has_bom: true }, Encoding::Utf16 { big_endian: false }] {
        let (result, bytes) = edited(&encoding.encode(text), |fur| {
            fur.coat.length = 0.1;
            fur.coat.curl = 0.3;
        });
        result.unwrap();
        assert_eq!(
            bytes,
            encoding.encode(&text.replace("0.040", "0.1").replace("ff'\r\n", "ff'\r\ncurl = 0.3\r\n"))
        );
    }
    assert_eq!(edited_text("# Empty", |fur| fur.coat.wind = 2.0), "# Empty\nwind = 2.0\n");
}

#[test]
fn every_setting_survives_a_new_file_and_a_return_to_the_default() {
    let mut fur = Fur::default();
    for setting in Setting::ALL {
        let number = setting.range.start() + (setting.range.end() - setting.range.start()) * 0.37;
        match setting.value(&mut fur.coat) {
            SettingValue::Number(value) => *value = number,
            SettingValue::Pair(pair) => *pair = [number, 1.0],
            SettingValue::Colour(colour) => colour[1] = number,
            SettingValue::Direction(direction) => *direction = Some([number, 0.0, 1.0]),
            SettingValue::Flag(flag) => *flag = !*flag,
            SettingValue::GuessedFlag(flag) => *flag = Some(false),
            SettingValue::Mode(mode) => *mode = CoatMode::Cutout,
        }
    }
    fur.coat.set_vertex_map(CoatMap::Mask, 3).unwrap();
    fur.coat.set_vertex_map(CoatMap::Flow, 0).unwrap();
    fur.coat.joints.push(("ear.L".to_owned(), 0.5));
    fur.materials.push((
        "Nose \"tip\"".to_owned(),
        crate::Coat { joints: fur.coat.joints.clone(), ..Default::default() },
    ));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new.toml");
    for fur in [fur, Fur::default()] {
        fur.save(&path).unwrap();
        assert_eq!(Fur::open(&path).unwrap(), fur);
    }
}

#[test]
fn inline_and_dotted_tables_are_edited_in_place() {
    for text in
        ["materials = { a = { curl = 0.1 } }\n", "materials.a.curl = 0.1\n", "[materials]\na.curl = 0.1\n"]
    {
        let mut wanted = Fur::default();
        let saved = edited_text(text, |fur| {
            fur.materials[0].1.joints.push(("tail".to_owned(), 2.0));
            fur.materials.push(("b".to_owned(), Fur::none().coat));
            fur.materials.push(("c".to_owned(), fur.coat.clone()));
            wanted = fur.clone();
        });
        assert_eq!(Fur::parse(&saved).unwrap(), wanted, "{saved}");
    }
}

#[test]
fn a_presets_joint_is_undone_by_a_factor_of_one() {
    let saved = edited_text("preset = 'fox'\n", |fur| fur.coat.joints.clear());
    assert!(Fur::parse(saved).unwrap().coat.joints.iter().all(|(_, factor)| *factor == 1.0));
}

#[test]
fn a_refused_save_leaves_the_file_as_it_was() {
    let changes: [(fn(&mut Fur), _); 2] = [
        (|fur| fur.coat.length = 9.0, "out of range"),
        (|fur| fur.coat.set_map(CoatMap::Length, 1, 1, &[RED]).unwrap(), "from memory"),
    ];
    for (change, words) in changes {
        let (result, bytes) = edited(b"wind = 2", change);
        assert_refused(result, &[words]);
        assert_eq!(bytes, b"wind = 2");
    }
}

#[test]
fn a_material_with_joints_of_its_own_does_not_gain_those_that_the_top_level_does() {
    let text = "joints.paw = 0.5\n[materials.belly]\njoints.tail = 2\n";
    let saved = edited_text(text, |fur| fur.coat.joints = vec![("paw".into(), 0.25), ("ear".into(), 3.0)]);
    let mut joints = Fur::parse(saved).unwrap().coat_of("belly").joints.clone();
    joints.sort_by(|a, b| a.0.cmp(&b.0));
    assert_eq!(joints, [("ear".into(), 1.0), ("paw".into(), 0.5), ("tail".into(), 2.0)]);
}
