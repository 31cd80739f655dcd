//! Reads any bytes as a `.pelage` file. What is accepted must be safe to use, and to write and read again.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pelage::BakedModel;

/// The size of a file's header, which holds the magic, the version, the checksum and the body's length.
const HEADER_BYTES: usize = 24;

fuzz_target!(|bytes: &[u8]| {
    let _ = BakedModel::from_bytes(bytes);
    let Ok(model) = BakedModel::from_bytes(&with_valid_checksum(bytes)) else { return };

    let _ = (model.parts(), model.lods(), model.memory(), model.bounds());
    for clip in (0..model.clips().len()).map(Some).chain([None]) {
        model.sample_pose(clip, 0.4).unwrap();
    }
    let written = model.to_bytes();
    assert!(BakedModel::from_bytes(&written).unwrap().to_bytes() == written);
});

/// Puts the checksum and length right, as an attacker would, so that mutations reach the body.
fn with_valid_checksum(bytes: &[u8]) -> Vec<u8> {
    let Some((header, body)) = bytes.split_at_checked(HEADER_BYTES) else { return bytes.to_vec() };
    [&header[..12], &crc32fast::hash(body).to_le_bytes(), &(body.len() as u64).to_le_bytes(), body].concat()
}
