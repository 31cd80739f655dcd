//! What users of the asset rely on, checked on the generated model.

use std::{collections::HashSet, sync::LazyLock};

use glam::Vec3;
use serde_json::Value;

use crate::model::{Clip, Model, Part, Pose};
use crate::skeleton::{JOINT_COUNT, Joint, Side};

static FOX: LazyLock<Model> = LazyLock::new(crate::generate);

const PAWS: [Joint; 4] = [
    Joint::HindPaw(Side::Left),
    Joint::FrontPaw(Side::Left),
    Joint::HindPaw(Side::Right),
    Joint::FrontPaw(Side::Right),
];

fn coat() -> &'static Part {
    &FOX.parts[0]
}

fn clips() -> impl Iterator<Item = &'static Clip> {
    FOX.clips.iter().chain(&FOX.meadow_clips)
}

fn clip(name: &str) -> &'static Clip {
    clips().find(|clip| clip.name == name).unwrap()
}

/// The coat's vertices, morphed and skinned.
fn posed(pose: &Pose) -> Vec<Vec3> {
    let placements = Joint::ALL.map(|joint| pose.placement(joint));
    let vertex = |(i, &rest): (usize, &Vec3)| {
        let morphs = coat().morphs.iter().zip(pose.morph_weights);
        let morphed = rest + morphs.map(|(morph, weight)| (morph.positions[i] - rest) * weight).sum::<Vec3>();
        let pull = |&(joint, weight): &(Joint, f32)| {
            let (rotation, position) = placements[joint.index()];
            (position + rotation * (morphed - joint.rest())) * weight
        };
        coat().influences[i].iter().map(pull).sum::<Vec3>()
    };
    coat().mesh.positions.iter().enumerate().map(vertex).collect()
}

fn is_planted(pose: &Pose, paw: Joint) -> bool {
    (pose.placement(paw).1.y - paw.rest().y).abs() < 0.1
}

#[test]
fn counts_and_names_are_as_promised() {
    let triangles: usize = FOX.parts.iter().map(|part| part.mesh.triangles.len()).sum();
    assert!((5_000..=10_000).contains(&triangles), "{triangles} triangles");
    assert!(crate::glb::encode(&FOX).len() < 2_000_000);
    assert_eq!(HashSet::from(Joint::ALL.map(Joint::name)).len(), JOINT_COUNT);
    assert_eq!(FOX.parts.each_ref().map(|part| part.material), ["Coat", "Eyes", "Nose"]);
    assert_eq!(FOX.clips.each_ref().map(|clip| clip.name), ["Idle", "Walk", "Run", "LieDown"]);
}

#[test]
fn the_coat_is_one_closed_surface_with_no_holes_through_it() {
    let mesh = &coat().mesh;
    let edges: HashSet<_> = mesh.half_edges().collect();
    assert_eq!(edges.len(), 3 * mesh.triangles.len(), "an edge has more than two triangles");
    assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])), "an edge is open");
    assert_eq!(mesh.positions.len() + mesh.triangles.len(), edges.len() / 2 + 2, "not a sphere");
}

#[test]
fn the_coat_has_no_folds_or_slivers() {
    let mesh = &coat().mesh;
    let normals = coat().mesh.normals();
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.positions[corner]);
        let facing = (b - a).cross(c - a);
        assert!(triangle.iter().all(|&corner| normals[corner].dot(facing) > 0.0), "a fold at {a}");
        for (u, v) in [(b - a, c - a), (c - b, a - b), (a - c, b - c)] {
            assert!(u.angle_between(v).to_degrees() > 10.0, "a sliver at {a}");
        }
    }
}

#[test]
fn weights_sum_to_one_and_use_every_joint() {
    for influences in FOX.parts.iter().flat_map(|part| &part.influences) {
        assert!((influences.iter().map(|(_, weight)| weight).sum::<f32>() - 1.0).abs() < 1e-6);
    }
    for joint in &Joint::ALL[1..] {
        assert!(
            coat().influences.iter().any(|influences| influences[0].0 == *joint),
            "{joint:?} leads nothing"
        );
    }
}

#[test]
fn fur_lies_along_the_skin() {
    let groom = coat().groom.as_ref().unwrap();
    assert!(groom.lengths.iter().all(|length| (0.0..=2.501).contains(length)));
    for (flow, normal) in groom.flow.iter().zip(coat().mesh.normals()) {
        assert!(flow.is_normalized() && flow.dot(normal).abs() < 1e-3);
    }
}

#[test]
fn loops_are_seamless() {
    for name in ["Idle", "Walk", "Trot", "Run", "Lying", "Wag"] {
        let poses = &clip(name).poses;
        assert_eq!(poses.first(), poses.last());
        // Equal ends could still hide a jerk just before them.
        let jerk = |keys: [&Pose; 3], joint: Joint| {
            let [before, at, after] = keys.map(|pose| pose.placement(joint).1);
            (before + after - 2.0 * at).length()
        };
        for joint in Joint::ALL {
            let elsewhere =
                poses.windows(3).map(|keys| jerk([&keys[0], &keys[1], &keys[2]], joint)).fold(0.0, f32::max);
            let at_seam = jerk([&poses[poses.len() - 2], &poses[0], &poses[1]], joint);
            assert!(at_seam <= 1.5 * elsewhere, "{name} jerks {joint:?}");
        }
    }
}

