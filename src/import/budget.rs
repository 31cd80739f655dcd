//! Bounds the memory and the time that one import may take.

use std::cell::Cell;

use crate::model::{Fault, Limits};

/// Counts all that an import reads and decodes, freed or not.
///
/// A small file can name one large accessor a million times, so no single limit bounds time or
/// memory. The running total does.
pub(super) struct Budget<'a> {
    pub limits: &'a Limits,
    /// The bytes of `limits.import_bytes` that have not been charged yet.
    left: Cell<u64>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, left: Cell::new(limits.import_bytes) }
    }

    /// Returns how many more bytes may be charged.
    pub fn left(&self) -> u64 {
        self.left.get()
    }

    /// Counts `bytes` against the limit. Call it before allocating them.
    pub fn charge(&self, bytes: u64) -> Result<(), Fault> {
        match self.left().checked_sub(bytes).filter(|_| isize::try_from(bytes).is_ok()) {
            Some(left) => self.left.set(left),
            None => {
                return Err(Fault::fatal(format_args!(
                    "decoding it would pass the limit of {} MiB; make it smaller, or raise `Limits::import_bytes`",
                    self.limits.import_bytes >> 20
                )));
            }
        }
        Ok(())
    }

    /// Charges for `count` items of `size` bytes. If that is allowed, their product fits a `usize`.
    pub fn charge_for(&self, count: usize, size: usize) -> Result<(), Fault> {
        self.charge((count as u64).saturating_mul(size as u64))
    }
}
