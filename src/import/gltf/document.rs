//! A parsed file: its references, its extensions and its bytes.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::fmt::Display;

use serde_json::Value;

use super::container::VERSION_ONE;
use super::meshopt;
use crate::import::files::Reach;
use crate::import::json::{At, Json};
use crate::import::{Budget, Files};
use crate::model::{Fault, Warnings, refuse};

const SUPPORTED: &[&str] = &[
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// An extension whose name holds one of these changes no geometry, so a model is whole without it.
const DISPENSABLE: &[&str] = &["_materials_", "_texture_", "_lights_", "_technique", "_xmp", "VRM"];

/// A file's JSON, and its buffers, each of which is fetched or decompressed when first needed.
pub(super) struct Document<'a> {
    pub root: Json<'a>,
    pub files: &'a Files<'a>,
    pub budget: &'a Budget<'a>,
    pub warnings: &'a Warnings,
    binary: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    decompressed: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> Document<'a> {
    pub fn new(
        json: &'a Value,
        binary: Option<&'a [u8]>,
        files: &'a Files,
        warnings: &'a Warnings,
    ) -> Result<Self, Fault> {
        let root = Json::root(json);
        check_version(&root, warnings)?;
        check_extensions(&root, warnings)?;
        let buffers = vec![OnceCell::new(); root.get("buffers").items()?.len()];
        let decompressed = vec![OnceCell::new(); root.get("bufferViews").items()?.len()];
        Ok(Self { root, files, budget: files.budget, warnings, binary, buffers, decompressed })
    }

    pub fn warn(&self, json: &Json, cause: impl Display) {
        self.warnings.add(&json.place, cause);
    }

    /// The length of a top-level list.
    pub fn count(&self, list: &str) -> usize {
        self.root.value[list].as_array().map_or(0, Vec::len)
    }

    /// The index that `reference` holds, and that item of a top-level list.
    pub fn follow(&self, reference: &Json, list: &str) -> Result<(usize, Json<'a>), Fault> {
        // Lists may be shared, and walked once for each user, so even a look-up is not free.
        self.budget.charge(256)?;
        let (index, count) = (reference.whole()?, self.count(list));
        if index >= count {
            let cause = format_args!("it names {list}[{index}], and the file has {count}; export it again");
            return Err(reference.fault(cause));
        }
        let item = self.root.get(list).at(index);
        if item.value.is_object() { Ok((index, item)) } else { Err(item.expected("an object")) }
    }

    /// As [`Self::follow`], for a reference that may be left out.
    pub fn follow_any(&self, reference: &Json, list: &str) -> Result<Option<(usize, Json<'a>)>, Fault> {
        if reference.value.as_i64() == Some(-1) {
            self.warn(reference, "an index of -1 was taken to mean none");
            return Ok(None);
        }
        (!reference.value.is_null()).then(|| self.follow(reference, list)).transpose()
    }

    /// The bytes of the buffer view that `reference` names, and its stride if it has one.
    pub fn view(&self, reference: &Json) -> Result<(&[u8], Option<usize>), Fault> {
        let (index, view) = self.follow(reference, "bufferViews")?;
        let stride = Some(view.get("byteStride").whole_or(0)?).filter(|&stride| stride != 0);
        let packing = view.extension("KHR_meshopt_compression").or(view.extension("EXT_meshopt_compression"));
        let bytes = match packing {
            None => self.slice(&view)?,
            Some(packing) => cached(&self.decompressed[index], || {
                meshopt::decode(&packing, self.slice(&packing)?, self.budget)
            })?,
        };
        Ok((bytes, stride))
    }

    /// What the `buffer`, `byteOffset` and `byteLength` of `range` describe.
    fn slice(&self, range: &Json) -> Result<&[u8], Fault> {
        let (index, buffer) = self.follow(&range.get("buffer"), "buffers")?;
        let bytes = cached(&self.buffers[index], || self.load(index, &buffer))?;
        let (offset, length) = (range.get("byteOffset").whole_or(0)?, range.get("byteLength").whole()?);
        bytes.get(offset..).and_then(|rest| rest.get(..length)).ok_or_else(|| {
            let name =
                buffer.get("uri").text().filter(|uri| !uri.starts_with("data:")).unwrap_or(&buffer.place);
            range.fault(format_args!(
                "it runs past its buffer to byte {}, and {name} ends after {}: the buffer is truncated, or \
                 from another export",
                offset.saturating_add(length),
                bytes.len()
            ))
        })
    }

    fn load(&self, index: usize, buffer: &Json) -> Result<Cow<'a, [u8]>, Fault> {
        let bytes: Cow<[u8]> = match (buffer.get("uri").text().filter(|uri| !uri.is_empty()), self.binary) {
            (Some(uri), _) => self.files.fetch(uri, Reach::Confined).at(buffer)?.into(),
            (None, Some(binary)) if index == 0 => binary.into(),
            (None, _) => {
                return Err(buffer.fault("it has no `uri` and no binary chunk; export the file again"));
            }
        };
        if buffer.get("byteLength").whole_or(0)? > bytes.len() {
            self.warn(buffer, "the buffer is shorter than its `byteLength`");
        }
        Ok(bytes)
    }
}

fn cached<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T, Fault>) -> Result<&T, Fault> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

fn check_version(root: &Json, warnings: &Warnings) -> Result<(), Fault> {
    let version = root.get("asset").get("version");
    let written = version.text().map_or_else(|| version.value.to_string(), str::to_owned);
    match written.split('.').next() {
        Some("2") => {}
        Some("0" | "1") => refuse!("{VERSION_ONE}"),
        // Version 1 kept its lists in objects, and could leave its version out.
        _ if root.value["meshes"].is_object() => refuse!("{VERSION_ONE}"),
        Some("null") if root.value["nodes"].is_array() || root.value["meshes"].is_array() => {
            warnings.add(&version.place, "it is missing, and was taken to be 2.0");
        }
        Some("null") => refuse!("it is JSON but not glTF: it has no `asset.version`"),
        _ => return Err(version.expected("glTF version \"2.0\"")),
    }
    Ok(())
}

fn check_extensions(root: &Json, warnings: &Warnings) -> Result<(), Fault> {
    for (list, is_required) in [("extensionsRequired", true), ("extensionsUsed", false)] {
        let list = root.get(list);
        for name in list.items()?.filter_map(|item| item.text()).filter(|name| !SUPPORTED.contains(name)) {
            if is_required && !DISPENSABLE.iter().any(|part| name.contains(part)) {
                refuse!(
                    "{}: the file requires {name}, which is not supported; export it without",
                    list.place
                );
            }
            warnings.add("extensions", format_args!("{name} is not supported, and is ignored"));
        }
    }
    Ok(())
}
