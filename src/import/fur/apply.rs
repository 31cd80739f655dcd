//! Entries, into coats.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::entry::{Entry, Value, fold};
use super::toml::{self, decimal_comma};
use super::{PRESET_NAMES, PRESET_TEXTS};
use crate::import::files::Reach;
use crate::import::text::Encoding;
use crate::import::{Budget, Files, ImportOptions, image};
use crate::model::setting::check_joint_factor;
use crate::model::{
    Coat, CoatMap, CoatMode, Fault, Fur, Image, Map, MapSource, Setting, SettingValue, clean_name, refuse,
};

/// What follows `vertex:`, by channel.
pub(super) const VERTEX_CHANNELS: [&str; 4] = ["r", "g", "b", "a"];

pub(super) fn preset(name: &str) -> Result<Coat, Fault> {
    let Some(index) = PRESET_NAMES.iter().position(|preset| *preset == fold(name)) else {
        refuse!("there is no preset \"{name}\"; {}", choose(name, PRESET_NAMES));
    };
    let options = ImportOptions::default();
    let entries = toml::entries(PRESET_TEXTS[index], Encoding::Utf8 { marked: false })?;
    Reader::new(&Files::new(None, &options, &Budget::new(&options.limits))).coat(Coat::default(), &entries)
}

pub(super) struct Reader<'a> {
    files: &'a Files<'a>,
    /// By path, so that materials share what they all name.
    images: HashMap<String, Arc<Image>>,
}

impl<'a> Reader<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, images: HashMap::new() }
    }

    pub fn fur(&mut self, entries: &[Entry]) -> Result<Fur, Fault> {
        check_distinct(entries, fold)?;
        let (tables, own): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| fold(&entry.key) == "materials");
        let mut fur = Fur::from(self.apply(Coat::default(), &own)?);
        for table in tables {
            let materials = table_of(table, "[materials.NAME]")?;
            check_distinct(materials, str::to_lowercase)?;
            for material in materials {
                let entries = table_of(material, &format!("[materials.\"{}\"]", material.key))?;
                fur.materials.push((clean_name(&material.key), self.coat(fur.coat.clone(), entries)?));
            }
        }
        Ok(fur)
    }

    pub fn coat(&mut self, base: Coat, entries: &[Entry]) -> Result<Coat, Fault> {
        check_distinct(entries, fold)?;
        self.apply(base, &entries.iter().collect::<Vec<_>>())
    }

    fn apply(&mut self, mut coat: Coat, entries: &[&Entry]) -> Result<Coat, Fault> {
        // A preset is the base, wherever it is written.
        let is_preset = |entry: &Entry| fold(&entry.key) == "preset";
        if let Some(entry) = entries.iter().find(|entry| is_preset(entry)) {
            let Value::Text(name) = &entry.value else { return Err(entry.fault(choose("", PRESET_NAMES))) };
            coat = preset(name).map_err(|fault| fault.at(&entry.place))?;
        }
        for entry in entries.iter().filter(|entry| !is_preset(entry)) {
            if fold(&entry.key) == "joints" {
                set_joints(&mut coat, table_of(entry, "[joints]")?)?;
            } else {
                self.set(&mut coat, entry).map_err(|fault| fault.at(&entry.place))?;
            }
        }
        // Each material holds a copy of the joints.
        self.files.budget.charge(coat.joints.iter().map(|(name, _)| 64 + name.len() as u64).sum())?;
        Ok(coat)
    }

    fn set(&mut self, coat: &mut Coat, entry: &Entry) -> Result<(), Fault> {
        let key = fold(&entry.key);
        if let Some(setting) = Setting::ALL.iter().find(|setting| fold(setting.key) == key) {
            assign(setting.value(coat), &entry.value)
                .map_err(|fault| fault.at(format_args!("`{}`", setting.key)))?;
            return setting.check(coat);
        }
        if let Some((map, name)) = CoatMap::ALL.iter().find(|(_, name)| fold(name) == key) {
            let source = self.source(&entry.value).map_err(|fault| fault.at(format_args!("`{name}`")))?;
            return coat.set_source(*map, source).map_err(Fault::new);
        }
        if key == "materials" {
            refuse!("`materials` belongs at the top level, not in a material");
        }
        let keys = (Setting::ALL.iter().map(|setting| setting.key))
            .chain(CoatMap::ALL.iter().map(|(_, name)| *name))
            .chain(["preset", "joints", "materials"]);
        refuse!("there is no setting `{}`; {}", entry.key, choose(&entry.key, &keys.collect::<Vec<_>>()))
    }

    fn source(&mut self, value: &Value) -> Result<Option<MapSource>, Fault> {
        let Value::Text(name) = value else { refuse!("write an image's path, \"vertex:r\" or \"none\"") };
        let keyword = fold(name);
        if keyword.is_empty() || keyword == "none" {
            return Ok(None);
        }
        if let Some(channel) = keyword.strip_prefix("vertex:") {
            let channel = if channel == "rgb" { "r" } else { channel };
            return match VERTEX_CHANNELS.iter().position(|known| *known == channel) {
                Some(channel) => Ok(Some(MapSource::VertexColour(channel as u8))),
                None => refuse!("vertex colours have no \"{channel}\"; write r, g, b or a, or rgb for flow"),
            };
        }
        if !self.images.contains_key(name) {
            let image = image::decode(&self.files.fetch(name, Reach::Anywhere)?, self.files.budget)?;
            self.images.insert(name.clone(), Arc::new(image));
        }
        Ok(Some(MapSource::Image(Map { name: name.clone(), image: Arc::clone(&self.images[name]) })))
    }
}

