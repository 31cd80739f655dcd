//! Crowds of animated, furry animals for Bevy, drawn by [Pelage](pelage).
//!
//! Add [`PelagePlugin`], load an [`AnimalModel`], and put an [`Animal`] on an entity. It follows the entity's transform
//! and visibility, and is lit, fogged and shadowed by Bevy's scene. Add a [`Clip`] to animate it. For all else that Pelage
//! can do, take the entity's [`Spawned`] to the [`Crowd`]'s renderer.
//!
//! ```ignore
#![doc = include_str!("../examples/fox.rs")]
//! ```
//!
//! Bevy must be on wgpu's Vulkan back end. On any other, the plugin logs why it cannot draw, and the app runs without
//! animals. `docs/bevy.md` in Pelage's repository lists what is taken from the scene, and the limits.
//!
//! # How a frame goes
//!
//! Bevy may render one frame while it updates the next, and both sides need the one renderer. They take turns:
//!
//! | Where | Step |
//! |---|---|
//! | `PostUpdate` | Entities' changes are copied to their animals |
//! | Extraction | Changes that would spoil a frame in progress are made: those of models and of detail |
//! | `Render` | Pelage plans the frame, as soon as Bevy knows its views and lights |
//! | `First`, of the next frame | The main world waits for that plan, and takes its events and root motion |
//! | `Core3d` | The plan is drawn between Bevy's passes, while the next frame's systems change animals |

#![forbid(unsafe_code)]
#![allow(clippy::type_complexity, reason = "a query's type is its documentation")]

mod animal;
mod cascades;
mod crowd;
mod faults;
mod feedback;
mod loader;
mod models;
mod plugin;
mod render;
mod settings;
mod sync;
mod touch;
mod visibility;

pub use animal::{Animal, Clip, RootMotion, Spawned};
pub use crowd::Crowd;
pub use feedback::AnimalEvent;
pub use models::{AnimalModel, ModelAdded};
/// The library that draws the animals.
pub use pelage;
pub use plugin::{PelagePlugin, PelageSystems};
pub use settings::PelageSettings;
pub use touch::FurCollider;
