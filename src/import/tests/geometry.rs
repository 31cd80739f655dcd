//! Tests of primitives, accessors, node transforms and the choice of scene.

use super::*;
use crate::model::Material;

#[test]
fn a_bare_mesh_gets_a_joint_and_the_default_material() {
    let model = File::square().model();
    assert_near(&posed(&model, None), &CORNERS);
    assert_eq!(model.parts[0].indices, [0, 1, 2, 2, 1, 3]);
    assert_eq!(model.materials, [Material::default()]);
    assert!(model.parts[0].normals.is_empty() && model.warnings().is_empty());
}

#[test]
fn strips_and_fans_keep_their_winding() {
    let unindexed = File::square().with("/meshes/0/primitives/0/indices", Value::Null);
    let of_mode = |mode: u32| unindexed.with("/meshes/0/primitives/0/mode", json!(mode)).model();
    assert_eq!(of_mode(5).parts[0].indices, [0, 1, 2, 1, 3, 2]);
    assert_eq!(of_mode(6).parts[0].indices, [1, 2, 0, 2, 3, 0]);
    assert_eq!(of_mode(4).parts[0].indices, [0, 1, 2]);
    assert_warns(&of_mode(4), "incomplete");
}

#[test]
fn points_and_lines_are_skipped() {
    let mut file = File::square();
    append(&mut file.json["meshes"][0]["primitives"], json!({"attributes": {"POSITION": 0}, "mode": 1}));
    let model = file.model();
    assert_eq!(model.parts.len(), 1);
    assert_warns(&model, "primitives[1]: points and lines");
}

#[test]
fn quantised_attributes_are_scaled_only_where_normalised() {
    let mut file = File::square();
    file.attribute("POSITION", &[[0_i16, 0, 0], [-300, 0, 0], [0, 300, 0], [300, 300, 7]]);
    file.attribute("NORMAL", &[[0_i8, -128, 0]; 4])["normalized"] = json!(true);
    file.attribute("TEXCOORD_0", &[[65535_u16, 13107]; 4])["normalized"] = json!(true);
    file.attribute("COLOR_0", &[[255_u8, 51, 0]; 4]);
    let part = &file.model().parts[0];
    assert_eq!((part.positions[1].x, part.positions[3].z), (-300.0, 7.0));
    assert_eq!(part.normals[0], Vec3::NEG_Y);
    assert_eq!(part.uvs[0].to_array(), [1.0, 0.2]);
    assert_eq!(part.colours[0].to_array(), [1.0, 0.2, 0.0, 1.0]);
}

#[test]
fn interleaved_attributes_are_read_at_their_stride() {
    let mut file = File::square();
    let view = file.view(cast_slice(&CORNERS.map(|corner| [[0.0, 0.0, 2.0], corner])));
    file.json["bufferViews"][view]["byteStride"] = json!(24);
    for (name, offset) in [("NORMAL", 0), ("POSITION", 12)] {
        let accessor = json!({"bufferView": view, "byteOffset": offset, "componentType": 5126, "count": 4.0, "type": "VEC3"});
        file.primitive()["attributes"][name] = json!(file.push("accessors", accessor));
    }
    let model = file.model();
    assert_near(&model.parts[0].positions, &CORNERS);
    assert_eq!(model.parts[0].normals, [Vec3::Z; 4]);
}

#[test]
fn sparse_elements_replace_a_view_or_zeros() {
    let mut file = File::square();
    let indices = file.view(&[3]);
    let values = file.view(cast_slice(&[5.0_f32, 6.0, 7.0]));
    file.json["accessors"][0]["sparse"] = json!({"count": 1, "indices": {"bufferView": indices, "componentType": 5121}, "values": {"bufferView": values}});
    assert_near(&posed(&file.model(), None), &[CORNERS[0], CORNERS[1], CORNERS[2], [5.0, 6.0, 7.0]]);
    let viewless = file.with("/accessors/0/bufferView", Value::Null);
    assert_near(&posed(&viewless.model(), None), &[[0.0; 3], [0.0; 3], [0.0; 3], [5.0, 6.0, 7.0]]);
    assert_refused(file.with("/accessors/0/count", json!(3)).import(), &["sparse", "index 3"]);
}

#[test]
fn a_primitive_keeps_only_the_vertices_that_it_uses() {
    for stored in [12, 1000] {
        let mut file = File::square();
        file.attribute("POSITION", &(0..stored).map(|x| [x as f32, (x * x) as f32, 0.0]).collect::<Vec<_>>());
        file.primitive()["indices"] = json!(file.accessor(&[[9_u32], [2], [5]]));
        let part = &file.model().parts[0];
        assert_near(&part.positions, &[[2.0, 4.0, 0.0], [5.0, 25.0, 0.0], [9.0, 81.0, 0.0]]);
        assert_eq!(part.indices, [2, 0, 1]);
    }
}

