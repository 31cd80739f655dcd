//! Shares the impostors' frames among the clips.

use glam::Vec3;

use crate::baked::poser::Poser;
use crate::baked::{Frames, Lod, MAX_IMPOSTOR_FRAMES};
use crate::parallel;

/// How many frames a model has at most, unless it has many clips. A frame takes 138 KiB.
const USUAL_FRAMES: usize = 128;
/// The most frames that one clip gets, so that a model with few clips takes little memory.
const MOST_OF_A_CLIP: u32 = 20;
/// A clip gets no more frames once the mean vertex moves less than this between them, which is an eighth of a
/// texel.
const LEAST_STEP: f32 = 0.008;
/// A model with many clips gets this many frames for each, as far as the limit allows.
const FRAMES_PER_CLIP: usize = 3;
/// A run of `n` frames has `n - 1` steps. Subtracting a little less than one keeps the step of a single frame
/// finite, and still makes it the first to be split.
const FIRST_FRAME_BIAS: f32 = 0.9;
/// The share of the body's own travel that is not counted as motion, since travel needs fewer frames than a
/// change of shape does.
const TRAVEL_DISCOUNT: f32 = 0.8;
/// About how many vertices are followed to measure a clip's motion.
const MOTION_PROBES: usize = 64;
/// Into how many steps a clip is cut to measure its motion.
pub(super) const MOTION_STEPS: u32 = 16;
/// A clip is a loop if its ends are nearer than this share of its motion.
const LOOP_GAP: f32 = 0.1;
/// A loop shorter than this is taken for a gait, in which a crowd spends most of its time.
const SHORT_LOOP_SECONDS: f32 = 2.0;
/// How many times over a short loop's motion counts.
const SHORT_LOOP_WEIGHT: f32 = 2.0;
/// Motion past this is not counted, so that one wild clip cannot take the others' frames.
const MOST_MOTION: f32 = 2.0;

/// Shares the frames among the clips, and returns each clip's run. Frame 0 is the default pose, which clips
/// share once there are no frames left for them. Each further frame goes to the clip that moves most between
/// those that it has.
pub(super) fn share_frames(lod: &Lod, rest: &Poser) -> Vec<Frames> {
    let own = rest.rig.clips.len().min(MAX_IMPOSTOR_FRAMES - 1);
    let motions = parallel::map(own, |clip| motion(lod, &mut rest.clone(), clip));
    let mut counts = vec![1u32; own];
    for _ in own + 1..(FRAMES_PER_CLIP * own).clamp(USUAL_FRAMES, MAX_IMPOSTOR_FRAMES) {
        let step = |clip: usize| motions[clip] / (counts[clip] as f32 - FIRST_FRAME_BIAS);
        let neediest = (0..own)
            .filter(|&clip| counts[clip] < MOST_OF_A_CLIP)
            .max_by(|&a, &b| step(a).total_cmp(&step(b)));
        let Some(clip) = neediest.filter(|&clip| step(clip) > LEAST_STEP) else { break };
        counts[clip] += 1;
    }
    let mut clips = Frames::in_turn([1].into_iter().chain(counts));
    let default_pose = clips.remove(0);
    clips.resize(rest.clip_count(), default_pose);
    clips
}

/// Measures how far the mean vertex moves about the body in a clip, weighted by how much that is seen: a
/// crowd spends its time in short loops, and little of it in long, single actions.
fn motion(lod: &Lod, poser: &mut Poser, clip: usize) -> f32 {
    let probes = (0..lod.skin.len()).step_by(lod.skin.len().div_ceil(MOTION_PROBES));
    let pose = |step: u32| {
        let poser = poser.frame(clip, step, MOTION_STEPS + 1);
        let posed: Vec<_> = probes.clone().map(|index| poser.vertex(lod, index, Vec3::Y).0).collect();
        let centre = posed.iter().sum::<Vec3>() / posed.len() as f32;
        posed.into_iter().map(|position| position - centre * TRAVEL_DISCOUNT).collect::<Vec<_>>()
    };
    let poses: Vec<_> = (0..=MOTION_STEPS).map(pose).collect();
    let apart =
        |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| a.distance(*b)).sum::<f32>() / a.len() as f32;
    let motion: f32 = poses.windows(2).map(|pair| apart(&pair[0], &pair[1])).sum();
    let loops = apart(&poses[0], &poses[MOTION_STEPS as usize]) < LOOP_GAP * motion
        && poser.seconds(clip) < SHORT_LOOP_SECONDS;
    motion.min(MOST_MOTION) * if loops { SHORT_LOOP_WEIGHT } else { 1.0 }
}
