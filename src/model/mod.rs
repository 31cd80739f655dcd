//! What an animal is, before it is baked: its parts, materials, rig and coat, as plain, validated data.
//!
//! A [`Model`] comes from an imported file or from a [`ModelBuilder`]. Both hand their pieces to an
//! [`Assembly`], which checks and repairs each one.

mod assembly;
mod builder;
mod check;
mod coat;
mod influences;
mod limits;
mod maps;
mod material;
mod names;
mod part;
mod report;
mod retarget;
pub(crate) mod setting;

pub(crate) use assembly::{Assembly, PlacedChannel};
pub use builder::{ClipBuilder, MaterialBuilder, ModelBuilder, PartBuilder};
pub use coat::{Coat, CoatMode, Fur};
pub(crate) use coat::{Map, MapSource};
pub(crate) use influences::Influences;
pub use limits::Limits;
pub use maps::CoatMap;
pub use material::{AlphaMode, Wrap};
pub(crate) use material::{Image, Material, Role, Texture, VariantColour};
pub(crate) use names::Words;
pub(crate) use part::{MorphTarget, Part};
pub(crate) use report::{Fault, Warnings, clean_name, refuse};
pub use setting::{Setting, SettingValue};

use glam::Vec3;

use crate::animation::Rig;

/// An animal as its artist made it. Bake it to draw it.
///
/// Every index in it is in range and every number is finite, so later stages check neither.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) rig: Rig,
    /// There is at least one part, and each has at least one triangle.
    pub(crate) parts: Vec<Part>,
    pub(crate) materials: Vec<Material>,
    pub(crate) images: Vec<Image>,
    /// The names of its colour variants, of which there are at most [`MAX_VARIANTS`](crate::constants::MAX_VARIANTS).
    pub(crate) variant_names: Vec<String>,
    /// The direction in which its file says that it faces, if that says.
    pub(crate) stated_facing: Option<Vec3>,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    /// Returns a line for each thing that was repaired or left out in making the model, with its place in the
    /// file.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
