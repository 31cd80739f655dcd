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
mod variants;
mod visibility;

use glam::Vec3;

use super::Files;
use crate::animation::Rig;
use crate::model::{Assembly, Fault, Model, Warnings};
use document::Document;
use scene::Hierarchy;
use skeleton::Skeleton;
use visibility::Switches;

/// Imports the file whose contents are `bytes`. `files` supplies the buffers and images that it names.
pub(super) fn read_model(bytes: &[u8], files: &Files) -> Result<Model, Fault> {
    let warnings = Warnings::default();
    let container = container::unpack(bytes, files.budget, &warnings)?;
    let document = Document::new(&container, files, &warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, &warnings);

    // Find the meshes that the scene shows.
    let hierarchy = Hierarchy::read(&document)?;
    let animations = clips::read_animations(&document)?;
    let driven = clips::driven_nodes(&document, &animations)?;
    let mut instances = scene::mesh_instances(&document, &hierarchy, &driven.switched)?;
    exclude::leave_out(&files.options.exclude, &document, &hierarchy, &mut instances)?;
    parts::check_declared_triangles(&document, &instances)?;

    // Build the rig from the nodes that move those meshes.
    let joint_nodes = parts::joint_nodes(&document, &instances)?;
    let mut skeleton = Skeleton::build(&document, &hierarchy, joint_nodes, &driven.moved, &mut assembly)?;
    skeleton.add_morphs(&document, &instances, &mut assembly)?;
    skeleton.switches = Switches::add(&document, &hierarchy, &instances, &driven.switched, &mut assembly)?;

    // Decode the vertices, images and keys.
    let variant_names = variants::read_names(&document)?;
    parts::add_parts(&document, &hierarchy, &instances, &skeleton, variant_names.len(), &mut assembly)?;
    clips::add_clips(&document, &animations, &skeleton, &mut assembly)?;
    Ok(Model { variant_names, stated_facing: vrm_facing(&document), ..assembly.finish()? })
}

/// Returns the direction in which a VRM avatar faces, which each version of that format fixes.
fn vrm_facing(document: &Document) -> Option<Vec3> {
    let used = document.root.value["extensionsUsed"].as_array();
    let uses = |name: &str| {
        document.root.extension(name).is_some()
            || used.is_some_and(|used| used.iter().any(|item| item == name))
    };
    let versions = [("VRMC_vrm", Vec3::Z), ("VRM", Vec3::NEG_Z)];
    versions.into_iter().find_map(|(name, facing)| uses(name).then_some(facing))
}

/// Imports a file's clips, on a rig that has every node as a joint and no bindings. No vertex or image
/// is decoded.
pub(super) fn read_rig(bytes: &[u8], files: &Files, warnings: &Warnings) -> Result<Rig, Fault> {
    let container = container::unpack(bytes, files.budget, warnings)?;
    let document = Document::new(&container, files, warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, warnings);

    let hierarchy = Hierarchy::read(&document)?;
    let animations = clips::read_animations(&document)?;
    let driven = clips::driven_nodes(&document, &animations)?;
    let instances = scene::mesh_instances(&document, &hierarchy, &driven.switched)?;
    let every_node = 0..document.node_count();
    let mut skeleton = Skeleton::build(&document, &hierarchy, every_node, &driven.moved, &mut assembly)?;
    skeleton.add_morphs(&document, &instances, &mut assembly)?;
    skeleton.switches = Switches::add(&document, &hierarchy, &instances, &driven.switched, &mut assembly)?;
    clips::add_clips(&document, &animations, &skeleton, &mut assembly)?;
    Ok(assembly.into_rig())
}
