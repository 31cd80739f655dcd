//! A model, into what the GPU reads.
//!
//! Baked geometry is in *unit space*: model space, moved and scaled so that the default pose's
//! bounds are centred on the origin and have a diagonal of one. Half floats are then precise
//! enough in any file's units, and an error in unit space times the animal's size in pixels is an
//! error in pixels.
//!
//! A bake has two halves. The first, in [`shape`], is all that the fur cannot change: it welds the
//! [`mesh`], makes a [`survey`] of it, simplifies it and measures its [`motion`]. The second, in
//! [`dress`], applies a [`groom`] and makes the vertices, tables and impostors. Changing the fur
//! repeats only the second.

mod dress;
mod geometry;
mod groom;
mod images;
mod impostors;
mod lod;
mod mesh;
mod motion;
mod names;
mod options;
mod poser;
mod shape;
mod srgb;
mod survey;
#[cfg(test)]
pub(crate) mod tests;

pub use options::{BakeOptions, BakeProgress};
