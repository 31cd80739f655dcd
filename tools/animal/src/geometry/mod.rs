//! Distance fields, and how one becomes a mesh. Nothing here knows about foxes.
//!
//! Remeshing is chaotic: one different bit changes the topology. So this module, and every field given
//! to it, keeps to scalar arithmetic and square roots, which IEEE 754 makes the same on all platforms.

pub mod contour;
pub mod field;
pub mod mesh;
pub mod remesh;
mod topology;
