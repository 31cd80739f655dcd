//! Tests of baking through the public API: regrooming, limits, progress and queries.

use std::sync::{Arc, Mutex};

use glam::Vec3;

use super::specimens::{Solid, about_x, limb, quadruped, still};
use super::{assert_close, bake_in};
use crate::{
    BakeOptions, BakeProgress, BakedModel, Bounds, ClipBuilder, Coat, Error, Fur, Interpolation,
    ModelBuilder, PartBuilder, Transform,
};

#[test]
fn regrooming_a_loaded_model_gives_the_bytes_that_baking_does() {
    let model = quadruped();
    let mut current = BakedModel::from_bytes(&model.bake().unwrap().to_bytes()).unwrap();
    let longer = Coat { length: 0.06, ..Coat::default() };
    let furs = [
        longer.clone().into(),
        Coat { sheen: 1.0, comb_direction: Some([1.0, 0.0, 0.0]), ..longer }.into(),
        Fur::none(),
        Coat { joints: vec![("fin".into(), 3.0)], ..Coat::default() }.into(),
    ];
    for fur in furs {
        let regroomed = current.with_fur(&fur).unwrap();
        assert!(regroomed.to_bytes() != current.to_bytes());
        assert!(regroomed.to_bytes() == bake_in(&model, fur).to_bytes());
        current = regroomed;
    }
}

#[test]
fn regrooming_makes_strands_again_only_if_they_change() {
    let baked = limb(4).build().unwrap().bake().unwrap();
    let shares = |coat: Coat| {
        let strands = |model: &BakedModel| model.1.strands[0].clone().unwrap();
        Arc::ptr_eq(&strands(&baked), &strands(&baked.with_fur(&coat.into()).unwrap()))
    };
    let length = Coat::default().length;
    assert!(shares(Coat { length: 0.9 * length, melanin: 0.5, comb: 0.1, ..Coat::default() }));
    // Traits are drawn out along strands, so they go by the length too, in powers of two.
    assert!(!shares(Coat { length: 3.0 * length, ..Coat::default() }));
    assert!(!shares(Coat { clumping: 0.9, ..Coat::default() }));
}

#[test]
fn a_setting_out_of_range_is_an_error() {
    let baked = limb(4).build().unwrap().bake().unwrap();
    let error = baked.with_fur(&Coat { length: f32::NAN, ..Coat::default() }.into()).unwrap_err();
    assert!(matches!(&error, Error::Argument(said) if said.contains("`length`")), "{error}");
}

#[test]
fn progress_rises_from_nothing_to_done() {
    let reports = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&reports);
    let progress = Arc::new(move |progress: crate::BakeProgress| log.lock().unwrap().push(progress.done));
    limb(4)
        .build()
        .unwrap()
        .bake_with(&BakeOptions { progress: Some(progress), ..BakeOptions::default() })
        .unwrap();
    let reports = reports.lock().unwrap();
    assert!(reports.is_sorted_by(|a, b| a < b) && matches!(reports[..], [0.0, _, _, .., 1.0]), "{reports:?}");
}

#[test]
fn the_size_limit_holds_for_meshes_clips_and_the_total() {
    let refused = |model: &crate::Model, max_bytes| {
        let error = model.bake_with(&BakeOptions { max_bytes, ..BakeOptions::default() }).unwrap_err();
        assert!(
            matches!(&error, Error::Data(said) if said.contains("limit") && said.contains("baked size")),
            "{error}"
        );
    };
    refused(&quadruped(), 1000);
    refused(&quadruped(), quadruped().bake().unwrap().memory().total_bytes / 2);
    let mut long = limb(4);
    long.add_clip(ClipBuilder::new("hour").rotation(
        1,
        Interpolation::Linear,
        &[0.0, 3600.0],
        &[about_x(0.0), about_x(1.0)],
    ));
    refused(&long.build().unwrap(), 1 << 20);
}

#[test]
fn morphs_and_clips_that_would_swamp_a_bake_are_refused_before_it() {
    let mut morphing = ModelBuilder::new();
    let solid = Solid::ball(16);
    let swollen = |part: PartBuilder, _| part.morph(morphing.add_morph("swell", 0.0), &solid.positions, &[]);
    let part = (0..100).fold(solid.flat(), swollen);
    morphing.add_part(part);
    let progress = Some(Arc::new(|progress: BakeProgress| assert_eq!(progress.done, 0.0)) as _);
    let options = BakeOptions { max_bytes: 1 << 20, progress, ..BakeOptions::default() };
    assert!(morphing.build().unwrap().bake_with(&options).unwrap_err().to_string().contains("morphs"));

    let mut jointed = limb(4);
    for _ in 0..3000 {
        _ = jointed.add_joint("idle", Some(0), Transform::IDENTITY);
    }
    let turn = [about_x(0.0), about_x(1.0)];
    jointed.add_clip(ClipBuilder::new("hour").rotation(1, Interpolation::Linear, &[0.0, 3600.0], &turn));
    assert!(jointed.build().unwrap().bake_with(&options).unwrap_err().to_string().contains("3002 joints"));
}

#[test]
fn clips_and_joints_are_found_by_name_and_errors_list_them() {
    let mut model = limb(4);
    for name in ["Rig|Run", "walk", "Walk"] {
        model.add_clip(ClipBuilder::new(name).translation(
            1,
            Interpolation::Linear,
            &[0.0, 2.0],
            &[[0.0; 3], [4.0, 0.0, 0.0]],
        ));
    }
    let baked = model.build().unwrap().bake().unwrap();
    assert_eq!(["run", "Walk", "WALK"].map(|name| baked.find_clip(name).unwrap()), [0, 2, 1]);
    assert!(baked.find_clip("trot").unwrap_err().to_string().ends_with(r#""Rig|Run", "walk", "Walk""#));
    assert_eq!(baked.find_joint("Lower").unwrap(), 1);
    assert!(baked.joint_parents().eq([None, Some(0)]) && baked.morph_names().eq(["swell"]));

    let place = |clip, seconds| baked.sample_pose(clip, seconds).map(|pose| pose[1].translation).ok();
    assert_eq!(
        [place(None, 1.0), place(Some(0), 0.5), place(Some(0), 9.0)],
        [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [4.0, 0.0, 0.0]].map(Some)
    );
    assert_eq!([place(Some(3), 0.0), place(Some(0), f32::NAN)], [None; 2]);
}

#[test]
fn bounds_and_size_are_those_of_the_triangles_in_the_default_pose() {
    let baked = still([], [Solid::sheet(4).piece(|at| at.x < 0.75).part()]).bake().unwrap();
    assert_eq!((baked.bounds(), baked.size()), (Bounds { min: [0.0; 3], max: [0.75, 1.0, 0.0] }, 1.25));
}

#[test]
fn the_figures_tell_parts_travel_guesses_and_memory() {
    let model = quadruped();
    let baked = model.bake().unwrap();
    let part = &baked.parts()[0];
    let memory = baked.memory();
    let triangles = model.parts.iter().map(|part| part.indices.len() / 3).sum();
    assert_eq!((part.triangles, baked.lods()[0].triangles), (triangles, triangles));
    assert!(part.material == "Coat" && part.guesses.iter().any(|guess| guess.starts_with("combed")));
    assert_close(Vec3::from(baked.clips().last().unwrap().travel).length(), 4.03, 0.01);
    assert!(memory.total_bytes > memory.image_bytes + memory.mesh_bytes + memory.vertex_table_bytes);
    assert!((baked.to_bytes().len() as u64) < memory.total_bytes / 2, "the file is compressed");
}
