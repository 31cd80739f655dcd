//! Finds the hips, spine, head, limbs and tail of a skeleton, from its shape and the words in its joints' names.

use std::collections::BTreeMap;

use super::skeleton::{ModelPose, lineage};
use crate::animation::Rig;
use crate::model::Words;

/// Words of joints that steer others, or hold a prop, and are no bone of the body. All under them are the same.
const HELPERS: &[&str] = &["ik", "pole", "target", "control", "ctrl", "slot", "handslot", "twist"];
/// Words of joints that only mark the end of a bone.
const TIPS: &[&str] = &["end", "tip", "leaf", "nub", "top"];
/// Words of the bones that join a limb to the trunk.
const GIRDLES: &[&str] = &["clavicle", "collar", "shoulder", "scapula", "pelvis", "hip"];
/// Words of a limb's second bone. A "shoulder" or a "hip" just before one is the first bone, and no girdle.
const LOWER_BONES: &[&str] = &["elbow", "knee", "forearm", "lowerarm", "lowerleg", "calf", "shin"];
/// Words of the joint at which a limb's long bones end.
const EXTREMITIES: &[&str] = &["hand", "wrist", "foot", "paw", "hoof"];

/// A run of joints that most skeletons have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ChainKind {
    /// From after the hips to the head, which is its last joint.
    Spine,
    Tail,
    Jaw,
    Ear,
    Wing,
    ForeLimb,
    HindLimb,
    /// Counted from the thumb.
    Finger(usize),
}

/// What a chain is, and its side: 1 for left, -1 for right, and 0 for the middle.
pub(super) type ChainName = (ChainKind, i8);

/// Joints that each hang from the one before.
#[derive(Clone, Debug, Default)]
pub(super) struct Chain {
    /// The joint that is before a limb proper, if it has one.
    pub girdle: Option<usize>,
    pub joints: Vec<usize>,
    /// The place in `joints` of a limb's hand or foot, if one is named.
    pub extremity: Option<usize>,
}

/// What is known of a skeleton's body plan.
pub(super) struct Body {
    /// The joint from which both hind limbs hang.
    pub hips: Option<usize>,
    pub chains: BTreeMap<ChainName, Chain>,
    /// For each joint, whether it is a helper or a tip, whose motion no model needs.
    pub is_dispensable: Vec<bool>,
}

/// The joints' names and links.
struct Tree {
    words: Vec<Words>,
    is_helper: Vec<bool>,
    /// For each joint, the child that leads furthest, helpers and fingers aside.
    heirs: Vec<Option<usize>>,
}

impl Body {
    pub fn new(rig: &Rig, pose: &ModelPose) -> Self {
        let tree = Tree::new(rig);

        // Follow every chain that starts, and keep the longest of each name. A mesh's node may be named for a limb too.
        let length = |joints: &[usize]| -> f32 {
            joints.array_windows().map(|&[from, to]| pose.position(from).distance(pose.position(to))).sum()
        };
        let mut longest = BTreeMap::<ChainName, Vec<usize>>::new();
        for (name, joints) in (0..rig.joints.len()).filter_map(|joint| tree.chain_from(rig, joint)) {
            let known = longest.entry(name).or_default();
            if (length(&joints), joints.len()) > (length(known), known.len()) {
                *known = joints;
            }
        }

        let hind_limb =
            |side| longest.get(&(ChainKind::HindLimb, side)).and_then(|joints| joints.first().copied());
        let hips =
            hind_limb(1).zip(hind_limb(-1)).and_then(|(left, right)| common_ancestor(rig, left, right));
        if let Some((hips, head)) = hips.zip(tree.head(rig))
            && let Some(base) = common_ancestor(rig, hips, head)
        {
            let mut spine: Vec<_> = lineage(rig, head).take_while(|&joint| joint != base).collect();
            spine.reverse();
            longest.insert((ChainKind::Spine, 0), spine);
        }
        longest.retain(|_, joints| !joints.is_empty());

        let is_dispensable =
            tree.words.iter().zip(&tree.is_helper).map(|(words, &helps)| helps || words.any(TIPS));
        Self {
            hips,
            is_dispensable: is_dispensable.collect(),
            chains: longest.into_iter().map(|(name, joints)| (name, tree.divide(name.0, joints))).collect(),
        }
    }
}

