//! Saves fur settings as TOML, without disturbing what a person wrote in the file.

use std::io;
use std::path::Path;

use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::apply::{SettingsReader, VERTEX_CHANNELS, preset};
use super::entry::normalise_key;
use super::toml;
use crate::import::text::{self, Encoding};
use crate::import::{Budget, Files, ImportOptions, files};
use crate::model::{Coat, CoatMap, CoatMode, Fault, Fur, MapSource, Setting, SettingValue, refuse};
use crate::replace::replace;
use crate::{Error, Result};

impl Fur {
    /// Writes a settings file that [`open`](Self::open) reads as this fur.
    ///
    /// If the file exists, only the values that differ are changed: its comments, order, preset,
    /// encoding and line endings stay. It is replaced in one step, so a failure leaves it whole. Maps
    /// are written by the paths that they were read by, so those must hold from `path`'s folder.
    ///
    /// # Errors
    /// [`Error::Argument`] if a setting is out of range. [`Error::Data`] if the file is there and is not
    /// valid settings, or a map was set from memory or is not where its path says. [`Error::Io`] if the
    /// file cannot be read or written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.materials.iter().map(|(_, coat)| coat).chain([&self.coat]).try_for_each(Coat::validate)?;
        let options = ImportOptions::default();
        let bytes = match crate::import::read_file(path, &options, |old, files| edit(self, old, files)) {
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => {
                let budget = Budget::new(&options.limits);
                edit(self, b"", &Files::new(Some(files::folder_of(path)), &options, &budget))
                    .map_err(|fault| Error::Data(fault.at(path.display()).to_string()))?
            }
            edited => edited?,
        };
        replace(path, &bytes).map_err(|cause| Error::Io { path: path.to_owned(), cause })
    }
}

/// Returns the contents of a file that reads as `fur`, changed as little as possible from `old_bytes`.
fn edit(fur: &Fur, old_bytes: &[u8], files: &Files) -> Result<Vec<u8>, Fault> {
    // Read the file twice: for what it means, and as a document to edit.
    let (old_text, encoding) = text::decode(old_bytes)?;
    let mut reader = SettingsReader::new(files);
    let old = reader.read_fur(&toml::entries(&old_text, encoding)?)?;
    let mut document: DocumentMut = toml::with_line_feeds(&old_text).parse().map_err(Fault::new)?;
    // In a file that has only comments, they would end up below whatever is added, so they are set aside.
    let heading = if document.is_empty() { std::mem::take(&mut document).to_string() } else { String::new() };

    // Edit the top level, and then each material.
    write_coat(document.as_table_mut(), &fur.coat, Some(&old.coat), &Coat::default())?;
    if !fur.materials.is_empty() || !old.materials.is_empty() {
        let tables = subtable(document.as_table_mut(), "materials", normalise_key);
        retain(tables, |key| find_named(&fur.materials, key).is_some());
        for (name, coat) in &fur.materials {
            write_coat(
                subtable(tables, name, str::to_lowercase),
                coat,
                find_named(&old.materials, name),
                &fur.coat,
            )?;
        }
        if let Some(table) = document
            .iter_mut()
            .find(|(key, _)| normalise_key(key) == "materials")
            .and_then(|(_, it)| it.as_table_mut())
        {
            table.set_implicit(true);
        }
    }

    // Put the text together, in the file's own line endings and, if the names allow, its own encoding.
    let gap = if heading.is_empty() || heading.ends_with('\n') { "" } else { "\n" };
    let text = format!("{heading}{gap}{document}");
    // What cannot be read back is not written.
    reader.read_fur(&toml::entries(&text, Encoding::Utf8 { has_bom: false })?)?;
    let text = if old_text.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
    let names_are_ascii = toml::entries(&text, encoding).is_ok();
    Ok(if names_are_ascii { encoding.encode(&text) } else { text.into() })
}

