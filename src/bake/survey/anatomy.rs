//! Works out which part of an animal each point is on, from its joints' names and its proportions.

use glam::{Vec3, Vec4};

use crate::animation::Rig;
use crate::bake::geometry::{quantile, smoothstep};
use crate::bake::mesh::RestMesh;
use crate::baked::Aabb;
use crate::baked::poser::Poser;
use crate::baked::regroom::Mesh;
use crate::model::Words;

/// With fewer bindings than this a model is a prop, and has no face or feet to look for.
const FEWEST_BINDINGS: usize = 6;
/// An animal whose height is under this many times its length stands on four legs.
pub(super) const FOUR_LEGGED_ASPECT: f32 = 1.1;
/// One whose height is over this many times its length is fully upright.
const UPRIGHT_ASPECT: f32 = 1.8;
/// Where no joint is named as a head, the snout is the furthest point in a direction this share of the way
/// from forwards to upwards, so that a raised head wins over a forepaw.
const SNOUT_RISE: f32 = 0.2;
/// What is added to [`SNOUT_RISE`] on an upright animal, whose head is on top.
const UPRIGHT_SNOUT_RISE: f32 = 0.6;
/// The head's length where no joint is named as one. A larger guess shortens more of the neck's fur.
const USUAL_HEAD_LENGTH: f32 = 0.14;
/// The head's length is the distance from the snout that holds this share of its area, which leaves out horns
/// and the tips of ears.
const HEAD_QUANTILE: f32 = 0.9;

/// A part of the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Region {
    /// No joint on the way from the root has a name that says.
    Unknown,
    Trunk,
    Neck,
    Head,
    Ear,
    Tail,
    UpperLimb,
    LowerLimb,
    Paw,
}

/// The layout of an animal's body in the default pose, in unit space.
pub(super) struct Anatomy<'a> {
    pub mesh: &'a Mesh,
    pub rest_mesh: &'a RestMesh,
    pub extent: Aabb,
    /// The region that each binding carries.
    pub regions: Vec<Region>,
    /// For each binding, the unit direction in which its bone points, away from its parent.
    pub bones: Vec<Vec3>,
    /// The horizontal unit direction in which the animal faces.
    pub forward: Vec3,
    /// How upright it stands, from 0 on four legs to 1 on two.
    pub upright: f32,
    /// The position of the tip of the nose.
    pub snout: Vec3,
    /// The distance from the snout to the back of the skull, or `None` for a prop.
    pub head_length: Option<f32>,
    /// Each point's distance from the snout: over the surface where that leads to it, and otherwise straight.
    pub from_snout: Vec<f32>,
}

impl Region {
    /// Returns the region that a joint's name suggests. Earlier rules win.
    fn named(name: &str) -> Option<Self> {
        const RULES: &[(Region, &[&str])] = &[
            (Region::Ear, &["ear"]),
            (Region::Tail, &["tail"]),
            (
                Region::Paw,
                &["foot", "feet", "paw", "toe", "hoof", "claw", "hand", "wrist", "palm", "finger", "thumb"],
            ),
            (
                Region::LowerLimb,
                &["ankle", "calf", "shin", "hock", "knee", "elbow", "forearm", "lowerarm", "lowerleg"],
            ),
            (Region::Trunk, &["shoulder", "clavicle", "scapula", "pelvis", "hip", "spine", "chest", "torso"]),
            (
                Region::UpperLimb,
                &["leg", "arm", "thigh", "humerus", "wing", "upperarm", "upperleg", "foreleg", "hindleg"],
            ),
            (Region::Neck, &["neck"]),
            (Region::Head, &["head", "skull", "jaw", "muzzle", "snout", "nose"]),
        ];
        let words = Words::of(name);
        let &(region, _) = RULES.iter().find(|(_, names)| words.any(names))?;
        match region {
            Self::UpperLimb
                if words.any(&["lower", "low"]) || (words.any(&["fore"]) && words.any(&["arm"])) =>
            {
                Some(Self::LowerLimb)
            }
            region => Some(region),
        }
    }

    pub fn is_limb(self) -> bool {
        matches!(self, Self::UpperLimb | Self::LowerLimb | Self::Paw)
    }
}

