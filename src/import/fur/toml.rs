//! Parses TOML into entries that know their lines, and explains common mistakes of syntax.

use std::ops::Range;

use toml_edit::{Document, Item, TableLike, TomlError};

use super::entry::{Entry, Value};
use crate::import::text::Encoding;
use crate::model::{Fault, refuse};

/// The size of the largest settings file. It is far more than any coat needs, and little enough that nothing
/// here need be charged to a budget.
const MAX_BYTES: usize = 1 << 20;

/// How much of a faulty line a message quotes.
const MAX_QUOTED_CHARS: usize = 120;

/// Parses a settings file, which was decoded from `encoding`.
pub(super) fn entries(text: &str, encoding: Encoding) -> Result<Vec<Entry>, Fault> {
    if text.len() > MAX_BYTES {
        refuse!("it is past the limit of 1 MiB for fur settings; check that it is the right file");
    }
    let text = with_line_feeds(text);
    let source =
        Source { text: &text, encoding, line_ends: text.match_indices('\n').map(|(at, _)| at).collect() };
    match Document::parse(text.as_str()) {
        Ok(document) => source.table(document.as_table()),
        Err(error) => Err(source.explain(&error)),
    }
}

/// Returns `text` with every kind of line ending turned into a line feed.
pub(super) fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The text that is being parsed.
struct Source<'a> {
    text: &'a str,
    encoding: Encoding,
    /// The byte offset of each line feed.
    line_ends: Vec<usize>,
}

impl Source<'_> {
    /// Returns the line on which `span` starts, counted from zero.
    fn line_of(&self, span: Option<Range<usize>>) -> usize {
        self.line_ends.partition_point(|&end| end < span.as_ref().map_or(0, |span| span.start))
    }

    fn table(&self, table: &dyn TableLike) -> Result<Vec<Entry>, Fault> {
        let entry = |(key, item): (&str, &Item)| {
            let place = format!("line {}", self.line_of(table.key(key).and_then(|key| key.span())) + 1);
            let value = match (item.as_table_like(), item.as_value()) {
                (Some(table), _) => Value::Table(self.table(table)?),
                (None, Some(value)) => self.value(value)?,
                (None, None) => refuse!("{place}: write [{key}] with single brackets"),
            };
            let is_ascii = key.is_ascii() && item.as_str().is_none_or(str::is_ascii);
            if self.encoding == Encoding::Legacy && !is_ascii {
                refuse!("{place}: the file is not in UTF-8, so `{key}` could be misread; save it as UTF-8");
            }
            Ok(Entry { key: key.to_owned(), place, value })
        };
        table.iter().map(entry).collect()
    }

    fn value(&self, value: &toml_edit::Value) -> Result<Value, Fault> {
        use toml_edit::Value as Toml;
        Ok(match value {
            Toml::Boolean(flag) => Value::Flag(*flag.value()),
            Toml::Integer(number) => Value::Number(*number.value() as f64),
            Toml::Float(number) => Value::Number(*number.value()),
            Toml::String(text) => Value::Text(text.value().clone()),
            Toml::Datetime(date) => Value::Text(date.value().to_string()),
            Toml::Array(items) => {
                Value::List(items.iter().map(|it| self.value(it)).collect::<Result<_, _>>()?)
            }
            Toml::InlineTable(table) => Value::Table(self.table(table)?),
        })
    }

    /// Turns a syntax error into a fault. For the commonest slips, it says what to type.
    fn explain(&self, error: &TomlError) -> Fault {
        let number = self.line_of(error.span());
        let line = self.text.lines().nth(number).unwrap_or_default().trim();
        let written =
            line.split_once('=').map_or("", |(_, value)| value.split('#').next().unwrap_or(value).trim());
        let cause = if let Some(advice) = written.split([' ', '{', '}', '=']).find_map(decimal_comma) {
            advice
        } else if ["true", "false"].iter().any(|flag| flag.eq_ignore_ascii_case(written) && *flag != written)
        {
            format!("TOML's flags are in lower case; write {}", written.to_lowercase())
        } else if line.contains(|c: char| c.is_whitespace() && !c.is_ascii()) {
            "the line has a no-break or wide space; type an ordinary one".to_owned()
        } else if written.starts_with(char::is_alphabetic) && written.parse::<toml_edit::Value>().is_err() {
            format!("text needs quotes; write '{written}'")
        } else if line.contains(['“', '”', '‘', '’']) {
            "TOML's quotes are straight; write \" in place of curly ones".to_owned()
        } else if written.starts_with('"') && written.contains('\\') {
            "a backslash starts an escape; write the path with / or in 'single quotes'".to_owned()
        } else {
            error.message().replace('\n', "; ")
        };
        let shown: String = line.chars().take(MAX_QUOTED_CHARS).collect();
        Fault::new(format_args!("line {}: {cause}, in `{}`", number + 1, shown.replace('\t', " ")))
    }
}

/// Returns advice if `written` is a number with a decimal comma, such as `0,5`.
pub(super) fn decimal_comma(written: &str) -> Option<String> {
    let (whole, fraction) = written.split_once(',')?;
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    (is_digits(whole.trim_start_matches(['-', '+'])) && is_digits(fraction))
        .then(|| format!("{written} has a decimal comma; write {whole}.{fraction} with a point"))
}
