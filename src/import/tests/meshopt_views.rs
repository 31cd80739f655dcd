//! Tests of buffer views that are compressed with meshoptimizer.

use super::*;

/// Moves an accessor into a meshopt view, whose fallback buffer does not exist.
fn pack(file: &mut File, extension: &str, accessor: usize, bytes: &[u8], mut packing: Value) {
    let view = file.view(bytes);
    let stride = packing["byteStride"].clone();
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
