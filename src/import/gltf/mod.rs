//! glTF 2.0, into a model.

mod accessor;
mod clips;
mod container;
mod document;
mod draco;
mod materials;
mod matrix;
mod meshes;
mod meshopt;
mod primitive;
mod skeleton;

use super::Files;
use crate::animation::Rig;
use crate::model::{Assembly, Fault, Model, Warnings};
use document::Document;
use skeleton::{Hierarchy, Skeleton};

pub(super) fn model(bytes: &[u8], files: &Files) -> Result<Model, Fault> {
    let warnings = Warnings::default();
    let (json, binary) = container::unpack(bytes, files.budget, &warnings)?;
    let document = Document::new(&json, binary, files, &warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, &warnings);

    let hierarchy = Hierarchy::read(&document)?;
    let instances = meshes::instances(&document, &hierarchy)?;
    meshes::check_triangles(&document, &instances)?;
    let carriers = meshes::carriers(&document, &instances)?;
    let mut skeleton = Skeleton::build(&document, &hierarchy, carriers, &mut assembly)?;
    skeleton.add_morphs(&document, &instances, &mut assembly)?;
    meshes::add_parts(&document, &instances, &skeleton, &mut assembly)?;
    clips::add_clips(&document, &skeleton, &mut assembly)?;
    assembly.finish()
}

/// The file's clips, with every node as a joint and no bindings; and the warnings.
pub(super) fn rig(bytes: &[u8], files: &Files) -> Result<(Rig, Vec<String>), Fault> {
    let warnings = Warnings::default();
    let (json, binary) = container::unpack(bytes, files.budget, &warnings)?;
    let document = Document::new(&json, binary, files, &warnings)?;
    let mut assembly = Assembly::new(files.budget.limits, &warnings);

    let hierarchy = Hierarchy::read(&document)?;
    let mut skeleton = Skeleton::build(&document, &hierarchy, 0..document.count("nodes"), &mut assembly)?;
    skeleton.add_morphs(&document, &meshes::instances(&document, &hierarchy)?, &mut assembly)?;
    clips::add_clips(&document, &skeleton, &mut assembly)?;
    Ok((assembly.into_rig(), warnings.lines()))
}
