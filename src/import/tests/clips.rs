//! Tests of animations, morphs, and clips that are added from another file.

use std::f32::consts::FRAC_1_SQRT_2;

use super::*;
use crate::ImportOptions;

/// Returns the square's corners, moved to `z`.
fn lifted(z: f32) -> [[f32; 3]; 4] {
    CORNERS.map(|[x, y, _]| [x, y, z])
}

fn along_z<const N: usize>(values: [f32; N]) -> [[f32; 3]; N] {
    values.map(|z| [0.0, 0.0, z])
}

#[test]
fn each_interpolation_moves_a_node_as_specified() {
    let mut file = File::square();
    file.animate(0, "translation", &[1.0, 3.0], &along_z([0.0, 4.0]));
    file.animate(0, "translation", &[1.0, 3.0], &along_z([0.0, 4.0]))["samplers"][0]["interpolation"] =
        json!("STEP");
    let spline = file.animate(0, "translation", &[1.0, 3.0], &along_z([0.0, 0.0, 0.0, 4.0, 4.0, 0.0]));
    spline["samplers"][0]["interpolation"] = json!("CUBICSPLINE");
    let model = file.model();
    for (clip, z) in [2.0, 0.0, 1.0].into_iter().enumerate() {
        assert_near(&posed(&model, Some((clip, 2.0))), &lifted(z));
        assert_eq!(model.rig.clips[clip].seconds, 3.0);
    }
}

#[test]
fn events_are_read_from_an_animations_extras() {
    let with_events = |events: Value| {
        let mut file = File::square();
        file.animate(0, "translation", &[0.0, 1.0], &along_z([0.0, 4.0]))["extras"] =
            json!({ "pelage": { "events": events } });
        file.import()
    };
    let model =
        with_events(json!([{ "name": "step", "seconds": 0.25 }, { "name": "land", "seconds": 1.004 }]))
            .unwrap();
    let events = model.rig.clips[0].events.iter().map(|event| (&*event.name, event.seconds));
    assert!(events.eq([("step", 0.25), ("land", 1.0)]));

    assert_refused(
        with_events(json!([{ "name": "step", "seconds": 2 }])),
        &["events[0]", "outside its clip"],
    );
    assert_refused(with_events(json!([{ "seconds": 0 }])), &["events[0].name", "text"]);
    assert_refused(with_events(json!([{ "name": "step" }])), &["events[0].seconds", "number"]);
    assert_refused(with_events(json!("step")), &["extras.pelage.events", "a list"]);
}

#[test]
fn an_unknown_key_in_an_animations_extras_is_warned_of() {
    let with_extras = |own: Value| {
        let mut file = File::square();
        file.animate(0, "translation", &[0.0, 1.0], &along_z([0.0, 4.0]))["extras"] =
            json!({ "pelage": own });
        file.model()
    };
    assert_warns(&with_extras(json!({ "evnets": [] })), "pelage.evnets: this key is ignored; only `events`");
    assert_warns(
        &with_extras(json!({ "events": [{ "name": "step", "seconds": 0, "tag": 3 }] })),
        "events[0].tag",
    );
    assert_warns(&with_extras(json!([])), "not an object");
    let plain = with_extras(Value::Null);
    assert_eq!(
        with_extras(json!({ "events": [{ "name": "step", "seconds": 0 }] })).warnings(),
        plain.warnings()
    );
}

#[test]
fn quantised_rotations_turn() {
    let mut file = File::square();
    file.animate(0, "rotation", &[0.0], &[[0_i16, 0, 23170, 23170]]);
    assert_near(&posed(&file.model(), Some((0, 0.0))), &CORNERS.map(|[x, y, _]| [-y, x, 0.0]));
}

#[test]
fn clips_that_play_nothing_keep_their_index_and_length() {
    let mut file = File::square();
    let camera = file.push("nodes", json!({}));
    file.animate(camera, "translation", &[7.0], &along_z([1.0]));
    let pointer =
        |to: &str| json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": to}}});
    for to in ["/materials/0/alphaCutoff", "/nodes/0/translation"] {
        file.animate(0, "", &[0.0], &along_z([2.0]))["channels"][0]["target"] = pointer(to);
    }
    let model = file.model();
    assert_eq!((model.rig.clips[0].seconds, model.rig.clips[0].channels.len()), (7.0, 0));
    assert_warns(&model, "animations[1].channels[0]");
    assert_near(&posed(&model, Some((2, 0.0))), &lifted(2.0));
}

