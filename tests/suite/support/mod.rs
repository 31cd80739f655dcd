//! What the drawing tests share: a validated renderer, pictures, and small models made in code.

pub mod allocator;
pub mod engine;
pub mod models;
mod picture;
pub mod spy;
mod studio;
pub mod trio;
pub mod wall;

pub use picture::Picture;
pub use studio::{FRAME, Studio, camera, placed, with};
