//! Pelage draws crowds of animated, furry animals into a host's Vulkan frame.

mod animation;
mod bake;
mod error;
#[cfg(feature = "host")]
pub mod host;
#[cfg(feature = "import")]
mod import;
mod light;
mod model;

pub use bake::{BakeOptions, BakeProgress, BakedModel, Bounds, ClipInfo, VertexTables};
pub use bake::{ClipSummary, LodSummary, MemorySummary, PartSummary, Summary};
pub use error::{Error, Result};
#[cfg(feature = "import")]
pub use import::{ImportOptions, Resolver};
#[cfg(feature = "import")]
pub use light::Environment;
pub use light::{ProbeGrid, Sh};
pub use model::{AlphaMode, ClipBuilder, Interpolation, MaterialBuilder, ModelBuilder, PartBuilder, Wrap};
pub use model::{Coat, CoatMap, CoatMode, Fur, Limits, Model, Setting, SettingValue, Transform};
