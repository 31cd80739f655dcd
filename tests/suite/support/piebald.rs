//! A ball with markings and colour variants, which only a glTF file can give it.

use std::io::Cursor;

use image::{ImageFormat, RgbImage};
use pelage::Model;

use super::models::Shape;

/// The variants, in order. The first changes only the factor, the second only the map, and the third has no map.
pub const VARIANTS: [&str; 3] = ["Blue", "Belted", "Green"];

const MATERIALS: &str = r#"[
    {"name": "hide", "pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.4, 0, 1], "baseColorTexture": {"index": 0}}},
    {"pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.3, 0.7, 1], "baseColorTexture": {"index": 0}}},
    {"pbrMetallicRoughness": {"baseColorFactor": [0.7, 0.4, 0, 1], "baseColorTexture": {"index": 1}}},
    {"pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.5, 0.1, 1]}}
]"#;

/// A grey map of `side` texels a side, which is dark where `is_dark` says of its UV.
fn png(side: u32, is_dark: fn(f32, f32) -> bool) -> Vec<u8> {
    let share = |texel: u32| (texel as f32 + 0.5) / side as f32;
    let image =
        RgbImage::from_fn(side, side, |x, y| [if is_dark(share(x), share(y)) { 110 } else { 255 }; 3].into());
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, ImageFormat::Png).unwrap();
    bytes.into_inner()
}

/// An ochre ball of radius 0.5 on the origin, whose half at +X is dark. Belted, it is dark round its middle instead.
pub fn piebald() -> Model {
    let Shape { positions, normals, uvs, triangles } = Shape::ball();
    let views = [
        bytemuck::cast_slice(&positions).to_vec(),
        bytemuck::cast_slice(&normals).to_vec(),
        bytemuck::cast_slice(&uvs).to_vec(),
        bytemuck::cast_slice(&triangles).to_vec(),
        png(32, |u, _| u > 0.5),
        png(72, |_, v| (0.37..0.63).contains(&v)),
    ];
    let mut binary = Vec::new();
    let views = views.map(|bytes| {
        let view =
            format!(r#"{{"buffer": 0, "byteOffset": {}, "byteLength": {}}}"#, binary.len(), bytes.len());
        binary.extend(bytes);
        binary.resize(binary.len().next_multiple_of(4), 0);
        view
    });
    let (vertices, indices) = (positions.len(), 3 * triangles.len());
    let mappings =
        [0, 1, 2].map(|variant| format!(r#"{{"material": {}, "variants": [{variant}]}}"#, variant + 1));
    let mut json = format!(
        r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0]}}], "nodes": [{{"mesh": 0}}],
        "extensionsUsed": ["KHR_materials_variants"],
        "extensions": {{"KHR_materials_variants": {{"variants": [{}]}}}},
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}}, "indices": 3,
            "material": 0, "extensions": {{"KHR_materials_variants": {{"mappings": [{}]}}}}}}]}}],
        "materials": {MATERIALS}, "textures": [{{"source": 0}}, {{"source": 1}}],
        "images": [{{"bufferView": 4, "mimeType": "image/png"}}, {{"bufferView": 5, "mimeType": "image/png"}}],
        "accessors": [
            {{"bufferView": 0, "componentType": 5126, "type": "VEC3", "count": {vertices}}},
            {{"bufferView": 1, "componentType": 5126, "type": "VEC3", "count": {vertices}}},
            {{"bufferView": 2, "componentType": 5126, "type": "VEC2", "count": {vertices}}},
            {{"bufferView": 3, "componentType": 5125, "type": "SCALAR", "count": {indices}}}],
        "bufferViews": [{}], "buffers": [{{"byteLength": {}}}]}}"#,
        VARIANTS.map(|name| format!(r#"{{"name": "{name}"}}"#)).join(", "),
        mappings.join(", "),
        views.join(", "),
        binary.len(),
    )
    .into_bytes();
    json.resize(json.len().next_multiple_of(4), b' ');

    let word = |number: usize| (number as u32).to_le_bytes();
    let chunks = [&word(json.len())[..], b"JSON", &json, &word(binary.len()), b"BIN\0", &binary].concat();
    Model::from_bytes(&[&b"glTF"[..], &word(2), &word(12 + chunks.len()), &chunks].concat()).unwrap()
}
