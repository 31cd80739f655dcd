//! Decodes text from whichever encoding an editor saved it in, and encodes it back the same way.

use std::borrow::Cow;

use crate::model::{Fault, refuse};

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// How a text file was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8 {
        /// Whether it starts with a byte-order mark.
        has_bom: bool,
    },
    Utf16 {
        big_endian: bool,
    },
    /// An unknown code page. It is read as Latin-1, which is right for ASCII and loses no byte.
    Legacy,
}

impl Encoding {
    /// Returns `text` in this encoding, or in UTF-8 if a legacy one cannot hold it.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 { has_bom: true } => [UTF8_BOM, text.as_bytes()].concat(),
            Self::Utf16 { big_endian } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                [0xFEFF].into_iter().chain(text.encode_utf16()).flat_map(bytes).collect()
            }
            Self::Utf8 { has_bom: false } => text.into(),
            Self::Legacy => {
                text.chars().map(u8::try_from).collect::<Result<_, _>>().unwrap_or_else(|_| text.into())
            }
        }
    }
}

/// Returns the text without its byte-order mark, and the encoding that it was in.
pub(super) fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Encoding), Fault> {
    // JSON and TOML open with ASCII, so a zero in the first pair gives unmarked UTF-16 away.
    let (units, big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => refuse!("it is in UTF-32; save it as UTF-8"),
        [0xFF, 0xFE, rest @ ..] => (rest, false),
        [0xFE, 0xFF, rest @ ..] => (rest, true),
        [1..0x80, 0, ..] => (bytes, false),
        [0, 1..0x80, ..] => (bytes, true),
        _ => {
            let unmarked = bytes.strip_prefix(UTF8_BOM);
            let bytes = unmarked.unwrap_or(bytes);
            return Ok(match str::from_utf8(bytes) {
                Ok(text) => (text.into(), Encoding::Utf8 { has_bom: unmarked.is_some() }),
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

/// Decodes UTF-8 where it is valid and Latin-1 elsewhere, since an exporter may let one name through in its
/// system's code page. The result cannot be encoded back to the same bytes.
pub(super) fn decode_mixed(bytes: &[u8]) -> String {
    let chunks = bytes.strip_prefix(UTF8_BOM).unwrap_or(bytes).utf8_chunks();
    chunks.flat_map(|it| it.valid().chars().chain(it.invalid().iter().copied().map(char::from))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_is_recognised_and_written_back() {
        let narrow = [false, true].map(|has_bom| Encoding::Utf8 { has_bom });
        let wide = [false, true].map(|big_endian| Encoding::Utf16 { big_endian });
        for encoding in narrow.into_iter().chain(wide).chain([Encoding::Legacy]) {
            let bytes = encoding.encode("# café\n");
            assert_eq!(decode(&bytes).unwrap(), ("# café\n".into(), encoding));
        }
        assert_eq!(decode(b"{\0}\0").unwrap().0, "{}");
        assert_eq!(decode_mixed(b"\xC3\xA9t\xE9"), "été");
    }
}
