use std::f32::consts::PI;

use super::models::{WORM, WRIGGLE};
use super::*;
use crate::{ProbeGrid, Sh};

/// A dim sky, and a coloured lamp that shines from `direction`.
fn lit_from(direction: Vec3, colour: Vec3) -> Sh {
    let texels = (0..32 * 16).map(|i| {
        let (turn, down) = ((i % 32) as f32 + 0.5, (i / 32) as f32 + 0.5);
        let (turn, down) = (turn * PI / 16.0, down * PI / 16.0);
        let way = Vec3::new(down.sin() * turn.cos(), down.cos(), down.sin() * turn.sin());
        (0.15 + 4.0 * colour * way.dot(direction.normalize()).max(0.0).powi(4)).to_array()
    });
    Sh::from_equirectangular([32, 16], &texels.collect::<Vec<_>>()).unwrap()
}

/// What the shaders will compute for an animal, from the push constants and its gain.
fn shown(bench: &Bench, animal: AnimalId, n: Vec3) -> Vec3 {
    let light = bench.planner.light_groups.light_of(animal.0.index);
    let rows = bench.plan.ambient[usize::from(light.group)].map(glam::Vec4::from);
    let quadratic = glam::Vec4::new(n.x * n.y, n.y * n.z, n.z * n.z, n.z * n.x);
    let channel = |c: usize| {
        rows[c].dot(n.extend(1.0)) + rows[3 + c].dot(quadratic) + rows[6][c] * (n.x * n.x - n.y * n.y)
    };
    Vec3::from([0, 1, 2].map(channel)).max(Vec3::ZERO) * Vec3::from(light.gain.map(half::f16::to_f32))
}

#[test]
fn a_herd_that_walks_from_red_light_to_blue_is_lit_within_3_percent_in_under_500_draws() {
    let probes = [
        lit_from(Vec3::new(-1.0, 1.0, 0.0), Vec3::new(1.0, 0.1, 0.05)),
        lit_from(Vec3::new(1.0, 0.5, 0.5), Vec3::new(0.05, 0.2, 1.0)),
    ];
    let grid = ProbeGrid::new([-15.0, 0.0, 0.0], [30.0, 1.0, 1.0], [2, 1, 1], &probes).unwrap();
    let mut bench = Bench::worms(Detail::default());
    bench.crowd.set_probes(Some(grid.clone()));
    let start =
        |index: u32| Vec3::new((index % 100) as f32 * 0.8 - 45.0, -2.0, -3.0 - (index / 100) as f32 * 1.1);
    let animals: Vec<_> =
        (0..10_000).map(|index| bench.spawn(start(index), Playback::looping(WRIGGLE))).collect();

    let normals = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y, Vec3::Z, Vec3::new(0.6, 0.0, -0.8)];
    let mut misses_before = vec![None; animals.len()];
    for frame in 0..40 {
        let place = |index: u32| start(index) + 0.25 * frame as f32 * Vec3::X;
        animals
            .iter()
            .zip(0..)
            .for_each(|(&animal, index)| bench.crowd.set_transform(animal, &placed(place(index))).unwrap());
        let plan = bench.step();
        assert!(plan.stats.far_animals > 0 && plan.draws.len() < 500, "{} draws", plan.draws.len());
        let drawn = bench.drawn();
        assert!(drawn.len() > 6000);
        for (index, light_group) in drawn.into_iter().step_by(3) {
            assert_eq!(light_group, bench.planner.light_groups.light_of(index).group);
            let own = grid.sample((place(index) + WORM.0.centre).into());
            let exact = normals.map(|normal| Vec3::from(own.irradiance(normal.into())) / PI);
            let mean = (exact.iter().sum::<Vec3>() / 6.0).max_element();
            let misses: [Vec3; 6] = std::array::from_fn(|i| {
                (shown(&bench, animals[index as usize], normals[i]) - exact[i]) / mean
            });
            assert!(misses.iter().all(|miss| miss.abs().max_element() < 0.03), "{misses:?}");
            // A pop is a change in the miss, since the exact light changes smoothly.
            let before: [Vec3; 6] = misses_before[index as usize].replace(misses).unwrap_or(misses);
            assert!(misses.iter().zip(before).all(|(now, before)| (now - before).abs().max_element() < 0.03));
        }
    }
}

#[test]
fn an_animals_own_light_beats_the_probes_at_any_brightness_and_can_be_taken_back() {
    let mut bench = Bench::worms(Detail::default());
    let animals =
        [0.0, 1e-4, 1.0, 1e6].map(|level| (bench.spawn([0.0, 0.0, -5.0], Playback::looping(WRIGGLE)), level));
    bench
        .crowd
        .set_probes(Some(ProbeGrid::new([0.0; 3], [1.0; 3], [1; 3], &[Sh::uniform([0.5; 3])]).unwrap()));
    for (animal, level) in animals {
        bench.crowd.set_ambient(animal, Some(Sh::uniform([level, 0.0, 0.25 * level]))).unwrap();
    }
    bench.step();
    for (animal, level) in animals {
        assert!(shown(&bench, animal, Vec3::Y).distance(level * Vec3::new(1.0, 0.0, 0.25)) <= 2e-3 * level);
    }
    bench.crowd.set_ambient(animals[3].0, None).unwrap();
    bench.step();
    assert!(shown(&bench, animals[3].0, Vec3::Y).distance(Vec3::splat(0.5)) < 1e-3);
}