impl<'a> Anatomy<'a> {
    pub fn new(
        mesh: &'a Mesh,
        rest_mesh: &'a RestMesh,
        islands: &[u32],
        rest: &Poser,
        forward: Vec3,
    ) -> Self {
        let points = rest_mesh.animal_points();
        let extent = Aabb::of(points.clone().map(|point| rest_mesh.positions()[point]));
        let mut anatomy = Self {
            mesh,
            rest_mesh,
            extent,
            regions: regions(rest.rig),
            bones: bones(mesh, rest_mesh, rest),
            forward,
            upright: 0.0,
            snout: Vec3::ZERO,
            head_length: None,
            from_snout: Vec::new(),
        };
        let head: Vec<_> = points.clone().filter(|&point| anatomy.share(point, Region::Head) > 0.5).collect();

        let along = |point: usize| Vec3::splat(rest_mesh.positions()[point].dot(forward));
        let depth = Aabb::of(points.clone().map(along)).sides().x;
        anatomy.upright = smoothstep(FOUR_LEGGED_ASPECT * depth, UPRIGHT_ASPECT * depth, extent.sides().y);

        // Find the snout, and measure from it.
        let (candidates, ahead) = if head.is_empty() {
            (
                points.collect(),
                anatomy.forward.lerp(Vec3::Y, SNOUT_RISE + UPRIGHT_SNOUT_RISE * anatomy.upright),
            )
        } else {
            (head.clone(), anatomy.forward)
        };
        let snout = foremost(rest_mesh, islands, &candidates, ahead);
        anatomy.snout = rest_mesh.positions()[snout];
        let straight = |point: usize| rest_mesh.positions()[point].distance(rest_mesh.positions()[snout]);
        let paths = rest_mesh.graph.nearest([snout as u32].into_iter()).into_iter().enumerate();
        anatomy.from_snout = paths
            .map(|(point, path)| path.map_or_else(|| straight(point), |(_, distance)| distance))
            .collect();
        anatomy.head_length = if head.is_empty() {
            (anatomy.regions.len() >= FEWEST_BINDINGS).then_some(USUAL_HEAD_LENGTH)
        } else {
            Some(quantile(head.iter().map(|&point| (straight(point), rest_mesh.areas[point])), HEAD_QUANTILE))
        };
        anatomy
    }

    /// Blends a value of each region by a point's skin weights.
    pub fn mix(&self, point: usize, value: impl Fn(Region) -> f32) -> f32 {
        let influences = self.mesh.points[point].influences.iter();
        influences.map(|(binding, share)| value(self.regions[binding]) * share).sum()
    }

    /// Returns the share of a point's skin weight that is on a region.
    pub fn share(&self, point: usize, region: Region) -> f32 {
        self.mix(point, |own| f32::from(own == region))
    }
}

/// Returns the mean of positions that were summed with their weights, which are in `w`.
fn mean(sum: Vec4) -> Vec3 {
    if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::ZERO }
}

/// Returns the candidate that is furthest `ahead` among those on their largest island, so not on a whisker.
fn foremost(rest_mesh: &RestMesh, islands: &[u32], candidates: &[usize], ahead: Vec3) -> usize {
    let mut areas = vec![0.0f32; islands.len()];
    for &point in candidates.iter() {
        areas[islands[point] as usize] += rest_mesh.areas[point];
    }
    let rank = |point: usize| (areas[islands[point] as usize], rest_mesh.positions()[point].dot(ahead));
    candidates
        .iter()
        .copied()
        .reduce(|best, point| if rank(point) > rank(best) { point } else { best })
        .unwrap_or(0)
}

/// Returns each binding's region. A joint whose name says nothing takes its parent's.
pub(super) fn regions(rig: &Rig) -> Vec<Region> {
    let mut of_joint = Vec::<Region>::new();
    for joint in &rig.joints {
        let inherited = joint.parent.map_or(Region::Unknown, |parent| of_joint[parent as usize]);
        // "Head_tail" is the tip of a bone, and "Leg_Tip" is still a paw.
        of_joint.push(match (inherited, Region::named(&joint.name)) {
            (Region::Head | Region::Ear | Region::Paw, Some(Region::Tail)) => inherited,
            (Region::Paw | Region::LowerLimb, Some(Region::UpperLimb)) | (_, None) => inherited,
            (_, Some(named)) => named,
        });
    }
    rig.bindings.iter().map(|binding| of_joint[binding.joint as usize]).collect()
}

/// Returns the direction of each binding's bone, which points at its children or, at the end of a chain, at
/// what it carries.
fn bones(mesh: &Mesh, rest_mesh: &RestMesh, rest: &Poser) -> Vec<Vec3> {
    let rig = rest.rig;
    let mut children = vec![Vec4::ZERO; rig.joints.len()];
    for (index, joint) in rig.joints.iter().enumerate() {
        if let Some(parent) = joint.parent {
            children[parent as usize] += rest.origin(index).extend(1.0);
        }
    }
    let mut carried = vec![Vec4::ZERO; rig.bindings.len()];
    for (index, point) in mesh.points.iter().enumerate() {
        for (binding, share) in point.influences.iter() {
            carried[binding] += rest_mesh.positions()[index].extend(1.0) * rest_mesh.areas[index] * share;
        }
    }
    let direction = |(binding, carried): (&crate::animation::Binding, Vec4)| {
        let joint = binding.joint as usize;
        let target = if children[joint].w > 0.0 { children[joint] } else { carried };
        (mean(target) - rest.origin(joint)).normalize_or_zero()
    };
    rig.bindings.iter().zip(carried).map(direction).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_names_of_common_rigs_are_understood() {
        let cases = [
            ("mixamorig:LeftForeArm", Some(Region::LowerLimb)),
            ("Front_Leg_Shoulder_L", Some(Region::Trunk)),
            ("Back_Leg_Foot_1_L", Some(Region::Paw)),
            ("FrontLowerLeg.R", Some(Region::LowerLimb)),
            ("rear_leg", Some(Region::UpperLimb)),
            ("Ear2.L", Some(Region::Ear)),
            ("b_Tail01_012", Some(Region::Tail)),
            ("Armature", None),
        ];
        for (name, region) in cases {
            assert_eq!(Region::named(name), region, "{name}");
        }
    }
}
