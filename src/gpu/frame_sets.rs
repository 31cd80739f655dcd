//! A frame's descriptor sets.
//!
//! A phone allows a stage four storage buffers, and Pelage has more. So every set has the frame's records, and each job
//! takes the set that has the two others which it needs, besides its model's.

use std::sync::Arc;

use ash::vk;

use super::descriptors::{Layouts, Resource, Set, Sets, write_set};
use super::device::Gpu;
use crate::error::Result;
use crate::plan::ViewUniforms;

/// What a set has at bindings 2 and 3.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bindings {
    /// The skinned buffer, and the stored poses: for skinning, and for draws that pose their own vertices.
    Posing,
    /// The work buffer, and the stored poses: for most kernels, and for draws of what they wrote.
    Work,
    /// The work buffer, and the skinned buffer: for dressing what was skinned.
    WorkFromSkinned,
    /// The buffer of a mesh that the host asked for, and the stored poses.
    Readback,
    /// The work buffer, and the page of the crowd with this number.
    Page(usize),
    /// As `Work`, with the depth image of the occlusion job at this index too.
    Occluders(usize),
}

/// How many sets every frame has: those of the bindings that take no number.
const FIXED_SETS: usize = 4;

/// What a frame's sets point to.
pub(super) struct FrameBuffers<Pages, Images> {
    pub records: vk::Buffer,
    pub record_texels: vk::BufferView,
    pub skinned: vk::Buffer,
    pub stored_poses: vk::Buffer,
    pub work: vk::Buffer,
    pub readback: Option<vk::Buffer>,
    pub pages: Pages,
    /// At least one of these two is a placeholder.
    pub shadow_map: vk::DescriptorImageInfo,
    pub shadow_layers: vk::DescriptorImageInfo,
    pub occluders: Images,
    /// A placeholder, for the sets that have none.
    pub no_occluders: vk::DescriptorImageInfo,
}

#[derive(Default)]
pub(super) struct FrameSets {
    /// `None` until it is first written.
    sets: Option<Sets>,
    page_count: usize,
}

impl FrameSets {
    /// The set with these bindings, which the latest [`Self::write`] must have had buffers for.
    pub fn get(&self, bindings: Bindings) -> vk::DescriptorSet {
        let index = match bindings {
            Bindings::Posing => 0,
            Bindings::Work => 1,
            Bindings::WorkFromSkinned => 2,
            Bindings::Readback => 3,
            Bindings::Page(number) => FIXED_SETS + number,
            Bindings::Occluders(job) => FIXED_SETS + self.page_count + job,
        };
        self.sets.as_ref().map_or(vk::DescriptorSet::null(), |sets| sets.sets[index])
    }

    /// Points the sets at `buffers`, and makes more of them if it must.
    ///
    /// # Safety
    ///
    /// No frame in flight may use the sets, and all of `buffers` must live until this frame is complete.
    pub unsafe fn write(
        &mut self,
        gpu: &Arc<Gpu>,
        layouts: &Layouts,
        buffers: FrameBuffers<
            impl Iterator<Item = vk::Buffer> + Clone,
            impl Iterator<Item = vk::DescriptorImageInfo> + Clone,
        >,
    ) -> Result<()> {
        let FrameBuffers {
            records,
            record_texels,
            skinned,
            stored_poses,
            work,
            readback,
            pages,
            shadow_map,
            shadow_layers,
            occluders,
            no_occluders,
        } = buffers;
        self.page_count = pages.clone().count();
        // There is always room for one page, which a crowd gets as soon as any of it is far away.
        let count = FIXED_SETS + self.page_count.max(1) + occluders.clone().count();
        if self.sets.as_ref().is_none_or(|sets| sets.sets.len() < count) {
            self.sets = Some(layouts.allocate(gpu, "the frame's descriptors", &vec![Set::Frame; count])?);
        }

        let write_with = |bindings, second, third, occluders| {
            let resources = [
                Resource::uniforms::<ViewUniforms>(records, 0),
                Resource::whole(records),
                Resource::whole(second),
                Resource::whole(third),
                Resource::Image(shadow_map),
                Resource::Texels(record_texels),
                Resource::Image(occluders),
                Resource::Image(shadow_layers),
            ];
            // SAFETY: as the caller promises.
            unsafe { write_set(gpu, Set::Frame, self.get(bindings), &resources) };
        };
        // Some drivers read every descriptor of a set, used or not, so none is left unwritten.
        let write = |bindings, second, third| write_with(bindings, second, third, no_occluders);
        write(Bindings::Posing, skinned, stored_poses);
        write(Bindings::Work, work, stored_poses);
        write(Bindings::WorkFromSkinned, work, skinned);
        if let Some(readback) = readback {
            write(Bindings::Readback, readback, stored_poses);
        }
        for (number, page) in pages.enumerate() {
            write(Bindings::Page(number), work, page);
        }
        for (job, image) in occluders.enumerate() {
            write_with(Bindings::Occluders(job), work, stored_poses, image);
        }
        Ok(())
    }
}
