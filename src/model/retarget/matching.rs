//! Pairs the joints and morphs of two rigs: by name, and then by their places in the body.

use std::collections::{HashMap, HashSet, VecDeque};

use super::body::{Chain, ChainKind};
use super::skeleton::Skeleton;
use crate::animation::{Rig, Target};

/// Two rigs are of one design if at least this share of the bones that the clips turn are matched by name. Each bone
/// then points as its twin does. Otherwise the model keeps its own build, and takes only the changes.
const SAME_DESIGN: f32 = 0.8;
/// Spines whose slopes differ by more than this, in radians, are those of a biped and a quadruped.
const OTHER_STANCE: f32 = 0.8;

/// The long bones of one limb in each skeleton, with the joint at which they end.
pub(super) struct LimbPair {
    pub kind: ChainKind,
    pub source: Vec<usize>,
    pub target: Vec<usize>,
}

/// What each of the target's joints and morphs follows. The *source* is the rig that has the clips.
pub(super) struct Matching {
    /// For each of the target's joints, the source's joint whose rotation it follows. Several may follow one.
    pub leaders: Vec<Option<usize>>,
    /// For each of the target's joints, the source's joint of the same name.
    pub namesakes: Vec<Option<usize>>,
    /// For each of the source's morphs, the target's.
    pub morphs: Vec<Option<usize>>,
    /// The source's joint and the target's that carry the body about.
    pub hips: Option<[usize; 2]>,
    pub limbs: Vec<LimbPair>,
    pub same_design: bool,
    /// For each of the source's joints, whether it leads one of the target's, or has such a joint under it.
    is_carried: Vec<bool>,
}

impl Matching {
    pub fn new(source: &Skeleton, target: &Skeleton) -> Self {
        fn joint_names(rig: &Rig) -> Vec<&str> {
            rig.joints.iter().map(|joint| joint.name.as_str()).collect()
        }
        fn morph_names(rig: &Rig) -> Vec<&str> {
            rig.morphs.iter().map(|morph| morph.name.as_str()).collect()
        }
        let namesakes = match_names(&joint_names(target.rig), &joint_names(source.rig));
        let mut matching = Self {
            leaders: namesakes.clone(),
            morphs: match_names(&morph_names(source.rig), &morph_names(target.rig)),
            hips: source
                .body
                .hips
                .zip(target.body.hips)
                .map(<[usize; 2]>::from)
                .or_else(|| top_bone(target, &namesakes)),
            limbs: Vec::new(),
            same_design: is_same_design(source, &namesakes),
            is_carried: vec![false; source.rig.joints.len()],
            namesakes,
        };
        if let Some([from, to]) = matching.hips {
            matching.leaders[to] = Some(from);
        }
        for (name, to) in &target.body.chains {
            if let Some(from) = source.body.chains.get(name) {
                matching.pair_chains(name.0, (source, from), (target, to));
            }
        }

        for &leader in matching.leaders.iter().flatten() {
            matching.is_carried[leader] = true;
        }
        for joint in (0..source.rig.joints.len()).rev() {
            if let Some(parent) = source.parent(joint) {
                matching.is_carried[parent] |= matching.is_carried[joint];
            }
        }
        matching
    }

    /// Finds leaders for those joints of one of the target's chains that have none.
    fn pair_chains(
        &mut self,
        kind: ChainKind,
        (source, from): (&Skeleton, &Chain),
        (target, to): (&Skeleton, &Chain),
    ) {
        let [from_end, to_end] = match from.extremity.zip(to.extremity) {
            Some(ends) => ends.into(),
            None => [from.joints.len() - 1, to.joints.len() - 1],
        };
        let from_bones = &from.joints[..=from_end];
        let to_bones = &to.joints[..=to_end];
        if matches!(kind, ChainKind::ForeLimb | ChainKind::HindLimb | ChainKind::Wing) {
            self.limbs.push(LimbPair { kind, source: from_bones.to_vec(), target: to_bones.to_vec() });
        }
        // In one design, a joint with no namesake is an extra, which rides on its parent.
        if self.same_design {
            return;
        }

        // Each long bone follows the one that is as far along its chain. From their ends on, joints go in order.
        let middles = bone_middles(source, from_bones);
        let nearest = |middle: f32| {
            (0..middles.len())
                .min_by(|&a, &b| (middles[a] - middle).abs().total_cmp(&(middles[b] - middle).abs()))
        };
        let long_bones = bone_middles(target, to_bones).into_iter().enumerate().map(|(place, middle)| {
            (
                to_bones[place],
                from_bones[if from_end == to_end { place } else { nearest(middle).unwrap_or(0) }],
            )
        });
        let ends = to.joints[to_end..].iter().copied().zip(from.joints[from_end..].iter().copied());
        for (joint, leader) in long_bones.chain(ends).chain(to.girdle.zip(from.girdle)) {
            self.leaders[joint].get_or_insert(leader);
        }
    }

    /// Whether what one of the source's channels drives has any effect on the target.
    pub fn carries(&self, driven: Target) -> bool {
        match driven {
            Target::Morph(morph) => self.morphs[morph as usize].is_some(),
            Target::Translation(joint) | Target::Rotation(joint) | Target::Scale(joint) => {
                self.is_carried[joint as usize]
            }
        }
    }

