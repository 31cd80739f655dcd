//! Look-at: turns a chain of joints, so that the last of them faces a point.
//!
//! The turn is a yaw about the model's vertical and a pitch, so it never rolls the head. Wherever one of those angles would
//! flip, as it does behind the head or above it, the turn fades away first.

use std::f32::consts::{FRAC_PI_4, PI};

use glam::{Affine3A, Quat, Vec3A, Vec4};

use super::glide::{Glide, Span, smoothstep};
use super::kinematics::{model_from, model_from_parent, turn};
use super::{Moment, Pose, Rig};
use crate::error::{Error, Result};

/// The most joints in a chain.
const MAX_JOINTS: usize = 16;
/// A head lets go of a target over this angle, as that comes to lie straight behind it.
const BEHIND_RADIANS: f32 = FRAC_PI_4;
/// A vector that should be about one long has no direction to speak of once it is this short. That is so of the way to a
/// target within this share of the animal's size, and of the level part of one that is within 14° of the vertical.
const VAGUE_LENGTH: f32 = 0.25;

/// One joint of a look-at chain, for [`Renderer::set_look_chain`](crate::Renderer::set_look_chain).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LookJoint {
    joint: usize,
    max_yaw: f32,
    max_pitch: f32,
}

impl LookJoint {
    /// Lets the joint with this index turn from its animated pose by up to `max_yaw` to either side, and `max_pitch` up or
    /// down. Both are in radians, from 0 to π.
    pub fn new(joint: usize, max_yaw: f32, max_pitch: f32) -> Self {
        Self { joint, max_yaw, max_pitch }
    }
}

/// The joints that turn to look, from the body to the head.
#[derive(Clone, Debug)]
pub(crate) struct LookChain {
    pub joints: Vec<LookJoint>,
    head: u32,
    /// The way that the head looks, and its left, in its own space.
    forward: Vec3A,
    left: Vec3A,
    /// Where the head is in the default pose, in model space.
    origin: Vec3A,
    /// The model's size, in its own units.
    size: f32,
}

impl LookChain {
    /// Checks a host's joints. In the default pose the last is taken to look along `facing`, a level unit vector.
    pub fn new(rig: &Rig, joints: &[LookJoint], facing: Vec3A, size: f32) -> Result<Self> {
        let Some(last) = joints.last().filter(|_| joints.len() <= MAX_JOINTS) else {
            let count = joints.len();
            return Err(Error::Argument(format!("a look chain takes 1 to {MAX_JOINTS} joints, not {count}")));
        };
        rig.check_chain(joints.iter().map(|link| link.joint))?;
        if !joints.iter().flat_map(|link| [link.max_yaw, link.max_pitch]).all(|max| (0.0..=PI).contains(&max))
        {
            return Err(Error::Argument("a look joint's limits must be from 0 to π radians".into()));
        }
        let head = last.joint as u32;
        let model_from_head = model_from(rig, &Pose::default().rest(rig).locals, Some(head));
        let in_head =
            |direction: Vec3A| (model_from_head.matrix3.inverse() * direction).normalize_or(direction);
        Ok(Self {
            joints: joints.to_vec(),
            head,
            forward: in_head(facing),
            left: in_head(Vec3A::Y.cross(facing)),
            origin: model_from_head.translation,
            size,
        })
    }

    /// Returns the *aim* at a `target` in the world: its homogeneous coordinates about the head's default place, of unit
    /// length. A straight line between two aims turns the head evenly, however near or far either target is.
    pub fn aim_at(&self, target: Vec3A, world_from_model: &Affine3A) -> Vec4 {
        let in_model = world_from_model.matrix3.inverse() * (target - world_from_model.translation);
        (in_model - self.origin).extend(self.size).as_dvec4().normalize_or_zero().as_vec4()
    }

