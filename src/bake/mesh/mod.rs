//! All of a model's parts as one welded mesh in the bind pose. Nothing here depends on the fur.

mod gather;
mod morphs;
mod rebase;
mod stance;
mod tangents;
mod weld;

pub(super) use gather::build_mesh;

pub(super) use rebase::Rebased;
pub(super) use stance::Stance;
pub(super) use tangents::uv_axes;
