//! A large crowd, of which the CPU visits cells and near animals.

use proptest::prelude::*;

use super::mesh_detail::Shading;
use super::models::{LEAP, WORM, WRIGGLE};
use super::*;
use crate::constants::PAGE_ANIMALS;
use crate::crowd::CELL_ANIMALS;

/// A square field of `side` animals a side, one apart, that starts just ahead of the eye.
fn field(bench: &mut Bench, side: u32) -> Vec<AnimalId> {
    let place =
        |index: u32| placed([(index % side) as f32 - 0.5 * side as f32, -2.0, -2.0 - (index / side) as f32]);
    // The order of spawning says nothing of where an animal stands.
    let shuffled: Vec<_> = (0..u64::from(side * side))
        .map(|index| place((index * 7919 % u64::from(side * side)) as u32))
        .collect();
    bench.crowd.spawn_many(bench.model, &shuffled).unwrap()
}

#[test]
fn the_cpu_looks_at_no_more_animals_in_a_field_of_two_pages_than_in_one_a_ninth_its_size() {
    let [small, large] = [180, 540].map(|side| {
        let mut bench = Bench::worms(Detail::default());
        field(&mut bench, side);
        let stats = bench.step().stats;
        assert_eq!(bench.crowd.cells().pages().len(), (side * side).div_ceil(PAGE_ANIMALS as u32) as usize);
        assert!(bench.plan.impostor_runs.len() < (side * side) as usize / (CELL_ANIMALS / 2));
        stats
    });
    assert!(
        small.visible.abs_diff(large.visible) < small.visible / 10 && large.visible < 6000,
        "{small:?} {large:?}"
    );
    assert!(large.far_animals > 8 * small.far_animals);
}

#[test]
fn animals_that_wander_off_slowly_leave_their_cell() {
    let mut bench = Bench::worms(Detail::default());
    let animals = [0; 2].map(|_| bench.spawn([0.0, 0.0, -100.0], Playback::looping(WRIGGLE)));
    for step in 0..600 {
        bench.crowd.set_transform(animals[0], &placed([0.0, 0.0, -100.0 - 0.1 * step as f32])).unwrap();
        bench.step();
    }
    assert_eq!(bench.plan.impostor_runs.iter().map(|run| run.lanes.count_ones()).collect::<Vec<_>>(), [1, 1]);
}

#[derive(Clone, Debug)]
enum Change {
    Move(Vec3, f32),
    Despawn,
    Respawn(Vec3),
    Leap,
    Override,
    Freeze,
}

fn change() -> impl Strategy<Value = Change> {
    let place = || [-150f32..150.0, -40f32..40.0, -300f32..20.0].prop_map(Vec3::from);
    prop_oneof![
        4 => (place(), prop_oneof![Just(1.0), Just(0.0), 0.01f32..30.0]).prop_map(|(place, scale)| Change::Move(place, scale)),
        1 => Just(Change::Despawn),
        1 => place().prop_map(Change::Respawn),
        1 => Just(Change::Leap),
        1 => Just(Change::Override),
        1 => Just(Change::Freeze),
    ]
}

proptest! {
    #![proptest_config(seeded(6))]

    /// A debug view has the CPU look at every animal in a visible cell; and spawning afresh fits every cell anew.
    #[test]
    fn after_any_changes_cells_lose_no_animal_and_hide_no_mesh(
        frames in prop::collection::vec(prop::collection::vec((0..400usize, change()), 0..300), 6),
    ) {
        let mut bench = Bench::worms(Detail::default());
        let mut animals = field(&mut bench, 100);
        for changes in frames {
            for (index, change) in changes {
                let animal = animals[index];
                let crowd = &mut bench.crowd;
                // A despawned animal refuses them all.
                let _ = match change {
                    Change::Move(place, scale) => {
                        crowd.set_transform(animal, &(Mat4::from_translation(place) * Mat4::from_scale(Vec3::splat(scale))).to_cols_array_2d())
                    }
                    Change::Despawn => crowd.despawn(animal),
                    Change::Respawn(place) => crowd.spawn(bench.model, &placed(place)).map(|new| animals[index] = new),
                    Change::Leap => crowd.play(animal, Playback::looping(LEAP).root_motion()),
                    Change::Override => crowd.set_overrides(animal, Overrides { lod: Some(1), ..Overrides::default() }),
                    Change::Freeze => crowd.freeze(animal),
                };
            }
            prop_assert!(bench.step().stats.far_animals > 0);
            let drawn: Vec<_> = bench.drawn().into_iter().map(|(animal, _)| animal).collect();
            prop_assert!(drawn.is_sorted_by(|a, b| a < b), "an animal is drawn twice");
            prop_assert!(drawn.iter().all(|&animal| bench.crowd.animals().key(animal).is_some()), "a despawned one is drawn");

            // Each animal, by itself, against the plain rule.
            let clip_from_world = Mat4::from_cols_array_2d(&ahead().clip_from_view);
            for key in bench.crowd.animals().keys() {
                let world_from_model = bench.crowd.placements()[key.index as usize].world_from_model();
                let data = bench.crowd.cull_data()[key.index as usize];
                let centre = clip_from_world * world_from_model.transform_point3(data.sphere.truncate()).extend(1.0);
                let size = WORM.size() * world_from_model.matrix3.x_axis.length();
                if size > 0.0 && centre.truncate().abs().max_element() < centre.w {
                    prop_assert!(drawn.binary_search(&key.index).is_ok(), "{key:?} is lost");
                    let is_large = 1000.0 * size / centre.w > 1.001 * bench.detail.impostor_threshold(data.impostor_error);
                    prop_assert!(!is_large || bench.mesh(AnimalId(key)).is_some(), "{key:?} should be a mesh");
                }
            }
        }
    }
}

