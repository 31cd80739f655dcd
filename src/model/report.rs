//! Faults, which refuse input, and warnings, which tell of repairs. Both give their place in the input, in
//! text that is safe to print.

use std::cell::RefCell;
use std::fmt::Display;

/// Why input was refused.
#[derive(Debug)]
pub(crate) struct Fault {
    message: String,
    /// Whether the import must end. Otherwise, a fault in a texture only leaves that texture out.
    #[cfg_attr(
        not(feature = "import-core"),
        expect(dead_code, reason = "only import does without a texture")
    )]
    pub is_fatal: bool,
}

impl Fault {
    pub fn new(cause: impl Display) -> Self {
        Self { message: cause.to_string(), is_fatal: false }
    }

    /// Returns a fault that an import may not work round: a limit is passed, or the build lacks a decoder.
    pub fn fatal(cause: impl Display) -> Self {
        Self { message: cause.to_string(), is_fatal: true }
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

// Names and messages come from files, which could make them any size. These bounds are judgements: more than
// a real file needs, and little enough to read.
const MAX_MESSAGE_CHARS: usize = 2000;
const MAX_NAME_CHARS: usize = 256;
const MAX_WARNINGS: usize = 100;

/// A list of what was repaired or left out. A cause that recurs is told once, with a count.
#[derive(Debug, Default)]
pub(crate) struct Warnings(RefCell<Vec<Warning>>);

#[derive(Debug)]
struct Warning {
    /// Where the cause was first met.
    place: String,
    cause: String,
    /// How often it has been met since, at other places.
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

    /// Returns one line of text for each cause, in the order in which they were met.
    pub fn lines(&self) -> Vec<String> {
        let line = |Warning { place, cause, repeats }: &Warning| match repeats {
            0 => format!("{}: {cause}", clean_name(place)),
            _ => format!("{} and {repeats} more: {cause}", clean_name(place)),
        };
        self.0.borrow().iter().map(line).collect()
    }
}

/// Returns `name` in a form that stays one line of plain text in a terminal, an OBJ file or a debug label.
pub(crate) fn clean_name(name: &str) -> String {
    printable(name, MAX_NAME_CHARS)
}

/// Cuts `text` to `max_chars`, and replaces each character that would control a terminal with U+FFFD.
fn printable(text: &str, max_chars: usize) -> String {
    // Line and paragraph separators, and the marks that reorder the text around them.
    let is_layout_control = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let sanitise =
        |c: char| if c.is_control() || is_layout_control(c) { char::REPLACEMENT_CHARACTER } else { c };
    text.chars().take(max_chars).map(sanitise).collect()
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
        for mesh in 0..3 {
            warnings.add(format_args!("meshes[{mesh}]"), "odd");
        }
        assert_eq!(warnings.lines(), ["meshes[0] and 2 more: odd"]);
        for cause in 0..1000 {
            warnings.add("here", cause);
        }
        assert_eq!(warnings.lines().len(), MAX_WARNINGS + 1);
    }
}
