//! What the planner remembers of an animal must not pass to the next one that takes its index.

use super::models::{WORM, WRIGGLE};
use super::*;
use crate::Sh;

/// The bytes of every record that the last frame wrote.
fn records(bench: &Bench) -> Vec<u8> {
    let plan = &bench.plan;
    let parts: [&[u8]; 7] = [
        bytemuck::cast_slice(&plan.instances),
        bytemuck::cast_slice(&plan.impostor_runs),
        bytemuck::cast_slice(bench.crowd.looks()),
        bytemuck::cast_slice(bench.planner.previous_placements.placements()),
        bytemuck::cast_slice(
            bench.planner.light_groups.gains().first().map_or(&[half::f16::ONE; 4], |gain| gain),
        ),
        bytemuck::cast_slice(&plan.skinning.jobs),
        bytemuck::cast_slice(plan.skinning.palettes.as_slice()),
    ];
    parts.concat()
}

#[test]
fn an_animal_that_takes_a_despawned_ones_index_is_planned_as_if_it_were_the_first() {
    let view = with(ahead(), |view| {
        view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view))
    });
    // Each pair is a near mesh, a far mesh or an impostor. The second is within the first's hysteresis.
    for away in [2.0, 20.0, 200.0] {
        let plan_newcomer = |after_another: bool| {
            let mut bench = Bench::worms(Detail::default());
            let other =
                after_another.then(|| bench.spawn([0.3, 0.0, -away], Playback::looping(WRIGGLE).at(0.5)));
            other.inspect(|&other| {
                bench.crowd.set_ambient(other, Some(Sh::uniform([3.0, 1.0, 0.5]))).unwrap()
            });
            for _ in 0..3 {
                bench.step_by(FRAME, &[view]);
            }
            other.inspect(|&other| bench.crowd.despawn(other).unwrap());

            let newcomer = bench.spawn([0.0, 0.0, -1.1 * away], Playback::looping(WRIGGLE));
            assert_eq!(newcomer.0.index, 0);
            assert_eq!(bench.step_by(FRAME, &[view]).stats.visible, 1);
            (records(&bench), bench.plan.stats.stale_frames, bench.plan.draws[0].light_group)
        };
        assert!(plan_newcomer(true) == plan_newcomer(false), "at {away}");
    }
}

#[test]
fn a_paused_animal_is_skinned_again_when_its_model_gets_another_bake() {
    let mut bench = Bench::worms(Detail::default());
    let animal = bench.spawn([0.0, 0.0, -2.0], Playback::looping(WRIGGLE));
    bench.crowd.set_paused(animal, true).unwrap();
    assert_eq!(bench.step().skinning.jobs.len(), 1);
    assert_eq!(bench.step().skinning.jobs.len(), 0);
    bench.crowd.replace_model(bench.model.0.index, WORM.0.clone());
    assert_eq!(bench.step().skinning.jobs.len(), 1);
}