/// TOML catches a key that is repeated exactly, and not one in another spelling.
fn check_distinct(entries: &[Entry], compared: fn(&str) -> String) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    match entries.iter().find(|entry| !seen.insert(compared(&entry.key))) {
        Some(entry) => Err(entry.fault(format_args!("`{}` is given twice; remove one", entry.key))),
        None => Ok(()),
    }
}

fn table_of<'a>(entry: &'a Entry, header: &str) -> Result<&'a [Entry], Fault> {
    match &entry.value {
        Value::Table(entries) => Ok(entries),
        _ => Err(entry.fault(format_args!("`{}` is a table; put its keys under {header}", entry.key))),
    }
}

/// Adds to the joints of the base, replacing those of the same name.
fn set_joints(coat: &mut Coat, entries: &[Entry]) -> Result<(), Fault> {
    check_distinct(entries, str::to_lowercase)?;
    let replaced: HashSet<_> = entries.iter().map(|entry| entry.key.to_lowercase()).collect();
    coat.joints.retain(|(name, _)| !replaced.contains(&name.to_lowercase()));
    for entry @ Entry { key, value, place } in entries {
        // Under a header, a line that was meant for the top level would silently name a joint.
        if Setting::ALL.iter().any(|setting| fold(setting.key) == fold(key) && setting.key != "comb") {
            return Err(
                entry.fault(format_args!("`{key}` is a setting, not a joint; move it above [joints]"))
            );
        }
        if matches!(value, Value::Table(_)) {
            return Err(entry.fault("a joint's name with a dot in it needs quotes, as in \"ear.L\" = 0.5"));
        }
        let factor = number(value).and_then(|factor| check_joint_factor(key, factor).map(|()| factor));
        coat.joints.push((clean_name(key), factor.map_err(|fault| fault.at(place))?));
    }
    Ok(())
}

fn assign(field: SettingValue, value: &Value) -> Result<(), Fault> {
    let is_auto = matches!(value, Value::Text(text) if matches!(fold(text).as_str(), "auto" | "none"));
    match field {
        SettingValue::Number(field) => *field = number(value)?,
        SettingValue::Pair(field) => *field = numbers(value, true)?,
        SettingValue::Colour(field) => *field = colour(value)?,
        SettingValue::Flag(field) => *field = flag(value)?,
        SettingValue::Direction(field) => *field = (!is_auto).then(|| numbers(value, false)).transpose()?,
        SettingValue::GuessedFlag(field) => *field = (!is_auto).then(|| flag(value)).transpose()?,
        SettingValue::Mode(field) => {
            let written = if let Value::Text(text) = value { text.as_str() } else { "" };
            let Some((mode, _)) = CoatMode::ALL.iter().find(|(_, name)| fold(name) == fold(written)) else {
                refuse!(
                    "{}",
                    choose(written, &CoatMode::ALL.iter().map(|(_, name)| *name).collect::<Vec<_>>())
                );
            };
            *field = *mode;
        }
    }
    Ok(())
}

fn number(value: &Value) -> Result<f32, Fault> {
    match value {
        Value::Number(number) => Ok(*number as f32),
        Value::Text(text) => text.trim().parse().map_err(|_| {
            Fault::new(decimal_comma(text.trim()).unwrap_or_else(|| format!("\"{text}\" is not a number")))
        }),
        _ => refuse!("write one number"),
    }
}

/// `N` numbers or, if they `may_be_one`, one for all.
fn numbers<const N: usize>(value: &Value, may_be_one: bool) -> Result<[f32; N], Fault> {
    match value {
        Value::List(items) => {
            let numbers = items.iter().map(number).collect::<Result<Vec<_>, _>>()?;
            let is_split = numbers.len() > N && numbers.iter().all(|number| number.fract() == 0.0);
            let hint = if is_split {
                "; a decimal comma splits a number in two, so write 0.5 with a point"
            } else {
                ""
            };
            numbers.try_into().or_else(|_| refuse!("write {N} numbers, not {}{hint}", items.len()))
        }
        _ if may_be_one => Ok([number(value)?; N]),
        _ => refuse!("write a list of {N} numbers"),
    }
}

/// Linear numbers, or sRGB as a colour picker writes it.
fn colour(value: &Value) -> Result<[f32; 3], Fault> {
    let Some(hex) = (if let Value::Text(text) = value { text.strip_prefix('#') } else { None }) else {
        return numbers(value, true);
    };
    let is_hex = hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit());
    let Some([_, rgb @ ..]) = u32::from_str_radix(hex, 16).ok().filter(|_| is_hex).map(u32::to_be_bytes)
    else {
        refuse!("\"#{hex}\" is not a colour; write six hexadecimal digits, or three linear numbers");
    };
    Ok(rgb.map(|byte| match f32::from(byte) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    }))
}

/// Blender's custom properties write flags as numbers.
fn flag(value: &Value) -> Result<bool, Fault> {
    match value {
        Value::Flag(flag) => Ok(*flag),
        Value::Number(0.0) => Ok(false),
        Value::Number(1.0) => Ok(true),
        Value::Text(text) if let Ok(flag) = fold(text).parse() => Ok(flag),
        _ => refuse!("write true or false"),
    }
}

/// Suggests the one of `names` that `written` is nearest, or lists them all.
fn choose(written: &str, names: &[&str]) -> String {
    let written: String = fold(written).chars().take(64).collect();
    let likeness = |name: &str| {
        let name = fold(name);
        let holds = written.len() >= 4 && (name.contains(&written) || written.contains(&name));
        strsim::normalized_damerau_levenshtein(&written, &name) + if holds { 0.25 } else { 0.0 }
    };
    match names.iter().map(|name| (likeness(name), name)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((0.5.., name)) => format!("did you mean `{name}`?"),
        _ => format!("use one of: {}", names.join(", ")),
    }
}
