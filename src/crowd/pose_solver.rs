//! From an animal, or from a host's joints, to a solved pose and its palette.

use glam::{Affine3A, Vec3, Vec4};

use super::animal::Animal;
use super::model::CrowdModel;
use crate::animation::{Moment, Pose, Transform};
use crate::error::{Error, Result};

/// Working memory for posing one animal at a time. Once it has held the largest rig, it allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct PoseSolver {
    pose: Pose,
    /// The pose of the clip that is fading out, before it is blended in.
    fading_pose: Pose,
    palette: Vec<Affine3A>,
}

/// All that skinning needs of a pose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SkinningPose<'a> {
    pub pose: &'a Pose,
    /// `unit_from_bind` for each binding.
    pub palette: &'a [Affine3A],
}

impl PoseSolver {
    /// The pose of an animal of `model` at `now`, with its joints in model space.
    pub fn pose(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) -> &Pose {
        let rig = &model.baked.rig;
        match animal.held_pose() {
            Some(held) => {
                self.pose.locals.clone_from(&held.locals);
                self.pose.weights.clone_from(&held.weights);
            }
            None => animal.player.sample(now).evaluate(rig, &mut self.pose, &mut self.fading_pose),
        }
        self.pose.solve(rig)
    }

    /// As [`Self::pose`], with its palette.
    pub fn skinning_pose(&mut self, animal: &Animal, model: &CrowdModel, now: Moment) -> SkinningPose<'_> {
        self.pose(animal, model, now);
        with_palette(&self.pose, model, &mut self.palette)
    }

    /// Checks and solves a pose from the host. Empty `weights` stand for the model's default ones.
    pub(super) fn supplied_pose(
        &mut self,
        model: &CrowdModel,
        locals: &[Transform],
        weights: &[f32],
    ) -> Result<SkinningPose<'_>> {
        let rig = &model.baked.rig;
        check_count("joints", locals.len(), rig.joints.len())?;
        if !weights.is_empty() {
            check_count("morph weights", weights.len(), rig.morphs.len())?;
        }
        if !weights.iter().all(|weight| weight.is_finite()) {
            return Err(Error::Argument("a morph weight is not finite".into()));
        }

        let pose = self.pose.rest(rig);
        for (joint, local) in locals.iter().enumerate() {
            let finite = Vec3::from(local.translation).is_finite() && Vec3::from(local.scale).is_finite();
            let Some(rotation) = Vec4::from(local.rotation).try_normalize().filter(|_| finite) else {
                return Err(Error::Argument(format!(
                    "joint {joint} of the pose is not finite, or has a zero rotation"
                )));
            };
            pose.locals[joint] = Transform { rotation: rotation.into(), ..*local };
        }
        pose.weights[..weights.len()].copy_from_slice(weights);
        Ok(with_palette(pose.solve(rig), model, &mut self.palette))
    }
}

/// Writes the palette of a solved `pose` over `palette`, and returns the two together.
fn with_palette<'a>(pose: &'a Pose, model: &CrowdModel, palette: &'a mut Vec<Affine3A>) -> SkinningPose<'a> {
    let unit_from_model = model.baked.unit_from_model();
    palette.clear();
    palette.extend(pose.palette(&model.baked.rig).map(|model_from_bind| unit_from_model * model_from_bind));
    SkinningPose { pose, palette }
}

fn check_count(what: &str, given: usize, wanted: usize) -> Result<()> {
    if given != wanted {
        return Err(Error::Argument(format!("the pose has {given} {what}, and the model has {wanted}")));
    }
    Ok(())
}
