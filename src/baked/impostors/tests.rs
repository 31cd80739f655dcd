//! Tests of matching poses to the impostors' frames.

use std::f32::consts::PI;

use glam::{Affine3A, Quat, Vec3};

use super::{PoseMatch, PoseMatcher, pose_as_frame};
use crate::bake::tests::specimens::{Solid, quadruped, still};
use crate::baked::Baked;
use crate::baked::poser::Poser;

fn poser_at(baked: &Baked, frame: usize) -> Poser<'_> {
    let mut poser = Poser::new(&baked.rig, baked.unit_from_model());
    pose_as_frame(&mut poser, &baked.impostors.as_ref().unwrap().clips, frame);
    poser
}

fn moved(mut poser: Poser<'_>, transform: Affine3A) -> Poser<'_> {
    poser.palette.iter_mut().for_each(|matrix| *matrix = transform * *matrix);
    poser
}

/// Measures what [`PoseMatch::error`] estimates, at the middle of every triangle of the full mesh.
fn true_error(baked: &Baked, pose: &Poser, found: PoseMatch) -> f32 {
    let lod = &baked.lods[0];
    let placed = Affine3A::from_rotation_translation(found.rotation, found.translation);
    let shown = moved(poser_at(baked, found.frame.into()), placed);
    let mut squares = 0.0;
    let mut total = 0.0;
    for triangle in lod.indices.as_chunks::<3>().0 {
        let corners = |poser: &Poser| triangle.map(|index| poser.vertex(lod, index as usize, Vec3::Y).0);
        let [a, b, c] = corners(&shown);
        let area = (b - a).cross(c - a).length();
        squares += area * (a + b + c).distance_squared(corners(pose).iter().sum()) / 9.0;
        total += area;
    }
    (squares / total).sqrt()
}

#[test]
fn every_frame_is_found_however_it_is_turned_and_moved() {
    let baked = quadruped().bake().unwrap().0;
    let matcher = PoseMatcher::new(&baked).unwrap();
    let turns =
        [Quat::IDENTITY, Quat::from_rotation_z(PI), Quat::from_scaled_axis(Vec3::new(1.0, -2.0, 0.5))];
    for frame in 0..baked.impostors.as_ref().unwrap().spheres.len() {
        for turn in turns {
            let transform = Affine3A::from_rotation_translation(turn, Vec3::new(3.0, -1.0, 2.0));
            let pose = moved(poser_at(&baked, frame), transform);
            let found = matcher.best_match(&pose.palette);
            assert!(
                found.error < 1e-4 && true_error(&baked, &pose, found) < 1e-4,
                "frame {frame}: {found:?}"
            );
        }
    }
}

#[test]
fn the_error_of_slack_limbs_is_near_that_of_the_whole_surface() {
    let baked = quadruped().bake().unwrap().0;
    let matcher = PoseMatcher::new(&baked).unwrap();
    for seed in 1..=20 {
        let mut pose = poser_at(&baked, 0);
        for (joint, local) in pose.pose.locals.iter_mut().enumerate() {
            let axis = Vec3::from([1.3, 2.9, 4.7].map(|rate| (rate * (seed * 13 + joint) as f32).sin()));
            local.rotation = Quat::from_scaled_axis(axis * 0.04 * seed as f32).to_array();
        }
        pose.solve();
        let found = matcher.best_match(&pose.palette);
        let ratio = found.error / true_error(&baked, &pose, found);
        assert!((0.7..1.3).contains(&ratio), "{ratio} for seed {seed}");
    }
}

#[test]
fn a_mirrored_scaled_or_degenerate_pose_has_a_large_error() {
    let baked = quadruped().bake().unwrap().0;
    let matcher = PoseMatcher::new(&baked).unwrap();
    let scaled = |scale: [f32; 3]| {
        matcher.best_match(&moved(poser_at(&baked, 0), Affine3A::from_scale(scale.into())).palette)
    };
    for scale in [[-1.0, 1.0, 1.0], [1.5; 3], [0.0; 3], [0.0, 0.0, 1.0], [1e15; 3]] {
        let found = scaled(scale);
        assert!(found.error > 0.05 && found.rotation.is_normalized(), "{scale:?}: {found:?}");
    }
    for found in [scaled([f32::NAN; 3]), scaled([f32::MAX; 3]), matcher.best_match(&[])] {
        assert!(
            found.error == f32::INFINITY && found.rotation.is_normalized() && found.translation.is_finite()
        );
    }
}

#[test]
fn a_flat_model_of_four_vertices_is_matched_and_one_with_no_impostors_is_not() {
    let baked = still([], [Solid::sheet(1).part()]).bake().unwrap().0;
    let pose = moved(poser_at(&baked, 0), Affine3A::from_rotation_x(PI));
    let found = PoseMatcher::new(&baked).unwrap().best_match(&pose.palette);
    assert!(found.error < 1e-4 && true_error(&baked, &pose, found) < 1e-4, "{found:?}");
    assert!(PoseMatcher::new(&Baked { impostors: None, ..Baked::clone(&baked) }).is_none());
}
