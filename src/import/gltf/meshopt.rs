//! `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use bytemuck::{Pod, cast_slice_mut};

use crate::import::Budget;
use crate::import::json::{At, Json};
use crate::model::Fault;

/// The bytes of a buffer view, from the extension's object and the bytes that it points to.
pub(super) fn decode(packing: &Json, packed: &[u8], budget: &Budget) -> Result<Vec<u8>, Fault> {
    let (count, stride) = (packing.get("count").whole()?, packing.get("byteStride").whole()?);
    let mode = packing.get("mode").text().unwrap_or_default();
    let filter = packing.get("filter").text().unwrap_or("NONE");

    // No codec packs a thousand to one, so a count that the data cannot hold allocates nothing.
    let corrupt = || packing.fault("the meshopt data is corrupt or truncated; compress the file again");
    budget.charge_for(count, stride).at(packing)?;
    if count * stride / 1100 > packed.len() {
        return Err(corrupt());
    }

    // The C++ decoder asserts what these patterns check.
    let decoded = match (mode, stride) {
        _ if count == 0 => Some(Vec::new()),
        ("TRIANGLES", 2) if count % 3 == 0 => {
            meshopt::decode_index_buffer::<u16>(packed, count).ok().map(bytes)
        }
        ("TRIANGLES", 4) if count % 3 == 0 => {
            meshopt::decode_index_buffer::<u32>(packed, count).ok().map(bytes)
        }
        ("INDICES", 2) => meshopt::decode_index_sequence::<u16>(packed, count).ok().map(bytes),
        ("INDICES", 4) => meshopt::decode_index_sequence::<u32>(packed, count).ok().map(bytes),
        ("ATTRIBUTES", 4..=256) if stride % 4 == 0 => {
            let mut words = vertices(packed, count, stride / 4).ok_or_else(corrupt)?;
            match (filter, stride) {
                ("NONE", _) => {}
                ("OCTAHEDRAL", 4) => meshopt::decode_filter_oct::<i8>(cast_slice_mut(&mut words)),
                ("OCTAHEDRAL", 8) => meshopt::decode_filter_oct::<i16>(cast_slice_mut(&mut words)),
                ("QUATERNION", 8) => meshopt::decode_filter_quat(cast_slice_mut(&mut words)),
                ("EXPONENTIAL", _) => meshopt::decode_filter_exp::<1>(cast_slice_mut(&mut words)),
                ("COLOR", 4) => meshopt::decode_filter_color::<u8>(cast_slice_mut(&mut words)),
                ("COLOR", 8) => meshopt::decode_filter_color::<u16>(cast_slice_mut(&mut words)),
                _ => {
                    return Err(packing.fault(format_args!("there is no filter {filter} of stride {stride}")));
                }
            }
            Some(bytes(words))
        }
        _ => {
            return Err(packing.fault(format_args!("mode \"{mode}\" cannot hold {count} of stride {stride}")));
        }
    };
    decoded.ok_or_else(corrupt)
}

fn bytes<T: Pod>(items: Vec<T>) -> Vec<u8> {
    bytemuck::cast_slice(&items).to_vec()
}

/// The safe decoder takes the stride as a type, so there is an arm for each that the format allows.
fn vertices(packed: &[u8], count: usize, words: usize) -> Option<Vec<u32>> {
    #[derive(Clone)]
    #[repr(transparent)]
    struct Vertex<const WORDS: usize>([u32; WORDS]);

    impl<const WORDS: usize> Default for Vertex<WORDS> {
        fn default() -> Self {
            Self([0; WORDS])
        }
    }

    fn decode<const WORDS: usize>(packed: &[u8], count: usize) -> Option<Vec<u32>> {
        let vertices = meshopt::decode_vertex_buffer::<Vertex<WORDS>>(packed, count).ok()?;
        Some(vertices.into_iter().map(|vertex| vertex.0).collect::<Vec<_>>().into_flattened())
    }

    macro_rules! by_words {
        ($($words:literal)*) => {
            match words {
                $($words => decode::<$words>(packed, count),)*
                _ => None,
            }
        };
    }
    by_words!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64)
}
