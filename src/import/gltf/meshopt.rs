//! Decodes a buffer view that is compressed with `EXT_meshopt_compression` or `KHR_meshopt_compression`.

use bytemuck::{Pod, cast_slice_mut};

use crate::import::Budget;
use crate::import::json::{At, Json};
use crate::model::Fault;

/// A ratio by which no meshoptimizer codec compresses. It sits a margin above a thousand to one.
const MAX_COMPRESSION_RATIO: usize = 1100;

/// Returns the bytes of a buffer view, from the extension's object and the bytes that it points to.
pub(super) fn decode(extension: &Json, compressed: &[u8], budget: &Budget) -> Result<Vec<u8>, Fault> {
    let count = extension.get("count").whole()?;
    let stride = extension.get("byteStride").whole()?;
    let mode = extension.get("mode").text().unwrap_or_default();
    let filter = extension.get("filter").text().unwrap_or("NONE");

    // Refuse a count that the data cannot hold, before anything is allocated for it.
    let corrupt = || extension.fault("the meshopt data is corrupt or truncated; compress the file again");
    budget.charge_for(count, stride).at(extension)?;
    if count * stride / MAX_COMPRESSION_RATIO > compressed.len() {
        return Err(corrupt());
    }

    // The C++ decoder asserts what these patterns check.
    let decoded = match (mode, stride) {
        _ if count == 0 => Some(Vec::new()),
        ("TRIANGLES", 2) if count % 3 == 0 => {
            meshopt::decode_index_buffer::<u16>(compressed, count).ok().map(into_bytes)
        }
        ("TRIANGLES", 4) if count % 3 == 0 => {
            meshopt::decode_index_buffer::<u32>(compressed, count).ok().map(into_bytes)
        }
        ("INDICES", 2) => meshopt::decode_index_sequence::<u16>(compressed, count).ok().map(into_bytes),
        ("INDICES", 4) => meshopt::decode_index_sequence::<u32>(compressed, count).ok().map(into_bytes),
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            let mut words = decode_vertices(compressed, count, stride / 4).ok_or_else(corrupt)?;
            match (filter, stride) {
                ("NONE", _) => {}
                ("OCTAHEDRAL", 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(&mut words)),
                ("OCTAHEDRAL", 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(&mut words)),
                ("QUATERNION", 8) => meshopt::decode_filter_quat(cast_slice_mut(&mut words)),
                ("EXPONENTIAL", _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(&mut words)),
                ("COLOR", 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(&mut words)),
                ("COLOR", 8) => meshopt::decode_filter_color::<u16>(cast_slice_mut(&mut words)),
                _ => {
                    return Err(
                        extension.fault(format_args!("there is no filter {filter} of stride {stride}"))
                    );
                }
            }
            Some(into_bytes(words))
        }
        _ => {
            return Err(
                extension.fault(format_args!("mode \"{mode}\" cannot hold {count} of stride {stride}"))
            );
        }
    };
    decoded.ok_or_else(corrupt)
}

fn into_bytes<T: Pod>(items: Vec<T>) -> Vec<u8> {
    bytemuck::cast_slice(&items).to_vec()
}

/// Decodes `count` vertices of `words` 32-bit words each. Returns `None` if the data is corrupt.
///
/// The safe decoder takes the stride as a type, so there is an arm for each stride that the format allows.
fn decode_vertices(compressed: &[u8], count: usize, words: usize) -> Option<Vec<u32>> {
    #[derive(Clone)]
    #[repr(transparent)]
    struct Vertex<const WORDS: usize>([u32; WORDS]);

    impl<const WORDS: usize> Default for Vertex<WORDS> {
        fn default() -> Self {
            Self([0; WORDS])
        }
    }

    fn decode<const WORDS: usize>(compressed: &[u8], count: usize) -> Option<Vec<u32>> {
        let vertices = meshopt::decode_vertex_buffer::<Vertex<WORDS>>(compressed, count).ok()?;
        Some(vertices.into_iter().map(|vertex| vertex.0).collect::<Vec<_>>().into_flattened())
    }

    macro_rules! by_words {
        ($($words:literal)*) => {
            match words {
                $($words => decode::<$words>(compressed, count),)*
                _ => None,
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64)
}
