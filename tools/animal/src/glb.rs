//! Writes a model as binary glTF 2.0, in metres.

use glam::{Mat4, Vec3};
use serde_json::{Value, json};

use crate::model::{Clip, MORPH_NAMES, Model, Part};
use crate::skeleton::{JOINT_COUNT, Joint};

const METRES_PER_MILLIMETRE: f32 = 1e-3;
/// Joints are the first nodes, so a joint's index is also its node's.
const MESH_NODE: usize = JOINT_COUNT;

const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
pub const FLOAT: u32 = 5126;

/// What a buffer view is bound as.
#[derive(Clone, Copy)]
enum Target {
    Vertices = 34962,
    Indices = 34963,
}

/// Returns the fox, with its own clips.
pub fn encode(model: &Model) -> Vec<u8> {
    encode_with(&model.parts, &model.clips)
}

/// Returns the meadow's clips. Of the mesh it has only the nose, the last part, which is there to carry the morphs' names.
pub fn encode_meadow(model: &Model) -> Vec<u8> {
    encode_with(&model.parts[model.parts.len() - 1..], &model.meadow_clips)
}

fn encode_with(parts: &[Part], clips: &[Clip]) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let primitives: Vec<_> =
        parts.iter().enumerate().map(|(i, part)| primitive(&mut buffer, part, i)).collect();
    let animations: Vec<_> = clips.iter().map(|clip| animation(&mut buffer, clip)).collect();
    let joint_from_model =
        Joint::ALL.map(|joint| Mat4::from_translation(-metres(joint.rest())).to_cols_array());
    let inverse_binds = buffer.floats(joint_from_model, None);
    let mut nodes = Joint::ALL.map(joint_node).to_vec();
    nodes.push(json!({ "name": "Fox", "mesh": 0, "skin": 0 }));

    let document = json!({
        "asset": { "version": "2.0", "generator": "pelage-animal", "copyright": env!("CARGO_PKG_LICENSE") },
        "scene": 0,
        "scenes": [{ "nodes": [Joint::Root.index(), MESH_NODE] }],
        "nodes": nodes,
        "skins": [{
            "skeleton": Joint::Root.index(),
            "joints": Joint::ALL.map(Joint::index).to_vec(),
            "inverseBindMatrices": inverse_binds,
        }],
        "meshes": [{ "name": "Fox", "primitives": primitives, "extras": { "targetNames": MORPH_NAMES } }],
        "materials": parts.iter().map(material).collect::<Vec<_>>(),
        "animations": animations,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{ "byteLength": buffer.bytes.len() }],
    });
    container(document.to_string().into_bytes(), &buffer.bytes)
}

fn container(mut json: Vec<u8>, binary: &[u8]) -> Vec<u8> {
    json.resize(json.len().next_multiple_of(4), b' ');
    let word = |value: usize| u32::try_from(value).expect("the file is far below 4 GiB").to_le_bytes();
    let chunks = [&word(json.len()), b"JSON", &json[..], &word(binary.len()), b"BIN\0", binary].concat();
    [b"glTF", &word(2), &word(12 + chunks.len()), &chunks[..]].concat()
}

fn metres(millimetres: Vec3) -> Vec3 {
    millimetres * METRES_PER_MILLIMETRE
}

fn joint_node(joint: Joint) -> Value {
    let mut node = json!({ "name": joint.name(), "translation": metres(joint.offset()).to_array() });
    let children: Vec<_> =
        Joint::ALL.into_iter().filter(|child| child.parent() == Some(joint)).map(Joint::index).collect();
    if !children.is_empty() {
        node["children"] = json!(children);
    }
    node
}

fn material(part: &Part) -> Value {
    json!({ "name": part.material, "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": part.roughness } })
}

