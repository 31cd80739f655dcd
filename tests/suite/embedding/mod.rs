//! The renderer in a host's frame.

mod atmosphere;
mod many_lights;
mod motion;
mod multiview;
mod occlusion;
mod passes;
mod pipeline_jobs;
mod projections;
mod recording;
mod resources;
mod shadow_maps;
mod subpasses;
mod visibility;
