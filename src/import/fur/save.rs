//! Writing settings back, without disturbing what a person wrote.

use std::io;
use std::path::Path;

use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::apply::{Reader, VERTEX_CHANNELS, preset};
use super::entry::fold;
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
        let bytes = match crate::import::read(path, &options, |old, files| edit(self, old, files)) {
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

fn edit(fur: &Fur, old_bytes: &[u8], files: &Files) -> Result<Vec<u8>, Fault> {
    let (old_text, encoding) = text::decode(old_bytes)?;
    let mut reader = Reader::new(files);
    let old = reader.fur(&toml::entries(&old_text, encoding)?)?;
    let mut document: DocumentMut = toml::with_line_feeds(&old_text).parse().map_err(Fault::new)?;
    // In a file of comments alone they would trail whatever is added.
    let heading = if document.is_empty() { std::mem::take(&mut document).to_string() } else { String::new() };

    write_coat(document.as_table_mut(), &fur.coat, Some(&old.coat), &Coat::default())?;
    if !fur.materials.is_empty() || !old.materials.is_empty() {
        let tables = subtable(document.as_table_mut(), "materials", fold);
        retain(tables, |key| find(&fur.materials, key).is_some());
        for (name, coat) in &fur.materials {
            write_coat(
                subtable(tables, name, str::to_lowercase),
                coat,
                find(&old.materials, name),
                &fur.coat,
            )?;
        }
        if let Some(table) = document
            .iter_mut()
            .find(|(key, _)| fold(key) == "materials")
            .and_then(|(_, it)| it.as_table_mut())
        {
            table.set_implicit(true);
        }
    }

    let gap = if heading.is_empty() || heading.ends_with('\n') { "" } else { "\n" };
    let text = format!("{heading}{gap}{document}");
    // What cannot be read back is not written.
    reader.fur(&toml::entries(&text, Encoding::Utf8 { marked: false })?)?;
    let text = if old_text.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
    let names_are_ascii = toml::entries(&text, encoding).is_ok();
    Ok(if names_are_ascii { encoding.encode(&text) } else { text.into() })
}

/// Makes `table`, which gave `old`, give `coat`. Without a preset of its own it starts from `base`.
fn write_coat(table: &mut dyn TableLike, coat: &Coat, old: Option<&Coat>, base: &Coat) -> Result<(), Fault> {
    let own_preset = key_in(table, "preset", fold).and_then(|key| table.get(&key)?.as_str().map(preset));
    let base = &own_preset.transpose()?.unwrap_or_else(|| base.clone());
    // What the table gives for a key: what it gave before if it has the key, and otherwise the base.
    let given =
        |table: &dyn TableLike, key| old.filter(|_| key_in(table, key, fold).is_some()).unwrap_or(base);

    for setting in Setting::ALL {
        if setting.value(&mut coat.clone()) != setting.value(&mut given(table, setting.key).clone()) {
            put(table, setting.key, fold, setting_value(setting.value(&mut coat.clone())));
        }
    }
    for &(map, key) in CoatMap::ALL {
        if coat.source(map) != given(table, key).source(map) {
            put(table, key, fold, map_value(map, coat.source(map)).map_err(|fault| fault.at(key))?.into());
        }
    }

    // A table of joints adds to the base's, which may have changed since it was read.
    let inherits_more = base.joints.iter().any(|(name, factor)| find(&coat.joints, name) != Some(factor));
    if inherits_more || coat.joints != given(table, "joints").joints {
        let joints = subtable(table, "joints", fold);
        retain(joints, |key| find(&coat.joints, key).is_some());
        // A joint of the base cannot be taken away, but a factor of one undoes it.
        let undone = base.joints.iter().filter(|(name, _)| find(&coat.joints, name).is_none());
        for (name, factor) in
            coat.joints.iter().map(|(name, it)| (name, *it)).chain(undone.map(|(name, _)| (name, 1.0)))
        {
            let is_written = key_in(joints, name, str::to_lowercase).is_some();
            if find(&old.filter(|_| is_written).unwrap_or(base).joints, name) != Some(&factor) {
                put(joints, name, str::to_lowercase, number(factor));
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

/// By way of its shortest decimal form: widening 0.1 would write 0.10000000149011612.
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

fn find<'a, T>(named: &'a [(String, T)], name: &str) -> Option<&'a T> {
    named.iter().find(|(key, _)| key.to_lowercase() == name.to_lowercase()).map(|(_, item)| item)
}

/// The spelling that `table` has for `key`.
fn key_in(table: &dyn TableLike, key: &str, compared: fn(&str) -> String) -> Option<String> {
    table
        .iter()
        .map(|(written, _)| written)
        .find(|written| compared(written) == compared(key))
        .map(str::to_owned)
}

/// Sets a value, keeping the spelling of its key and the comments round it.
fn put(table: &mut dyn TableLike, key: &str, compared: fn(&str) -> String, mut value: Value) {
    match key_in(table, key, compared).and_then(|key| table.get_mut(&key)?.as_value_mut()) {
        Some(old) => {
            *value.decor_mut() = old.decor().clone();
            *old = value;
        }
        None => drop(table.insert(key, Item::Value(value))),
    }
}

fn subtable<'a>(
    table: &'a mut dyn TableLike,
    key: &str,
    compared: fn(&str) -> String,
) -> &'a mut dyn TableLike {
    let key = key_in(table, key, compared).unwrap_or_else(|| key.to_owned());
    if !table.contains_key(&key) {
        table.insert(&key, Item::Table(Table::new()));
    }
    table.get_mut(&key).and_then(Item::as_table_like_mut).expect("the file was read as valid settings")
}

fn retain(table: &mut dyn TableLike, keep: impl Fn(&str) -> bool) {
    let unwanted: Vec<_> = table.iter().map(|(key, _)| key.to_owned()).filter(|key| !keep(key)).collect();
    for key in unwanted {
        table.remove(&key);
    }
}
