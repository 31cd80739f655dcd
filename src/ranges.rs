//! Hands out ranges of a buffer: slots of the skinned buffer, and rows of stored poses.

use std::ops::Range;

/// A first-fit allocator over `0..capacity`, which merges what is freed.
#[derive(Debug)]
pub(crate) struct RangeAllocator {
    /// The free ranges, in order. No two touch.
    gaps: Vec<Range<u32>>,
}

impl RangeAllocator {
    pub fn new(capacity: u32) -> Self {
        Self { gaps: Vec::from_iter((capacity > 0).then_some(0..capacity)) }
    }

    /// Takes the first free range of this length, if there is one.
    pub fn allocate(&mut self, length: u32) -> Option<Range<u32>> {
        let at = self.gaps.iter().position(|gap| gap.end - gap.start >= length)?;
        let start = self.gaps[at].start;
        self.gaps[at].start += length;
        if self.gaps[at].is_empty() {
            self.gaps.remove(at);
        }
        Some(start..start + length)
    }

    /// Gives back a range, which must have come from [`Self::allocate`].
    pub fn free(&mut self, mut range: Range<u32>) {
        let at = self.gaps.partition_point(|gap| gap.start < range.start);
        if self.gaps.get(at).is_some_and(|next| next.start == range.end) {
            range.end = self.gaps.remove(at).end;
        }
        match self.gaps[..at].last_mut() {
            Some(previous) if previous.end == range.start => previous.end = range.end,
            _ => self.gaps.insert(at, range),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn ranges_never_overlap_and_all_come_back(steps in prop::collection::vec((1..40u32, any::<bool>()), 0..200)) {
            let (mut ranges, mut held) = (RangeAllocator::new(500), Vec::<Range<u32>>::new());
            for (number, taking) in steps {
                if !taking && !held.is_empty() {
                    ranges.free(held.swap_remove(number as usize % held.len()));
                } else if let Some(new) = ranges.allocate(number) {
                    prop_assert!(new.end <= 500 && held.iter().all(|old| old.end <= new.start || new.end <= old.start));
                    held.push(new);
                }
            }
            held.into_iter().for_each(|range| ranges.free(range));
            prop_assert_eq!(ranges.allocate(500), Some(0..500));
        }
    }
}
