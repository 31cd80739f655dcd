use proptest::prelude::*;

use super::models::{WORM, WRIGGLE};
use super::*;

/// Who last wrote each vertex of the skinned buffer, and with which LOD.
struct SkinnedBuffer(Vec<Option<(AnimalId, u8)>>);

impl SkinnedBuffer {
    /// Runs the frame's dispatches, and checks that each skinned animal is drawn from its own work.
    fn play(&mut self, bench: &Bench) -> u32 {
        let Bench { crowd, planner, plan, .. } = bench;
        let id = |index| AnimalId(crowd.animals().key(index).unwrap());
        let mut written = 0;
        for dispatch in &plan.skinning.dispatches {
            for job in &plan.skinning.jobs[dispatch.jobs.start as usize..dispatch.jobs.end as usize] {
                let mut slots = planner.skinner.slots().held();
                let (owner, _) = slots.find(|(_, slot)| slot.vertices.start == job.first_vertex).unwrap();
                self.0[job.first_vertex as usize..][..dispatch.vertices as usize]
                    .fill(Some((id(owner), dispatch.lod)));
                written += dispatch.vertices;
            }
        }
        let skinned = plan.draws.iter().filter(|draw| match draw.kind {
            DrawKind::Body { job: Some(job) } => plan.dressings[job as usize].path == VertexPath::Skinned,
            DrawKind::Body { job: None } => draw.pipeline.path == VertexPath::Skinned,
            _ => false,
        });
        for draw in skinned {
            for instance in &plan.instances[draw.records.start as usize..draw.records.end as usize] {
                // Each animal's tint is its index.
                let own = Some((id(instance.tint[0].to_f32() as u32), draw.lod));
                let slot =
                    &self.0[instance.pose[0] as usize..][..WORM.0.lods[usize::from(draw.lod)].skin.len()];
                assert!(slot.iter().all(|vertex| *vertex == own), "{own:?} is drawn from another's slot");
            }
        }
        written
    }
}

#[derive(Clone, Debug)]
enum Change {
    Spawn(f32),
    Despawn(usize),
    Move(usize, f32),
    Freeze(usize),
    Thaw(usize),
    Budget(u32),
    LookAway,
    Discard,
}

fn change() -> impl Strategy<Value = Change> {
    prop_oneof![
        6 => (1.0f32..40.0).prop_map(Change::Spawn),
        2 => any::<usize>().prop_map(Change::Despawn),
        4 => (any::<usize>(), -5.0f32..40.0).prop_map(|(which, distance)| Change::Move(which, distance)),
        1 => any::<usize>().prop_map(Change::Freeze),
        1 => any::<usize>().prop_map(Change::Thaw),
        1 => (0u32..3000).prop_map(Change::Budget),
        1 => Just(Change::LookAway),
        1 => Just(Change::Discard),
    ]
}

