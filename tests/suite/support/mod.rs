//! What the drawing tests share: a validated renderer, pictures, and small models made in code.

pub mod allocator;
pub mod engine;
pub mod models;
mod picture;
pub mod piebald;
pub mod spy;
#[allow(dead_code, reason = "the planner's tests use the rest")]
pub mod strider;
mod studio;
pub mod trio;
pub mod wall;

pub use picture::Picture;
pub use studio::{FRAME, Studio, camera, placed, with};
