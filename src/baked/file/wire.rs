//! How values of each basic type are stored.
//!
//! Reading checks only what it needs in order to read on: that the bytes are there, and that tags are known.
//! What the values mean is checked afterwards, by [`Baked::validate`].

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;

use super::{VERSION, planes};
use crate::baked::Baked;
use crate::model::Image;

/// The result of reading. An error is its cause, in words that follow "the file is damaged".
pub(super) type Read<T> = Result<T, String>;

const PAST_THE_END: &str = "a list runs past its end";

/// A file that is being written.
pub(super) struct Writer {
    pub bytes: Vec<u8>,
    /// The coats' images, each stored once however many coats share it.
    pub maps: Vec<Arc<Image>>,
    /// What a reader will take from its [`Reader::allowance`] for all that has been written.
    pub cost: u64,
}

/// A file that is being read.
pub(super) struct Reader<'a> {
    /// The bytes that have not been read yet.
    pub rest: &'a [u8],
    /// The coats' images, which coats name by index.
    pub maps: Vec<Arc<Image>>,
    /// The keys of fur settings that this release does not know.
    pub unknown_keys: BTreeSet<String>,
    /// The version of the format.
    pub version: u32,
    /// How many more bytes of memory the file may ask for.
    pub allowance: u64,
}

impl Writer {
    pub fn new(baked: &Baked) -> Self {
        Self { bytes: Vec::new(), maps: crate::baked::coat_images::maps(&baked.materials), cost: 0 }
    }
}

impl<'a> Reader<'a> {
    pub fn new(rest: &'a [u8]) -> Self {
        Self { rest, maps: Vec::new(), unknown_keys: BTreeSet::new(), version: VERSION, allowance: u64::MAX }
    }

    /// Takes `bytes` from the allowance, before they are allocated.
    pub fn charge(&mut self, bytes: u64) -> Read<()> {
        let left = self.allowance.checked_sub(bytes);
        self.allowance = left.ok_or("it unpacks to more than the limit for a file of its size")?;
        Ok(())
    }

    /// Takes the bytes of `count` items of `size` bytes each. Nothing is allocated for a count until its
    /// bytes are known to be there.
    pub fn take(&mut self, count: u64, size: usize) -> Read<&'a [u8]> {
        let length = usize::try_from(count).ok().and_then(|count| count.checked_mul(size));
        length.and_then(|length| self.rest.split_off(..length)).ok_or_else(|| PAST_THE_END.into())
    }
}

/// A type that can be stored in a file.
pub(super) trait Wire: Sized {
    fn write(&self, to: &mut Writer);

    fn read(from: &mut Reader) -> Read<Self>;

    fn write_all(items: &[Self], to: &mut Writer) {
        for item in items.iter() {
            item.write(to);
        }
    }

    fn read_all(count: u64, from: &mut Reader) -> Read<Vec<Self>> {
        (0..count).map(|_| Self::read(from)).collect()
    }
}

/// A type that is stored as it lies in memory. A list of it is stored in [`planes`].
pub(super) trait Plain: Pod {}

impl<T: Plain> Wire for T {
    fn write(&self, to: &mut Writer) {
        to.bytes.extend_from_slice(bytemuck::bytes_of(self));
    }

    fn read(from: &mut Reader) -> Read<Self> {
        from.take(1, size_of::<T>()).map(bytemuck::pod_read_unaligned)
    }

    fn write_all(items: &[Self], to: &mut Writer) {
        planes::write(bytemuck::cast_slice(items), size_of::<T>(), &mut to.bytes);
    }

    fn read_all(count: u64, from: &mut Reader) -> Read<Vec<Self>> {
        let stored = from.take(count, size_of::<T>())?;
        if from.version == 1 {
            return Ok(bytemuck::pod_collect_to_vec(stored));
        }
        let mut items = bytemuck::zeroed_vec(count as usize);
        planes::read(stored, size_of::<T>(), bytemuck::cast_slice_mut(&mut items));
        Ok(items)
    }
}

