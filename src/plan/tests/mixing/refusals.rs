use super::*;
use crate::{BlendPoint, Error, LookJoint};

#[test]
fn a_wrong_joint_weight_or_clip_is_named_and_changes_nothing() {
    let stranger = Yard::new();
    let mut yard = Yard::playing(Playback::looping(STRIDE));
    let Yard { animal, gaits, head, .. } = yard;
    let model = yard.bench.model;
    let other = yard.bench.spawn(Vec3::X, Playback::blend_space(gaits, [1.0, 0.0]));
    let bare_model = yard.bench.crowd.add_model(STRIDER.0.clone());
    let bare = yard.bench.crowd.spawn(bare_model, &placed(Vec3::ZERO)).unwrap();
    let crowd = &mut yard.bench.crowd;
    let state = |crowd: &Crowd| {
        let own = |id: ModelId| format!("{:?}", crowd.models()[id.0.index].look_chain());
        format!("{:?} {:?} {} {}", crowd.animals(), crowd.placements(), own(model), own(bare_model))
    };
    let before = state(crowd);

    let nod = Playback::looping(NOD);
    let at = |x: f32| BlendPoint::new(STRIDE, [x, 0.0]);
    let link = |joint| LookJoint::new(joint, 1.0, 1.0);
    let refusals = [
        (crowd.add_blend_space(model, &[]).map(drop), "1 to 64 points"),
        (crowd.add_blend_space(model, &[BlendPoint::new(6, [0.0; 2])]).map(drop), "no clip 6"),
        (crowd.add_blend_space(model, &[at(0.0), at(f32::NAN)]).map(drop), "position"),
        (crowd.add_blend_space(model, &[at(0.0), at(1.0), at(0.0)]).map(drop), "points 0 and 2"),
        (crowd.add_blend_space(model, &[at(0.0).stride_start(1.5)]).map(drop), "outside its clip"),
        (crowd.add_mask(model, &[("tail", 1.0)]).map(drop), "no joint named \"tail\""),
        (crowd.add_mask(model, &[("neck", f32::NAN)]).map(drop), "from 0 to 1"),
        (crowd.set_look_chain(model, &[link(10)]), "no joint 10"),
        (crowd.set_look_chain(model, &[link(HEAD), link(NECK)]), "\"neck\", does not hang from"),
        (crowd.set_look_chain(model, &[link(HEAD), link(HEAD)]), "does not hang from"),
        (crowd.set_look_chain(model, &[LookJoint::new(HEAD, 45.0, 1.0)]), "radians"),
        (crowd.set_legs(model, &[LEGS[0], [4, 8, 9]]), "does not hang from"),
        (crowd.set_legs(model, &[[4, 5, usize::MAX]]), "no joint"),
        (crowd.add_named_events(model, "bark", 0), "\"footfall\", \"sniff\""),
        (crowd.play(animal, nod.layer(8)), "1 to 7"),
        (crowd.play(animal, nod.mask(head)), "base layer cannot"),
        (crowd.play(animal, nod.additive(None)), "base layer cannot"),
        (crowd.play(animal, nod.layer(1).additive(Some(6))), "no clip 6"),
        (crowd.play(animal, nod.layer(1).turning()), "root motion"),
        (crowd.play(animal, nod.layer(1).mask(stranger.head)), "mask was not added"),
        (crowd.play(bare, Playback::blend_space(gaits, [0.0; 2])), "blend space was not added"),
        (crowd.play(animal, Playback::blend_space(gaits, [f32::NAN; 2])), "position"),
        (crowd.set_blend_position(animal, 0, [1.0; 2], 0.0), "layer 0 is not playing a blend space"),
        (crowd.set_blend_position(other, usize::MAX, [1.0; 2], 0.0), "not playing a blend space"),
        (crowd.set_blend_position(other, 0, [f32::INFINITY; 2], 0.0), "position"),
        (crowd.set_blend_position(other, 0, [1.0; 2], -1.0), "fade"),
        (crowd.set_layer_weight(animal, 0, 0.5, 0.0), "1 to 7"),
        (crowd.set_layer_weight(animal, 1, 1.5, 0.0), "from 0 to 1"),
        (crowd.stop_layer(animal, 0, 0.0), "1 to 7"),
        (crowd.stop_layer(animal, 1, f32::NAN), "fade"),
        (crowd.set_morph_weight(animal, 1, None, 0.0), "no morph 1"),
        (crowd.set_morph_weight(animal, 0, Some(f32::NAN), 0.0), "weight"),
        (crowd.look_at(animal, Some([f32::NAN; 3]), 0.0), "finite"),
        (crowd.look_at(bare, Some([0.0; 3]), 0.0), "set_look_chain"),
        (crowd.set_ground_heights(animal, &[0.1], 0.0), "1 ground heights"),
        (crowd.set_ground_heights(animal, &[0.1, f32::INFINITY], 0.0), "not finite"),
        (crowd.fade_to_pose(animal, &ragdoll()[1..], &[], 1.0), "9 joints"),
        (crowd.fade_to_pose(animal, &ragdoll(), &[], f32::INFINITY), "fade"),
        (crowd.attach(other, animal, JOINTS, &placed(Vec3::ZERO)), "no joint 10"),
        (crowd.attach(other, animal, HEAD, &placed(Vec3::NAN)), "not finite"),
        (crowd.attach(other, other, HEAD, &placed(Vec3::ZERO)), "itself"),
    ];
    for (result, cause) in refusals {
        assert!(
            matches!(&result, Err(Error::Argument(message)) if message.contains(cause)),
            "{cause}: {result:?}"
        );
    }
    assert!(matches!(
        crowd.attach(other, stranger.animal, HEAD, &placed(Vec3::ZERO)),
        Err(Error::StaleHandle(_))
    ));
    assert!(state(crowd) == before);
    crowd.set_ground_heights(animal, &[0.1, 0.2], 0.0).expect("the model still has its two legs");
}
