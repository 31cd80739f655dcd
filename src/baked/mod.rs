//! What a game ships: a baked model's data, its `.pelage` file, its validation and the queries on it.
//! Nothing here knows how a model is baked.
//!
//! Three spaces appear:
//!
//! - *Model space* is that of the source file. Joints and clips are in it.
//! - *Unit space* is model space, moved and scaled so that the animal's bounds are centred on the
//!   origin and have a diagonal of one. Half floats are then precise enough in any file's units, and an
//!   error in unit space times the animal's size in pixels is an error in pixels.
//! - The *bind pose* is where vertices are stored, before skinning. It has the proportions of unit space.

mod blocks;
mod coat_images;
mod colour_layers;
mod data;
mod facing;
mod figures;
pub(crate) mod file;
pub(crate) mod images;
pub(crate) mod impostors;
mod lists;
mod model;
pub(crate) mod octahedral;
pub(crate) mod physique;
pub(crate) mod poser;
mod queries;
pub(crate) mod regroom;
mod sphere;
pub(crate) mod srgb;
mod table_plan;
pub(crate) mod tables;
mod trunk;
mod validate;
mod variation;
mod vertex;
mod vertex_path;

pub(crate) use blocks::{BlockFormat, BlockImage};
pub(crate) use coat_images::CoatImages;
pub(crate) use colour_layers::ColourLayers;
pub(crate) use data::*;
pub(crate) use facing::{Clue, Facing};
pub use figures::{LodInfo, MemoryInfo, PartInfo};
pub(crate) use impostors::{
    Glow, IMPOSTOR_COLUMNS, IMPOSTOR_LAYER_TEXELS, IMPOSTOR_MIPS, IMPOSTOR_ROWS, IMPOSTOR_TILE,
    IMPOSTOR_TILES, Impostors, MAX_IMPOSTOR_FRAMES, PoseMatch, PoseMatcher, impostor_direction,
};
pub(crate) use lists::Lists;
pub use model::BakedModel;
pub(crate) use queries::list_names;
pub use queries::{Bounds, ClipInfo, EventInfo};
pub(crate) use sphere::{Aabb, Sphere, stretch};
pub(crate) use table_plan::TablePlan;
pub use table_plan::VertexTables;
pub(crate) use variation::Variation;
pub(crate) use vertex::*;
pub use vertex_path::VertexPath;
