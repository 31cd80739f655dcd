//! Enums from C, which may hold any integer.
//!
//! They arrive as `MaybeUninit`, which Rust lets hold any bits, and which cbindgen writes as the enum.

use std::mem::MaybeUninit;

use super::{Failure, Result};

/// A C enum, with the Rust value that each of its variants stands for.
pub(crate) trait CEnum: Copy + 'static {
    /// The Rust type that the enum stands for.
    type Value: Clone + PartialEq;
    /// The enum's name in C, for errors.
    const NAME: &str;
    /// Each variant, with its Rust value.
    const VALUES: &[(Self, Self::Value)];

    /// Returns the variant's number in C.
    fn number(self) -> u32;

    /// Returns the Rust value for a number from C, or an error if no variant has that number.
    fn value_of(number: u32) -> Result<Self::Value> {
        let found = Self::VALUES.iter().find(|(variant, _)| variant.number() == number);
        let unknown = || Failure::argument(format!("{number} is not a {}", Self::NAME));
        found.map(|(_, value)| value.clone()).ok_or_else(unknown)
    }

    /// Returns the Rust value of an argument or a field from C.
    ///
    /// # Safety
    ///
    /// `value` must hold an integer.
    unsafe fn decode(value: MaybeUninit<Self>) -> Result<Self::Value> {
        const { assert!(size_of::<Self>() == size_of::<u32>()) };
        // SAFETY: the caller says that its four bytes are initialised.
        Self::value_of(unsafe { std::mem::transmute_copy(&value) })
    }

    /// Returns the variant for a Rust value. A value that has none is a bug, and panics.
    fn variant_of(value: Self::Value) -> Self {
        let found = Self::VALUES.iter().find(|(_, known)| *known == value);
        found.unwrap_or_else(|| panic!("{} lacks a value", Self::NAME)).0
    }

    /// Returns the variant for a Rust value, as a field that C may then overwrite.
    fn encode(value: Self::Value) -> MaybeUninit<Self> {
        MaybeUninit::new(Self::variant_of(value))
    }
}

/// Implements [`CEnum`]. It takes a list of variants that have the same names in Rust, or else a list of
/// `variant => value` pairs.
macro_rules! c_enum {
    ($name:ident => $rust:ty: $($variant:ident),+) => {
        c_enum!($name => $rust { $($variant => <$rust>::$variant),+ });
    };
    ($name:ident => $rust:ty { $($variant:ident => $value:expr),+ $(,)? }) => {
        impl $crate::boundary::CEnum for $name {
            type Value = $rust;
            const NAME: &str = stringify!($name);
            const VALUES: &[(Self, $rust)] = &[$((Self::$variant, $value)),+];

            fn number(self) -> u32 {
                self as u32
            }
        }
    };
}
