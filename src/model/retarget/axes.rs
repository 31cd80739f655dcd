//! Finds how the axes of each of the target's joints lie in those of its leader.
//!
//! If both skeletons held the same pose, that would be the difference of their rotations. So the target is first
//! put into the source's reference pose, from the root down, by turning each bone to point as its leader does. That
//! says nothing of a bone's roll, or of a joint with no children. There the clips decide.

use glam::{Quat, Vec3};

use super::matching::Matching;
use super::orientation::orientation;
use super::skeleton::{Skeleton, lineage};

/// Bones within this angle, in radians, are in the same pose.
const SAME_POSE: f32 = 0.09;
/// Within this angle, in radians, a difference between two animals' bones is one of build, and not of axes. Axes
/// mostly differ by right angles.
const SAME_AXES: f32 = 0.6;
/// The share of the bones that must be within that, for two rigs to share their axes.
const MOSTLY: f32 = 0.9;
/// Between rigs of different designs, a limb is turned only if it is further off than this, in radians: arms that
/// are out against arms that hang. Less would change the stance of the legs.
const OTHER_LIMB_POSE: f32 = 0.26;
/// How many rounds fit a rotation to several bones. Each about halves the error.
const FITTING_ROUNDS: usize = 32;

/// What does not change from pose to pose.
pub(super) struct Axes {
    /// Turns the source to stand and face as the target does.
    pub target_from_source: Quat,
    /// For each of the target's joints that has a leader: its rotation is the leader's times this, in model space.
    pub leader_from_joint: Vec<Quat>,
    /// For each of the target's joints, the turn in model space that takes it into the source's reference pose.
    pub corrections: Vec<Quat>,
}

/// One bone of the target, and the same of the source, in their reference poses in model space.
#[derive(Clone, Copy)]
struct Aim {
    own: Vec3,
    wanted: Vec3,
}

impl Axes {
    pub fn new(source: &Skeleton, target: &Skeleton, matching: &Matching) -> Self {
        let target_from_source = orientation(source, target, matching);
        let aims = aims(source, target, matching, target_from_source);
        let leading = |leader: usize| target_from_source * source.reference.rotations[leader];
        // How far a bone would be from its leader's, if the two joints had the same axes.
        let miss = |joint: usize, leader: usize, aim: &Aim| {
            (leading(leader) * target.reference.rotations[joint].inverse() * aim.own)
                .angle_between(aim.wanted)
        };
        let led = matching.leaders.iter().enumerate().filter_map(|(joint, leader)| Some((joint, (*leader)?)));
        let misses =
            led.flat_map(|(joint, leader)| aims[joint].iter().map(move |aim| miss(joint, leader, aim)));
        let bones = aims.iter().flatten();
        let share_axes =
            misses.filter(|&miss| miss < SAME_AXES).count() as f32 >= MOSTLY * bones.clone().count() as f32;
        let share_pose = bones.clone().all(|aim| aim.own.angle_between(aim.wanted) < SAME_POSE);

        let mut axes = Self { target_from_source, leader_from_joint: Vec::new(), corrections: Vec::new() };
        for (joint, leader) in matching.leaders.iter().enumerate() {
            let inherited = target.parent(joint).map_or(Quat::IDENTITY, |parent| axes.corrections[parent]);
            let Some(leader) = *leader else {
                axes.leader_from_joint.push(Quat::IDENTITY);
                axes.corrections.push(inherited);
                continue;
            };
            let rest = target.reference.rotations[joint];
            let fitted = (leading(leader).inverse() * fit(inherited, &aims[joint]) * rest).normalize();
            let could_share = matching.same_design
                && share_axes
                && aims[joint].iter().all(|aim| miss(joint, leader, aim) < SAME_AXES);
            let is_slight = !share_pose && fitted.angle_between(Quat::IDENTITY) < SAME_AXES;
            let bend = |candidate| axes.usual_bend(source, target, matching, [leader, joint], candidate);
            let shares = could_share && (is_slight || bend(Quat::IDENTITY) < bend(fitted));
            let chosen = if shares { Quat::IDENTITY } else { fitted };
            axes.leader_from_joint.push(chosen);
            axes.corrections.push((leading(leader) * chosen * rest.inverse()).normalize());
        }
        axes
    }