fn forced(skinning_budget: u32) -> Detail {
    Detail { path: Some(VertexPath::Skinned), skinning_budget, ..Detail::default() }
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn the_caps_hold_and_no_slot_is_drawn_unwritten_whatever_happens(
        frames in prop::collection::vec(prop::collection::vec(change(), 0..6), 1..60),
        budget in 0u32..3000,
        capacity in 0u32..6000,
        path in prop::option::of(Just(VertexPath::Skinned)),
    ) {
        let mut bench = Bench::new(&WORM, Detail { path, ..forced(budget) }, capacity);
        let (mut buffer, mut animals) = (SkinnedBuffer(vec![None; capacity as usize]), Vec::new());
        for changes in frames {
            let mut views = vec![ahead()];
            for change in changes {
                let (count, crowd) = (animals.len(), &mut bench.crowd);
                match change {
                    Change::Spawn(distance) => {
                        let animal = bench.spawn([0.0, 0.0, -distance], Playback::looping(WRIGGLE));
                        bench.crowd.set_tint(animal, [animal.0.index as f32; 3]).unwrap();
                        animals.push(animal);
                    }
                    Change::Budget(budget) => bench.detail.skinning_budget = budget,
                    Change::LookAway => views.clear(),
                    Change::Discard => {
                        bench.step();
                        bench.planner.discard(&bench.plan);
                    }
                    _ if count == 0 => {}
                    Change::Despawn(which) => crowd.despawn(animals.swap_remove(which % count)).unwrap(),
                    Change::Move(which, away) => crowd.set_transform(animals[which % count], &placed([0.0, 0.0, -away])).unwrap(),
                    Change::Freeze(which) => crowd.freeze(animals[which % count]).unwrap(),
                    Change::Thaw(which) => crowd.thaw(animals[which % count]).unwrap(),
                }
            }
            let stats = bench.step_by(FRAME, &views).stats;
            prop_assert_eq!(buffer.play(&bench), bench.plan.skinning.vertices);
            prop_assert!(bench.plan.skinning.vertices <= bench.detail.skinning_budget);
            let bodies = bench.plan.draws.iter().filter(|draw| matches!(draw.kind, DrawKind::Body { .. }));
            prop_assert_eq!(bodies.map(|draw| draw.instance_count).sum::<u32>() + stats.impostors, stats.visible);
        }
    }

    #[test]
    fn no_one_starves_and_the_large_are_served_most(
        distances in prop::collection::vec(1.5f32..30.0, 20..60),
        share in 0.05f32..0.3,
    ) {
        let full = WORM.0.lods[0].skin.len() as u32;
        let served = (share * distances.len() as f32).ceil() as u32;
        let mut bench = Bench::worms(forced(served * full));
        let overrides = Overrides { lod: Some(0), update_interval_frames: Some(1), ..Overrides::default() };
        let animals = distances.iter().chain(&[1.4, 31.0]).map(|&away| {
            let animal = bench.spawn([0.0, 0.0, -away], Playback::looping(WRIGGLE));
            bench.crowd.set_overrides(animal, overrides).unwrap();
            animal
        }).collect::<Vec<_>>();

        // The priorities differ by at most the root of the sizes, which is under five.
        let fair_wait = (animals.len() as u32).div_ceil(served);
        let mut fresh = [0; 2];
        for _ in 0..12 * fair_wait {
            let Plan { skinning, stats, .. } = bench.step();
            prop_assert_eq!(skinning.vertices, served * full);
            prop_assert!(skinning.longest_wait_frames <= 5 * fair_wait && stats.stale_frames <= 5 * fair_wait + 1);
            for (count, &animal) in fresh.iter_mut().zip(&animals[distances.len()..]) {
                *count += u32::from(bench.planner.skinner.frames_waited(animal.0.index) == 0);
            }
        }
        prop_assert!(fresh[0] > fresh[1] && fresh[1] > 0, "{fresh:?}");
    }
}

#[test]
fn slow_updates_are_spread_evenly_over_frames() {
    let mut bench = Bench::worms(forced(u32::MAX));
    for _ in 0..400 {
        bench.spawn([0.0, 0.0, -30.0], Playback::looping(WRIGGLE));
    }
    assert_eq!(bench.step().skinning.jobs.len(), 400);
    for _ in 0..12 {
        let plan = bench.step();
        assert!(
            plan.skinning.jobs.len().abs_diff(100) <= 4 && plan.stats.stale_frames <= 4,
            "{} jobs",
            plan.skinning.jobs.len()
        );
    }
}

#[test]
fn an_animal_over_budget_takes_a_baked_path_rather_than_go_stale() {
    let full = WORM.0.lods[0].skin.len() as u32;
    let mut bench = Bench::worms(Detail { skinning_budget: full, ..Detail::default() });
    for _ in 0..30 {
        bench.spawn([0.0, 0.0, -2.0], Playback::looping(WRIGGLE));
    }
    for _ in 0..90 {
        let Plan { skinning, stats, .. } = bench.step();
        assert!(skinning.vertices > 0 && stats.visible == 30 && stats.stale_frames <= 3, "{stats:?}");
    }
}

#[test]
fn unseen_paused_and_frozen_animals_cost_no_skinning() {
    let mut bench = Bench::worms(Detail::default());
    let [_behind, paused, frozen] =
        [2.0, -2.0, -2.0].map(|z| bench.spawn([0.0, 0.0, z], Playback::looping(WRIGGLE)));
    assert_eq!(bench.step().skinning.jobs.len(), 2);
    bench.crowd.set_paused(paused, true).unwrap();
    bench.crowd.freeze(frozen).unwrap();
    // The coat takes half a second to come to rest.
    (0..40).for_each(|_| assert!(bench.step().skinning.jobs.len() <= 1));
    let plan = bench.step();
    assert_eq!((plan.skinning.jobs.len(), plan.stats.visible, plan.stats.stale_frames), (0, 2, 1));
}
