//! Finds out whether a model's default pose is the animal that its clips show, and if not, which of their poses is.
//!
//! Some exporters write nodes with no transforms, or with those of other units, and leave the rest to the clips. Posing
//! an animal keeps the lengths of its bones and, nearly, of its edges. So poses that differ in those are not of one shape.

use std::borrow::Cow;
use std::collections::HashSet;

use glam::{Affine3A, Vec3, Vec3A};

use crate::animation::{Pose, Rig, Target};
use crate::baked::regroom::ClipTime;
use crate::model::Part;

/// Two poses are of different shapes if their lengths differ by more than this share. Bending changes edges by under a
/// tenth, and inches against centimetres by 0.6.
const OTHER_SHAPE: f32 = 0.35;
/// A pose is tipped over if its up is further than this from the other's, as a cosine: 60 degrees.
const TIPPED_COSINE: f32 = 0.5;
/// With fewer bones than this, one sliding joint would pass for a change of shape.
const FEWEST_BONES: usize = 3;
/// About how many edges are measured. More are steadier, and slower.
const EDGES: usize = 1000;
/// The most clips that are tried.
const CLIPS: usize = 24;
/// Each is tried at this many steps. One that is ever of the default shape is not unlike it.
const STEPS: usize = 4;
/// A clip's first pose does not count if it is under this share of the size of its last.
const SPECK: f32 = 0.2;
/// The pose that stands in is within this share of the median size of those that were tried.
const TYPICAL_SIZE: f32 = 0.05;

/// What posing leaves as it is.
struct Shape {
    edges: Vec<f32>,
    bones: Vec<f32>,
    /// The matrices of the topmost joint that has vertices, and of its parent. Lying down turns only the first.
    tops: Vec<Affine3A>,
}

/// Returns `rig` as grooming and simplifying see it: with `pose`, if there is one, for its default pose, and with
/// everything shown.
pub(crate) fn played_rig(rig: &Rig, pose: Option<ClipTime>) -> Cow<'_, Rig> {
    let is_switch = rig.switches();
    if pose.is_none() && !is_switch.contains(&true) {
        return Cow::Borrowed(rig);
    }
    let mut played = rig.clone();
    if let Some(ClipTime { clip, seconds }) = pose {
        let mut sampled = Pose::default();
        sampled.sample(rig, &rig.clips[clip as usize], seconds);
        played.joints.iter_mut().zip(sampled.locals).for_each(|(joint, local)| joint.rest = local);
    }
    played
        .morphs
        .iter_mut()
        .zip(&is_switch)
        .filter(|(_, is_switch)| **is_switch)
        .for_each(|(morph, _)| morph.rest = 1.0);
    for clip in &mut played.clips {
        clip.channels
            .retain(|channel| !matches!(channel.target, Target::Morph(morph) if is_switch[morph as usize]));
    }
    Cow::Owned(played)
}

/// Returns the instant whose pose should stand in for the default one, if most clips are never of that one's shape.
pub(super) fn find(rig: &Rig, parts: &[Part]) -> Option<ClipTime> {
    let gauge = Gauge::new(rig, parts);
    let mut pose = Pose::default();
    let default = gauge.measure(pose.rest(rig));

    let mut tried = 0;
    let mut unlike = Vec::new();
    for (index, clip) in rig.clips.iter().enumerate().step_by(rig.clips.len().div_ceil(CLIPS).max(1)) {
        if clip.channels.iter().all(|channel| matches!(channel.target, Target::Morph(_))) {
            continue;
        }
        tried += 1;
        let samples = (0..=STEPS).map(|step| {
            let seconds = clip.seconds * step as f32 / STEPS as f32;
            (ClipTime { clip: index as u32, seconds }, gauge.measure(pose.sample(rig, clip, seconds)))
        });
        let mut samples: Vec<_> = samples.collect();
        // An animal that pops up from nothing is what it grows into.
        if samples[0].1.size() < SPECK * samples[STEPS].1.size() {
            samples.remove(0);
        }
        if samples.iter().all(|(_, shape)| shape.is_unlike(&default)) {
            unlike.push(samples.iter().map(|(at, shape)| (*at, shape.size())).collect::<Vec<_>>());
        }
    }
    if 2 * unlike.len() <= tried {
        return None;
    }
    let mut sizes: Vec<_> = unlike.iter().flatten().map(|&(_, size)| size).collect();
    sizes.sort_by(f32::total_cmp);
    let median = Some(sizes[sizes.len() / 2]).filter(|size| size.is_normal())?;
    unlike
        .into_iter()
        .flatten()
        .find(|(_, size)| (size / median - 1.0).abs() < TYPICAL_SIZE)
        .map(|(at, _)| at)
}