#[test]
fn keys_before_zero_are_cut_without_changing_the_motion() {
    let mut file = File::square();
    file.animate(0, "translation", &[-3.0, -1.0, 1.0], &along_z([9.0, 0.0, 4.0]));
    let model = file.model();
    assert_eq!(model.rig.clips[0].channels[0].times, [0.0, 1.0]);
    assert_near(&posed(&model, Some((0, 0.5))), &lifted(3.0));
    assert_warns(&model, "before 0 s");
}

#[test]
fn each_instance_has_its_own_morphs() {
    let mut file = File::square().with("/scenes/0/nodes", json!([0, 1]));
    let targets = [1.0, 0.0, 10.0].map(|z| json!({"POSITION": file.accessor(&along_z([z; 4]))}));
    file.primitive()["targets"] = json!(targets);
    file.json["meshes"][0]["weights"] = json!([0.5, 0, 0]);
    file.json["meshes"][0]["extras"] = json!({"targetNames": ["smile"]});
    file.push("nodes", json!({"mesh": 0, "weights": [0, 0, 1]}));
    file.animate(1, "weights", &[0.0, 1.0], &[0.0, 0.0, 0.0, 2.0, 0.0, 0.4].map(|weight: f32| [weight]));
    let model = file.model();
    assert_eq!((model.rig.morphs.len(), model.rig.morphs[0].name.as_str()), (6, "smile"));
    assert_eq!(model.parts[0].targets.len(), 2, "a target that moves nothing is dropped");
    assert_near(&posed(&model, None), &[lifted(0.5), lifted(10.0)].concat());
    assert_near(&posed(&model, Some((0, 0.5))), &[lifted(0.5), lifted(3.0)].concat());
}

#[test]
fn a_pointer_drives_one_weight_and_leaves_the_others() {
    let mut file = File::square();
    let targets = [1.0, 10.0].map(|z| json!({"POSITION": file.accessor(&along_z([z; 4]))}));
    file.primitive()["targets"] = json!(targets);
    file.json["meshes"][0]["weights"] = json!([0.5, 0]);
    for to in ["/nodes/0/weights/1", "/nodes/0/weights/2"] {
        file.animate(0, "", &[0.0, 1.0], &[[0.0_f32], [0.4]])["channels"][0]["target"] =
            json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": to}}});
    }
    let model = file.model();
    assert_near(&posed(&model, Some((0, 0.5))), &lifted(2.5));
    assert_near(&posed(&model, Some((1, 0.5))), &lifted(0.5));
}

#[test]
fn every_form_of_mixamos_prefix_is_dropped() {
    for name in ["mixamorigBase", "mixamorig1Base", "mixamorig12:Base", "Armature|mixamorig3_base"] {
        let mut source = File::skinned().with("/nodes/1/name", json!(name));
        source.animate(1, "translation", &[0.0], &along_z([0.5]));
        let mut model = File::skinned().model();
        model.add_clips(&source.model()).unwrap();
        assert_near(&posed(&model, Some((0, 0.0))), &lifted(0.5));
    }
}

#[test]
fn borrowed_clips_keep_the_models_bone_lengths_and_scale_its_travel() {
    let mut small = File::skinned().with("/nodes/2/translation", json!([0, 0.25, 0]));
    small.json["nodes"][1]["name"] = json!("mixamorig:Base");
    small.animate(2, "translation", &[0.0], &[[0.0_f32, 0.25, 0.0]]);
    small.animate(1, "translation", &[0.0, 1.0], &along_z([0.0, 0.5]));
    let mut model = File::skinned().model();
    assert_eq!(model.add_clips(&small.model()).unwrap(), 0..2);
    assert_near(&posed(&model, Some((0, 0.0))), &CORNERS);
    assert_near(&posed(&model, Some((1, 1.0))), &lifted(2.0));
    assert!(model.warnings().is_empty());
}

