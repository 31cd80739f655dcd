//! A pose that an animal holds in place of playing its clip: one that the host supplied, or froze.

use super::animal::Animal;
use super::model::CrowdModel;
use super::pose_solver::SkinningPose;
use super::stored_poses::{StoredPose, StoredPoses};
use crate::animation::{Moment, Transform};
use crate::baked::{PoseMatch, Sphere};
use crate::error::Result;

/// How long a pose is likely to be held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HoldKind {
    /// The host animates the animal, and may supply another pose in the next frame.
    Animated,
    /// The pose will not change, so it is never worth skinning by compute.
    Frozen,
}

#[derive(Debug)]
pub(crate) struct HeldPose {
    pub kind: HoldKind,
    /// Each joint's transform, relative to its parent.
    pub locals: Vec<Transform>,
    /// Each morph's weight.
    pub weights: Vec<f32>,
    /// Where the GPU finds its palette.
    pub stored: StoredPose,
    /// Round the bare mesh in this pose, in unit space.
    pub bounds: Sphere,
    /// The impostor frame that is most like it, if the model has any.
    pub impostor: Option<PoseMatch>,
    /// A number that no other held pose of this crowd has had.
    pub serial: u64,
    /// Whether the animal's clock runs again once the pose is released.
    pub(super) resumes_playback: bool,
}

impl HeldPose {
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.kind == HoldKind::Frozen
    }
}

/// Makes an animal of `model` hold `pose`, and pauses its clock. On an error, nothing has changed.
pub(super) fn hold(
    animal: &mut Animal,
    model: &CrowdModel,
    SkinningPose { pose, palette }: SkinningPose<'_>,
    kind: HoldKind,
    stored_poses: &mut StoredPoses,
    now: Moment,
) -> Result<()> {
    let stored = stored_poses.store(palette, &pose.added_weights)?;

    let mut resumes_playback = !animal.player.is_paused();
    let mut locals = Vec::new();
    let mut weights = Vec::new();
    if let Some(old) = animal.extras_mut().held_pose.take() {
        stored_poses.retire(old.stored);
        resumes_playback = old.resumes_playback;
        // A host may pose an animal in every frame, so the vectors are used again.
        locals = old.locals;
        weights = old.weights;
    }
    locals.clone_from(&pose.locals);
    weights.clone_from(&pose.weights);

    let bounds = model.pose_bounds(palette, &weights);
    let impostor = model.nearest_impostor(palette, &weights);
    let serial = stored_poses.total_stored();
    animal.extras_mut().held_pose =
        Some(HeldPose { kind, locals, weights, stored, bounds, impostor, serial, resumes_playback });
    animal.player.set_paused(true, now);
    Ok(())
}

/// Hands an animal back to its clip. It does nothing to one that holds no pose.
pub(super) fn release(animal: &mut Animal, stored_poses: &mut StoredPoses, now: Moment) {
    if let Some(held) = animal.existing_extras_mut().and_then(|extras| extras.held_pose.take()) {
        stored_poses.retire(held.stored);
        animal.player.set_paused(!held.resumes_playback, now);
    }
}
