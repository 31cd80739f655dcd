//! Holds settings as they were written, before they are checked, in a form that TOML and JSON share.

use std::fmt::Display;

use serde_json::Value as JsonValue;

use crate::import::Budget;
use crate::import::json::Json;
use crate::model::Fault;

/// A key and its value.
#[derive(Debug)]
pub(super) struct Entry {
    pub key: String,
    /// Where it was written, for messages: a line of TOML, or a path into JSON.
    pub place: String,
    pub value: Value,
}

/// A value of any of the kinds that both syntaxes have.
#[derive(Debug)]
pub(super) enum Value {
    Flag(bool),
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Table(Vec<Entry>),
}

impl Entry {
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(cause).at(&self.place)
    }
}

/// Returns a key or a keyword in the form in which it is compared: `Root-Color` becomes `rootcolour`.
pub(super) fn normalise_key(word: &str) -> String {
    word.to_lowercase().replace(['_', '-', ' '], "").replace("color", "colour")
}

/// Converts an object of settings to entries. A string stands for an object that names that preset.
pub(super) fn from_json(json: &Json, budget: &Budget) -> Result<Vec<Entry>, Fault> {
    match convert_json(json, budget)? {
        Value::Table(entries) => Ok(entries),
        value @ Value::Text(_) => {
            Ok(vec![Entry { key: "preset".to_owned(), place: json.place.clone(), value }])
        }
        _ => Err(json.expected("an object of fur settings, or a preset's name")),
    }
}

fn convert_json(json: &Json, budget: &Budget) -> Result<Value, Fault> {
    // Every value's place repeats the keys above it.
    budget.charge_for(json.place.len(), 2)?;
    Ok(match json.value {
        JsonValue::Null => Value::Text("none".to_owned()),
        JsonValue::Bool(flag) => Value::Flag(*flag),
        JsonValue::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
        JsonValue::String(text) => Value::Text(text.clone()),
        JsonValue::Array(_) => {
            Value::List(json.items()?.map(|it| convert_json(&it, budget)).collect::<Result<_, _>>()?)
        }
        JsonValue::Object(_) => {
            let entry = |key: &str| {
                let json = json.get(key);
                Ok(Entry { key: key.to_owned(), value: convert_json(&json, budget)?, place: json.place })
            };
            Value::Table(json.keys().map(entry).collect::<Result<_, Fault>>()?)
        }
    })
}
