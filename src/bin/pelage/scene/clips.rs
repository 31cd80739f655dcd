//! Chooses clips by what they are called, and measures how fast they carry an animal.

use anyhow::Result;
use glam::{Affine3A, Quat, Vec3, Vec3A};
use pelage::{BakedModel, Transform};

const GAITS: [&str; 5] = ["walk", "trot", "canter", "gallop", "run"];
const NOT_STRAIGHT_AHEAD: [&str; 6] = ["jump", "back", "strafe", "left", "right", "turn"];
const RESTS: [&str; 3] = ["idle", "stand", "survey"];

/// The clip that `wanted`, a name or an index, stands for. A clip that is named with a number wins.
pub fn find(model: &BakedModel, wanted: &str) -> Result<usize> {
    let index = wanted.parse().ok().filter(|&index| index < model.clips().len());
    let exact = model.clips().position(|clip| clip.name == wanted);
    Ok(exact.or(index).map_or_else(|| model.find_clip(wanted), Ok)?)
}

/// The clips whose names start a word with one of `stems`, less any prefix such as `Armature|`.
fn named(model: &BakedModel, stems: &[&str]) -> Vec<usize> {
    let matches = |name: &str| words(name).iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)));
    model.clips().enumerate().filter(|(_, clip)| matches(clip.name)).map(|(index, _)| index).collect()
}

fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut after_lower_case) = (String::new(), false);
    for letter in name.rsplit('|').next().unwrap_or(name).chars() {
        if after_lower_case && letter.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        after_lower_case = letter.is_lowercase();
    }
    spaced.split(|letter: char| !letter.is_alphabetic()).map(Into::into).collect()
}

/// What an animal on its own does: the most plainly named idle clip, or else the first.
pub fn idle(model: &BakedModel) -> Option<usize> {
    let lengths: Vec<_> = model.clips().map(|clip| clip.name.len()).collect();
    let plainest = named(model, &RESTS).into_iter().min_by_key(|&index| lengths[index]);
    plainest.or((!lengths.is_empty()).then_some(0))
}

/// The clips that walk or run straight ahead.
pub fn gaits(model: &BakedModel) -> Vec<usize> {
    let others = named(model, &NOT_STRAIGHT_AHEAD);
    named(model, &GAITS).into_iter().filter(|index| !others.contains(index)).collect()
}

/// Whether a clip plays on the spot, and does not carry its root away.
pub fn stays_put(model: &BakedModel, clip: usize) -> bool {
    model.clips().nth(clip).is_some_and(|clip| Vec3::from(clip.travel).length() < 0.05 * model.size())
}

/// Where each joint is in model space.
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

/// The velocity at which an animal must travel for its feet not to slide, in model space.
///
/// At each instant the lowest joint that moves is taken for a planted foot. The median over the
/// instants when that is lowest leaves out leaps and changes of foot.
pub fn ground_velocity(model: &BakedModel, clip: usize) -> Result<Vec3> {
    const STEPS: usize = 48;
    let step = model.clips().nth(clip).map_or(0.0, |clip| clip.seconds) / STEPS as f32;
    let frame = |index| Ok(joint_positions(model, &model.sample_pose(Some(clip), index as f32 * step)?));
    let frames = (0..=STEPS).map(frame).collect::<Result<Vec<_>>>()?;
    let moves = |&joint: &usize| {
        frames.iter().any(|frame| frame[joint].distance(frames[0][joint]) > 0.03 * model.size())
    };
    let moving: Vec<_> = (0..frames[0].len()).filter(moves).collect();

    let contact = |pair: &[Vec<Vec3A>]| {
        let foot = *moving.iter().min_by(|&&a, &&b| pair[0][a].y.total_cmp(&pair[0][b].y))?;
        Some((pair[0][foot].y.max(pair[1][foot].y), (pair[0][foot] - pair[1][foot]) / step))
    };
    let mut contacts: Vec<_> = frames.windows(2).filter_map(contact).collect();
    contacts.sort_by(|a, b| a.0.total_cmp(&b.0));
    contacts.truncate(STEPS / 2);
    let mut median = |axis: usize| {
        contacts.sort_by(|a, b| a.1[axis].total_cmp(&b.1[axis]));
        contacts.get(contacts.len() / 2).map_or(0.0, |contact| contact.1[axis])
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
        let model = pelage::Model::from_bytes(crate::scene::load::DEMO).unwrap().bake().unwrap();
        let [rest, walk, run] = ["Idle", "walk", "2"].map(|name| find(&model, name).unwrap());
        assert_eq!((idle(&model), gaits(&model)), (Some(rest), vec![walk, run]));
        let [walking, running] =
            [walk, run].map(|clip| ground_velocity(&model, clip).unwrap() / model.size());
        assert!(walking.z > 0.1 && running.z > 2.0 * walking.z, "{walking} and {running}");
        assert!(walking.x.abs() < 0.05 * walking.z, "{walking}");
    }
}
