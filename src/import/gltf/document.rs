//! The parsed file: its objects as the `gltf` crate's types, the references between them, and the
//! bytes of its buffers.

use std::cell::OnceCell;
use std::fmt::Display;
use std::ops::Deref;

use gltf::json::buffer::{Stride, View};
use gltf::json::{Accessor, Buffer, Image, Index, Material, Mesh, Node, Scene, Skin, Texture, texture};
use serde::de::DeserializeOwned;

use super::container::Container;
use super::{compatibility, deserialize, meshopt};
use crate::import::files::Reach;
use crate::import::json::{At, Json};
use crate::import::{Budget, Files};
use crate::model::{Fault, Warnings};

/// What one step through the document costs the [`Budget`], in bytes. An object may be shared, and walked
/// once for each of its users, so steps must be counted although they keep no memory. The figure is a
/// judgement: it lets the default limit pay for 16 million steps.
pub(super) const STEP_BYTES: usize = 256;

/// A type of which a file has a top-level list, and to which an [`Index`] can therefore refer.
pub(super) trait Listed: DeserializeOwned {
    /// The key of the list.
    const LIST: &str;
    /// The members that [`Document::get`] reads. A fault in any other does not refuse the file.
    const MEMBERS: &[&str];
}

macro_rules! listed {
    ($($kind:ty: $list:literal => $members:expr;)*) => {
        $(impl Listed for $kind {
            const LIST: &str = $list;
            const MEMBERS: &[&str] = &$members;
        })*
    };
}

// Members that matter only in some cases, such as a node's transform, are read where they are used.
listed! {
    Accessor: "accessors" => ["type", "componentType", "count", "normalized", "bufferView"];
    Buffer: "buffers" => ["uri", "byteLength"];
    View: "bufferViews" => ["buffer", "byteOffset", "byteLength"];
    Image: "images" => ["uri", "bufferView"];
    Material: "materials" => ["name", "alphaMode", "doubleSided", "emissiveFactor"];
    Mesh: "meshes" => ["name", "primitives"];
    Node: "nodes" => ["name", "children", "mesh", "skin"];
    texture::Sampler: "samplers" => ["magFilter", "wrapS", "wrapT"];
    Scene: "scenes" => ["nodes"];
    Skin: "skins" => ["joints", "inverseBindMatrices"];
    Texture: "textures" => ["source", "sampler"];
}

/// One of the `gltf` crate's objects, with the JSON that it was read from.
#[derive(Clone)]
pub(super) struct Object<'a, T> {
    pub data: T,
    /// Gives the object's place for messages, its `extras` and its extensions.
    pub json: Json<'a>,
}

impl<'a, T: DeserializeOwned> Object<'a, T> {
    /// Reads the listed `members` of `json`.
    pub fn read(json: Json<'a>, members: &[&str]) -> Result<Self, Fault> {
        Ok(Self { data: deserialize::read_members(&json, members)?, json })
    }
}

impl<T> Deref for Object<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.data
    }
}

/// Pairs each of `items` with its JSON. `list` is the JSON that they were read from.
pub(super) fn objects<'a, T>(items: &'a [T], list: Json<'a>) -> impl Iterator<Item = Object<'a, &'a T>> {
    items.iter().enumerate().map(move |(index, data)| Object { data, json: list.at(index) })
}

/// Returns a name or a URI, unless it is absent or empty.
pub(super) fn non_empty(text: &Option<String>) -> Option<&str> {
    text.as_deref().filter(|text| !text.is_empty())
}

/// The contents of a buffer view, decompressed if need be.
pub(super) struct ViewBytes<'a> {
    pub bytes: &'a [u8],
    /// Bytes from one element to the next. `None` means that elements are packed tightly.
    pub stride: Option<usize>,
}

/// A buffer that has been found.
#[derive(Clone)]
enum LoadedBuffer {
    /// The binary chunk of a `.glb`.
    BinaryChunk,
    /// The contents of a file or a data URI.
    Fetched(Vec<u8>),
}

