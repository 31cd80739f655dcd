//! Pelage draws crowds of animated, furry animals into a host's Vulkan frame.

#[cfg(test)]
extern crate self as pelage;

mod animation;
mod bake;
mod constants;
mod crowd;
mod error;
mod gpu;
#[cfg(feature = "host")]
pub mod host;
#[cfg(feature = "import")]
mod import;
mod light;
mod model;
mod renderer;
mod replace;

pub use animation::Playback;
pub use bake::{BakeOptions, BakeProgress, BakedModel, Bounds, ClipInfo, VertexTables};
pub use bake::{ClipSummary, LodSummary, MemorySummary, PartSummary, Summary};
pub use crowd::{AnimalId, DebugColours, Detail, Event, ModelId, Overrides, PassId, Path, Quality};
pub use crowd::{Cascade, History, PointLight, Sun, View, Wind};
pub use error::{Error, Result};
pub use gpu::{Allocation, AllocationRequest, Allocator, DeviceContext, MemoryUse};
pub use gpu::{GpuTimes, Pass, PassKind, PosedMesh, Target};
#[cfg(feature = "import")]
pub use import::{ImportOptions, Resolver};
#[cfg(feature = "import")]
pub use light::Environment;
pub use light::{ProbeGrid, Sh};
pub use model::{AlphaMode, ClipBuilder, Interpolation, MaterialBuilder, ModelBuilder, PartBuilder, Wrap};
pub use model::{Coat, CoatMap, CoatMode, Fur, Limits, Model, Setting, SettingValue, Transform};
pub use renderer::{Config, Frame, FrameInput, Light, Renderer, ShadowMap, Stats};
