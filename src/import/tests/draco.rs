//! Tests of primitives that are compressed with Draco.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, Mesh, MeshEncoder, PointAttribute,
};

use super::*;

fn draco_square() -> File {
    let mut mesh = Mesh::new();
    mesh.set_num_points(4);
    let mut add = |kind, width, data_type, bytes: &[u8]| {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, width, data_type, false, 4);
        attribute.buffer_mut().write(0, bytes);
        mesh.add_attribute(attribute)
    };
    let ids = json!({
        "POSITION": add(GeometryAttributeType::Position, 3, DataType::Float32, cast_slice(&CORNERS)),
        "JOINTS_0": add(GeometryAttributeType::Generic, 4, DataType::Uint8, [0, 0, 1, 1].map(|it| [it, 0, 0, 0]).as_flattened()),
        "COLOR_0": add(GeometryAttributeType::Color, 3, DataType::Uint8, &[51; 12]),
    });
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&[0, 1, 2, 2, 1, 3]);
    let mut encoder = MeshEncoder::new();
    let mut packed = EncoderBuffer::new();
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut packed).unwrap();

    // The weights stay outside the compressed data, as the extension allows.
    let mut file = File::skinned().with("/nodes/2/translation", json!([0, 1, 1]));
    file.attribute("COLOR_0", &[[0_u8; 3]; 4])["normalized"] = json!(true);
    for accessor in [0, 1, 3, 5] {
        file.json["accessors"][accessor]["bufferView"] = Value::Null;
    }
    let view = file.view(packed.data());
    file.primitive()["extensions"] =
        json!({"KHR_draco_mesh_compression": {"bufferView": view, "attributes": ids}});
    file
}

#[test]
fn draco_gives_the_same_skinned_surface() {
    let model = draco_square().model();
    let mut vertices = posed(&model, None);
    vertices.sort_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    assert_near(&vertices, &CORNERS.map(|[x, y, _]| [x, y, y]));
    assert_eq!((model.parts[0].indices.len(), model.parts[0].colours[0].x), (6, 0.2));
}

#[test]
fn every_truncation_of_draco_data_is_refused() {
    let file = draco_square();
    let view = file.json["bufferViews"].as_array().unwrap().len() - 1;
    for length in 0..file.json["bufferViews"][view]["byteLength"].as_u64().unwrap() {
        assert_refused(
            file.with(&format!("/bufferViews/{view}/byteLength"), json!(length)).import(),
            &["Draco"],
        );
    }
}
