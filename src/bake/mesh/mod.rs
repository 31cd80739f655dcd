//! Builds one welded mesh, in one bind pose, from all of a model's parts. Nothing here depends on the fur.

mod gather;
mod morphs;
mod rebase;
mod rest_mesh;
mod tangents;
mod weld;

pub(super) use gather::build_mesh;

pub(super) use rebase::Rebased;
pub(super) use rest_mesh::RestMesh;
pub(super) use tangents::uv_axes;
