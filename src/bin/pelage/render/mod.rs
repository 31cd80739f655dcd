//! Draws a scene with Vulkan: the host's side of Pelage, for files, benchmarks and the viewer alike.

pub mod capture;
pub mod headless;
pub mod pipeline;
pub mod resolve;
pub mod scene_renderer;
pub mod stage;
pub mod tone_map;
