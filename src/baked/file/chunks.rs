//! The chunks that make up a file's body from version 2 on: their framing, their compression, and the limit on what
//! they may unpack to.

use miniz_oxide::{deflate, inflate};

use super::wire::{Read, Reader, Wire};
use crate::parallel;

/// Four letters that say what a chunk holds.
pub(super) type Tag = [u8; 4];

/// A chunk of zeros, which makes a file large enough for what it unpacks to.
const PADDING: Tag = *b"PADS";
/// How a chunk's bytes are stored.
const STORED: u32 = 0;
const DEFLATED: u32 = 1;

/// Any file may ask for this many bytes of memory, and [`ALLOWANCE_PER_BYTE`] more for each byte of its body. The format
/// fixes both. Real models ask for under thirty times their size.
const BASE_ALLOWANCE: u64 = 16 << 20;
const ALLOWANCE_PER_BYTE: u64 = 128;

/// How hard to compress, as one of DEFLATE's levels.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    Quick = 1,
    Thorough = 7,
}

/// A chunk's contents, unpacked.
pub(super) struct Chunk {
    pub tag: Tag,
    pub bytes: Vec<u8>,
}

/// Returns how many bytes of memory a file may ask for, whose body has this many.
pub(super) fn allowance(body_bytes: usize) -> u64 {
    BASE_ALLOWANCE + ALLOWANCE_PER_BYTE * body_bytes as u64
}

/// Appends a body of `chunks` to `file`. `cost` is what reading their contents takes from the allowance.
pub(super) fn pack(chunks: &[Chunk], cost: u64, effort: Effort, file: &mut Vec<u8>) {
    let start = file.len();
    let deflated =
        parallel::map(chunks.len(), |index| deflate::compress_to_vec(&chunks[index].bytes, effort as u8));
    for (Chunk { tag, bytes }, deflated) in chunks.iter().zip(&deflated) {
        let (codec, stored) =
            if deflated.len() < bytes.len() { (DEFLATED, deflated) } else { (STORED, bytes) };
        frame(*tag, codec, bytes.len(), stored, file);
    }

    // A model of flat colours can compress past the limit, and must still open.
    let cost = cost + chunks.iter().map(|chunk| chunk.bytes.len() as u64).sum::<u64>();
    if let Some(excess) = cost.checked_sub(allowance(file.len() - start)) {
        let zeros = vec![0; excess.div_ceil(ALLOWANCE_PER_BYTE) as usize];
        frame(PADDING, STORED, zeros.len(), &zeros, file);
    }
}

fn frame(tag: Tag, codec: u32, length: usize, stored: &[u8], file: &mut Vec<u8>) {
    file.extend(tag);
    file.extend(codec.to_le_bytes());
    file.extend((length as u64).to_le_bytes());
    file.extend((stored.len() as u64).to_le_bytes());
    file.extend_from_slice(stored);
}

/// Reads a whole body, and unpacks the chunks that have one of the `known` tags. Any other is skipped unread.
pub(super) fn unpack(from: &mut Reader, known: &[Tag]) -> Read<Vec<Chunk>> {
    let mut packed = Vec::new();
    while !from.rest.is_empty() {
        let tag = Tag::read(from)?;
        let codec = u32::read(from)?;
        let length = u64::read(from)?;
        let stored_length = u64::read(from)?;
        let stored = from.take(stored_length, 1)?;
        if known.contains(&tag) {
            from.charge(length)?;
            packed.push((tag, codec, usize::try_from(length).unwrap_or(usize::MAX), stored));
        }
    }
    let unpacked = parallel::map(packed.len(), |index| {
        let (tag, codec, length, stored) = packed[index];
        let bytes = match codec {
            STORED => Some(stored.to_vec()),
            DEFLATED => inflate::decompress_to_vec_with_limit(stored, length).ok(),
            _ => None,
        };
        let bytes = bytes.filter(|bytes| bytes.len() == length);
        Ok(Chunk {
            tag,
            bytes: bytes.ok_or_else(|| format!("its {} chunk does not unpack", tag.escape_ascii()))?,
        })
    });
    unpacked.into_iter().collect()
}
