//! Reads a glTF 2.0 file into a [`Model`], or its clips alone into a [`Rig`].
//!
//! The `gltf` crate's types carry the document. They are filled by [`deserialize`], which forgives
//! what exporters commonly get wrong, and reached through [`Document`], which checks every index.
//! `docs/models.md` says which jobs are not left to the crate, and why.

mod accessor;
mod clips;
mod compatibility;
mod container;
mod deserialize;
mod document;
#[cfg(feature = "draco")]
mod draco;
#[cfg(not(feature = "draco"))]
#[path = "no_draco.rs"]
mod draco;
mod exclude;
mod materials;
mod matrix;
mod meshopt;
mod parts;
mod primitive;
mod scene;
mod skeleton;
mod skin;
mod textures;

use super::Files;
use crate::animation::Rig;
use crate::model::{Assembly, Fault, Model, Warnings};
use document::Document;
use scene::Hierarchy;
use skeleton::Skeleton;

/// Imports the file whose contents are `bytes`. `files` supplies the buffers and images that it names.
pub(super) fn read_model(bytes: &[u8], files: &Files) -> Result<Model, Fault> {
    let warnings = Warnings::default();
    let container = container::unpack(bytes, files.budget, &warnings)?;
    let document = Document::new(&container, files, &warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, &warnings);

    // Find the meshes that the scene shows.
    let hierarchy = Hierarchy::read(&document)?;
    let mut instances = scene::mesh_instances(&document, &hierarchy)?;
    exclude::leave_out(&files.options.exclude, &document, &hierarchy, &mut instances)?;
    parts::check_declared_triangles(&document, &instances)?;

    // Build the rig from the nodes that move those meshes.
    let joint_nodes = parts::joint_nodes(&document, &instances)?;
    let animations = clips::read_animations(&document)?;
    let animated = clips::animated_nodes(&document, &animations)?;
    let mut skeleton = Skeleton::build(&document, &hierarchy, joint_nodes, &animated, &mut assembly)?;
    skeleton.add_morphs(&document, &instances, &mut assembly)?;

    // Decode the vertices, images and keys.
    parts::add_parts(&document, &instances, &skeleton, &mut assembly)?;
    clips::add_clips(&document, &animations, &skeleton, &mut assembly)?;
    assembly.finish()
}

/// Imports a file's clips, on a rig that has every node as a joint and no bindings. No vertex or image
/// is decoded.
pub(super) fn read_rig(bytes: &[u8], files: &Files, warnings: &Warnings) -> Result<Rig, Fault> {
    let container = container::unpack(bytes, files.budget, warnings)?;
    let document = Document::new(&container, files, warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, warnings);

    let hierarchy = Hierarchy::read(&document)?;
    let animations = clips::read_animations(&document)?;
    let animated = clips::animated_nodes(&document, &animations)?;
    let every_node = 0..document.node_count();
    let mut skeleton = Skeleton::build(&document, &hierarchy, every_node, &animated, &mut assembly)?;
    skeleton.add_morphs(&document, &scene::mesh_instances(&document, &hierarchy)?, &mut assembly)?;
    clips::add_clips(&document, &animations, &skeleton, &mut assembly)?;
    Ok(assembly.into_rig())
}