#[test]
fn zero_normals_and_tangents_are_replaced() {
    let mut file = File::square();
    file.attribute("NORMAL", &[[0.0_f32; 3]; 4]);
    file.attribute("TANGENT", &[[0.0_f32; 4]; 4]);
    let model = file.model();
    let normal = model.parts[0].normals[0];
    let tangent = model.parts[0].tangents[0];
    assert_eq!((normal, tangent.truncate().length(), tangent.z, tangent.w), (Vec3::Z, 1.0, 0.0, 1.0));
    assert_warns(&model, "zero length");
}

#[test]
fn painted_fur_attributes_are_found_in_any_letter_case() {
    let mut file = File::square();
    file.attribute("_fur_length", &[[2.0_f32]; 4]);
    file.attribute("_FUR_DENSITY", &[[51_u8, 51, 51, 255]; 4]);
    file.attribute("_Fur_Mask", &[[3.0_f32]; 4]);
    file.attribute("_FUR_FLOW", &[[0.0_f32, -1.0, 0.0]; 4]);
    let part = &file.model().parts[0];
    assert_eq!([part.fur_lengths[3], part.fur_densities[3], part.fur_masks[3]], [2.0, 0.2, 1.0]);
    assert_eq!(part.fur_flows, [Vec3::NEG_Y; 4]);
}

#[test]
fn a_mirrored_instance_is_rewound_and_its_twin_is_not() {
    let mut file = File::square().with("/scenes/0/nodes", json!([0, 1]));
    file.push("nodes", json!({"mesh": 0, "scale": [-1, 1, 1]}));
    let model = file.model();
    assert_eq!(model.parts[0].indices[..3], [0, 1, 2]);
    assert_eq!(model.parts[1].indices[..3], [0, 2, 1]);
}

#[test]
fn a_sheared_matrix_is_kept_exactly() {
    let shear = json!([1, 0, 0, 0, 0.5, 1, 0, 0, 0, 0, 1, 0, 0, 0, 3, 1]);
    let model = File::square().with("/nodes/0/matrix", shear).model();
    assert_near(&posed(&model, None), &CORNERS.map(|[x, y, _]| [x + 0.5 * y, y, 3.0]));
    assert_warns(&model, "shears");
}

#[test]
fn only_the_scenes_visible_meshes_are_parts() {
    let mut file = File::square();
    file.push("nodes", json!({"name": "other", "mesh": 0}));
    file.push("scenes", json!({"nodes": [1]}));
    let names = |file: File| file.model().parts.into_iter().map(|part| part.name).collect::<Vec<_>>();
    assert_eq!(names(file.clone()), ["square"]);
    assert_eq!(names(file.with("/scene", json!(1))), ["other"]);
    assert_eq!(names(file.with("/scenes/0", json!({}))), ["other"]);
    let sceneless = file.with("/scenes", Value::Null);
    assert_eq!(names(sceneless.clone()), ["square", "other"]);
    assert_eq!(
        names(sceneless.with("/nodes/0/extensions/KHR_node_visibility/visible", json!(false))),
        ["other"]
    );
}

#[test]
fn names_and_messages_hold_no_control_characters() {
    let file = File::square().with("/nodes/0/name", json!("a\u{1b}[2J\nv 1 2 3"));
    let model = file.with("/extensionsUsed", json!(["X\u{7}"])).model();
    let refusal = file.with("/extensionsRequired", json!(["X\r"])).import().unwrap_err().to_string();
    for text in [&model.parts[0].name, &model.rig.joints[0].name, &model.warnings[0], &refusal] {
        assert!(text.contains('\u{fffd}') && !text.contains(char::is_control), "{text:?}");
    }
}

#[test]
fn nodes_meshes_and_materials_are_left_out_by_name() {
    // Beside the square, a group holds a floor, which has one primitive of wood and one of stone.
    let mut file = File::square().with("/scenes/0/nodes", json!([0, 1]));
    let of_material = |material| json!({"attributes": {"POSITION": 0}, "indices": 1, "material": material});
    file.json["materials"] = json!([{"name": "Wood"}, {"name": "Stone"}]);
    file.push("meshes", json!({"name": "Plane", "primitives": [of_material(0), of_material(1)]}));
    file.push("nodes", json!({"name": "Props", "children": [2]}));
    file.push("nodes", json!({"name": "Floor", "mesh": 1}));
    let without = |names: &[&str]| {
        let exclude = names.iter().map(|&name| name.to_owned()).collect();
        Model::from_bytes_with(&file.glb(), &crate::ImportOptions { exclude, ..Default::default() })
    };
    let parts_without = |names: &[&str]| -> Vec<_> {
        without(names).unwrap().parts.into_iter().map(|part| part.name).collect()
    };

    assert_eq!(parts_without(&[]), ["square", "Floor.0", "Floor.1"]);
    assert_eq!(parts_without(&["wood"]), ["square", "Floor.1"]);
    for names in [&["Props"][..], &["FLOOR"], &["Plane"], &["Wood", "Stone"], &["Props", "Wood"]] {
        assert_eq!(parts_without(names), ["square"], "{names:?}");
        assert_eq!(without(names).unwrap().rig.joints.len(), 1, "{names:?}");
    }
    assert_refused(without(&["Flor"]), &["\"Flor\"", "\"Floor\"", "\"Stone\""]);
    assert_refused(without(&["square", "Props"]), &["every mesh is excluded"]);
}
