//! The cap on shaded vertices, and whether what it counts is what is drawn.

use glam::Vec3;
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{DEMO, WALK, WORM, worm_shape};
use crate::support::trio::SIZE;
use crate::support::*;

/// Rows of 32, `gap` apart, that run away from the origin along -Z.
fn herd(renderer: &mut Renderer, model: ModelId, count: u32, gap: f32) -> Vec<AnimalId> {
    let place = |index: u32| placed(gap * Vec3::new((index % 32) as f32 - 15.5, 0.0, -((index / 32) as f32)));
    (0..count).map(|index| renderer.spawn(model, place(index)).unwrap()).collect()
}

#[test]
fn low_keeps_a_herd_of_a_thousand_under_its_cap_and_under_any_other() {
    let mut engine = Setup::new(Config::new(Quality::Low)).start();
    let (canvas, model) =
        (engine.canvas(PassKind::Colour, [96, 54]), engine.renderer.add_model(&DEMO).unwrap());
    let gap = DEMO.size();
    for animal in herd(&mut engine.renderer, model, 1000, gap) {
        engine.renderer.play(animal, Playback::looping(WALK)).unwrap();
    }
    while !engine.renderer.is_model_ready(model).unwrap() {
        engine.frame(FRAME, &[], |_| {});
    }
    // Detail is chosen as for a screen of this many rows.
    let view = |rows: f32, back: f32| {
        with(
            camera(gap * Vec3::new(0.0, 2.0, back), gap * Vec3::new(0.0, 0.0, back - 9.4), [96, 54]),
            |view| {
                view.detail_scale = rows / 54.0;
            },
        )
    };
    let low_detail = Detail::new(Quality::Low);
    let mut heaviest = |cap: Option<u32>, rows: f32| {
        engine.change_detail(|detail| {
            detail.max_shaded_vertices = cap;
            // Only `Low`'s own cap on vertices comes with its cap on bytes.
            detail.max_varying_bytes =
                low_detail.max_varying_bytes.filter(|_| cap == low_detail.max_shaded_vertices);
        });
        let walk = (0..12).map(|step| engine.rehearse(FRAME, &canvas, view(rows, 14.0 - 1.5 * step as f32)));
        walk.max_by_key(|stats| stats.shaded_vertices).unwrap()
    };

    let low = low_detail.max_shaded_vertices;
    assert!(heaviest(None, 40_000.0).shaded_vertices > 2_000_000, "the cap would have nothing to do");
    for rows in [1080.0, 40_000.0] {
        let stats = heaviest(low, rows);
        // A mesh's vertex hands on at least 112 bytes, and an impostor's 92.
        let corners = 4 * u64::from(stats.impostors);
        let bytes = 112 * (stats.shaded_vertices - corners) + 92 * corners;
        assert!(
            stats.shaded_vertices <= 2_000_000 && bytes <= 128_000_000 && stats.visible > 200,
            "{stats:?}"
        );
    }
    let free = heaviest(None, 1080.0).shaded_vertices;
    for cap in [100_000, 10_000, 1_030, 3, 0] {
        let (shaded, most) = (heaviest(Some(cap), 1080.0).shaded_vertices, u64::from(cap));
        assert!((most.min(free) / 8..=most).contains(&shaded), "{shaded} under a cap of {cap}");
    }
    // Detail comes back within a second, once there is room.
    let recovered = (0..4).map(|_| heaviest(Some(u32::MAX), 1080.0).shaded_vertices).fold(0, u64::max);
    assert!(10 * recovered > 9 * free, "{recovered} of {free}");
}

#[test]
fn the_count_of_shaded_vertices_is_that_of_the_draws() {
    let mut engine = Setup::spied(with(Config::default(), |config| config.direct_draws = true)).start();
    let (canvas, model) =
        (engine.canvas(PassKind::Colour, [128, 128]), engine.renderer.add_model(&WORM).unwrap());
    let above = |size| camera([0.0, 60.0, 0.0], [0.0, 0.0, -4.0], size);
    let mut covered = 0.0;
    for count in [1, 128, 129, 300] {
        let animals = herd(&mut engine.renderer, model, count, 1.0);
        spy::take();
        let picture = engine.shoot(&canvas, above([128, 128]));
        let quads: u32 = spy::take().draws.iter().map(|(indices, instances)| indices / 6 * instances).sum();
        let stats = engine.renderer.stats();
        assert_eq!((stats.impostors, quads, stats.shaded_vertices), (count, count, 4 * u64::from(count)));
        assert!(picture.coverage() >= covered);
        covered = picture.coverage();
        animals.into_iter().for_each(|animal| engine.renderer.despawn(animal).unwrap());
    }

    // The smallest impostor is the last, and lies past the first instance.
    let crowd: Vec<_> =
        (0..128).map(|_| engine.renderer.spawn(model, placed([-0.7, 0.0, 1.0])).unwrap()).collect();
    let last = engine.renderer.spawn(model, placed([0.7, 0.0, -1.0])).unwrap();
    let view = with(camera([0.0, 0.5, 4.0], [0.0, 0.5, 0.0], [128, 128]), |view| view.detail_scale = 0.1);
    let picture = engine.shoot(&canvas, view);
    assert!(engine.renderer.stats().impostors == 129 && picture.crop([64, 0], [64, 128]).coverage() > 100.0);
    crowd.into_iter().for_each(|animal| engine.renderer.despawn(animal).unwrap());

    let full = with(Overrides::default(), |overrides| (overrides.lod, overrides.shells) = (Some(0), Some(3)));
    engine.renderer.set_overrides(last, full).unwrap();
    engine.renderer.request_mesh(last).unwrap();
    spy::take();
    let stats = engine.frame(FRAME, &[above(SIZE)], |shot| shot.draw(&canvas, 0));
    let indices = 3 * worm_shape().triangles.len() as u32;
    assert_eq!(spy::take().draws, [(indices, 1), (indices, 3)]);
    let mesh = engine.renderer.take_mesh(engine.frames.wait().unwrap()).unwrap();
    let used: std::collections::BTreeSet<_> = mesh.triangles.iter().flatten().collect();
    assert_eq!(stats.shaded_vertices, 4 * used.len() as u64);
}
