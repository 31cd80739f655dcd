//! A JSON value that knows where it is.

use std::fmt::Display;

use serde_json::Value;

use crate::model::Fault;

/// A value, and its place in the file, such as `meshes[2].primitives[0].indices`.
///
/// What is absent and what is `null` are alike. Only what is asked for is checked, so a fault in a
/// camera does not refuse a model.
#[derive(Clone, Debug)]
pub(crate) struct Json<'a> {
    pub value: &'a Value,
    pub place: String,
}

impl<'a> Json<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, place: String::new() }
    }

    pub fn get(&self, key: &str) -> Self {
        let dot = if self.place.is_empty() { "" } else { "." };
        Self { value: &self.value[key], place: [&self.place, dot, key].concat() }
    }

    pub fn extension(&self, name: &str) -> Option<Self> {
        self.value["extensions"][name].is_object().then(|| self.get("extensions").get(name))
    }

    pub fn at(&self, index: usize) -> Self {
        Self { value: &self.value[index], place: format!("{}[{index}]", self.place) }
    }

    pub fn present(self) -> Option<Self> {
        (!self.value.is_null()).then_some(self)
    }

    /// The items of a list, of which an absent one has none.
    pub fn items(&self) -> Result<impl ExactSizeIterator<Item = Self> + use<'a>, Fault> {
        let count = match self.value {
            Value::Null => 0,
            Value::Array(items) => items.len(),
            _ => return Err(self.expected("a list")),
        };
        let list = self.clone();
        Ok((0..count).map(move |index| list.at(index)))
    }

    /// The keys of an object, of which anything else has none.
    pub fn keys(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.value.as_object().into_iter().flat_map(|object| object.keys().map(String::as_str))
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn name(&self) -> Option<&'a str> {
        self.value["name"].as_str().filter(|name| !name.is_empty())
    }

    pub fn flag(&self) -> Result<bool, Fault> {
        match self.value {
            Value::Null => Ok(false),
            Value::Bool(flag) => Ok(*flag),
            Value::Number(number) => Ok(number.as_f64() != Some(0.0)),
            _ => Err(self.expected("true or false")),
        }
    }

    /// A count, an offset or an index. JSON does not tell `3.0` from `3`.
    pub fn whole(&self) -> Result<usize, Fault> {
        let number = self.value.as_f64().filter(|number| *number >= 0.0 && number.fract() == 0.0);
        number.map(|number| number as usize).ok_or_else(|| self.expected("a whole number, zero or more"))
    }

    pub fn whole_or(&self, default: usize) -> Result<usize, Fault> {
        if self.value.is_null() { Ok(default) } else { self.whole() }
    }

    pub fn number_or(&self, default: f32) -> Result<f32, Fault> {
        if self.value.is_null() { Ok(default) } else { self.number() }
    }

    pub fn number(&self) -> Result<f32, Fault> {
        let number = self.value.as_f64().map(|number| number as f32).filter(|number| number.is_finite());
        number.ok_or_else(|| self.expected("a finite number"))
    }

    pub fn numbers_or<const N: usize>(&self, mut numbers: [f32; N]) -> Result<[f32; N], Fault> {
        if !self.value.is_null() && self.items()?.len() != N {
            return Err(self.expected(format_args!("a list of {N} numbers")));
        }
        for (number, item) in numbers.iter_mut().zip(self.items()?) {
            *number = item.number()?;
        }
        Ok(numbers)
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(cause).at(&self.place)
    }

    pub fn expected(&self, wanted: impl Display) -> Fault {
        let found = match self.value {
            Value::Null => "missing".to_owned(),
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(_) => "an object".to_owned(),
            scalar => scalar.to_string().chars().take(60).collect(),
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
