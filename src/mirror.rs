//! An array that the GPU has a copy of, and that knows which of its items that copy lacks.

use std::ops::{Deref, Range};

use bytemuck::Pod;

use crate::packing::next_set_bit;

/// Changes are noted for blocks of this many items. Smaller blocks would upload less, in more copies.
const BLOCK_ITEMS: usize = 16;
const WORD_BLOCKS: usize = u64::BITS as usize;
/// A [view](Mirror::view) must start at a multiple of this many items.
pub(crate) const VIEW_ALIGNMENT: usize = BLOCK_ITEMS * WORD_BLOCKS;

/// It reads as a slice, and every way to change it marks what was changed as unsent.
#[derive(Debug)]
pub(crate) struct Mirror<T> {
    items: Vec<T>,
    /// A bit for each block.
    unsent: Vec<u64>,
}

impl<T> Default for Mirror<T> {
    fn default() -> Self {
        Self { items: Vec::new(), unsent: Vec::new() }
    }
}

impl<T> Deref for Mirror<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Pod> Mirror<T> {
    #[inline]
    pub fn get_mut(&mut self, index: usize) -> &mut T {
        self.unsent[index / VIEW_ALIGNMENT] |= 1 << (index / BLOCK_ITEMS % WORD_BLOCKS);
        &mut self.items[index]
    }

    /// Writes `items` over those from the index `first` on.
    pub fn write(&mut self, first: usize, items: &[T]) {
        let range = first..first + items.len();
        self.items[range.clone()].copy_from_slice(items);
        self.mark(range);
    }

    /// Lengthens it to at least `length`, with copies of `item`.
    pub fn grow_to(&mut self, length: usize, item: T) {
        let old_length = self.items.len();
        if length > old_length {
            self.items.resize(length, item);
            self.unsent.resize(length.div_ceil(VIEW_ALIGNMENT), 0);
            self.mark(old_length..length);
        }
    }

    /// Makes room for `length` items in all.
    pub fn reserve_for(&mut self, length: usize) {
        self.items.reserve(length.saturating_sub(self.items.len()));
        self.unsent.reserve(length.div_ceil(VIEW_ALIGNMENT).saturating_sub(self.unsent.len()));
    }

    fn mark(&mut self, items: Range<usize>) {
        for block in items.start / BLOCK_ITEMS..items.end.div_ceil(BLOCK_ITEMS) {
            self.unsent[block / WORD_BLOCKS] |= 1 << (block % WORD_BLOCKS);
        }
    }

    /// Says that a frame will copy every unsent item to the GPU.
    pub fn mark_sent(&mut self) {
        self.unsent.fill(0);
    }

    /// Those of `items` that it has, as bytes. They must start at a multiple of [`VIEW_ALIGNMENT`].
    pub fn view(&self, items: Range<usize>) -> MirrorView<'_> {
        debug_assert!(items.start.is_multiple_of(VIEW_ALIGNMENT));
        let [start, end] = [items.start, items.end].map(|index| index.min(self.items.len()));
        MirrorView {
            bytes: bytemuck::cast_slice(&self.items[start..end]),
            item_bytes: size_of::<T>(),
            unsent: &self.unsent[start.div_ceil(VIEW_ALIGNMENT)..end.div_ceil(VIEW_ALIGNMENT)],
        }
    }

    pub fn whole(&self) -> MirrorView<'_> {
        self.view(0..usize::MAX)
    }
}

/// Some of a [`Mirror`], with its type forgotten.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MirrorView<'a> {
    pub bytes: &'a [u8],
    pub item_bytes: usize,
    unsent: &'a [u64],
}

impl<'a> MirrorView<'a> {
    /// Ranges of items, counted from the view's first, that hold all that are unsent. They are in order, and apart.
    pub fn unsent(self) -> impl Iterator<Item = Range<usize>> + Clone + use<'a> {
        let length = self.bytes.len() / self.item_bytes;
        let mut block = 0;
        std::iter::from_fn(move || {
            let first = next_set_bit(self.unsent, block, |word| word)?;
            block = next_set_bit(self.unsent, first, |word| !word).unwrap_or(WORD_BLOCKS * self.unsent.len());
            Some(first * BLOCK_ITEMS..length.min(block * BLOCK_ITEMS))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn copying_what_is_unsent_keeps_a_copy_equal_and_costs_a_block_for_each_change(
            frames in prop::collection::vec((0..3000usize, prop::collection::vec(0..3000usize, 0..9)), 1..9),
        ) {
            let (mut mirror, mut copy) = (Mirror::<u32>::default(), Vec::new());
            for (stamp, (length, changes)) in (1..).zip(frames) {
                let grown = length.saturating_sub(mirror.len());
                mirror.grow_to(length, stamp);
                changes.iter().filter(|&&index| index < length).for_each(|&index| *mirror.get_mut(index) = stamp);
                copy.resize(mirror.len(), 0);
                let mut copied = 0;
                for first in (0..4).map(|page| page * VIEW_ALIGNMENT) {
                    for range in mirror.view(first..first + VIEW_ALIGNMENT).unsent() {
                        let range = first + range.start..first + range.end;
                        copied += range.len();
                        copy[range.clone()].copy_from_slice(&mirror[range]);
                    }
                }
                mirror.mark_sent();
                prop_assert_eq!(&copy[..], &mirror[..]);
                prop_assert!(copied <= grown + BLOCK_ITEMS * (changes.len() + 1));
            }
        }
    }
}
