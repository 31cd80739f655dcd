//! Finds the turn that makes a whole source skeleton stand and face as the target does.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};

use super::matching::Matching;
use super::skeleton::{ModelPose, Skeleton, lineage};

/// How much better a turned source must fit, as a share of a perfect fit, before it is taken to face another way.
const FACING_MARGIN: f32 = 0.15;
/// Any turn but a quarter turn about the vertical must leave under this share of the misfit that [`best_quarter_turn`] does.
const OTHER_TURN_MISFIT: f32 = 0.25;

/// For each joint of the body that has a leader: the direction from the hips to it, in the target and in the source.
type Pairs = Vec<(Vec3, Vec3)>;

pub(super) fn orientation(source: &Skeleton, target: &Skeleton, matching: &Matching) -> Quat {
    let Some([source_hips, target_hips]) = matching.hips else { return Quat::IDENTITY };
    let led = matching.leaders.iter().enumerate().filter_map(|(joint, leader)| Some((joint, (*leader)?)));
    // Joints above the hips stay behind when the animal travels.
    let body: Vec<_> =
        led.filter(|&(joint, _)| lineage(target.rig, joint).any(|above| above == target_hips)).collect();
    let pairs_in = |pose: &ModelPose| -> Pairs {
        let pair = |&(joint, leader): &(usize, usize)| {
            let other = pose.position(leader) - pose.position(source_hips);
            (target.span(target_hips, joint).normalize_or_zero(), other.normalize_or_zero())
        };
        body.iter().map(pair).collect()
    };
    let reference = pairs_in(&source.reference);
    // The same for some poses from the clips.
    let usual: Pairs = source.usual.iter().flat_map(pairs_in).collect();
    let facing = best_quarter_turn(&reference, &usual);

    // The source may also have Z for up, or be turned by any angle in the nodes that carry its skeleton.
    let carrier =
        |skeleton: &Skeleton, hips: usize| skeleton.reference.rotation_of(skeleton.rig.joints[hips].parent);
    let by_carriers = carrier(target, target_hips) * carrier(source, source_hips).inverse();
    let tipped =
        [-FRAC_PI_2, FRAC_PI_2].map(|tip| quarter_turns().map(|turn| turn * Quat::from_rotation_x(tip)));
    let misfit = |pairs: &Pairs, turn: Quat| -> f32 {
        pairs.iter().map(|&(own, other)| own.distance_squared(turn * other)).sum()
    };
    // The clips alone mislead if the animal lies down in them, and the reference pose alone if it was saved lying down.
    // So a turn must suit both.
    let is_better = |&turn: &Quat| {
        misfit(&reference, turn) < OTHER_TURN_MISFIT * misfit(&reference, facing)
            && misfit(&usual, turn) < misfit(&usual, facing)
    };
    let others = tipped.into_iter().flatten().chain([by_carriers]).filter(is_better);
    others.min_by(|&a, &b| misfit(&reference, a).total_cmp(&misfit(&reference, b))).unwrap_or(facing)
}

fn quarter_turns() -> [Quat; 4] {
    [0.0, 1.0, 2.0, 3.0].map(|quarters| Quat::from_rotation_y(quarters * FRAC_PI_2))
}

/// Returns the quarter turn about the vertical that best lays the source's joints over the target's, seen from above.
fn best_quarter_turn(reference: &Pairs, usual: &Pairs) -> Quat {
    let fit = |pairs: &Pairs, turn: Quat| -> f32 {
        pairs.iter().map(|&(own, other)| own.with_y(0.0).dot(turn * other)).sum()
    };
    let whole_fit = |turn: Quat| fit(reference, turn) + fit(usual, turn);
    let level = |way: &Vec3| way.with_y(0.0).length();
    let perfect: f32 = reference.iter().chain(usual).map(|(own, other)| level(own) * level(other)).sum();
    let best = quarter_turns().into_iter().max_by(|&a, &b| whole_fit(a).total_cmp(&whole_fit(b)));
    // A clip that turns the animal has poses that fit a turn, but its reference pose does not.
    let is_better = |&turn: &Quat| {
        whole_fit(turn) > whole_fit(Quat::IDENTITY) + FACING_MARGIN * perfect
            && fit(reference, turn) > fit(reference, Quat::IDENTITY)
    };
    best.filter(is_better).unwrap_or(Quat::IDENTITY)
}
