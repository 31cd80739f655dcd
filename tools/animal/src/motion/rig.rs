//! The controls that clips animate, and the inverse kinematics that turn them into a pose.

use glam::{EulerRot, Mat3, Quat, Vec3};

use crate::model::Pose;
use crate::skeleton::{JOINT_COUNT, Joint, Joint::*, NECK, SPINE, Side, TAIL};

/// A rotation in degrees. Positive pitch dips the nose and lifts the tail; positive yaw turns the nose left.
#[derive(Clone, Copy, Default)]
pub struct Turn {
    pub pitch: f32,
    pub yaw: f32,
    pub roll: f32,
}

pub fn turn(pitch: f32, yaw: f32, roll: f32) -> Turn {
    Turn { pitch, yaw, roll }
}

impl Turn {
    /// One link's share of the rotation, along a chain of `links`.
    fn shared(self, links: usize) -> Quat {
        let [yaw, pitch, roll] =
            [self.yaw, self.pitch, self.roll].map(|angle| angle.to_radians() / links as f32);
        Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll)
    }
}

impl From<Turn> for Quat {
    fn from(turn: Turn) -> Self {
        turn.shared(1)
    }
}

/// Where a foot should be, in model space, whatever the body does.
#[derive(Clone, Copy, Default)]
pub struct Foot {
    /// The ball of the foot, from where it rests. +X is away from the body on both sides.
    pub offset: Vec3,
    /// Degrees that the wrist or hock leans forward over the ball.
    pub lean: f32,
    /// Degrees that the toes point down.
    pub curl: f32,
    /// Degrees that the knee swings out, so that a folded leg lies beside the belly and not in it.
    pub splay: f32,
}

/// The default is the rest pose. Pairs are left, then right.
#[derive(Default)]
pub struct Controls {
    pub hips_offset: Vec3,
    pub hips: Turn,
    pub spine: Turn,
    pub neck: Turn,
    /// In model space: an animal holds its gaze steady while its body moves.
    pub head: Turn,
    /// Degrees open.
    pub jaw: f32,
    /// Positive yaw turns either ear outwards.
    pub ears: [Turn; 2],
    pub tail: [Turn; TAIL.len()],
    pub front_feet: [Foot; 2],
    pub hind_feet: [Foot; 2],
    pub blink: f32,
    pub breath: f32,
}

impl Controls {
    pub fn solve(&self) -> Pose {
        let mut pose = Pose {
            hips: Hips.rest() + self.hips_offset,
            rotations: [Quat::IDENTITY; JOINT_COUNT],
            morph_weights: [self.blink, self.breath],
        };
        let mut bend = |joint: Joint, rotation: Quat| pose.rotations[joint.index()] = rotation;
        bend(Hips, self.hips.into());
        bend(Jaw, Quat::from_rotation_x(self.jaw.to_radians()));
        (0..SPINE.len()).for_each(|link| bend(Spine(link), self.spine.shared(SPINE.len())));
        (0..NECK.len()).for_each(|link| bend(Neck(link), self.neck.shared(NECK.len())));
        (0..TAIL.len()).for_each(|link| bend(Tail(link), self.tail[link].into()));
        let [left, right] = self.ears;
        bend(Ear(Side::Left), left.into());
        bend(Ear(Side::Right), turn(right.pitch, -right.yaw, -right.roll).into());
        orient(&mut pose, Head, self.head.into());

        for (i, side) in Side::BOTH.into_iter().enumerate() {
            swing_shoulder(&mut pose, side, self.front_feet[i]);
            plant(
                &mut pose,
                [UpperArm, Forearm, Wrist, FrontPaw].map(|joint| joint(side)),
                self.front_feet[i],
            );
            plant(&mut pose, [Thigh, Shin, Hock, HindPaw].map(|joint| joint(side)), self.hind_feet[i]);
        }
        pose
    }
}

/// Gives a joint a rotation in model space.
fn orient(pose: &mut Pose, joint: Joint, rotation: Quat) {
    let parent = joint.parent().map_or(Quat::IDENTITY, |parent| pose.placement(parent).0);
    pose.rotations[joint.index()] = (parent.inverse() * rotation).normalize();
}

/// A fox's shoulder blade slides on its ribs after the foot, which gives the stride much of its reach.
fn swing_shoulder(pose: &mut Pose, side: Side, foot: Foot) {
    const RADIANS_PER_MILLIMETRE: f32 = 0.0022;
    let blade = Shoulder(side);
    let ahead = foot.offset.z - (pose.placement(blade).1.z - blade.rest().z);
    pose.rotations[blade.index()] = Quat::from_rotation_x(-ahead * RADIANS_PER_MILLIMETRE);
}

/// Poses a leg, given from the top down, so that its paw is at `foot` or as near as it can reach.
fn plant(pose: &mut Pose, [upper, lower, ankle, paw]: [Joint; 4], foot: Foot) {
    let lean = Quat::from_rotation_x(foot.lean.to_radians());
    let side = Side::of(paw.rest());
    let ball = paw.rest() + side.mirror(foot.offset);
    let to_ankle = ball - lean * paw.offset() - pose.placement(upper).1;

    // Two bones: the law of cosines places the knee, on the side of the leg where it rests.
    let thigh = lower.offset();
    let shin = ankle.offset();
    let reach = soft_limit(to_ankle.length(), thigh.length() + shin.length());
    let along = (reach * reach + thigh.length_squared() - shin.length_squared()) / (2.0 * reach);
    let aside = (thigh.length_squared() - along * along).max(0.0).sqrt();
    let rest_hinge = thigh.cross(shin).normalize();
    let direction = to_ankle.normalize();
    let splay = Quat::from_axis_angle(direction, -side.mirror(Vec3::X).x * foot.splay.to_radians());
    let hinge = splay * rest_hinge.reject_from_normalized(direction).normalize();
    let to_knee = direction * along + direction.cross(hinge) * aside;

    // Both bones turn about the one hinge, so the knee never twists.
    let frame = |bone: Vec3, hinge: Vec3| {
        let bone = bone.normalize();
        Quat::from_mat3(&Mat3::from_cols(bone, hinge, bone.cross(hinge)))
    };
    for (joint, rest, posed) in [(upper, thigh, to_knee), (lower, shin, direction * reach - to_knee)] {
        let rotation = frame(posed, hinge) * frame(rest, rest_hinge).inverse();
        orient(pose, joint, if rotation.w < 0.0 { -rotation } else { rotation });
    }
    orient(pose, ankle, lean);
    orient(pose, paw, Quat::from_rotation_x(foot.curl.to_radians()));
}

/// Approaches `limit` without reaching it, so that a knee never snaps straight.
fn soft_limit(length: f32, limit: f32) -> f32 {
    let cushion = 0.03 * limit;
    let excess = length - (limit - cushion);
    if excess > 0.0 { limit - cushion * (-excess / cushion).exp() } else { length }
}
