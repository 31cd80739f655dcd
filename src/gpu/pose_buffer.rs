//! The buffer of stored poses.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::Buffer;
use super::retired::Retired;
use super::staging::{Patch, Staging};
use crate::constants::{MAX_STORED_ROWS, StoredRow};
use crate::error::Result;

const ROW_BYTES: usize = size_of::<StoredRow>();
/// The buffer starts with this many rows, and doubles as it needs.
const MIN_ROWS: usize = 1024;

/// What the buffer of stored poses should hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredRows<'a> {
    pub all: &'a [StoredRow],
    /// The ranges of `all` that no earlier frame has copied. They may overlap.
    pub unsent: &'a [Range<u32>],
}

pub(super) struct PoseBuffer {
    buffer: Buffer,
    /// Room for merging ranges of rows.
    ranges: Vec<Range<u32>>,
}

impl PoseBuffer {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        Ok(Self { buffer: buffer_for(gpu, 0)?, ranges: Vec::new() })
    }

    pub fn raw(&self) -> vk::Buffer {
        *self.buffer.raw
    }

    /// Stages the rows that it lacks, and returns their size in bytes. If it is too small, its buffer is retired, and a
    /// new one gets them all.
    pub fn update(
        &mut self,
        gpu: &Arc<Gpu>,
        rows: StoredRows<'_>,
        staging: &mut Staging,
        retired: &mut Retired,
    ) -> Result<usize> {
        self.ranges.clear();
        if size_of_val(rows.all) > self.buffer.length {
            retired.keep(std::mem::replace(&mut self.buffer, buffer_for(gpu, rows.all.len())?));
            self.ranges.push(0..rows.all.len() as u32);
        } else {
            self.ranges.extend_from_slice(rows.unsent);
            merge_touching(&mut self.ranges);
        }
        let patches = self.ranges.iter().map(|range| Patch {
            target: self.raw(),
            offset: range.start as usize * ROW_BYTES,
            bytes: bytemuck::cast_slice(&rows.all[range.start as usize..range.end as usize]),
        });
        staging.stage(gpu, "stored pose staging", patches)
    }
}

/// A device buffer with room for at least so many rows.
fn buffer_for(gpu: &Arc<Gpu>, rows: usize) -> Result<Buffer> {
    let bytes = rows.next_power_of_two().clamp(MIN_ROWS, MAX_STORED_ROWS as usize) * ROW_BYTES;
    Buffer::new(gpu, "stored poses", bytes, Usage::STORAGE_BUFFER | Usage::TRANSFER_DST, MemoryUse::Device)
}

/// Sorts ranges, and joins those that touch: the regions of one copy may not overlap.
fn merge_touching(ranges: &mut Vec<Range<u32>>) {
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, kept| {
        let touches = next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
}
