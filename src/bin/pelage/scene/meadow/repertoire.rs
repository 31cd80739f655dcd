//! Finds, by their names, the clips and joints with which a model can live in a meadow. It does without any that are missing.

use anyhow::Result;
use glam::{Vec3, Vec3A};
use pelage::{BakedModel, BlendPoint, LookJoint, ModelId, Playback, Renderer};

use super::flock::{Abilities, Posture};
use crate::scene::clips;

/// A gait that is slower than this many sizes a second is more likely noise in the measurement.
const SLOWEST_PACE: f32 = 0.05;
/// Of two gaits whose speeds are within this ratio, only the slower is used.
const LEAST_PACE_RATIO: f32 = 1.2;
/// No more gaits than these are used, however many a model has.
const MOST_GAITS: usize = 6;
/// A clip lies down if it ends with the joints under this share of the height at which they began.
const LYING_HEIGHT: f32 = 0.8;
/// A stride is searched in this many steps for its footfall.
const STRIDE_STEPS: u32 = 32;
/// This share of a stride after a footfall, the legs pass each other. Of all a gait's poses, that is the most like standing.
const PASSING_PHASE: f32 = 0.25;

/// How far a head may turn to each side, and up or down, in radians. The joints of its neck share that with it.
const LOOK_LIMITS: [f32; 2] = [1.5, 0.7];
const MOST_NECK_JOINTS: usize = 3;

/// The layer on which a tail wags.
pub const WAG_LAYER: usize = 1;

#[derive(Clone, Copy)]
struct Gait {
    clip: usize,
    /// In sizes a second.
    pace: f32,
    seconds: f32,
}

pub struct Repertoire {
    /// Slowest first.
    gaits: Vec<Gait>,
    /// If the model has no idle, its slowest gait, which slows to a halt in place of one.
    halting_gait: Option<Gait>,
    /// What a standing animal plays: its idle and its gaits, blended by pace.
    pub standing: Option<Playback>,
    /// The clip that lies down, and its length.
    pub lying_down: Option<(usize, f32)>,
    pub lying: Option<Playback>,
    pub wag: Option<Playback>,
    pub can_look: bool,
}

impl Repertoire {
    /// Sets the model up in the renderer. `idle`, if given, is the clip for standing still.
    pub fn new(
        renderer: &mut Renderer,
        model_id: ModelId,
        model: &BakedModel,
        idle: Option<usize>,
    ) -> Result<Self> {
        let gaits = gaits(model)?;
        let idle = idle.or(if gaits.is_empty() { clips::idle(model) } else { clips::resting(model) });
        let mut points = Vec::new();
        points.extend(idle.map(|clip| BlendPoint::new(clip, [0.0; 2]).out_of_step()));
        for gait in &gaits {
            points.push(BlendPoint::new(gait.clip, [gait.pace, 0.0]).stride_start(footfall(model, gait)?));
        }
        let mut standing = None;
        if !points.is_empty() {
            let playback = Playback::blend_space(renderer.add_blend_space(model_id, &points)?, [0.0; 2]);
            // The meadow moves its animals itself, so any travel in a gait must come out of the pose.
            let travels = gaits.iter().any(|gait| !clips::plays_in_place(model, gait.clip));
            standing = Some(if travels { playback.root_motion() } else { playback });
        }

        let mut wag = None;
        let tail = model.joint_names().find(|name| name.to_lowercase().contains("tail"));
        if let Some((tail, &clip)) = tail.zip(clips::named(model, &["wag"]).first()) {
            let mask = renderer.add_mask(model_id, &[(tail, 1.0)])?;
            wag = Some(Playback::looping(clip).layer(WAG_LAYER).mask(mask).additive(None));
        }

        let look_chain = look_chain(model);
        renderer.set_look_chain(model_id, &look_chain)?;
        Ok(Self {
            halting_gait: gaits.first().copied().filter(|_| idle.is_none()),
            gaits,
            standing,
            lying_down: lying_down(model)?,
            lying: clips::named(model, &["lying"]).first().map(|&clip| Playback::looping(clip)),
            wag,
            can_look: !look_chain.is_empty(),
        })
    }

    pub fn abilities(&self) -> Abilities {
        Abilities {
            paces: self.gaits.iter().map(|gait| gait.pace).collect(),
            lying_seconds: self.lying_down.map(|(_, seconds)| seconds),
        }
    }

    /// Returns the time in its stride at which a model with no idle stands still.
    pub fn halting_seconds(&self) -> Option<f32> {
        self.halting_gait.map(|gait| PASSING_PHASE * gait.seconds)
    }

