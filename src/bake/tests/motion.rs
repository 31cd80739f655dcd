//! Tests of the bone and vertex tables, the bounds and travel.

use glam::{Affine3A, Mat4, Vec3, Vec4};
use proptest::prelude::*;

use super::specimens::{about_x, limb, quadruped};
use super::{assert_close, posed, poser};
use crate::animation::Interpolation;
use crate::bake::BakeOptions;
use crate::baked::poser::Poser;
use crate::baked::{Baked, Frames, HalfMatrix, Sphere, VertexTables, octahedral};
use crate::model::{ClipBuilder, Model};

const LINEAR: Interpolation = Interpolation::Linear;

fn with_clips<const N: usize>(clips: [ClipBuilder; N]) -> Model {
    let mut model = limb(8);
    for clip in clips {
        model.add_clip(clip);
    }
    model.build().unwrap()
}

fn swing(seconds: f32) -> ClipBuilder {
    ClipBuilder::new("swing").rotation(1, LINEAR, &[0.0, seconds], &[about_x(0.0), about_x(2.5)])
}

/// Returns the two frames either side of `share` of the way through a run, and how far it is between them.
fn between(frames: Frames, share: f32) -> ([usize; 2], f32) {
    let at = share * (frames.count - 1) as f32;
    ([at.floor(), at.ceil()].map(|frame| frames.first as usize + frame as usize), at.fract())
}

/// Takes a pose from the bone table, as the shaders read it.
fn from_bones(baked: &Baked, clip: usize, share: f32) -> Poser<'_> {
    let widen = |matrix: &HalfMatrix| {
        let [x, y, z] = matrix.map(|row| Vec4::from(row.map(f32::from)));
        Mat4::from_cols(x, y, z, Vec4::ZERO).transpose()
    };
    let (frames, blend) = between(baked.bones.clips[clip], share);
    let mut poser = poser(baked);
    for (binding, matrix) in poser.palette.iter_mut().enumerate() {
        let [a, b] = frames.map(|frame| frame * baked.rig.bindings.len() + binding);
        let [a, b] = [a, b].map(|at| {
            widen(&baked.bones.matrices[at]) + baked.bones.residuals.get(at).map_or(Mat4::ZERO, widen)
        });
        *matrix = Affine3A::from_mat4(a * (1.0 - blend) + b * blend);
    }
    poser
}

/// Returns a LOD's positions and normals from its vertex table, as the shaders read it.
fn from_table(baked: &Baked, lod: usize, clip: usize, share: f32) -> Vec<(Vec3, Vec3)> {
    let table = baked.lods[lod].table.as_ref().unwrap();
    let count = baked.lods[lod].skin.len();
    let (frames, blend) = between(table.clips[clip], share);
    let vertex = |index: usize| {
        let [a, b] = frames.map(|frame| table.vertices[frame * count + index]);
        let packed = Vec3::from(a.position.map(f32::from)).lerp(b.position.map(f32::from).into(), blend);
        (
            table.origin + packed / 65535.0 * table.extent,
            octahedral::decode(a.normal).lerp(octahedral::decode(b.normal), blend),
        )
    };
    (0..count).map(vertex).collect()
}

/// Yields instants through a clip, as shares of its length. Their step is a 101st, so few fall on a frame.
fn shares() -> impl Iterator<Item = f32> {
    (0..=101).map(|step| step as f32 / 101.0)
}

/// Returns the furthest that `ours`, which gives positions at a share of a clip, is from the exact pose.
fn worst(baked: &Baked, clip: usize, ours: impl Fn(f32) -> Vec<Vec3>) -> f32 {
    let gaps = shares().flat_map(|share| {
        posed(&baked.lods[0], poser(baked).seek(clip, share))
            .into_iter()
            .zip(ours(share))
            .map(|(exact, ours)| exact.distance(ours))
    });
    gaps.fold(0.0, f32::max)
}

fn holds(sphere: Sphere, positions: impl IntoIterator<Item = Vec3>) -> bool {
    positions.into_iter().all(|position| position.distance(sphere.centre) <= sphere.radius)
}

