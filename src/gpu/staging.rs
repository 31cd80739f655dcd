//! One frame's copies into buffers that outlive it.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::Buffer;
use crate::error::Result;

/// The smallest staging buffer, which is always kept.
const SMALL_STAGING_BYTES: usize = 256 << 10;
/// A larger one is kept only if an earlier frame needed a good share of it, in the last two windows of this many
/// frames. So a host that poses many animals in every frame allocates nothing, and a field that is frozen once
/// leaves nothing behind.
const WINDOW_FRAMES: u32 = 30;
/// That share is one part in this many. It allows for rounding up to a power of two, and for a need that halves.
const KEPT_PARTS: usize = 4;

/// Bytes that belong at `offset` in `target`.
#[derive(Clone, Copy)]
pub(super) struct Patch<'a> {
    pub target: vk::Buffer,
    pub offset: usize,
    pub bytes: &'a [u8],
}

#[derive(Default)]
pub(super) struct Staging {
    staging: Option<Buffer>,
    /// The copies, and by the same index the buffer that each goes to.
    regions: Vec<vk::BufferCopy>,
    targets: Vec<vk::Buffer>,
    /// How many bytes the frame in flight stages.
    staged_bytes: usize,
    /// The most that any earlier frame staged: in the present window, and in the one before.
    peak_bytes: [usize; 2],
    /// How many frames the present window has had.
    window_frames: u32,
}

impl Staging {
    /// One that already has its smallest buffer, for copies that may first come in any frame.
    pub fn ready(gpu: &Arc<Gpu>, name: &str) -> Result<Self> {
        let staging = Buffer::new(gpu, name, SMALL_STAGING_BYTES, Usage::TRANSFER_SRC, MemoryUse::Upload)?;
        Ok(Self { staging: Some(staging), ..Self::default() })
    }

    /// Replaces the frame's copies with `patches`, none of which may overlap, and returns their size in bytes.
    pub fn stage<'a>(
        &mut self,
        gpu: &Arc<Gpu>,
        name: &str,
        patches: impl Iterator<Item = Patch<'a>> + Clone,
    ) -> Result<usize> {
        let patches = patches.filter(|patch| !patch.bytes.is_empty());
        self.regions.clear();
        self.targets.clear();
        let bytes = patches.clone().map(|patch| patch.bytes.len()).sum();
        self.staged_bytes = bytes;
        if bytes == 0 {
            return Ok(0);
        }

        let staging = match self.staging.take().filter(|staging| staging.length >= bytes) {
            Some(staging) => staging,
            None => {
                // One that will be kept has room to grow.
                let roomy = bytes.next_power_of_two();
                let length =
                    if self.is_worth_keeping(roomy) { roomy } else { bytes }.max(SMALL_STAGING_BYTES);
                Buffer::new(gpu, name, length, Usage::TRANSFER_SRC, MemoryUse::Upload)?
            }
        };
        let staging = self.staging.insert(staging);
        let mut staged = 0;
        for Patch { target, offset, bytes } in patches {
            staging.write(staged, bytes);
            self.regions.push(vk::BufferCopy {
                src_offset: staged as u64,
                dst_offset: offset as u64,
                size: bytes.len() as u64,
            });
            self.targets.push(target);
            staged += bytes.len();
        }
        Ok(bytes)
    }

    pub fn has_work(&self) -> bool {
        !self.regions.is_empty()
    }

    /// # Safety
    ///
    /// `commands` must be recording, outside a render pass; and each patch's target must be live, and hold it.
    pub unsafe fn record(&self, device: &ash::Device, commands: vk::CommandBuffer) {
        let Some(staging) = &self.staging else { return };
        let mut regions = &self.regions[..];
        for targets in self.targets.chunk_by(|a, b| a == b) {
            let (own, rest) = regions.split_at(targets.len());
            // SAFETY: as the caller promises.
            unsafe { device.cmd_copy_buffer(commands, *staging.raw, targets[0], own) };
            regions = rest;
        }
    }

    /// Says that the frame is complete, or will never run; or that a frame has passed with no use for these.
    pub fn release(&mut self) {
        self.regions.clear();
        self.targets.clear();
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
