use glam::Vec3A;

use super::*;

/// Transforms that turn, scale and mirror.
fn stances() -> [Mat4; 3] {
    let turned = Mat4::from_translation(Vec3::new(5.0, 1.0, -3.0)) * Mat4::from_rotation_y(2.0);
    [
        Mat4::IDENTITY,
        turned * Mat4::from_scale(Vec3::splat(4.0)),
        turned * Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)),
    ]
}

fn looking_at(target: Vec3, world_from_model: Mat4, playback: Playback) -> Yard {
    let mut yard = Yard::playing(playback);
    yard.place(world_from_model);
    yard.bench.crowd.look_at(yard.animal, Some(target.into()), 0.5).unwrap();
    yard.wait(0.6, 2);
    yard
}

#[test]
fn a_head_points_at_a_target_within_its_limits_and_does_not_roll() {
    for stance in stances() {
        for in_model in [[1.0, 1.8, 2.0], [-30.0, -9.0, 40.0], [0.0, 1.4, 1e6]] {
            let target = stance.transform_point3(in_model.into());
            let head = looking_at(target, stance, Playback::once(NOD).at(0.1).speed(0.0)).joint(HEAD);
            let miss = head.z_axis.normalize().distance((Vec3A::from(target) - head.translation).normalize());
            assert!(
                miss < 2e-3 && head.x_axis.normalize().y.abs() < 1e-3,
                "{in_model:?} is missed by {miss}"
            );
        }
    }
}

#[test]
fn each_joint_stops_at_its_limit_and_a_target_behind_is_let_go() {
    let still = Playback::once(STAND).speed(0.0);
    let yaw = |joint: Affine3A| joint.z_axis.x.atan2(joint.z_axis.z);
    let mut aside = looking_at(Vec3::new(100.0, 1.4, -20.0), Mat4::IDENTITY, still);
    assert!((yaw(aside.joint(NECK)) - 0.5).abs() < 1e-3 && (yaw(aside.joint(HEAD)) - 1.2).abs() < 1e-3);
    let mut above = looking_at(Vec3::new(0.0, 100.0, 0.6), Mat4::IDENTITY, still);
    assert!((above.joint(HEAD).z_axis.y.asin() - 0.8).abs() < 1e-3);
    let mut behind = looking_at(Vec3::new(0.0, 1.4, -100.0), Mat4::IDENTITY, still);
    assert!(gap(&behind.points(), &Yard::playing(still).points()) < 1e-4);
}

#[test]
fn a_target_that_goes_behind_above_or_through_the_head_never_snaps_it() {
    let head = Vec3::new(0.0, 1.4, 0.6);
    let ways: [&dyn Fn(f32) -> Vec3; 4] = [
        &|t| Quat::from_rotation_y(std::f32::consts::TAU * t) * Vec3::new(0.0, 0.0, 5.0),
        &|t| Quat::from_rotation_y(std::f32::consts::TAU * t) * Vec3::new(0.0, 5.0, 2.0),
        &|t| Quat::from_rotation_x(std::f32::consts::TAU * t) * Vec3::new(0.01, 0.0, 5.0),
        &|t| (t - 0.5) * Vec3::new(2.0, 1.0, 2.0),
    ];
    for (number, way) in ways.iter().enumerate() {
        let mut yard = looking_at(head + way(0.0), Mat4::IDENTITY, Playback::once(STAND).speed(0.0));
        for step in 1..=2000 {
            let before = yard.points();
            yard.bench
                .crowd
                .look_at(yard.animal, Some((head + way(step as f32 / 2000.0)).into()), 0.0)
                .unwrap();
            let moved = gap(&yard.points(), &before);
            assert!(moved < 0.012, "{moved} in step {step} of way {number}");
        }
    }
}

#[test]
fn feet_stand_on_the_ground_that_they_are_given_and_keep_their_step_and_angle() {
    for stance in stances() {
        let scale = stance.y_axis.length();
        for heights in [[0.3, 0.0], [-0.2, 0.25], [0.1, 0.1]] {
            let [mut level, mut uneven] = [(); 2].map(|()| Yard::playing(Playback::looping(SPRINT).at(0.1)));
            level.place(stance);
            uneven.place(stance);
            uneven
                .bench
                .crowd
                .set_ground_heights(uneven.animal, &heights.map(|height| scale * height), 0.0)
                .unwrap();
            for ([hip, knee, foot], height) in LEGS.into_iter().zip(heights) {
                let raised = Affine3A::from_translation(scale * height * Vec3::Y) * level.joint(foot);
                assert!(uneven.joint(foot).abs_diff_eq(raised, 1e-4 * scale), "{heights:?}");
                let [hip, knee, foot] = [hip, knee, foot]
                    .map(|joint| (uneven.transform().inverse() * uneven.joint(joint)).translation);
                assert!((knee - hip).cross(foot - knee).x > 0.0, "the knee bends backwards");
            }
            let sunk = uneven.joint(HIPS).translation.y - level.joint(HIPS).translation.y;
            assert!((sunk - scale * heights[0].min(heights[1])).abs() < 1e-4);
        }
    }
}

#[test]
fn wild_heights_targets_and_transforms_leave_the_pose_finite() {
    let flat = Mat4::from_scale(Vec3::new(1.0, 0.0, 1.0));
    for stance in [Mat4::IDENTITY, flat, Mat4::from_scale(Vec3::ZERO), Mat4::from_scale(Vec3::splat(1e-30))] {
        for wild in [f32::MAX, -f32::MAX, 1e-40] {
            let mut yard = Yard::new();
            yard.place(stance);
            yard.play(
                Playback::blend_space(yard.gaits, [wild; 2]).at(wild).speed(1e6).turning().fade(wild.abs()),
            );
            for seconds in [wild.abs(), 0.1] {
                let crowd = &mut yard.bench.crowd;
                crowd.look_at(yard.animal, Some([wild, seconds, wild]), seconds).unwrap();
                crowd.set_ground_heights(yard.animal, &[wild, -seconds], seconds).unwrap();
                crowd.set_blend_position(yard.animal, 0, [-wild, seconds], seconds).unwrap();
                yard.wait(0.05, 2);
                assert!(yard.points().iter().all(|point| point.is_finite()), "{wild} under {stance}");
            }
        }
    }
}