#[test]
fn a_quick_clip_gets_more_frames_and_a_still_one_gets_one() {
    let held = ClipBuilder::new("held").rotation(1, LINEAR, &[0.0, 5.0], &[about_x(1.0); 2]);
    let baked = with_clips([swing(2.0), swing(0.1), held]).bake().unwrap().0;
    let counts: Vec<_> = baked.bones.clips.iter().map(|frames| frames.count).collect();
    assert!(matches!(counts[..], [61, 12..=25, 1, 1]), "{counts:?}");
    let worst = (0..4)
        .map(|clip| worst(&baked, clip, |share| posed(&baked.lods[0], &from_bones(&baked, clip, share))));
    let worst = worst.fold(0.0, f32::max);
    assert!((0.6 * baked.bones.error..=baked.bones.error).contains(&worst) && worst < 0.003, "{worst}");
    assert!(baked.bones.residuals.is_empty());
}

#[test]
fn a_clip_that_goes_far_gets_residuals() {
    let baked = with_clips([swing(2.0).translation(0, LINEAR, &[0.0, 2.0], &[[0.0; 3], [0.0, 0.0, 333.3]])])
        .bake()
        .unwrap()
        .0;
    assert_eq!(baked.bones.residuals.len(), baked.bones.matrices.len());
    assert!(worst(&baked, 0, |share| posed(&baked.lods[0], &from_bones(&baked, 0, share))) < 0.001);
}

#[test]
fn a_vertex_table_holds_positions_normals_and_morphs() {
    let model = with_clips([swing(1.0).morph(0, LINEAR, &[0.0, 1.0], &[0.0, 1.0])]);
    let baked = model.bake().unwrap().0;
    assert_close(baked.clips[0].morph_error, 0.3 / baked.size, 0.005);
    let error = baked.lods[0].table.as_ref().unwrap().error;
    let worst = worst(&baked, 0, |share| {
        from_table(&baked, 0, 0, share).into_iter().map(|(position, _)| position).collect()
    });
    assert!(worst <= 1.2 * error && error <= 0.0031, "{worst} against {error}");

    let lod = &baked.lods[0];
    let mut poser = poser(&baked);
    for (index, (_, normal)) in from_table(&baked, 0, 0, 1.0).into_iter().enumerate() {
        let exact = poser.seek(0, 1.0).vertex(lod, index, octahedral::decode(lod.skin[index].normal)).1;
        assert!(normal.distance(exact) < 1e-3);
    }
}

#[test]
fn a_fine_lod_gets_a_table_only_on_request_and_within_the_limit() {
    let model = quadruped();
    let bake = |vertex_tables, vertex_table_bytes| {
        model.bake_with(&BakeOptions { vertex_tables, vertex_table_bytes, ..BakeOptions::default() })
    };
    let tabled = |lods, bytes| {
        bake(lods, bytes).unwrap().0.lods.iter().map(|lod| lod.table.is_some()).collect::<Vec<_>>()
    };
    let automatic = model.bake().unwrap();
    assert!(automatic.0.lods.iter().all(|lod| lod.table.is_some() == (lod.skin.len() <= 600)));
    assert!(!tabled(VertexTables::All, 1 << 30).contains(&false));
    let squeezed = tabled(VertexTables::All, 20_000);
    assert!(squeezed.is_sorted() && !squeezed[0] && squeezed[squeezed.len() - 1], "{squeezed:?}");
    assert!(bake(VertexTables::All, 100).is_err());
    assert!(
        !tabled(VertexTables::None, 1 << 30).contains(&true)
            && !tabled(VertexTables::Auto, 100).contains(&true)
    );

    let asked = bake(VertexTables::Also(vec![0, 99]), 1 << 30).unwrap();
    assert!(asked.0.lods[0].table.is_some());
    assert!(
        asked.to_bytes()
            == automatic.with_vertex_tables(VertexTables::Also(vec![0, 99]), 1 << 30).unwrap().to_bytes()
    );
    let said = bake(VertexTables::Also(vec![0]), 20_000).unwrap_err().to_string();
    assert!(said.contains("limit of 0.02 MiB") && said.contains("vertex_table_bytes"), "{said}");
}

