//! Carries one pose from the source skeleton to the target, in model space.

use glam::{Affine3A, Mat3, Vec3};

use super::axes::Axes;
use super::body::ChainKind;
use super::matching::{LimbPair, Matching};
use super::skeleton::{ModelPose, Skeleton, lineage};
use crate::animation::Transform;

/// All that is needed to carry poses over.
pub(super) struct Transfer<'a> {
    pub source: &'a Skeleton<'a>,
    pub target: &'a Skeleton<'a>,
    matching: &'a Matching,
    axes: Axes,
    /// Turns and scales a movement of the source into one of the target.
    target_from_source: Affine3A,
    /// What is then added to the source's hips, to give the target's.
    hips_offset: Vec3,
    /// For each of the target's joints, whether the hips hang from it.
    is_above_hips: Vec<bool>,
}

impl<'a> Transfer<'a> {
    pub fn new(source: &'a Skeleton, target: &'a Skeleton, matching: &'a Matching) -> Self {
        let axes = Axes::new(source, target, matching);
        let scale = Affine3A::from_scale(Vec3::splat(size_ratio(source, target, matching)));
        let target_from_source = Affine3A::from_quat(axes.target_from_source) * scale;
        let mut is_above_hips = vec![false; target.rig.joints.len()];
        for joint in matching.hips.into_iter().flat_map(|[_, hips]| lineage(target.rig, hips).skip(1)) {
            is_above_hips[joint] = true;
        }
        let transfer = Self {
            source,
            target,
            matching,
            axes,
            target_from_source,
            hips_offset: Vec3::ZERO,
            is_above_hips,
        };
        Self { hips_offset: matching.hips.map_or(Vec3::ZERO, |hips| transfer.hips_offset(hips)), ..transfer }
    }

    /// Returns the target's pose for one of the source. Both are relative to each joint's parent.
    pub fn pose(&self, source_locals: &[Transform]) -> Vec<Transform> {
        let Self { source, target, matching, axes, target_from_source, .. } = self;
        let led = ModelPose::new(source.rig, source_locals);
        let mut posed = ModelPose::default();
        let mut locals = target.locals.clone();
        for (index, (joint, local)) in target.rig.joints.iter().zip(&mut locals).enumerate() {
            let parent_from_model = Some(posed.matrix_of(joint.parent).inverse()).filter(Affine3A::is_finite);
            if let Some(leader) = matching.leaders[index] {
                let rotation =
                    axes.target_from_source * led.rotations[leader] * axes.leader_from_joint[index];
                local.rotation = (posed.rotation_of(joint.parent).inverse() * rotation).normalize().into();
            }
            if let Some(namesake) = matching.namesakes[index] {
                let now = source_locals[namesake];
                let reference = source.locals[namesake];
                let growth = (Vec3::from(now.scale) / Vec3::from(reference.scale))
                    .map(|axis| if axis.is_finite() { axis } else { 1.0 });
                local.scale = (Vec3::from(local.scale)
                    * in_own_axes(growth, Mat3::from_quat(axes.leader_from_joint[index])))
                .into();

                // A joint slides as its namesake does, which keeps the model's own bone lengths.
                let slide = Vec3::from(now.translation) - Vec3::from(reference.translation);
                let slide = (*target_from_source * led.matrix_of(source.rig.joints[namesake].parent))
                    .transform_vector3(slide);
                let is_alike = matching.same_design || self.is_above_hips[index];
                if let Some(parent_from_model) = parent_from_model.filter(|_| is_alike) {
                    local.translation =
                        (Vec3::from(local.translation) + parent_from_model.transform_vector3(slide)).into();
                }
            }
            if let Some(([hips, _], parent_from_model)) =
                matching.hips.filter(|&[_, own]| own == index).zip(parent_from_model)
            {
                let place = target_from_source.transform_point3(led.position(hips)) + self.hips_offset;
                local.translation = parent_from_model.transform_point3(place).into();
            }
            posed.push(joint.parent, *local);
        }
        locals
    }

