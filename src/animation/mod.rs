//! Rigs, clips, and the sampling, blending and playback that turn them into poses.
//!
//! A [`Rig`] holds joints, morphs and clips, and never changes. A [`Player`] says where in its clips
//! playback is at a given [`Moment`], as a [`Sample`]. Evaluating the sample fills a [`Pose`], which
//! gives the palette of skinning matrices. This is the lowest layer: it uses no other module.

mod clip;
mod clock;
mod player;
mod pose;
mod rig;
mod sample;

pub use clip::Interpolation;
pub(crate) use clip::{Channel, Clip, Target};
pub use clock::Playback;
pub(crate) use clock::{Clock, FrameClock, Moment};
pub(crate) use player::{Cursor, Player, Sample};
pub(crate) use pose::Pose;
pub use rig::Transform;
pub(crate) use rig::{Binding, Joint, Morph, Rig};
pub(crate) use sample::sample;