#[test]
fn travel_is_over_the_ground_and_only_for_clips_that_end_elsewhere() {
    let baked = quadruped().bake().unwrap();
    let travels: Vec<_> = baked.clips().map(|clip| clip.travel).collect();
    assert_eq!(travels, [[0.0; 3], [0.5, 0.0, 4.0]]);
    let walk = &baked.0.clips[0].travel;
    let leap = &baked.0.clips[1].travel;
    assert!(
        walk.is_empty() && leap[0] == Vec3::ZERO && leap[leap.len() / 2].abs_diff_eq(Vec3::Z * 2.0, 1e-3)
    );
}

#[test]
fn dropping_influences_costs_what_the_clips_show() {
    let [two, one] = with_clips([swing(1.0)]).bake().unwrap().0.lods[0].influence_errors;
    assert!(two < 1e-6 && (0.08..0.16).contains(&one), "{two} {one}");
    assert!(with_clips([]).bake().unwrap().0.lods[0].influence_errors[1] > 0.01);
}

#[test]
fn bounds_are_not_much_larger_than_the_clip() {
    let baked = quadruped().bake().unwrap().0;
    assert!(baked.clips[0].bounds.radius < 0.65 && baked.clips[2].bounds.radius < 0.65, "{:?}", baked.clips);
}

#[test]
fn bounds_hold_a_spike_that_falls_between_all_samples() {
    let times = [0.0, 0.5031, 0.5032, 0.5033, 1.0];
    let places = [0.0, 0.0, 9.0, 0.0, 0.0].map(|x| [x, 0.0, 0.0]);
    let baked =
        with_clips([ClipBuilder::new("spike").translation(1, LINEAR, &times, &places)]).bake().unwrap().0;
    assert!(holds(baked.clips[0].bounds, posed(&baked.lods[0], poser(&baked).seek(0, 0.5032))));
}

/// Generates a short clip of random channels, with any interpolation.
fn wild_clip() -> impl Strategy<Value = ClipBuilder> {
    let kinds = prop::sample::select(&[Interpolation::Step, LINEAR, Interpolation::CubicSpline][..]);
    let values = prop::collection::vec(prop::array::uniform4(-2.0f32..2.0), 9);
    let channel = (0..4usize, 0..2usize, kinds, 0.001f32..0.2, values);
    prop::collection::vec(channel, 1..5).prop_map(|channels| {
        channels.into_iter().fold(
            ClipBuilder::new("wild"),
            |clip, (target, joint, kind, middle, mut values)| {
                values.truncate(if kind == Interpolation::CubicSpline { 9 } else { 3 });
                let times = [0.0, middle, 0.21];
                let triples: Vec<_> = values.iter().map(|&[x, y, z, _]| [x, y, z]).collect();
                match target {
                    0 => clip.translation(joint, kind, &times, &triples),
                    1 => clip.scale(joint, kind, &times, &triples),
                    2 => clip.rotation(joint, kind, &times, &values),
                    _ => {
                        clip.morph(0, kind, &times, &values.iter().map(|value| value[0]).collect::<Vec<_>>())
                    }
                }
            },
        )
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: prop::test_runner::RngSeed::Fixed(7), ..ProptestConfig::default() })]

    #[test]
    fn bounds_hold_every_lod_on_every_path_and_any_blend(one in wild_clip(), other in wild_clip()) {
        let options = BakeOptions { vertex_tables: VertexTables::All, ..BakeOptions::default() };
        let baked = with_clips([one, other]).bake_with(&options).unwrap().0;
        for (share, (index, lod)) in shares().zip(baked.lods.iter().enumerate().cycle()) {
            let bounds = baked.clips[0].bounds;
            let mut exact = poser(&baked);
            prop_assert!(holds(bounds, posed(lod, exact.seek(0, share))));
            prop_assert!(holds(bounds, posed(lod, &from_bones(&baked, 0, share))));
            prop_assert!(holds(bounds, from_table(&baked, index, 0, share).into_iter().map(|(position, _)| position)));

            exact.pose.blend(&poser(&baked).seek(1, (7.0 * share).fract()).pose, (3.0 * share).fract());
            prop_assert!(holds(baked.reach, posed(lod, exact.solve())));
        }
    }
}
