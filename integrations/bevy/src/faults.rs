//! Logs each fault once, though a system may meet it in every frame and for every animal.

use std::collections::HashSet;
use std::fmt::Display;

use bevy::prelude::*;

/// The most faults that are remembered. Past that they are all forgotten, and may be logged again.
const MAX_REMEMBERED: usize = 256;

/// The faults that one system has logged.
#[derive(Default)]
pub(crate) struct Faults(HashSet<String>);

impl Faults {
    /// Logs that Pelage cannot do `what`, unless the same `cause` has been logged before.
    pub fn report(&mut self, what: impl Display, cause: impl Display) {
        if self.0.len() == MAX_REMEMBERED {
            self.0.clear();
        }
        if self.0.insert(cause.to_string()) {
            error!("Pelage cannot {what}: {cause}");
        }
    }

    /// Returns the value of `result`, or [reports](Self::report) its error.
    pub fn check<T>(&mut self, what: impl Display, result: pelage::Result<T>) -> Option<T> {
        result.map_err(|cause| self.report(what, cause)).ok()
    }
}
