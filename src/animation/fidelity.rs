//! How much of an animal's animation is worth evaluating, at its size on screen.
//!
//! Baked tables can show two clips and no more. Each *refinement* beyond that, such as a masked layer or a look-at, has a
//! *reach*: how far it moves the mesh, as a share of the animal's size. A refinement fades away as its reach on screen
//! shrinks, so the pose has become the tables' own by the time that they take over.

use super::glide::smoothstep;

/// A refinement that shows fully at one size on screen has gone at this share of it. Nearer to one, it would come and go more
/// abruptly; further, more animals would be skinned for the sake of a trace of it.
const GONE_AT: f32 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Fidelity {
    /// The animal's size on screen, over that from which everything shows.
    nearness: f32,
    /// Its size on screen, over the reach in pixels from which a refinement shows fully.
    nearness_per_reach: f32,
}

impl Fidelity {
    /// Everything shows.
    pub const FULL: Self = Self { nearness: 1.0, nearness_per_reach: 0.0 };

    /// For an animal that is `pixels` across. From `near_pixels` everything shows, and under that whatever reaches
    /// `reach_pixels` on screen.
    #[inline]
    pub fn new(pixels: f32, near_pixels: f32, reach_pixels: f32) -> Self {
        if pixels >= near_pixels {
            return Self::FULL;
        }
        Self { nearness: pixels / near_pixels, nearness_per_reach: pixels / reach_pixels }
    }

    /// How much of a refinement shows, from 0 to 1.
    #[inline]
    pub fn share(&self, reach: f32) -> f32 {
        // Zero times infinity is not a number, which `max` passes over.
        let nearness = self.nearness.max(self.nearness_per_reach * reach);
        smoothstep((nearness - GONE_AT) / (1.0 - GONE_AT))
    }
}
