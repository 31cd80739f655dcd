//! A radix sort for the tens of thousands of keys in a frame.

/// Sorts by key, stably, a byte at a time. Bytes in which no two keys differ cost nothing, and in a
/// herd of one model that is most of them.
pub(super) fn sort_by_key<T: Copy + Default>(
    items: &mut Vec<T>,
    scratch: &mut Vec<T>,
    key: impl Fn(&T) -> u64,
) {
    let Some(first) = items.first().map(&key) else { return };
    let varying = items.iter().fold(0, |bits, item| bits | (key(item) ^ first));
    // The two trade places, so both need the room.
    scratch.reserve_exact(items.capacity().saturating_sub(scratch.len()));
    for shift in (0..64).step_by(8).filter(|shift| (varying >> shift) as u8 != 0) {
        scratch.resize(items.len(), T::default());
        let digit = |item: &T| usize::from((key(item) >> shift) as u8);
        let mut next = [0u32; 256];
        items.iter().for_each(|item| next[digit(item)] += 1);
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &item in items.iter() {
            let place = &mut next[digit(&item)];
            scratch[*place as usize] = item;
            *place += 1;
        }
        std::mem::swap(items, scratch);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn it_agrees_with_a_stable_sort(keys in prop::collection::vec(any::<u64>(), 0..300), mask: u64) {
            let mut items: Vec<_> = keys.iter().map(|key| key & mask & mask.rotate_left(7)).zip(0..).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::sort_by_key(&mut items, &mut Vec::new(), |item: &(u64, u32)| item.0);
            prop_assert_eq!(items, expected);
        }
    }
}
