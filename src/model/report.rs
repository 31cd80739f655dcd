//! Faults and warnings, each with its place, in words that are safe to print.

use std::cell::RefCell;
use std::fmt::Display;

/// Why input was refused.
#[derive(Debug)]
pub(crate) struct Fault {
    message: String,
    /// A texture that is merely broken can be done without. One that is past a limit ends the import.
    #[cfg_attr(not(feature = "import"), expect(dead_code, reason = "only import does without a texture"))]
    pub is_past_limit: bool,
}

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self { message: cause.to_string(), is_past_limit: false }
    }

    pub fn past_limit(cause: impl Display) -> Self {
        Self { message: cause.to_string(), is_past_limit: true }
    }

    /// Says where the fault lies. Outer places are added last.
    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&printable(&self.message, MAX_MESSAGE_CHARS))
    }
}

/// Returns a [`Fault`] with a formatted cause.
macro_rules! refuse {
    ($($cause:tt)*) => {
        return Err($crate::model::Fault::new(format_args!($($cause)*)))
    };
}
pub(crate) use refuse;

const MAX_MESSAGE_CHARS: usize = 2000;
const MAX_NAME_CHARS: usize = 256;
const MAX_WARNINGS: usize = 100;

/// What was mended or left out. A cause that recurs is told once, with a count.
#[derive(Debug, Default)]
pub(crate) struct Warnings(RefCell<Vec<Warning>>);

#[derive(Debug)]
struct Warning {
    place: String,
    cause: String,
    repeats: usize,
}

impl Warnings {
    pub fn add(&self, place: impl Display, cause: impl Display) {
        let mut list = self.0.borrow_mut();
        let (place, cause) = if list.len() < MAX_WARNINGS {
            (place.to_string(), printable(&cause.to_string(), MAX_MESSAGE_CHARS))
        } else {
            ("the model".to_owned(), "further warnings are not listed".to_owned())
        };
        match list.iter_mut().find(|warning| warning.cause == cause) {
            Some(warning) => warning.repeats += usize::from(warning.place != place),
            None => list.push(Warning { place, cause, repeats: 0 }),
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let line = |Warning { place, cause, repeats }: &Warning| match repeats {
            0 => format!("{}: {cause}", clean_name(place)),
            _ => format!("{} and {repeats} more: {cause}", clean_name(place)),
        };
        self.0.borrow().iter().map(line).collect()
    }
}

/// A name that stays one line of plain text in a terminal, an OBJ file or a debug label.
pub(crate) fn clean_name(name: &str) -> String {
    printable(name, MAX_NAME_CHARS)
}

fn printable(text: &str, most: usize) -> String {
    // Line and paragraph separators, and the marks that reorder the text around them.
    let steers = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let tame = |c: char| if c.is_control() || steers(c) { char::REPLACEMENT_CHARACTER } else { c };
    text.chars().take(most).map(tame).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_lose_what_would_steer_a_terminal() {
        assert_eq!(clean_name("a\u{1b}[2J\nv 0\0\u{202e}é"), "a\u{fffd}[2J\u{fffd}v 0\u{fffd}\u{fffd}é");
    }

    #[test]
    fn a_cause_is_told_once_and_the_list_is_bounded() {
        let warnings = Warnings::default();
        (0..3).for_each(|mesh| warnings.add(format_args!("meshes[{mesh}]"), "odd"));
        assert_eq!(warnings.lines(), ["meshes[0] and 2 more: odd"]);
        (0..1000).for_each(|cause| warnings.add("here", cause));
        assert_eq!(warnings.lines().len(), MAX_WARNINGS + 1);
    }
}
