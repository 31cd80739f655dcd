use super::mesh_detail::Shading;
use super::models::{SWELL, WORM, WRIGGLE};
use super::*;

#[test]
fn every_kind_of_detail_falls_with_size_on_screen() {
    let mut bench = Bench::worms(Detail::default());
    let animals = [0.5, 2.0, 6.0, 15.0, 32.0, 44.0]
        .map(|away| bench.spawn([0.0, -0.5, -away], Playback::looping(WRIGGLE)));
    let speck = bench.spawn([0.0, -0.5, -200.0], Playback::looping(WRIGGLE));
    assert_eq!(bench.step().stats.impostors, 1);
    assert!(bench.mesh(speck).is_none());

    let details = animals.map(|animal| bench.mesh(animal).unwrap().detail);
    for [near, far] in details.array_windows() {
        assert!(
            near.lod <= far.lod && near.shells >= far.shells && near.interval_frames <= far.interval_frames,
            "{near:?} {far:?}"
        );
    }
    let [nearest, .., furthest] = details;
    assert!(
        nearest.path == VertexPath::Skinned
            && nearest.influences == 4
            && nearest.shells > 2.0
            && nearest.fin_share == 255
    );
    assert!(
        furthest.path != VertexPath::Skinned
            && furthest.shading == Shading::Far
            && furthest.lod > 0
            && furthest.shells == 0.0
    );
}

#[test]
fn size_on_screen_decides_and_distance_does_not() {
    let mut bench = Bench::worms(Detail::default());
    let [small, giant] = [1.0, 100.0].map(|scale| {
        let animal = bench.spawn(Vec3::ZERO, Playback::looping(WRIGGLE));
        let place =
            Mat4::from_scale(Vec3::splat(scale)) * Mat4::from_translation(Vec3::new(0.0, -0.5, -12.0));
        bench.crowd.set_transform(animal, &place.to_cols_array_2d()).unwrap();
        animal
    });
    bench.step();
    assert_eq!(bench.mesh(small).unwrap().detail, bench.mesh(giant).unwrap().detail);
}

#[test]
fn an_animal_that_wavers_on_a_threshold_keeps_its_detail() {
    for step in 0..120 {
        let (mut bench, away) = (Bench::worms(Detail::default()), 2.0 * 1.035f32.powi(step));
        let animal = bench.spawn(Vec3::ZERO, Playback::looping(WRIGGLE));
        let seen = [1.0, 1.08, 1.0, 1.08].map(|waver| {
            bench.crowd.set_transform(animal, &placed([0.0, -0.5, -away * waver])).unwrap();
            bench.step();
            bench.mesh(animal).map(|mesh| mesh.detail)
        });
        assert!(seen.iter().all(|detail| *detail == seen[0]), "at {away}: {seen:?}");
    }
}

#[test]
fn a_morph_that_shows_keeps_an_animal_off_the_bones() {
    let mut bench = Bench::worms(Detail::default());
    let animals =
        [4.0, 8.0, 12.0, 30.0].map(|away| bench.spawn([0.0, -0.5, -away], Playback::looping(SWELL)));
    bench.step();
    for detail in animals.map(|animal| bench.mesh(animal).unwrap().detail) {
        assert!(detail.path != VertexPath::Bones && detail.morphs, "{detail:?}");
    }
}

#[test]
fn the_host_overrides_each_choice() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn([0.0, 0.0, -300.0], Playback::looping(SWELL));
    let overrides = Overrides {
        lod: Some(0),
        path: Some(VertexPath::Skinned),
        shells: Some(5),
        influences: Some(2),
        update_interval_frames: Some(3),
        morphs: Some(true),
    };
    bench.crowd.set_overrides(animal, overrides).unwrap();
    let dispatch = bench.step().skinning.dispatches[0].clone();
    assert_eq!((dispatch.lod, dispatch.influences), (0, 2));
    let detail = bench.mesh(animal).unwrap().detail;
    assert_eq!((detail.shell_count(), detail.interval_frames, detail.morphs), (5, 3, true));
    assert!(bench.crowd.set_overrides(animal, Overrides { influences: Some(3), ..overrides }).is_err());
}

#[test]
fn draws_do_not_grow_with_the_head_count() {
    let draws = |each: u32| {
        let mut bench = Bench::worms(Detail { skinning_budget: u32::MAX, ..Detail::default() });
        for index in 0..40 * each {
            bench.spawn(
                [0.0, -0.5, -1.15f32.powi((index % 40) as i32)],
                Playback::looping(WRIGGLE).at(0.01 * index as f32),
            );
        }
        bench.step().draws.len()
    };
    assert_eq!(draws(1), draws(50));
}

#[test]
fn the_classic_yardstick_is_as_published() {
    let mut bench = Bench::worms(Detail::new(Quality::Classic));
    let centre = WORM.0.clips[WRIGGLE].bounds.centre * WORM.size() + WORM.0.centre;
    let animals = [1.0, 7.0, 9.0, 17.0, 40.0, 40.0]
        .map(|sizes| bench.spawn(Vec3::NEG_Z * sizes * WORM.size() - centre, Playback::looping(WRIGGLE)));
    let plan = bench.step();
    assert_eq!(
        (
            plan.skinning.dispatches.len(),
            plan.draws.iter().filter(|draw| matches!(draw.kind, DrawKind::Shells { .. })).count()
        ),
        (6, 6)
    );
    let details = animals
        .map(|animal| bench.mesh(animal).unwrap().detail)
        .map(|c| (c.lod, c.shell_count(), c.influences, c.interval_frames));
    assert_eq!(details[..5], [(0, 31, 4, 1), (0, 25, 4, 1), (0, 23, 2, 2), (0, 15, 1, 4), (0, 1, 1, 4)]);
}
