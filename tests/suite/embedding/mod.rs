//! The renderer in a host's frame.

mod motion;
mod occlusion;
mod passes;
mod projections;
mod recording;
mod resources;
mod shadow_maps;
mod subpasses;
