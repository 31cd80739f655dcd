//! Reorders a list's bytes so that it compresses well.
//!
//! The first bytes of all the items come first, then all the second bytes, and so on. Each is stored as its difference
//! from the one before. Neighbouring vertices, texels and keys are alike, so most differences are small.

/// Appends the planes of `items`, each of which is `stride` bytes long. Single bytes, such as text, stay as they are.
pub(super) fn write(items: &[u8], stride: usize, to: &mut Vec<u8>) {
    if stride == 1 {
        return to.extend_from_slice(items);
    }
    for plane in 0..stride {
        let mut before = 0u8;
        to.extend(
            items
                .chunks_exact(stride)
                .map(|item| item[plane].wrapping_sub(std::mem::replace(&mut before, item[plane]))),
        );
    }
}

/// Undoes [`write`]. `items` must be as long as `planes`.
pub(super) fn read(planes: &[u8], stride: usize, items: &mut [u8]) {
    if stride == 1 || planes.is_empty() {
        return items.copy_from_slice(planes);
    }
    for (plane, differences) in planes.chunks_exact(planes.len() / stride).enumerate() {
        let mut value = 0u8;
        for (item, &difference) in items.chunks_exact_mut(stride).zip(differences) {
            value = value.wrapping_add(difference);
            item[plane] = value;
        }
    }
}

#[test]
fn planes_are_as_the_format_says_and_read_back() {
    let items = [10, 200, 11, 200, 9, 201];
    let mut planes = Vec::new();
    write(&items, 2, &mut planes);
    assert_eq!(planes, [10, 1, 254, 200, 0, 1]);
    let mut again = [0; 6];
    read(&planes, 2, &mut again);
    assert_eq!(again, items);
}
