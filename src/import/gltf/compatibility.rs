//! Decides whether a file's version and required extensions are ones that can be read.

use super::container::GLTF_1_REFUSAL;
use crate::import::json::Json;
use crate::model::{Fault, Warnings, refuse};

/// The extensions that are read.
const SUPPORTED: &[&str] = &[
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// An extension whose name holds one of these changes no geometry, so a model is whole without it.
const DISPENSABLE: &[&str] = &["_materials_", "_texture_", "_lights_", "_technique", "_xmp", "VRM"];

/// An extension whose name starts with one of these only refines highlights, or describes what is not a mesh. An
/// artist has nothing to do about it, so it gets no warning unless the file requires it.
const HARMLESS: &[&str] = &[
    "EXT_lights_",
    "KHR_lights_",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_xmp",
];

/// Accepts glTF 2, and a file with no version that is laid out as glTF 2 is.
pub(super) fn check_version(root: &Json, warnings: &Warnings) -> Result<(), Fault> {
    let version = root.get("asset").get("version");
    let written = version.text().map_or_else(|| version.value.to_string(), str::to_owned);
    match written.split('.').next() {
        Some("2") => {}
        Some("0" | "1") => refuse!("{GLTF_1_REFUSAL}"),
        // Version 1 kept its lists in objects, and could leave its version out.
        _ if root.value["meshes"].is_object() => refuse!("{GLTF_1_REFUSAL}"),
        Some("null") if root.value["nodes"].is_array() || root.value["meshes"].is_array() => {
            warnings.add(&version.place, "it is missing, and was taken to be 2.0");
        }
        Some("null") => refuse!("it is JSON but not glTF: it has no `asset.version`"),
        _ => return Err(version.expected("glTF version \"2.0\"")),
    }
    Ok(())
}

/// Refuses a file whose geometry needs an unsupported extension, and warns of any other that may be missed.
pub(super) fn check_extensions(root: &Json, warnings: &Warnings) -> Result<(), Fault> {
    for (list, is_required) in [("extensionsRequired", true), ("extensionsUsed", false)] {
        let list = root.get(list);
        for name in list.items()?.filter_map(|item| item.text()).filter(|name| !SUPPORTED.contains(name)) {
            if is_required && !DISPENSABLE.iter().any(|part| name.contains(part)) {
                refuse!(
                    "{}: the file requires {name}, which is not supported; export it without",
                    list.place
                );
            }
            if is_required || !HARMLESS.iter().any(|start| name.starts_with(start)) {
                warnings.add("extensions", format_args!("{name} is not supported, and is ignored"));
            }
        }
    }
    Ok(())
}
