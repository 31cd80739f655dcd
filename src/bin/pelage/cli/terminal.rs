//! Warnings, errors and progress, which all go to standard error.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Text with its control characters spelled out, so that a name from a file cannot drive a terminal
/// or break a line.
pub fn plain(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Says something that is not a result. It may have several lines.
pub fn say(message: impl Display) {
    for line in message.to_string().lines() {
        // With standard error closed, there is nowhere to report that.
        let _ = writeln!(std::io::stderr(), "{}", plain(line));
    }
}

/// An error with its causes, less those that its own text repeats.
pub fn describe(error: &anyhow::Error) -> String {
    error.chain().skip(1).map(ToString::to_string).fold(error.to_string(), |text, cause| {
        if text.contains(&cause) { text } else { format!("{text}: {cause}") }
    })
}

/// A bar that shows only on a terminal, and clears itself when dropped.
pub fn progress(message: &'static str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}%  {eta:>3}");
    ProgressBar::new(steps)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(message)
        .with_finish(ProgressFinish::AndClear)
}

/// Passes the library's warnings on.
pub fn show_warnings() {
    struct Warnings;

    impl log::Log for Warnings {
        fn enabled(&self, metadata: &log::Metadata) -> bool {
            metadata.target().starts_with("pelage")
        }

        fn log(&self, record: &log::Record) {
            if self.enabled(record.metadata()) {
                say(format_args!("warning: {}", record.args()));
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&Warnings).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(plain("räv \"ö\"\u{1b}[2J\n\u{202e}"), "räv \"ö\"\\u{1b}[2J\\n\\u{202e}");
    }
}
