//! Tests of skins, joints and rigid parts.

use super::*;

/// The square with its top edge one unit towards +z.
const LEANING: [[f32; 3]; 4] = [CORNERS[0], CORNERS[1], [0.0, 1.0, 1.0], [1.0, 1.0, 1.0]];

fn leaning() -> File {
    File::skinned().with("/nodes/2/translation", json!([0, 1, 1]))
}

fn joint_names(model: &Model) -> Vec<&str> {
    model.rig.joints.iter().map(|joint| joint.name.as_str()).collect()
}

#[test]
fn a_skin_follows_its_joints_and_not_its_node() {
    let mut file = leaning().with("/nodes/0/translation", json!([9, 9, 9]));
    file.push("nodes", json!({"name": "camera"}));
    let model = file.model();
    assert_near(&posed(&model, None), &LEANING);
    assert_eq!(joint_names(&model), ["base", "tip"]);
}

#[test]
fn parents_come_first_whatever_the_files_order() {
    let mut file = File::skinned();
    file.push("nodes", json!({"name": "armature", "children": [1], "scale": [2, 2, 2]}));
    let model = file.model();
    assert_eq!(joint_names(&model), ["armature", "base", "tip"]);
    assert_near(&posed(&model, None), &CORNERS.map(|corner| corner.map(|x| 2.0 * x)));
}

#[test]
fn skins_with_other_joint_orders_share_identical_bindings() {
    let mut file = leaning().with("/scenes/0/nodes", json!([0, 3]));
    let binds =
        file.accessor(&[-1.0, 0.0].map(|y| glam::Mat4::from_translation(Vec3::Y * y).to_cols_array()));
    file.push("skins", json!({"joints": [2, 1], "inverseBindMatrices": binds}));
    let mut mesh = file.json["meshes"][0].clone();
    mesh["primitives"][0]["attributes"]["JOINTS_0"] =
        json!(file.accessor(&[1_u16, 1, 0, 0].map(|it| [it, 0, 0, 0])));
    file.push("meshes", mesh);
    file.push("nodes", json!({"mesh": 1, "skin": 1}));
    let model = file.model();
    assert_near(&posed(&model, None), &[LEANING, LEANING].concat());
    assert_eq!(model.rig.bindings.len(), 2);
}

#[test]
fn a_rigid_part_rides_on_its_joint() {
    let mut file = leaning().with("/nodes/2/children", json!([3]));
    file.push("meshes", json!({"primitives": [{"attributes": {"POSITION": 0}, "indices": 1}]}));
    file.push("nodes", json!({"mesh": 1}));
    file.json["scenes"][0]["nodes"] = json!([0, 1]);
    assert_near(&posed(&file.model(), None)[4..], &CORNERS.map(|[x, y, _]| [x, y + 1.0, 1.0]));
}

#[test]
fn weights_in_a_second_set_count_and_are_normalised() {
    let mut file = leaning();
    file.attribute("JOINTS_0", &[[0_u8, 200, 200, 200]; 4]);
    file.attribute("WEIGHTS_0", &[[0.2_f32, 0.0, 0.0, 0.0]; 4]);
    file.attribute("JOINTS_1", &[[0_u16, 0, 1, 0]; 4]);
    file.attribute("WEIGHTS_1", &[[0_u8, 0, 153, 0]; 4])["normalized"] = json!(true);
    let model = file.model();
    assert_near(&posed(&model, None), &CORNERS.map(|[x, y, _]| [x, y, 0.75]));
    assert_warns(&model, "do not sum to one");
}

#[test]
fn a_skin_or_weights_alone_leave_the_mesh_on_its_node() {
    let file = leaning().with("/nodes/0/translation", json!([0, 0, 5]));
    for (missing, words) in
        [("/nodes/0/skin", "no skin"), ("/meshes/0/primitives/0/attributes/WEIGHTS_0", "no joint weights")]
    {
        let model = file.with(missing, Value::Null).model();
        assert_near(&posed(&model, None), &CORNERS.map(|[x, y, _]| [x, y, 5.0]));
        assert_warns(&model, words);
    }
}

#[test]
fn a_chain_of_thousands_of_joints_listed_backwards_is_posed() {
    const COUNT: usize = 5000;
    let mut file = File::skinned();
    let first = file.push("nodes", json!({}));
    for child in first..first + COUNT - 1 {
        file.push("nodes", json!({"children": [child], "translation": [0, 0, 1]}));
    }
    file.json["skins"][0] = json!({"joints": (first..first + COUNT).collect::<Vec<_>>()});
    let model = file.model();
    assert_eq!((model.rig.joints.len(), model.rig.bindings.len()), (COUNT, 2));
    assert_near(&posed(&model, None), &CORNERS.map(|[x, y, _]| [x, y, COUNT as f32 - 1.0]));
}
