//! The palettes of held poses, in half floats, laid out as the GPU's buffer of them is.
//!
//! A pose is its matrices' rows; then, if it needs them, the rows of their residuals; and then, if any
//! is not zero, its morph weights, each a whole float at the start of a row.

use std::ops::Range;

use glam::{Affine3A, Vec4};
use half::f16;

use crate::constants::{MAX_STORED_ROWS, StoredRow};
use crate::error::{Error, Result};
use crate::packing::rows_of;
use crate::ranges::RangeAllocator;

/// Beyond this value a half float's step passes a thousandth of the model's size, so a pose that
/// reaches further stores residuals too.
const LARGEST_PRECISE_HALF: f32 = 2.0;

/// Where one pose is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StoredPose {
    pub first_row: u32,
    row_count: u32,
    /// A second palette follows the first, and holds what rounding took from it.
    pub has_residuals: bool,
    pub has_morphs: bool,
}

#[derive(Debug)]
pub(crate) struct StoredPoses {
    /// A copy of the GPU's buffer, from which that is refilled when it grows.
    rows: Vec<StoredRow>,
    /// The rows that the GPU's buffer does not have yet.
    unsent: Vec<Range<u32>>,
    allocator: RangeAllocator,
    /// Poses that no animal holds, but which the next frame's motion vectors may still read.
    retired: Vec<StoredPose>,
    total_stored: u64,
}

impl StoredPoses {
    pub(super) fn new() -> Self {
        Self {
            rows: Vec::new(),
            unsent: Vec::new(),
            allocator: RangeAllocator::new(MAX_STORED_ROWS),
            retired: Vec::new(),
            total_stored: 0,
        }
    }

    /// Stores a palette, which is `unit_from_bind` for each binding, and the morph weights to add to the bind
    /// pose.
    pub(super) fn store(&mut self, palette: &[Affine3A], weights: &[f32]) -> Result<StoredPose> {
        let exact_rows = || palette.iter().flat_map(|&matrix| rows_of(matrix));
        let largest = exact_rows().map(|row| row.abs().max_element()).fold(0.0, f32::max);
        if !exact_rows().all(Vec4::is_finite) || largest > f16::MAX.to_f32() {
            return Err(Error::Argument("the pose reaches more than 65,000 times the model's size".into()));
        }

        // Find room for it.
        let has_residuals = largest > LARGEST_PRECISE_HALF;
        let has_morphs = weights.iter().any(|&weight| weight != 0.0);
        let residual_count = if has_residuals { 3 * palette.len() } else { 0 };
        let weights = if has_morphs { weights } else { &[] };
        let row_count = (3 * palette.len() + residual_count + weights.len()) as u32;
        let range = self
            .allocator
            .allocate(row_count)
            .ok_or_else(|| Error::OutOfMemory("a stored pose: 128 MiB are in use".into()))?;
        self.rows.resize(self.rows.len().max(range.end as usize), StoredRow::default());

        // Write it.
        let round = |row: Vec4| row.to_array().map(f16::from_f32);
        let residuals = exact_rows().map(|row| round(row - Vec4::from(round(row).map(f16::to_f32))));
        let weights = weights.iter().map(|&weight| bytemuck::cast([weight, 0.0]));
        let rows = exact_rows().map(round).chain(residuals.take(residual_count)).chain(weights);
        for (place, row) in self.rows[range.start as usize..].iter_mut().zip(rows) {
            *place = row;
        }

        match self.unsent.last_mut() {
            Some(last) if last.end == range.start => last.end = range.end,
            _ => self.unsent.push(range.clone()),
        }
        self.total_stored += 1;
        Ok(StoredPose { first_row: range.start, row_count, has_residuals, has_morphs })
    }

    /// How many poses have ever been stored.
    pub(super) fn total_stored(&self) -> u64 {
        self.total_stored
    }

    /// Gives a pose up. Its rows stay as they are until [`Self::free_retired`].
    pub(super) fn retire(&mut self, pose: StoredPose) {
        self.retired.push(pose);
    }

    /// Lets new poses take the rows of retired ones. Call it once a frame has been planned.
    pub(super) fn free_retired(&mut self) {
        for pose in self.retired.drain(..) {
            self.allocator.free(pose.first_row..pose.first_row + pose.row_count);
        }
    }

    /// All that the GPU's buffer should hold.
    pub fn rows(&self) -> &[StoredRow] {
        &self.rows
    }

    /// The ranges of [`Self::rows`] that have changed since [`Self::mark_sent`]. They may overlap.
    pub fn unsent(&self) -> &[Range<u32>] {
        &self.unsent
    }

    /// Says that a frame will copy every unsent row to the GPU.
    pub fn mark_sent(&mut self) {
        self.unsent.clear();
    }

    /// Says that the contents of the GPU's buffer are in doubt.
    pub fn mark_all_unsent(&mut self) {
        self.unsent.clear();
        self.unsent.extend((!self.rows.is_empty()).then_some(0..self.rows.len() as u32));
    }
}
