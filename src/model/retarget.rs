//! Retargets clips: copies them from a source rig to a model's own, matching joints and morphs by name.

use std::collections::{HashMap, HashSet, VecDeque};
use std::ops::Range;

use glam::{Affine3A, Quat, Vec3};

use super::{Fault, Model, clean_name, refuse};
use crate::animation::{Channel, Clip, Pose, Rig, Target};
use crate::{Error, Result};

impl Model {
    /// Appends `other`'s clips, bound to this model's joints and morphs by name, and returns their
    /// indices.
    ///
    /// Names match exactly or, failing that, without letter case, punctuation or a prefix such as
    /// `mixamorig:`. Rotations are copied, so the skeletons' joints must use the same axes. The model
    /// keeps its own bone lengths: a joint moves from its rest position as the other's does, scaled by the
    /// skeletons' sizes. What does not bind, and a clip renamed because its name was taken, is told in
    /// [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// [`Error::Data`] if `other` has no clips, or nothing that they move binds. The model is then
    /// unchanged.
    pub fn add_clips(&mut self, other: &Model) -> Result<Range<usize>> {
        self.add_clips_of(&other.rig).map_err(|fault| Error::Data(fault.to_string()))
    }

    /// Does what [`Self::add_clips`] does, with the clips of the rig `source`.
    pub(crate) fn add_clips_of(&mut self, source: &Rig) -> Result<Range<usize>, Fault> {
        if source.clips.is_empty() {
            refuse!("there are no clips to add; export the file with its animations");
        }

        // Convert the clips, and refuse them before the model is touched.
        let retarget = Retarget::new(source, &self.rig);
        let bind = |clip: &Clip| Clip {
            name: clip.name.clone(),
            seconds: clip.seconds,
            channels: clip.channels.iter().filter_map(|channel| retarget.convert(channel)).collect(),
        };
        let (clips, empty): (Vec<_>, Vec<_>) =
            source.clips.iter().map(bind).partition(|clip| !clip.channels.is_empty());
        let unbound = quoted_list(&retarget.unbound_names());
        if clips.is_empty() {
            let own =
                quoted_list(&self.rig.joints.iter().map(|joint| joint.name.as_str()).collect::<Vec<_>>());
            refuse!(
                "no joint names match: the clips move {unbound}, and the model has {own}; rename the joints"
            );
        }
        if !clips
            .iter()
            .flat_map(|clip| &clip.channels)
            .flat_map(|channel| &channel.values)
            .all(|x| x.is_finite())
        {
            refuse!("the clips are not finite at this model's scale; check the scales of both skeletons");
        }

        // Say what was left out, and append the rest.
        if !retarget.unbound_names().is_empty() {
            self.warnings.push(format!("added clips: the model has nothing called {unbound}"));
        }
        if !empty.is_empty() {
            let names = quoted_list(&empty.iter().map(|clip| clip.name.as_str()).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: {names} would move nothing here, and are left out"));
        }
        let first = self.rig.clips.len();
        self.append_with_free_names(clips);
        Ok(first..self.rig.clips.len())
    }

    /// Appends `clips`. One whose name is taken gets its index as a suffix.
    fn append_with_free_names(&mut self, clips: Vec<Clip>) {
        let mut taken: HashSet<_> = self.rig.clips.iter().map(|clip| clip.name.clone()).collect();
        let mut renamed = Vec::new();
        for mut clip in clips {
            if !taken.insert(clip.name.clone()) {
                clip.name = clean_name(&format!("{}.{}", clip.name, self.rig.clips.len()));
                renamed.push(clip.name.clone());
            }
            self.rig.clips.push(clip);
        }
        if !renamed.is_empty() {
            let names = quoted_list(&renamed.iter().map(String::as_str).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: names that were taken became {names}"));
        }
    }
}

/// A source joint's match in the target rig, and how to carry its motion over.
#[derive(Clone, Copy)]
struct JointMatch {
    /// The index of the target's joint.
    joint: usize,
    /// Rotates from the axes of the source joint's parent to those of the target joint's parent.
    target_from_source: Quat,
    /// Scales from the units of the source joint's parent to those of the target joint's parent, and from the
    /// source skeleton's size to the target's.
    translation_scale: f32,
}

/// Converts channels of `source` into channels of `target`.
struct Retarget<'a> {
    source: &'a Rig,
    target: &'a Rig,
    /// The match of each of the source's joints, if it has one.
    joints: Vec<Option<JointMatch>>,
    /// The target's morph for each of the source's, if it has one.
    morphs: Vec<Option<usize>>,
}

impl<'a> Retarget<'a> {
    fn new(source: &'a Rig, target: &'a Rig) -> Self {
        let joint_names =
            |rig: &'a Rig| rig.joints.iter().map(|joint| joint.name.as_str()).collect::<Vec<_>>();
        let morph_names =
            |rig: &'a Rig| rig.morphs.iter().map(|morph| morph.name.as_str()).collect::<Vec<_>>();
        let matches = match_names(&joint_names(source), &joint_names(target));
        let morphs = match_names(&morph_names(source), &morph_names(target));

        // Joints that no clip rotates, such as an exporter's Z-up root, may differ between the rigs.
        let mut source_is_rotated = vec![false; source.joints.len()];
        let mut target_is_rotated = vec![false; target.joints.len()];
        for channel in source.clips.iter().flat_map(|clip| &clip.channels) {
            if let Target::Rotation(from) = channel.target
                && let Some(to) = matches[from as usize]
            {
                source_is_rotated[from as usize] = true;
                target_is_rotated[to] = true;
            }
        }
        let source_static = static_ancestor_rotations(source, &source_is_rotated);
        let target_static = static_ancestor_rotations(target, &target_is_rotated);

        // The rigs may differ in their units, and in their size.
        let source_rest = rest_matrices(source);
        let target_rest = rest_matrices(target);
        let size_ratio = size_ratio(source, &matches, &source_rest, &target_rest);
        let joint_match = |from: usize, to: usize| {
            let units = parent_scale(source, &source_rest, from) / parent_scale(target, &target_rest, to);
            JointMatch {
                joint: to,
                target_from_source: target_static[to].inverse() * source_static[from],
                translation_scale: if units.is_normal() { size_ratio * units } else { 1.0 },
            }
        };
        let joints =
            matches.iter().enumerate().map(|(from, to)| to.map(|to| joint_match(from, to))).collect();
        Self { source, target, joints, morphs }
    }

