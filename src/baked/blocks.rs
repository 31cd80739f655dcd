//! Textures that are stored in blocks of four texels by four, and turned into whichever block format a GPU has.
//!
//! The blocks are UASTC, of Basis Universal: a subset of ASTC that also maps onto BC7, and has hints for ETC2. So one
//! file serves desktops and phones, and no block has to be compressed afresh.

use basisu::etc::uastc_to_etc2::transcode_uastc_to_etc2_rgba;
use basisu::uastc::astc_pack::transcode_uastc_to_astc;
use basisu::uastc::bc7::transcode_uastc_to_bc7;
use basisu::uastc::unpack::unpack_uastc;

use crate::model::Image;
use crate::parallel;

/// How many blocks a thread takes at a time.
const BLOCKS_PER_JOB: usize = 4096;

pub(crate) type Block = [u8; 16];

/// A GPU's format, each of which takes 16 bytes a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BlockFormat {
    Bc7,
    Astc,
    Etc2,
}

/// One mip. Its sides need not be multiples of a block's.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct BlockImage {
    pub width: u32,
    pub height: u32,
    /// UASTC blocks, the top row first. One that is not valid becomes zeros, so none needs checking beforehand.
    pub blocks: Vec<Block>,
}

impl BlockImage {
    /// The texels along a block's side.
    pub const SIDE: u32 = 4;

    /// Returns how many blocks an image of this size has.
    pub fn block_count(width: u32, height: u32) -> u64 {
        u64::from(width.div_ceil(Self::SIDE)) * u64::from(height.div_ceil(Self::SIDE))
    }

    /// Returns its blocks in a GPU's format.
    pub fn transcode(&self, format: BlockFormat) -> Vec<Block> {
        let convert = match format {
            BlockFormat::Bc7 => transcode_uastc_to_bc7,
            BlockFormat::Astc => transcode_uastc_to_astc,
            BlockFormat::Etc2 => transcode_uastc_to_etc2_rgba,
        };
        self.each_block(|block| convert(block).unwrap_or_default())
    }

    /// Returns its texels, for a GPU that has no block format.
    pub fn decode(&self) -> Image {
        let Self { width, height, .. } = *self;
        let decoded = self.each_block(|block| unpack_uastc(block, false).unwrap_or_default());
        let side = Self::SIDE as usize;
        let blocks_per_row = width.div_ceil(Self::SIDE) as usize;
        let texel =
            |x: usize, y: usize| decoded[y / side * blocks_per_row + x / side][y % side * side + x % side].c;
        let texels = (0..height as usize).flat_map(|y| (0..width as usize).map(move |x| texel(x, y)));
        Image { width, height, texels: texels.collect() }
    }

    fn each_block<T: Clone + Send>(&self, convert: impl Fn(&Block) -> T + Sync) -> Vec<T> {
        let jobs: Vec<_> = self.blocks.chunks(BLOCKS_PER_JOB).collect();
        parallel::map(jobs.len(), |job| jobs[job].iter().map(&convert).collect::<Vec<_>>()).concat()
    }
}

impl std::fmt::Debug for BlockImage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "BlockImage({}x{})", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_bytes_become_blocks_or_texels_of_the_right_number(blocks in prop::collection::vec(any::<Block>(), 12 * 11)) {
            let image = BlockImage { width: 45, height: 42, blocks };
            for format in [BlockFormat::Bc7, BlockFormat::Astc, BlockFormat::Etc2] {
                prop_assert_eq!(image.transcode(format).len(), 12 * 11);
            }
            prop_assert_eq!(image.decode().texels.len(), 45 * 42);
        }
    }
}
