//! Poses that the host supplied or froze, as half-float palettes that live on the GPU.

use std::ops::Range;

use glam::{Affine3A, Vec4};
use half::f16;

use super::ranges::Ranges;
use super::records::rows_of;
use crate::{Error, Result};

/// One row of a matrix, or one morph weight.
pub(crate) type StoredRow = [f16; 4];

/// What fits in the largest storage buffer range that every device has.
pub(crate) const MAX_STORED_ROWS: u32 = (128 << 20) / size_of::<StoredRow>() as u32;

/// Where a pose is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StoredPose {
    pub first_row: u32,
    rows: u32,
    /// One, or two where a second palette holds what rounding took from the first.
    pub terms: u8,
    pub has_morphs: bool,
}

#[derive(Debug)]
pub(crate) struct StoredPoses {
    /// A copy of the GPU's buffer, from which it is refilled when it grows.
    pub rows: Vec<StoredRow>,
    /// What the GPU's buffer does not have yet.
    pub unsent: Vec<Range<u32>>,
    ranges: Ranges,
    /// The next frame's motion vectors may still read these.
    retired: Vec<StoredPose>,
}

impl StoredPoses {
    pub(super) fn new() -> Self {
        Self {
            rows: Vec::new(),
            unsent: Vec::new(),
            ranges: Ranges::new(MAX_STORED_ROWS),
            retired: Vec::new(),
        }
    }

    /// `palette` is `unit_from_bind` for each binding.
    pub(super) fn store(&mut self, palette: &[Affine3A], weights: &[f32]) -> Result<StoredPose> {
        /// Beyond this, a half float's step is a thousandth of the model's size.
        const PRECISE: f32 = 2.0;
        let exact = || palette.iter().flat_map(|&matrix| rows_of(matrix));
        let largest = exact().fold(0.0, |most: f32, row| most.max(row.abs().max_element()));
        if !exact().all(Vec4::is_finite) || largest > f16::MAX.to_f32() {
            return Err(Error::Argument("the pose reaches more than 65,000 times the model's size".into()));
        }
        let (terms, has_morphs) =
            (1 + u8::from(largest > PRECISE), weights.iter().any(|&weight| weight != 0.0));
        let weights = if has_morphs { weights } else { &[] };
        let count = (3 * palette.len() * usize::from(terms) + weights.len()) as u32;
        let range = self
            .ranges
            .take(count)
            .ok_or_else(|| Error::OutOfMemory("a stored pose: 128 MiB are in use".into()))?;

        let round = |row: Vec4| row.to_array().map(f16::from_f32);
        let residuals = exact().map(|row| round(row - Vec4::from(round(row).map(f16::to_f32))));
        let rows = exact().map(round).chain(residuals.take(if terms == 2 { usize::MAX } else { 0 }));
        let rows = rows.chain(weights.iter().map(|&weight| bytemuck::cast([weight, 0.0])));
        self.rows.resize(self.rows.len().max(range.end as usize), StoredRow::default());
        self.rows[range.start as usize..].iter_mut().zip(rows).for_each(|(slot, row)| *slot = row);

        match self.unsent.last_mut() {
            Some(last) if last.end == range.start => last.end = range.end,
            _ => self.unsent.push(range.clone()),
        }
        Ok(StoredPose { first_row: range.start, rows: count, terms, has_morphs })
    }

    pub(super) fn retire(&mut self, pose: StoredPose) {
        self.retired.push(pose);
    }

    /// Call it once a frame has been planned.
    pub(super) fn release_retired(&mut self) {
        self.retired.drain(..).for_each(|pose| self.ranges.give(pose.first_row..pose.first_row + pose.rows));
    }

    /// Marks everything as unsent, for a buffer that is new or whose contents are in doubt.
    pub fn resend(&mut self) {
        self.unsent.clear();
        self.unsent.extend((!self.rows.is_empty()).then_some(0..self.rows.len() as u32));
    }
}
