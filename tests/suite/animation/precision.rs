//! Mixed poses, read back from the GPU, against a plain evaluation in double precision.

use std::time::Duration;

use glam::Vec3;
use pelage::*;

use super::plain_mix::{PlainPose, mask_weight};
use crate::support::models::*;
use crate::support::strider::{NOD, STAND, STRIDER};
use crate::support::*;

/// How far a vertex may be from its place, as a share of the model's size.
const TOLERANCE: f32 = 1e-4;

fn furthest(one: &PosedMesh, other: &PosedMesh) -> f32 {
    assert!(!one.positions.is_empty() && one.positions.iter().all(|&at| Vec3::from(at).is_finite()));
    let pairs = one.positions.iter().zip(&other.positions);
    pairs.map(|(&a, &b)| Vec3::from(a).distance(b.into())).fold(0.0, f32::max)
}

/// Plays a blend, a fade that interrupts another, and four layers on a model. Its twin is posed by the plain evaluation, and both
/// are skinned by the GPU. Returns the worst distance between the two, as a share of the model's size.
fn worst_error(baked: &BakedModel) -> f32 {
    let mut studio =
        Studio::new(with(Config::default(), |config| config.upload_bytes_per_frame = 1 << 28), [8, 8], 1);
    let (model, twin) = studio.add(baked);
    let lengths: Vec<f32> = baked.clips().map(|clip| clip.seconds).collect();
    let names: Vec<&str> = baked.joint_names().collect();
    let morphs = vec![0.6; baked.morph_names().len()];
    let mut worst = 0.0f32;
    for round in 0..lengths.len().clamp(4, 12) {
        let clip = |number: usize| (round + 5 * number) % lengths.len();
        let seconds = |number: usize| (0.13 * (number + round + 1) as f32).fract() * lengths[clip(number)];
        let held = |number: usize| Playback::once(clip(number)).at(seconds(number)).speed(0.0);
        let pose = |number: usize| PlainPose::sample(baked, Some(clip(number)), seconds(number));
        let branches = [(3, 1.0), (5, 0.4), (7, 0.0), (2, 0.8)].map(|(step, weight)| {
            (baked.find_joint(names[(step * (round + 1)) % names.len()]).unwrap(), weight)
        });
        let masked = |joint| mask_weight(baked, &branches, joint);

        let renderer = &mut studio.renderer;
        let animal = renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
        let mask = renderer.add_mask(model, &branches.map(|(joint, weight)| (names[joint], weight))).unwrap();
        let points = [0, 1]
            .map(|number| BlendPoint::new(clip(number), [number as f32, 0.0]).stride_start(seconds(number)));
        let space = renderer.add_blend_space(model, &points).unwrap();
        renderer.play(animal, Playback::blend_space(space, [0.3, 0.0]).speed(0.0)).unwrap();
        renderer.play(animal, held(2).fade(1.0)).unwrap();
        renderer.play(animal, held(3).layer(1).mask(mask)).unwrap();
        renderer.play(animal, held(4).layer(2).additive(Some(clip(4)))).unwrap();
        renderer.play(animal, held(5).layer(5)).unwrap();
        renderer.play(animal, held(6).layer(7).additive(None).mask(mask)).unwrap();
        for (layer, weight) in [(1, 0.9), (2, 0.7), (5, 0.2), (7, 0.5)] {
            renderer.set_layer_weight(animal, layer, weight, 0.0).unwrap();
        }
        (0..morphs.len()).for_each(|morph| renderer.set_morph_weight(animal, morph, Some(0.6), 0.0).unwrap());
        studio.step(Duration::from_millis(250), &[]);
        studio.renderer.play(animal, held(7).fade(1.0)).unwrap();
        studio.renderer.play(animal, held(8).layer(1).additive(None).fade(0.5)).unwrap();
        studio.step(Duration::from_millis(250), &[]);

        // A fade follows 3t² - 2t³, which is 5/32 at a quarter.
        let rest = PlainPose::sample(baked, None, 0.0);
        let base =
            pose(0).towards(&pose(1), |_| 0.3).towards(&pose(2), |_| 0.5).towards(&pose(7), |_| 5.0 / 32.0);
        let fading_in = base.clone().plus(&pose(8), &rest, |_| 0.9);
        let expected = base
            .towards(&pose(3), |joint| 0.9 * masked(joint))
            .towards(&fading_in, |_| 0.5)
            .plus(&pose(4), &PlainPose::sample(baked, Some(clip(4)), 0.0), |_| 0.7)
            .towards(&pose(5), |_| 0.2)
            .plus(&pose(6), &rest, |joint| 0.5 * masked(joint));
        studio.renderer.set_pose(twin, &expected.transforms(), &morphs).unwrap();
        worst = worst.max(furthest(&studio.mesh(animal), &studio.mesh(twin)) / baked.size());
    }
    worst
}

/// `tools/check-layers` adds other models, by a path on each line of `PELAGE_MODELS`.
#[test]
fn layers_masks_and_additive_clips_match_double_precision() {
    let paths = std::env::var("PELAGE_MODELS").unwrap_or_default();
    let others = paths.lines().map(|path| (path, bake_bare(path)));
    for (name, baked) in
        [("the demo fox", DEMO.clone()), ("the strider", STRIDER.clone())].into_iter().chain(others)
    {
        let error = worst_error(&baked);
        println!("{name}: {error:e} of its size");
        assert!(error < TOLERANCE, "{name} is off by {error} of its size");
    }
}

fn bake_bare(path: &str) -> BakedModel {
    let options = with(BakeOptions::default(), |options| {
        options.fur = Some(Fur::none());
        options.vertex_tables = VertexTables::None;
    });
    let baked = Model::open(path).and_then(|model| model.bake_with(&options)).unwrap();
    assert!(baked.clips().len() > 0, "{path} has no clips to layer");
    baked
}

#[test]
fn morphs_are_replaced_or_added_by_the_layers_that_drive_them_and_then_by_the_host() {
    let mut studio = Studio::new(Config::default(), [8, 8], 1);
    let (model, twin) = studio.add(&STRIDER);
    let animal = studio.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    let no_joints = studio.renderer.add_mask(model, &[]).unwrap();
    let swollen = |weight: f32| Playback::once(NOD).at(0.5 * weight).speed(0.0);
    let expect = |studio: &mut Studio, weight: f32| {
        studio.renderer.set_pose(twin, &STRIDER.sample_pose(Some(NOD), 0.1).unwrap(), &[weight]).unwrap();
        assert!(furthest(&studio.mesh(animal), &studio.mesh(twin)) < TOLERANCE, "the weight is not {weight}");
    };
    studio.renderer.play(animal, swollen(0.2)).unwrap();
    studio.renderer.play(animal, Playback::once(STAND).layer(1).mask(no_joints)).unwrap();
    expect(&mut studio, 0.2);
    studio.renderer.play(animal, swollen(1.0).layer(2).mask(no_joints)).unwrap();
    studio.renderer.set_layer_weight(animal, 2, 0.5, 0.0).unwrap();
    expect(&mut studio, 0.6);
    studio.renderer.play(animal, swollen(0.3).layer(3).mask(no_joints).additive(None)).unwrap();
    expect(&mut studio, 0.9);
    studio.renderer.set_morph_weight(animal, STRIDER.find_morph("Swell").unwrap(), Some(-0.5), 1.0).unwrap();
    studio.step(Duration::from_millis(500), &[]);
    expect(&mut studio, 0.2);
}
