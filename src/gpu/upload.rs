//! Getting a model onto the GPU, a few pieces in each frame.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::{Buffer, Image, ImageShape};
use crate::Result;

/// The most bytes in one copy, and so the least that a frame uploads while there is anything left.
pub(crate) const PIECE_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
enum Piece {
    Buffer(vk::Buffer, vk::BufferCopy),
    Image(vk::Image, vk::BufferImageCopy),
}

/// Makes buffers and images, and gathers what they are to hold.
pub(super) struct UploadBuilder<'a> {
    pub gpu: &'a Arc<Gpu>,
    /// Each with its offset in the staging buffer.
    contents: Vec<(usize, &'a [u8])>,
    length: usize,
    pieces: Vec<(Piece, usize)>,
    images: Vec<(vk::Image, vk::ImageSubresourceRange)>,
}

impl<'a> UploadBuilder<'a> {
    pub fn new(gpu: &'a Arc<Gpu>) -> Self {
        Self { gpu, contents: Vec::new(), length: 0, pieces: Vec::new(), images: Vec::new() }
    }

    fn stage(&mut self, bytes: &'a [u8]) -> usize {
        let offset = self.length.next_multiple_of(16);
        self.contents.push((offset, bytes));
        self.length = offset + bytes.len();
        offset
    }

    pub fn buffer(&mut self, name: &str, usage: vk::BufferUsageFlags, bytes: &'a [u8]) -> Result<Buffer> {
        let buffer = Buffer::new(
            self.gpu,
            name,
            bytes.len(),
            usage | vk::BufferUsageFlags::TRANSFER_DST,
            MemoryUse::Device,
        )?;
        let source = self.stage(bytes);
        for start in (0..bytes.len()).step_by(PIECE_BYTES) {
            let size = PIECE_BYTES.min(bytes.len() - start);
            let copy = vk::BufferCopy {
                src_offset: (source + start) as u64,
                dst_offset: start as u64,
                size: size as u64,
            };
            self.pieces.push((Piece::Buffer(*buffer.raw, copy), size));
        }
        Ok(buffer)
    }

    /// Each of `mips` holds all its layers, one after another. With none, the image stays undefined.
    pub fn image(
        &mut self,
        name: &str,
        shape: ImageShape,
        mips: impl IntoIterator<Item = &'a [u8]>,
    ) -> Result<Image> {
        let image = Image::new(self.gpu, name, shape)?;
        self.images.push((*image.raw, image.whole));
        for (bytes, mip) in mips.into_iter().zip(0..) {
            let [width, height] = shape.size.map(|side| (side >> mip).max(1));
            let row_bytes = bytes.len() / (height * image.whole.layer_count) as usize;
            let (source, band) = (self.stage(bytes), (PIECE_BYTES / row_bytes) as u32);
            for layer in 0..image.whole.layer_count {
                for top in (0..height).step_by(band as usize) {
                    let rows = band.min(height - top);
                    let place = vk::ImageSubresourceLayers::default().aspect_mask(image.whole.aspect_mask);
                    let copy = vk::BufferImageCopy::default()
                        .buffer_offset((source + (layer * height + top) as usize * row_bytes) as u64)
                        .image_subresource(place.mip_level(mip).base_array_layer(layer).layer_count(1))
                        .image_offset(vk::Offset3D { x: 0, y: top as i32, z: 0 })
                        .image_extent(vk::Extent3D { width, height: rows, depth: 1 });
                    self.pieces.push((Piece::Image(*image.raw, copy), rows as usize * row_bytes));
                }
            }
        }
        Ok(image)
    }

    /// What was made must outlive the upload's last frame.
    pub fn finish(self, name: &str) -> Result<Upload> {
        let mut staging =
            Buffer::new(self.gpu, name, self.length, vk::BufferUsageFlags::TRANSFER_SRC, MemoryUse::Upload)?;
        self.contents.into_iter().for_each(|(offset, bytes)| staging.write(offset, bytes));
        Ok(Upload { staging, pieces: self.pieces, images: self.images, batch: 0..0, last_frame: 0 })
    }
}

pub(super) struct Upload {
    staging: Buffer,
    /// Each with its size in bytes.
    pieces: Vec<(Piece, usize)>,
    images: Vec<(vk::Image, vk::ImageSubresourceRange)>,
    /// The pieces that the latest frame copies. Earlier frames copied all before them.
    batch: Range<usize>,
    /// The last frame to copy anything.
    last_frame: u64,
}

impl Upload {
    /// Gives `frame` the next pieces that fit in `budget`, and takes their bytes from it.
    pub fn advance(&mut self, frame: u64, budget: &mut usize) {
        self.batch.start = self.batch.end;
        while let Some(left) =
            self.pieces.get(self.batch.end).and_then(|(_, bytes)| budget.checked_sub(*bytes))
        {
            (*budget, self.batch.end, self.last_frame) = (left, self.batch.end + 1, frame);
        }
    }

    /// The latest frame will never run, so the next must copy its pieces.
    pub fn rewind(&mut self) {
        self.batch.end = self.batch.start;
    }

    /// Every piece has been given to a frame, so the latest may draw with it.
    pub fn is_planned(&self) -> bool {
        self.batch.end == self.pieces.len()
    }

    pub fn is_done(&self, completed: u64) -> bool {
        self.is_planned() && self.last_frame <= completed
    }

    pub fn has_work(&self) -> bool {
        !self.batch.is_empty()
    }

    /// `readers` are the stages that sample images, or the nearest that the queue has.
    ///
    /// # Safety
    ///
    /// `commands` must be recording, outside a render pass.
    pub unsafe fn record(
        &self,
        device: &ash::Device,
        commands: vk::CommandBuffer,
        readers: vk::PipelineStageFlags,
    ) {
        use vk::{AccessFlags as Access, ImageLayout as Layout, PipelineStageFlags as Stage};
        let transition = |from: (Stage, Access, Layout), to: (Stage, Access, Layout)| {
            let barrier = |&(image, whole)| {
                vk::ImageMemoryBarrier { image, subresource_range: whole, ..Default::default() }
                    .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
                    .src_access_mask(from.1)
                    .dst_access_mask(to.1)
                    .old_layout(from.2)
                    .new_layout(to.2)
            };
            let barriers: Vec<_> = self.images.iter().map(barrier).collect();
            // SAFETY: the caller vouches for `commands`, and the images outlive this upload.
            unsafe {
                device.cmd_pipeline_barrier(commands, from.0, to.0, Default::default(), &[], &[], &barriers)
            };
        };
        let writable = (Stage::TRANSFER, Access::TRANSFER_WRITE, Layout::TRANSFER_DST_OPTIMAL);
        if self.batch.start == 0 {
            transition((Stage::TOP_OF_PIPE, Access::empty(), Layout::UNDEFINED), writable);
        }
        for &(piece, _) in &self.pieces[self.batch.clone()] {
            // SAFETY: as above, and the builder kept each region inside both its source and its target.
            unsafe {
                match piece {
                    Piece::Buffer(buffer, copy) => {
                        device.cmd_copy_buffer(commands, *self.staging.raw, buffer, &[copy])
                    }
                    Piece::Image(image, copy) => {
                        device.cmd_copy_buffer_to_image(
                            commands,
                            *self.staging.raw,
                            image,
                            writable.2,
                            &[copy],
                        );
                    }
                }
            }
        }
        if self.is_planned() {
            transition(writable, (readers, Access::SHADER_READ, Layout::SHADER_READ_ONLY_OPTIMAL));
        }
    }
}
