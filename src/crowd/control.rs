//! The host's calls on one animal. Each checks everything before it changes anything.
//!
//! The methods of the same names on [`Renderer`](crate::Renderer) say what each one does.

use glam::{Affine3A, Mat4, Vec3};
use half::f16;

use super::Crowd;
use super::advance::update_root_offset;
use super::animal::Animal;
use super::held_pose::{HoldKind, hold, release};
use super::overrides::Overrides;
use super::placement::Placement;
use super::seed::Seed;
use super::visibility::Visibility;
use super::weather::Weather;
use crate::animation::{Moment, Player, Transform};
use crate::arena::AnimalId;
use crate::error::{Error, Result};
use crate::light::Sh;
use crate::packing::halves_of;

/// Faster than anything could be seen to move, and slow enough that a clock stays finite.
const MAX_SPEED: f32 = 1e6;
/// The most by which a host may multiply the length of a coat.
const MAX_FUR_SCALE: f32 = 16.0;

pub(super) fn require(holds: bool, rule: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::Argument(rule.into())) }
}

pub(super) fn check_speed(speed: f32) -> Result<()> {
    require(speed.abs() <= MAX_SPEED, "a speed must be within a million of zero")
}

/// Fails with the first of a host's matrices that is not finite and affine, and says which that is.
pub(super) fn check_transforms(transforms: &[[[f32; 4]; 4]]) -> Result<()> {
    for (index, matrix) in transforms.iter().enumerate() {
        if let Err(Error::Argument(fault)) = Placement::check(matrix) {
            return Err(Error::Argument(format!("at index {index}, {fault}")));
        }
    }
    Ok(())
}

/// Where it is, and how it looks.
impl Crowd {
    #[inline]
    pub(super) fn index_of(&self, animal: AnimalId) -> Result<u32> {
        self.animals().check(animal.0)
    }

    /// Checks a handle, and applies a change that cannot fail and needs only the time.
    fn edit(&mut self, animal: AnimalId, change: impl FnOnce(&mut Animal, Moment)) -> Result<()> {
        let index = self.index_of(animal)?;
        self.animals.edit(index, &self.models, self.now, |animal, _| change(animal, self.now));
        Ok(())
    }

    pub fn set_transform(&mut self, animal: AnimalId, world_from_model: &[[f32; 4]; 4]) -> Result<()> {
        Placement::check(world_from_model)?;
        let index = self.index_of(animal)?;
        self.animals.place(index, Placement::new(world_from_model));
        Ok(())
    }

    pub fn set_transforms(&mut self, animals: &[AnimalId], transforms: &[[[f32; 4]; 4]]) -> Result<()> {
        if animals.len() != transforms.len() {
            let counts = format!("there are {} animals and {} transforms", animals.len(), transforms.len());
            return Err(Error::Argument(counts));
        }
        animals.iter().try_for_each(|&animal| self.index_of(animal).map(drop))?;
        check_transforms(transforms)?;
        for (animal, matrix) in animals.iter().zip(transforms) {
            self.animals.place(animal.0.index, Placement::new(matrix));
        }
        Ok(())
    }

    fn world_from_model(&self, animal: AnimalId) -> Result<Affine3A> {
        Ok(self.placements()[self.index_of(animal)? as usize].world_from_model())
    }

    pub fn transform(&self, animal: AnimalId) -> Result<[[f32; 4]; 4]> {
        Ok(Mat4::from(self.world_from_model(animal)?).to_cols_array_2d())
    }

    pub fn joint_transform(&mut self, animal: AnimalId, joint: usize) -> Result<[[f32; 4]; 4]> {
        let index = self.index_of(animal)?;
        self.animal_and_model(index).1.baked.rig.check_joint(joint)?;
        Ok(Mat4::from(self.world_from_joint(index, joint as u32)).to_cols_array_2d())
    }

    /// The joint must exist.
    pub(super) fn world_from_joint(&mut self, index: u32, joint: u32) -> Affine3A {
        let posing = self.posing(index);
        let animal = &self.animals.arena()[index];
        posing.placement.world_from_model()
            * self.solver.joint(animal, &self.models[animal.model()], &posing, joint)
    }

    pub fn set_tint(&mut self, animal: AnimalId, tint: [f32; 3]) -> Result<()> {
        require(
            tint.iter().all(|channel| channel.is_finite() && *channel >= 0.0),
            "a tint must be finite and not negative",
        )?;
        self.edit(animal, |animal, _| animal.tint = halves_of(tint.into()))
    }

    pub fn set_fur_scale(&mut self, animal: AnimalId, scale: f32) -> Result<()> {
        require(
            (0.0..=MAX_FUR_SCALE).contains(&scale),
            "a fur length must be from 0 to 16 times the coat's",
        )?;
        self.edit(animal, |animal, _| animal.fur_scale = f16::from_f32(scale))
    }

    pub fn set_seed(&mut self, animal: AnimalId, seed: u32) -> Result<()> {
        self.edit(animal, |animal, _| animal.seed = Seed::new(seed))
    }

    pub fn set_variant(&mut self, animal: AnimalId, variant: Option<usize>) -> Result<()> {
        let index = self.index_of(animal)?;
        let model = &self.models[self.animals.arena()[index].model()];
        let count = model.baked.variant_names.len();
        if let Some(variant) = variant.filter(|&variant| variant >= count) {
            return Err(Error::Argument(format!("there is no variant {variant}: the model has {count}")));
        }
        self.animals.choose(index, model, |choices| choices.variant = variant.map(|variant| variant as u8));
        Ok(())
    }

    pub fn set_weather(&mut self, animal: AnimalId, weather: Weather) -> Result<()> {
        weather.validate()?;
        let index = self.index_of(animal)?;
        let model = &self.models[self.animals.arena()[index].model()];
        self.animals.choose(index, model, |choices| choices.set_weather(weather));
        Ok(())
    }

