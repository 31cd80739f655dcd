//! Tells what kind of file some bytes are, and finds a glTF file's JSON and binary chunk.
//!
//! The `gltf` crate's `Glb` believes the length in the header, which some exporters miscount.

use serde_json::Value;

use crate::import::Budget;
use crate::import::files::{LFS_POINTER_REFUSAL, is_lfs_pointer};
use crate::import::text::{self, Encoding};
use crate::model::{Fault, Warnings, refuse};

pub(super) const GLTF_1_REFUSAL: &str =
    "it is glTF 1.0; only version 2 is read, so export or convert it to that";

/// The first bytes of other files that people hand over as models, each with what to tell them.
const OTHER_FORMATS: &[(&[u8], &str)] = &[
    (b"Kaydara FBX", "an FBX file; convert it to glTF 2.0, with Blender or FBX2glTF"),
    (b"; FBX", "an FBX file; convert it to glTF 2.0, with Blender or FBX2glTF"),
    (b"BLENDER", "a Blender file; export it as glTF 2.0"),
    (b"PXR-USDC", "a USD file; convert it to glTF 2.0"),
    (b"PK\x03\x04", "a zip archive; unpack it"),
    (b"\x1F\x8B", "compressed with gzip; unpack it"),
    (b"<", "a web page or XML, not glTF; download the raw file, or convert it to glTF 2.0"),
];

/// Bytes in the header of a `.glb`: its magic, its version and its total length.
const HEADER_BYTES: usize = 12;

/// Bytes in the header of a chunk: its length and its type.
const CHUNK_HEADER_BYTES: usize = 8;

/// Bytes that parsed JSON is taken to need for each object. The smallest allocation of an object is one
/// node of a B-tree, with room for eleven keys and values.
const PARSED_OBJECT_BYTES: u64 = 640;

/// Bytes that parsed JSON is taken to need for each further value: its own 32, and an allowance for its key
/// and for the spare room in a growing list.
const PARSED_VALUE_BYTES: u64 = 96;

/// The contents of a `.gltf` or `.glb` file.
pub(super) struct Container<'a> {
    pub json: Value,
    /// The buffer that a `.glb` may hold after its JSON.
    pub binary_chunk: Option<&'a [u8]>,
}

/// Parses either form of glTF. A file of another format is refused by that format's name.
pub(super) fn unpack<'a>(
    bytes: &'a [u8],
    budget: &Budget,
    warnings: &Warnings,
) -> Result<Container<'a>, Fault> {
    if is_lfs_pointer(bytes) {
        refuse!("{LFS_POINTER_REFUSAL}");
    }
    if let Some((_, what)) =
        OTHER_FORMATS.iter().find(|(magic, _)| bytes.trim_ascii_start().starts_with(magic))
    {
        refuse!("it is {what}");
    }
    let (json, binary_chunk) =
        if bytes.starts_with(b"glTF") { split_chunks(bytes, warnings)? } else { (bytes, None) };
    Ok(Container { json: parse_json(json, budget, warnings)?, binary_chunk })
}

/// Returns the JSON chunk of a `.glb`, and its binary chunk if it has one.
fn split_chunks<'a>(bytes: &'a [u8], warnings: &Warnings) -> Result<(&'a [u8], Option<&'a [u8]>), Fault> {
    let truncated = |wanted: u64| {
        let length = bytes.len();
        Fault::new(format_args!(
            "it is truncated: it ends after {length} of {wanted} bytes; copy or export it again"
        ))
    };

    // Read the header.
    let word = |at: usize| bytes.get(at..)?.first_chunk().map(|word| u32::from_le_bytes(*word));
    let (Some(version), Some(declared)) = (word(4), word(8)) else {
        return Err(truncated(HEADER_BYTES as u64));
    };
    match version {
        1 => refuse!("{GLTF_1_REFUSAL}"),
        2 => {}
        _ => refuse!("its container is version {version}, and only version 2 is read"),
    }

    // Find the chunks by their own lengths, which are believed over the header's total.
    let chunk = |at: usize, kind: &[u8; 4]| {
        let is_of_kind = word(at + 4) == Some(u32::from_le_bytes(*kind));
        let Some(length) = word(at).filter(|_| is_of_kind) else { return Ok(None) };
        let start = at + CHUNK_HEADER_BYTES;
        let wanted = (start as u64 + u64::from(length)).max(declared.into());
        bytes[start..].get(..length as usize).map(Some).ok_or_else(|| truncated(wanted))
    };
    let is_short = declared as usize > bytes.len();
    let Some(json) = chunk(HEADER_BYTES, b"JSON")? else {
        return Err(if is_short {
            truncated(declared.into())
        } else {
            Fault::new("its first chunk is not JSON")
        });
    };
    let end = HEADER_BYTES + CHUNK_HEADER_BYTES + json.len();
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

fn parse_json(bytes: &[u8], budget: &Budget, warnings: &Warnings) -> Result<Value, Fault> {
    // Decode the text.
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
        Encoding::Utf8 { has_bom: false } => {}
        Encoding::Legacy => warnings.add("the JSON", "what is not UTF-8 was read as Latin-1"),
        _ => warnings.add("the JSON", "glTF asks for UTF-8 with no byte-order mark"),
    }

    // Charge for the tree of values, which is far larger than its text, and then build it.
    let cost = |byte| match byte {
        b'{' => PARSED_OBJECT_BYTES,
        b',' | b'[' => PARSED_VALUE_BYTES,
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
