//! Enums from C, which may hold any integer.
//!
//! They arrive as `MaybeUninit`, which Rust lets hold any bits, and which cbindgen writes as the enum.

use std::mem::MaybeUninit;

use super::{Failure, Result};

/// A C enum, and what each of its values means.
pub(crate) trait Enum: Copy + 'static {
    type Meaning: Clone + PartialEq;
    const NAME: &str;
    const MEANINGS: &[(Self, Self::Meaning)];

    fn number(self) -> u32;

    fn meaning_of(number: u32) -> Result<Self::Meaning> {
        let found = Self::MEANINGS.iter().find(|(value, _)| value.number() == number);
        let unknown = || Failure::argument(format!("{number} is not a {}", Self::NAME));
        found.map(|(_, meaning)| meaning.clone()).ok_or_else(unknown)
    }

    /// # Safety
    ///
    /// `value` must hold an integer.
    unsafe fn decode(value: MaybeUninit<Self>) -> Result<Self::Meaning> {
        const { assert!(size_of::<Self>() == size_of::<u32>()) };
        // SAFETY: the caller says that its four bytes are initialised.
        Self::meaning_of(unsafe { std::mem::transmute_copy(&value) })
    }

    fn of(meaning: Self::Meaning) -> Self {
        let found = Self::MEANINGS.iter().find(|(_, known)| *known == meaning);
        found.unwrap_or_else(|| panic!("{} lacks a value", Self::NAME)).0
    }

    fn encode(meaning: Self::Meaning) -> MaybeUninit<Self> {
        MaybeUninit::new(Self::of(meaning))
    }
}

/// Implements [`Enum`], for variants that have the same names on both sides or are spelt out.
macro_rules! meanings {
    ($name:ident => $meaning:ty: $($variant:ident),+) => {
        meanings!($name => $meaning { $($variant => <$meaning>::$variant),+ });
    };
    ($name:ident => $meaning:ty { $($variant:ident => $value:expr),+ $(,)? }) => {
        impl $crate::boundary::Enum for $name {
            type Meaning = $meaning;
            const NAME: &str = stringify!($name);
            const MEANINGS: &[(Self, $meaning)] = &[$((Self::$variant, $value)),+];

            fn number(self) -> u32 {
                self as u32
            }
        }
    };
}
