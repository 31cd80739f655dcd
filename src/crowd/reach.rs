//! Measures the *reach* of a layer, a look or a morph: how far it moves a model's mesh, as a share of its size. Detail by
//! distance goes by that, and so do bounds.

use std::f32::consts::FRAC_PI_4;

use glam::{Affine3A, Quat, Vec3A};

use crate::animation::{LookChain, Overlay, Playback, Pose, SamplingScratch, Track, lay_track};
use crate::baked::poser::Poser;
use crate::baked::{Baked, stretch};

/// A reach is the root mean square, over this many poses, of the furthest that any part moves.
const POSES: usize = 8;
/// So no part moved more than this many reaches in any of those: it is the root of their number, rounded up.
pub(super) const WORST_OVER_REACH: f32 = 3.0;
/// A look is measured this far to the side: halfway to the shoulder.
const LOOK_RADIANS: f32 = FRAC_PI_4;
/// A morph that shows or hides a part moves no vertex. It counts as moving them this far.
const SWITCH_REACH: f32 = 0.25;
/// No reach is greater. It keeps bounds finite, whatever scales a host's layers multiply together.
const GREATEST_REACH: f32 = 1e6;

/// The reach of a clip that is laid over the model's others at full weight.
pub(super) fn of_overlay(baked: &Baked, clip: usize, overlay: &Overlay) -> f32 {
    let rig = &baked.rig;
    let mut scratch = SamplingScratch::default();
    measure(baked, |pose, share| {
        let playback = Playback::once(clip).at(share * rig.clips[clip].seconds);
        lay_track(&Track::new(rig, &playback, None, overlay.clone(), 0), 1.0, rig, 0, pose, &mut scratch);
    })
}

/// The reach of a look to one side.
pub(super) fn of_look(baked: &Baked, chain: &LookChain) -> f32 {
    let far_away = Quat::from_rotation_y(LOOK_RADIANS) * Vec3A::from(baked.facing.forward);
    measure(baked, |pose, _| chain.turn_towards(far_away.extend(0.0), 1.0, &baked.rig, pose))
}

/// The reach of a morph at a weight of one.
pub(super) fn of_morph(baked: &Baked, morph: usize) -> f32 {
    let inner = baked.rig.bindings.iter().map(|binding| binding.switch);
    let mut switches = inner.chain(baked.rig.morphs.iter().map(|morph| morph.outer_switch));
    if switches.any(|switch| switch == Some(morph as u32)) { SWITCH_REACH } else { baked.morph_reach[morph] }
}

/// The reach of `change`, which is given poses from all the clips, each with a number from 0 to 1.
fn measure(baked: &Baked, mut change: impl FnMut(&mut Pose, f32)) -> f32 {
    let mut before = Poser::new(&baked.rig, baked.unit_from_model());
    let mut squares = 0.0;
    for index in 0..POSES {
        let mut after = before.spread_pose(index, POSES).clone();
        change(&mut after.pose, (index as f32 + 0.5) / POSES as f32);
        after.solve();
        let weights = before.pose.weights.iter().zip(&after.pose.weights);
        let morphed: f32 = weights.zip(&baked.morph_reach).map(|((a, b), reach)| (a - b).abs() * reach).sum();
        squares += (furthest_move(baked, &before.palette, &after.palette) + morphed).powi(2);
    }
    (squares / POSES as f32).sqrt().min(GREATEST_REACH)
}

/// How far any vertex may be, under one palette, from where the other puts it.
fn furthest_move(baked: &Baked, before: &[Affine3A], after: &[Affine3A]) -> f32 {
    let of_bindings =
        before.iter().zip(after).zip(&baked.binding_bounds).filter_map(|((before, after), sphere)| {
            let sphere = sphere.as_ref()?;
            let centre =
                before.transform_point3(sphere.centre).distance(after.transform_point3(sphere.centre));
            Some(centre + stretch(after.matrix3 - before.matrix3) * sphere.radius)
        });
    of_bindings.fold(0.0, f32::max)
}
