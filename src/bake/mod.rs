//! Turns a [`Model`](crate::Model) into a [`BakedModel`](crate::BakedModel). Lengths here are in unit space,
//! which [`baked`](crate::baked) defines, unless they say otherwise.
//!
//! A bake has two stages:
//! - [`shape_stage`] does all that the fur cannot change. It [`prepare`]s the model, welds the [`mesh`], makes a [`survey`] of it,
//!   simplifies it into each [`lod`], and measures its [`motion`].
//! - [`fur_stage`] applies a [`groom`], and makes the vertices, vertex tables and [`impostors`]. Changing the
//!   fur repeats only this stage.
//!
//! [`shipping`] then makes the result smaller, for a game that will only draw it.
//!
//! Unless its comment gives a derivation or a source, a constant in these modules is a judgement: no tool
//! fits it, and its comment says what it trades against what. Literals such as `1e-20` only keep a divisor
//! from zero, and those such as `1e9` keep absurd input finite.

mod fur_stage;
mod geometry;
mod groom;
mod images;
mod impostors;
mod lod;
mod mesh;
mod motion;
mod options;
mod prepare;
mod shape_stage;
mod shipping;
mod survey;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use impostors::redraw_impostors;
pub use options::{BakeOptions, BakeProgress};
