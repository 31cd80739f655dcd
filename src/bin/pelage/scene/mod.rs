//! Turns flags into what a picture shows: a model, the animals that use it, a camera and a sky.
//! Nothing here records Vulkan commands.

pub mod animals;
pub mod appearance;
pub mod camera;
pub mod clips;
mod fallen;
pub mod layout;
pub mod load;
mod meadow;
mod random;
pub mod sky;
