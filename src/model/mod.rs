//! What an animal is: mesh, skeleton, clips and coat, as plain, validated data.

mod clip;
mod coat;
mod material;
mod part;
mod rig;

pub(crate) use clip::{Channel, Clip, Interpolation, Target};
pub use coat::{Coat, CoatMode, Fur};
pub(crate) use coat::{Map, MapSource};
pub(crate) use material::{AlphaMode, Image, Material, Texture, Wrap};
pub(crate) use part::{MorphTarget, Part};
pub use rig::Transform;
pub(crate) use rig::{Binding, Joint, Morph, Rig};

/// An animal as its artist made it. Bake it to draw it.
///
/// Every index in it is in range and every number is finite, so later stages check neither.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) rig: Rig,
    /// At least one, each with at least one triangle.
    pub(crate) parts: Vec<Part>,
    pub(crate) materials: Vec<Material>,
    pub(crate) images: Vec<Image>,
    pub(crate) warnings: Vec<String>,
}