/// A glTF file that is being imported. Meshes, buffers and compressed views are each read when first needed.
pub(super) struct Document<'a> {
    pub root: Json<'a>,
    pub files: &'a Files<'a>,
    pub budget: &'a Budget<'a>,
    pub warnings: &'a Warnings,
    binary_chunk: Option<&'a [u8]>,
    nodes: Vec<Node>,
    meshes: Vec<OnceCell<Box<Mesh>>>,
    buffers: Vec<OnceCell<LoadedBuffer>>,
    decompressed_views: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> Document<'a> {
    /// Checks that the file is of a version that can be read, with extensions that can be, and reads its nodes.
    pub fn new(container: &'a Container, files: &'a Files, warnings: &'a Warnings) -> Result<Self, Fault> {
        let root = Json::root(&container.json);
        compatibility::check_version(&root, warnings)?;
        compatibility::check_extensions(&root, warnings)?;

        let buffers = vec![OnceCell::new(); root.get(Buffer::LIST).items()?.len()];
        let decompressed_views = vec![OnceCell::new(); root.get(View::LIST).items()?.len()];
        let nodes = root.get(Node::LIST).items()?;
        files.budget.charge_for(nodes.len(), size_of::<Node>())?;
        Ok(Self {
            files,
            budget: files.budget,
            warnings,
            binary_chunk: container.binary_chunk,
            nodes: nodes
                .map(|node| deserialize::read_members(&node, Node::MEMBERS))
                .collect::<Result<_, _>>()?,
            meshes: vec![OnceCell::new(); list_length::<Mesh>(&root)],
            buffers,
            decompressed_views,
            root,
        })
    }

    /// Adds a warning about the value `json`.
    pub fn warn(&self, json: &Json, cause: impl Display) {
        self.warnings.add(&json.place, cause);
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Returns the node at `index`, which must be in range.
    pub fn node(&self, index: usize) -> Object<'_, &Node> {
        Object { data: &self.nodes[index], json: self.root.get(Node::LIST).at(index) }
    }

    /// Returns the mesh at `index`, which must have been [checked](Self::check).
    pub fn mesh(&self, index: Index<Mesh>) -> Result<Object<'_, &Mesh>, Fault> {
        let mesh = get_or_try_init(&self.meshes[index.value()], || Ok(Box::new(self.get(index)?.data)))?;
        Ok(Object { data: mesh, json: self.json(index) })
    }

    /// Returns the JSON of the object at `index`.
    pub fn json<T: Listed>(&self, index: Index<T>) -> Json<'a> {
        self.root.get(T::LIST).at(index.value())
    }

    /// Reads the object at `index`, which must have been [checked](Self::check).
    pub fn get<T: Listed>(&self, index: Index<T>) -> Result<Object<'a, T>, Fault> {
        Object::read(self.json(index), T::MEMBERS)
    }

    /// Returns `index` if it names an object. `reference` is the JSON that it was read from.
    pub fn check<T: Listed>(&self, index: Index<T>, reference: &Json) -> Result<Index<T>, Fault> {
        self.budget.charge_for(1, STEP_BYTES)?;
        let count = list_length::<T>(&self.root);
        if index.value() >= count {
            let written = reference.whole()?;
            return Err(reference.fault(format_args!(
                "it names {}[{written}], and the file has {count}; export it again",
                T::LIST
            )));
        }
        if !self.root.value[T::LIST][index.value()].is_object() {
            return Err(self.json(index).expected("an object"));
        }
        Ok(index)
    }

    /// Does what [`Self::check`] does, for a reference that may be absent. Some exporters write -1 for that.
    pub fn check_optional<T: Listed>(
        &self,
        index: Option<Index<T>>,
        reference: &Json,
    ) -> Result<Option<Index<T>>, Fault> {
        if reference.value.as_i64() == Some(-1) {
            self.warn(reference, "an index of -1 was taken to mean none");
            return Ok(None);
        }
        index.filter(|_| !reference.value.is_null()).map(|index| self.check(index, reference)).transpose()
    }

    /// Checks a reference that may be absent, and reads the object that it names.
    pub fn follow_optional<T: Listed>(
        &self,
        index: Option<Index<T>>,
        reference: &Json,
    ) -> Result<Option<Object<'a, T>>, Fault> {
        self.check_optional(index, reference)?.map(|index| self.get(index)).transpose()
    }

    /// Checks a list of references to nodes, which was read from `list`, and returns their indices.
    pub fn check_nodes(&self, nodes: &[Index<Node>], list: &Json) -> Result<Vec<usize>, Fault> {
        objects(nodes, list.clone()).map(|node| Ok(self.check(*node.data, &node.json)?.value())).collect()
    }

    /// Returns the contents of the buffer view that the `bufferView` member of `owner` names.
    pub fn view_of(&self, owner: &Json) -> Result<ViewBytes<'_>, Fault> {
        let reference = owner.get("bufferView");
        let index = self.check::<View>(deserialize::read(&reference)?, &reference)?;
        let view = self.json(index);
        let stride: Option<Stride> = deserialize::read(&view.get("byteStride"))?;

        // The extension describes its compressed bytes with the same members that a view has.
        let bytes =
            match view.extension("KHR_meshopt_compression").or(view.extension("EXT_meshopt_compression")) {
                None => self.slice(&self.get(index)?)?,
                Some(extension) => get_or_try_init(&self.decompressed_views[index.value()], || {
                    let compressed = self.slice(&Object::read(extension.clone(), View::MEMBERS)?)?;
                    meshopt::decode(&extension, compressed, self.budget)
                })?,
            };
        Ok(ViewBytes { bytes, stride: stride.map(|stride| stride.0).filter(|&stride| stride != 0) })
    }

    /// Returns the range of a buffer that `view` describes, as it is stored.
    fn slice(&self, view: &Object<View>) -> Result<&[u8], Fault> {
        let index = self.check(view.buffer, &view.json.get("buffer"))?;
        let bytes = self.bytes_of(get_or_try_init(&self.buffers[index.value()], || self.load(index))?);
        let offset = view.byte_offset.unwrap_or_default().0 as usize;
        let length = view.byte_length.0 as usize;
        if let Some(range) = bytes.get(offset..).and_then(|rest| rest.get(..length)) {
            return Ok(range);
        }
        let buffer = self.json(index);
        let name = buffer.get("uri").text().filter(|uri| !uri.starts_with("data:")).unwrap_or(&buffer.place);
        Err(view.json.fault(format_args!(
            "it runs past its buffer to byte {}, and {name} ends after {}: the buffer is truncated, or from \
             another export",
            offset.saturating_add(length),
            bytes.len()
        )))
    }

    fn load(&self, index: Index<Buffer>) -> Result<LoadedBuffer, Fault> {
        let buffer = self.get(index)?;
        let loaded = match non_empty(&buffer.uri) {
            Some(uri) => LoadedBuffer::Fetched(self.files.fetch(uri, Reach::Confined).at(&buffer.json)?),
            None if index.value() == 0 && self.binary_chunk.is_some() => LoadedBuffer::BinaryChunk,
            None => {
                return Err(buffer.json.fault("it has no `uri` and no binary chunk; export the file again"));
            }
        };
        if buffer.byte_length.0 > self.bytes_of(&loaded).len() as u64 {
            self.warn(&buffer.json, "the buffer is shorter than its `byteLength`");
        }
        Ok(loaded)
    }

    fn bytes_of<'b>(&'b self, buffer: &'b LoadedBuffer) -> &'b [u8] {
        match buffer {
            LoadedBuffer::BinaryChunk => self.binary_chunk.unwrap_or_default(),
            LoadedBuffer::Fetched(bytes) => bytes,
        }
    }
}

fn list_length<T: Listed>(root: &Json) -> usize {
    root.value[T::LIST].as_array().map_or(0, Vec::len)
}

/// Returns the cell's value, which `make` supplies the first time that it succeeds.
fn get_or_try_init<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T, Fault>) -> Result<&T, Fault> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}