    /// Returns the target's version of a source channel, or `None` if what it drives has no match.
    fn convert(&self, channel: &Channel) -> Option<Channel> {
        let from = match channel.target {
            Target::Morph(morph) => {
                let target = Target::Morph(self.morphs[morph as usize]? as u32);
                return Some(Channel { target, ..channel.clone() });
            }
            Target::Translation(joint) | Target::Rotation(joint) | Target::Scale(joint) => joint as usize,
        };
        let JointMatch { joint: to, target_from_source, translation_scale } = self.joints[from]?;
        let source_rest = self.source.joints[from].rest;
        let target_rest = self.target.joints[to].rest;

        let mut bound = channel.clone();
        bound.target = match channel.target {
            Target::Translation(_) => Target::Translation(to as u32),
            Target::Rotation(_) => Target::Rotation(to as u32),
            _ => Target::Scale(to as u32),
        };
        let per_key = channel.values_per_key();
        for (index, item) in bound.values.chunks_exact_mut(channel.target.width()).enumerate() {
            let is_tangent = index % per_key != per_key / 2;
            match channel.target {
                Target::Rotation(_) => (target_from_source * Quat::from_slice(item)).write_to_slice(item),
                Target::Translation(_) if is_tangent => {
                    (target_from_source * Vec3::from_slice(item) * translation_scale).write_to_slice(item)
                }
                Target::Translation(_) => {
                    let offset = Vec3::from_slice(item) - Vec3::from(source_rest.translation);
                    (Vec3::from(target_rest.translation) + target_from_source * offset * translation_scale)
                        .write_to_slice(item);
                }
                _ => {
                    let ratio = Vec3::from(target_rest.scale) / Vec3::from(source_rest.scale);
                    let ratio = ratio.map(|axis| if axis.is_normal() { axis } else { 1.0 });
                    (Vec3::from_slice(item) * ratio).write_to_slice(item);
                }
            }
        }
        Some(bound)
    }

