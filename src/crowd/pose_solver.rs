//! From an animal, or from a host's joints, to a solved pose and its palette.

use glam::{Affine3A, Vec3, Vec4};

use super::animal::Animal;
use super::held_pose::HeldPose;
use super::model::CrowdModel;
use super::placement::Placement;
use crate::animation::{
    Fidelity, GroundMotion, MixJob, MixScratch, Moment, Pose, PoseFade, Span, Transform,
    fade_from_still_pose, model_from,
};
use crate::error::{Error, Result};

/// Working memory for posing one animal at a time. Once it has held the largest rig, it allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct PoseSolver {
    pose: Pose,
    scratch: MixScratch,
    /// One for each joint that is worth sampling, and zero for the others.
    wanted: Vec<f32>,
    palette: Vec<Affine3A>,
}

/// What a pose depends on, besides the animal and its model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Posing {
    pub now: Moment,
    /// Where the animal stands.
    pub placement: Placement,
    pub fidelity: Fidelity,
}

/// All that skinning needs of a pose.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SkinningPose<'a> {
    pub pose: &'a Pose,
    /// `unit_from_bind` for each binding.
    pub palette: &'a [Affine3A],
}

impl PoseSolver {
    /// The pose of an animal of `model`, with its palette. It still has [`Animal::solved_root_offset`] in it.
    pub fn skinning_pose(
        &mut self,
        animal: &Animal,
        model: &CrowdModel,
        posing: &Posing,
    ) -> SkinningPose<'_> {
        self.evaluate(animal, model, posing, false);
        self.finish(model)
    }

    /// The `model_from_joint` of one joint, which must exist, with root motion taken out.
    pub(super) fn joint(
        &mut self,
        animal: &Animal,
        model: &CrowdModel,
        posing: &Posing,
        joint: u32,
    ) -> Affine3A {
        let rig = &model.baked.rig;
        self.wanted.clear();
        self.wanted.resize(rig.joints.len(), 0.0);
        rig.lineage(Some(joint)).for_each(|joint| self.wanted[joint as usize] = 1.0);
        self.evaluate(animal, model, posing, true);
        Affine3A::from_translation(-animal.solved_root_offset())
            * model_from(rig, &self.pose.locals, Some(joint))
    }

    /// A still of what an animal shows, with root motion taken out, from which to fade during `span`.
    pub(super) fn still(
        &mut self,
        animal: &Animal,
        model: &CrowdModel,
        posing: &Posing,
        span: Span,
    ) -> PoseFade {
        self.evaluate(animal, model, posing, false);
        let back = GroundMotion { turn: 0.0, shift: -animal.solved_root_offset().as_dvec3() };
        model.body().root.carry(back, &model.baked.rig, &mut self.pose);
        let SkinningPose { pose, palette } = self.finish(model);
        let bounds = model.pose_bounds(palette, &pose.weights);
        PoseFade::new(pose, bounds.centre.extend(bounds.radius), span)
    }

    /// A held pose as it is, with its palette.
    pub(super) fn held_pose(&mut self, held: &HeldPose, model: &CrowdModel) -> SkinningPose<'_> {
        self.load(held);
        self.finish(model)
    }

    fn load(&mut self, held: &HeldPose) {
        self.pose.locals.clone_from(&held.locals);
        self.pose.weights.clone_from(&held.weights);
    }

    /// Sets the pose's joints and morph weights. With `only_wanted`, it need be right only for [`Self::wanted`].
    fn evaluate(&mut self, animal: &Animal, model: &CrowdModel, posing: &Posing, only_wanted: bool) {
        let Posing { now, placement, fidelity } = *posing;
        let mix = animal.player.mix();
        match (animal.held_pose(), mix) {
            (Some(held), _) => self.load(held),
            (None, Some(mix)) => {
                let world_from_model = placement.world_from_model();
                MixJob {
                    mixer: &mix.mixer,
                    baked: &mix.baked,
                    body: model.body(),
                    world_from_model,
                    fidelity,
                    now,
                }
                .run(&mut self.pose, &mut self.scratch);
            }
            (None, None) => {
                let wanted = only_wanted.then_some(&self.wanted[..]);
                animal.player.sample(now).evaluate(
                    &model.baked.rig,
                    wanted,
                    &mut self.pose,
                    &mut self.scratch.sampling.clip,
                );
            }
        }
        if let Some(mix) = mix {
            fade_from_still_pose(&mix.mixer, now, &mut self.pose);
        }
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
        Ok(self.finish(model))
    }

    /// Solves the pose, and finds its palette.
    fn finish(&mut self, model: &CrowdModel) -> SkinningPose<'_> {
        let rig = &model.baked.rig;
        let unit_from_model = model.baked.unit_from_model();
        self.palette.clear();
        self.palette.extend(
            self.pose.solve(rig).palette(rig).map(|model_from_bind| unit_from_model * model_from_bind),
        );
        SkinningPose { pose: &self.pose, palette: &self.palette }
    }
}

fn check_count(what: &str, given: usize, wanted: usize) -> Result<()> {
    if given != wanted {
        return Err(Error::Argument(format!("the pose has {given} {what}, and the model has {wanted}")));
    }
    Ok(())
}
