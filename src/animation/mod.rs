//! Sampling, blending and playback. Nothing here knows of meshes or devices.

mod pose;
mod sample;

pub(crate) use pose::Pose;
pub(crate) use sample::sample;
