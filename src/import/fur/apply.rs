//! Applies the entries of a settings file to coats, checking every key and value.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::entry::{Entry, Value, normalise_key};
use super::value::{assign, number, suggest};
use super::{PRESET_NAMES, PRESET_TEXTS, toml};
use crate::import::files::Reach;
use crate::import::text::Encoding;
use crate::import::{Budget, Files, ImportOptions, image};
use crate::model::setting::{check_joint_count, check_joint_factor};
use crate::model::{Coat, CoatMap, Fault, Fur, Image, Map, MapSource, Setting, clean_name, refuse};

/// The name that follows `vertex:` for each channel of the vertex colours.
pub(super) const VERTEX_CHANNELS: [&str; 4] = ["r", "g", "b", "a"];

/// The version of the settings format, which a file with no `version` is taken to have. A release that
/// changes a key's meaning or default must raise it, and go on reading the old ones as they were meant.
const VERSION: f32 = 1.0;

/// Normalised keys that, under `[joints]`, must have been meant for the top level. The list never grows with
/// the settings, since a name that is accepted as a joint's must stay so.
const KEYS_NEVER_JOINTS: &str = "bare length autolength density thickness taper lengthvariation clumping clumpsize \
    guardhairs undercoat combdirection curl curlturns gravity gravityexponent wind inertia rootcolour tipcolour \
    rootdarkening rootdarkeningexponent selfshadow sheen glint roughness highlightshift backlight mode tipfade \
    bothfaces patterntiling patternoffset cutexponent";

/// What a coat's copy of one joint factor is taken to cost in bytes, beside its name: the entry itself, and
/// an allowance for the allocator.
const JOINT_ENTRY_BYTES: u64 = 64;

/// Returns the coat of the preset called `name`.
pub(super) fn preset(name: &str) -> Result<Coat, Fault> {
    let Some(index) = PRESET_NAMES.iter().position(|preset| *preset == normalise_key(name)) else {
        refuse!("there is no preset \"{name}\"; {}", suggest(name, PRESET_NAMES));
    };
    let options = ImportOptions::default();
    let entries = toml::entries(PRESET_TEXTS[index], Encoding::Utf8 { has_bom: false })?;
    SettingsReader::new(&Files::new(None, &options, &Budget::new(&options.limits)))
        .read_coat(Coat::default(), &entries)
}

/// Turns entries into coats, and loads the maps that they name.
pub(super) struct SettingsReader<'a> {
    files: &'a Files<'a>,
    /// The maps that have been decoded, by path, so that materials share one that they all name.
    images: HashMap<String, Arc<Image>>,
}

impl<'a> SettingsReader<'a> {
    pub fn new(files: &'a Files) -> Self {
        Self { files, images: HashMap::new() }
    }

    /// Reads a whole file. Its top level is the model's coat, and the base of each material's.
    pub fn read_fur(&mut self, entries: &[Entry]) -> Result<Fur, Fault> {
        check_distinct(entries, normalise_key)?;
        let (tables, own): (Vec<_>, Vec<_>) =
            entries.iter().partition(|entry| normalise_key(&entry.key) == "materials");
        let mut fur = Fur::from(self.apply(Coat::default(), &own)?);
        for table in tables {
            let materials = table_of(table, "[materials.NAME]")?;
            check_distinct(materials, str::to_lowercase)?;
            for material in materials {
                let entries = table_of(material, &format!("[materials.\"{}\"]", material.key))?;
                fur.materials.push((clean_name(&material.key), self.read_coat(fur.coat.clone(), entries)?));
            }
        }
        Ok(fur)
    }

    /// Reads one table of settings, and applies it to `base`.
    pub fn read_coat(&mut self, base: Coat, entries: &[Entry]) -> Result<Coat, Fault> {
        check_distinct(entries, normalise_key)?;
        self.apply(base, &entries.iter().collect::<Vec<_>>())
    }

    /// Applies `entries` to `coat`: the version first, then the preset, then the rest in order.
    fn apply(&mut self, mut coat: Coat, entries: &[&Entry]) -> Result<Coat, Fault> {
        // A later version's keys may be anything, so the version is refused before any key can be.
        let (versions, entries): (Vec<&Entry>, Vec<_>) =
            entries.iter().partition(|entry| normalise_key(&entry.key) == "version");
        versions.into_iter().try_for_each(check_version)?;
        // A preset is the base, wherever it is written.
        let is_preset = |entry: &Entry| normalise_key(&entry.key) == "preset";
        if let Some(entry) = entries.iter().find(|entry| is_preset(entry)) {
            let Value::Text(name) = &entry.value else { return Err(entry.fault(suggest("", PRESET_NAMES))) };
            coat = preset(name).map_err(|fault| fault.at(&entry.place))?;
        }
        for entry in entries.iter().filter(|entry| !is_preset(entry)) {
            if normalise_key(&entry.key) == "joints" {
                set_joints(&mut coat, table_of(entry, "[joints]")?)?;
            } else {
                self.set(&mut coat, entry).map_err(|fault| fault.at(&entry.place))?;
            }
        }
        // Each material holds a copy of the joints.
        self.files
            .budget
            .charge(coat.joints.iter().map(|(name, _)| JOINT_ENTRY_BYTES + name.len() as u64).sum())?;
        Ok(coat)
    }

