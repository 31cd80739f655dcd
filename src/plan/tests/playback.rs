use super::models::{LEAP, SWELL, WORM, WRIGGLE};
use super::*;
use crate::{Error, Event};

fn position(matrix: Result<[[f32; 4]; 4]>) -> Vec3 {
    Mat4::from_cols_array_2d(&matrix.unwrap()).w_axis.truncate()
}

#[test]
fn clocks_and_events_run_for_animals_that_no_view_sees() {
    let mut bench = Bench::worms(Detail::default());
    let [forwards, backwards, _other] = [(WRIGGLE, 1.0), (WRIGGLE, -2.0), (SWELL, 1.0)]
        .map(|(clip, speed)| bench.spawn([0.0, 0.0, 9.0], Playback::looping(clip).speed(speed)));
    bench.crowd.add_event(bench.model, WRIGGLE, 0.25, 7).unwrap();
    let mut heard = Vec::new();
    for _ in 0..35 {
        assert_eq!(bench.step_by(Duration::from_millis(100), &[ahead()]).stats.visible, 0);
        heard.extend_from_slice(bench.crowd.events());
    }
    let count = |animal| heard.iter().filter(|&&event| event == Event { animal, tag: 7 }).count();
    assert_eq!((count(forwards), count(backwards), heard.len()), (4, 7, 11));
    assert!((bench.crowd.clip_time(forwards).unwrap() - 0.5).abs() < 1e-6);
}

#[test]
fn root_motion_moves_the_transform_through_loops_at_any_frame_rate_and_either_way() {
    for (frames, speed) in [(1, 1.0), (135, 1.0), (50, -1.0)] {
        let mut bench = Bench::worms(Detail::default());
        let animal = bench.spawn(Vec3::ZERO, Playback::looping(LEAP).speed(speed).root_motion());
        let turned = Mat4::from_rotation_y(std::f32::consts::FRAC_PI_2) * Mat4::from_scale(Vec3::splat(3.0));
        bench.crowd.set_transform(animal, &turned.to_cols_array_2d()).unwrap();
        (0..frames).for_each(|_| _ = bench.step_by(Duration::from_millis(2250) / frames, &[]));
        let travelled = Vec3::X * speed * 3.0 * 2.0 * 2.25;
        assert!(
            position(bench.crowd.transform(animal)).distance(travelled) < 1e-3,
            "{frames} frames at {speed}"
        );
        // The leap's height stays in the pose, and its travel does not.
        assert!(position(bench.crowd.joint_transform(animal, 0)).distance(travelled + 4.5 * Vec3::Y) < 1e-3);
    }
}

#[test]
fn seeking_moves_no_animal_and_fires_no_event() {
    let mut bench = Bench::worms(Detail::default());
    bench.crowd.add_event(bench.model, LEAP, 0.3, 1).unwrap();
    let animal = bench.spawn(Vec3::ZERO, Playback::once(LEAP).root_motion());
    bench.crowd.seek(animal, 0.5).unwrap();
    bench.step_by(Duration::ZERO, &[]);
    assert!(bench.crowd.events().is_empty());
    assert!(position(bench.crowd.joint_transform(animal, 0)).distance(3.0 * Vec3::Y) < 1e-4);
}

#[test]
fn a_cross_fade_glides_from_one_clip_to_the_other() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn(Vec3::ZERO, Playback::once(LEAP).at(0.5).speed(0.0));
    bench.crowd.play(animal, Playback::looping(SWELL).fade(1.0)).unwrap();
    let heights: Vec<f32> = (0..12)
        .map(|_| {
            let height = position(bench.crowd.joint_transform(animal, 0)).y;
            bench.step_by(Duration::from_millis(100), &[]);
            height
        })
        .collect();
    assert!(heights[0] == 3.0 && (heights[5] - 1.5).abs() < 1e-4 && heights[11] == 0.0, "{heights:?}");
    assert!(heights.windows(2).all(|pair| (0.0..0.5).contains(&(pair[0] - pair[1]))), "{heights:?}");
}

#[test]
fn thawing_resumes_where_freezing_stopped_and_a_frozen_pose_is_sent_once() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn([0.0, 0.0, -2.0], Playback::looping(WRIGGLE).at(0.25));
    let tip = position(bench.crowd.joint_transform(animal, 4));
    bench.crowd.freeze(animal).unwrap();
    assert_eq!(bench.crowd.stored_poses().unsent().len(), 1);
    bench.crowd.stored_poses_mut().mark_sent();
    assert!(bench.step_by(Duration::from_millis(300), &[ahead()]).skinning.dispatches.is_empty());
    assert!(
        bench.crowd.stored_poses().unsent().is_empty()
            && position(bench.crowd.joint_transform(animal, 4)) == tip
    );
    bench.crowd.thaw(animal).unwrap();
    bench.step_by(Duration::from_millis(500), &[]);
    assert!((bench.crowd.clip_time(animal).unwrap() - 0.75).abs() < 1e-6);
}

#[test]
fn posing_in_every_frame_reuses_its_storage() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn([0.0, 0.0, -2.0], Playback::looping(WRIGGLE));
    for frame in 0..100 {
        bench
            .crowd
            .set_pose(animal, &WORM.sample_pose(Some(WRIGGLE), frame as f32 / 100.0).unwrap(), &[])
            .unwrap();
        assert_eq!(bench.step().skinning.jobs.len(), 1);
    }
    assert_eq!(bench.crowd.stored_poses().rows().len(), 2 * 3 * WORM.0.rig.bindings.len());
}

#[test]
fn a_refused_call_leaves_the_animal_as_it_was() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn(Vec3::ZERO, Playback::looping(WRIGGLE).at(0.25));
    let (crowd, rest) = (&mut bench.crowd, WORM.sample_pose(None, 0.0).unwrap());
    let refusals = [
        (crowd.play(animal, Playback::once(3)), "no clip 3"),
        (crowd.play(animal, Playback::once(0).speed(f32::NAN)), "speed"),
        (crowd.play(animal, Playback::once(0).fade(-1.0)), "fade"),
        (crowd.freeze_in(animal, &rest[1..]), "4 joints, and the model has 5"),
        (crowd.set_pose(animal, &rest, &[0.0; 2]), "2 morph weights"),
        (crowd.set_pose(animal, &with(rest.clone(), |pose| pose[3].rotation = [0.0; 4]), &[]), "joint 3"),
        (crowd.set_pose(animal, &with(rest.clone(), |pose| pose[0].translation[0] = 1e9), &[]), "reaches"),
    ];
    for (result, cause) in refusals {
        assert!(matches!(&result, Err(Error::Argument(message)) if message.contains(cause)), "{result:?}");
    }
    bench.step_by(Duration::from_millis(250), &[]);
    assert_eq!(bench.crowd.clip_time(animal).unwrap(), 0.5);
}
