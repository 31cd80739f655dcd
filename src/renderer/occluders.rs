//! The depth images that a host offers for occlusion culling.

use ash::vk::{self, Format};

use crate::error::{Error, Result};
use crate::gpu::HostImage;
use crate::plan::{Cameras, OccluderShape};

/// The depths of what the host has drawn in one view of this very frame, such as its terrain and buildings. Animals that
/// lie wholly behind them are not drawn in that view. It needs [`Config::occlusion_culling`](crate::Config::occlusion_culling).
///
/// The image must have been drawn with the view's own matrices and viewport, and every pass of that view must be depth
/// tested against the same occluders. No animal that would show is then left out. The depths of an earlier frame give no
/// such promise.
///
/// The image view must be a 2D view of the depth aspect, and live until the frame is complete. When the frame's updates
/// run, the image must be in `layout`, with its writes visible to compute shaders. If a later pass writes to it, or changes
/// its layout, that must wait for those shaders. Updates on a compute queue must wait for the pass that drew it, and it must
/// be shared with that queue's family.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Occluders {
    /// The index of the view among [`FrameInput::views`](crate::FrameInput::views).
    pub view: usize,
    /// The host's view of the image.
    pub image_view: vk::ImageView,
    /// The layout in which it is sampled.
    pub layout: vk::ImageLayout,
    /// Its depth format, which says how its depths were rounded.
    pub format: vk::Format,
    /// The width and height of the whole image, in pixels.
    pub size: [u32; 2],
    /// Its sample count, which should be that of the view's passes: from 1 to 16.
    pub samples: vk::SampleCountFlags,
    /// Depth is greater nearer the eye. It must agree with the view's projection.
    pub reversed_depth: bool,
}

impl Occluders {
    /// The occluders of the view at this index, in an image with one sample and ordinary depth.
    pub fn new(
        view: usize,
        image_view: vk::ImageView,
        layout: vk::ImageLayout,
        format: vk::Format,
        size: [u32; 2],
    ) -> Self {
        Self {
            view,
            image_view,
            layout,
            format,
            size,
            samples: vk::SampleCountFlags::TYPE_1,
            reversed_depth: false,
        }
    }

    fn shape(&self) -> Result<OccluderShape> {
        /// No device has larger images, and the tiles of a much larger one would not fit in the work buffer.
        const LONGEST_SIDE: u32 = 1 << 15;
        let Self { view, size, reversed_depth, .. } = *self;
        let refuse = |fault: &str| Err(OccluderShape::refusal(view, fault));
        let step_of = |bits: i32| 1.0 / (2f32.powi(bits) - 1.0);
        let rounding = match self.format {
            Format::D16_UNORM | Format::D16_UNORM_S8_UINT => step_of(16),
            Format::X8_D24_UNORM_PACK32 | Format::D24_UNORM_S8_UINT => step_of(24),
            Format::D32_SFLOAT | Format::D32_SFLOAT_S8_UINT => 0.0,
            _ => return refuse("their format is not one of depth"),
        };
        let samples = self.samples.as_raw();
        if self.image_view == vk::ImageView::null() {
            refuse("their image view is null")
        } else if [vk::ImageLayout::UNDEFINED, vk::ImageLayout::PREINITIALIZED].contains(&self.layout) {
            refuse("their layout is not one that can be sampled")
        } else if ![1, 2, 4, 8, 16].contains(&samples) {
            refuse("their samples must be one count, from 1 to 16")
        } else if !size.iter().all(|side| (1..=LONGEST_SIDE).contains(side)) {
            refuse("their width and height must be from 1 to 32,768")
        } else {
            Ok(OccluderShape { view, size, samples, rounding, reversed_depth })
        }
    }
}

/// One frame's occluders, checked, and in order of view.
#[derive(Debug, Default)]
pub(super) struct CheckedOccluders {
    pub shapes: Vec<OccluderShape>,
    pub images: Vec<HostImage>,
}

impl CheckedOccluders {
    /// Replaces them with the host's. After an error they are not fit to plan with.
    pub fn set(&mut self, occluders: &[Occluders], cameras: &Cameras, is_enabled: bool) -> Result<()> {
        if !occluders.is_empty() && !is_enabled {
            return Err(Error::Argument(
                "occluders need a renderer that was made with occlusion_culling".into(),
            ));
        }
        self.shapes.clear();
        self.images.clear();
        for one in occluders {
            let place = self.shapes.partition_point(|shape| shape.view < one.view);
            self.shapes.insert(place, one.shape()?);
            self.images.insert(place, HostImage { view: one.image_view, layout: one.layout });
        }
        OccluderShape::validate(&self.shapes, cameras)
    }
}
