//! Pelage draws crowds of animated, furry animals into a host's Vulkan frame.

mod animation;
mod bake;
mod error;
mod light;
mod model;

pub use bake::BakedModel;
pub use error::{Error, Result};
pub use model::{Coat, CoatMode, Fur, Model, Transform};
