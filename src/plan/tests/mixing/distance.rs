use super::*;
use crate::plan::mesh_detail::Refinements;

/// Adds an animal that blends, nods, and looks aside, where it is so many `pixels` across.
fn add_busy(yard: &mut Yard, pixels: f32) -> AnimalId {
    let place = Vec3::new(0.0, -0.7, -1000.0 * STRIDER.size() / pixels);
    let animal = yard.bench.spawn(place, Playback::blend_space(yard.gaits, [2.0, 0.0]));
    yard.bench.crowd.play(animal, Playback::looping(NOD).layer(1).mask(yard.head)).unwrap();
    yard.bench.crowd.look_at(animal, Some([1e4, 0.0, 1e4]), 0.0).unwrap();
    animal
}

fn empty_yard() -> Yard {
    with(Yard::new(), |yard| yard.bench.crowd.despawn(yard.animal).unwrap())
}

fn refinements(yard: &Yard, animal: AnimalId) -> Option<Refinements> {
    yard.bench.mesh(animal).map(|mesh| mesh.detail.refinements)
}

#[test]
fn a_layered_animal_is_skinned_near_baked_further_off_and_then_an_impostor() {
    let mut yard = empty_yard();
    let animals = [400.0, 130.0, 25.0, 10.0].map(|pixels| add_busy(&mut yard, pixels));
    assert_eq!(yard.bench.step().stats.impostors, 1);
    assert_eq!(
        animals.map(|animal| refinements(&yard, animal)),
        [Some(Refinements::BySize), Some(Refinements::WorthSkinning), Some(Refinements::Hidden), None]
    );
    assert_eq!(yard.bench.plan.skinning.jobs.len(), 2);
}

#[test]
fn a_light_layer_drops_out_nearer_than_a_heavy_one() {
    let smallest_skinned = |weight: f32| {
        let mut yard = Yard::playing(Playback::looping(STAND));
        yard.play(Playback::looping(SPRINT).layer(1).additive(None));
        yard.bench.crowd.set_layer_weight(yard.animal, 1, weight, 0.0).unwrap();
        (20..200).find(|&pixels| {
            yard.place(Mat4::from_translation(-1000.0 * STRIDER.size() / pixels as f32 * Vec3::Z));
            yard.bench.step();
            yard.bench.mesh(yard.animal).is_some_and(|mesh| mesh.is_skinned())
        })
    };
    let [heavy, middling, light] = [1.0, 0.4, 0.02].map(|weight| smallest_skinned(weight).unwrap());
    assert!(
        2 * heavy < middling + 5 && middling < light && light < 170,
        "{heavy}, {middling} and {light} pixels"
    );
}

#[test]
fn a_whole_layer_is_what_the_tables_show_of_a_far_animal() {
    let mut yard = Yard::playing(Playback::looping(STAND));
    yard.play(Playback::looping(NOD).layer(4));
    yard.bench.crowd.set_layer_weight(yard.animal, 4, 0.75, 0.0).unwrap();
    let animal = &yard.bench.crowd.animals()[yard.animal.0.index];
    let sample = animal.player.sample(0);
    assert_eq!((sample.current.clip as usize, sample.fading.clip as usize, sample.fade), (NOD, STAND, 0.25));
    assert_eq!(animal.reach(), 0.0);
}

#[test]
fn a_mount_keeps_its_layers_for_as_long_as_it_is_a_mesh() {
    let mut yard = empty_yard();
    let [mount, rider] = [25.0; 2].map(|pixels| add_busy(&mut yard, pixels));
    yard.bench.crowd.attach(rider, mount, HEAD, &placed(Vec3::ZERO)).unwrap();
    for _ in 0..5 {
        yard.bench.step();
        assert_eq!(refinements(&yard, mount), Some(Refinements::Full));
        assert_eq!(yard.bench.mesh(mount).unwrap().pose_age, 1);
    }
}

#[test]
fn over_the_budget_the_smallest_lose_their_layers_and_none_flickers() {
    let mut yard = empty_yard();
    let animals: Vec<_> = (0..40).map(|rank| add_busy(&mut yard, 200.0 - 2.0 * rank as f32)).collect();
    yard.bench.detail.skinning_budget = 5 * STRIDER.0.lods[0].skin.len() as u32;
    let mut was_refined = vec![false; animals.len()];
    let mut changes = vec![0; animals.len()];
    for _ in 0..120 {
        let budget = yard.bench.detail.skinning_budget;
        assert!(yard.bench.step().skinning.vertices <= budget);
        for (index, &animal) in animals.iter().enumerate() {
            let is_refined = refinements(&yard, animal) != Some(Refinements::Hidden);
            changes[index] += u32::from(std::mem::replace(&mut was_refined[index], is_refined) != is_refined);
        }
    }
    assert!(was_refined[0] && !was_refined[39], "{was_refined:?}");
    assert!(changes.iter().all(|&count| count <= 2), "{changes:?}");
    assert!(yard.bench.mesh(animals[0]).unwrap().pose_age <= 3);
}

#[test]
fn a_steady_mixer_is_never_visited_and_a_paused_one_is_not_skinned_again() {
    let mut yard = empty_yard();
    let animal = add_busy(&mut yard, 400.0);
    yard.bench.step();
    yard.bench.crowd.advance(FRAME);
    assert_eq!(yard.bench.crowd.looks().whole().unsent().count(), 0);

    yard.bench.crowd.set_paused(animal, true).unwrap();
    (0..60).for_each(|_| _ = yard.bench.step());
    assert!(yard.bench.step().skinning.jobs.is_empty());
    yard.bench.crowd.look_at(animal, Some([-1e4, 0.0, 1e4]), 1.0).unwrap();
    assert!((0..9).all(|_| yard.bench.step().skinning.jobs.len() == 1));
}
