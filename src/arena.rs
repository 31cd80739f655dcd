//! Storage behind small, `Copy`, generational handles.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};
use std::sync::atomic::{AtomicU32, Ordering};

use crate::error::{Error, Result};

/// An index in an arena, and the stamp of the item that was there when this key was made.
///
/// Stamps come from one counter for the whole process, so a key is refused by every other arena,
/// as well as by its own once its item is gone.
///
/// The order of the fields is that of `to_bits`. The C interface relies on it, to read arrays of ids in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(C)]
pub(crate) struct Key {
    pub index: u32,
    stamp: NonZeroU32,
}

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(transparent)]
        pub struct $name(pub(crate) Key);

        impl $name {
            /// The handle as a number, never zero, for storing outside Rust. On a little-endian machine it
            /// has the same bytes as the handle.
            pub fn to_bits(self) -> u64 {
                u64::from(self.0.stamp.get()) << 32 | u64::from(self.0.index)
            }

            /// The reverse of [`Self::to_bits`]. Any other number gives `None` or a stale handle.
            pub fn from_bits(bits: u64) -> Option<Self> {
                Some(Self(Key { index: bits as u32, stamp: NonZeroU32::new((bits >> 32) as u32)? }))
            }
        }
    )*};
}

handles! {
    /// Names an animal of a renderer.
    ///
    /// Once that is removed, or with another renderer, the handle gives [`Error::StaleHandle`].
    AnimalId;
    /// Names a blend space, which lasts as long as its model. With an animal of any other, it gives [`Error::Argument`].
    BlendSpaceId;
    /// Names a mask, which lasts as long as its model. With an animal of any other, it gives [`Error::Argument`].
    MaskId;
    /// Names a model of a renderer.
    ///
    /// Once that is removed, or with another renderer, the handle gives [`Error::StaleHandle`].
    ModelId;
    /// Names a pass of a renderer.
    ///
    /// Once that is removed, or with another renderer, the handle gives [`Error::StaleHandle`].
    PassId;
}

/// Items that keep their index for life. The index of one that is removed goes to a later one.
#[derive(Debug)]
pub(crate) struct Arena<T> {
    /// What an item is called in errors.
    noun: &'static str,
    items: Vec<Option<T>>,
    /// By index. They are apart from the items, so that checking a key reads no item.
    stamps: Vec<Option<NonZeroU32>>,
    /// The indices that hold no item.
    free: Vec<u32>,
}

impl<T> Arena<T> {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, items: Vec::new(), stamps: Vec::new(), free: Vec::new() }
    }

    pub fn insert(&mut self, item: T) -> Key {
        static STAMPS: AtomicU32 = AtomicU32::new(1);
        let stamp = NonZeroU32::new(STAMPS.fetch_add(1, Ordering::Relaxed)).unwrap_or(NonZeroU32::MAX);
        let index = self.free.pop().unwrap_or_else(|| {
            self.items.push(None);
            self.stamps.push(None);
            self.items.len() as u32 - 1
        });
        self.items[index as usize] = Some(item);
        self.stamps[index as usize] = Some(stamp);
        Key { index, stamp }
    }

    /// The key's index, if its item is still here.
    #[inline]
    pub fn check(&self, key: Key) -> Result<u32> {
        if self.key(key.index) == Some(key) { Ok(key.index) } else { Err(Error::StaleHandle(self.noun)) }
    }

    pub fn get(&self, key: Key) -> Result<&T> {
        Ok(&self[self.check(key)?])
    }

    pub fn remove(&mut self, key: Key) -> Result<T> {
        let index = self.check(key)?;
        self.free.push(index);
        self.stamps[index as usize] = None;
        self.items[index as usize].take().ok_or(Error::StaleHandle(self.noun))
    }

    /// The key of the item at `index`, if there is one.
    #[inline]
    pub fn key(&self, index: u32) -> Option<Key> {
        self.stamps.get(index as usize)?.map(|stamp| Key { index, stamp })
    }

    /// The item at `index`, if there is one.
    pub fn at(&self, index: u32) -> Option<&T> {
        self.items.get(index as usize)?.as_ref()
    }

    pub fn len(&self) -> usize {
        self.items.len() - self.free.len()
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> {
        (0..self.items.len() as u32).filter_map(|index| self.key(index))
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.items.iter_mut().flatten()
    }
}

/// For indices that the crate keeps itself. A host's handles go through [`Arena::check`].
impl<T> Index<u32> for Arena<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: u32) -> &T {
        self.items[index as usize].as_ref().expect("an index outlived its item")
    }
}

impl<T> IndexMut<u32> for Arena<T> {
    #[inline]
    fn index_mut(&mut self, index: u32) -> &mut T {
        self.items[index as usize].as_mut().expect("an index outlived its item")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_refused_after_its_index_is_reused_and_by_other_arenas() {
        let (mut ours, mut theirs) = (Arena::new("thing"), Arena::new("thing"));
        let (old, foreign) = (ours.insert('a'), theirs.insert('x'));
        assert_eq!(ours.remove(old).unwrap(), 'a');
        let new = ours.insert('b');
        assert_eq!([new.index, foreign.index], [old.index; 2]);
        assert!(ours.get(old).is_err() && ours.get(foreign).is_err());
        assert_eq!(ours.get(AnimalId::from_bits(AnimalId(new).to_bits()).unwrap().0).unwrap(), &'b');
    }
}
