//! Finds spheres that hold the mesh at every instant, not only at those that were sampled.
//!
//! A skinned vertex is a weighted mean of points in its bindings' spheres, so a sphere round those holds it.
//! Between samples, the keys bound how far each joint can drift from its sampled transform, and those bounds
//! are carried down the hierarchy.

use glam::{Affine3A, Vec3, Vec4};

use super::drift::{PathLength, control_points};
use crate::animation::{Joint, Rig, Target};
use crate::baked::poser::Poser;
use crate::baked::regroom::{LodMesh, Mesh};
use crate::baked::{Aabb, Lists, Sphere, stretch};
use crate::error::{Error, Result};

/// How many samples are taken in each second of a clip. More would only tighten the bounds.
const RATE: f32 = 60.0;
/// The most samples of one clip, past which a long clip's bounds loosen instead.
const MOST_SAMPLES: f32 = 4096.0;
/// A margin for the rounding of floats, as a share of a sphere's distance and radius.
const SLACK: f32 = 1e-4;
/// The share of the time between samples that each answers for on either side: a half, and a little for
/// rounding.
const WINDOW: f32 = 0.501;
/// How many spheres, which take 4 MiB, are gathered before they are merged.
const MOST_SPHERES: usize = 1 << 18;

/// What bounds the mesh in the bind pose. Its fields are as in [`Baked`](crate::baked::Baked).
pub(crate) struct BindBounds {
    pub binding_bounds: Vec<Option<Sphere>>,
    pub morph_reach: Vec<f32>,
}

/// Bounds on how far a joint's transform is from a sampled one.
#[derive(Clone, Copy, Default)]
struct Drift {
    translation: f32,
    /// How far the rotation may move a unit vector, which is at most 2.
    rotation: f32,
    scale: f32,
}

/// Bounds on a joint's matrix into unit space, near a sample.
#[derive(Clone, Copy)]
struct MatrixBound {
    /// How much the sampled matrix lengthens a vector.
    stretch: f32,
    /// How far the true matrix puts a unit vector from where the sampled one does.
    turn: f32,
    /// How far the true matrix puts the joint's origin from where the sampled one does.
    shift: f32,
}

impl BindBounds {
    pub fn new(rig: &Rig, mesh: &Mesh, lod_meshes: &[LodMesh]) -> Self {
        let points = lod_meshes.iter().flat_map(|lod| &lod.points);
        let moved = points.flat_map(|point| {
            let influences = mesh.points[point.source as usize].influences.iter();
            influences.map(|(binding, _)| (binding as u32, point.position))
        });
        let moved = Lists::group(rig.bindings.len(), moved.collect());
        let round = |binding: usize| {
            let points = moved.row(binding);
            (!points.is_empty()).then(|| Sphere::enclosing(points.iter().copied().map(Sphere::point)))
        };
        let mut morph_reach = vec![0.0f32; rig.morphs.len()];
        let mut of_point = morph_reach.clone();
        for point in 0..mesh.points.len() {
            let deltas = mesh.point_deltas.row(point);
            for delta in deltas.iter() {
                of_point[delta.morph as usize] += delta.position.length();
            }
            for morph in deltas.iter().map(|delta| delta.morph as usize) {
                morph_reach[morph] = morph_reach[morph].max(std::mem::take(&mut of_point[morph]));
            }
        }
        Self { binding_bounds: (0..rig.bindings.len()).map(round).collect(), morph_reach }
    }

