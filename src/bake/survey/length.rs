//! Guesses how long fur is on each part of an animal, as a share of the coat's length.
//!
//! The guess is a few curves over three measures. They are judgements of how a typical mammal looks, which
//! trade a fuller coat against a face and legs that still show their shape:
//! - *Girth* is the body's radius at a point, over the torso's.
//! - *Height* is the share of the way from the ground to the animal's top.
//! - *Along the head* is the distance from the snout, in lengths of the head.

use super::anatomy::{Anatomy, Region};
use crate::bake::geometry::{Smoother, quantile, smoothstep};

/// The share at the tip of the snout.
const MUZZLE: f32 = 0.12;
/// The share at the back of the skull.
const SKULL: f32 = 0.75;
/// The share on an ear.
const EAR: f32 = 0.3;
/// The share at the top of a paw. Its sole has half of this.
const PAW: f32 = 0.18;
/// The share on the trunk behind the ruff.
const BACK: f32 = 0.92;
/// The most on an upper limb.
const UPPER_LIMB: f32 = 0.85;
/// The most on a lower limb.
const LOWER_LIMB: f32 = 0.42;

/// The share by girth, on all but the tail.
const BY_GIRTH: Line = Line { at_zero: 0.1, slope: 1.35 };
/// The share by girth on a tail. Its bulk is mostly fur, so it is long however thin the mesh is.
const TAIL_BY_GIRTH: Line = Line { at_zero: 0.55, slope: 1.5 };

/// Along the head, where the muzzle's share becomes the skull's.
const FACE: Ramp = Ramp { from: 0.25, to: 1.05 };
/// Along the head, where the face gives way to the body if no joint says which is which.
const NAPE: Ramp = Ramp { from: 1.0, to: 1.5 };
/// Along the head, where the ruff ends.
const RUFF_END: Ramp = Ramp { from: 2.5, to: 4.0 };
/// By height, where a leg's fur grows from a paw's to the full length.
const LEG: Ramp = Ramp { from: 0.05, to: 0.45 };
/// By height, where a sole becomes the top of a paw.
const SOLE: Ramp = Ramp { from: 0.02, to: 0.08 };
/// By girth, where something low is too thick to be a leg, and is taken for a belly.
const BELLY: Ramp = Ramp { from: 0.4, to: 0.8 };
/// By openness, where the inside of a mouth, in which nothing grows, becomes the face.
const LIPS: Ramp = Ramp { from: 0.02, to: 0.25 };

/// The torso's radius is the one that this share of the surface is at or under.
const TORSO_QUANTILE: f32 = 0.7;
/// The distance over which the shares are blurred, to hide the borders of regions.
const WIDE_BLUR: f32 = 0.015;
/// The distance of a second blur, which keeps those borders.
const NARROW_BLUR: f32 = 0.004;
/// The most that the wide blur may add to the narrow one, so that a ruff does not grow down the muzzle.
const MOST_ADDED_BY_BLUR: f32 = 0.1;

/// A straight line that stops rising at one.
struct Line {
    at_zero: f32,
    slope: f32,
}

impl Line {
    fn at(&self, value: f32) -> f32 {
        (self.at_zero + self.slope * value).min(1.0)
    }
}

/// A smooth step from 0 at `from` to 1 at `to`.
struct Ramp {
    from: f32,
    to: f32,
}

impl Ramp {
    fn at(&self, value: f32) -> f32 {
        smoothstep(self.from, self.to, value)
    }
}

/// Returns each point's share of the coat's length, from its radius and its openness.
pub(super) fn shares(anatomy: &Anatomy, radii: &[f32], openness: &[f32], smoother: &Smoother) -> Vec<f32> {
    let rest_mesh = anatomy.rest_mesh;
    let torso =
        quantile(radii.iter().copied().zip(rest_mesh.areas.iter().copied()), TORSO_QUANTILE).max(1e-6);
    let share = |point: usize| {
        let position = rest_mesh.positions()[point];
        let girth = radii[point] / torso;
        let by_girth = BY_GIRTH.at(girth);
        let Some(head_length) = anatomy.head_length else { return by_girth };

        let along_head = position.distance(anatomy.snout) / head_length.max(1e-6);
        let face = lerp(MUZZLE, SKULL, FACE.at(along_head));
        let ruff = 1.0 - RUFF_END.at(along_head);
        let height = (position.y - anatomy.extent.min.y) / anatomy.extent.sides().y.max(1e-6);
        let by_height = lerp(PAW, 1.0, LEG.at(height));
        anatomy.mix(point, |region| match region {
            Region::Trunk => lerp(BACK, 1.0, ruff).min(by_girth),
            Region::Neck => by_girth.sqrt(),
            Region::Head => face.min(by_girth.max(EAR)) * LIPS.at(openness[point]),
            Region::Ear => EAR,
            Region::Tail => TAIL_BY_GIRTH.at(girth),
            Region::UpperLimb => by_girth.min(by_height).min(UPPER_LIMB),
            Region::LowerLimb => by_girth.min(by_height).min(LOWER_LIMB),
            Region::Paw => lerp(PAW / 2.0, PAW, SOLE.at(height)),
            Region::Unknown => {
                let legs = lerp(by_height, 1.0, BELLY.at(girth));
                by_girth.min(legs).min(lerp(face, 1.0, NAPE.at(along_head)))
            }
        })
    };
    let shares: Vec<f32> = (0..radii.len()).map(share).collect();
    let blurred = smoother.blur(&shares, WIDE_BLUR).into_iter().zip(smoother.blur(&shares, NARROW_BLUR));
    blurred.map(|(wide, narrow)| wide.min(narrow + MOST_ADDED_BY_BLUR).clamp(0.0, 1.0)).collect()
}

fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
