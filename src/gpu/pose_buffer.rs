//! The buffer of stored poses, and each frame's copies into it.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::Buffer;
use super::retired::Retired;
use crate::constants::{MAX_STORED_ROWS, StoredRow};
use crate::error::Result;

const ROW_BYTES: usize = size_of::<StoredRow>();
/// The buffer starts with this many rows, and doubles as it needs.
const MIN_ROWS: usize = 1024;
/// The smallest staging buffer, which is always kept.
const SMALL_STAGING_BYTES: usize = 256 << 10;
/// A larger one is kept only if an earlier frame needed a good share of it, in the last two windows of this many
/// frames. So a host that poses many animals in every frame allocates nothing, and a field that is frozen once
/// leaves nothing behind.
const WINDOW_FRAMES: u32 = 30;
/// That share is one part in this many. It allows for rounding up to a power of two, and for a need that halves.
const KEPT_PARTS: usize = 4;

/// What the buffer of stored poses should hold.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoredRows<'a> {
    pub all: &'a [StoredRow],
    /// The ranges of `all` that no earlier frame has copied. They may overlap.
    pub unsent: &'a [Range<u32>],
}

/// A device buffer with room for at least so many rows.
pub(super) fn pose_buffer(gpu: &Arc<Gpu>, rows: usize) -> Result<Buffer> {
    let bytes = rows.next_power_of_two().clamp(MIN_ROWS, MAX_STORED_ROWS as usize) * ROW_BYTES;
    Buffer::new(gpu, "stored poses", bytes, Usage::STORAGE_BUFFER | Usage::TRANSFER_DST, MemoryUse::Device)
}

/// One frame's copies into the buffer of stored poses.
#[derive(Default)]
pub(super) struct PoseCopies {
    staging: Option<Buffer>,
    regions: Vec<vk::BufferCopy>,
    /// How many bytes the frame in flight stages.
    staged_bytes: usize,
    /// The most that any earlier frame staged: in the present window, and in the one before.
    peak_bytes: [usize; 2],
    /// How many frames the present window has had.
    window_frames: u32,
}

impl PoseCopies {
    /// Stages the rows that `target` lacks, and returns their size in bytes. If it is too small, it is
    /// retired, and a new one gets them all.
    pub fn stage(
        &mut self,
        gpu: &Arc<Gpu>,
        rows: StoredRows<'_>,
        target: &mut Buffer,
        retired: &mut Retired,
    ) -> Result<usize> {
        let all_rows = 0..rows.all.len() as u32;
        let mut unsent = rows.unsent;
        if size_of_val(rows.all) > target.length {
            retired.keep(std::mem::replace(target, pose_buffer(gpu, rows.all.len())?));
            unsent = std::slice::from_ref(&all_rows);
        }

        self.regions.clear();
        self.regions.extend(unsent.iter().map(|rows| vk::BufferCopy {
            src_offset: 0,
            dst_offset: u64::from(rows.start) * ROW_BYTES as u64,
            size: (rows.len() * ROW_BYTES) as u64,
        }));
        merge_touching(&mut self.regions);
        let bytes = self.regions.iter().map(|region| region.size as usize).sum();
        self.staged_bytes = bytes;
        if bytes == 0 {
            self.regions.clear();
            return Ok(0);
        }

        let staging = match self.staging.take().filter(|staging| staging.length >= bytes) {
            Some(staging) => staging,
            None => {
                // One that will be kept has room to grow.
                let roomy = bytes.next_power_of_two();
                let length =
                    if self.is_worth_keeping(roomy) { roomy } else { bytes }.max(SMALL_STAGING_BYTES);
                Buffer::new(gpu, "stored pose staging", length, Usage::TRANSFER_SRC, MemoryUse::Upload)?
            }
        };
        let staging = self.staging.insert(staging);
        let all_bytes: &[u8] = bytemuck::cast_slice(rows.all);
        let mut offset = 0;
        for region in &mut self.regions {
            region.src_offset = offset;
            staging.write(offset as usize, &all_bytes[region.dst_offset as usize..][..region.size as usize]);
            offset += region.size;
        }
        Ok(bytes)
    }

    /// The staging buffer and the regions to copy from it, if there are any.
    pub fn pending(&self) -> Option<(vk::Buffer, &[vk::BufferCopy])> {
        let staging = self.staging.as_ref().filter(|_| !self.regions.is_empty())?;
        Some((*staging.raw, &self.regions))
    }

    /// Says that the frame is complete, or will never run; or that a frame has passed with no use for these.
    pub fn release(&mut self) {
        self.staging = self.staging.take().filter(|staging| self.is_worth_keeping(staging.length));

        self.peak_bytes[0] = self.peak_bytes[0].max(std::mem::take(&mut self.staged_bytes));
        self.window_frames += 1;
        if self.window_frames == WINDOW_FRAMES {
            self.peak_bytes = [0, self.peak_bytes[0]];
            self.window_frames = 0;
        }
    }

    fn is_worth_keeping(&self, length: usize) -> bool {
        length <= SMALL_STAGING_BYTES || self.peak_bytes.iter().any(|&peak| length / KEPT_PARTS <= peak)
    }
}

/// Sorts regions by their targets, and joins those that touch: the regions of one copy may not overlap.
fn merge_touching(regions: &mut Vec<vk::BufferCopy>) {
    regions.sort_unstable_by_key(|region| region.dst_offset);
    regions.dedup_by(|next, kept| {
        let touches = next.dst_offset <= kept.dst_offset + kept.size;
        if touches {
            kept.size = kept.size.max(next.dst_offset + next.size - kept.dst_offset);
        }
        touches
    });
}
