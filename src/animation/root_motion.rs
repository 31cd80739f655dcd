//! Root motion: how far each clip carries and turns the body over the ground, and taking that out of a pose.
//!
//! It is taken out of each clip before they blend. Two clips that have turned opposite ways then still blend as two bodies
//! that face ahead, and the blend does not jump when either loops.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, DQuat, DVec3, Quat, Vec3};

use super::kinematics::{model_from, model_from_parent, shift, turn};
use super::{Clip, Clock, Moment, Pose, Rig};

/// A root that ends nearer than this to where it started has only shifted its weight. It is a share of the model's size.
/// Less would catch a shorter step, and take more sways for travel.
pub(crate) const LEAST_TRAVEL: f32 = 0.03;
/// Likewise, a root that ends within this many radians of its first heading has only swayed. It is 5°.
const LEAST_TURN: f32 = 0.087;
/// How often a root's heading is sampled in each second. Whatever falls between samples stays in the pose.
const SAMPLES_PER_SECOND: f32 = 60.0;
const MOST_SAMPLES: f32 = 4096.0;

/// A rigid motion over the ground, in model space: a turn about the vertical through the origin, and then a shift. It is in
/// doubles, since an animal's transform is the product of one for each frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct GroundMotion {
    /// In radians, and not wrapped round.
    pub turn: f64,
    pub shift: DVec3,
}

impl GroundMotion {
    pub fn rotation(&self) -> DQuat {
        if self.turn == 0.0 { DQuat::IDENTITY } else { DQuat::from_rotation_y(self.turn) }
    }

    /// This motion, and then `next` from wherever that has left the body.
    fn then(self, next: Self) -> Self {
        Self { turn: self.turn + next.turn, shift: self.shift + self.rotation() * next.shift }
    }

    pub fn inverse(self) -> Self {
        Self { turn: -self.turn, shift: -(self.rotation().inverse() * self.shift) }
    }

    /// This motion `times` over, by repeated doubling. A negative number undoes it.
    fn repeated(self, times: i64) -> Self {
        let mut doubled = if times < 0 { self.inverse() } else { self };
        let mut total = Self::default();
        let mut bits = times.unsigned_abs();
        while bits > 0 {
            total = if bits & 1 == 1 { total.then(doubled) } else { total };
            doubled = doubled.then(doubled);
            bits >>= 1;
        }
        total
    }

    /// This motion, plus `weight` of another. That blends motions truly so long as they are short.
    pub fn plus(self, other: Self, weight: f32) -> Self {
        let weight = f64::from(weight);
        Self { turn: self.turn + weight * other.turn, shift: self.shift + weight * other.shift }
    }
}

/// Where a clip has its root at one instant, in model space.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RootPlace {
    /// The point of the ground under the root when the clip starts.
    start: Vec3,
    /// How far it has gone since.
    travel: Vec3,
    /// How far it has turned since, in radians.
    pub turn: f32,
}

impl RootPlace {
    pub fn lerp(self, other: Self, share: f32) -> Self {
        Self {
            start: self.start.lerp(other.start, share),
            travel: self.travel.lerp(other.travel, share),
            turn: self.turn + (other.turn - self.turn) * share,
        }
    }

    /// The motion that takes the body here from where it started.
    pub fn motion(&self) -> GroundMotion {
        let turned = GroundMotion { turn: self.turn.into(), shift: DVec3::ZERO };
        let start = self.start.as_dvec3();
        GroundMotion { shift: start + self.travel.as_dvec3() - turned.rotation() * start, ..turned }
    }
}

/// One clip's root, at even steps from its start to its end. A list is empty if the root stays where it is.
#[derive(Clone, Debug, Default)]
struct RootPath {
    /// Its travel, for playback that leaves turning in the pose.
    straight: Vec<Vec3>,
    /// For playback that takes turning out too. It is empty unless the clip turns.
    turning: Vec<RootPlace>,
}

/// The root motion of all a rig's clips.
#[derive(Clone, Debug)]
pub(crate) struct RootMotion {
    paths: Vec<RootPath>,
    /// The root in the default pose. A clip that is not turned is taken to start there, when it blends with one that is.
    at_rest: RootPlace,
    /// Moving these moves the whole body: the root, and whatever hangs from the joints above it.
    carriers: Vec<u32>,
}

