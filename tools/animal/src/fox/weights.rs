//! Skin weights: each vertex goes to its nearest bone, and the result is diffused over the surface.

use super::body::{Body, Spot};
use super::face::above_lips;
use super::sculpt::{Region, head_from_model};
use crate::geometry::field::segment_distance;
use crate::math::ramp;
use crate::model::Influences;
use crate::skeleton::{JOINT_COUNT, Joint, Joint::*, Side};

/// Edges are longer on thicker parts, so one count gives a wide blend at the hip and a tight one at the paw.
const BLUR_STEPS: usize = 12;

/// The nearest of the bones in the spot's own region, so that an elbow never claims the ribs beside it.
pub fn nearest_bone(spot: Spot) -> Joint {
    let side = Side::of(spot.position);
    let bones: &[Joint] = match spot.region {
        Region::Trunk => &[Hips, Spine(0), Spine(1), Spine(2), Neck(0), Neck(1)],
        Region::Head => &[Head],
        Region::Ear => &[Ear(side)],
        Region::Foreleg => &[Shoulder(side), UpperArm(side), Forearm(side), Wrist(side), FrontPaw(side)],
        Region::HindLeg => &[Hips, Thigh(side), Shin(side), Hock(side), HindPaw(side)],
        Region::Tail => &[Tail(0), Tail(1), Tail(2), Tail(3), Tail(4), Tail(5)],
    };
    let distance = |bone: &Joint| segment_distance(bone.rest(), bone.tip(), spot.position);
    *bones.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("every region has bones")
}

pub fn influences(body: &Body) -> Vec<Influences> {
    let owners: Vec<Joint> = body.spots.iter().copied().map(nearest_bone).collect();
    let shares = Joint::ALL.map(|joint| {
        body.mesh.diffuse(owners.iter().map(|&owner| f32::from(owner == joint)).collect(), BLUR_STEPS)
    });
    let vertex = |(i, spot): (usize, &Spot)| {
        let mut weights: [f32; JOINT_COUNT] = std::array::from_fn(|joint| shares[joint][i]);
        let mut hand_over = |from: Joint, to: Joint, share: f32| {
            weights[to.index()] += weights[from.index()] * share;
            weights[from.index()] *= 1.0 - share;
        };
        // The jaw parts from the head at the lips, more sharply than diffusion would allow.
        let jaw =
            ramp(0.5, -2.5, above_lips(spot.position)) * ramp(15.0, 65.0, head_from_model(spot.position).z);
        hand_over(Head, Jaw, jaw);
        // Soles stay flat on the ground however the leg leans.
        let side = Side::of(spot.position);
        let sole = ramp(20.0, 2.0, spot.position.y);
        hand_over(Wrist(side), FrontPaw(side), sole);
        hand_over(Hock(side), HindPaw(side), sole);
        strongest_four(weights)
    };
    body.spots.iter().enumerate().map(vertex).collect()
}

fn strongest_four(weights: [f32; JOINT_COUNT]) -> Influences {
    let mut ranked: Vec<(Joint, f32)> = Joint::ALL.into_iter().zip(weights).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Less the fifth weight, a joint fades to nothing before it is dropped, and leaves no crease.
    let floor = ranked[4].1.max(1e-3);
    let kept: [f32; 4] = std::array::from_fn(|rank| (ranked[rank].1 - floor).max(0.0));
    let total: f32 = kept.iter().sum();
    // glTF wants joint 0 wherever the weight is 0.
    std::array::from_fn(
        |rank| if kept[rank] > 0.0 { (ranked[rank].0, kept[rank] / total) } else { (Root, 0.0) },
    )
}
