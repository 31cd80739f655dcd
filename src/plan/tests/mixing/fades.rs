use super::*;

fn held_in(pose: &[crate::Transform]) -> Vec<Vec3> {
    let mut yard = Yard::new();
    yard.bench.crowd.freeze_in(yard.animal, pose).unwrap();
    yard.points()
}

#[test]
fn a_ragdoll_rises_into_a_clip_and_then_costs_what_any_animal_does() {
    let mut yard = Yard::new();
    yard.bench.crowd.freeze_in(yard.animal, &ragdoll()).unwrap();
    yard.play(Playback::looping(STAND).fade(1.0));
    assert!(gap(&yard.points(), &held_in(&ragdoll())) < 1e-5);
    yard.wait(0.5, 5);
    assert!((yard.joint(HIPS).translation.y - 0.625).abs() < 1e-4);

    yard.wait(0.6, 6);
    assert!(gap(&yard.points(), &Yard::playing(Playback::looping(STAND).at(1.1)).points()) < 1e-5);
    assert!(!yard.has_mixer());
}

#[test]
fn a_fade_to_a_pose_follows_the_host_as_that_moves_it() {
    let mut yard = Yard::playing(Playback::looping(STRIDE).root_motion());
    yard.wait(0.5, 5);
    let before = yard.points();
    yard.bench.crowd.fade_to_pose(yard.animal, &ragdoll(), &[], 1.0).unwrap();
    assert!(gap(&yard.points(), &before) < 1e-5);

    yard.wait(0.5, 5);
    let higher = with(ragdoll(), |joints| joints[HIPS].translation[1] = 3.0);
    yard.bench.crowd.set_pose(yard.animal, &higher, &[]).unwrap();
    assert!((yard.joint(HIPS).translation.y - 2.0).abs() < 1e-4);
    yard.wait(0.6, 6);
    yard.place(Mat4::IDENTITY);
    assert!(gap(&yard.points(), &held_in(&higher)) < 1e-5 && !yard.has_mixer());
}

#[test]
fn freezing_keeps_layers_and_a_look_and_thawing_takes_them_up_again() {
    let mut yard = Yard::playing(Playback::looping(ARC).turning());
    yard.play(Playback::looping(NOD).layer(2).additive(None));
    yard.bench.crowd.look_at(yard.animal, Some([9.0, 3.0, 1.0]), 0.0).unwrap();
    yard.wait(0.4, 4);
    let before = yard.points();
    yard.bench.crowd.freeze(yard.animal).unwrap();
    yard.wait(0.3, 3);
    assert!(gap(&yard.points(), &before) < 1e-5);
    yard.bench.crowd.thaw(yard.animal).unwrap();
    assert!(gap(&yard.points(), &before) < 1e-5);
    yard.wait(0.1, 1);
    assert!(gap(&yard.points(), &before) > 0.1);
}

#[test]
fn a_new_fade_in_every_frame_neither_jumps_nor_piles_up() {
    let mut yard = Yard::playing(Playback::looping(STAND));
    for frame in 0..200 {
        let before = yard.points();
        yard.play(
            Playback::looping([STAND, NOD][frame % 2]).at(0.37 * frame as f32).layer(frame / 100).fade(30.0),
        );
        assert!(gap(&yard.points(), &before) < 1e-4, "in frame {frame}");
        yard.wait(0.05, 1);
    }
    let state = format!("{:?}", yard.bench.crowd.animals()[yard.animal.0.index].player);
    assert!((2..=12).contains(&state.matches("Track {").count()));
}

#[test]
fn root_motion_goes_on_beneath_more_fades_than_a_layer_holds() {
    let [mut flinching, mut calm] = [(); 2].map(|()| Yard::playing(Playback::looping(STRIDE).root_motion()));
    for _ in 0..20 {
        flinching.play(Playback::looping(NOD).layer(1).mask(flinching.head).fade(30.0));
        flinching.wait(0.05, 1);
        calm.wait(0.05, 1);
    }
    let [reached, wanted] = [flinching, calm].map(|yard| yard.transform().translation);
    assert!(wanted.length() > 0.1 && reached.abs_diff_eq(wanted, 1e-4), "{reached} for {wanted}");
}

#[test]
fn a_shorter_time_to_the_same_goal_hurries_it() {
    let mut yard = Yard::playing(Playback::looping(STRIDE));
    let animal = yard.animal;
    yard.play(Playback::looping(NOD).layer(1));
    yard.bench.crowd.look_at(animal, Some([1.0; 3]), 0.0).unwrap();
    for seconds in [10.0, 0.1] {
        yard.bench.crowd.stop_layer(animal, 1, seconds).unwrap();
        yard.bench.crowd.look_at(animal, None, seconds).unwrap();
        yard.wait(0.05, 1);
        assert!(yard.has_mixer());
    }
    yard.wait(0.1, 2);
    assert!(!yard.has_mixer());
}

#[test]
fn an_animal_drops_its_mixer_once_all_has_faded_away() {
    let mut yard = Yard::playing(Playback::looping(STRIDE));
    let animal = yard.animal;
    yard.play(Playback::looping(NOD).layer(7).mask(yard.head).fade(0.1));
    let crowd = &mut yard.bench.crowd;
    crowd.look_at(animal, Some([1.0; 3]), 0.0).unwrap();
    crowd.set_ground_heights(animal, &[0.1, 0.0], 0.0).unwrap();
    crowd.set_morph_weight(animal, 0, Some(0.0), 0.0).unwrap();
    yard.wait(0.25, 1);

    let crowd = &mut yard.bench.crowd;
    crowd.stop_layer(animal, 7, 0.1).unwrap();
    crowd.look_at(animal, None, 0.2).unwrap();
    crowd.set_ground_heights(animal, &[], 0.3).unwrap();
    crowd.set_morph_weight(animal, 0, None, 0.4).unwrap();
    yard.wait(0.35, 7);
    assert!(yard.has_mixer());
    yard.wait(0.1, 1);
    assert!(!yard.has_mixer());
    assert!(gap(&yard.points(), &Yard::playing(Playback::looping(STRIDE).at(0.7)).points()) < 1e-5);
}

#[test]
fn a_new_bake_keeps_what_was_set_up_and_what_is_playing() {
    let mut yard = Yard::new();
    yard.play(Playback::blend_space(yard.gaits, [2.0, 20.0]).turning());
    yard.bench.crowd.look_at(yard.animal, Some([5.0, 0.0, 5.0]), 0.0).unwrap();
    yard.bench.crowd.set_ground_heights(yard.animal, &[0.2, 0.0], 0.0).unwrap();
    yard.wait(0.3, 3);
    let before = yard.points();
    let furry = STRIDER.with_fur(&crate::Fur::default()).unwrap();
    yard.bench.crowd.replace_model(yard.bench.model.0.index, furry.0.clone());
    assert!(gap(&yard.points(), &before) < 1e-5);
    yard.play(Playback::looping(NOD).layer(1).mask(yard.head));
}