    /// Sums, over the source's usual poses, how far a joint would be bent from its reference pose if its axes lay as
    /// `leader_from_joint` says. Its ancestors' must be known. Clips mostly stay near that pose, so less is likelier.
    fn usual_bend(
        &self,
        source: &Skeleton,
        target: &Skeleton,
        matching: &Matching,
        [leader, joint]: [usize; 2],
        leader_from_joint: Quat,
    ) -> f32 {
        let above =
            lineage(target.rig, joint).skip(1).find_map(|above| Some((above, matching.leaders[above]?)));
        let bends = source.usual.iter().map(|pose| {
            let turn = |leader: usize, joint: usize, leader_from_joint: Quat| {
                let posed = self.target_from_source * pose.rotations[leader] * leader_from_joint;
                posed * target.reference.rotations[joint].inverse()
            };
            let base = above
                .map_or(Quat::IDENTITY, |(above, leader)| turn(leader, above, self.leader_from_joint[above]));
            turn(leader, joint, leader_from_joint).angle_between(base)
        });
        bends.sum()
    }
}

/// Returns, for each of the target's joints, the bones that it must point as the source does.
fn aims(
    source: &Skeleton,
    target: &Skeleton,
    matching: &Matching,
    target_from_source: Quat,
) -> Vec<Vec<Aim>> {
    let mut aims = vec![Vec::new(); target.rig.joints.len()];
    let aim = |[from, to]: [usize; 2], [leader, leader_end]: [usize; 2]| {
        let wanted = target_from_source * source.span(leader, leader_end).try_normalize()?;
        Some(Aim { own: target.span(from, to).try_normalize()?, wanted })
    };
    if !matching.same_design {
        for limb in &matching.limbs {
            let ends = |chain: &[usize]| [chain[0], chain[chain.len() - 1]];
            let whole = aim(ends(&limb.target), ends(&limb.source));
            aims[limb.target[0]]
                .extend(whole.filter(|aim| aim.own.angle_between(aim.wanted) > OTHER_LIMB_POSE));
        }
        return aims;
    }
    let hips = matching.hips.map(|[_, hips]| hips);
    for child in 0..aims.len() {
        // Above the hips, the way to a child is where the animal happens to be, and no bone.
        if let Some(joint) = target.parent(child)
            && lineage(target.rig, joint).any(|above| Some(above) == hips)
            && let Some((leader, leader_end)) = matching.leaders[joint].zip(matching.leaders[child])
            && source.parent(leader_end) == Some(leader)
            && !(target.body.is_dispensable[child] && Some(joint) == hips)
        {
            aims[joint].extend(aim([joint, child], [leader, leader_end]));
        }
    }
    aims
}

/// Returns the rotation nearest to `start` that best turns each bone to where it is wanted (Müller et al., "A Robust
/// Method to Extract the Rotational Part of Deformations", 2016).
fn fit(start: Quat, aims: &[Aim]) -> Quat {
    let Some(first) = aims.first() else { return start };
    let mut rotation =
        Quat::from_rotation_arc((start * first.own).normalize(), first.wanted.normalize()) * start;
    // Bones that are nearly in line would roll the joint by the slightest difference of build.
    if aims.iter().all(|aim| aim.own.cross(first.own).length() < SAME_AXES.sin()) {
        return rotation;
    }
    for _ in 0..FITTING_ROUNDS {
        let torque: Vec3 = aims.iter().map(|aim| (rotation * aim.own).cross(aim.wanted)).sum();
        rotation = (Quat::from_scaled_axis(torque / aims.len() as f32) * rotation).normalize();
    }
    rotation
}
