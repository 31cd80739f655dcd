//! Gets a model onto the GPU without a hitch. All its bytes go into one staging buffer at once, and are
//! cut into small pieces, of which each frame copies as many as its budget allows.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::allocator::MemoryUse;
use super::device::Gpu;
use super::memory::{Buffer, Image, ImageShape};
use super::textures::block_height;
use crate::error::Result;

/// The most bytes in one piece.
const PIECE_BYTES: usize = 64 << 10;

/// The least that a frame's upload budget may be. With less, a piece might never fit.
pub(crate) const MIN_UPLOAD_BYTES: usize = PIECE_BYTES;

/// Vulkan needs the source of a copy to an image to be aligned to its texels or blocks. This suits every format.
const STAGING_ALIGNMENT: usize = 16;

/// One copy out of the staging buffer.
#[derive(Clone, Copy)]
struct Piece {
    region: Region,
    bytes: usize,
}

#[derive(Clone, Copy)]
enum Region {
    Buffer(vk::Buffer, vk::BufferCopy),
    Image(vk::Image, vk::BufferImageCopy),
}

/// Makes buffers and images, and gathers what they are to hold.
pub(super) struct UploadBuilder<'a> {
    gpu: &'a Arc<Gpu>,
    /// What the staging buffer is to hold: each an offset in it, and the bytes that go there.
    contents: Vec<(usize, &'a [u8])>,
    length: usize,
    pieces: Vec<Piece>,
    images: Vec<(vk::Image, vk::ImageSubresourceRange)>,
}

impl<'a> UploadBuilder<'a> {
    pub fn new(gpu: &'a Arc<Gpu>) -> Self {
        Self { gpu, contents: Vec::new(), length: 0, pieces: Vec::new(), images: Vec::new() }
    }

    /// Finds `bytes` a place in the staging buffer, and returns its offset.
    fn stage(&mut self, bytes: &'a [u8]) -> usize {
        let offset = self.length.next_multiple_of(STAGING_ALIGNMENT);
        self.contents.push((offset, bytes));
        self.length = offset + bytes.len();
        offset
    }

    /// Makes a device buffer that is to hold `bytes`.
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
            self.pieces.push(Piece { region: Region::Buffer(*buffer.raw, copy), bytes: size });
        }
        Ok(buffer)
    }

    /// Makes an image that is to hold `mips`, each of which has all its layers, one after another. With
    /// none, its contents stay undefined.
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
            // Rows are of blocks, which in a plain format are single texels.
            let row_height = block_height(shape.format);
            let row_count = height.div_ceil(row_height);
            let row_bytes = bytes.len() / (row_count * image.whole.layer_count) as usize;
            let source = self.stage(bytes);
            let rows_per_piece = (PIECE_BYTES / row_bytes) as u32;
            for layer in 0..image.whole.layer_count {
                for row in (0..row_count).step_by(rows_per_piece as usize) {
                    let rows = rows_per_piece.min(row_count - row);
                    let top = row * row_height;
                    let place = vk::ImageSubresourceLayers::default().aspect_mask(image.whole.aspect_mask);
                    let copy = vk::BufferImageCopy::default()
                        .buffer_offset((source + (layer * row_count + row) as usize * row_bytes) as u64)
                        .image_subresource(place.mip_level(mip).base_array_layer(layer).layer_count(1))
                        .image_offset(vk::Offset3D { x: 0, y: top as i32, z: 0 })
                        .image_extent(vk::Extent3D {
                            width,
                            height: (rows * row_height).min(height - top),
                            depth: 1,
                        });
                    self.pieces.push(Piece {
                        region: Region::Image(*image.raw, copy),
                        bytes: rows as usize * row_bytes,
                    });
                }
            }
        }
        Ok(image)
    }

    /// Makes and fills the staging buffer. The buffers and images must outlive the upload's last frame.
    pub fn finish(self, name: &str) -> Result<Upload> {
        let mut staging =
            Buffer::new(self.gpu, name, self.length, vk::BufferUsageFlags::TRANSFER_SRC, MemoryUse::Upload)?;
        self.contents.into_iter().for_each(|(offset, bytes)| staging.write(offset, bytes));
        Ok(Upload { staging, pieces: self.pieces, images: self.images, latest_pieces: 0..0, last_frame: 0 })
    }
}

/// The copies that fill some buffers and images, and how far frames have got with them.
pub(super) struct Upload {
    staging: Buffer,
    pieces: Vec<Piece>,
    images: Vec<(vk::Image, vk::ImageSubresourceRange)>,
    /// The pieces that the latest frame copies. Earlier frames copied all before them.
    latest_pieces: Range<usize>,
    /// The last frame to copy anything.
    last_frame: u64,
}

impl Upload {
    /// Gives `frame` the next pieces that fit in `budget`, and takes their bytes from it.
    pub fn advance(&mut self, frame: u64, budget: &mut usize) {
        self.latest_pieces.start = self.latest_pieces.end;
        while let Some(piece) = self.pieces.get(self.latest_pieces.end).filter(|piece| piece.bytes <= *budget)
        {
            *budget -= piece.bytes;
            self.latest_pieces.end += 1;
            self.last_frame = frame;
        }
    }

    /// Says that the latest frame will never run, so that the next one copies its pieces.
    pub fn rewind(&mut self) {
        self.latest_pieces.end = self.latest_pieces.start;
    }

    /// Whether every piece has been given to a frame, so that the latest may draw with the result.
    pub fn is_planned(&self) -> bool {
        self.latest_pieces.end == self.pieces.len()
    }

    /// Whether the frames up to `completed` have copied it all, so that its staging buffer may go.
    pub fn is_complete(&self, completed: u64) -> bool {
        self.is_planned() && self.last_frame <= completed
    }

    /// Whether the latest frame copies any of it.
    pub fn has_work(&self) -> bool {
        !self.latest_pieces.is_empty()
    }

    /// Records the latest frame's copies. The first frame makes the images writable, and the last makes
    /// them readable. `readers` are the stages that sample images, or the nearest that the queue has.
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
        if self.latest_pieces.start == 0 {
            transition((Stage::TOP_OF_PIPE, Access::empty(), Layout::UNDEFINED), writable);
        }
        for piece in &self.pieces[self.latest_pieces.clone()] {
            // SAFETY: as above, and the builder kept each region inside both its source and its target.
            unsafe {
                match piece.region {
                    Region::Buffer(buffer, copy) => {
                        device.cmd_copy_buffer(commands, *self.staging.raw, buffer, &[copy])
                    }
                    Region::Image(image, copy) => {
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
