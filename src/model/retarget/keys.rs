//! Samples a retargeted clip into keys, and drops those that interpolation gives back.

use glam::{Quat, Vec3, Vec4};

use super::matching::Matching;
use super::transfer::Transfer;
use crate::animation::{Channel, Clip, Interpolation, Pose, Rig, Target, Transform};
use crate::model::{Fault, refuse};

/// Beside its keys, a clip is sampled at least this often in a second, since several joints' motions may add up in one.
const LEAST_RATE: f32 = 60.0;
/// The most samples in a second, however many keys there are.
const MOST_RATE: f32 = 480.0;
/// How long before a step its old value is sampled, in seconds.
const STEP_SECONDS: f32 = 1e-4;
/// A key is dropped if interpolation misses it by less than this share of its size. For a rotation that is about a
/// hundredth of a degree.
const TOLERANCE: f32 = 1e-4;
/// The most keys in a row that are dropped, which keeps the search linear.
const LONGEST_RUN: usize = 64;
/// The most poses times joints that are worked out: many times what hundreds of clips on hundreds of joints need.
const MOST_WORK: f32 = 3e7;

/// Refuses clips that would take too long to convert.
pub(super) fn check_work(source: &Rig, target: &Rig) -> Result<(), Fault> {
    let joints = source.joints.len() + target.joints.len();
    let work = |clip: &Clip| {
        let keys: usize = clip.channels.iter().map(|channel| channel.times.len()).max().unwrap_or(0);
        (2.0 + clip.seconds * LEAST_RATE + keys as f32) * (joints + clip.channels.len()) as f32
    };
    if source.clips.iter().map(work).sum::<f32>() > MOST_WORK {
        refuse!("the clips are past the limit of what can be retargeted; shorten or remove some");
    }
    Ok(())
}

/// Returns the target's version of one of the source's clips.
pub(super) fn convert(clip: &Clip, transfer: &Transfer, matching: &Matching) -> Clip {
    let times = sample_times(clip);
    let mut pose = Pose::default();
    let poses: Vec<_> = times
        .iter()
        .map(|&time| transfer.pose(&pose.sample(transfer.source.rig, clip, time).locals))
        .collect();

    let mut channels = Vec::new();
    for (index, joint) in transfer.target.rig.joints.iter().enumerate() {
        for target in [Target::Translation, Target::Rotation, Target::Scale].map(|kind| kind(index as u32)) {
            let values: Vec<_> = poses.iter().map(|pose| value_of(pose[index], target)).collect();
            let rest = value_of(joint.rest, target);
            if !values.iter().all(|&value| is_near(target, value, rest)) {
                channels.push(thinned(target, &times, &values));
            }
        }
    }
    for channel in &clip.channels {
        if let Target::Morph(morph) = channel.target
            && let Some(own) = matching.morphs[morph as usize]
        {
            channels.push(Channel { target: Target::Morph(own as u32), ..channel.clone() });
        }
    }
    Clip { name: clip.name.clone(), seconds: clip.seconds, channels, events: clip.events.clone() }
}

/// Returns the times at which a clip is sampled, in order: those of its joints' keys, and enough between them.
fn sample_times(clip: &Clip) -> Vec<f32> {
    let mut keys = vec![0.0, clip.seconds];
    for channel in clip.channels.iter().filter(|channel| !matches!(channel.target, Target::Morph(_))) {
        keys.extend(&channel.times);
        if channel.interpolation == Interpolation::Step {
            keys.extend(channel.times.iter().map(|time| (time - STEP_SECONDS).max(0.0)));
        }
    }
    keys.sort_by(f32::total_cmp);
    keys.dedup();
    let most = (clip.seconds * MOST_RATE) as usize + LONGEST_RUN;
    let mut keys: Vec<_> =
        keys.iter().copied().step_by(keys.len().div_ceil(most)).chain([clip.seconds]).collect();
    keys.dedup();

    let mut times = vec![0.0];
    for &[from, to] in keys.array_windows() {
        let steps = ((to - from) * LEAST_RATE).round().max(1.0);
        times.extend((1..steps as u32).map(|step| from + (to - from) * step as f32 / steps).chain([to]));
    }
    times
}

fn value_of(transform: Transform, target: Target) -> Vec4 {
    match target {
        Target::Translation(_) => Vec3::from(transform.translation).extend(0.0),
        Target::Rotation(_) => transform.rotation.into(),
        Target::Scale(_) | Target::Morph(_) => Vec3::from(transform.scale).extend(0.0),
    }
}

fn is_near(target: Target, a: Vec4, b: Vec4) -> bool {
    let within = |b: Vec4| a.distance(b) <= TOLERANCE * b.length();
    // A quaternion and its opposite are the same rotation.
    within(b) || (matches!(target, Target::Rotation(_)) && within(-b))
}

/// Returns a linear channel through `values`, with only the keys that it needs.
fn thinned(target: Target, times: &[f32], values: &[Vec4]) -> Channel {
    let spans = |from: usize, to: usize| {
        (from + 1..to).all(|key| {
            let share = (times[key] - times[from]) / (times[to] - times[from]);
            let between = match target {
                Target::Rotation(_) => {
                    Quat::from_vec4(values[from]).slerp(Quat::from_vec4(values[to]), share).into()
                }
                _ => values[from].lerp(values[to], share),
            };
            is_near(target, between, values[key])
        })
    };
    let mut kept = vec![0];
    if !values.iter().all(|&value| is_near(target, value, values[0])) {
        for key in 1..times.len() {
            let last = kept[kept.len() - 1];
            if key + 1 == times.len() || key - last >= LONGEST_RUN || !spans(last, key + 1) {
                kept.push(key);
            }
        }
    }
    Channel {
        target,
        interpolation: Interpolation::Linear,
        times: kept.iter().map(|&key| times[key]).collect(),
        values: kept
            .iter()
            .flat_map(|&key| values[key].to_array().into_iter().take(target.width()))
            .collect(),
    }
}
