//! Helpers that check and convert what crosses between C and Rust: enums, structs, pointers, strings, errors
//! and panics. Nothing here reaches the header.

#[macro_use]
mod enums;
#[macro_use]
mod growable;
#[macro_use]
mod pointers;
mod guard;

use std::time::Duration;

pub(crate) use enums::CEnum;
pub(crate) use growable::{Growable, read_optional_struct, read_struct, read_structs, write_struct};
pub(crate) use guard::{Failure, Result, create, destroy, guard, last_error, write_out, write_out_floats};
pub(crate) use pointers::{
    StringPool, UserData, array, c_string, floats, image, optional_array, optional_text, read_path, text,
};

/// Converts a number that may be `PELAGE_NONE`.
pub(crate) fn optional(number: u32) -> Option<u32> {
    (number != crate::result::PELAGE_NONE).then_some(number)
}

/// Converts an index that may be `PELAGE_NONE`.
pub(crate) fn optional_index(index: u32) -> Option<usize> {
    optional(index).map(|index| index as usize)
}

/// Converts seconds to a duration. `name` is the argument's, for the error.
pub(crate) fn duration(seconds: f64, name: &str) -> Result<Duration> {
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| Failure::argument(format!("`{name}` is {seconds}, and must be finite and not negative")))
}

/// Returns the item at an index from C, or an error that names the `noun` and how many there are.
pub(crate) fn nth<I: IntoIterator<IntoIter: ExactSizeIterator>>(
    items: I,
    index: u32,
    noun: &str,
) -> Result<I::Item> {
    let mut items = items.into_iter();
    let count = items.len();
    items
        .nth(index as usize)
        .ok_or_else(|| Failure::argument(format!("there is no {noun} {index}, of {count}")))
}
