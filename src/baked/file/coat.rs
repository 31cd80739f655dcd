//! Stores a coat as settings with keys, so that a later release can add a setting without a new version of
//! the format.

use std::sync::Arc;

use super::wire::{Read, Reader, Wire, Writer, records, variants};
use crate::model::{Coat, CoatMap, CoatMode, Map, MapSource, Setting, SettingValue};

/// The key of [`Coat::joints`].
const JOINTS: &str = "joints";
/// A warning shows at most this many characters of an unknown key.
const LONGEST_KEY: usize = 64;

/// One setting. Its value is stored as a list of bytes, so that a reader can skip a key that it does not
/// know.
struct Entry {
    key: String,
    value: Vec<u8>,
}

/// One of [`Coat::joints`]: text to find in joints' names, and a factor on the fur's length there.
struct JointFactor {
    text: String,
    factor: f32,
}

records! {
    Entry { key, value }
    JointFactor { text, factor }
}

variants! {
    CoatMode { 0 => Blended, 1 => Cutout, 2 => AlphaToCoverage }
    MapSource { 0 => Image(map), 1 => VertexColour(channel) }
}

impl Wire for Coat {
    fn write(&self, to: &mut Writer) {
        let mut entries = Vec::new();
        let mut coat = self.clone();
        let mut value = Writer { bytes: Vec::new(), maps: to.maps.clone(), cost: 0 };
        let mut finish = |key: &str, value: &mut Writer| {
            entries.push(Entry { key: key.into(), value: std::mem::take(&mut value.bytes) });
        };
        for setting in Setting::ALL {
            write_setting(setting.value(&mut coat), &mut value);
            finish(setting.key, &mut value);
        }
        let joints = coat.joints.drain(..).map(|(text, factor)| JointFactor { text, factor });
        joints.collect::<Vec<_>>().write(&mut value);
        finish(JOINTS, &mut value);
        for &(map, key) in CoatMap::ALL {
            coat.source(map).write(&mut value);
            finish(key, &mut value);
        }
        entries.write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let mut coat = Self::default();
        for Entry { key, value } in Vec::read(from)? {
            let mut value = Reader { maps: std::mem::take(&mut from.maps), ..Reader::new(&value) };
            if let Some(setting) = Setting::ALL.iter().find(|setting| setting.key == key) {
                read_setting(setting.value(&mut coat), &mut value)?;
            } else if let Some(&(map, _)) = CoatMap::ALL.iter().find(|&&(_, map_key)| map_key == key) {
                coat.set_source(map, Wire::read(&mut value)?).map_err(|error| error.to_string())?;
            } else if key == JOINTS {
                coat.joints = Vec::read(&mut value)?
                    .into_iter()
                    .map(|JointFactor { text, factor }| (text, factor))
                    .collect();
            } else {
                value.rest = &[];
                from.unknown_keys.insert(key.chars().take(LONGEST_KEY).collect());
            }
            if !value.rest.is_empty() {
                return Err(format!("the fur setting {key:?} is too long"));
            }
            from.maps = value.maps;
        }
        Ok(coat)
    }
}

fn write_setting(value: SettingValue, to: &mut Writer) {
    match value {
        SettingValue::Number(value) => value.write(to),
        SettingValue::Pair(value) => value.write(to),
        SettingValue::Colour(value) => value.write(to),
        SettingValue::Direction(value) => value.write(to),
        SettingValue::Flag(value) => value.write(to),
        SettingValue::GuessedFlag(value) => value.write(to),
        SettingValue::Mode(value) => value.write(to),
    }
}

fn read_setting(value: SettingValue, from: &mut Reader) -> Read<()> {
    match value {
        SettingValue::Number(value) => *value = Wire::read(from)?,
        SettingValue::Pair(value) => *value = Wire::read(from)?,
        SettingValue::Colour(value) => *value = Wire::read(from)?,
        SettingValue::Direction(value) => *value = Wire::read(from)?,
        SettingValue::Flag(value) => *value = Wire::read(from)?,
        SettingValue::GuessedFlag(value) => *value = Wire::read(from)?,
        SettingValue::Mode(value) => *value = Wire::read(from)?,
    }
    Ok(())
}

impl Wire for Map {
    fn write(&self, to: &mut Writer) {
        self.name.write(to);
        (to.maps.iter().take_while(|image| **image != self.image).count() as u32).write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let name = Wire::read(from)?;
        let index = u32::read(from)?;
        let image = from
            .maps
            .get(index as usize)
            .ok_or_else(|| format!("a coat names map {index}, which is missing"))?;
        Ok(Self { name, image: Arc::clone(image) })
    }
}
