use super::*;

#[test]
fn blended_gaits_share_one_stride_and_report_each_footfall_once() {
    let mut yard = Yard::new();
    yard.bench.crowd.add_named_events(yard.bench.model, "FOOTFALL", 1).unwrap();
    yard.play(Playback::blend_space(yard.gaits, [1.5, 0.0]).at(0.1).root_motion().end_event(2));

    // Three parts of a stride of 1 in 1 s, and one part of a stride of 1.5 in 0.5 s.
    assert_eq!(yard.wait(8.0 * 0.875, 400), [1, 2].repeat(8));
    assert!(yard.transform().translation.distance(8.0 * 1.125 * glam::Vec3A::Z) < 1e-3);
    assert!((yard.bench.crowd.clip_time(yard.animal).unwrap() - 0.1).abs() < 1e-4);

    // At the start of the stride, each clip is at its own footfall.
    yard.bench.crowd.seek(yard.animal, 0.0).unwrap();
    let thigh = Quat::from_mat3a(&yard.joint(LEGS[0][0]).matrix3);
    assert!(thigh.abs_diff_eq(Quat::from_rotation_x(0.75 * 0.3 - 0.25 * 0.6), 1e-4), "{thigh}");
}

#[test]
fn a_change_of_gait_never_turns_the_stride_back_or_skips_it_on() {
    let mut yard = Yard::new();
    yard.play(Playback::blend_space(yard.gaits, [1.0, 0.0]).end_event(0));
    yard.bench.crowd.set_blend_position(yard.animal, 0, [3.0, 0.0], 2.0).unwrap();
    let phase = |yard: &Yard| {
        let sample = yard.bench.crowd.animals()[yard.animal.0.index].player.sample(yard.bench.crowd.now());
        sample.current.phase - if sample.current.clip as usize == STRIDE { 0.25 } else { 0.75 }
    };
    let mut last_rate = 1.0;
    for _ in 0..250 {
        let before = phase(&yard);
        yard.wait(0.01, 1);
        let rate = (phase(&yard) - before).rem_euclid(1.0) / 0.01;
        assert!((-1e-3..0.02).contains(&(rate - last_rate)), "from {last_rate} strides a second to {rate}");
        last_rate = rate;
    }
    assert!((last_rate - 2.0).abs() < 1e-3);
}

#[test]
fn a_clip_that_is_out_of_step_neither_slows_the_gait_nor_is_hurried() {
    let mut yard = Yard::new();
    yard.play(Playback::blend_space(yard.gaits, [0.5, 0.0]).root_motion());
    yard.wait(0.75, 10);
    assert!((yard.transform().translation.z - 0.375).abs() < 1e-4);
    assert!(Quat::from_mat3a(&yard.joint(NECK).matrix3).abs_diff_eq(Quat::from_rotation_z(0.1), 1e-4));
}

#[test]
fn turning_goes_round_its_circle_through_loops_at_any_frame_rate_and_either_way() {
    let start =
        Mat4::from_translation(Vec3::X) * Mat4::from_rotation_y(1.0) * Mat4::from_scale(Vec3::splat(3.0));
    for (frames, speed) in [(1, 1.0), (7, 1.0), (1000, 1.0), (50, -1.0)] {
        let mut yard = Yard::playing(Playback::looping(ARC).speed(speed).turning());
        yard.place(start);
        yard.wait(6.5, frames);
        let turn = Mat4::from_rotation_y(speed * 6.5 * std::f32::consts::FRAC_PI_2);
        let expected =
            start * Mat4::from_translation(2.0 * Vec3::X) * turn * Mat4::from_translation(-2.0 * Vec3::X);
        assert!(Mat4::from(yard.transform()).abs_diff_eq(expected, 2e-3), "{frames} frames at {speed}");
    }
}

#[test]
fn taking_a_turn_out_of_the_pose_leaves_every_joint_where_the_clip_has_it() {
    for clip in [ARC, ABOUT, SPRINT] {
        let [mut turning, mut plain] =
            [Playback::once(clip).turning(), Playback::once(clip)].map(Yard::playing);
        for _ in 0..11 {
            turning.wait(0.1, 3);
            plain.wait(0.1, 1);
            assert!(gap(&turning.points(), &plain.points()) < 1e-4, "clip {clip}");
            let in_place = turning.transform().inverse() * turning.joint(HIPS);
            assert!(
                in_place.abs_diff_eq(Affine3A::from_translation(Vec3::new(0.0, 1.0, 0.2)), 1e-3),
                "clip {clip}"
            );
        }
    }
}

#[test]
fn a_fade_out_of_more_than_a_half_turn_goes_on_the_way_that_it_faces() {
    let mut yard = Yard::playing(Playback::once(ABOUT).turning());
    yard.wait(1.0, 10);
    yard.play(Playback::looping(STRIDE).turning().fade(0.5));
    let heading = Quat::from_rotation_y(ABOUT_RADIANS) * glam::Vec3A::Z;
    for _ in 0..40 {
        yard.wait(0.025, 1);
        assert!(yard.joint(HIPS).z_axis.distance(heading) < 1e-3);
    }
    assert!(yard.transform().translation.distance(0.75 * heading) < 0.02);
}

#[test]
fn an_hour_of_turning_does_not_change_an_animals_size() {
    let mut yard = Yard::playing(Playback::looping(ARC).turning());
    (0..216_000).for_each(|_| yard.bench.crowd.advance(FRAME));
    assert!((yard.transform().matrix3.determinant() - 1.0).abs() < 2e-4, "{}", yard.transform());
}

#[test]
fn an_end_event_comes_once_or_with_each_loop_and_never_at_the_start() {
    for speed in [1.0, -1.0] {
        let mut once = Yard::playing(Playback::once(NOD).speed(speed).end_event(7));
        assert_eq!([once.wait(0.95, 5), once.wait(0.1, 1), once.wait(5.0, 5)], [vec![], vec![7], vec![]]);
        let mut looping = Yard::playing(Playback::looping(NOD).speed(speed).layer(3).end_event(8));
        assert_eq!(
            [looping.wait(0.95, 5), looping.wait(3.0, 1), looping.wait(2.0, 77)],
            [vec![], vec![8; 3], vec![8; 2]]
        );
        looping.bench.crowd.stop_layer(looping.animal, 3, 5.0).unwrap();
        assert!(looping.wait(3.0, 9).is_empty());
    }
}

#[test]
fn a_layer_reports_stored_events_only_while_it_has_weight_and_time_runs() {
    let mut yard = Yard::playing(Playback::looping(STAND));
    yard.play(Playback::looping(NOD).layer(1).mask(yard.head));
    assert!(yard.wait(2.0, 7).is_empty());
    yard.bench.crowd.add_named_events(yard.bench.model, "sniff", 4).unwrap();
    assert_eq!(yard.wait(2.0, 7), [4, 4]);
    yard.bench.crowd.set_paused(yard.animal, true).unwrap();
    assert!(yard.wait(2.0, 7).is_empty());
    yard.play(Playback::looping(STRIDE));
    assert_eq!(yard.wait(1.0, 7), [4]);
    yard.bench.crowd.set_layer_weight(yard.animal, 1, 0.0, 0.0).unwrap();
    assert!(yard.wait(2.0, 7).is_empty());
}
