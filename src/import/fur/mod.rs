//! Reads fur settings, from TOML or from glTF `extras`, into a [`Fur`], and saves them as TOML.
//!
//! Both syntaxes become the same tree of [`Entry`](entry::Entry) values, so they share every key and every
//! message.

mod apply;
mod entry;
mod save;
mod toml;
mod value;

use std::path::Path;

use super::json::Json;
use super::{Budget, Files, ImportOptions};
use crate::model::{Coat, Fault, Fur};
use crate::{Error, Result};
use apply::SettingsReader;

macro_rules! presets {
    ($($name:literal),*) => {
        const PRESET_NAMES: &[&str] = &[$($name),*];
        const PRESET_TEXTS: &[&str] = &[$(include_str!(concat!("../../../assets/presets/", $name, ".toml"))),*];
    };
}
presets!("velvet", "short", "fox", "wool", "plush");

impl Fur {
    /// The names that [`preset`](Self::preset) knows.
    pub const PRESETS: &'static [&'static str] = PRESET_NAMES;

    /// Returns one of the [`PRESETS`](Self::PRESETS), whose name may be in any letter case.
    ///
    /// # Errors
    /// [`Error::Argument`], with the nearest name, if there is none of that name.
    pub fn preset(name: &str) -> Result<Self> {
        apply::preset(name).map(Self::from).map_err(|fault| Error::Argument(fault.to_string()))
    }

    /// Reads a TOML settings file, and the maps that it names relative to itself.
    ///
    /// # Errors
    /// [`Error::Io`] if it cannot be read. [`Error::Data`], with the line and a suggestion, if it is
    /// malformed, a key is unknown, a value is out of range, or a map cannot be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, &ImportOptions::default())
    }

    /// Reads a TOML settings file, under the options' limits and with their resolver.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn open_with(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Self> {
        super::read_file(path.as_ref(), options, from_bytes)
    }

    /// Reads TOML settings, as text or bytes, that name no image files.
    ///
    /// # Errors
    /// [`Error::Data`], as for [`open`](Self::open).
    pub fn parse(settings: impl AsRef<[u8]>) -> Result<Self> {
        Self::parse_with(settings, &ImportOptions::default())
    }

    /// Reads TOML settings whose maps come from the options' resolver or root.
    ///
    /// # Errors
    /// [`Error::Data`], as for [`open`](Self::open).
    pub fn parse_with(settings: impl AsRef<[u8]>, options: &ImportOptions) -> Result<Self> {
        let budget = Budget::new(&options.limits);
        from_bytes(settings.as_ref(), &Files::new(options.root.as_deref(), options, &budget))
            .map_err(|fault| Error::Data(fault.to_string()))
    }
}

fn from_bytes(bytes: &[u8], files: &Files) -> Result<Fur, Fault> {
    let (text, encoding) = super::text::decode(bytes)?;
    SettingsReader::new(files).read_fur(&toml::entries(&text, encoding)?)
}

/// Reads the settings of a whole model, from the `pelage` member of a glTF file's `extras`.
pub(super) fn from_extras(json: &Json, files: &Files) -> Result<Fur, Fault> {
    SettingsReader::new(files).read_fur(&entry::from_json(json, files.budget)?)
}

/// Reads the settings of one glTF material, and applies them to `base`.
pub(super) fn coat_from_extras(json: &Json, base: Coat, files: &Files) -> Result<Coat, Fault> {
    SettingsReader::new(files).read_coat(base, &entry::from_json(json, files.budget)?)
}
