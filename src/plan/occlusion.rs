//! Plans the culling of a view's animals against the depths of what the host has drawn there.

use std::ops::Range;

use glam::Vec4;

use super::camera::{Camera, Cameras, ViewRole};
use super::records::OcclusionJob;
use super::work::{ViewTallies, WorkLayout};
use crate::constants::OCCLUDER_TILE;
use crate::error::{Error, Result};

/// All that planning knows of one of the host's depth images.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OccluderShape {
    /// The index of the view that it was drawn from.
    pub view: usize,
    /// Its width and height, in pixels.
    pub size: [u32; 2],
    pub samples: u32,
    /// The most by which its format rounds a depth.
    pub rounding: f32,
    /// Depth is greater nearer the eye.
    pub reversed_depth: bool,
}

impl OccluderShape {
    /// Fails unless each of `all` has a view of its own among `cameras`, and holds that view's viewport.
    pub fn validate(all: &[Self], cameras: &Cameras) -> Result<()> {
        for (index, Self { view, size, reversed_depth, .. }) in all.iter().enumerate() {
            let fault = if *view >= cameras.len() {
                format!("the frame has only {} views", cameras.len())
            } else if all[..index].iter().any(|earlier| earlier.view == *view) {
                "that view has other occluders too".to_owned()
            } else if cameras.at(*view as u8).role != ViewRole::Alone {
                "that view is of a multiview pass, and what hides an animal from one eye may not from another"
                    .to_owned()
            } else if cameras.at(*view as u8).has_reversed_depth().is_some_and(|is| is != *reversed_depth) {
                format!("their reversed_depth is {reversed_depth}, and that view's projection says otherwise")
            } else if let [x, y, width, height] = cameras.at(*view as u8).viewport
                && (x + width > size[0] as f32 || y.max(y + height) > size[1] as f32)
            {
                format!("that view's viewport is outside their {}x{} pixels", size[0], size[1])
            } else {
                continue;
            };
            return Err(Self::refusal(*view, &fault));
        }
        Ok(())
    }

    /// The error for the occluders of the view at this index.
    pub fn refusal(view: usize, fault: &str) -> Error {
        Error::Argument(format!("the occluders of view {view} cannot be used: {fault}"))
    }

    /// The job that tests a view's `instances` against it. Their bounds are the plan's spheres from `first_sphere` on.
    pub(super) fn job(
        &self,
        camera: &Camera,
        instances: Range<usize>,
        first_sphere: usize,
        work: &mut WorkLayout,
    ) -> OcclusionJob {
        let [x, y, width, height] = camera.viewport;
        let coarse_tiles =
            self.size.map(|side| u64::from(side.div_ceil(OCCLUDER_TILE * OCCLUDER_TILE))).iter().product();
        OcclusionJob {
            pixel_from_device: Vec4::new(0.5 * width, 0.5 * height, x + 0.5 * width, y + 0.5 * height),
            size: self.size,
            samples: self.samples,
            depth_sign: if self.reversed_depth { -1.0 } else { 1.0 },
            fine: work.reserve(1, u64::from(OCCLUDER_TILE * OCCLUDER_TILE) * coarse_tiles),
            coarse: work.reserve(1, coarse_tiles),
            tally: ViewTallies::occluded_word(camera.index),
            rounding: self.rounding,
            first_instance: instances.start as u32,
            first_sphere: first_sphere as u32,
            instance_count: instances.len() as u32,
            padding: 0,
        }
    }
}
