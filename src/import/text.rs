//! Text in whatever encoding an editor saved it.

use std::borrow::Cow;

use crate::model::{Fault, refuse};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How a text file was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8 {
        marked: bool,
    },
    Utf16 {
        big_endian: bool,
    },
    /// Some code page. It is read as Latin-1, which is right for ASCII and loses no byte.
    Legacy,
}

impl Encoding {
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 { marked: true } => [UTF8_MARK, text.as_bytes()].concat(),
            Self::Utf16 { big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
            }
            Self::Utf8 { marked: false } => text.into(),
            Self::Legacy => {
                text.chars().map(u8::try_from).collect::<Result<_, _>>().unwrap_or_else(|_| text.into())
            }
        }
    }
}

/// The text, without its byte-order mark.
pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Encoding), Fault> {
    // JSON and TOML open with ASCII, so a zero in the first pair gives unmarked UTF-16 away.
    let (units, big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => refuse!("it is in UTF-32; save it as UTF-8"),
        [0xFF, 0xFE, rest @ ..] => (rest, false),
        [0xFE, 0xFF, rest @ ..] => (rest, true),
        [1..0x80, 0, ..] => (bytes, false),
        [0, 1..0x80, ..] => (bytes, true),
        _ => {
            let unmarked = bytes.strip_prefix(UTF8_MARK);
            let bytes = unmarked.unwrap_or(bytes);
            return Ok(match str::from_utf8(bytes) {
                Ok(text) => (text.into(), Encoding::Utf8 { marked: unmarked.is_some() }),
                Err(_) => (bytes.iter().copied().map(char::from).collect(), Encoding::Legacy),
            });
        }
    };
    let (pairs, odd) = units.as_chunks();
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<String, _>>() {
        Ok(text) if odd.is_empty() => Ok((text.into(), Encoding::Utf16 { big_endian })),
        _ => refuse!("it begins as UTF-16 text, and is cut short or not text at all; save it as UTF-8"),
    }
}

/// UTF-8 where it is valid and Latin-1 elsewhere, for text that is never written back. An exporter
/// may let one name through in its system's code page.
pub(super) fn decode_mixed(bytes: &[u8]) -> String {
    let chunks = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes).utf8_chunks();
    chunks.flat_map(|it| it.valid().chars().chain(it.invalid().iter().copied().map(char::from))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognised_and_written_back() {
        let marked = [false, true].map(|marked| Encoding::Utf8 { marked });
        let wide = [false, true].map(|big_endian| Encoding::Utf16 { big_endian });
        for encoding in marked.into_iter().chain(wide).chain([Encoding::Legacy]) {
            let bytes = encoding.encode("# café\n");
            assert_eq!(decode(&bytes).unwrap(), ("# café\n".into(), encoding));
        }
        assert_eq!(decode(b"{\0}\0").unwrap().0, "{}");
        assert_eq!(decode_mixed(b"\xC3\xA9t\xE9"), "été");
    }
}