    /// Turns the chain's joints in `pose` towards `aim`, by `weight` of the way that their limits allow.
    pub fn turn_towards(&self, aim: Vec4, weight: f32, rig: &Rig, pose: &mut Pose) {
        let mut yaw_left: f32 = self.joints.iter().map(|link| link.max_yaw).sum();
        let mut pitch_left: f32 = self.joints.iter().map(|link| link.max_pitch).sum();
        let mut animated = [Quat::IDENTITY; MAX_JOINTS];

        // Each joint takes its share of what is still to turn. That is measured afresh, since turning moves the head.
        let mut model_from_head = model_from(rig, &pose.locals, Some(self.head));
        for (link, animated) in self.joints.iter().zip(&mut animated) {
            let error = self.error(aim, &model_from_head);
            let take = |angle: f32, most: f32, left: f32| {
                (angle * most / left.max(most).max(1e-6)).clamp(-most, most)
            };
            let yaw = error.yaw_trust * take(error.yaw, link.max_yaw, yaw_left);
            let pitch = error.pitch_trust * take(error.pitch, link.max_pitch, pitch_left);
            yaw_left -= link.max_yaw;
            pitch_left -= link.max_pitch;

            let rotation = Quat::from_rotation_y(yaw) * Quat::from_axis_angle(error.pitch_axis.into(), pitch);
            let above = model_from_parent(rig, &pose.locals, link.joint as u32);
            let local = &mut pose.locals[link.joint];
            *animated = Quat::from_array(local.rotation);
            turn(local, above.matrix3, rotation);

            let pivot = above.transform_point3a(local.translation.into());
            model_from_head.translation -= pivot;
            model_from_head = Affine3A::from_rotation_translation(rotation, pivot.into()) * model_from_head;
        }

        if weight < 1.0 {
            for (link, animated) in self.joints.iter().zip(animated) {
                let rotation = &mut pose.locals[link.joint].rotation;
                *rotation = animated.slerp(Quat::from_array(*rotation), weight).into();
            }
        }
    }

    fn error(&self, aim: Vec4, model_from_head: &Affine3A) -> GazeError {
        let level = |vector: Vec3A| vector.with_y(0.0);
        let trust = |length: f32| smoothstep(length / VAGUE_LENGTH);
        let gaze = (model_from_head.matrix3 * self.forward).normalize_or_zero();
        let left = (model_from_head.matrix3 * self.left).normalize_or_zero();
        let way = Vec3A::from_vec4(aim) - aim.w * (model_from_head.translation - self.origin) / self.size;

        // A head that looks at its feet still has a heading, which its ears tell.
        let heading = level(gaze) + gaze.y * gaze.y * left.cross(Vec3A::Y);
        let ahead = heading.normalize_or(Vec3A::Z);
        let yaw = ahead.cross(way).y.atan2(ahead.dot(way));
        let behindness = -ahead.dot(way.normalize_or_zero());
        GazeError {
            yaw,
            pitch: way.y.atan2(level(way).length()) - gaze.y.atan2(gaze.dot(ahead).abs()),
            pitch_axis: ahead.cross(Vec3A::Y),
            yaw_trust: trust(heading.length())
                * trust(level(way).length())
                * smoothstep((PI - yaw.abs()) / BEHIND_RADIANS),
            pitch_trust: trust(heading.length())
                * trust(way.length())
                * smoothstep((1.0 - behindness) / (1.0 - BEHIND_RADIANS.cos())),
        }
    }
}

/// The turn that would take a head's gaze to its target, in radians. Each angle's trust falls from 1 to 0 as it nears a flip.
struct GazeError {
    yaw: f32,
    pitch: f32,
    /// A positive turn about this lifts the nose.
    pitch_axis: Vec3A,
    yaw_trust: f32,
    pitch_trust: f32,
}

/// What one animal looks at.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gaze {
    /// In world space. It is kept while the weight falls.
    target: Vec3A,
    /// How far the aim still is from that at `target`. It takes up each jump of the target, and glides to zero.
    lag: Glide<4>,
    pub weight: Glide<1>,
}

impl Gaze {
    pub fn new(target: Vec3A) -> Self {
        Self { target, lag: Glide::at([0.0; 4]), weight: Glide::at([0.0]) }
    }

    /// Turns to another target during `span`.
    pub fn follow(&mut self, target: Vec3A, chain: &LookChain, world_from_model: &Affine3A, span: Span) {
        if target != self.target || span.seconds == 0.0 {
            let lag = self.aim(chain, world_from_model, span.start) - chain.aim_at(target, world_from_model);
            self.lag.restart(lag.into(), [0.0; 4], span);
            self.target = target;
        }
    }

    pub fn aim(&self, chain: &LookChain, world_from_model: &Affine3A, now: Moment) -> Vec4 {
        chain.aim_at(self.target, world_from_model) + Vec4::from(self.lag.value(now))
    }
}
