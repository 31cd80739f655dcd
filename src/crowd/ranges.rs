//! Hands out parts of a buffer.

use std::ops::Range;

/// A first-fit allocator over `0..capacity`, which merges what is freed.
#[derive(Debug)]
pub(super) struct Ranges {
    /// In order, and never touching.
    free: Vec<Range<u32>>,
}

impl Ranges {
    pub fn new(capacity: u32) -> Self {
        Self { free: Vec::from_iter((capacity > 0).then_some(0..capacity)) }
    }

    pub fn take(&mut self, length: u32) -> Option<Range<u32>> {
        let at = self.free.iter().position(|gap| gap.end - gap.start >= length)?;
        let start = self.free[at].start;
        self.free[at].start += length;
        if self.free[at].is_empty() {
            self.free.remove(at);
        }
        Some(start..start + length)
    }

    /// `range` must have come from [`Self::take`].
    pub fn give(&mut self, mut range: Range<u32>) {
        let at = self.free.partition_point(|gap| gap.start < range.start);
        if self.free.get(at).is_some_and(|next| next.start == range.end) {
            range.end = self.free.remove(at).end;
        }
        match self.free[..at].last_mut() {
            Some(previous) if previous.end == range.start => previous.end = range.end,
            _ => self.free.insert(at, range),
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
            let (mut ranges, mut held) = (Ranges::new(500), Vec::<Range<u32>>::new());
            for (number, taking) in steps {
                if !taking && !held.is_empty() {
                    ranges.give(held.swap_remove(number as usize % held.len()));
                } else if let Some(new) = ranges.take(number) {
                    prop_assert!(new.end <= 500 && held.iter().all(|old| old.end <= new.start || new.end <= old.start));
                    held.push(new);
                }
            }
            held.into_iter().for_each(|range| ranges.give(range));
            prop_assert_eq!(ranges.take(500), Some(0..500));
        }
    }
}
