//! Two-bone inverse kinematics, which stands an animal's feet on uneven ground.
//!
//! Clips are made on level ground. So each foot is raised by the height of the ground beneath it, and keeps its step.

use glam::{Quat, Vec3, Vec3A};

use super::kinematics::{model_from, model_from_parent, turn};
use super::{Pose, Rig};
use crate::error::{Error, Result};

/// The most legs that a model has: more than a centipede's.
const MAX_LEGS: usize = 64;
/// A foot rises by no more than this share of its hip's height above it. At the hip itself, the leg would have no direction.
const HIGHEST_LIFT: f32 = 0.75;
/// A knee that is bent by less than this sine does not show which way it bends, and the default pose has a say.
const STRAIGHT_SINE: f32 = 0.1;

#[derive(Clone, Copy, Debug)]
struct Leg {
    hip: u32,
    knee: u32,
    foot: u32,
    /// The axis about which the knee is bent in the default pose, in the hip's space.
    hinge: Vec3A,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Legs(Vec<Leg>);

impl Legs {
    /// Checks a host's legs, each of which is a hip, a knee and a foot. A knee that is straight in the default pose bends
    /// along `facing`, as a person's does.
    pub fn new(rig: &Rig, legs: &[[usize; 3]], facing: Vec3A) -> Result<Self> {
        if legs.len() > MAX_LEGS {
            return Err(Error::Argument(format!("{} legs is past the limit of {MAX_LEGS}", legs.len())));
        }
        let mut rest = Pose::default();
        rest.rest(rig).solve(rig);
        let leg = |joints: &[usize; 3]| {
            rig.check_chain(joints.iter().copied())?;
            let [hip, knee, foot] = joints.map(|joint| rest.model_from_joint[joint]);
            let bend = bend_axis(knee.translation - hip.translation, foot.translation - knee.translation);
            let is_straight = bend.length() < STRAIGHT_SINE * STRAIGHT_SINE;
            let hinge = hip.matrix3.inverse() * if is_straight { Vec3A::Y.cross(facing) } else { bend };
            let [hip, knee, foot] = joints.map(|joint| joint as u32);
            Ok(Leg { hip, knee, foot, hinge: hinge.normalize_or_zero() })
        };
        legs.iter().map(leg).collect::<Result<_>>().map(Self)
    }

    /// Each leg's hip, knee and foot.
    pub fn joints(&self) -> impl ExactSizeIterator<Item = [usize; 3]> {
        self.0.iter().map(|leg| [leg.hip, leg.knee, leg.foot].map(|joint| joint as usize))
    }

    /// Raises each foot of `pose` by its own of `heights`, which are in model units. The body goes with the lowest, so that no
    /// leg has to stretch.
    pub fn stand_on(&self, heights: impl Iterator<Item = f32> + Clone, rig: &Rig, pose: &mut Pose) {
        let Some(lowest) = heights.clone().reduce(f32::min) else { return };
        for (local, _) in pose.locals.iter_mut().zip(&rig.joints).filter(|(_, joint)| joint.parent.is_none())
        {
            local.translation[1] += lowest;
        }
        for (leg, height) in self.0.iter().zip(heights).filter(|&(_, height)| height > lowest) {
            leg.lift(height - lowest, rig, pose);
        }
    }
}

impl Leg {
    fn lift(&self, height: f32, rig: &Rig, pose: &mut Pose) {
        let joints = [self.hip, self.knee, self.foot];
        let parents = joints.map(|joint| model_from_parent(rig, &pose.locals, joint));
        let [hip, knee, foot] = [0, 1, 2].map(|link| {
            parents[link].transform_point3a(pose.locals[joints[link] as usize].translation.into())
        });
        let thigh = knee - hip;
        let shin = foot - knee;
        let to_goal = foot - hip + height.min(HIGHEST_LIFT * (hip.y - foot.y).max(0.0)) * Vec3A::Y;

        // Bend the knee until the leg is as long as the way to the goal, by the law of cosines.
        let bend_for = |reach: Vec3A| {
            let excess = reach.length_squared() - thigh.length_squared() - shin.length_squared();
            (excess / (2.0 * thigh.length() * shin.length())).clamp(-1.0, 1.0).acos()
        };
        let mut axis = bend_axis(thigh, shin);
        if axis.length() < STRAIGHT_SINE {
            let hinge = model_from(rig, &pose.locals, Some(self.hip)).matrix3 * self.hinge;
            axis += (STRAIGHT_SINE - axis.length()) * hinge.normalize_or_zero();
        }
        let angle = bend_for(to_goal) - bend_for(foot - hip);
        let Some(axis) = axis.try_normalize().filter(|_| angle.is_finite()) else { return };
        let bend = Quat::from_axis_angle(axis.into(), angle);

        // Swing the whole leg to point at the goal, and turn the foot back to lie as it did.
        let to_foot = thigh + bend * shin;
        let across = Vec3::from(to_foot.cross(to_goal));
        let swing =
            Quat::from_scaled_axis(across.normalize_or_zero() * across.length().atan2(to_foot.dot(to_goal)));
        for ((joint, parent), rotation) in
            joints.into_iter().zip(parents).zip([swing, bend, (swing * bend).inverse()])
        {
            turn(&mut pose.locals[joint as usize], parent.matrix3, rotation);
        }
    }
}

/// The axis about which a knee is bent, as long as the sine of its bend.
fn bend_axis(thigh: Vec3A, shin: Vec3A) -> Vec3A {
    thigh.normalize_or_zero().cross(shin.normalize_or_zero())
}
