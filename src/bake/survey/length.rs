//! How long fur is on each part of an animal, as a share of the longest.

use super::anatomy::{Anatomy, Region};
use crate::bake::geometry::{Smoother, quantile, smoothstep};

const MUZZLE: f32 = 0.12;
const EAR: f32 = 0.3;
const PAW: f32 = 0.18;

/// For each point.
pub(super) fn shares(anatomy: &Anatomy, radii: &[f32], openness: &[f32], smoother: &Smoother) -> Vec<f32> {
    let stance = anatomy.stance;
    let torso = quantile(radii.iter().copied().zip(stance.areas.iter().copied()), 0.7).max(1e-6);
    let share = |point: usize| {
        let position = stance.positions()[point];
        let girth = radii[point] / torso;
        let by_girth = (0.1 + 1.35 * girth).min(1.0);
        let Some(head_length) = anatomy.head_length else { return by_girth };

        let along_head = position.distance(anatomy.snout) / head_length.max(1e-6);
        let face = lerp(MUZZLE, 0.75, smoothstep(0.25, 1.05, along_head));
        let ruff = 1.0 - smoothstep(2.5, 4.0, along_head);
        let height = (position.y - anatomy.extent.min.y) / anatomy.extent.sides().y.max(1e-6);
        let by_height = lerp(PAW, 1.0, smoothstep(0.05, 0.45, height));
        anatomy.mix(point, |region| match region {
            Region::Trunk => lerp(0.92, 1.0, ruff).min(by_girth),
            Region::Neck => by_girth.sqrt(),
            // Nothing grows inside a mouth.
            Region::Head => face.min(by_girth.max(EAR)) * smoothstep(0.02, 0.25, openness[point]),
            Region::Ear => EAR,
            // A tail's bulk is mostly fur, so it is full however thin the mesh is.
            Region::Tail => (0.55 + 1.5 * girth).min(1.0),
            Region::UpperLimb => by_girth.min(by_height).min(0.85),
            Region::LowerLimb => by_girth.min(by_height).min(0.42),
            Region::Paw => lerp(PAW / 2.0, PAW, smoothstep(0.02, 0.08, height)),
            Region::Unknown => {
                let legs = lerp(by_height, 1.0, smoothstep(0.4, 0.8, girth));
                by_girth.min(legs).min(lerp(face, 1.0, smoothstep(1.0, 1.5, along_head)))
            }
        })
    };
    let shares: Vec<f32> = (0..radii.len()).map(share).collect();
    // Blurring must not grow a ruff down the muzzle, so it may add only a little.
    let blurred = smoother.blur(&shares, 0.015).into_iter().zip(smoother.blur(&shares, 0.004));
    blurred.map(|(wide, narrow)| wide.min(narrow + 0.1).clamp(0.0, 1.0)).collect()
}

fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
