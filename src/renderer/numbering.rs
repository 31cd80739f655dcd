//! Keeps track of the host's frame numbers.

use crate::error::{Error, Result};

/// Three frame numbers, with `completed <= committed <= prepared`. Zero means no frame.
#[derive(Debug, Default)]
pub(super) struct FrameNumbers {
    /// The latest frame that was prepared, and not discarded.
    prepared: u64,
    /// The latest frame that can no longer be discarded.
    committed: u64,
    /// The latest frame that the GPU is known to have finished.
    completed: u64,
}

impl FrameNumbers {
    pub fn latest(&self) -> u64 {
        self.prepared
    }

    /// Checks the numbers that the host gives for a new frame. If the latest frame is about to be
    /// discarded, its number may be used again.
    pub fn check(&self, number: u64, completed: u64, discarding_latest: bool) -> Result<()> {
        let latest = if discarding_latest { self.committed } else { self.prepared };
        if number <= latest {
            return Err(Error::Argument(format!(
                "frame {number} cannot follow frame {latest}: numbers rise from 1"
            )));
        }
        if completed >= number {
            return Err(Error::Argument(format!(
                "frame {completed} cannot be complete before frame {number} is prepared"
            )));
        }
        Ok(())
    }

    /// Makes `number`, which has passed [`Self::check`], the latest frame.
    pub fn begin(&mut self, number: u64) {
        self.prepared = number;
    }

    /// Says that the latest frame can no longer be discarded.
    pub fn commit(&mut self) {
        self.committed = self.prepared;
    }

    /// Forgets the latest frame, if it can still be discarded, and returns whether it could.
    pub fn discard(&mut self) -> bool {
        std::mem::replace(&mut self.prepared, self.committed) > self.committed
    }

    /// Takes the host's word that `completed` is complete, and returns the latest frame known to be.
    pub fn complete(&mut self, completed: u64) -> u64 {
        self.completed = self.completed.max(completed.min(self.prepared));
        self.committed = self.committed.max(self.completed);
        self.completed
    }
}
