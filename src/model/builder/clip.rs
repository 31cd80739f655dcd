//! Builds a clip from arrays of keys.

use super::saturate_index;
use crate::animation::{Channel, Interpolation, Target};

/// Keyframes, for [`ModelBuilder::add_clip`](super::ModelBuilder::add_clip).
///
/// Times are in seconds, and never decrease. The clip runs from zero to its last key.
#[derive(Clone, Debug)]
#[must_use]
pub struct ClipBuilder {
    pub(super) name: String,
    pub(super) channels: Vec<Channel>,
}

impl ClipBuilder {
    /// Starts a clip that moves nothing yet.
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), channels: Vec::new() }
    }

    /// Drives a joint's place relative to its parent.
    pub fn translation(
        self,
        joint: usize,
        interpolation: Interpolation,
        times: &[f32],
        values: &[[f32; 3]],
    ) -> Self {
        self.channel(Target::Translation(saturate_index(joint)), interpolation, times, values.as_flattened())
    }

    /// Drives a joint's rotation, with quaternions as x, y, z, w.
    pub fn rotation(
        self,
        joint: usize,
        interpolation: Interpolation,
        times: &[f32],
        values: &[[f32; 4]],
    ) -> Self {
        self.channel(Target::Rotation(saturate_index(joint)), interpolation, times, values.as_flattened())
    }

    /// Drives a joint's scale.
    pub fn scale(
        self,
        joint: usize,
        interpolation: Interpolation,
        times: &[f32],
        values: &[[f32; 3]],
    ) -> Self {
        self.channel(Target::Scale(saturate_index(joint)), interpolation, times, values.as_flattened())
    }

    /// Drives a morph's weight.
    pub fn morph(self, morph: usize, interpolation: Interpolation, times: &[f32], weights: &[f32]) -> Self {
        self.channel(Target::Morph(saturate_index(morph)), interpolation, times, weights)
    }

    fn channel(
        mut self,
        target: Target,
        interpolation: Interpolation,
        times: &[f32],
        values: &[f32],
    ) -> Self {
        self.channels.push(Channel { target, interpolation, times: times.to_vec(), values: values.to_vec() });
        self
    }
}
