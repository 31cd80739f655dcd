//! Tests of retargeting, between skeletons that are built here from the model-space places of their joints.

use std::f32::consts::{FRAC_PI_2, PI};

use glam::{Affine3A, Quat, Vec3};

use super::skeleton::ModelPose;
use crate::animation::{Interpolation, Pose, Transform};
use crate::model::{ClipBuilder, Model, ModelBuilder, PartBuilder};

/// A joint's name, its parent, and its place in the default pose.
type Bone = (String, Option<usize>, Vec3);

/// Makes a biped that faces +Z. `names` are those of the hips, chest, head, upper arm, forearm, hand, thigh, shin and foot.
fn biped(names: [&str; 9], leg: f32, arm: Vec3) -> Vec<Bone> {
    let mut bones = vec![("root".to_owned(), None, Vec3::ZERO)];
    let mut add = |name: String, parent: usize, offset: Vec3| {
        bones.push((name, Some(parent), bones[parent].2 + offset));
        bones.len() - 1
    };
    let hips = add(names[0].into(), 0, Vec3::Y * 2.0 * leg);
    let chest = add(names[1].into(), hips, Vec3::Y * 0.4);
    add(names[2].into(), chest, Vec3::Y * 0.3);
    for (side, suffix) in [(1.0, ".L"), (-1.0, ".R")] {
        let out = Vec3::new(side, 1.0, 1.0);
        let limbs = [(chest, 3, Vec3::new(0.2, 0.1, 0.0), arm), (hips, 6, Vec3::X * 0.1, Vec3::NEG_Y * leg)];
        for (mut parent, first, start, step) in limbs {
            for (name, offset) in names[first..].iter().zip([start, step, step]) {
                parent = add(format!("{name}{suffix}"), parent, offset * out);
            }
        }
    }
    bones
}

const NAMES: [&str; 9] =
    ["Hips", "Chest", "Head", "UpperArm", "ForeArm", "Hand", "UpperLeg", "LowerLeg", "Foot"];
const OTHER_NAMES: [&str; 9] =
    ["pelvis", "spine_03", "skull", "arm", "elbow", "wrist", "thigh", "calf", "paw"];

fn usual() -> Vec<Bone> {
    biped(NAMES, 0.5, Vec3::X * 0.3)
}

/// Returns each joint's model-space matrix, with no axes of its own, `amount` of the way through a stride.
fn striding(bones: &[Bone], amount: f32) -> Vec<Affine3A> {
    let mut matrices = Vec::<Affine3A>::new();
    for (index, &(_, parent, place)) in bones.iter().enumerate() {
        let turn = Vec3::new((index as f32).sin(), (2.0 * index as f32).cos(), 0.3)
            * 0.4
            * amount
            * f32::from(index > 0);
        let travel = if index == 1 { Vec3::new(0.0, -0.05, 0.3) * amount } else { Vec3::ZERO };
        let offset = place - parent.map_or(Vec3::ZERO, |parent| bones[parent].2) + travel;
        let local = Affine3A::from_rotation_translation(Quat::from_scaled_axis(turn), offset);
        matrices.push(parent.map_or(local, |parent| matrices[parent] * local));
    }
    matrices
}

/// How a file differs from the plainest export of its skeleton.
#[derive(Clone, Copy)]
struct Export {
    /// Gives each joint's own axes.
    axes: fn(usize) -> Quat,
    /// How far through the stride the default pose was saved.
    saved_at: f32,
    /// What is added to the hips of the default pose.
    saved_away: Vec3,
    /// Moves the whole file.
    whole: Affine3A,
}

const PLAIN: Export =
    Export { axes: |_| Quat::IDENTITY, saved_at: 0.0, saved_away: Vec3::ZERO, whole: Affine3A::IDENTITY };

/// Builds a model whose one clip, if it `strides`, keys every joint and goes through a stride in a second.
fn export(bones: &[Bone], how: Export, strides: bool) -> Model {
    let locals = |amount: f32, away: Vec3| -> Vec<Transform> {
        let placed = |(index, matrix): (usize, Affine3A)| {
            how.whole
                * Affine3A::from_translation(away * f32::from(index > 0))
                * matrix
                * Affine3A::from_quat((how.axes)(index))
        };
        let matrices: Vec<_> = striding(bones, amount).into_iter().enumerate().map(placed).collect();
        let local = |(matrix, bone): (&Affine3A, &Bone)| {
            let (scale, rotation, translation) = bone
                .1
                .map_or(*matrix, |parent| matrices[parent].inverse() * *matrix)
                .to_scale_rotation_translation();
            Transform { translation: translation.into(), rotation: rotation.into(), scale: scale.into() }
        };
        matrices.iter().zip(bones).map(local).collect()
    };
    let mut model = ModelBuilder::new();
    for ((name, parent, _), rest) in bones.iter().zip(locals(how.saved_at, how.saved_away)) {
        model.add_joint(name, *parent, rest);
    }
    model.add_part(
        PartBuilder::new("body", &[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], &[[0, 1, 2]]).rigid(1),
    );
    let times = [0.0, 0.5, 1.0];
    let keys = times.map(|time| locals(time, Vec3::ZERO));
    let clip = (0..bones.len()).fold(ClipBuilder::new("stride"), |clip, joint| {
        let keys = keys.each_ref().map(|pose| pose[joint]);
        let clip = clip.rotation(joint, Interpolation::Linear, &times, &keys.map(|key| key.rotation));
        clip.translation(joint, Interpolation::Linear, &times, &keys.map(|key| key.translation))
    });
    if strides {
        model.add_clip(clip);
    }
    model.build().unwrap()
}

