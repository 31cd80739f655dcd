//! Tests that files which the `gltf` crate's own parser would refuse are read as they were meant.

use super::refusals::file_with_everything;
use super::*;

#[test]
fn a_fault_in_what_is_not_used_changes_nothing() {
    let mut file = file_with_everything();
    for list in ["nodes", "accessors", "bufferViews", "materials", "meshes", "skins", "images", "cameras"] {
        file.push(list, json!({}));
    }
    let wanted = format!("{:?}", file.model());
    for (pointer, value) in [
        ("/asset/generator", json!(7)),
        ("/cameras/0/perspective", json!("wide")),
        ("/nodes/3/translation", json!([null, null, null])),
        ("/nodes/3/mesh", json!("none")),
        ("/nodes/1/camera", json!(-1)),
        ("/accessors/0/min", json!("unknown")),
        ("/bufferViews/0/target", json!("vertices")),
        ("/meshes/0/name", json!(3)),
        ("/meshes/0/primitives/0/attributes/TEXCOORD_5", json!(99.5)),
        ("/meshes/1/primitives", json!(0)),
        ("/materials/0/alphaCutoff", json!("half")),
        ("/materials/0/occlusionTexture", json!({"texCoord": -1})),
        ("/materials/0/extensions/KHR_materials_ior", json!({"ior": "glass"})),
        ("/materials/1/emissiveFactor", json!([1])),
        ("/skins/0/skeleton", json!(-1)),
        ("/images/0/mimeType", json!(false)),
    ] {
        assert_eq!(format!("{:?}", file.with(pointer, value).model()), wanted, "{pointer}");
    }
}

#[test]
fn loosely_typed_values_are_read_as_meant() {
    let file = file_with_everything();
    for (pointer, loose, strict) in [
        ("/nodes/0/mesh", json!(0.0), json!(0)),
        ("/bufferViews/0/byteStride", json!(0), json!(12)),
        ("/meshes/0/primitives/0/mode", json!(null), json!(4)),
        ("/materials/0/doubleSided", json!(1), json!(true)),
        ("/materials/0/alphaMode", json!("mask"), json!("MASK")),
        ("/animations/0/samplers/0/interpolation", json!("Step"), json!("STEP")),
    ] {
        let [loose, strict] = [loose, strict].map(|value| format!("{:?}", file.with(pointer, value).model()));
        assert_eq!(loose, strict, "{pointer}");
    }
}

#[test]
fn an_index_of_minus_one_means_none() {
    let model = file_with_everything().with("/meshes/0/primitives/0/material", json!(-1)).model();
    assert!(model.images.is_empty());
    assert_warns(&model, "primitives[0].material: an index of -1");
}

#[test]
fn an_index_past_32_bits_does_not_wrap_into_range() {
    assert_refused(
        File::square().with("/nodes/0/mesh", json!(1_u64 << 32)).import(),
        &["meshes[4294967296]"],
    );
}

#[test]
fn signed_32_bit_indices_are_read() {
    let mut file = File::square();
    let indices = file.accessor(&[[2_u32], [1], [3]]);
    file.json["accessors"][indices]["componentType"] = json!(5124);
    file.primitive()["indices"] = json!(indices);
    assert_eq!(file.model().parts[0].indices, [1, 0, 2]);
}
