//! Samples the clips, to make the bone table and the vertex tables, and to measure bounds and travel.

mod bones;
mod bounds;
mod drift;
mod frame_rate;
mod influences;
mod travel;
mod vertices;

pub(super) use bones::bake_bones;
pub(super) use bounds::{BindBounds, reach};
pub(super) use frame_rate::RateChooser;
pub(super) use influences::influence_errors;
pub(super) use travel::Travel;
pub(super) use vertices::bake_vertex_tables;