/// Edits `table`, which read as `old`, so that it reads as `coat`. Unless the table names a preset, what it
/// leaves out comes from `base`.
fn write_coat(table: &mut dyn TableLike, coat: &Coat, old: Option<&Coat>, base: &Coat) -> Result<(), Fault> {
    let own_preset =
        written_key(table, "preset", normalise_key).and_then(|key| table.get(&key)?.as_str().map(preset));
    let base = &own_preset.transpose()?.unwrap_or_else(|| base.clone());
    // The coat that supplies a key's present value: the old one if the table has the key, and otherwise the base.
    let current = |table: &dyn TableLike, key| {
        old.filter(|_| written_key(table, key, normalise_key).is_some()).unwrap_or(base)
    };

    for setting in Setting::ALL {
        if setting.value(&mut coat.clone()) != setting.value(&mut current(table, setting.key).clone()) {
            set_value(table, setting.key, normalise_key, setting_value(setting.value(&mut coat.clone())));
        }
    }
    for &(map, key) in CoatMap::ALL {
        if coat.source(map) != current(table, key).source(map) {
            set_value(
                table,
                key,
                normalise_key,
                map_value(map, coat.source(map)).map_err(|fault| fault.at(key))?.into(),
            );
        }
    }

    // A table of joints adds to the base's, which may have changed since it was read.
    let inherits_more =
        base.joints.iter().any(|(name, factor)| find_named(&coat.joints, name) != Some(factor));
    if inherits_more || coat.joints != current(table, "joints").joints {
        let joints = subtable(table, "joints", normalise_key);
        retain(joints, |key| find_named(&coat.joints, key).is_some());
        // A joint of the base cannot be taken away, but a factor of one undoes it.
        let undone = base.joints.iter().filter(|(name, _)| find_named(&coat.joints, name).is_none());
        let own = coat.joints.iter().map(|(name, factor)| (name, *factor));
        for (name, factor) in own.chain(undone.map(|(name, _)| (name, 1.0))) {
            let is_written = written_key(joints, name, str::to_lowercase).is_some();
            if find_named(&old.filter(|_| is_written).unwrap_or(base).joints, name) != Some(&factor) {
                set_value(joints, name, str::to_lowercase, number(factor));
            }
        }
    }
    Ok(())
}

fn setting_value(value: SettingValue) -> Value {
    let list = |numbers: &[f32]| numbers.iter().copied().map(number).collect();
    match value {
        SettingValue::Number(value) => number(*value),
        SettingValue::Pair(pair) => list(pair),
        SettingValue::Colour(triple) | SettingValue::Direction(Some(triple)) => list(triple),
        SettingValue::Flag(flag) | SettingValue::GuessedFlag(Some(flag)) => (*flag).into(),
        SettingValue::Direction(None) | SettingValue::GuessedFlag(None) => "auto".into(),
        SettingValue::Mode(mode) => CoatMode::ALL
            .iter()
            .filter(|(known, _)| known == mode)
            .map(|(_, name)| *name)
            .collect::<String>()
            .into(),
    }
}

/// Converts a number by way of its shortest decimal form. Widening 0.1 would write 0.10000000149011612.
fn number(value: f32) -> Value {
    value.to_string().parse().unwrap_or(f64::from(value)).into()
}

fn map_value(map: CoatMap, source: Option<MapSource>) -> Result<String, Fault> {
    Ok(match source {
        None => "none".to_owned(),
        Some(MapSource::VertexColour(0)) if map == CoatMap::Flow => "vertex:rgb".to_owned(),
        Some(MapSource::VertexColour(channel)) => format!("vertex:{}", VERTEX_CHANNELS[usize::from(channel)]),
        Some(MapSource::Image(map)) if map.name.is_empty() => {
            refuse!("the map was set from memory, so it has no path to write; clear it first")
        }
        Some(MapSource::Image(map)) => map.name,
    })
}

/// Returns the item called `name`, in any letter case.
fn find_named<'a, T>(named: &'a [(String, T)], name: &str) -> Option<&'a T> {
    named.iter().find(|(key, _)| key.to_lowercase() == name.to_lowercase()).map(|(_, item)| item)
}

/// Returns the spelling that `table` has for `key`, if it has a key that is the same once normalised.
fn written_key(table: &dyn TableLike, key: &str, normalise: fn(&str) -> String) -> Option<String> {
    table
        .iter()
        .map(|(written, _)| written)
        .find(|written| normalise(written) == normalise(key))
        .map(str::to_owned)
}

/// Sets a value, keeping the spelling of its key and the comments round it.
fn set_value(table: &mut dyn TableLike, key: &str, normalise: fn(&str) -> String, mut value: Value) {
    match written_key(table, key, normalise).and_then(|key| table.get_mut(&key)?.as_value_mut()) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
}

/// Returns the table under `key`, which is added if it is not there.
fn subtable<'a>(
    table: &'a mut dyn TableLike,
    key: &str,
    normalise: fn(&str) -> String,
) -> &'a mut dyn TableLike {
    let key = written_key(table, key, normalise).unwrap_or_else(|| key.to_owned());
    if !table.contains_key(&key) {
        table.insert(&key, Item::Table(Table::new()));
    }
    table.get_mut(&key).and_then(Item::as_table_like_mut).expect("the file was read as valid settings")
}

/// Removes the entries whose keys `keep` rejects.
fn retain(table: &mut dyn TableLike, keep: impl Fn(&str) -> bool) {
    let unwanted: Vec<_> = table.iter().map(|(key, _)| key.to_owned()).filter(|key| !keep(key)).collect();
    for key in unwanted {
        table.remove(&key);
    }
}
