//! What the drawing tests share: a validated renderer, pictures, and small models made in code.

pub mod models;
mod picture;
mod studio;

pub use picture::Picture;
pub use studio::{FRAME, Studio, camera, placed, with};
