//! Lays out the work buffer, which kernels fill afresh in each frame. `shaders/include/work.glsl` has its contents.

use super::camera::MAX_VIEWS;

/// The sizes of the things in it, in words. A test holds them against the SPIR-V.
pub(crate) const DRESSED_VERTEX_WORDS: u64 = 16;
pub(crate) const CLUSTER_WORDS: u64 = 6;
pub(crate) const DRAW_COUNTS_WORDS: u64 = 6;
pub(crate) const QUAD_WORDS: u64 = 16;
pub(crate) const TRAIL_WORDS: u64 = 6;
pub(crate) const HOSTED_QUAD_WORDS: u64 = 10;
pub(crate) const APPEARANCE_WORDS: u64 = 3;

pub(crate) const WORD_BYTES: u64 = 4;

/// What kernels count in one view, for the CPU to read once the frame is complete. Each view's lie at the buffer's start.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct ViewTallies {
    /// The animals of far cells that are in view, hidden or not.
    pub far_impostors: u32,
    /// The animals that the host's occluders hide.
    pub occluded: u32,
}

pub(crate) type Tallies = [ViewTallies; MAX_VIEWS];

impl ViewTallies {
    /// The word at which a view's `far_impostors` is.
    pub(super) fn far_impostors_word(view: usize) -> u32 {
        2 * view as u32
    }

    pub(super) fn occluded_word(view: usize) -> u32 {
        2 * view as u32 + 1
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WorkLayout {
    words: u64,
}

impl Default for WorkLayout {
    fn default() -> Self {
        Self { words: size_of::<Tallies>() as u64 / WORD_BYTES }
    }
}

impl WorkLayout {
    /// Makes room for `count` items of `item_words`, and returns the first one's index in an array of them that starts
    /// where the buffer does. An index that is cut short is never used, since no device has so large a buffer.
    pub(super) fn reserve(&mut self, item_words: u64, count: u64) -> u32 {
        let first = self.words.div_ceil(item_words);
        self.words = (first + count) * item_words;
        first as u32
    }

    pub fn bytes(&self) -> u64 {
        self.words * WORD_BYTES
    }
}
