//! One skeleton's clips, on another.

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
    /// keeps its own bone lengths: a joint strays from its rest as the other's does, scaled by the
    /// skeletons' sizes. What does not bind, and a clip renamed because its name was taken, is told in
    /// [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// [`Error::Data`] if `other` has no clips, or nothing that they move binds. The model is then
    /// unchanged.
    pub fn add_clips(&mut self, other: &Model) -> Result<Range<usize>> {
        self.add_clips_of(&other.rig).map_err(|fault| Error::Data(fault.to_string()))
    }

    pub(crate) fn add_clips_of(&mut self, source: &Rig) -> Result<Range<usize>, Fault> {
        if source.clips.is_empty() {
            refuse!("there are no clips to add; export the file with its animations");
        }
        let retarget = Retarget::new(source, &self.rig);
        let bind = |clip: &Clip| Clip {
            name: clip.name.clone(),
            seconds: clip.seconds,
            channels: clip.channels.iter().filter_map(|channel| retarget.channel(channel)).collect(),
        };
        let (clips, idle): (Vec<_>, Vec<_>) =
            source.clips.iter().map(bind).partition(|it| !it.channels.is_empty());
        let unbound = list(&retarget.unbound_names());
        if clips.is_empty() {
            let own = list(&self.rig.joints.iter().map(|joint| joint.name.as_str()).collect::<Vec<_>>());
            refuse!(
                "no joint names match: the clips move {unbound}, and the model has {own}; rename the joints"
            );
        }
        if !clips.iter().flat_map(|clip| &clip.channels).flat_map(|it| &it.values).all(|x| x.is_finite()) {
            refuse!("the clips are not finite at this model's scale; check the scales of both skeletons");
        }

        if !retarget.unbound_names().is_empty() {
            self.warnings.push(format!("added clips: the model has nothing called {unbound}"));
        }
        if !idle.is_empty() {
            let names = list(&idle.iter().map(|clip| clip.name.as_str()).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: {names} would move nothing here, and are left out"));
        }
        let first = self.rig.clips.len();
        self.append_with_free_names(clips);
        Ok(first..self.rig.clips.len())
    }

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
            let names = list(&renamed.iter().map(String::as_str).collect::<Vec<_>>());
            self.warnings.push(format!("added clips: names that were taken became {names}"));
        }
    }
}

/// How the channels of `source` become channels of `target`. Arrays are by the source's indices.
struct Retarget<'a> {
    source: &'a Rig,
    target: &'a Rig,
    joints: Vec<Option<usize>>,
    morphs: Vec<Option<usize>>,
    /// From the axes of a joint's parent to those of its match's parent.
    turns: Vec<Quat>,
    /// From the units of a joint's parent to those of its match's parent, at the target's size.
    gains: Vec<f32>,
}

impl<'a> Retarget<'a> {
    fn new(source: &'a Rig, target: &'a Rig) -> Self {
        let joint_names = |rig: &'a Rig| rig.joints.iter().map(|it| it.name.as_str()).collect::<Vec<_>>();
        let morph_names = |rig: &'a Rig| rig.morphs.iter().map(|it| it.name.as_str()).collect::<Vec<_>>();
        let joints = match_names(&joint_names(source), &joint_names(target));
        let morphs = match_names(&morph_names(source), &morph_names(target));

        // Joints that no clip turns, such as an exporter's Z-up root, may differ between the files.
        let (mut source_turned, mut target_turned) =
            (vec![false; joints.len()], vec![false; target.joints.len()]);
        for channel in source.clips.iter().flat_map(|clip| &clip.channels) {
            if let Target::Rotation(from) = channel.target
                && let Some(to) = joints[from as usize]
            {
                (source_turned[from as usize], target_turned[to]) = (true, true);
            }
        }
        let (source_still, target_still) =
            (still_turns(source, &source_turned), still_turns(target, &target_turned));

        let (source_rest, target_rest) = (rest_matrices(source), rest_matrices(target));
        let growth = growth(source, &joints, &source_rest, &target_rest);
        let (turns, gains) = (joints.iter().enumerate())
            .map(|(from, to)| {
                let Some(to) = *to else { return (Quat::IDENTITY, 1.0) };
                let units = parent_scale(source, &source_rest, from) / parent_scale(target, &target_rest, to);
                let gain = if units.is_normal() { growth * units } else { 1.0 };
                (target_still[to].inverse() * source_still[from], gain)
            })
            .unzip();
        Self { source, target, joints, morphs, turns, gains }
    }

