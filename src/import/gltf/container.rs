//! Telling what a file is, and finding its JSON and its binary chunk.

use serde_json::Value;

use crate::import::Budget;
use crate::import::files::{LFS_POINTER, is_lfs_pointer};
use crate::import::text::{self, Encoding};
use crate::model::{Fault, Warnings, refuse};

pub(super) const VERSION_ONE: &str =
    "it is glTF 1.0; only version 2 is read, so export or convert it to that";

/// How other files begin that people hand over as models.
const IMPOSTORS: &[(&[u8], &str)] = &[
    (b"Kaydara FBX", "an FBX file; convert it to glTF 2.0, with Blender or FBX2glTF"),
    (b"; FBX", "an FBX file; convert it to glTF 2.0, with Blender or FBX2glTF"),
    (b"BLENDER", "a Blender file; export it as glTF 2.0"),
    (b"PXR-USDC", "a USD file; convert it to glTF 2.0"),
    (b"PK\x03\x04", "a zip archive; unpack it"),
    (b"\x1F\x8B", "compressed with gzip; unpack it"),
    (b"<", "a web page or XML, not glTF; download the raw file, or convert it to glTF 2.0"),
];

pub(super) fn unpack<'a>(
    bytes: &'a [u8],
    budget: &Budget,
    warnings: &Warnings,
) -> Result<(Value, Option<&'a [u8]>), Fault> {
    if is_lfs_pointer(bytes) {
        refuse!("{LFS_POINTER}");
    }
    if let Some((_, what)) = IMPOSTORS.iter().find(|(magic, _)| bytes.trim_ascii_start().starts_with(magic)) {
        refuse!("it is {what}");
    }
    let (json, binary) =
        if bytes.starts_with(b"glTF") { split_chunks(bytes, warnings)? } else { (bytes, None) };
    Ok((parse(json, budget, warnings)?, binary))
}

fn split_chunks<'a>(bytes: &'a [u8], warnings: &Warnings) -> Result<(&'a [u8], Option<&'a [u8]>), Fault> {
    let truncated = |wanted: u64| {
        let length = bytes.len();
        Fault::new(format_args!(
            "it is truncated: it ends after {length} of {wanted} bytes; copy or export it again"
        ))
    };
    let word = |at: usize| bytes.get(at..)?.first_chunk().map(|word| u32::from_le_bytes(*word));
    let (Some(version), Some(declared)) = (word(4), word(8)) else { return Err(truncated(12)) };
    match version {
        1 => refuse!("{VERSION_ONE}"),
        2 => {}
        _ => refuse!("its container is version {version}, and only version 2 is read"),
    }

    // Chunks are believed over the header, whose total some exporters miscount.
    let chunk = |at: usize, kind: &[u8; 4]| {
        let (Some(length), true) = (word(at), word(at + 4) == Some(u32::from_le_bytes(*kind))) else {
            return Ok(None);
        };
        let wanted = (at as u64 + 8 + u64::from(length)).max(declared.into());
        bytes[at + 8..].get(..length as usize).map(Some).ok_or_else(|| truncated(wanted))
    };
    let is_short = declared as usize > bytes.len();
    let Some(json) = chunk(12, b"JSON")? else {
        return Err(if is_short {
            truncated(declared.into())
        } else {
            Fault::new("its first chunk is not JSON")
        });
    };
    let end = 20 + json.len();
    let binary = chunk(end, b"BIN\0")?.or(chunk(end.next_multiple_of(4), b"BIN\0")?);
    if is_short && binary.is_none() {
        return Err(truncated(declared.into()));
    }
    if declared as usize != bytes.len() {
        warnings
            .add("the header", format_args!("it gives {declared} bytes, and the file has {}", bytes.len()));
    }
    Ok((json, binary))
}

fn parse(bytes: &[u8], budget: &Budget, warnings: &Warnings) -> Result<Value, Fault> {
    let (text, encoding) = text::decode(bytes)?;
    let text = if encoding == Encoding::Legacy { text::decode_mixed(bytes).into() } else { text };
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
    if text.is_empty() {
        refuse!("the file is empty; copy or export it again");
    }
    if !text.starts_with('{') {
        refuse!("it is neither glTF's JSON nor its binary form; export it as glTF 2.0");
    }
    match encoding {
        Encoding::Utf8 { marked: false } => {}
        Encoding::Legacy => warnings.add("the JSON", "what is not UTF-8 was read as Latin-1"),
        _ => warnings.add("the JSON", "glTF asks for UTF-8 with no byte-order mark"),
    }

    // A tree of values is far larger than its text, and an object's smallest allocation is the most of it.
    let cost = |byte| match byte {
        b'{' => 640,
        b',' | b'[' => 96,
        _ => 1,
    };
    budget.charge(text.bytes().map(cost).sum())?;
    serde_json::from_str(text).or_else(|error| {
        let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default().as_bytes();
        let rest = line.get(error.column().saturating_sub(1)..).unwrap_or_default().to_ascii_lowercase();
        if error.is_eof() {
            refuse!("the JSON is truncated: {error}; copy or export the file again");
        }
        if rest.starts_with(b"nan") || rest.starts_with(b"inf") || error.to_string().contains("out of range")
        {
            refuse!(
                "a number is not finite, at line {} column {}; repair or remove it",
                error.line(),
                error.column()
            );
        }
        refuse!("the JSON is malformed: {error}; export the file again")
    })
}
