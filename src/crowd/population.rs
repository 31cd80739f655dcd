//! Adding and removing models and animals.

use std::sync::Arc;

use glam::Vec3A;

use super::animal::{Animal, Presence, Traits, placement};
use super::models::{CrowdModel, Mark};
use super::sprites::{Showing, StandIn};
use super::{AnimalId, Crowd, ModelId};
use crate::baked::Baked;
use crate::{Error, ProbeGrid, Result};

/// Far more than any frame could draw. An index fits 24 bits, and no count of them overflows.
const MAX_ANIMALS: usize = 1 << 24;

impl Crowd {
    pub fn check_room_for_model(&self) -> Result<()> {
        if self.models.len() > usize::from(u16::MAX) {
            return Err(Error::Argument("a renderer holds at most 65,536 models".into()));
        }
        Ok(())
    }

    pub fn add_model(&mut self, baked: Arc<Baked>) -> ModelId {
        ModelId(self.models.insert(CrowdModel::new(baked)))
    }

    /// Despawns its animals too.
    pub fn remove_model(&mut self, model: ModelId) -> Result<()> {
        for animal in self.animals_of(self.models.check(model.0)?) {
            self.despawn(animal)?;
        }
        self.models.remove(model.0).map(drop)
    }

    /// Whether the animals of `model` could go on as they are with `baked` in its place.
    pub fn check_replacement(&self, model: ModelId, baked: &Baked) -> Result<u32> {
        let (old, new) = (&self.models.get(model.0)?.baked.rig, &baked.rig);
        let same_clips =
            old.clips.iter().map(|clip| clip.seconds).eq(new.clips.iter().map(|clip| clip.seconds));
        if !same_clips || old.joints.len() != new.joints.len() || old.morphs.len() != new.morphs.len() {
            let message = "the new model has other joints, morphs or clips: remove the old one and add this";
            return Err(Error::Argument(message.into()));
        }
        Ok(model.0.index)
    }

    /// `baked` must have passed [`Self::check_replacement`].
    pub fn replace_model(&mut self, model: u32, baked: Arc<Baked>) {
        let marks = std::mem::take(&mut self.models[model].marks);
        self.models[model] = CrowdModel { marks, ..CrowdModel::new(baked) };
        self.skinning.evict(&mut self.animals, |resident| resident.model == model);
        for AnimalId(key) in self.animals_of(model) {
            self.history.forget_animal(key.index);
            // A stored palette is in the old model's bind space.
            if let Some(frozen) = self.animals[key.index].held().map(|held| held.frozen) {
                self.animals[key.index].pose(&self.models[model], self.now, &mut self.poses);
                if self.hold(key.index, frozen).is_err() {
                    self.release(key.index);
                }
            }
            self.refresh(key.index);
        }
    }

    pub fn add_event(&mut self, model: ModelId, clip: usize, seconds: f32, tag: u32) -> Result<()> {
        let index = self.models.check(model.0)?;
        let length = self.clip_seconds(index, clip)?;
        if !(0.0..=length).contains(&seconds) {
            return Err(Error::Argument(format!(
                "an event at {seconds} s is outside its clip of {length} s"
            )));
        }
        self.models[index].marks.push(Mark { clip: clip as u32, seconds, tag });
        self.animals_of(index).into_iter().for_each(|animal| self.refresh(animal.0.index));
        Ok(())
    }

    pub fn spawn(&mut self, model: ModelId, world_from_model: &[[f32; 4]; 4]) -> Result<AnimalId> {
        let animal = Animal::new(self.models.get(model.0)?, placement(world_from_model)?, self.now);
        if self.animals.len() == MAX_ANIMALS {
            return Err(Error::Argument(format!("a renderer holds at most {MAX_ANIMALS} animals")));
        }
        let key = self.animals.insert(animal);
        let index = key.index as usize;
        if index == self.presences.len() {
            // Culling takes them four at a time.
            self.presences.extend([Presence::default(); 4]);
            self.stand_ins.extend([StandIn::default(); 4]);
            self.showings.extend([Showing::default(); 4]);
        }
        self.showings[index] = Showing::default();
        self.presences[index].model = model.0.index as u16;
        self.history.forget_animal(key.index);
        self.refresh(key.index);
        Ok(AnimalId(key))
    }

    pub fn despawn(&mut self, animal: AnimalId) -> Result<()> {
        let index = self.animals.check(animal.0)?;
        self.release(index);
        self.ambient.assign(&mut self.animals[index].light, None);
        self.skinning.evict_animal(&mut self.animals[index]);
        self.trails.forget(index);
        self.presences[index as usize] = Presence::default();
        self.animals.remove(animal.0).map(drop)
    }

    pub fn set_probes(&mut self, probes: Option<ProbeGrid>) {
        self.ambient.probes = probes;
        self.presences.iter_mut().for_each(|presence| presence.traits.set(Traits::UNLIT, true));
    }

    pub fn animal_count(&self) -> usize {
        self.animals.len()
    }

    pub(super) fn model_of(&self, animal: u32) -> u32 {
        u32::from(self.presences[animal as usize].model)
    }

    /// Brings what a frame reads of an animal up to date, after any change to it.
    pub(super) fn refresh(&mut self, index: u32) {
        let (animal, model) = (&self.animals[index], &self.models[self.model_of(index)]);
        let presence = &mut self.presences[index as usize];
        presence.classify(animal, model, self.now);
        presence.traits.set(Traits::UNLIT, animal.ambient().is_some() || presence.light != 0);
        self.busy |= presence.traits.has(Traits::BUSY);
        self.stand_ins[index as usize] = StandIn::new(animal, model, self.now);
        self.refresh_place(index);
    }

    /// The part of [`Self::refresh`] that a new transform needs. A host may move every animal in every frame.
    #[inline]
    pub(super) fn refresh_place(&mut self, index: u32) {
        let (animal, model) = (&self.animals[index], &self.models[self.model_of(index)]);
        let (presence, world_from_unit) =
            (&mut self.presences[index as usize], animal.relative_from_unit(model, Vec3A::ZERO));
        presence.place(animal, model, &world_from_unit, self.now);
        if self.ambient.probes.is_some() {
            presence.traits.set(Traits::UNLIT, true);
        }
        self.stand_ins[index as usize].sprite.place(&world_from_unit, presence.size);
    }

    pub(super) fn clip_seconds(&self, model: u32, clip: usize) -> Result<f32> {
        let clips = &self.models[model].baked.rig.clips;
        let missing = || Error::Argument(format!("there is no clip {clip}: the model has {}", clips.len()));
        clips.get(clip).map(|clip| clip.seconds).ok_or_else(missing)
    }

    fn animals_of(&self, model: u32) -> Vec<AnimalId> {
        self.animals.keys().filter(|key| self.model_of(key.index) == model).map(AnimalId).collect()
    }
}