    fn channel(&self, channel: &Channel) -> Option<Channel> {
        let from = match channel.target {
            Target::Morph(morph) => {
                let target = Target::Morph(self.morphs[morph as usize]? as u32);
                return Some(Channel { target, ..channel.clone() });
            }
            Target::Translation(joint) | Target::Rotation(joint) | Target::Scale(joint) => joint as usize,
        };
        let to = self.joints[from]?;
        let (theirs, ours) = (self.source.joints[from].rest, self.target.joints[to].rest);
        let (turn, gain) = (self.turns[from], self.gains[from]);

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
                Target::Rotation(_) => (turn * Quat::from_slice(item)).write_to_slice(item),
                Target::Translation(_) if is_tangent => {
                    (turn * Vec3::from_slice(item) * gain).write_to_slice(item)
                }
                Target::Translation(_) => {
                    let strayed = Vec3::from_slice(item) - Vec3::from(theirs.translation);
                    (Vec3::from(ours.translation) + turn * strayed * gain).write_to_slice(item);
                }
                _ => {
                    let ratio = Vec3::from(ours.scale) / Vec3::from(theirs.scale);
                    let ratio = ratio.map(|axis| if axis.is_normal() { axis } else { 1.0 });
                    (Vec3::from_slice(item) * ratio).write_to_slice(item);
                }
            }
        }
        Some(bound)
    }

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

/// For each of `source`, its match in `target`. Names that recur are paired in order.
fn match_names(source: &[&str], target: &[&str]) -> Vec<Option<usize>> {
    let loose = |name: &str| {
        let last = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
        last.trim_start_matches("mixamorig").chars().filter(|c| c.is_alphanumeric()).collect()
    };
    let (mut matches, mut is_free) = (vec![None; source.len()], vec![true; target.len()]);
    for key in [str::to_owned, loose] as [fn(&str) -> String; 2] {
        let mut free: HashMap<String, VecDeque<usize>> = HashMap::new();
        for (index, name) in target.iter().enumerate().filter(|&(index, _)| is_free[index]) {
            free.entry(key(name)).or_default().push_back(index);
        }
        free.remove("");
        for (found, name) in matches.iter_mut().zip(source).filter(|(found, _)| found.is_none()) {
            *found =
                free.get_mut(&key(name)).and_then(VecDeque::pop_front).inspect(|&it| is_free[it] = false);
        }
    }
    matches
}

/// For each joint, the rest rotation of its ancestors, up to the nearest that `turned` marks.
fn still_turns(rig: &Rig, turned: &[bool]) -> Vec<Quat> {
    let mut turns: Vec<Quat> = Vec::with_capacity(rig.joints.len());
    for joint in &rig.joints {
        turns.push(match joint.parent.map(|parent| parent as usize) {
            Some(parent) if !turned[parent] => {
                (turns[parent] * Quat::from_array(rig.joints[parent].rest.rotation)).normalize()
            }
            _ => Quat::IDENTITY,
        });
    }
    turns
}

fn rest_matrices(rig: &Rig) -> Vec<Affine3A> {
    let mut pose = Pose::default();
    pose.rest(rig).solve(rig);
    pose.model_from_joint
}

fn parent_scale(rig: &Rig, rest: &[Affine3A], joint: usize) -> f32 {
    rig.joints[joint].parent.map_or(1.0, |parent| rest[parent as usize].matrix3.determinant().abs().cbrt())
}

/// How much larger the target is, by the lengths of the bones that both skeletons have.
fn growth(
    source: &Rig,
    matches: &[Option<usize>],
    source_rest: &[Affine3A],
    target_rest: &[Affine3A],
) -> f32 {
    let (mut theirs, mut ours) = (0.0, 0.0);
    for (from, joint) in source.joints.iter().enumerate() {
        if let Some(parent) = joint.parent.map(|parent| parent as usize)
            && let (Some(to), Some(to_parent)) = (matches[from], matches[parent])
        {
            theirs += source_rest[from].translation.distance(source_rest[parent].translation);
            ours += target_rest[to].translation.distance(target_rest[to_parent].translation);
        }
    }
    if (ours / theirs).is_normal() { ours / theirs } else { 1.0 }
}

/// The first few of `names`, quoted.
fn list(names: &[&str]) -> String {
    const SHOWN: usize = 6;
    let shown = names.iter().take(SHOWN).map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => "nothing".to_owned(),
        1..=SHOWN => shown,
        count => format!("{shown} and {} more", count - SHOWN),
    }
}