    pub fn set_visibility(&mut self, animal: AnimalId, visibility: Visibility) -> Result<()> {
        let index = self.index_of(animal)?;
        self.animals.set_visibility(index, &self.models[self.animals.arena()[index].model()], visibility);
        Ok(())
    }

    pub fn set_values(&mut self, animal: AnimalId, values: [f32; 4]) -> Result<()> {
        require(values.iter().all(|value| value.is_finite()), "an animal's values must be finite")?;
        let index = self.index_of(animal)?;
        self.animals.set_values(index, values.into());
        Ok(())
    }

    pub fn set_overrides(&mut self, animal: AnimalId, overrides: Overrides) -> Result<()> {
        overrides.validate()?;
        self.edit(animal, |animal, _| animal.extras_mut().overrides = overrides)
    }

    pub fn set_ambient(&mut self, animal: AnimalId, ambient: Option<Sh>) -> Result<()> {
        require(ambient.is_none_or(|sh| sh.is_finite()), "the ambient light must be finite")?;
        let index = self.index_of(animal)?;
        self.animals.set_ambient(index, ambient);
        Ok(())
    }
}

/// Its clocks.
impl Crowd {
    pub fn set_paused(&mut self, animal: AnimalId, paused: bool) -> Result<()> {
        self.edit(animal, |animal, now| {
            match animal.existing_extras_mut().and_then(|extras| extras.held_pose.as_mut()) {
                Some(held) => held.resumes_playback = !paused,
                None => animal.player.set_paused(paused, now),
            }
        })
    }

    pub fn seek(&mut self, animal: AnimalId, seconds: f32) -> Result<()> {
        require(seconds.is_finite(), "a time must be finite")?;
        self.edit_clock(animal, |player, now| player.seek(seconds, now))
    }

    pub fn set_speed(&mut self, animal: AnimalId, speed: f32) -> Result<()> {
        check_speed(speed)?;
        self.edit_clock(animal, |player, now| player.set_speed(speed, now))
    }

    fn edit_clock(&mut self, animal: AnimalId, change: impl FnOnce(&mut Player, Moment)) -> Result<()> {
        let index = self.index_of(animal)?;
        self.animals.edit(index, &self.models, self.now, |animal, model| {
            change(&mut animal.player, self.now);
            update_root_offset(animal, &model.baked, self.now);
        });
        Ok(())
    }

    pub fn clip_time(&self, animal: AnimalId) -> Result<f32> {
        Ok(self.animals().get(animal.0)?.player.seconds(self.now))
    }
}

/// The pose that it holds in place of playing.
impl Crowd {
    pub fn set_pose(&mut self, animal: AnimalId, joints: &[Transform], weights: &[f32]) -> Result<()> {
        self.hold_supplied_pose(self.index_of(animal)?, joints, weights, HoldKind::Animated)
    }

    pub fn fade_to_pose(
        &mut self,
        animal: AnimalId,
        joints: &[Transform],
        weights: &[f32],
        seconds: f32,
    ) -> Result<()> {
        let index = self.index_of(animal)?;
        let span = self.span(seconds)?;
        let posing = self.posing(index);
        let animal = &self.animals.arena()[index];
        let still = self.solver.still(animal, &self.models[animal.model()], &posing, span);
        self.hold_supplied_pose(index, joints, weights, HoldKind::Animated)?;
        self.animals.edit(index, &self.models, self.now, |animal, _| {
            animal.player.mixer_mut(self.now).pose_fade = Some(still)
        });
        Ok(())
    }

    pub fn freeze_in(&mut self, animal: AnimalId, joints: &[Transform]) -> Result<()> {
        self.hold_supplied_pose(self.index_of(animal)?, joints, &[], HoldKind::Frozen)
    }

    fn hold_supplied_pose(
        &mut self,
        index: u32,
        joints: &[Transform],
        weights: &[f32],
        kind: HoldKind,
    ) -> Result<()> {
        self.animals.edit(index, &self.models, self.now, |animal, model| {
            // A host that animates may move the pose that is being faded to. Anything else is a cut.
            let keeps_fading = kind == HoldKind::Animated && animal.held_pose().is_some();
            let pose = self.solver.supplied_pose(model, joints, weights)?;
            hold(animal, model, pose, kind, &mut self.stored_poses, self.now)?;
            // The host's pose has no travel in it to take out.
            animal.root_offset = Vec3::ZERO;
            if !keeps_fading {
                end_pose_fade(animal);
            }
            Ok(())
        })
    }

    pub fn freeze(&mut self, animal: AnimalId) -> Result<()> {
        let index = self.index_of(animal)?;
        let posing = self.posing(index);
        self.animals.edit(index, &self.models, self.now, |animal, model| {
            let root_offset = animal.solved_root_offset();
            let pose = self.solver.skinning_pose(animal, model, &posing);
            hold(animal, model, pose, HoldKind::Frozen, &mut self.stored_poses, self.now)?;
            animal.root_offset = root_offset;
            end_pose_fade(animal);
            Ok(())
        })
    }

    pub fn thaw(&mut self, animal: AnimalId) -> Result<()> {
        let index = self.index_of(animal)?;
        self.animals.edit(index, &self.models, self.now, |animal, model| {
            if animal.held_pose().is_some() {
                end_pose_fade(animal);
            }
            release(animal, &mut self.stored_poses, self.now);
            update_root_offset(animal, &model.baked, self.now);
        });
        Ok(())
    }
}

fn end_pose_fade(animal: &mut Animal) {
    if let Some(mixer) = animal.player.existing_mixer_mut() {
        mixer.pose_fade = None;
    }
}
