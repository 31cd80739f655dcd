//! Sampling, blending and playback. Nothing here knows of meshes or devices.

mod clock;
mod player;
mod pose;
mod sample;

pub use clock::Playback;
pub(crate) use clock::{Clock, Moment, Turning};
pub(crate) use player::{Cursor, Player, Sample};
pub(crate) use pose::Pose;
pub(crate) use sample::sample;
