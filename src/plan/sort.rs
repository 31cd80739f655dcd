//! A radix sort, for the tens of thousands of keys in a frame.

/// Room for sorting. It allocates only when it meets more items than ever before.
#[derive(Debug)]
pub(super) struct RadixSorter<T> {
    sorted: Vec<T>,
    spare: Vec<T>,
}

impl<T> Default for RadixSorter<T> {
    fn default() -> Self {
        Self { sorted: Vec::new(), spare: Vec::new() }
    }
}

impl<T: Copy + Default> RadixSorter<T> {
    /// Returns `items` in order of their keys, stably. It sorts a byte at a time, lowest first. A byte in
    /// which no two keys differ costs nothing, and in a herd of one model that is most of them.
    pub fn sort<'a>(&'a mut self, items: &'a [T], key: impl Fn(&T) -> u64) -> &'a [T] {
        let first_key = items.first().map_or(0, &key);
        let varying_bits = items.iter().fold(0, |bits, item| bits | (key(item) ^ first_key));
        let mut shifts = (0..u64::BITS).step_by(8).filter(|shift| (varying_bits >> shift) as u8 != 0);
        let byte_at = |shift: u32| {
            let key = &key;
            move |item: &T| (key(item) >> shift) as u8
        };

        let Some(lowest) = shifts.next() else { return items };
        sort_by_byte(items, byte_at(lowest), &mut self.sorted);
        // The two trade places, so both need the room, whichever bytes happen to vary in this frame.
        self.spare.reserve_exact(self.sorted.capacity().saturating_sub(self.spare.len()));
        for shift in shifts {
            sort_by_byte(&self.sorted, byte_at(shift), &mut self.spare);
            std::mem::swap(&mut self.sorted, &mut self.spare);
        }
        &self.sorted
    }
}

/// A counting sort: replaces `sorted` with `items` in order of one byte, stably.
fn sort_by_byte<T: Copy + Default>(items: &[T], byte: impl Fn(&T) -> u8, sorted: &mut Vec<T>) {
    // Count each value of the byte, and turn the counts into the places where their items start.
    let mut next_place = [0u32; 256];
    for item in items {
        next_place[usize::from(byte(item))] += 1;
    }
    let mut start = 0;
    for place in &mut next_place {
        start += std::mem::replace(place, start);
    }

    sorted.resize(items.len(), T::default());
    for item in items {
        let place = &mut next_place[usize::from(byte(item))];
        sorted[*place as usize] = *item;
        *place += 1;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::RadixSorter;

    proptest! {
        #[test]
        fn it_agrees_with_a_stable_sort(keys in prop::collection::vec(any::<u64>(), 0..300), mask: u64) {
            let items: Vec<_> = keys.iter().map(|key| key & mask & mask.rotate_left(7)).zip(0..).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            let mut sorter = RadixSorter::default();
            prop_assert_eq!(sorter.sort(&items, |item: &(u64, u32)| item.0), expected);
        }
    }
}
