use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, Mesh, MeshEncoder, PointAttribute,
};

use super::*;

/// Moves an accessor into a meshopt view, whose fallback buffer does not exist.
fn pack(file: &mut File, extension: &str, accessor: usize, bytes: &[u8], mut packing: Value) {
    let (view, stride) = (file.view(bytes), packing["byteStride"].clone());
    for key in ["buffer", "byteOffset", "byteLength"] {
        packing[key] = file.json["bufferViews"][view][key].clone();
    }
    packing["count"] = file.json["accessors"][accessor]["count"].clone();
    let buffer = file.push("buffers", json!({"byteLength": 1024}));
    file.json["bufferViews"][view] = json!({"buffer": buffer, "byteLength": 1024, "byteStride": stride, "extensions": {extension: packing}});
    file.json["accessors"][accessor]["bufferView"] = json!(view);
    file.json["extensionsRequired"] = json!([extension]);
}

fn meshopt_square(extension: &str, index_mode: &str) -> File {
    let mut file = File::square();
    let attribute =
        |stride: usize, filter: &str| json!({"mode": "ATTRIBUTES", "byteStride": stride, "filter": filter});
    let positions = meshopt::encode_filter_exp(&CORNERS, 15, meshopt::EncodeExpMode::Separate);
    pack(
        &mut file,
        extension,
        0,
        &meshopt::encode_vertex_buffer(&positions).unwrap(),
        attribute(12, "EXPONENTIAL"),
    );

    let encode =
        if index_mode == "INDICES" { meshopt::encode_index_sequence } else { meshopt::encode_index_buffer };
    pack(
        &mut file,
        extension,
        1,
        &encode(&[0, 1, 2, 2, 1, 3], 4).unwrap(),
        json!({"mode": index_mode, "byteStride": 2}),
    );

    file.attribute("NORMAL", &[[0_i16; 3]; 4])["normalized"] = json!(true);
    let normals = meshopt::encode_filter_oct::<i16>(&[[0.6, 0.0, -0.8, 0.0]; 4], 16);
    pack(
        &mut file,
        extension,
        2,
        &meshopt::encode_vertex_buffer(&normals).unwrap(),
        attribute(8, "OCTAHEDRAL"),
    );

    file.attribute("COLOR_0", &[[0_u16; 4]; 4])["normalized"] = json!(true);
    let colours = meshopt::encode_filter_color::<u16>(&[[0.8, 0.4, 0.2, 1.0]; 4], 16);
    pack(&mut file, extension, 3, &meshopt::encode_vertex_buffer(&colours).unwrap(), attribute(8, "COLOR"));

    file.animate(0, "rotation", &[0.0], &[[0_i16; 4]]);
    let turn = meshopt::encode_filter_quat(&[[0.0, 0.0, 1.0, 0.0]], 16);
    pack(&mut file, extension, 5, &meshopt::encode_vertex_buffer(&turn).unwrap(), attribute(8, "QUATERNION"));
    file
}

#[test]
fn every_meshopt_mode_and_filter_is_decoded() {
    for (extension, mode) in
        [("EXT_meshopt_compression", "TRIANGLES"), ("KHR_meshopt_compression", "INDICES")]
    {
        let model = meshopt_square(extension, mode).model();
        let part = &model.parts[0];
        assert_eq!(part.indices, [0, 1, 2, 2, 1, 3]);
        assert_near(&part.normals, &[[0.6, 0.0, -0.8]; 4]);
        assert_near(&[part.colours[3].truncate()], &[[0.8, 0.4, 0.2]]);
        assert_near(&posed(&model, Some((0, 0.0))), &CORNERS.map(|[x, y, _]| [-x, -y, 0.0]));
    }
}

#[test]
fn what_the_meshopt_decoder_would_assert_is_refused_first() {
    let file = meshopt_square("EXT_meshopt_compression", "TRIANGLES");
    for (view, key, value, words) in [
        (2, "byteStride", json!(6), "stride 6"),
        (2, "byteStride", json!(260), "stride 260"),
        (2, "filter", json!("QUATERNION"), "no filter"),
        (2, "byteLength", json!(9), "corrupt"),
        (2, "count", json!(100_000_000), "corrupt"),
        (3, "count", json!(5), "cannot hold 5"),
        (3, "byteStride", json!(3), "stride 3"),
    ] {
        let pointer = format!("/bufferViews/{view}/extensions/EXT_meshopt_compression/{key}");
        assert_refused(file.with(&pointer, value).import(), &[words]);
    }
}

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
    let (mut encoder, mut packed) = (MeshEncoder::new(), EncoderBuffer::new());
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