impl Tree {
    fn new(rig: &Rig) -> Self {
        let words: Vec<_> = rig.joints.iter().map(|joint| Words::of(&joint.name)).collect();
        let mut is_helper = Vec::new();
        for (joint, words) in rig.joints.iter().zip(&words) {
            is_helper
                .push(words.any(HELPERS) || joint.parent.is_some_and(|parent| is_helper[parent as usize]));
        }

        // Children come after their parents, so going backwards finishes each joint before its parent looks at it.
        let mut heirs = vec![None::<usize>; words.len()];
        let mut depths = vec![0; words.len()];
        for (index, joint) in rig.joints.iter().enumerate().rev() {
            let Some(parent) = joint.parent.map(|parent| parent as usize) else { continue };
            let leaves_the_chain = is_helper[index] || finger(&words[index]) != finger(&words[parent]);
            if !leaves_the_chain && !words[parent].any(TIPS) && depths[index] + 1 >= depths[parent] {
                depths[parent] = depths[index] + 1;
                heirs[parent] = Some(index);
            }
        }
        Self { words, is_helper, heirs }
    }

    /// Returns the chain that starts at a joint, if one does.
    fn chain_from(&self, rig: &Rig, first: usize) -> Option<(ChainName, Vec<usize>)> {
        let words = &self.words[first];
        let parent = &self.words[rig.joints[first].parent? as usize];
        let side = words.side();
        let starts = |wanted: &[&'static str]| words.any(wanted) && !parent.any(wanted);
        let follow = || std::iter::successors(Some(first), |&joint| self.heirs[joint]).collect::<Vec<_>>();
        let kind = match side {
            _ if self.is_helper[first] || words.any(TIPS) => return None,
            0 if starts(&["tail"]) => ChainKind::Tail,
            0 if starts(&["jaw", "chin", "mouth"]) => ChainKind::Jaw,
            0 => return None,
            _ if finger(words) != finger(parent) => ChainKind::Finger(finger(words)?),
            _ if parent.side() == side => return None,
            _ => self.limb_kind(&follow())?,
        };
        Some(((kind, side), follow()))
    }

    /// Says which limb a chain on one side is. Earlier rules win.
    fn limb_kind(&self, joints: &[usize]) -> Option<ChainKind> {
        const RULES: &[(ChainKind, &[&str])] = &[
            (ChainKind::Ear, &["ear"]),
            (ChainKind::Wing, &["wing"]),
            (ChainKind::HindLimb, &["back", "hind", "rear", "hindleg"]),
            (
                ChainKind::ForeLimb,
                &["front", "fore", "foreleg", "arm", "upperarm", "lowerarm", "forearm", "hand"],
            ),
            (ChainKind::HindLimb, &["leg", "upleg", "upperleg", "lowerleg", "thigh", "calf", "shin", "knee"]),
        ];
        let applies = |wanted: &[&'static str]| joints.iter().any(|&joint| self.words[joint].any(wanted));
        RULES.iter().find(|(_, wanted)| applies(wanted)).map(|&(kind, _)| kind)
    }

    /// Returns the deepest joint that is the first of a run to be called a head.
    fn head(&self, rig: &Rig) -> Option<usize> {
        let is_head = |joint: usize| self.words[joint].any(&["head", "skull"]) && !self.is_helper[joint];
        let heads = (0..self.words.len())
            .filter(|&joint| is_head(joint) && !lineage(rig, joint).skip(1).any(is_head));
        heads.max_by_key(|&joint| lineage(rig, joint).count())
    }

    /// Tells a limb's girdle and its extremity from its long bones.
    fn divide(&self, kind: ChainKind, mut joints: Vec<usize>) -> Chain {
        if !matches!(kind, ChainKind::ForeLimb | ChainKind::HindLimb) {
            return Chain { joints, ..Chain::default() };
        }
        let mut girdle = None;
        while let [first, second, _, ..] = joints[..]
            && self.words[first].any(GIRDLES)
            && !self.words[second].any(LOWER_BONES)
        {
            girdle = Some(joints.remove(0));
        }
        let named = |wanted: &[&'static str]| joints.iter().position(|&joint| self.words[joint].any(wanted));
        let extremity = named(EXTREMITIES).or_else(|| named(&["ankle"])).filter(|&place| place > 0);
        Chain { girdle, joints, extremity }
    }
}

/// Returns which finger a name means, counted from the thumb.
fn finger(words: &Words) -> Option<usize> {
    let names: [&[&str]; 5] = [&["thumb"], &["index"], &["middle"], &["ring"], &["pinky", "little"]];
    names
        .into_iter()
        .position(|wanted| words.any(wanted))
        .filter(|_| !words.any(&["leg", "arm", "spine", "tail"]))
}

fn common_ancestor(rig: &Rig, one: usize, other: usize) -> Option<usize> {
    let others: Vec<_> = lineage(rig, other).collect();
    lineage(rig, one).find(|joint| others.contains(joint))
}
