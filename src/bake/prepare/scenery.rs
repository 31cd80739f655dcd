//! Tells the animal from a floor, a wall or a prop that was exported with it.

use std::collections::HashSet;

use glam::{Affine3A, Vec3};

use crate::animation::{Pose, Rig, Target};
use crate::baked::Aabb;
use crate::model::{Model, Part};

/// A skeleton with fewer joints than this may move only a tail or a flag, and what is off it may be the body.
const FEWEST_JOINTS: usize = 6;
/// A floor is thinner than this share of its width.
const FLATNESS: f32 = 0.2;
/// The lowest share of an animal's height that counts as being on the ground.
const NEAR_GROUND: f32 = 0.2;
/// A floor has at least this share of the area that what stands on it covers, so that a shoe's sole is not taken for one.
const LEAST_FOOTPRINT: f32 = 0.5;
/// A floor that is thick for what stands on it has under this share of its triangles, so that a flat body is not taken for one.
const PLAINNESS: f32 = 0.25;
/// What an animal wears or carries reaches out from its bounds by at most this share of their diagonal.
const REACH: f32 = 0.15;
/// Parts touch if their bounds are within this share of the smaller one's diagonal.
const TOUCHING: f32 = 0.05;
/// The most parts that are compared pair by pair. A scene with more is left as it is.
const MOST_COMPARED: usize = 2000;

/// A part, with its bounds in the default pose.
#[derive(Clone, Copy)]
struct Piece<'a> {
    part: &'a Part,
    extent: Aabb,
    /// The joint that it follows, if it follows only one.
    rigid_on: Option<u32>,
}

/// Returns, for each part, whether it is scenery. `palette` is that of the model's default pose, in which everything is
/// shown. `own_rig` is the file's own, which says what is hidden until a clip shows it.
pub(super) fn find(model: &Model, own_rig: &Rig, palette: &[Affine3A]) -> Vec<bool> {
    let pieces: Vec<_> = model.parts.iter().map(|part| Piece::new(part, &model.rig, palette)).collect();
    let mut is_scenery = props(&pieces, &model.rig);
    let mut add = |find: &dyn Fn(&[Piece]) -> Vec<bool>| {
        let left: Vec<_> = (0..pieces.len()).filter(|&index| !is_scenery[index]).collect();
        let found = find(&left.iter().map(|&index| pieces[index]).collect::<Vec<_>>());
        left.into_iter().zip(&found).for_each(|(index, &is)| is_scenery[index] = is);
        found.contains(&true)
    };
    add(&|pieces| hidden_effects(pieces, own_rig));
    if add(&floors) {
        add(&standing_apart);
    }
    is_scenery
}

/// Finds what is rigid, follows no limb of an animal that has a skeleton, and is not something that it wears.
fn props(pieces: &[Piece], rig: &Rig) -> Vec<bool> {
    let joints_of = |piece: &Piece| -> HashSet<u32> {
        let bindings: HashSet<_> = piece.part.bindings.iter().map(|four| four[0]).collect();
        bindings.into_iter().map(|binding| rig.bindings[usize::from(binding)].joint).collect()
    };
    let on_skeleton = pieces.iter().filter(|piece| !piece.part.is_off_the_skeleton);
    if on_skeleton.flat_map(joints_of).collect::<HashSet<_>>().len() < FEWEST_JOINTS {
        return vec![false; pieces.len()];
    }

    // A joint is a base if every joint that bends the skin hangs from it, and it is on the ground, as hips are not.
    let skin = || pieces.iter().filter(|piece| piece.rigid_on.is_none());
    let bending: HashSet<_> = skin().flat_map(joints_of).collect();
    let mut bending_below = vec![0; rig.joints.len()];
    for (index, joint) in rig.joints.iter().enumerate().rev() {
        if let Some(parent) = joint.parent {
            bending_below[parent as usize] +=
                bending_below[index] + usize::from(bending.contains(&(index as u32)));
        }
    }
    let ground = extent_of(skin()).map(|skin| skin.min.y + NEAR_GROUND * skin.sides().y);
    let mut pose = Pose::default();
    let model_from_joint = &pose.rest(rig).solve(rig).model_from_joint;
    let is_base = |joint: u32| {
        bending_below[joint as usize] == bending.len()
            && ground.is_some_and(|ground| model_from_joint[joint as usize].translation.y < ground)
    };
    let channels = rig.clips.iter().flat_map(|clip| &clip.channels);
    let turning: HashSet<_> = channels
        .filter_map(|channel| if let Target::Rotation(joint) = channel.target { Some(joint) } else { None })
        .collect();
    let is_loose = |piece: &Piece| {
        let follows_no_limb = |joint: u32| {
            let is_still = !bending.contains(&joint) && !turning.contains(&joint);
            is_base(joint) || (is_still && rig.joints[joint as usize].parent.is_some_and(is_base))
        };
        piece.part.is_off_the_skeleton || piece.rigid_on.is_some_and(follows_no_limb)
    };

    let Some(animal) = extent_of(pieces.iter().filter(|piece| !is_loose(piece))) else {
        return vec![false; pieces.len()];
    };
    let skin_materials: HashSet<_> = skin().map(|piece| piece.part.material).collect();
    let is_worn = |piece: &Piece| {
        let is_aloft = piece.extent.min.y > animal.min.y + NEAR_GROUND * animal.sides().y;
        // Off the skeleton nothing follows the animal, so only what is in one of its own materials is taken for a part of it.
        let may_belong =
            !piece.part.is_off_the_skeleton || (is_aloft && skin_materials.contains(&piece.part.material));
        may_belong && is_within_reach(piece.extent, animal)
    };
    pieces.iter().map(|piece| is_loose(piece) && !is_worn(piece)).collect()
}

