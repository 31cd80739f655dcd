//! A model, into what the GPU reads.
//!
//! Baked geometry is in *unit space*: model space, moved and scaled so that the default pose's
//! bounds are centred on the origin and have a diagonal of one. Half floats are then precise
//! enough in any file's units, and an error in unit space times the animal's size in pixels is an
//! error in pixels.

mod baked;
mod vertex;

pub use baked::BakedModel;
pub(crate) use baked::*;
pub(crate) use vertex::*;