fn primitive(buffer: &mut Buffer, part: &Part, material: usize) -> Value {
    let positions = &part.mesh.positions;
    let normals = part.mesh.normals();
    let joints = part.influences.iter().flatten().map(|(joint, _)| joint.index() as u8);
    let weights = part.influences.iter().map(|influences| influences.map(|(_, weight)| weight));
    let mut attributes = json!({
        "POSITION": buffer.vectors(positions.iter().copied().map(metres)),
        "NORMAL": buffer.vectors(normals.iter().copied()),
        "COLOR_0": buffer.vectors(part.colours.iter().copied()),
        "JOINTS_0": buffer.push(joints, UNSIGNED_BYTE, "VEC4", positions.len(), Some(Target::Vertices)),
        "WEIGHTS_0": buffer.floats(weights, Some(Target::Vertices)),
    });
    if let Some(groom) = &part.groom {
        let lengths = groom.lengths.iter().map(|&length| [length]);
        attributes["_FUR_LENGTH"] = buffer.floats(lengths, Some(Target::Vertices)).into();
        attributes["_FUR_FLOW"] = buffer.vectors(groom.flow.iter().copied()).into();
    }
    let targets = part.morphs.each_ref().map(|morph| {
        json!({
            "POSITION": buffer.vectors(morph.positions.iter().zip(positions).map(|(to, from)| metres(to - from))),
            "NORMAL": buffer.vectors(morph.normals().iter().zip(&normals).map(|(to, from)| to - from)),
        })
    });
    let corners = part.mesh.triangles.as_flattened();
    let bytes =
        corners.iter().flat_map(|&vertex| u16::try_from(vertex).expect("parts are small").to_le_bytes());
    let indices = buffer.push(bytes, UNSIGNED_SHORT, "SCALAR", corners.len(), Some(Target::Indices));
    json!({ "attributes": attributes, "indices": indices, "material": material, "targets": targets })
}

fn animation(buffer: &mut Buffer, clip: &Clip) -> Value {
    let poses = &clip.poses;
    let last = (poses.len() - 1) as f32;
    let times = buffer.floats((0..poses.len()).map(|key| [clip.seconds * key as f32 / last]), None);

    let hips = poses.iter().map(|pose| metres(pose.hips).to_array());
    let morph_weights = poses.iter().flat_map(|pose| pose.morph_weights).map(|weight| [weight]);
    let mut tracks = vec![
        (Joint::Hips.index(), "translation", buffer.floats(hips, None)),
        (MESH_NODE, "weights", buffer.floats(morph_weights, None)),
    ];
    for joint in Joint::Hips.index()..JOINT_COUNT {
        let rotations = poses.iter().map(|pose| pose.rotations[joint].to_array());
        tracks.push((joint, "rotation", buffer.floats(rotations, None)));
    }
    let (channels, samplers): (Vec<_>, Vec<_>) = (tracks.into_iter().enumerate())
        .map(|(sampler, (node, path, output))| {
            let channel = json!({ "sampler": sampler, "target": { "node": node, "path": path } });
            (channel, json!({ "input": times, "output": output }))
        })
        .unzip();
    let mut animation = json!({ "name": clip.name, "channels": channels, "samplers": samplers });
    if !clip.footfalls.is_empty() {
        let footfall = |phase: &f32| json!({ "name": "footfall", "seconds": phase * clip.seconds });
        animation["extras"] =
            json!({ "pelage": { "events": clip.footfalls.iter().map(footfall).collect::<Vec<_>>() } });
    }
    animation
}

/// The binary chunk, with a view and an accessor for each array in it. Methods return the accessor's index.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn vectors(&mut self, attribute: impl Iterator<Item = Vec3>) -> usize {
        self.floats(attribute.map(|vector| vector.to_array()), Some(Target::Vertices))
    }

    fn floats<const N: usize>(
        &mut self,
        elements: impl IntoIterator<Item = [f32; N]>,
        target: Option<Target>,
    ) -> usize {
        let elements: Vec<_> = elements.into_iter().collect();
        let kind = match N {
            1 => "SCALAR",
            3 => "VEC3",
            4 => "VEC4",
            16 => "MAT4",
            _ => unreachable!("no accessor has {N} components"),
        };
        let bytes = elements.as_flattened().iter().flat_map(|value| value.to_le_bytes());
        let accessor = self.push(bytes, FLOAT, kind, elements.len(), target);
        // Key times and positions must state their bounds.
        if N <= 3 {
            for (name, pick) in [("min", f32::min as fn(f32, f32) -> f32), ("max", f32::max)] {
                let bound = |axis| elements.iter().map(|element| element[axis]).reduce(pick);
                self.accessors[accessor][name] = (0..N).map(bound).collect();
            }
        }
        accessor
    }

    fn push(
        &mut self,
        bytes: impl Iterator<Item = u8>,
        component: u32,
        kind: &str,
        count: usize,
        target: Option<Target>,
    ) -> usize {
        let index = self.views.len();
        let offset = self.bytes.len();
        self.bytes.extend(bytes);
        let mut view = json!({ "buffer": 0, "byteOffset": offset, "byteLength": self.bytes.len() - offset });
        if let Some(target) = target {
            view["target"] = json!(target as u32);
        }
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        self.views.push(view);
        self.accessors
            .push(json!({ "bufferView": index, "componentType": component, "type": kind, "count": count }));
        index
    }
}
