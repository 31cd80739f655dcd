//! Tests that a malformed or oversized file is refused with its place and cause, and never with a panic.

use super::*;
use crate::{ImportOptions, Limits};

/// Returns a file with a skin, a morph, a clip and a texture.
pub(super) fn file_with_everything() -> File {
    let mut file = File::skinned();
    let textured = File::textured(&data_uri(&red_png()));
    for list in ["images", "textures", "materials"] {
        file.json[list] = textured.json[list].clone();
    }
    file.attribute("TEXCOORD_0", &[[0.5_f32; 2]; 4]);
    file.primitive()["material"] = json!(0);
    file.primitive()["targets"] = json!([{"POSITION": 0}]);
    file.animate(2, "scale", &[0.0, 2.0], &[[1.0_f32; 3]; 2]);
    file
}

#[test]
fn other_formats_are_named() {
    for (bytes, words) in [
        (&b""[..], "empty"),
        (b"\xEF\xBB\xBF \r\n", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"Kaydara FBX Binary  \0", "FBX"),
        (b"; FBX 7.4.0 project file", "FBX"),
        (b"glTF\x01\0\0\0\x14\0\0\0", "glTF 1.0"),
        (br#"{"asset": {"version": "1.0"}}"#, "glTF 1.0"),
        (br#"{"meshes": {"fox": {}}}"#, "glTF 1.0"),
        (br#"{"asset": {"version": "3.0"}}"#, "version"),
        (br#"{"asset": {"version": "2.0"}}"#, "no triangles"),
        (br#"{"name": "package"}"#, "not glTF"),
        (br#"{"nodes": [{"scale": [1, NaN, 1]}]}"#, "not finite"),
        (br#"{"nodes": [{"scale": [1, -Infinity, 1]}]}"#, "not finite"),
        (b"\n<!DOCTYPE html>", "web page"),
        (b"v 0 0 0", "neither"),
    ] {
        assert_refused(Model::from_bytes(bytes), &[words]);
    }
    assert_refused(Model::from_bytes(format!("{{\"a\":{}", "[".repeat(100_000)).as_bytes()), &["limit"]);
}

#[test]
fn every_truncation_is_called_one() {
    let file = file_with_everything();
    for (bytes, from) in [(file.glb(), 4), (file.gltf(&data_uri(&file.binary)).into_bytes(), 1)] {
        Model::from_bytes(&bytes).unwrap();
        for length in from..bytes.len() {
            assert_refused(Model::from_bytes(&bytes[..length]), &["truncated"]);
        }
    }
}

#[test]
fn a_fault_is_told_with_its_place() {
    let file = file_with_everything();
    for (pointer, value, words) in [
        ("/extensionsRequired", json!(["ACME_packing"]), ["extensionsRequired", "ACME_packing"]),
        ("/nodes/2/children", json!([1]), ["nodes[", "cycle"]),
        ("/nodes/0/children", json!([2]), ["nodes[1].children[0]", "one parent"]),
        ("/nodes/0/mesh", json!(7), ["nodes[0].mesh", "meshes[7]"]),
        ("/nodes/1/scale", json!([1, 1e39, 1]), ["nodes[1].scale[1]", "finite"]),
        ("/nodes/1/scale", json!([1e30, 1e30, 1]), ["default pose", "finite"]),
        ("/nodes/1/scale", json!([0, 0, 0]), ["default pose", "no measurable size"]),
        ("/nodes/1/rotation", json!([0, 0, 1]), ["nodes[1].rotation", "4 numbers"]),
        ("/accessors/0/count", json!(3), ["indices", "index 3"]),
        ("/accessors/0/count", json!(5), ["accessors[0]", "past the end"]),
        ("/accessors/0/count", json!(-4), ["accessors[0].count", "whole number"]),
        ("/accessors/0/type", json!("VEC2"), ["POSITION", "VEC3"]),
        ("/accessors/3/count", json!(2), ["JOINTS_0", "4 vertices"]),
        ("/bufferViews/0/byteStride", json!(4), ["accessors[0]", "overlap"]),
        ("/bufferViews/0/byteOffset", json!(u64::MAX), ["bufferViews[0]", "past its buffer"]),
        ("/skins/0/joints", json!([1]), ["vertex 2", "joint 1"]),
        ("/skins/0/joints", json!([1, 2, 0]), ["inverseBindMatrices", "3 joints"]),
        ("/animations/0/samplers/0/output", json!(0), ["samplers[0].output", "2 keys"]),
        ("/animations/0/channels/0/sampler", json!(1), ["channels[0].sampler", "samplers"]),
    ] {
        assert_refused(file.with(pointer, value).import(), &words);
    }
}

#[test]
fn no_float_in_the_buffer_may_be_infinite_or_nan() {
    let file = file_with_everything();
    for accessor in file.json["accessors"].as_array().unwrap().iter().filter(|it| it["componentType"] == 5126)
    {
        let view = &file.json["bufferViews"][accessor["bufferView"].as_u64().unwrap() as usize];
        for wrong in [f32::NAN, f32::INFINITY] {
            let mut file = file.clone();
            file.binary[view["byteOffset"].as_u64().unwrap() as usize..][..4]
                .copy_from_slice(&wrong.to_le_bytes());
            assert_refused(file.import(), &["not finite"]);
        }
    }
}

#[test]
#[cfg(not(feature = "draco"))]
fn draco_is_refused_by_the_name_of_its_feature() {
    let pointer = "/meshes/0/primitives/0/extensions/KHR_draco_mesh_compression";
    assert_refused(File::square().with(pointer, json!({})).import(), &["primitives[0]", "`draco` feature"]);
}

#[test]
fn time_may_not_run_backwards() {
    let mut file = File::square();
    file.animate(0, "scale", &[1.0, 0.5], &[[1.0_f32; 3]; 2]);
    assert_refused(file.import(), &["animations[0].channels[0]", "backwards"]);
}

#[test]
fn no_value_anywhere_causes_a_panic() {
    fn pointers(value: &Value, here: String, all: &mut Vec<String>) {
        let items =
            value.as_array().into_iter().flatten().enumerate().map(|(index, item)| (index.to_string(), item));
        let members = value.as_object().into_iter().flatten().map(|(key, member)| (key.clone(), member));
        for (step, inner) in items.chain(members) {
            pointers(inner, format!("{here}/{step}"), all);
        }
        all.push(here);
    }
    let file = file_with_everything();
    let mut all = Vec::new();
    pointers(&file.json, String::new(), &mut all);
    let strange =
        json!([null, -1, 0, 1, 2, 0.5, 4_000_000_000_u64, u64::MAX, 1e300, "", true, [], [0], [[]], {}]);
    for (pointer, value) in
        all.iter().flat_map(|it| strange.as_array().unwrap().iter().map(move |value| (it, value)))
    {
        if let Ok(model) = file.with(pointer, value.clone()).import() {
            assert!(posed(&model, None).iter().all(|vertex| vertex.is_finite()), "{pointer} = {value}");
        }
    }
}

#[test]
fn each_limit_admits_its_own_value_and_no_more() {
    let tight = Limits {
        vertices: 4,
        triangles: 2,
        joints: 2,
        nesting: 2,
        morphs: 1,
        texture_side: 4,
        clip_seconds: 2.0,
        import_bytes: 1 << 20,
    };
    let import = |limits| {
        Model::from_bytes_with(
            &file_with_everything().glb(),
            &ImportOptions { limits, ..ImportOptions::default() },
        )
    };
    import(tight.clone()).unwrap();
    for (field, limits) in [
        ("vertices", Limits { vertices: 3, ..tight }),
        ("triangles", Limits { triangles: 1, ..tight }),
        ("joints", Limits { joints: 1, ..tight }),
        ("nesting", Limits { nesting: 1, ..tight }),
        ("morphs", Limits { morphs: 0, ..tight }),
        ("texture_side", Limits { texture_side: 3, ..tight }),
        ("clip_seconds", Limits { clip_seconds: 1.9, ..tight }),
        ("import_bytes", Limits { import_bytes: 1000, ..tight }),
    ] {
        assert_refused(import(limits), &["limit", &format!("Limits::{field}")]);
    }
}

#[test]
fn small_files_that_declare_vast_things_are_refused() {
    let viewless = File::square().with("/accessors/0/bufferView", Value::Null);
    assert_refused(viewless.with("/accessors/0/count", json!(4_000_000_000_u64)).import(), &["limit"]);

    let mut crowd = viewless.with("/accessors/0/count", json!(3_000_000)).with("/scenes", Value::Null);
    crowd.primitive()["indices"] = Value::Null;
    assert_refused(
        crowd.with("/nodes", json!(vec![json!({"mesh": 0}); 1000])).import(),
        &["triangles", "limit"],
    );

    let mut keys = File::square();
    keys.animate(0, "scale", &[0.0], &[[1.0_f32; 3]]);
    for (accessor, kind) in [(2, "SCALAR"), (3, "VEC3")] {
        keys.json["accessors"][accessor] = json!({"componentType": 5126, "type": kind, "count": 100_000_000});
    }
    assert_refused(keys.import(), &["samplers[0].input", "limit"]);

    let mut png = red_png();
    png[16..20].copy_from_slice(&1_000_000_u32.to_be_bytes());
    assert_refused(File::textured(&data_uri(&png)).import(), &["images[0]", "limit"]);
}
