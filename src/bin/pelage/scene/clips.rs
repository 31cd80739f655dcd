//! Chooses a model's clips by their names, and measures how fast a gait should carry an animal.

use anyhow::Result;
use glam::{Affine3A, Quat, Vec3, Vec3A};
use pelage::{BakedModel, Transform};

// A clip is of a kind if a word of its name starts with one of that kind's stems.
const GAITS: [&str; 5] = ["walk", "trot", "canter", "gallop", "run"];
const NOT_STRAIGHT_AHEAD: [&str; 6] = ["jump", "back", "strafe", "left", "right", "turn"];
const RESTS: [&str; 3] = ["idle", "stand", "survey"];

/// A clip plays in place if its root travels less than this many model sizes. The margin allows for drift
/// in a hand-made loop.
const MAX_IN_PLACE_TRAVEL: f32 = 0.05;

/// A joint may be a foot only if it moves more than this many model sizes during the clip. That rules out
/// a root that lies still on the ground, at the price of missing a very short stride.
const MIN_FOOT_TRAVEL: f32 = 0.03;

/// A gait is measured over this many equal intervals. More would be slower, and fewer could miss a footfall.
const GAIT_INTERVALS: usize = 48;

/// Returns the index of the clip that `wanted` names or numbers. An exact name wins over an index.
pub fn find(model: &BakedModel, wanted: &str) -> Result<usize> {
    let index = wanted.parse().ok().filter(|&index| index < model.clips().len());
    let exact = model.clips().position(|clip| clip.name == wanted);
    Ok(exact.or(index).map_or_else(|| model.find_clip(wanted), Ok)?)
}

/// Returns the clips in whose names a word starts with one of `stems`.
pub fn named(model: &BakedModel, stems: &[&str]) -> Vec<usize> {
    let matches = |name: &str| words(name).iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)));
    model.clips().enumerate().filter(|(_, clip)| matches(clip.name)).map(|(index, _)| index).collect()
}

/// Splits a clip's name into lower-case words, leaving out a prefix such as `Armature|`.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower_case = false;
    for letter in name.rsplit('|').next().unwrap_or(name).chars() {
        if after_lower_case && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        after_lower_case = letter.is_lowercase();
    }
    spaced.split(|letter: char| !letter.is_alphabetic()).map(Into::into).collect()
}

/// Returns the resting clip with the shortest name.
pub fn resting(model: &BakedModel) -> Option<usize> {
    let lengths: Vec<_> = model.clips().map(|clip| clip.name.len()).collect();
    named(model, &RESTS).into_iter().min_by_key(|&index| lengths[index])
}

/// Returns the clip that a single animal plays: the resting one, or else the first.
pub fn idle(model: &BakedModel) -> Option<usize> {
    resting(model).or((model.clips().len() > 0).then_some(0))
}

/// Returns the clips that walk or run straight ahead.
pub fn gaits(model: &BakedModel) -> Vec<usize> {
    let others = named(model, &NOT_STRAIGHT_AHEAD);
    named(model, &GAITS).into_iter().filter(|index| !others.contains(index)).collect()
}

/// Returns whether a clip leaves its root where it started.
pub fn plays_in_place(model: &BakedModel, clip: usize) -> bool {
    model
        .clips()
        .nth(clip)
        .is_some_and(|clip| Vec3::from(clip.travel).length() < MAX_IN_PLACE_TRAVEL * model.size())
}

/// Returns each joint's position in model space, given a pose of parent-relative transforms.
pub fn joint_positions(model: &BakedModel, pose: &[Transform]) -> Vec<Vec3A> {
    let mut model_from_joint: Vec<Affine3A> = Vec::with_capacity(pose.len());
    for (local, parent) in pose.iter().zip(model.joint_parents()) {
        let rotation = Quat::from_array(local.rotation);
        let local =
            Affine3A::from_scale_rotation_translation(local.scale.into(), rotation, local.translation.into());
        model_from_joint.push(parent.map_or(local, |parent| model_from_joint[parent] * local));
    }
    model_from_joint.iter().map(|joint| joint.translation).collect()
}

/// The lowest moving joint during one interval of a gait, which may be a planted foot.
struct Contact {
    /// The greater of the joint's heights at the two ends of the interval.
    height: f32,
    /// The body's velocity if the joint is planted, which is the opposite of the joint's own.
    body_velocity: Vec3A,
}

/// Returns the velocity at which an animal must travel for its feet not to slide, in model units a second.
pub fn ground_velocity(model: &BakedModel, clip: usize) -> Result<Vec3> {
    // Sample the joints, and find those that move.
    let interval = model.clips().nth(clip).map_or(0.0, |clip| clip.seconds) / GAIT_INTERVALS as f32;
    let mut samples = Vec::new();
    for index in 0..=GAIT_INTERVALS {
        samples.push(joint_positions(model, &model.sample_pose(Some(clip), index as f32 * interval)?));
    }
    let moves = |&joint: &usize| {
        let start = samples[0][joint];
        samples.iter().any(|sample| sample[joint].distance(start) > MIN_FOOT_TRAVEL * model.size())
    };
    let moving: Vec<_> = (0..samples[0].len()).filter(moves).collect();

    // In each interval, take the lowest of them for a planted foot.
    let mut contacts = Vec::new();
    for [before, after] in samples.array_windows() {
        if let Some(&foot) = moving.iter().min_by(|&&a, &&b| before[a].y.total_cmp(&before[b].y)) {
            contacts.push(Contact {
                height: before[foot].y.max(after[foot].y),
                body_velocity: (before[foot] - after[foot]) / interval,
            });
        }
    }

    // Keeping the lower half leaves out leaps, and the median leaves out changes of foot.
    contacts.sort_by(|a, b| a.height.total_cmp(&b.height));
    contacts.truncate(GAIT_INTERVALS / 2);
    let mut median = |axis: usize| {
        contacts.sort_by(|a, b| a.body_velocity[axis].total_cmp(&b.body_velocity[axis]));
        contacts.get(contacts.len() / 2).map_or(0.0, |contact| contact.body_velocity[axis])
    };
    Ok(Vec3::new(median(0), 0.0, median(2)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_split_into_words() {
        assert_eq!(words("Runner|FastWalk_left"), ["fast", "walk", "left"]);
    }

    #[test]
    fn the_demo_animal_runs_faster_than_it_walks() {
        let model = pelage::Model::from_bytes(crate::scene::load::DEMO_GLB).unwrap().bake().unwrap();
        let [rest, walk, run] = ["Idle", "walk", "2"].map(|name| find(&model, name).unwrap());
        assert_eq!(idle(&model), Some(rest));
        assert_eq!(gaits(&model), [walk, run]);
        let [walking, running] =
            [walk, run].map(|clip| ground_velocity(&model, clip).unwrap() / model.size());
        assert!(walking.z > 0.1 && running.z > 2.0 * walking.z, "{walking} and {running}");
        assert!(walking.x.abs() < 0.05 * walking.z, "{walking}");
    }
}