    /// Returns the names of the source's joints and morphs that a clip drives and that have no match, each
    /// once.
    fn unbound_names(&self) -> Vec<&'a str> {
        let unbound = |channel: &Channel| match channel.target {
            Target::Morph(at) => {
                self.morphs[at as usize].is_none().then_some(&self.source.morphs[at as usize].name)
            }
            Target::Translation(at) | Target::Rotation(at) | Target::Scale(at) => {
                self.joints[at as usize].is_none().then_some(&self.source.joints[at as usize].name)
            }
        };
        let channels = self.source.clips.iter().flat_map(|clip| &clip.channels);
        let mut seen = HashSet::new();
        channels.filter_map(unbound).map(String::as_str).filter(|name| seen.insert(*name)).collect()
    }
}

/// Returns, for each name in `source`, the index of its match in `target`. Exact matches are made first, and
/// then loose ones. Names that recur are paired in order.
fn match_names(source: &[&str], target: &[&str]) -> Vec<Option<usize>> {
    let loose = |name: &str| {
        let last = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
        // Mixamo numbers its prefix when a scene has held several rigs.
        let is_digit = |c: char| c.is_ascii_digit();
        let bare = last.strip_prefix("mixamorig").map_or(&*last, |rest| rest.trim_start_matches(is_digit));
        bare.chars().filter(|c| c.is_alphanumeric()).collect()
    };
    let mut matches = vec![None; source.len()];
    let mut is_free = vec![true; target.len()];
    for key in [str::to_owned, loose] as [fn(&str) -> String; 2] {
        let mut free: HashMap<String, VecDeque<usize>> = HashMap::new();
        for (index, name) in target.iter().enumerate().filter(|&(index, _)| is_free[index]) {
            free.entry(key(name)).or_default().push_back(index);
        }
        free.remove("");
        for (found, name) in matches.iter_mut().zip(source).filter(|(found, _)| found.is_none()) {
            *found = free.get_mut(&key(name)).and_then(VecDeque::pop_front);
            if let Some(index) = *found {
                is_free[index] = false;
            }
        }
    }
    matches
}

/// Returns, for each joint, the combined rest rotation of its ancestors, up to but not including the nearest
/// one that a clip rotates.
fn static_ancestor_rotations(rig: &Rig, is_rotated: &[bool]) -> Vec<Quat> {
    let mut rotations: Vec<Quat> = Vec::with_capacity(rig.joints.len());
    for joint in &rig.joints {
        rotations.push(match joint.parent.map(|parent| parent as usize) {
            Some(parent) if !is_rotated[parent] => {
                (rotations[parent] * Quat::from_array(rig.joints[parent].rest.rotation)).normalize()
            }
            _ => Quat::IDENTITY,
        });
    }
    rotations
}

/// Returns each joint's `model_from_joint` in the default pose.
fn rest_matrices(rig: &Rig) -> Vec<Affine3A> {
    let mut pose = Pose::default();
    pose.rest(rig).solve(rig);
    pose.model_from_joint
}

/// Returns the length in model space of one unit of a joint's parent, as the mean over its axes.
fn parent_scale(rig: &Rig, rest: &[Affine3A], joint: usize) -> f32 {
    rig.joints[joint].parent.map_or(1.0, |parent| rest[parent as usize].matrix3.determinant().abs().cbrt())
}

/// Returns the target's size over the source's, by the total length of the bones that both skeletons have.
fn size_ratio(
    source: &Rig,
    matches: &[Option<usize>],
    source_rest: &[Affine3A],
    target_rest: &[Affine3A],
) -> f32 {
    let mut source_length = 0.0;
    let mut target_length = 0.0;
    for (from, joint) in source.joints.iter().enumerate() {
        if let Some(parent) = joint.parent.map(|parent| parent as usize)
            && let (Some(to), Some(to_parent)) = (matches[from], matches[parent])
        {
            source_length += source_rest[from].translation.distance(source_rest[parent].translation);
            target_length += target_rest[to].translation.distance(target_rest[to_parent].translation);
        }
    }
    if (target_length / source_length).is_normal() { target_length / source_length } else { 1.0 }
}

/// Returns the first few of `names`, quoted, and a count of the rest.
fn quoted_list(names: &[&str]) -> String {
    const MAX_SHOWN: usize = 6;
    let shown = names.iter().take(MAX_SHOWN).map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => "nothing".to_owned(),
        1..=MAX_SHOWN => shown,
        count => format!("{shown} and {} more", count - MAX_SHOWN),
    }
}
