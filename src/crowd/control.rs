//! What the host does to one animal. Each call checks everything before it changes anything.

use glam::{Affine3A, Mat4, Vec3, Vec4};
use half::f16;

use super::animal::{Animal, Extras, HeldPose, placement};
use super::records::halves_of;
use super::{AnimalId, Crowd, Overrides};
use crate::animation::{Clock, Moment};
use crate::{Error, Playback, Result, Sh, Transform};

/// Faster than anything could be seen to move, and slow enough that a clock stays finite.
const FASTEST: f32 = 1e6;
const LONGEST_FUR: f32 = 16.0;

fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Argument(rule.into())) }
}

fn check_speed(speed: f32) -> Result<()> {
    require(speed.abs() <= FASTEST, "a speed must be within a million of zero")
}

impl Crowd {
    fn change(&mut self, animal: AnimalId, change: impl FnOnce(&mut Animal, Moment)) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        change(&mut self.animals[index], self.now);
        self.refresh(index);
        Ok(())
    }

    fn change_extras(&mut self, animal: AnimalId, change: impl FnOnce(&mut Extras)) -> Result<()> {
        self.change(animal, |animal, _| change(animal.extras.get_or_insert_default()))
    }

    pub fn set_transform(&mut self, animal: AnimalId, world_from_model: &[[f32; 4]; 4]) -> Result<()> {
        let (placed, index) = (placement(world_from_model)?, self.animals.check(animal.0)?);
        self.animals[index].world_from_model = placed;
        self.refresh_place(index);
        Ok(())
    }

    pub fn transform(&self, animal: AnimalId) -> Result<[[f32; 4]; 4]> {
        Ok(Mat4::from(self.animals.get(animal.0)?.world_from_model).to_cols_array_2d())
    }

    pub fn joint_transform(&mut self, animal: AnimalId, joint: usize) -> Result<[[f32; 4]; 4]> {
        let index = self.animals.check(animal.0)?;
        let (animal, model) = (&self.animals[index], &self.models[self.model_of(index)]);
        animal.pose(model, self.now, &mut self.poses);
        let joints = &self.poses[0].model_from_joint;
        let missing =
            || Error::Argument(format!("there is no joint {joint}: the model has {}", joints.len()));
        let model_from_joint =
            Affine3A::from_translation(-animal.root_offset) * *joints.get(joint).ok_or_else(missing)?;
        Ok(Mat4::from(animal.world_from_model * model_from_joint).to_cols_array_2d())
    }

    pub fn set_tint(&mut self, animal: AnimalId, tint: [f32; 3]) -> Result<()> {
        require(
            tint.iter().all(|part| part.is_finite() && *part >= 0.0),
            "a tint must be finite and not negative",
        )?;
        self.change(animal, |animal, _| animal.tint = halves_of(tint.into()))
    }

    pub fn set_fur_scale(&mut self, animal: AnimalId, scale: f32) -> Result<()> {
        require((0.0..=LONGEST_FUR).contains(&scale), "a fur length must be from 0 to 16 times the coat's")?;
        self.change(animal, |animal, _| animal.fur_scale = f16::from_f32(scale))
    }

    pub fn set_overrides(&mut self, animal: AnimalId, overrides: Overrides) -> Result<()> {
        overrides.validate()?;
        self.change_extras(animal, |extras| extras.overrides = overrides)
    }

    pub fn set_ambient(&mut self, animal: AnimalId, ambient: Option<Sh>) -> Result<()> {
        require(ambient.is_none_or(|sh| sh.is_finite()), "the ambient light must be finite")?;
        self.change_extras(animal, |extras| extras.ambient = ambient)
    }

    pub fn play(&mut self, animal: AnimalId, mut playback: Playback) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        let model = self.model_of(index);
        self.clip_seconds(model, playback.clip)?;
        check_speed(playback.speed)?;
        require(playback.seconds.is_none_or(f32::is_finite), "a start time must be finite")?;
        require(
            (0.0..f32::INFINITY).contains(&playback.fade_seconds),
            "a fade must be finite and not negative",
        )?;
        if self.release(index) {
            playback.fade_seconds = 0.0;
        }
        self.animals[index].player.play(&self.models[model].baked.rig, &playback, self.now);
        self.place_root(index);
        Ok(())
    }

    pub fn set_paused(&mut self, animal: AnimalId, paused: bool) -> Result<()> {
        self.change(animal, |animal, now| {
            match animal.extras.as_mut().and_then(|extras| extras.held.as_mut()) {
                Some(held) => held.resumes = !paused,
                None => animal.player.set_paused(paused, now),
            }
        })
    }

    pub fn seek(&mut self, animal: AnimalId, seconds: f32) -> Result<()> {
        require(seconds.is_finite(), "a time must be finite")?;
        self.change_clock(animal, |clock, now| clock.seek(seconds, now))
    }

    pub fn set_speed(&mut self, animal: AnimalId, speed: f32) -> Result<()> {
        check_speed(speed)?;
        self.change_clock(animal, |clock, now| clock.set_speed(speed, now))
    }

    fn change_clock(&mut self, animal: AnimalId, change: impl FnOnce(&mut Clock, Moment)) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        change(&mut self.animals[index].player.clock, self.now);
        self.place_root(index);
        Ok(())
    }

    pub fn clip_time(&self, animal: AnimalId) -> Result<f32> {
        Ok(self.animals.get(animal.0)?.player.clock.seconds(self.now))
    }

    /// Empty `weights` stand for the default ones.
    pub fn set_pose(
        &mut self,
        animal: AnimalId,
        locals: &[Transform],
        weights: &[f32],
        frozen: bool,
    ) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        let rig = &self.models[self.model_of(index)].baked.rig;
        let counts =
            [("joints", locals.len(), rig.joints.len()), ("morph weights", weights.len(), rig.morphs.len())];
        if let Some((what, given, wanted)) =
            counts[..1 + usize::from(!weights.is_empty())].iter().find(|c| c.1 != c.2)
        {
            return Err(Error::Argument(format!("the pose has {given} {what}, and the model has {wanted}")));
        }
        require(weights.iter().all(|weight| weight.is_finite()), "a morph weight is not finite")?;

        let pose = self.poses[0].rest(rig);
        for (joint, (slot, local)) in pose.locals.iter_mut().zip(locals).enumerate() {
            let finite = Vec3::from(local.translation).is_finite() && Vec3::from(local.scale).is_finite();
            let Some(rotation) = Vec4::from(local.rotation).try_normalize().filter(|_| finite) else {
                return Err(Error::Argument(format!(
                    "joint {joint} of the pose is not finite, or has a zero rotation"
                )));
            };
            *slot = Transform { rotation: rotation.into(), ..*local };
        }
        pose.weights[..weights.len()].copy_from_slice(weights);
        pose.solve(rig);
        self.hold(index, frozen)?;
        self.change(animal, |animal, _| animal.root_offset = Vec3::ZERO)
    }

    pub fn freeze(&mut self, animal: AnimalId) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        self.animals[index].pose(&self.models[self.model_of(index)], self.now, &mut self.poses);
        self.hold(index, true)?;
        self.refresh(index);
        Ok(())
    }

    pub fn thaw(&mut self, animal: AnimalId) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        self.release(index);
        self.place_root(index);
        Ok(())
    }

    /// Makes the solved pose in `self.poses[0]` stand in for an animal's playback.
    pub(super) fn hold(&mut self, index: u32, frozen: bool) -> Result<()> {
        let (model, pose) = (&self.models[self.model_of(index)], &self.poses[0]);
        model.palette(pose, &mut self.palette);
        let stored = self.stored.store(&self.palette, &pose.weights)?;

        let animal = &mut self.animals[index];
        let old = animal.extras.get_or_insert_default().held.take();
        let resumes = old.as_ref().map_or(!animal.player.clock.paused, |old| old.resumes);
        old.iter().for_each(|old| self.stored.retire(old.stored));
        // A host may pose an animal in every frame, so the vectors are kept.
        let (mut locals, mut weights) = old.map(|old| (old.locals, old.weights)).unwrap_or_default();
        locals.clone_from(&pose.locals);
        weights.clone_from(&pose.weights);

        self.poses_held += 1;
        let bounds = model.pose_bounds(&self.palette, &weights);
        let held = HeldPose { locals, weights, stored, bounds, serial: self.poses_held, frozen, resumes };
        animal.extras.get_or_insert_default().held = Some(held);
        animal.player.set_paused(true, self.now);
        Ok(())
    }

    /// Hands an animal back to its playback. Returns whether it held a pose.
    pub(super) fn release(&mut self, index: u32) -> bool {
        let animal = &mut self.animals[index];
        let Some(held) = animal.extras.as_mut().and_then(|extras| extras.held.take()) else { return false };
        self.stored.retire(held.stored);
        animal.player.set_paused(!held.resumes, self.now);
        true
    }
}
