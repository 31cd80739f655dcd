//! Fills the `gltf` crate's types from JSON, forgiving what exporters commonly get wrong.
//!
//! The crate's own parser refuses a whole file for one slip, even in a camera. This one reads one
//! object at a time, and only the members that the caller lists. Its faults give their place in the
//! file. It makes these repairs:
//!
//! | In the file | Read as |
//! |---|---|
//! | A member that is `null`, or a name, URI or keyword that is not a string | Absent |
//! | `4.0` for an integer, or a number for a flag | What it means |
//! | An alpha mode or an interpolation in lower case | Upper case |
//! | No list of `primitives`, `joints`, `channels` and so on | An empty list |
//! | An index or a code that is not a whole number | Out of range, so a fault only if it is used |
//!
//! `extensions` and `extras` are never filled. They are read through [`Json`], so that what is accepted
//! does not depend on which of the crate's features the rest of a program turns on.

use std::fmt::Display;

use serde::de::value::{MapDeserializer, SeqDeserializer, U64Deserializer};
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};

use crate::import::json::Json;
use crate::model::Fault;

/// Members that count as absent unless they are strings.
const TEXT_MEMBERS: &[&str] = &["name", "uri", "alphaMode", "interpolation"];

/// Members whose keywords are accepted in any letter case.
const UPPER_CASE_MEMBERS: &[&str] = &["alphaMode", "interpolation"];

/// Members that the crate's types require, and that a file may leave out all the same. They are handed
/// over as `null`, which reads as an empty list or object, an invalid keyword, or an index out of range.
const FORGIVEN_MEMBERS: &[&str] = &[
    "attributes",
    "channels",
    "index",
    "input",
    "joints",
    "node",
    "nodes",
    "output",
    "path",
    "primitives",
    "sampler",
    "samplers",
    "target",
];

/// Reads `json` whole, as a `T`.
pub(super) fn read<T: DeserializeOwned>(json: &Json) -> Result<T, Fault> {
    T::deserialize(Reader { json: json.clone(), members: None, upper_case: false })
        .map_err(|error| error.into_fault(json))
}

/// Reads the listed `members` of the object `json` into a `T`, whose other fields get their defaults.
pub(super) fn read_members<T: DeserializeOwned>(json: &Json, members: &[&str]) -> Result<T, Fault> {
    T::deserialize(Reader { json: json.clone(), members: Some(members), upper_case: false })
        .map_err(|error| error.into_fault(json))
}

/// Why a value could not be read.
#[derive(Debug, thiserror::Error)]
enum ReadError {
    /// The fault already has its place.
    #[error("{0}")]
    Placed(Fault),
    /// A type refused what it was given, without knowing where in the file that lies.
    #[error("{0}")]
    Unplaced(String),
}

impl ReadError {
    fn into_fault(self, json: &Json) -> Fault {
        match self {
            Self::Placed(fault) => fault,
            Self::Unplaced(cause) => json.fault(format_args!("{cause}; export the file again")),
        }
    }
}

impl From<Fault> for ReadError {
    fn from(fault: Fault) -> Self {
        Self::Placed(fault)
    }
}

impl serde::de::Error for ReadError {
    fn custom<T: Display>(cause: T) -> Self {
        Self::Unplaced(cause.to_string())
    }

    fn missing_field(member: &'static str) -> Self {
        Self::Unplaced(format!("it has no `{member}`"))
    }
}

/// The serde deserializer of one JSON value.
struct Reader<'a> {
    json: Json<'a>,
    /// The members to read, if the value is an object. `None` reads them all.
    members: Option<&'a [&'a str]>,
    /// Whether a string is handed over in upper case.
    upper_case: bool,
}

impl<'a> Reader<'a> {
    /// Returns the reader of the member called `key`, or `None` if that is to count as absent.
    fn member(&self, key: &str) -> Option<Self> {
        let value = &self.json.value[key];
        let is_well_formed = match key {
            "extensions" | "extras" => false,
            "samplers" => value.is_array(),
            _ if TEXT_MEMBERS.contains(&key) => value.is_string(),
            _ => !value.is_null(),
        };
        let json = if is_well_formed && self.members.is_none_or(|members| members.contains(&key)) {
            self.json.get(key)
        } else if FORGIVEN_MEMBERS.contains(&key) {
            Json { value: &serde_json::Value::Null, ..self.json.get(key) }
        } else {
            return None;
        };
        Some(Self { json, members: None, upper_case: UPPER_CASE_MEMBERS.contains(&key) })
    }

    /// Hands `visitor` those members, of the ones that `keys` names, that are present.
    fn visit_members<'de, V: Visitor<'de>>(
        &self,
        keys: impl Iterator<Item = &'a str>,
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        let members = keys.filter_map(|key| Some((key, self.member(key)?)));
        visitor
            .visit_map(MapDeserializer::new(members))
            .map_err(|error: ReadError| error.into_fault(&self.json).into())
    }
}

impl IntoDeserializer<'_, ReadError> for Reader<'_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = ReadError;

    /// Reads a value that the crate keeps as raw JSON. The importer uses none, so it is left empty.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_unit()
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_bool(self.json.flag()?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_f32(self.json.number()?)
    }

    /// Reads the number of a UV set.
    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        visitor.visit_u32(u32::try_from(self.json.whole()?).unwrap_or(u32::MAX))
    }

    /// Reads an index or an OpenGL code. The crate would wrap a large one into range, so it is saturated.
    fn deserialize_u64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        let number = self.json.whole().ok().and_then(|number| u32::try_from(number).ok());
        visitor.visit_u64(number.unwrap_or(u32::MAX).into())
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        let text = self.json.text().unwrap_or_default();
        if self.upper_case { visitor.visit_str(&text.to_ascii_uppercase()) } else { visitor.visit_str(text) }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        self.deserialize_str(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        if self.json.value.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        match name {
            // A count, an offset or a stride must be whole, and always fits a `usize`.
            "USize64" | "Stride" => {
                visitor.visit_newtype_struct(U64Deserializer::new(self.json.whole()? as u64))
            }
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        let items = self.json.items()?.map(|json| Reader { json, members: None, upper_case: false });
        visitor.visit_seq(SeqDeserializer::new(items))
    }

    /// Reads a vector, a colour or a matrix.
    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, ReadError> {
        if self.json.items()?.len() != length {
            return Err(self.json.expected(format_args!("a list of {length} numbers")).into());
        }
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, ReadError> {
        self.visit_members(self.json.keys(), visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, ReadError> {
        self.visit_members(fields.iter().copied(), visitor)
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 f64 char bytes byte_buf unit unit_struct tuple_struct enum identifier ignored_any
    }
}