    /// Returns the speed at which to play a posture's clips, at this pace.
    pub fn clip_speed(&self, posture: Posture, pace: f32) -> f32 {
        match (posture, self.halting_gait) {
            // An animal gets up by lying down backwards.
            (Posture::GettingUp, _) => -1.0,
            (Posture::Standing, Some(gait)) => (pace / gait.pace).min(1.0),
            _ => 1.0,
        }
    }

    /// Returns the position in the blend space at which feet grip the ground, at this pace.
    ///
    /// A blend's stride is the mean of its clips' in both length and time, so the gait with the longer time counts for more.
    pub fn blend_position(&self, pace: f32) -> [f32; 2] {
        let between = self.gaits.array_windows().find(|[slow, fast]| (slow.pace..fast.pace).contains(&pace));
        let along = between.map_or(pace, |[slow, fast]| {
            let of_fast = slow.seconds * (pace - slow.pace);
            let of_slow = fast.seconds * (fast.pace - pace);
            slow.pace + (fast.pace - slow.pace) * of_fast / (of_fast + of_slow)
        });
        [along, 0.0]
    }
}

fn gaits(model: &BakedModel) -> Result<Vec<Gait>> {
    let straight_ahead = clips::gaits(model);
    let mut gaits = Vec::new();
    for (clip, info) in model.clips().enumerate().filter(|(clip, _)| straight_ahead.contains(clip)) {
        let velocity = match clips::plays_in_place(model, clip) {
            true => clips::ground_velocity(model, clip)?,
            false => Vec3::from(info.travel) / info.seconds,
        };
        gaits.push(Gait {
            clip,
            pace: velocity.dot(model.facing().into()) / model.size(),
            seconds: info.seconds,
        });
    }
    gaits.retain(|gait| (SLOWEST_PACE..1.0 / SLOWEST_PACE).contains(&gait.pace));
    gaits.sort_by(|a, b| a.pace.total_cmp(&b.pace));
    gaits.dedup_by(|faster, slower| faster.pace < LEAST_PACE_RATIO * slower.pace);
    gaits.truncate(MOST_GAITS);
    Ok(gaits)
}

fn positions(model: &BakedModel, clip: Option<usize>, seconds: f32) -> Result<Vec<Vec3A>> {
    Ok(clips::joint_positions(model, &model.sample_pose(clip, seconds)?))
}

/// Returns when, in a gait, the same foot as in any other is furthest forward: the lowest joint that is off the midline.
fn footfall(model: &BakedModel, gait: &Gait) -> Result<f32> {
    let forward = Vec3A::from(model.facing());
    let rest = positions(model, None, 0.0)?;
    let off_centre = |joint: usize| (rest[joint] - Vec3A::from(model.bounds().centre())).cross(forward).y;
    let of_one_side = (0..rest.len()).filter(|&joint| off_centre(joint) > 0.01 * model.size());
    let Some(foot) = of_one_side.min_by(|&a, &b| rest[a].y.total_cmp(&rest[b].y)) else { return Ok(0.0) };

    let mut furthest = (f32::MIN, 0.0);
    for step in 0..STRIDE_STEPS {
        let seconds = gait.seconds * step as f32 / STRIDE_STEPS as f32;
        let joints = positions(model, Some(gait.clip), seconds)?;
        let lead = (joints[foot] - joints.iter().sum::<Vec3A>() / joints.len() as f32).dot(forward);
        if lead > furthest.0 {
            furthest = (lead, seconds);
        }
    }
    Ok(furthest.1)
}

fn lying_down(model: &BakedModel) -> Result<Option<(usize, f32)>> {
    let named = clips::named(model, &["lie", "lay", "sit"]);
    for (clip, info) in model.clips().enumerate().filter(|(clip, _)| named.contains(clip)) {
        let height = |seconds: f32| -> Result<f32> {
            Ok(positions(model, Some(clip), seconds)?
                .iter()
                .map(|joint| joint.y - model.bounds().min[1])
                .sum())
        };
        if height(info.seconds)? < LYING_HEIGHT * height(0.0)? {
            return Ok(Some((clip, info.seconds)));
        }
    }
    Ok(None)
}

/// Returns the first joint that is named as a head, after those above it that are named as a neck.
fn look_chain(model: &BakedModel) -> Vec<LookJoint> {
    let names: Vec<_> = model.joint_names().map(str::to_lowercase).collect();
    let parents: Vec<_> = model.joint_parents().collect();
    let head = names.iter().position(|name| name.contains("head"));
    let neck_above = |&joint: &usize| parents[joint].filter(|&parent| names[parent].contains("neck"));
    let joints: Vec<_> = std::iter::successors(head, neck_above).take(1 + MOST_NECK_JOINTS).collect();
    let [yaw, pitch] = LOOK_LIMITS.map(|limit| limit / joints.len() as f32);
    joints.iter().rev().map(|&joint| LookJoint::new(joint, yaw, pitch)).collect()
}
