//! Draws into wgpu's textures under the validation layer, and compares with what geometry says must be there.

mod bad_input;
mod layer;
mod lifetimes;
mod manual;
mod pictures;
mod rig;
