//! Entries, into coats.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::entry::{Entry, Value, fold};
use super::value::{assign, choose, number};
use super::{PRESET_NAMES, PRESET_TEXTS, toml};
use crate::import::files::Reach;
use crate::import::text::Encoding;
use crate::import::{Budget, Files, ImportOptions, image};
use crate::model::setting::{check_joint_count, check_joint_factor};
use crate::model::{Coat, CoatMap, Fault, Fur, Image, Map, MapSource, Setting, clean_name, refuse};

/// What follows `vertex:`, by channel.
pub(super) const VERTEX_CHANNELS: [&str; 4] = ["r", "g", "b", "a"];

/// What settings that name no `version` are. A release that changes a key's meaning or default must
/// raise it, and go on reading the old ones as they were meant.
const VERSION: f32 = 1.0;

/// Under `[joints]`, one of these was meant for the top level. The list never grows with the settings,
/// since a name that is a joint's today must stay one.
const NEVER_JOINTS: &str = "bare length autolength density thickness taper lengthvariation clumping clumpsize \
    guardhairs undercoat combdirection curl curlturns gravity gravityexponent wind inertia rootcolour tipcolour \
    rootdarkening rootdarkeningexponent selfshadow sheen glint roughness highlightshift backlight mode tipfade \
    bothfaces patterntiling patternoffset cutexponent";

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
        // A later version's keys may be anything, so it is named before any of them is.
        let (versions, entries): (Vec<&Entry>, Vec<_>) =
            entries.iter().partition(|entry| fold(&entry.key) == "version");
        versions.into_iter().try_for_each(check_version)?;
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
            .chain(["preset", "joints", "materials", "version"]);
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

fn check_version(entry: &Entry) -> Result<(), Fault> {
    match number(&entry.value) {
        Ok(VERSION) => Ok(()),
        Ok(later @ VERSION..) if later.fract() == 0.0 => Err(entry.fault(format_args!(
            "these settings are version {later}, which is newer than the {VERSION} that this release reads; update Pelage"
        ))),
        _ => Err(entry.fault(format_args!("`version` is that of the format; write {VERSION}, or leave it out"))),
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
        let folded = fold(key);
        if NEVER_JOINTS.split(' ').any(|setting| setting == folded) {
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