    /// Returns the names of the source's bones and morphs that clips drive to no effect, each once.
    pub fn lost_names<'a>(&self, source: &Skeleton<'a>) -> Vec<&'a str> {
        let rig = source.rig;
        let name_of = |driven: Target| match driven {
            Target::Morph(morph) => Some(rig.morphs[morph as usize].name.as_str()),
            Target::Translation(joint) | Target::Rotation(joint) | Target::Scale(joint) => {
                let is_missed = !source.body.is_dispensable[joint as usize] || self.hips.is_none();
                is_missed.then(|| rig.joints[joint as usize].name.as_str())
            }
        };
        let driven = rig.clips.iter().flat_map(|clip| &clip.channels).map(|channel| channel.target);
        let mut seen = HashSet::new();
        driven
            .filter(|&driven| !self.carries(driven))
            .filter_map(name_of)
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// Returns the reasons, in words for the user, to expect that the clips will look wrong.
    pub fn doubts(&self, source: &Skeleton, target: &Skeleton) -> Vec<String> {
        let mut doubts = Vec::new();
        let slope = |skeleton: &Skeleton| {
            let head = *skeleton.body.chains.get(&(ChainKind::Spine, 0))?.joints.last()?;
            Some(skeleton.span(skeleton.body.hips?, head).try_normalize()?.y.clamp(-1.0, 1.0).asin())
        };
        if !self.same_design
            && slope(source).zip(slope(target)).is_some_and(|(a, b)| (a - b).abs() > OTHER_STANCE)
        {
            doubts.push(
                "one skeleton stands upright and the other on all fours; use clips of a like animal".into(),
            );
        }
        let is_still = |chain: &Chain| chain.joints.iter().all(|&joint| self.leaders[joint].is_none());
        for (kind, what) in [(ChainKind::ForeLimb, "arms or forelegs"), (ChainKind::HindLimb, "legs")] {
            if target.body.chains.iter().any(|(name, chain)| name.0 == kind && is_still(chain)) {
                doubts.push(format!(
                    "no joints of theirs are named as {what} on both sides, so the model's stay still; rename the joints"
                ));
            }
        }
        doubts
    }
}

/// Returns the first of the target's joints that has a namesake and moves vertices, after that namesake.
fn top_bone(target: &Skeleton, namesakes: &[Option<usize>]) -> Option<[usize; 2]> {
    let bound: HashSet<_> = target.rig.bindings.iter().map(|binding| binding.joint as usize).collect();
    let pairs = || namesakes.iter().enumerate().filter_map(|(to, from)| Some([(*from)?, to]));
    pairs().find(|[_, to]| bound.contains(to)).or(pairs().next())
}

fn is_same_design(source: &Skeleton, namesakes: &[Option<usize>]) -> bool {
    let channels = source.rig.clips.iter().flat_map(|clip| &clip.channels);
    let turned = channels.filter_map(|channel| match channel.target {
        Target::Rotation(joint) if !source.body.is_dispensable[joint as usize] => Some(joint as usize),
        _ => None,
    });
    let turned: HashSet<_> = turned.collect();
    let matched = namesakes.iter().flatten().filter(|joint| turned.contains(joint)).count();
    matched as f32 >= SAME_DESIGN * turned.len() as f32
}

/// Returns how far along a chain the middle of each of its bones is, from 0 to 1.
fn bone_middles(skeleton: &Skeleton, chain: &[usize]) -> Vec<f32> {
    let total = skeleton.length(chain).max(f32::MIN_POSITIVE);
    let mut before = 0.0;
    let middle = |&[from, to]: &[usize; 2]| {
        let length = skeleton.span(from, to).length();
        before += length;
        (before - length / 2.0) / total
    };
    chain.array_windows().map(middle).collect()
}

/// Returns, for each name in `names`, the index of its match in `others`. Exact matches are made first, and
/// then loose ones. Names that recur are paired in order.
fn match_names(names: &[&str], others: &[&str]) -> Vec<Option<usize>> {
    let loose = |name: &str| {
        let last = name.rsplit([':', '|']).next().unwrap_or(name).to_lowercase();
        // Mixamo numbers its prefix when a scene has held several rigs.
        let is_digit = |c: char| c.is_ascii_digit();
        let bare = last.strip_prefix("mixamorig").map_or(&*last, |rest| rest.trim_start_matches(is_digit));
        bare.chars().filter(|c| c.is_alphanumeric()).collect()
    };
    let mut matches = vec![None; names.len()];
    let mut is_free = vec![true; others.len()];
    for key in [str::to_owned, loose] as [fn(&str) -> String; 2] {
        let mut free: HashMap<String, VecDeque<usize>> = HashMap::new();
        for (index, name) in others.iter().enumerate().filter(|&(index, _)| is_free[index]) {
            free.entry(key(name)).or_default().push_back(index);
        }
        free.remove("");
        for (found, name) in matches.iter_mut().zip(names).filter(|(found, _)| found.is_none()) {
            *found = free.get_mut(&key(name)).and_then(VecDeque::pop_front);
            if let Some(index) = *found {
                is_free[index] = false;
            }
        }
    }
    matches
}
