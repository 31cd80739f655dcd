//! Pelage draws crowds of animated, furry animals into a host's Vulkan frame.
//!
//! ```no_run
//! use pelage::*;
//! # use ash::vk;
//! # fn host(context: &DeviceContext<'_>, render_pass: vk::RenderPass, commands: vk::CommandBuffer,
//! #         world_from_model: [[f32; 4]; 4], view: View, number: u64, completed: u64,
//! #         dt: std::time::Duration) -> Result<()> {
//!
//! let baked = BakedModel::open("fox.pelage")?;
//! let pass = Pass::new(PassKind::Colour, PassTarget::RenderPass { render_pass, subpass: 0 });
//! // SAFETY: the device and the render pass outlive the renderer.
//! let mut renderer = unsafe { Renderer::new(context, Config::default()) }?;
//! let pass = unsafe { renderer.add_pass(&pass) }?;
//!
//! let fox = renderer.add_model(&baked)?;
//! let vixen = renderer.spawn(fox, world_from_model)?;
//! renderer.play(vixen, Playback::looping(baked.find_clip("Run")?))?;
//!
//! // In each frame:
//! let frame = renderer.prepare(&FrameInput::new(number, completed, dt, &[view]))?;
//! // SAFETY: `commands` is recording, first outside the render pass and then inside it.
//! unsafe { frame.record_updates(commands) };
//! unsafe { frame.record_draws(commands, 0, pass) }?;
//! # Ok(())
//! # }
//! ```
//!
//! # Design choices
//!
//! - **It only records.** The [`Renderer`] never submits, waits or takes a queue. The host says which
//!   frame is complete, and nothing is freed or rewritten before then.
//! - **A frame costs what its pixels cost.** [`Detail`] goes by size on screen: from compute skinning
//!   under a hard budget, through baked bones and vertices, to one quad.
//! - **The coat is prefiltered.** Its colour and bulk do not depend on how many shells draw it.
//! - **It asks nothing optional of the device**, beyond Vulkan 1.1.
//! - **Bad input is an [`Error`]**, never a panic. Handles are small and `Copy`, and a stale one is an error.
//! - **Maths is plain arrays**, column-major, so the host's maths library is its own.
//!
//! # From a file to the screen
//!
//! A [`Model`] comes from glTF or from a [`ModelBuilder`]. Baking it, with its [`Fur`], gives a
//! [`BakedModel`], which needs no device and can be saved as a `.pelage` file.
//!
//! # Features
//!
//! With none, the crate loads, regrooms and draws `.pelage` files, and needs no C++ compiler. The default
//! builds the command, so an engine should set `default-features = false`.
//!
//! | Feature | Adds |
//! |---|---|
//! | `lods` | Coarser LODs when baking, by meshoptimizer |
//! | `import` | glTF, images, environments and fur settings files |
//! | `import-core`, `draco`, `basis` | `import` in pieces: the core, and its decoders of Draco and of Basis Universal |
//! | `ship` | Compressing textures, in [`BakedModel::for_shipping`]. Reading them needs no feature |
//! | `shaderc` | Compiling a host's GLSL, in [`Shading::compile`]. Reading what was compiled needs no feature |
//! | `host` | A device and offscreen targets, for programs with no engine |
//! | `window` | A swapchain for those |
//! | `cli`, `viewer` | The `pelage` command, and its window. `cli-core` is `cli` without `ship` |

#[cfg(test)]
extern crate self as pelage;

mod animation;
mod arena;
mod bake;
mod baked;
mod constants;
mod crowd;
mod error;
mod gpu;
#[cfg(feature = "host")]
pub mod host;
#[cfg(feature = "import-core")]
mod import;
mod light;
mod mirror;
mod model;
mod open;
mod packing;
mod parallel;
mod plan;
mod ranges;
mod renderer;
mod replace;
mod shading;
mod strands;

pub use animation::{BlendPoint, Interpolation, LookJoint, Playback, Transform};
pub use arena::{AnimalId, BlendSpaceId, MaskId, ModelId, PassId};
/// The Vulkan bindings whose types are in this API.
pub use ash;
pub use bake::{BakeOptions, BakeProgress};
pub use baked::{
    BakedModel, Bounds, ClipInfo, EventInfo, LodInfo, MemoryInfo, PartInfo, VertexPath, VertexTables,
};
pub use crowd::{Event, Overrides, ShadowCasting, Visibility, Weather};
pub use error::{Error, Result};
pub use gpu::{Allocation, AllocationRequest, Allocator, DeviceContext, MemoryUse};
pub use gpu::{GpuTimes, Pass, PassKind, PassTarget, PipelineJob, PosedMesh};
#[cfg(feature = "import-core")]
pub use import::{FileListener, ImportOptions, Resolver};
#[cfg(feature = "import-core")]
pub use light::Environment;
pub use light::{ProbeGrid, Sh};
pub use model::{AlphaMode, ClipBuilder, MaterialBuilder, ModelBuilder, PartBuilder, Wrap};
pub use model::{Coat, CoatMap, CoatMode, Fur, Limits, Model, Setting, SettingValue};
pub use plan::{
    Cascade, Collider, DebugColours, Detail, Fog, FogCurve, PointLight, Quality, SpotLight, Sun, View,
    ViewHistory, Wind,
};
pub use renderer::{Config, Frame, FrameInput, FrameKey, Light, Occluders, Renderer, ShadowMap, Stats};
pub use shading::Shading;
