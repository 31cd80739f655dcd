//! The dents that colliders leave, as the plan lists them.

use super::*;

const WORM_AT: Vec3 = Vec3::new(0.0, -0.5, -2.0);

/// One still worm, near enough to show its strands, in a planner that takes colliders.
fn touchable_worm() -> (Bench, AnimalId) {
    let mut bench = Bench::worms(Detail::default());
    bench.planner =
        Planner::new(1 << 20, MAX_STORAGE_BYTES as u64, Features { touch: true, ..Features::default() });
    let worm = bench.crowd.spawn(bench.model, &placed(WORM_AT)).unwrap();
    (bench, worm)
}

fn finger(height: f32) -> Collider {
    Collider::Sphere { centre: (WORM_AT + Vec3::new(0.2, height, 0.0)).into(), radius: 0.05 }
}

fn strengths(plan: &Plan) -> Vec<f32> {
    plan.dents.iter().map(|dent| dent.strength).collect()
}

#[test]
fn a_dent_rises_at_the_same_pace_at_any_frame_rate() {
    for frames in [1, 7, 60] {
        let (mut bench, _) = touchable_worm();
        bench.planner.set_colliders(&[finger(0.5), finger(9.0)]).unwrap();
        for _ in 0..10 {
            assert_eq!(strengths(bench.step()), [1.0]);
        }
        bench.planner.set_colliders(&[]).unwrap();
        for _ in 0..frames {
            bench.step_by(Duration::from_millis(300) / frames, &[ahead()]);
        }
        assert!(
            matches!(strengths(&bench.plan)[..], [left] if (left - 0.3125).abs() < 1e-4),
            "{frames} frames"
        );
        assert!(bench.step_by(Duration::from_millis(301), &[ahead()]).dents.is_empty());
    }
}

#[test]
fn a_stroke_leaves_a_short_and_unbroken_trail_at_any_frame_rate() {
    for frames in [30, 240, 2000] {
        let (mut bench, _) = touchable_worm();
        for frame in 0..=frames {
            bench.planner.set_colliders(&[finger(0.5 * frame as f32 / frames as f32)]).unwrap();
            bench.step_by(Duration::from_secs(1) / frames, &[ahead()]);
        }
        let trail = strengths(&bench.plan);
        assert!((8..=14).contains(&trail.len()) && trail.last() == Some(&1.0), "{frames} frames: {trail:?}");
        assert!(
            trail.array_windows().all(|[older, newer]| (0.0..0.25).contains(&(newer - older))),
            "{trail:?}"
        );
    }
}

#[test]
fn a_quick_stroke_marks_all_of_its_way() {
    let (mut bench, _) = touchable_worm();
    for frame in 0..=100 {
        bench.planner.set_colliders(&[finger(0.005 * frame as f32)]).unwrap();
        bench.step_by(Duration::from_micros(100), &[ahead()]);
    }
    let trail = &bench.plan.dents;
    let length = (trail[trail.len() - 1].start.y - trail[0].start.y) * models::WORM.size();
    assert!(
        length > 0.45 && trail.array_windows().all(|[a, b]| a.start.distance(b.start) < a.radius),
        "{trail:?}"
    );
}

#[test]
fn the_ground_is_one_dent_under_an_animal_that_walks_and_turns() {
    let point = WORM_AT.into();
    let planet = Collider::Sphere { centre: (WORM_AT - 5000.0 * Vec3::Y).into(), radius: 5000.0 };
    for ground in [Collider::Plane { point, normal: [0.0, 3.0, 0.0] }, planet] {
        let (mut bench, worm) = touchable_worm();
        bench.planner.set_colliders(&[ground]).unwrap();
        for frame in 0..30 {
            let way = if ground == planet { 0.0 } else { 0.02 * frame as f32 };
            let place = Mat4::from_translation(WORM_AT + way * Vec3::X) * Mat4::from_rotation_y(way);
            bench.crowd.set_transform(worm, &place.to_cols_array_2d()).unwrap();
            let [dent] = bench.step().dents[..] else { panic!("{ground:?} in frame {frame}") };
            let surface = (dent.start.y + dent.radius) * models::WORM.size() + models::WORM.0.centre.y;
            assert!(surface.abs() < 1e-3, "{ground:?} is at {surface}");
        }
    }
}

#[test]
fn an_animal_has_a_bounded_number_of_dents_and_passes_none_to_the_next_in_its_place() {
    let (mut bench, worm) = touchable_worm();
    for (count, held) in [(40, 40), (39, 39), (256, 64), (3, 3)] {
        let fingers: Vec<_> = (0..count).map(|index| finger((index as f32 + 0.4) / count as f32)).collect();
        bench.planner.set_colliders(&fingers).unwrap();
        let strengths = strengths(bench.step());
        assert!(
            strengths.len() <= 64 && strengths.iter().filter(|&&it| it == 1.0).count() == held,
            "{count}"
        );
    }
    bench.planner.set_colliders(&[]).unwrap();
    bench.crowd.despawn(worm).unwrap();
    bench.crowd.spawn(bench.model, &placed(WORM_AT)).unwrap();
    assert_eq!(bench.step().dent_spans, [[0, 0]]);
}

#[test]
fn a_wrong_collider_is_named_and_changes_nothing() {
    let refusal = |bench: &mut Bench, colliders: &[Collider]| {
        bench.planner.set_colliders(colliders).unwrap_err().to_string()
    };
    assert!(refusal(&mut Bench::worms(Detail::default()), &[finger(0.5)]).contains("`touch`"));

    let (mut bench, _) = touchable_worm();
    bench.planner.set_colliders(&[finger(0.5)]).unwrap();
    assert!(refusal(&mut bench, &[finger(0.1); 257]).contains("at most 256"));
    for (wrong, words) in [
        (finger(f32::NAN), "collider 1: its coordinates"),
        (Collider::Sphere { centre: [0.0; 3], radius: -1.0 }, "radius"),
        (Collider::Capsule { start: [0.0; 3], end: [1.0; 3], radius: f32::INFINITY }, "radius"),
        (Collider::Plane { point: [0.0; 3], normal: [0.0; 3] }, "normal"),
    ] {
        assert!(refusal(&mut bench, &[finger(0.1), wrong]).contains(words), "{wrong:?}");
    }
    assert_eq!(strengths(bench.step()), [1.0]);

    // The largest numbers that are allowed reach the GPU as finite ones, or not at all.
    let extremes = [
        Collider::Capsule { start: [f32::MIN; 3], end: [f32::MAX; 3], radius: 1.0 },
        Collider::Sphere { centre: [1e18; 3], radius: f32::MAX },
        Collider::Plane { point: [f32::MAX; 3], normal: [1.0; 3] },
    ];
    bench.planner.set_colliders(&extremes).unwrap();
    assert!(bytemuck::cast_slice::<_, f32>(&bench.step().dents).iter().all(|number| number.is_finite()));
}