/// Declares types [`Plain`], with the sizes and the order of fields that the format fixes for them.
macro_rules! plain {
    ($($type:ty = $size:literal $({ $($field:ident),* })?),* $(,)?) => {$(
        impl Plain for $type {}
        const _: () = assert!(size_of::<$type>() == $size, "the .pelage format fixes this size");
        $(const _: () = assert!(super::wire::rises(&[$(std::mem::offset_of!($type, $field)),*]), "and this order");)?
    )*};
}

/// Whether each offset is larger than the one before it.
pub(super) const fn rises(offsets: &[usize]) -> bool {
    match offsets {
        [first, rest @ ..] if !rest.is_empty() => *first < rest[0] && rises(rest),
        _ => true,
    }
}

/// Stores structs as their fields, in the order given. Version 1 lacks those after a semicolon, which then have the
/// values given. Those that are marked `apart` are in another chunk, and are read as their defaults.
macro_rules! records {
    ($($(#[apart($apart:ident)])? $type:ty { $($field:ident),* $(,)? $(; $($newer:ident = $old:expr),* $(,)?)? })*) => {$(
        impl Wire for $type {
            fn write(&self, to: &mut Writer) {
                $(self.$field.write(to);)*
                $($(self.$newer.write(to);)*)?
            }

            fn read(from: &mut Reader) -> Read<Self> {
                Ok(Self {
                    $($apart: Default::default(),)?
                    $($field: Wire::read(from)?,)*
                    $($($newer: if from.version == 1 { $old } else { Wire::read(from)? },)*)?
                })
            }
        }
    )*};
}

/// Stores enums as a byte, and then the variant's value if it has one.
macro_rules! variants {
    ($($type:ty { $($tag:literal => $variant:ident $(($value:ident))?),* $(,)? })*) => {$(
        impl Wire for $type {
            fn write(&self, to: &mut Writer) {
                match self {
                    $(Self::$variant $(($value))? => {
                        to.bytes.push($tag);
                        $($value.write(to);)?
                    })*
                }
            }

            fn read(from: &mut Reader) -> Read<Self> {
                match u8::read(from)? {
                    $($tag => {
                        $(let $value = Wire::read(from)?;)?
                        Ok(Self::$variant $(($value))?)
                    })*
                    tag => Err(format!("{tag} is no kind of {}", stringify!($type))),
                }
            }
        }
    )*};
}

pub(super) use {plain, records, variants};

plain!(u8 = 1, u32 = 4, u64 = 8, f32 = 4, half::f16 = 2, glam::Vec2 = 8, glam::Vec3 = 12);

impl<T: Plain, const N: usize> Plain for [T; N] where [T; N]: Pod {}

impl Wire for bool {
    fn write(&self, to: &mut Writer) {
        u8::from(*self).write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        match u8::read(from)? {
            byte @ 0..=1 => Ok(byte == 1),
            byte => Err(format!("a flag is {byte}")),
        }
    }
}

impl Wire for usize {
    fn write(&self, to: &mut Writer) {
        (*self as u64).write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Ok(Self::try_from(u64::read(from)?).unwrap_or(Self::MAX))
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn write(&self, to: &mut Writer) {
        self.len().write(to);
        to.cost += size_of_val(&self[..]) as u64;
        T::write_all(self, to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        let count = u64::read(from)?;
        // Each item takes at least a byte.
        if count > from.rest.len() as u64 {
            return Err(PAST_THE_END.into());
        }
        from.charge(count.saturating_mul(size_of::<T>() as u64))?;
        T::read_all(count, from)
    }
}

impl Wire for String {
    fn write(&self, to: &mut Writer) {
        self.as_bytes().to_vec().write(to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        Self::from_utf8(Wire::read(from)?).map_err(|_| "a name is not UTF-8".into())
    }
}

impl<T: Wire> Wire for Option<T> {
    fn write(&self, to: &mut Writer) {
        self.is_some().write(to);
        for value in self.iter() {
            value.write(to);
        }
    }

    fn read(from: &mut Reader) -> Read<Self> {
        bool::read(from)?.then(|| T::read(from)).transpose()
    }
}

impl<T: Wire> Wire for Arc<T> {
    fn write(&self, to: &mut Writer) {
        T::write(self, to);
    }

    fn read(from: &mut Reader) -> Read<Self> {
        T::read(from).map(Self::new)
    }
}

records!(Range<u32> { start, end });