    /// Chooses `hips_offset`. Along each axis, either the source's reference pose is in the same place as the target's,
    /// or it was saved in the middle of a clip, and only their origins are. It takes whichever keeps the clips nearer home.
    fn hips_offset(&self, [source_hips, target_hips]: [usize; 2]) -> Vec3 {
        let Self { source, target, axes, .. } = self;
        let carried =
            |pose: &ModelPose, joint: usize| self.target_from_source.transform_point3(pose.position(joint));
        let home = target.reference.position(target_hips);

        // How far below the hips the legs reach: the target's, as they are and as they copy the source's, and the source's.
        let copying = |joint: usize| -> Vec3 {
            let bones = lineage(target.rig, joint).take_while(|&above| above != target_hips);
            bones
                .filter_map(|end| {
                    target.parent(end).map(|start| axes.corrections[start] * target.span(start, end))
                })
                .sum()
        };
        let depth = |height: &dyn Fn(&LimbPair) -> f32| {
            legs(self.matching).map(|leg| -height(leg)).reduce(f32::max).unwrap_or(0.0)
        };
        let foot = |chain: &[usize]| chain[chain.len() - 1];
        let standing = depth(&|leg| target.span(target_hips, foot(&leg.target)).y);
        let own = depth(&|leg| copying(foot(&leg.target)).y);
        let theirs = depth(&|leg| {
            (carried(&source.reference, foot(&leg.source)) - carried(&source.reference, source_hips)).y
        });

        let same_place = home + Vec3::Y * (own - standing) - carried(&source.reference, source_hips);
        let same_origin = Vec3::Y * (own - theirs);
        let choose = |axis: usize| {
            let mut usual: Vec<_> =
                source.usual.iter().map(|pose| carried(pose, source_hips)[axis]).collect();
            // Clips that travel start at home, and only the height stays near it.
            if axis != 1 {
                usual = usual.into_iter().step_by(Skeleton::USUAL_POSES_PER_CLIP).collect();
            }
            usual.sort_by(f32::total_cmp);
            let median = usual.get(usual.len() / 2).copied().unwrap_or(0.0);
            let miss = |offset: Vec3| (median + offset[axis] - home[axis]).abs();
            let is_displaced = miss(same_origin) < DISPLACED_SHARE * miss(same_place);
            if is_displaced { same_origin[axis] } else { same_place[axis] }
        };
        Vec3::from_array([0, 1, 2].map(choose))
    }
}

/// A reference pose is taken for a displaced one only if that leaves less than this share of the distance from home.
/// A larger share would take a crouching clip's bias for a displacement.
const DISPLACED_SHARE: f32 = 0.4;

fn legs(matching: &Matching) -> impl Iterator<Item = &LimbPair> {
    matching.limbs.iter().filter(|limb| limb.kind == ChainKind::HindLimb)
}

/// Returns the target's size over the source's: by their legs, or else by all the bones that both have.
fn size_ratio(source: &Skeleton, target: &Skeleton, matching: &Matching) -> f32 {
    let of_legs = legs(matching).map(|leg| [source.length(&leg.source), target.length(&leg.target)]);
    let of_bones = matching.namesakes.iter().enumerate().filter_map(|(joint, namesake)| {
        let parent = target.parent(joint)?;
        let is_hips = matching.hips.is_some_and(|[_, hips]| hips == joint);
        let lengths =
            [source.length(&[matching.namesakes[parent]?, (*namesake)?]), target.length(&[parent, joint])];
        (!is_hips).then_some(lengths)
    });
    let ratio = |lengths: &mut dyn Iterator<Item = [f32; 2]>| {
        let [from, to] = lengths.fold([0.0; 2], |[from, to], [a, b]| [from + a, to + b]);
        Some(to / from).filter(|ratio| ratio.is_normal())
    };
    ratio(&mut { of_legs }).or_else(|| ratio(&mut { of_bones })).unwrap_or(1.0)
}

/// Gives each of a joint's axes the factor of the leader's axis that lies nearest to it.
fn in_own_axes(factors: Vec3, leader_from_joint: Mat3) -> Vec3 {
    Vec3::from_array([0, 1, 2].map(|axis| factors[leader_from_joint.col(axis).abs().max_position()]))
}