    /// Sets the one setting or map that `entry` names.
    fn set(&mut self, coat: &mut Coat, entry: &Entry) -> Result<(), Fault> {
        let key = normalise_key(&entry.key);
        if let Some(setting) = Setting::ALL.iter().find(|setting| normalise_key(setting.key) == key) {
            assign(setting.value(coat), &entry.value)
                .map_err(|fault| fault.at(format_args!("`{}`", setting.key)))?;
            return setting.check(coat);
        }
        if let Some((map, name)) = CoatMap::ALL.iter().find(|(_, name)| normalise_key(name) == key) {
            let source =
                self.read_map_source(&entry.value).map_err(|fault| fault.at(format_args!("`{name}`")))?;
            return coat.set_source(*map, source).map_err(Fault::new);
        }
        if key == "materials" {
            refuse!("`materials` belongs at the top level, not in a material");
        }
        let keys = (Setting::ALL.iter().map(|setting| setting.key))
            .chain(CoatMap::ALL.iter().map(|(_, name)| *name))
            .chain(["preset", "joints", "materials", "version"]);
        refuse!("there is no setting `{}`; {}", entry.key, suggest(&entry.key, &keys.collect::<Vec<_>>()))
    }

    /// Reads the value of a map: an image's path, a channel of the vertex colours, or none.
    fn read_map_source(&mut self, value: &Value) -> Result<Option<MapSource>, Fault> {
        let Value::Text(name) = value else { refuse!("write an image's path, \"vertex:r\" or \"none\"") };
        let keyword = normalise_key(name);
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

fn check_version(entry: &Entry) -> Result<(), Fault> {
    match number(&entry.value) {
        Ok(VERSION) => Ok(()),
        Ok(later @ VERSION..) if later.fract() == 0.0 => Err(entry.fault(format_args!(
            "these settings are version {later}, which is newer than the {VERSION} that this release reads; update Pelage"
        ))),
        _ => Err(entry.fault(format_args!("`version` is that of the format; write {VERSION}, or leave it out"))),
    }
}

/// Refuses two keys that are the same once normalised. TOML catches only an exact repeat.
fn check_distinct(entries: &[Entry], normalise: fn(&str) -> String) -> Result<(), Fault> {
    let mut seen = HashSet::new();
    match entries.iter().find(|entry| !seen.insert(normalise(&entry.key))) {
        Some(entry) => Err(entry.fault(format_args!("`{}` is given twice; remove one", entry.key))),
        None => Ok(()),
    }
}

/// Returns the entries of a table. `header` shows how to write one, if `entry` is something else.
fn table_of<'a>(entry: &'a Entry, header: &str) -> Result<&'a [Entry], Fault> {
    match &entry.value {
        Value::Table(entries) => Ok(entries),
        _ => Err(entry.fault(format_args!("`{}` is a table; put its keys under {header}", entry.key))),
    }
}

/// Adds `entries` to the coat's joint factors, replacing those of the same name.
fn set_joints(coat: &mut Coat, entries: &[Entry]) -> Result<(), Fault> {
    check_distinct(entries, str::to_lowercase)?;
    let replaced: HashSet<_> = entries.iter().map(|entry| entry.key.to_lowercase()).collect();
    coat.joints.retain(|(name, _)| !replaced.contains(&name.to_lowercase()));
    for entry @ Entry { key, value, place } in entries {
        let normalised = normalise_key(key);
        if KEYS_NEVER_JOINTS.split(' ').any(|setting| setting == normalised) {
            return Err(
                entry.fault(format_args!("`{key}` is a setting, not a joint; move it above [joints]"))
            );
        }
        if matches!(value, Value::Table(_)) {
            return Err(entry.fault("a joint's name with a dot in it needs quotes, as in \"ear.L\" = 0.5"));
        }
        let factor = number(value).and_then(|factor| check_joint_factor(key, factor).map(|()| factor));
        coat.joints.push((clean_name(key), factor.map_err(|fault| fault.at(place))?));
        check_joint_count(coat).map_err(|fault| fault.at(place))?;
    }
    Ok(())
}
