//! Draws a scene with Vulkan. This is the host's side of Pelage, for files, benchmarks and the viewer alike.
//!
//! Start at [`scene_renderer`], which records one frame. [`headless`] submits such frames and reads them
//! back; the viewer presents them.

pub mod capture;
pub mod headless;
pub mod owned_renderer;
pub mod pipeline;
mod resolve;
pub mod scene_renderer;
mod stage;
pub mod tone_map;

/// The most frames that may be in flight while a scene is drawn.
pub const MAX_FRAMES_IN_FLIGHT: usize = 2;