#[test]
fn bulk_calls_do_all_or_nothing_and_name_the_fault() {
    let mut bench = Bench::worms(Detail::default());
    let good = [placed(Vec3::X), placed(Vec3::Y), placed(Vec3::Z)];
    let bad = with(good, |all| all[2][1][1] = f32::NAN);
    let error = bench.crowd.spawn_many(bench.model, &bad).unwrap_err().to_string();
    assert!(
        error.contains("index 2") && error.contains("finite") && bench.crowd.animals().len() == 0,
        "{error}"
    );

    let animals = bench.crowd.spawn_many(bench.model, &good).unwrap();
    let turned = with(good, |all| all.rotate_left(1));
    let stale = with(animals.clone(), |all| all[2] = bench.crowd.spawn(bench.model, &good[0]).unwrap());
    bench.crowd.despawn(stale[2]).unwrap();
    for (animals, transforms) in
        [(&animals, &with(bad, |all| all.swap(0, 1))[..]), (&animals, &turned[..2]), (&stale, &turned[..])]
    {
        assert!(bench.crowd.set_transforms(animals, transforms).is_err());
    }
    let all_of = |bench: &Bench| {
        animals.iter().map(|&animal| bench.crowd.transform(animal).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(all_of(&bench), good);
    bench.crowd.set_transforms(&animals, &turned).unwrap();
    assert_eq!(all_of(&bench), turned);
}

#[test]
fn a_small_work_buffer_costs_the_smallest_animals_their_detail_and_is_never_passed() {
    const CAPACITY: u64 = 1 << 20;
    let mut bench = Bench::worms(Detail::default());
    bench.planner = Planner::new(1 << 20, CAPACITY, Default::default());
    field(&mut bench, 200);
    let near: Vec<_> = (0..200)
        .map(|index| bench.spawn([0.0, -0.5, -1.0 - 0.005 * index as f32], Playback::looping(WRIGGLE)))
        .collect();
    let plan = bench.step();
    assert!(
        (CAPACITY / 2..=CAPACITY).contains(&plan.work.bytes()) && plan.stats.far_animals > 0,
        "{}",
        plan.work.bytes()
    );
    let [nearest, furthest] = [near[0], near[199]].map(|animal| bench.mesh(animal).unwrap().detail.shading);
    assert_eq!([nearest, furthest], [Shading::UnderSlabs, Shading::Far]);
}

#[test]
fn a_view_that_is_only_for_depth_takes_its_own_detail_and_adds_none() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn([0.0, -0.5, -3.0], Playback::looping(WRIGGLE));
    let shadow = |detail_scale| View { detail_scale, depth_only: true, ..ahead() };
    bench.step();
    let alone = bench.mesh(animal).unwrap().detail;
    let plan = bench.step_by(FRAME, &[ahead(), shadow(50.0), shadow(0.1), shadow(0.01)]);

    let kinds: Vec<Vec<_>> = (plan.views.iter().skip(1))
        .map(|view| {
            plan.draws[view.draws.bodies.start..view.draws.shells.end]
                .iter()
                .map(|draw| (draw.pipeline.shader, draw.lod))
                .collect()
        })
        .collect();
    assert!(plan.dressings.iter().all(|dressing| dressing.view == 0) && plan.skinning.jobs.len() == 1);
    assert!(matches!(kinds[1][..], [(Shader::Far, lod)] if lod > alone.lod), "{kinds:?}");
    assert_eq!([&kinds[0], &kinds[2]], [&[(Shader::Far, alone.lod)], &[(Shader::Impostor, 0)]]);
    assert_eq!(bench.mesh(animal).unwrap().detail, alone);
}
