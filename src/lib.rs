//! Pelage draws crowds of animated, furry animals into a host's Vulkan frame.

mod animation;
mod bake;
mod error;
#[cfg(feature = "host")]
pub mod host;
mod light;
mod model;

pub use bake::BakedModel;
pub use error::{Error, Result};
#[cfg(feature = "import")]
pub use light::Environment;
pub use light::{ProbeGrid, Sh};
pub use model::{Coat, CoatMode, Fur, Model, Transform};
