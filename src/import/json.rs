//! A cursor into parsed JSON, which knows its place in the file and so can say where a fault lies.

use std::fmt::Display;

use serde_json::Value;

use crate::model::Fault;

/// How much of a wrong value a message quotes, so that it stays about a line long.
const MAX_QUOTED_CHARS: usize = 60;

/// A JSON value, and its place in the file, such as `meshes[2].primitives[0].indices`.
///
/// A value that is absent is treated as `null`, so moving the cursor never fails.
#[derive(Clone, Debug)]
pub(crate) struct Json<'a> {
    pub value: &'a Value,
    pub place: String,
}

impl<'a> Json<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, place: String::new() }
    }

    /// Moves to the member called `key`.
    pub fn get(&self, key: &str) -> Self {
        let dot = if self.place.is_empty() { "" } else { "." };
        Self { value: &self.value[key], place: [&self.place, dot, key].concat() }
    }

    /// Returns whether there is a member called `key` that is not `null`.
    pub fn has(&self, key: &str) -> bool {
        !self.value[key].is_null()
    }

    /// Moves to the glTF extension called `name`, if this object has it.
    pub fn extension(&self, name: &str) -> Option<Self> {
        self.value["extensions"][name].is_object().then(|| self.get("extensions").get(name))
    }

    /// Moves to the `pelage` member of this object's `extras`, in any letter case.
    pub fn own_extras(&self) -> Option<Self> {
        let extras = self.get("extras");
        extras.keys().find(|key| key.eq_ignore_ascii_case("pelage")).and_then(|key| extras.get(key).present())
    }

    /// Moves to the item at `index`.
    pub fn at(&self, index: usize) -> Self {
        Self { value: &self.value[index], place: format!("{}[{index}]", self.place) }
    }

    /// Returns the cursor, unless its value is absent or `null`.
    pub fn present(self) -> Option<Self> {
        (!self.value.is_null()).then_some(self)
    }

    /// Returns the items of a list. An absent list has none, and anything else is a fault.
    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Self> + use<'a>, Fault> {
        let count = match self.value {
            Value::Null => 0,
            Value::Array(items) => items.len(),
            _ => return Err(self.expected("a list")),
        };
        let list = self.clone();
        Ok((0..count).map(move |index| list.at(index)))
    }

    /// Returns the keys of an object. Any other value has none.
    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.value.as_object().into_iter().flat_map(|object| object.keys().map(String::as_str))
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.as_str()
    }

    /// Reads a flag, which may be written as a number. An absent one is false.
    pub fn flag(&self) -> Result<bool, Fault> {
        match self.value {
            Value::Null => Ok(false),
            Value::Bool(flag) => Ok(*flag),
            Value::Number(number) => Ok(number.as_f64() != Some(0.0)),
            _ => Err(self.expected("true or false")),
        }
    }

    /// Reads a count, an offset or an index. JSON does not tell `3.0` from `3`, so both are accepted.
    pub fn whole(&self) -> Result<usize, Fault> {
        let number = self.value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0);
        number.map(|number| number as usize).ok_or_else(|| self.expected("a whole number, zero or more"))
    }

    /// Reads a number that is finite in single precision.
    pub fn number(&self) -> Result<f32, Fault> {
        let number = self.value.as_f64().map(|number| number as f32).filter(|number| number.is_finite());
        number.ok_or_else(|| self.expected("a finite number"))
    }

    /// Returns a fault at this place.
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(cause).at(&self.place)
    }

    /// Returns a fault that says what this value is, and what was `wanted` in its place.
    pub fn expected(&self, wanted: impl Display) -> Fault {
        let found = match self.value {
            Value::Null => "missing".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            scalar => scalar.to_string().chars().take(MAX_QUOTED_CHARS).collect(),
        };
        self.fault(format_args!("it is {found}, and should be {wanted}; export the file again"))
    }
}

/// Adds a value's place to the fault in a result.
pub(super) trait At {
    fn at(self, json: &Json) -> Self;
}

impl<T> At for Result<T, Fault> {
    fn at(self, json: &Json) -> Self {
        self.map_err(|fault| fault.at(&json.place))
    }
}
