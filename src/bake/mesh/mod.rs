//! Builds one welded mesh, in one bind pose, from all of a model's parts. Nothing here depends on the fur.

mod gather;
mod morphs;
mod orient;
mod rebase;
mod rest_mesh;
mod tangents;
mod uv_axes;
mod weld;

pub(super) use gather::build_mesh;

pub(super) use rebase::Rebased;
pub(super) use rest_mesh::{Presence, RestMesh};
pub(super) use uv_axes::uv_axes;
