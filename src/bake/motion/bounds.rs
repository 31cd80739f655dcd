//! Spheres that hold the mesh at every instant, not only at those that were sampled.
//!
//! A skinned vertex is a weighted mean of points in its bindings' spheres, so a sphere round those
//! holds it. Between samples, the keys bound how far each joint can drift from its sampled
//! transform, and those bounds are carried down the hierarchy.

use glam::{Affine3A, Vec3, Vec4};

use super::drift::{Odometer, hull};
use crate::animation::{Rig, Target};
use crate::bake::poser::Poser;
use crate::baked::regroom::{LodMesh, Mesh};
use crate::baked::{Extent, Rows, Sphere, stretch};
use crate::error::{Error, Result};

/// Samples a second. More would only tighten the bounds.
const RATE: f32 = 60.0;
const MOST_SAMPLES: f32 = 4096.0;
/// Covers the rounding of floats, as a share of a sphere's distance and radius.
const SLACK: f32 = 1e-4;

/// What bounds the mesh in the bind pose.
pub(crate) struct Hull {
    /// As in [`Baked`](crate::baked::Baked).
    pub binding_bounds: Vec<Option<Sphere>>,
    pub morph_reach: Vec<f32>,
}

/// Bounds on how far a joint's transform is from a sampled one.
#[derive(Clone, Copy, Default)]
struct Drift {
    translation: f32,
    rotation: f32,
    scale: f32,
}

/// Bounds on a joint's matrix into unit space.
#[derive(Clone, Copy)]
struct Leeway {
    /// How much the sampled matrix lengthens a vector.
    stretch: f32,
    /// How far the true matrix puts a unit vector from where the sampled one does.
    turn: f32,
    /// The same for the joint's origin.
    shift: f32,
}

impl Hull {
    pub fn new(rig: &Rig, mesh: &Mesh, levels: &[LodMesh]) -> Self {
        let points = levels.iter().flat_map(|level| &level.points);
        let moved = points.flat_map(|point| {
            let influences = mesh.points[point.source as usize].influences.iter();
            influences.map(|(binding, _)| (binding as u32, point.position))
        });
        let moved = Rows::group(rig.bindings.len(), moved.collect());
        let round = |binding: usize| {
            let points = moved.row(binding);
            (!points.is_empty()).then(|| Sphere::round(points.iter().copied().map(Sphere::point)))
        };
        let mut morph_reach = vec![0.0f32; rig.morphs.len()];
        let mut of_point = morph_reach.clone();
        for point in 0..mesh.points.len() {
            let deltas = mesh.point_deltas.row(point);
            deltas.iter().for_each(|delta| of_point[delta.morph as usize] += delta.position.length());
            for morph in deltas.iter().map(|delta| delta.morph as usize) {
                morph_reach[morph] = morph_reach[morph].max(std::mem::take(&mut of_point[morph]));
            }
        }
        Self { binding_bounds: (0..rig.bindings.len()).map(round).collect(), morph_reach }
    }

    /// A sphere that holds a clip, and the furthest that its morph weights move a vertex.
    pub fn of_clip(&self, poser: &mut Poser, clip: usize) -> Result<(Sphere, f32)> {
        let rig = poser.rig;
        let channels = rig.clips.get(clip).map_or(&[][..], |clip| &clip.channels);
        let odometers: Vec<_> =
            channels.iter().map(|channel| (channel.target, Odometer::new(channel))).collect();
        let seconds = poser.seconds(clip);
        let samples = (seconds * RATE).ceil().clamp(1.0, MOST_SAMPLES);
        let window = seconds / samples * 0.501;

        let (mut spheres, mut morph_error) = (Vec::new(), 0.0f32);
        for sample in 0..=samples as u32 {
            let share = sample as f32 / samples;
            let poser = poser.seek(clip, share);
            let mut drifts = vec![Drift::default(); rig.joints.len()];
            let mut weights: Vec<f32> = poser.weights().iter().map(|weight| weight.abs()).collect();
            for (target, odometer) in &odometers {
                let drift = odometer.drift(seconds * share, window);
                match *target {
                    Target::Translation(joint) => drifts[joint as usize].translation = drift,
                    Target::Rotation(joint) => drifts[joint as usize].rotation = drift.min(2.0),
                    Target::Scale(joint) => drifts[joint as usize].scale = drift,
                    Target::Morph(morph) => weights[morph as usize] += drift,
                }
            }
            let morphed = self.morphed(&weights);
            let leeways = leeways(poser, &drifts);
            for ((binding, bounds), matrix) in
                rig.bindings.iter().zip(&self.binding_bounds).zip(&poser.palette)
            {
                let Some(bounds) = bounds.map(|bounds| bounds.padded(morphed)) else { continue };
                let (leeway, in_joint) =
                    (leeways[binding.joint as usize], bounds.moved_by(&binding.joint_from_mesh));
                let drift = leeway.shift + leeway.turn * (in_joint.centre.length() + in_joint.radius);
                spheres.push(bounds.moved_by(matrix).padded(drift));
                morph_error = morph_error.max(morphed * stretch(matrix.matrix3));
            }
            // A long clip's spheres are merged as they come, at little cost in tightness.
            if spheres.len() > 1 << 18 {
                spheres = vec![enclose(&spheres).ok_or_else(|| overflow(poser, clip))?];
            }
        }
        Ok((enclose(&spheres).ok_or_else(|| overflow(poser, clip))?, morph_error))
    }