#[test]
fn no_joint_snaps_between_keys() {
    for clip in clips() {
        for keys in clip.poses.windows(2) {
            for (joint, (from, to)) in Joint::ALL.iter().zip(keys[0].rotations.iter().zip(keys[1].rotations))
            {
                // The cosine of half the turn, with its sign, so that a flipped quaternion fails too.
                assert!(from.dot(to) > 12.5_f32.to_radians().cos(), "{} snaps {joint:?}", clip.name);
            }
        }
    }
}

#[test]
fn nothing_sinks_into_the_ground() {
    for clip in clips() {
        for (key, pose) in clip.poses.iter().enumerate() {
            let lowest = posed(pose).into_iter().min_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
            assert!(lowest.y > -1.0, "{} key {key} reaches {lowest}", clip.name);
        }
    }
}

#[test]
fn planted_paws_move_with_the_ground() {
    for (name, millimetres_per_second, least_duty) in
        [("Idle", 0.0, 0.99), ("Walk", 433.5, 0.55), ("Trot", 1000.0, 0.34), ("Run", 2124.5, 0.17)]
    {
        let Clip { seconds, poses, .. } = clip(name);
        let frames = (poses.len() - 1) as f32;
        let ground = Vec3::NEG_Z * millimetres_per_second * seconds / frames;
        for paw in PAWS {
            let stance: Vec<_> =
                poses.windows(2).filter(|keys| keys.iter().all(|pose| is_planted(pose, paw))).collect();
            assert!(stance.len() as f32 > least_duty * frames, "{name}: {paw:?} floats");
            for keys in stance {
                let step = keys[1].placement(paw).1 - keys[0].placement(paw).1;
                assert!(step.distance(ground) < 1.0, "{name}: {paw:?} skids by {}", step - ground);
            }
        }
    }
}

#[test]
fn lying_down_ends_at_rest_on_the_ground() {
    let [.., before, last] = &clip("LieDown").poses[..] else { panic!("too few keys") };
    let end = posed(last);
    assert!(
        posed(&clip("Lying").poses[0]).iter().zip(&end).all(|(a, b)| a.distance(*b) < 0.5),
        "Lying starts elsewhere"
    );
    assert!(posed(before).iter().zip(&end).all(|(a, b)| a.distance(*b) < 0.5), "still moving");
    for joint in [Joint::Spine(1), Joint::Forearm(Side::Left), Joint::Hock(Side::Right), Joint::Tail(3)] {
        let own = end.iter().zip(&coat().influences).filter(|(_, influences)| influences[0].0 == joint);
        let clearance = own.map(|(position, _)| position.y).fold(f32::MAX, f32::min);
        assert!(clearance < 10.0, "{joint:?} hovers at {clearance} mm");
    }
}

/// Sines and powers differ in their last bits between platforms.
const TOLERANCE: f64 = 1e-3;

fn nearly_equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(_), Value::Number(_)) => (a.as_f64().unwrap() - b.as_f64().unwrap()).abs() < TOLERANCE,
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| nearly_equal(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len() && a.iter().all(|(key, a)| b.get(key).is_some_and(|b| nearly_equal(a, b)))
        }
        _ => a == b,
    }
}

/// A .glb's document, and the contents of each of its accessors.
fn decode(glb: &[u8]) -> (Value, Vec<Value>) {
    let json_length = u32::from_le_bytes(glb[12..16].try_into().unwrap()) as usize;
    let (json, binary_chunk) = glb[20..].split_at(json_length);
    let document: Value = serde_json::from_slice(json).unwrap();
    let number = |value: &Value| value.as_u64().unwrap() as usize;
    let contents = |accessor: &Value| -> Value {
        let view = &document["bufferViews"][number(&accessor["bufferView"])];
        let bytes = &binary_chunk[8 + number(&view["byteOffset"])..][..number(&view["byteLength"])];
        if accessor["componentType"] == crate::glb::FLOAT {
            bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect()
        } else {
            bytes.into()
        }
    };
    let accessors = document["accessors"].as_array().unwrap().iter().map(contents).collect();
    (document, accessors)
}

#[test]
fn the_committed_assets_are_current() {
    const ADVICE: &str = "is stale: run `cargo run -p pelage-animal`";
    for (name, bytes) in crate::files(&FOX) {
        let (document, accessors) = decode(&bytes);
        let (committed_document, committed_accessors) =
            decode(&std::fs::read(format!("{}/{name}", crate::ASSETS)).unwrap());
        assert!(nearly_equal(&document, &committed_document), "assets/{name} {ADVICE}");
        for (i, (fresh, committed)) in accessors.iter().zip(&committed_accessors).enumerate() {
            assert!(nearly_equal(fresh, committed), "accessor {i} of assets/{name} {ADVICE}");
        }
    }
}