fn played(model: &Model, seconds: f32) -> ModelPose {
    ModelPose::new(&model.rig, &Pose::default().sample(&model.rig, &model.rig.clips[0], seconds).locals)
}

#[test]
fn however_a_skeleton_was_exported_its_clip_plays_the_same() {
    let any_axes = |joint: usize| Quat::from_scaled_axis(Vec3::new(joint as f32, 1.7, -0.6 * joint as f32));
    let exports = [
        ("other axes", Export { axes: any_axes, ..PLAIN }),
        (
            "a keyed Z-up root",
            Export { axes: |joint| Quat::from_rotation_x(FRAC_PI_2 * f32::from(joint == 0)), ..PLAIN },
        ),
        ("saved in mid-stride", Export { saved_at: 0.7, ..PLAIN }),
        ("saved sunk and far away", Export { saved_away: Vec3::new(3.0, -0.6, 0.0), ..PLAIN }),
        ("facing away", Export { whole: Affine3A::from_rotation_y(PI), ..PLAIN }),
        ("facing askew", Export { whole: Affine3A::from_rotation_y(0.4), ..PLAIN }),
        ("lying along Z", Export { whole: Affine3A::from_rotation_x(FRAC_PI_2), ..PLAIN }),
        ("centimetres", Export { whole: Affine3A::from_scale(Vec3::splat(100.0)), axes: any_axes, ..PLAIN }),
    ];
    let truth = export(&usual(), PLAIN, true);
    for (what, how) in exports {
        let mut model = export(&usual(), PLAIN, false);
        model.add_clips(&export(&usual(), how, true)).unwrap();
        assert_eq!(model.warnings(), [""; 0], "{what}");
        for seconds in [0.0, 0.5, 0.8] {
            let pairs = played(&model, seconds)
                .model_from_joint
                .into_iter()
                .zip(played(&truth, seconds).model_from_joint);
            for (joint, (own, true_one)) in pairs.enumerate() {
                assert!(
                    own.abs_diff_eq(true_one, 0.01),
                    "{what}: joint {joint} at {seconds} s is {own}, not {true_one}"
                );
            }
        }
    }
}

#[test]
fn a_rig_of_other_names_build_and_rest_pose_points_its_limbs_as_the_clips_do() {
    let source = export(&usual(), PLAIN, true);
    // Its legs are half as long, and its arms hang where the source's are held out.
    let bones = biped(OTHER_NAMES, 0.25, Vec3::new(0.1, -0.2, 0.0));
    let mut model =
        export(&bones, Export { axes: |joint| Quat::from_rotation_z(joint as f32), ..PLAIN }, false);
    model.add_clips(&source).unwrap();
    assert_eq!(model.warnings(), [""; 0]);

    let [own, theirs] = [&model, &source].map(|model| played(model, 1.0));
    for (joint, (name, parent, place)) in bones.iter().enumerate().skip(2) {
        let parent = parent.unwrap();
        let [bone, leader] = [&own, &theirs].map(|pose| pose.position(joint) - pose.position(parent));
        assert!(bone.angle_between(leader) < 0.01, "{name}");
        assert!((bone.length() - place.distance(bones[parent].2)).abs() < 1e-3, "{name} keeps its length");
    }
    assert!(
        own.position(1).abs_diff_eq(theirs.position(1) / 2.0, 1e-3),
        "it travels in proportion to its legs"
    );
}

#[test]
fn what_cannot_be_matched_is_told_with_the_reason() {
    let warnings = |source: Vec<Bone>| {
        let mut model = export(&usual(), PLAIN, false);
        model.add_clips(&export(&source, PLAIN, true)).unwrap();
        model.warnings().join("\n")
    };
    let said = warnings(biped(
        ["Hips", "Chest", "Head", "b1", "b2", "b3", "thigh", "calf", "paw"],
        0.5,
        Vec3::X * 0.3,
    ));
    assert!(said.contains("nothing called \"b1.L\"") && said.contains("named as arms or forelegs"), "{said}");

    let mut on_all_fours = biped(OTHER_NAMES, 0.5, Vec3::NEG_Y * 0.5);
    on_all_fours[3].2 = Vec3::new(0.0, 1.0, 0.7);
    assert!(warnings(on_all_fours).contains("upright and the other on all fours"));
}

#[test]
fn a_step_stays_a_step_and_keys_that_add_nothing_are_dropped() {
    let mut source = export(&usual(), PLAIN, true);
    source.rig.clips[0].channels.iter_mut().for_each(|channel| channel.interpolation = Interpolation::Step);
    let mut model = export(&usual(), PLAIN, false);
    model.add_clips(&source).unwrap();
    for seconds in [0.499, 0.5] {
        assert!(played(&model, seconds).position(6).abs_diff_eq(played(&source, seconds).position(6), 1e-3));
    }
    assert!(model.rig.clips[0].channels.iter().all(|channel| channel.times.len() <= 5));
}
