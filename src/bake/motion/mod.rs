//! What baking learns of the clips: both tables, bounds and travel.

mod bones;
mod bounds;
mod drift;
mod influences;
mod pacing;
mod travel;
mod vertices;

pub(super) use bones::bake_bones;
pub(super) use bounds::{Hull, reach};
pub(super) use influences::influence_errors;
pub(super) use pacing::Pacer;
pub(super) use travel::Travel;
pub(super) use vertices::bake_vertex_tables;