    /// Returns a sphere that holds a clip, and the furthest that its morph weights move a vertex.
    pub fn of_clip(&self, poser: &mut Poser, clip: usize) -> Result<(Sphere, f32)> {
        let rig = poser.rig;
        let channels = rig.clips.get(clip).map_or(&[][..], |clip| &clip.channels);
        let paths: Vec<_> =
            channels.iter().map(|channel| (channel.target, PathLength::new(channel))).collect();
        let seconds = poser.seconds(clip);
        let samples = (seconds * RATE).ceil().clamp(1.0, MOST_SAMPLES);
        let window = seconds / samples * WINDOW;

        let mut spheres = Vec::new();
        let mut morph_error = 0.0f32;
        for sample in 0..=samples as u32 {
            let share = sample as f32 / samples;
            let poser = poser.seek(clip, share);

            // Bound how far each joint and morph weight drifts near this sample.
            let mut drifts = vec![Drift::default(); rig.joints.len()];
            let mut weights: Vec<f32> = poser.added_weights().iter().map(|weight| weight.abs()).collect();
            for (target, path) in &paths {
                let drift = path.drift(seconds * share, window);
                match *target {
                    Target::Translation(joint) => drifts[joint as usize].translation = drift,
                    Target::Rotation(joint) => drifts[joint as usize].rotation = drift.min(2.0),
                    Target::Scale(joint) => drifts[joint as usize].scale = drift,
                    Target::Morph(morph) => weights[morph as usize] += drift,
                }
            }

            // Pose each binding's sphere, and pad it by that drift.
            let morphed = self.morphed(&weights);
            let matrix_bounds = matrix_bounds(poser, &drifts);
            for ((binding, bounds), matrix) in
                rig.bindings.iter().zip(&self.binding_bounds).zip(&poser.palette)
            {
                let Some(bounds) = bounds.map(|bounds| bounds.padded(morphed)) else { continue };
                let bound = matrix_bounds[binding.joint as usize];
                let in_joint = bounds.moved_by(&binding.joint_from_mesh);
                let drift = bound.shift + bound.turn * (in_joint.centre.length() + in_joint.radius);
                spheres.push(bounds.moved_by(matrix).padded(drift));
                morph_error = morph_error.max(morphed * stretch(matrix.matrix3));
            }
            // A long clip's spheres are merged as they come, at little cost in tightness.
            if spheres.len() > MOST_SPHERES {
                spheres = vec![enclose(&spheres).ok_or_else(|| overflow(poser, clip))?];
            }
        }
        Ok((enclose(&spheres).ok_or_else(|| overflow(poser, clip))?, morph_error))
    }

    /// Returns the furthest that morphs move a vertex, with weights of at most these sizes.
    fn morphed(&self, weights: &[f32]) -> f32 {
        weights.iter().zip(&self.morph_reach).map(|(weight, reach)| weight * reach).sum()
    }
}

pub(super) fn overflow(poser: &Poser, clip: usize) -> Error {
    let what =
        poser.rig.clips.get(clip).map_or("the default pose".into(), |clip| format!("clip {:?}", clip.name));
    Error::Data(format!("{what} overflows: check its scales, translations and morph weights"))
}

/// Returns a sphere round `spheres`, or `None` if any is too large to compute with.
fn enclose(spheres: &[Sphere]) -> Option<Sphere> {
    let sound = spheres.iter().all(|sphere| sphere.centre.length() + sphere.radius < 1e12);
    let all = Sphere::enclosing(spheres.iter().copied());
    sound.then(|| all.padded(SLACK * (all.centre.length() + all.radius)))
}

/// Carries each joint's own drift down the hierarchy.
fn matrix_bounds(poser: &Poser, drifts: &[Drift]) -> Vec<MatrixBound> {
    let top = MatrixBound { stretch: stretch(poser.unit_from_model.matrix3), turn: 0.0, shift: 0.0 };
    let mut matrix_bounds = Vec::<MatrixBound>::with_capacity(drifts.len());
    for ((joint, local), drift) in poser.rig.joints.iter().zip(&poser.pose.locals).zip(drifts) {
        let parent = joint.parent.map_or(top, |parent| matrix_bounds[parent as usize]);
        let scale = Vec3::from(local.scale).abs().max_element();
        let offset = Vec3::from(local.translation).length();
        matrix_bounds.push(MatrixBound {
            stretch: parent.stretch * scale,
            turn: parent.turn * (scale + drift.scale)
                + parent.stretch * (drift.rotation * scale + drift.scale),
            shift: parent.shift
                + parent.turn * (offset + drift.translation)
                + parent.stretch * drift.translation,
        });
    }
    matrix_bounds
}