#[test]
fn clips_from_a_meshless_z_up_file_in_centimetres_play_upright() {
    let half = FRAC_1_SQRT_2;
    let mut source =
        File::skinned().with("/nodes/0", json!({})).with("/nodes/2/translation", json!([0, 100, 0]));
    source.json["nodes"][1]["rotation"] = json!([half, 0, 0, half]);
    source.push(
        "nodes",
        json!({"children": [1], "rotation": [-half, 0, 0, half], "scale": [0.01, 0.01, 0.01]}),
    );
    source.animate(1, "rotation", &[0.0], &[[half, 0.0, 0.0, half]]);
    source.animate(1, "translation", &[0.0], &[[0.0_f32, -300.0, 0.0]]);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clips.glb");
    std::fs::write(&path, source.glb()).unwrap();

    let mut model = File::skinned().model();
    model.add_clips_from(&path, &ImportOptions::default()).unwrap();
    assert_near(&posed(&model, Some((0, 0.0))), &CORNERS);
    assert_near(&posed(&model, Some((1, 0.0))), &lifted(3.0));
    assert_eq!(model.warnings(), [""; 0]);
}

#[test]
fn what_does_not_bind_is_told_and_nothing_binding_is_an_error() {
    let mut source = File::skinned().with("/nodes/2/name", json!("wing"));
    source.animate(2, "scale", &[0.0], &[[2.0_f32; 3]])["name"] = json!("flap");
    let mut model = File::skinned().model();
    assert_refused(model.add_clips(&source.model()), &["\"wing\"", "\"tip\""]);
    assert_refused(model.add_clips(&File::square().model()), &["no clips"]);
    assert!(model.rig.clips.is_empty() && model.warnings().is_empty());

    source.animate(1, "scale", &[0.0], &[[2.0_f32; 3]])["name"] = json!("grow");
    for clip in 0..2 {
        assert_eq!(model.add_clips(&source.model()).unwrap(), clip..clip + 1);
    }
    for words in ["\"wing\"", "\"flap\"", "\"grow.1\""] {
        assert_warns(&model, words);
    }
}

#[test]
fn a_clip_shows_and_hides_a_node_and_all_under_it() {
    let hidden = json!({"KHR_node_visibility": {"visible": false}});
    let mut file = File::square().with("/scenes/0/nodes", json!([0, 1, 3]));
    file.push("nodes", json!({"name": "pack", "children": [2], "extensions": hidden}));
    file.push("nodes", json!({"name": "flap", "mesh": 0, "translation": [0, 0, 1]}));
    file.push("nodes", json!({"name": "never shown", "mesh": 0, "extensions": hidden}));
    for node in [1, 2] {
        let to = format!("/nodes/{node}/extensions/KHR_node_visibility/visible");
        file.animate(0, "", &[0.0, 1.0], &[[0_u8], [1]])["channels"][0]["target"] =
            json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": to}}});
    }
    let model = file.model();
    assert!(model.rig.morphs.iter().map(|morph| &morph.name).eq(["pack (visible)", "flap (visible)"]));
    assert_eq!(model.warnings(), [""; 0]);
    let gone = [CORNERS, [[0.0; 3]; 4]].concat();
    assert_near(&posed(&model, None), &gone);
    assert_near(&posed(&model, Some((0, 0.9))), &gone);
    assert_near(&posed(&model, Some((0, 1.0))), &[CORNERS, lifted(1.0)].concat());
    // Showing the flap is not enough while the pack is hidden.
    assert_near(&posed(&model, Some((1, 1.0))), &gone);
}

#[test]
fn each_version_of_vrm_says_which_way_its_avatar_faces() {
    let facing =
        |extension: &str| File::square().with("/extensionsUsed", json!([extension])).model().stated_facing;
    assert_eq!(
        [facing("VRM"), facing("VRMC_vrm"), facing("KHR_xmp")],
        [Some(Vec3::NEG_Z), Some(Vec3::Z), None]
    );
}