/// Finds what is hidden until a clip shows it, and is then far larger than the animal or far from it, as a blast is.
fn hidden_effects(pieces: &[Piece], rig: &Rig) -> Vec<bool> {
    let is_hidden = |piece: &Piece| {
        let switch = piece.part.bindings.first().and_then(|four| rig.bindings[usize::from(four[0])].switch);
        std::iter::successors(switch, |&switch| rig.morphs[switch as usize].outer_switch)
            .any(|switch| rig.morphs[switch as usize].rest == 0.0)
    };
    let shown = || pieces.iter().filter(|piece| !is_hidden(piece));
    let Some(animal) = extent_of(shown()) else { return vec![false; pieces.len()] };
    let triangles: usize = shown().map(Piece::triangles).sum();
    let is_effect = |piece: &Piece| {
        let both = animal.with(piece.extent.min).with(piece.extent.max);
        is_hidden(piece) && piece.triangles() < triangles && both.diagonal() > 2.0 * animal.diagonal()
    };
    pieces.iter().map(is_effect).collect()
}

/// Finds rigid slabs that the rest stands on.
fn floors(pieces: &[Piece]) -> Vec<bool> {
    let is_slab = |piece: &Piece| {
        let sides = piece.extent.sides();
        piece.rigid_on.is_some() && sides.y < FLATNESS * sides.x.min(sides.z)
    };
    let others = || pieces.iter().filter(|piece| !is_slab(piece));
    let Some(rest) = extent_of(others()) else { return vec![false; pieces.len()] };
    let triangles: usize = others().map(Piece::triangles).sum();
    let is_underfoot = |piece: &Piece| {
        let floor = piece.extent;
        let margin = NEAR_GROUND * rest.sides().y;
        let area = |extent: Aabb| extent.sides().x * extent.sides().z;
        let foot = rest.centre().with_y(floor.min.y);
        (floor.sides().y < margin || (piece.triangles() as f32) < PLAINNESS * triangles as f32)
            && floor.max.y < rest.min.y + margin
            && foot.clamp(floor.min, floor.max) == foot
            && area(floor) > LEAST_FOOTPRINT * area(rest)
    };
    pieces.iter().map(|piece| is_slab(piece) && is_underfoot(piece)).collect()
}

/// A file with a floor is a scene. Finds its rigid parts that are not joined, by parts that touch, to the animal:
/// the parts that bend or, if none does, the one with the most triangles.
fn standing_apart(pieces: &[Piece]) -> Vec<bool> {
    let mut is_apart: Vec<_> = pieces.iter().map(|piece| piece.rigid_on.is_some()).collect();
    if pieces.len() > MOST_COMPARED {
        return vec![false; pieces.len()];
    }
    let mut joined: Vec<_> = (0..pieces.len()).filter(|&index| !is_apart[index]).collect();
    if joined.is_empty() {
        joined.extend((0..pieces.len()).max_by_key(|&index| pieces[index].triangles()));
        joined.iter().for_each(|&index| is_apart[index] = false);
    }
    while let Some(index) = joined.pop() {
        let own = pieces[index].extent;
        for (other, Piece { extent, .. }) in pieces.iter().enumerate() {
            let gap = (own.min - extent.max).max(extent.min - own.max).max_element();
            if is_apart[other] && gap <= TOUCHING * own.diagonal().min(extent.diagonal()) {
                is_apart[other] = false;
                joined.push(other);
            }
        }
    }
    // What floats beside the animal, as a hand with no arm does, is still a part of it.
    let animal = extent_of(pieces.iter().zip(&is_apart).filter(|(_, is)| !**is).map(|(piece, _)| piece));
    let is_far = |piece: &Piece| animal.is_some_and(|animal| !is_within_reach(piece.extent, animal));
    pieces.iter().zip(is_apart).map(|(piece, is_apart)| is_apart && is_far(piece)).collect()
}

impl<'a> Piece<'a> {
    fn new(part: &'a Part, rig: &Rig, palette: &[Affine3A]) -> Self {
        let posed = part.indices.iter().map(|&index| index as usize).map(part.default_pose(rig, palette));
        let slots = part.bindings.iter().flatten().zip(part.weights.iter().flatten());
        let mut joints = slots
            .filter(|(_, weight)| **weight > 0.0)
            .map(|(&binding, _)| rig.bindings[usize::from(binding)].joint);
        let rigid_on = joints.next().filter(|&first| joints.all(|joint| joint == first));
        Self { part, extent: Aabb::of(posed), rigid_on }
    }

    fn triangles(&self) -> usize {
        self.part.indices.len() / 3
    }
}

/// Returns the bounds of some pieces together, unless those have no size.
fn extent_of<'a>(pieces: impl Iterator<Item = &'a Piece<'a>>) -> Option<Aabb> {
    let extent = Aabb::of(pieces.flat_map(|piece| [piece.extent.min, piece.extent.max]));
    (extent.min.cmple(extent.max).all() && extent.diagonal().is_normal()).then_some(extent)
}

fn is_within_reach(extent: Aabb, animal: Aabb) -> bool {
    let reach = Vec3::splat(REACH * animal.diagonal());
    extent.min.cmpge(animal.min - reach).all() && extent.max.cmple(animal.max + reach).all()
}