/// Where a joint can be, whatever the clips and however they are blended.
#[derive(Clone, Copy)]
enum JointRange {
    /// No clip moves the joint or any above it, and this is its matrix into unit space.
    Fixed(Affine3A),
    /// Its origin is in this sphere, and its matrix lengthens a vector at most `stretch` times.
    Free { origin: Sphere, stretch: f32 },
}

impl JointRange {
    /// Returns a sphere in unit space that holds one in the joint's space, wherever the joint is.
    fn carry(self, sphere: Sphere) -> Sphere {
        match self {
            Self::Fixed(matrix) => sphere.moved_by(&matrix),
            Self::Free { origin, stretch } => {
                origin.padded(stretch * (sphere.centre.length() + sphere.radius))
            }
        }
    }

    fn stretch(self) -> f32 {
        match self {
            Self::Fixed(matrix) => stretch(matrix.matrix3),
            Self::Free { stretch, .. } => stretch,
        }
    }
}

/// The values that any clip gives one joint, relative to its parent.
struct KeyRange {
    moves: bool,
    translations: Aabb,
    /// The largest scale along any axis.
    scale: f32,
}

/// Returns a sphere that holds any blend of the clips' poses. A blend keeps translations and scales within
/// the range of the keys, but may turn a joint any way at all.
pub(crate) fn reach(poser: &Poser, bind_bounds: &BindBounds) -> Result<Sphere> {
    let rig = poser.rig;
    let at_rest = |joint: &Joint| KeyRange {
        moves: false,
        translations: Aabb::of([joint.rest.translation.into()]),
        scale: Vec3::from(joint.rest.scale).abs().max_element(),
    };
    let mut ranges: Vec<_> = rig.joints.iter().map(at_rest).collect();
    let mut weights: Vec<f32> =
        rig.morphs.iter().map(|morph| (morph.rest - morph.in_bind_pose).abs()).collect();
    for channel in rig.clips.iter().flat_map(|clip| &clip.channels) {
        let largest = || control_points(channel).map(|value| value.abs().max_element()).fold(0.0, f32::max);
        match channel.target {
            Target::Morph(morph) => {
                let added = control_points(channel)
                    .map(|value| (value.x - rig.morphs[morph as usize].in_bind_pose).abs());
                weights[morph as usize] = added.fold(weights[morph as usize], f32::max);
            }
            Target::Rotation(joint) => ranges[joint as usize].moves = true,
            Target::Translation(joint) => {
                let range = &mut ranges[joint as usize];
                range.moves = true;
                range.translations =
                    control_points(channel).map(Vec4::truncate).fold(range.translations, Aabb::with);
            }
            Target::Scale(joint) => {
                let range = &mut ranges[joint as usize];
                range.moves = true;
                range.scale = range.scale.max(largest());
            }
        }
    }
    let mut joint_ranges = Vec::new();
    for (joint, KeyRange { moves, translations, scale }) in rig.joints.iter().zip(ranges) {
        let parent = joint
            .parent
            .map_or(JointRange::Fixed(poser.unit_from_model), |parent| joint_ranges[parent as usize]);
        let origin = Sphere { centre: translations.centre(), radius: translations.diagonal() / 2.0 };
        joint_ranges.push(match parent {
            JointRange::Fixed(matrix) if !moves => JointRange::Fixed(matrix * joint.rest.to_affine()),
            _ => JointRange::Free { origin: parent.carry(origin), stretch: parent.stretch() * scale },
        });
    }
    let morphed = bind_bounds.morphed(&weights);
    let spheres = rig.bindings.iter().zip(&bind_bounds.binding_bounds).filter_map(|(binding, &bounds)| {
        let sphere = joint_ranges[binding.joint as usize]
            .carry(bounds?.padded(morphed).moved_by(&binding.joint_from_mesh));
        // Scales that no one clip applies together can multiply past any use.
        Some(Sphere { radius: sphere.radius.min(1e11), ..sphere })
    });
    enclose(&spheres.collect::<Vec<_>>())
        .ok_or_else(|| Error::Data("the clips overflow: check their scales and translations".into()))
}