/// Measures the [`Shape`] of a pose.
struct Gauge<'a> {
    rig: &'a Rig,
    parts: Vec<&'a Part>,
    /// One triangle in this many has an edge measured.
    stride: usize,
    /// Each joint that has vertices, with the nearest such joint above it.
    bones: Vec<[usize; 2]>,
    tops: Vec<usize>,
}

impl<'a> Gauge<'a> {
    fn new(rig: &'a Rig, parts: &'a [Part]) -> Self {
        // A floor keeps its shape whatever happens to the skeleton.
        let has_skeleton = parts.iter().any(|part| !part.is_off_the_skeleton);
        let parts: Vec<_> = parts.iter().filter(|part| !(has_skeleton && part.is_off_the_skeleton)).collect();
        let triangles: usize = parts.iter().map(|part| part.indices.len() / 3).sum();

        let bindings: HashSet<u16> =
            parts.iter().flat_map(|part| part.bindings.iter().map(|four| four[0])).collect();
        let bound: HashSet<_> =
            bindings.into_iter().map(|binding| rig.bindings[usize::from(binding)].joint as usize).collect();
        let parent = |&joint: &usize| rig.joints[joint].parent.map(|parent| parent as usize);
        let joints = || (0..rig.joints.len()).filter(|joint| bound.contains(joint));
        let above =
            |joint: usize| std::iter::successors(parent(&joint), parent).find(|above| bound.contains(above));
        let bones: Vec<_> = joints().filter_map(|joint| Some([joint, above(joint)?])).collect();
        Self {
            rig,
            parts,
            stride: triangles.div_ceil(EDGES),
            bones: if bones.len() >= FEWEST_BONES { bones } else { Vec::new() },
            tops: joints().next().and_then(|top| Some(vec![top, parent(&top)?])).unwrap_or_default(),
        }
    }

    fn measure(&self, pose: &mut Pose) -> Shape {
        let rig = self.rig;
        let palette: Vec<_> = pose.show_all(rig).solve(rig).palette(rig).collect();
        let mut edges = Vec::new();
        for part in &self.parts {
            let posed = part.default_pose(rig, &palette);
            let triangles = part.indices.as_chunks::<3>().0.iter().step_by(self.stride);
            edges.extend(triangles.map(|&[a, b, _]| posed(a as usize).distance(posed(b as usize))));
        }
        let origin = |joint: usize| Vec3::from(pose.model_from_joint[joint].translation);
        Shape {
            edges,
            bones: self.bones.iter().map(|&[joint, above]| origin(joint).distance(origin(above))).collect(),
            tops: self.tops.iter().map(|&joint| pose.model_from_joint[joint]).collect(),
        }
    }
}

impl Shape {
    fn size(&self) -> f32 {
        self.edges.iter().sum()
    }

    fn is_unlike(&self, other: &Self) -> bool {
        let differ = |own: &[f32], others: &[f32]| {
            let difference: f32 = own.iter().zip(others).map(|(a, b)| (a - b).abs()).sum();
            difference > OTHER_SHAPE * own.iter().sum::<f32>().max(others.iter().sum())
        };
        let is_tipped = |(own, other): (&Affine3A, &Affine3A)| {
            (own.matrix3 * (other.matrix3.inverse() * Vec3A::Y))
                .try_normalize()
                .is_some_and(|up| up.y < TIPPED_COSINE)
        };
        differ(&self.edges, &other.edges)
            || differ(&self.bones, &other.bones)
            || (!self.tops.is_empty() && self.tops.iter().zip(&other.tops).all(is_tipped))
    }
}
