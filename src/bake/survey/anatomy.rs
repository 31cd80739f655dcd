//! Which part of an animal each point is on, from its joints' names and its proportions.

use glam::{Vec3, Vec4};

use crate::animation::Rig;
use crate::bake::geometry::{quantile, smoothstep};
use crate::bake::mesh::Stance;
use crate::bake::names::Words;
use crate::bake::poser::Poser;
use crate::baked::Extent;
use crate::baked::regroom::Mesh;

/// With fewer bindings than this a model is a prop, and has no face or feet to look for.
const FEWEST_BINDINGS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Region {
    /// No name on the way from the root says.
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

pub(super) struct Anatomy<'a> {
    pub mesh: &'a Mesh,
    pub stance: &'a Stance,
    pub extent: Extent,
    /// For each binding.
    pub regions: Vec<Region>,
    /// For each binding, the way that its bone points, away from its parent.
    pub bones: Vec<Vec3>,
    /// LodMesh.
    pub forward: Vec3,
    /// From 0 on four legs to 1 on two.
    pub upright: f32,
    pub snout: Vec3,
    /// From the snout to the back of the skull. `None` for a prop.
    pub head_length: Option<f32>,
    /// For each point: over the surface where that leads to the snout, and otherwise straight.
    pub from_snout: Vec<f32>,
}

impl Region {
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
        match RULES.iter().find(|rule| words.any(rule.1))?.0 {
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
    pub fn new(mesh: &'a Mesh, stance: &'a Stance, islands: &[u32], rest: &Poser) -> Self {
        let extent = Extent::of(stance.positions().iter().copied());
        let mut anatomy = Self {
            mesh,
            stance,
            extent,
            regions: regions(rest.rig),
            bones: bones(mesh, stance, rest),
            forward: Vec3::Z,
            upright: 0.0,
            snout: Vec3::ZERO,
            head_length: None,
            from_snout: Vec::new(),
        };
        let points = 0..mesh.points.len();
        let head: Vec<_> = points.clone().filter(|&point| anatomy.share(point, Region::Head) > 0.5).collect();

        // glTF says that a model faces +Z, but a head far off to one side says otherwise.
        if !head.is_empty() {
            let towards_head =
                (anatomy.centroid(head.iter().copied()) - anatomy.centroid(points.clone())).with_y(0.0);
            if towards_head.length() > 0.12 && towards_head.normalize().z < 0.9 {
                anatomy.forward = towards_head.normalize();
            }
        }
        let depth = extent.sides().dot(anatomy.forward.abs());
        anatomy.upright = smoothstep(1.1 * depth, 1.8 * depth, extent.sides().y);

        let (candidates, ahead) = if head.is_empty() {
            (points.collect(), anatomy.forward.lerp(Vec3::Y, 0.2 + 0.6 * anatomy.upright))
        } else {
            (head.clone(), anatomy.forward)
        };
        let snout = foremost(stance, islands, &candidates, ahead);
        anatomy.snout = stance.positions()[snout];
        let straight = |point: usize| stance.positions()[point].distance(stance.positions()[snout]);
        let paths = stance.graph.nearest([snout as u32].into_iter()).into_iter().enumerate();
        anatomy.from_snout =
            paths.map(|(point, path)| path.map_or_else(|| straight(point), |path| path.1)).collect();
        anatomy.head_length = if head.is_empty() {
            (anatomy.regions.len() >= FEWEST_BINDINGS).then_some(0.14)
        } else {
            Some(quantile(head.iter().map(|&point| (straight(point), stance.areas[point])), 0.9))
        };
        anatomy
    }

    /// The mean of a value of each region, by the weights of a point.
    pub fn mix(&self, point: usize, value: impl Fn(Region) -> f32) -> f32 {
        let influences = self.mesh.points[point].influences.iter();
        influences.map(|(binding, share)| value(self.regions[binding]) * share).sum()
    }

    pub fn share(&self, point: usize, region: Region) -> f32 {
        self.mix(point, |own| f32::from(own == region))
    }

    fn centroid(&self, points: impl Iterator<Item = usize>) -> Vec3 {
        mean(points.map(|point| self.stance.positions()[point].extend(1.0) * self.stance.areas[point]).sum())
    }
}

/// Of positions that were summed with their weights.
fn mean(sum: Vec4) -> Vec3 {
    if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::ZERO }
}

/// The furthest `ahead` of the candidates that are on their largest island, so not on a whisker.
fn foremost(stance: &Stance, islands: &[u32], candidates: &[usize], ahead: Vec3) -> usize {
    let mut areas = vec![0.0f32; islands.len()];
    candidates.iter().for_each(|&point| areas[islands[point] as usize] += stance.areas[point]);
    let rank = |point: usize| (areas[islands[point] as usize], stance.positions()[point].dot(ahead));
    candidates
        .iter()
        .copied()
        .reduce(|best, point| if rank(point) > rank(best) { point } else { best })
        .unwrap_or(0)
}

fn regions(rig: &Rig) -> Vec<Region> {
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

/// Each bone points at its children or, at the end of a chain, at what it carries.
fn bones(mesh: &Mesh, stance: &Stance, rest: &Poser) -> Vec<Vec3> {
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
            carried[binding] += stance.positions()[index].extend(1.0) * stance.areas[index] * share;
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
