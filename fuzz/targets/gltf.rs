//! Imports any bytes as a model. They must be accepted or refused in bounded time and memory, with printable
//! messages.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pelage::{ImportOptions, Model};

fuzz_target!(|bytes: &[u8]| {
    // With the default limits, a valid file may take gigabytes.
    let mut options = ImportOptions::default();
    options.limits.import_bytes = 16 << 20;
    options.limits.texture_side = 512;

    let lines = match Model::from_bytes_with(&wrap_as_glb(bytes), &options) {
        Ok(mut model) => {
            let _ = model.add_clips(&model.clone());
            model.warnings().to_vec()
        }
        Err(error) => vec![error.to_string()],
    };
    assert!(!lines.iter().any(|line| line.contains(char::is_control)), "{lines:?}");
});

/// Turns input of the form JSON, zero byte, buffer into a `.glb`, so that mutations need not keep its lengths
/// right. Any other input is left as it is.
fn wrap_as_glb(bytes: &[u8]) -> Vec<u8> {
    let Some(end) = bytes.iter().position(|&byte| byte == 0).filter(|_| bytes.starts_with(b"{\"")) else {
        return bytes.to_vec();
    };
    let json = &bytes[..end];
    let binary = &bytes[end + 1..];
    let word = |number: usize| (number as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + json.len() + binary.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), json, &word(binary.len()), b"BIN\0", binary].concat()
}
