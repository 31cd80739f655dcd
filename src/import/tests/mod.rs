//! Tests of import, on glTF files that are made in code. This module holds the tools that make and check
//! them.

mod clips;
#[cfg(feature = "draco")]
mod draco;
mod files;
mod fur;
mod geometry;
mod leniency;
mod materials;
mod meshopt_views;
mod refusals;
mod save;
mod skins;
mod variants;

use std::io::Cursor;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytemuck::{Pod, cast_slice};
use glam::Vec3;
use image::ImageFormat;
use serde_json::{Value, json};

use crate::animation::Pose;
use crate::{Model, Result};

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
const RED: [u8; 4] = [200, 40, 10, 255];

/// A number type, and glTF's code for it.
trait Component: Pod {
    const CODE: u32;
}

macro_rules! components {
    ($($kind:ty = $code:literal),*) => {
        $(impl Component for $kind {
            const CODE: u32 = $code;
        })*
    };
}
components!(i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

/// A glTF file in the making.
#[derive(Clone)]
struct File {
    json: Value,
    binary: Vec<u8>,
}

impl File {
    /// One node with a unit square of two triangles. Accessor 0 is its positions, and 1 its indices.
    fn square() -> Self {
        let json = json!({
            "asset": {"version": "2.0"},
            "buffers": [{}],
            "scenes": [{"nodes": [0]}],
            "nodes": [{"name": "square", "mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}],
        });
        let mut file = Self { json, binary: Vec::new() };
        file.accessor(&CORNERS);
        file.accessor(&[0_u16, 1, 2, 2, 1, 3].map(|index| [index]));
        file
    }

    /// The square, with its bottom edge on node 1, `base`, and its top on node 2, `tip`.
    fn skinned() -> Self {
        let mut file = Self::square();
        file.push("nodes", json!({"name": "base", "children": [2]}));
        file.push("nodes", json!({"name": "tip", "translation": [0, 1, 0]}));
        let binds = [0.0, -1.0].map(|y| glam::Mat4::from_translation(Vec3::Y * y).to_cols_array());
        let binds = file.accessor(&binds);
        file.push("skins", json!({"joints": [1, 2], "inverseBindMatrices": binds}));
        file.json["nodes"][0]["skin"] = json!(0);
        file.attribute("JOINTS_0", &[0_u8, 0, 1, 1].map(|joint| [joint, 0, 0, 0]));
        file.attribute("WEIGHTS_0", &[[1.0_f32, 0.0, 0.0, 0.0]; 4]);
        file
    }

    /// The square, with UVs and a material whose base colour is the image at `uri`.
    fn textured(uri: &str) -> Self {
        let mut file = Self::square();
        file.attribute("TEXCOORD_0", &CORNERS.map(|[x, y, _]| [x, y]));
        file.push("images", json!({"uri": uri}));
        file.push("textures", json!({"source": 0}));
        file.push(
            "materials",
            json!({"name": "Coat", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}),
        );
        file.primitive()["material"] = json!(0);
        file
    }

    /// Appends `item` to a top-level list, and returns its index.
    fn push(&mut self, list: &str, item: Value) -> usize {
        append(&mut self.json[list], item)
    }

    /// Appends `bytes` to the buffer, and returns the index of a new view of them.
    fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.json["buffers"][0]["byteLength"] = json!(self.binary.len());
        self.push("bufferViews", view)
    }

    /// Appends `items` to the buffer, and returns the index of a new accessor of them.
    fn accessor<T: Component, const N: usize>(&mut self, items: &[[T; N]]) -> usize {
        let kind = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        let view = self.view(cast_slice(items.as_flattened()));
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": T::CODE, "count": items.len(), "type": kind}),
        )
    }

    /// Sets an attribute of the first primitive, and returns its accessor.
    fn attribute<T: Component, const N: usize>(&mut self, name: &str, items: &[[T; N]]) -> &mut Value {
        let accessor = self.accessor(items);
        self.primitive()["attributes"][name] = json!(accessor);
        &mut self.json["accessors"][accessor]
    }

    /// Returns the first primitive of the first mesh.
    fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    /// Adds a clip of one channel, and returns it.
    fn animate<T: Component, const N: usize>(
        &mut self,
        node: usize,
        path: &str,
        times: &[f32],
        values: &[[T; N]],
    ) -> &mut Value {
        let input = self.accessor::<f32, 1>(cast_slice(times));
        let output = self.accessor(values);
        let channel = json!({"sampler": 0, "target": {"node": node, "path": path}});
        let clip = self.push(
            "animations",
            json!({"samplers": [{"input": input, "output": output}], "channels": [channel]}),
        );
        &mut self.json["animations"][clip]
    }

    /// A copy with the value at a JSON pointer replaced, or added to its object.
    fn with(&self, pointer: &str, value: Value) -> Self {
        let mut file = self.clone();
        let slot =
            pointer.split('/').skip(1).fold(&mut file.json, |json, step| match step.parse::<usize>() {
                Ok(index) => &mut json[index],
                Err(_) => &mut json[step],
            });
        *slot = value;
        file
    }

    /// Returns the file in its binary form.
    fn glb(&self) -> Vec<u8> {
        let mut text = self.json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let header =
            [*b"glTF", word(2), word(28 + text.len() + self.binary.len()), word(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    /// Returns the file in its JSON form, with the buffer at `uri`.
    fn gltf(&self, uri: &str) -> String {
        self.with("/buffers/0/uri", json!(uri)).json.to_string()
    }

    fn import(&self) -> Result<Model> {
        Model::from_bytes(&self.glb())
    }

    #[track_caller]
    fn model(&self) -> Model {
        self.import().unwrap()
    }
}

fn append(list: &mut Value, item: Value) -> usize {
    if list.is_null() {
        *list = json!([]);
    }
    let list = list.as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", BASE64_STANDARD.encode(bytes))
}

/// Encodes an image of 4x2 texels of one colour.
fn flat_image(colour: [u8; 4], format: ImageFormat) -> Vec<u8> {
    let image = image::DynamicImage::from(image::RgbaImage::from_pixel(4, 2, colour.into()));
    let image = if format == ImageFormat::Jpeg { image.into_rgb8().into() } else { image };
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn red_png() -> Vec<u8> {
    flat_image(RED, ImageFormat::Png)
}

/// Returns the model-space position of every vertex of every part. `at` gives a clip and a time in seconds,
/// and `None` gives the default pose.
fn posed(model: &Model, at: Option<(usize, f32)>) -> Vec<Vec3> {
    let rig = &model.rig;
    let mut pose = Pose::default();
    match at {
        Some((clip, seconds)) => pose.sample(rig, &rig.clips[clip], seconds).solve(rig),
        None => pose.rest(rig).solve(rig),
    };
    let palette: Vec<_> = pose.palette(rig).collect();
    let mut vertices = Vec::new();
    for part in &model.parts {
        for (vertex, &position) in part.positions.iter().enumerate() {
            let deltas = part.targets.iter().map(|it| it.positions[vertex] * pose.weights[it.morph as usize]);
            let morphed = position + deltas.sum::<Vec3>();
            let matrices = part.bindings[vertex].map(|binding| palette[usize::from(binding)]);
            let moved = matrices
                .iter()
                .zip(part.weights[vertex])
                .map(|(it, weight)| it.transform_point3(morphed) * weight);
            vertices.push(moved.sum());
        }
    }
    vertices
}

#[track_caller]
fn assert_near(found: &[Vec3], wanted: &[[f32; 3]]) {
    let is_near =
        found.iter().zip(wanted).all(|(found, wanted)| found.abs_diff_eq(Vec3::from(*wanted), 2e-3));
    assert!(is_near && found.len() == wanted.len(), "found {found:?}, wanted {wanted:?}");
}

#[track_caller]
fn assert_warns(model: &Model, words: &str) {
    assert!(
        model.warnings().iter().any(|line| line.contains(words)),
        "{words:?} is not in {:?}",
        model.warnings()
    );
}

#[track_caller]
fn assert_refused<T>(result: Result<T>, words: &[&str]) {
    let Err(error) = result else { panic!("it was accepted; wanted a refusal with {words:?}") };
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in {message:?}");
}
