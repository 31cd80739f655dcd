//! Writes warnings, errors and progress bars to standard error, which leaves standard output to results.

use std::fmt::Display;
use std::io::Write;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Spells out control characters, and Unicode's bidirectional overrides, so that a name from a file cannot
/// drive a terminal or break a line.
pub fn escape(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders_text = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders_text {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Writes a message, which may have several lines, to standard error.
pub fn report(message: impl Display) {
    for line in message.to_string().lines() {
        // With standard error closed, there is nowhere to report that.
        let _ = writeln!(std::io::stderr(), "{}", escape(line));
    }
}

/// Joins an error and its causes into one message, leaving out causes that it already quotes.
pub fn describe(error: &anyhow::Error) -> String {
    let mut text = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.contains(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    text
}

/// Returns a progress bar that shows only on a terminal, and clears itself when dropped.
pub fn progress(message: &'static str, steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {percent:>3}%  {eta:>3}");
    ProgressBar::new(steps)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(message)
        .with_finish(ProgressFinish::AndClear)
}

/// Installs a logger that reports the library's warnings, and no other crate's.
pub fn forward_library_warnings() {
    struct Warnings;

    impl log::Log for Warnings {
        fn enabled(&self, metadata: &log::Metadata) -> bool {
            metadata.target().starts_with("pelage")
        }

        fn log(&self, record: &log::Record) {
            if self.enabled(record.metadata()) {
                report(format_args!("warning: {}", record.args()));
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
        assert_eq!(escape("räv \"ö\"\u{1b}[2J\n\u{202e}"), "räv \"ö\"\\u{1b}[2J\\n\\u{202e}");
    }
}