    /// The furthest that morphs move a vertex, with weights of at most these sizes.
    fn morphed(&self, weights: &[f32]) -> f32 {
        weights.iter().zip(&self.morph_reach).map(|(weight, reach)| weight * reach).sum()
    }
}

pub(super) fn overflow(poser: &Poser, clip: usize) -> Error {
    let what =
        poser.rig.clips.get(clip).map_or("the default pose".into(), |clip| format!("clip {:?}", clip.name));
    Error::Data(format!("{what} overflows: check its scales, translations and morph weights"))
}

/// `None` if any is too large to compute with.
fn enclose(spheres: &[Sphere]) -> Option<Sphere> {
    let sound = spheres.iter().all(|sphere| sphere.centre.length() + sphere.radius < 1e12);
    let all = Sphere::round(spheres.iter().copied());
    sound.then(|| all.padded(SLACK * (all.centre.length() + all.radius)))
}

fn leeways(poser: &Poser, drifts: &[Drift]) -> Vec<Leeway> {
    let top = Leeway { stretch: stretch(poser.unit_from_model.matrix3), turn: 0.0, shift: 0.0 };
    let mut leeways = Vec::<Leeway>::with_capacity(drifts.len());
    for ((joint, local), drift) in poser.rig.joints.iter().zip(&poser.pose.locals).zip(drifts) {
        let parent = joint.parent.map_or(top, |parent| leeways[parent as usize]);
        let (scale, offset) =
            (Vec3::from(local.scale).abs().max_element(), Vec3::from(local.translation).length());
        leeways.push(Leeway {
            stretch: parent.stretch * scale,
            turn: parent.turn * (scale + drift.scale)
                + parent.stretch * (drift.rotation * scale + drift.scale),
            shift: parent.shift
                + parent.turn * (offset + drift.translation)
                + parent.stretch * drift.translation,
        });
    }
    leeways
}

/// Where a joint can be, whatever the clips and however they are blended.
#[derive(Clone, Copy)]
enum Freedom {
    Fixed(Affine3A),
    /// Its origin is in the sphere, and its matrix lengthens a vector at most so many times.
    Free(Sphere, f32),
}

impl Freedom {
    /// Holds a sphere in the joint's space.
    fn carry(self, sphere: Sphere) -> Sphere {
        match self {
            Self::Fixed(matrix) => sphere.moved_by(&matrix),
            Self::Free(origin, stretch) => origin.padded(stretch * (sphere.centre.length() + sphere.radius)),
        }
    }

    fn stretch(self) -> f32 {
        match self {
            Self::Fixed(matrix) => stretch(matrix.matrix3),
            Self::Free(_, stretch) => stretch,
        }
    }
}

/// A sphere that holds any blend of the clips' poses. A blend keeps translations and scales within
/// the range of the keys, but may turn a joint any way at all.
pub(crate) fn reach(poser: &Poser, mesh: &Hull) -> Result<Sphere> {
    let rig = poser.rig;
    let at_rest = |joint: &crate::animation::Joint| {
        (false, Extent::of([joint.rest.translation.into()]), Vec3::from(joint.rest.scale).abs().max_element())
    };
    // For each joint: whether it moves, its translations, and its largest scale.
    let mut ranges: Vec<_> = rig.joints.iter().map(at_rest).collect();
    let mut weights: Vec<f32> = rig.morphs.iter().map(|morph| morph.rest.abs()).collect();
    for channel in rig.clips.iter().flat_map(|clip| &clip.channels) {
        let largest = || hull(channel).map(|value| value.abs().max_element()).fold(0.0, f32::max);
        match channel.target {
            Target::Morph(morph) => weights[morph as usize] = weights[morph as usize].max(largest()),
            Target::Rotation(joint) => ranges[joint as usize].0 = true,
            Target::Translation(joint) => {
                let (moves, extent, _) = &mut ranges[joint as usize];
                (*moves, *extent) = (true, hull(channel).map(Vec4::truncate).fold(*extent, Extent::with));
            }
            Target::Scale(joint) => {
                let (moves, _, scale) = &mut ranges[joint as usize];
                (*moves, *scale) = (true, scale.max(largest()));
            }
        }
    }
    let mut freedoms = Vec::new();
    for (joint, (moves, translations, scale)) in rig.joints.iter().zip(ranges) {
        let parent =
            joint.parent.map_or(Freedom::Fixed(poser.unit_from_model), |parent| freedoms[parent as usize]);
        let origin = Sphere { centre: translations.centre(), radius: translations.diagonal() / 2.0 };
        freedoms.push(match parent {
            Freedom::Fixed(matrix) if !moves => Freedom::Fixed(matrix * joint.rest.to_affine()),
            _ => Freedom::Free(parent.carry(origin), parent.stretch() * scale),
        });
    }
    let morphed = mesh.morphed(&weights);
    let spheres = rig.bindings.iter().zip(&mesh.binding_bounds).filter_map(|(binding, &bounds)| {
        let sphere = freedoms[binding.joint as usize]
            .carry(bounds?.padded(morphed).moved_by(&binding.joint_from_mesh));
        // Scales that no one clip applies together can multiply past any use.
        Some(Sphere { radius: sphere.radius.min(1e11), ..sphere })
    });
    enclose(&spheres.collect::<Vec<_>>())
        .ok_or_else(|| Error::Data("the clips overflow: check their scales and translations".into()))
}