impl RootMotion {
    /// `trunk` is the rig's [trunk](Rig::trunk), and `travels` has each clip's travel, at even steps, as baking measured it.
    pub fn new<'a>(rig: &Rig, trunk: &[u32], travels: impl Iterator<Item = &'a [Vec3]>, size: f32) -> Self {
        let mut root_depth = trunk.len().saturating_sub(1);
        let mut paths = Vec::new();
        for (clip, travel) in rig.clips.iter().zip(travels) {
            let of_joints = follow(rig, clip, trunk);
            let first_whose_end = |passes: &dyn Fn(&RootPlace) -> bool| {
                of_joints.iter().position(|places| places.last().is_some_and(passes))
            };
            let turner = first_whose_end(&|end| end.turn.abs() > LEAST_TURN);
            let traveller = first_whose_end(&|end| end.travel.length() > LEAST_TRAVEL * size);
            root_depth = [turner, traveller].into_iter().flatten().fold(root_depth, usize::min);

            // One joint may turn the body while another carries it. The lower of the two does both.
            let turning = turner.map(|turner| {
                let places = of_joints[traveller.map_or(turner, |traveller| traveller.max(turner))].iter();
                places
                    .zip(&of_joints[turner])
                    .map(|(place, turned)| RootPlace { turn: turned.turn, ..*place })
                    .collect()
            });
            paths.push(RootPath { straight: travel.to_vec(), turning: turning.unwrap_or_default() });
        }

        let above_root = &trunk[..root_depth];
        let is_carrier = |&joint: &u32| {
            let parent = rig.joints[joint as usize].parent;
            !above_root.contains(&joint) && parent.is_none_or(|parent| above_root.contains(&parent))
        };
        let root = model_from(rig, &Pose::default().rest(rig).locals, trunk.get(root_depth).copied());
        let at_rest = RootPlace { start: Vec3::from(root.translation).with_y(0.0), ..RootPlace::default() };
        Self { paths, at_rest, carriers: (0..rig.joints.len() as u32).filter(is_carrier).collect() }
    }

    /// What `clock` takes out of its clip's pose at `now`.
    pub(super) fn place(&self, clock: &Clock, now: Moment) -> RootPlace {
        if clock.root_motion { self.place_at(clock, clock.laps_and_phase(now).1) } else { self.at_rest }
    }

    fn place_at(&self, clock: &Clock, phase: f32) -> RootPlace {
        let Some(path) = self.paths.get(clock.clip as usize) else { return self.at_rest };
        let turned = between_steps(&path.turning, phase, RootPlace::lerp).filter(|_| clock.turning);
        turned.unwrap_or_else(|| RootPlace { travel: travel_at(&path.straight, phase), ..self.at_rest })
    }

    /// How `clock` moves the body between two moments, through any number of laps.
    pub(super) fn step(&self, clock: &Clock, from: Moment, to: Moment) -> GroundMotion {
        if !clock.root_motion {
            return GroundMotion::default();
        }
        let motion_at = |phase: f32| self.place_at(clock, phase).motion();
        let (laps_before, phase_before) = clock.laps_and_phase(from);
        let (laps_after, phase_after) = clock.laps_and_phase(to);
        let mut motion = motion_at(phase_before).inverse();
        if laps_after != laps_before {
            motion = motion.then(motion_at(1.0).repeated(laps_after.saturating_sub(laps_before)));
        }
        motion.then(motion_at(phase_after))
    }

    /// Moves the whole body in `pose`.
    pub fn carry(&self, motion: GroundMotion, rig: &Rig, pose: &mut Pose) {
        if motion == GroundMotion::default() {
            return;
        }
        let rotation = motion.rotation().as_quat();
        for &joint in &self.carriers {
            let parent = model_from_parent(rig, &pose.locals, joint);
            let local = &mut pose.locals[joint as usize];
            let origin = parent.transform_point3(local.translation.into());
            shift(local, parent.matrix3, rotation * origin - origin + motion.shift.as_vec3());
            turn(local, parent.matrix3, rotation);
        }
    }
}

/// How far a clip has carried its root at `phase`, given its travel at even steps from its start to its end.
#[inline]
pub(crate) fn travel_at(travel: &[Vec3], phase: f32) -> Vec3 {
    between_steps(travel, phase, Vec3::lerp).unwrap_or_default()
}

#[inline]
fn between_steps<T: Copy>(steps: &[T], phase: f32, lerp: impl Fn(T, T, f32) -> T) -> Option<T> {
    let last = steps.len().checked_sub(1)?;
    let position = phase * last as f32;
    let step = position as usize;
    Some(lerp(steps[step], steps[last.min(step + 1)], position - step as f32))
}

/// Returns, for each joint of `trunk`, its places at even steps through `clip`.
fn follow(rig: &Rig, clip: &Clip, trunk: &[u32]) -> Vec<Vec<RootPlace>> {
    let mut wanted = vec![0.0; rig.joints.len()];
    trunk.iter().for_each(|&joint| wanted[joint as usize] = 1.0);
    let steps = (clip.seconds * SAMPLES_PER_SECOND).ceil().clamp(1.0, MOST_SAMPLES);
    let mut pose = Pose::default();
    let mut firsts: Vec<Affine3A> = Vec::new();
    let mut of_joints = vec![Vec::<RootPlace>::new(); trunk.len()];
    for step in 0..=steps as u32 {
        pose.rest(rig).drive(clip, clip.seconds * step as f32 / steps, Some(&wanted));
        for (depth, places) in of_joints.iter_mut().enumerate() {
            let matrix = model_from(rig, &pose.locals, Some(trunk[depth]));
            if step == 0 {
                firsts.push(matrix);
            }
            let start = Vec3::from(firsts[depth].translation).with_y(0.0);
            let before = places.last().map_or(0.0, |place| place.turn);
            let turned = (heading_change(&firsts[depth], &matrix) - before + PI).rem_euclid(TAU) - PI;
            places.push(RootPlace {
                start,
                travel: Vec3::from(matrix.translation).with_y(0.0) - start,
                turn: if turned.is_finite() { before + turned } else { before },
            });
        }
    }
    of_joints
}

/// The twist about the vertical of the rotation from one matrix to another, in radians. It is not finite if either is flat.
fn heading_change(from: &Affine3A, to: &Affine3A) -> f32 {
    let change = to.matrix3 * from.matrix3.inverse();
    let [x, y, z] = [change.x_axis, change.y_axis, change.z_axis].map(|axis| axis / axis.length());
    let rotation = Quat::from_mat3a(&glam::Mat3A::from_cols(x, y, z));
    2.0 * rotation.y.atan2(rotation.w)
}
