//! Rigs, clips, and the sampling, blending and playback that turn them into poses.
//!
//! A [`Rig`] holds joints, morphs and clips, and never changes. A [`Player`] says where in its clips
//! playback is at a given [`Moment`], as a [`Sample`]. Evaluating the sample fills a [`Pose`], which
//! gives the palette of skinning matrices. This is the lowest layer: it knows nothing of animals or files.
//!
//! A player that is asked for more than two clips can show takes on a [`Mixer`], and a [`MixJob`] then fills the pose.
//!
//! | File | Holds |
//! |---|---|
//! | [`rig`], [`clip`], [`mask`], [`blend_space`] | What a model has, which its animals share |
//! | [`playback`] | What a host asks for |
//! | [`clock`], [`glide`] | Times and weights, as functions of the moment |
//! | [`player`], [`mixer`], [`layer`], [`track`], [`space_player`] | One animal's state, from the whole to its parts |
//! | [`mod@sample`], [`pose`], [`kinematics`] | Sampling, blending and solving, over borrowed buffers |
//! | [`mix_job`], [`root_motion`], [`legs`], [`look_at`] | The steps from a mixer to a pose |
//! | [`baked_mix`], [`fidelity`] | What is left of a mixer far away, and how the rest fades |

mod baked_mix;
mod blend_space;
mod clip;
mod clock;
mod fidelity;
mod glide;
mod kinematics;
mod layer;
mod legs;
mod look_at;
mod mask;
mod mix_job;
mod mixer;
mod playback;
mod player;
mod pose;
mod rig;
mod root_motion;
mod sample;
mod space_player;
mod track;

pub(crate) use baked_mix::BakedMix;
pub use blend_space::BlendPoint;
pub(crate) use blend_space::BlendSpace;
pub use clip::Interpolation;
pub(crate) use clip::{Channel, Clip, NamedEvent, Target};
pub(crate) use clock::{Clock, FrameClock, Moment};
pub(crate) use fidelity::Fidelity;
pub(crate) use glide::Span;
pub(crate) use kinematics::model_from;
pub(crate) use legs::Legs;
pub(crate) use look_at::LookChain;
pub use look_at::LookJoint;
pub(crate) use mask::Mask;
pub(crate) use mix_job::{Body, MixJob, MixScratch, SamplingScratch, fade_from_still_pose, lay_track};
pub(crate) use mixer::{LAYERS, Mixer, PoseFade};
pub use playback::Playback;
pub(crate) use player::{Cursor, Mix, Player, Sample};
pub(crate) use pose::Pose;
pub use rig::Transform;
pub(crate) use rig::{Binding, Joint, Morph, Rig};
pub(crate) use root_motion::{GroundMotion, LEAST_TRAVEL, RootMotion, travel_at};
pub(crate) use sample::sample;
pub(crate) use track::{Overlay, Track};
