//! Checks flags, JSON keys and fur settings against their listings in `api/`.

use std::collections::BTreeSet;
use std::path::Path;

use pelage::{CoatMap, CoatMode, Fur, Setting};
use serde_json::Value;

use super::Workdir;
use crate::support::strider::STRIDER;

/// Asserts that `api/NAME` has exactly these lines. With `PELAGE_BLESS` set, it rewrites the file first.
fn assert_listed(name: &str, lines: impl IntoIterator<Item = String>) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("api").join(name);
    let lines: BTreeSet<_> = lines.into_iter().collect();
    if std::env::var_os("PELAGE_BLESS").is_some() {
        std::fs::write(&path, lines.iter().flat_map(|line| [line, "\n"]).collect::<String>()).unwrap();
    }
    let listed = std::fs::read_to_string(path).unwrap().lines().map(String::from).collect();
    let gone: Vec<_> = BTreeSet::difference(&listed, &lines).collect();
    let new: Vec<_> = lines.difference(&listed).collect();
    assert!(
        gone.is_empty() && new.is_empty(),
        "api/{name} loses {gone:#?} and gains {new:#?}; see CONTRIBUTING.md"
    );
}

/// Returns a line for each flag in a subcommand's short help, and for each value that the flag names.
fn flags(command: &str, help: &str) -> Vec<String> {
    let mut lines = vec![format!("pelage {command}")];
    for line in help.lines().map(str::trim).filter(|line| line.starts_with('-')) {
        let flag = line.split("  ").next().unwrap();
        let values = line.split_once("[possible values: ").map(|(_, values)| values.trim_end_matches(']'));
        lines.push(format!("pelage {command} {flag}"));
        lines.extend(
            values
                .iter()
                .flat_map(|all| all.split(", "))
                .map(|value| format!("pelage {command} {flag} {value}")),
        );
    }
    lines
}

/// Returns the path of every key under `value`, each starting with `place`.
fn keys(place: String, value: &Value) -> Vec<String> {
    match value {
        Value::Object(fields) => {
            fields.iter().flat_map(|(key, value)| keys(format!("{place}.{key}"), value)).collect()
        }
        Value::Array(items) if !items.is_empty() && items[0].is_object() => {
            keys(format!("{place}[]"), &items[0])
        }
        _ => vec![place],
    }
}

#[test]
fn flags_and_json_keys_are_as_listed() {
    let dir = Workdir::new();
    let overview = dir.run("-h");
    let commands = overview.split("\n\n").find_map(|section| section.strip_prefix("Commands:\n")).unwrap();
    let commands =
        commands.lines().filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let mut lines: Vec<_> =
        commands.flat_map(|command| flags(command, &dir.run(&format!("{command} -h")))).collect();
    // Between them, the two models have an item in every list.
    STRIDER.save(dir.path("strider.pelage")).unwrap();
    let mut report = dir.json("inspect fox.pelage");
    report["events"] = dir.json("inspect strider.pelage")["events"].take();
    lines.extend(keys("pelage inspect --json ".into(), &report));
    lines.extend(keys(
        "pelage bench --json ".into(),
        &dir.json("bench fox.pelage --size 8x8 --transparent --frames 1"),
    ));
    assert_listed("command.txt", lines);
}

/// A settings file leaves out what is as its preset has it, so defaults and presets are part of the format.
#[test]
fn settings_defaults_and_presets_are_as_listed() {
    let mut lines = Vec::new();
    let mut default = Fur::default().coat;
    for setting in Setting::ALL {
        lines.push(format!("{} = {:?}, in {:?}", setting.key, setting.value(&mut default), setting.range));
    }
    lines.push(format!("joints, each in {:?}", Setting::JOINT_RANGE));
    lines.extend(CoatMap::ALL.iter().map(|(_, key)| key.to_string()));
    lines.extend(CoatMode::ALL.iter().map(|(_, name)| format!("mode {name}")));
    for name in Fur::PRESETS {
        let mut coat = Fur::preset(name).unwrap().coat;
        lines.extend(
            coat.joints.iter().map(|(joint, factor)| format!("preset {name}: joints.{joint} = {factor}")),
        );
        for setting in Setting::ALL {
            let value = setting.value(&mut coat);
            if value != setting.value(&mut default) {
                lines.push(format!("preset {name}: {} = {value:?}", setting.key));
            }
        }
    }
    assert_listed("settings.txt", lines);
}
