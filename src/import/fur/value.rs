//! Reads one setting's value, in any of the forms that people write it in.

use super::entry::{Value, normalise_key};
use super::toml::decimal_comma;
use crate::model::{CoatMode, Fault, SettingValue, refuse};

/// Stores `value` in a coat's `field`, if it is of the right kind. Its range is not checked here.
pub(super) fn assign(field: SettingValue, value: &Value) -> Result<(), Fault> {
    let is_auto =
        matches!(value, Value::Text(text) if matches!(normalise_key(text).as_str(), "auto" | "none"));
    match field {
        SettingValue::Number(field) => *field = number(value)?,
        SettingValue::Pair(field) => *field = one_or_each(value)?,
        SettingValue::Colour(field) => *field = colour(value)?,
        SettingValue::Flag(field) => *field = flag(value)?,
        SettingValue::Direction(field) => *field = (!is_auto).then(|| numbers(value)).transpose()?,
        SettingValue::GuessedFlag(field) => *field = (!is_auto).then(|| flag(value)).transpose()?,
        SettingValue::Mode(field) => {
            let written = if let Value::Text(text) = value { text.as_str() } else { "" };
            let Some((mode, _)) =
                CoatMode::ALL.iter().find(|(_, name)| normalise_key(name) == normalise_key(written))
            else {
                refuse!(
                    "{}",
                    suggest(written, &CoatMode::ALL.iter().map(|(_, name)| *name).collect::<Vec<_>>())
                );
            };
            *field = *mode;
        }
    }
    Ok(())
}

/// Reads a number, which may be in quotes.
pub(super) fn number(value: &Value) -> Result<f32, Fault> {
    match value {
        Value::Number(number) => Ok(*number as f32),
        Value::Text(text) => text.trim().parse().map_err(|_| {
            Fault::new(decimal_comma(text.trim()).unwrap_or_else(|| format!("\"{text}\" is not a number")))
        }),
        _ => refuse!("write one number"),
    }
}

/// Reads a list of `N` numbers, or one number that stands for them all.
fn one_or_each<const N: usize>(value: &Value) -> Result<[f32; N], Fault> {
    match value {
        Value::List(_) => numbers(value),
        _ => Ok([number(value)?; N]),
    }
}

/// Reads a list of `N` numbers.
fn numbers<const N: usize>(value: &Value) -> Result<[f32; N], Fault> {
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

        _ => refuse!("write a list of {N} numbers"),
    }
}

/// Reads a linear colour: from linear numbers, or from sRGB in hexadecimal, as a colour picker writes it.
fn colour(value: &Value) -> Result<[f32; 3], Fault> {
    let Some(hex) = (if let Value::Text(text) = value { text.strip_prefix('#') } else { None }) else {
        return one_or_each(value);
    };
    let is_hex = hex.len() == 6 && hex.bytes().all(|digit| digit.is_ascii_hexdigit());
    let Some([_, rgb @ ..]) = u32::from_str_radix(hex, 16).ok().filter(|_| is_hex).map(u32::to_be_bytes)
    else {
        refuse!("\"#{hex}\" is not a colour; write six hexadecimal digits, or three linear numbers");
    };

    // This is sRGB's transfer function, from IEC 61966-2-1.
    Ok(rgb.map(|byte| match f32::from(byte) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        light => ((light + 0.055) / 1.055).powf(2.4),
    }))
}

/// Reads a flag. Blender's custom properties write flags as 0 and 1.
fn flag(value: &Value) -> Result<bool, Fault> {
    match value {
        Value::Flag(flag) => Ok(*flag),
        Value::Number(0.0) => Ok(false),
        Value::Number(1.0) => Ok(true),
        Value::Text(text) if let Ok(flag) = normalise_key(text).parse() => Ok(flag),
        _ => refuse!("write true or false"),
    }
}

/// Returns advice for a name that is not one of `names`: the most similar of them, or else a list of them all.
pub(super) fn suggest(written: &str, names: &[&str]) -> String {
    // Similarity runs from 0 to 1. These are judgements, which trade a missed typo against a wild guess.
    const MIN_SIMILARITY: f64 = 0.5;
    // A name that holds the other, as `guard_hairs` holds `guard`, gains this, if the written one is long enough.
    const SUBSTRING_BONUS: f64 = 0.25;
    const MIN_SUBSTRING_BYTES: usize = 4;
    // Edit distance takes quadratic time, and no key is nearly this long.
    const MAX_COMPARED_CHARS: usize = 64;

    let written: String = normalise_key(written).chars().take(MAX_COMPARED_CHARS).collect();
    let similarity = |name: &str| {
        let name = normalise_key(name);
        let is_substring =
            written.len() >= MIN_SUBSTRING_BYTES && (name.contains(&written) || written.contains(&name));
        strsim::normalized_damerau_levenshtein(&written, &name)
            + if is_substring { SUBSTRING_BONUS } else { 0.0 }
    };
    match names.iter().map(|name| (similarity(name), name)).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((MIN_SIMILARITY.., name)) => format!("did you mean `{name}`?"),
        _ => format!("use one of: {}", names.join(", ")),
    }
}
