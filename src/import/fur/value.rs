//! Reading one setting's value, in any of the forms that people write it in.

use super::entry::{Value, fold};
use super::toml::decimal_comma;
use crate::model::{CoatMode, Fault, SettingValue, refuse};

pub(super) fn assign(field: SettingValue, value: &Value) -> Result<(), Fault> {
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

pub(super) fn number(value: &Value) -> Result<f32, Fault> {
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
pub(super) fn choose(written: &str, names: &[&str]) -> String {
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
