//! What it takes to cross the boundary. Nothing here reaches the header.

#[macro_use]
mod enums;
#[macro_use]
mod growable;
#[macro_use]
mod pointers;
mod guard;

use std::time::Duration;

pub(crate) use enums::Enum;
pub(crate) use growable::{Growable, fill, read, read_all, read_optional};
pub(crate) use guard::{Failure, Result, create, destroy, give, give_floats, guard, last_error};
pub(crate) use pointers::{
    Texts, User, array, c_string, floats, image, optional_array, optional_text, read_path, text,
};

/// A number that may be `PELAGE_NONE`.
pub(crate) fn optional(number: u32) -> Option<u32> {
    (number != crate::result::PELAGE_NONE).then_some(number)
}

pub(crate) fn optional_index(index: u32) -> Option<usize> {
    optional(index).map(|index| index as usize)
}

pub(crate) fn duration(seconds: f64, name: &str) -> Result<Duration> {
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| Failure::argument(format!("`{name}` is {seconds}, and must be finite and not negative")))
}

/// The item that an index from C names.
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
