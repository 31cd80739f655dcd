//! The store of animals. Every change goes through it, so each animal's summary is always current.

use glam::Affine3A;

use super::animal::Animal;
use super::model::CrowdModel;
use super::summary::{CullData, Flags, ImpostorData, PackedTransform};
use crate::animation::Moment;
use crate::arena::{AnimalId, Arena};
use crate::error::{Error, Result};
use crate::light::{ProbeGrid, Sh};

/// Far more than any frame could draw. An index fits 24 bits, and no count of animals overflows.
const MAX_ANIMALS: usize = 1 << 24;

/// Culling takes animals this many at a time, so the summaries grow by as many.
pub(crate) const CULLED_TOGETHER: usize = 4;

/// What has happened to a crowd since the last frame, as far as it outdates what a planner remembers.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    /// The indices of animals that were despawned. A new animal may have taken an index since.
    pub despawned: Vec<u32>,
    /// The indices of animals whose ambient light may have changed.
    pub relit: Vec<u32>,
    /// The indices of models that were added, or given another bake. One may have been removed since.
    pub new_bakes: Vec<u32>,
}

#[derive(Debug)]
pub(super) struct Animals {
    arena: Arena<Animal>,
    /// By the same index as `arena`.
    cull_data: Vec<CullData>,
    /// By the same index as `arena`.
    impostor_data: Vec<ImpostorData>,
    /// How many animals have [`Flags::NEEDS_TICK`].
    ticking: usize,
    /// They live here because moving an animal among them changes its light.
    probes: Option<ProbeGrid>,
    changes: Changes,
}

impl Animals {
    pub fn new() -> Self {
        Self {
            arena: Arena::new("animal"),
            cull_data: Vec::new(),
            impostor_data: Vec::new(),
            ticking: 0,
            probes: None,
            changes: Changes::default(),
        }
    }

    /// `model` must be the animal's.
    pub fn insert(&mut self, animal: Animal, model: &CrowdModel, now: Moment) -> Result<AnimalId> {
        if self.arena.len() == MAX_ANIMALS {
            return Err(Error::Argument(format!("a renderer holds at most {MAX_ANIMALS} animals")));
        }
        let model_index = animal.model() as u16;
        let key = self.arena.insert(animal);
        if key.index as usize == self.cull_data.len() {
            self.cull_data.extend([CullData::default(); CULLED_TOGETHER]);
            self.impostor_data.extend([ImpostorData::default(); CULLED_TOGETHER]);
        }
        self.cull_data[key.index as usize].model = model_index;
        self.summarise(key.index, model, now);
        Ok(AnimalId(key))
    }

    pub fn remove(&mut self, AnimalId(key): AnimalId) -> Result<Animal> {
        let animal = self.arena.remove(key)?;
        let cull_data = std::mem::take(&mut self.cull_data[key.index as usize]);
        self.ticking -= usize::from(cull_data.flags.has(Flags::NEEDS_TICK));
        self.changes.despawned.push(key.index);
        Ok(animal)
    }

    /// Lets `change` do as it likes to an animal, given its model, and then summarises it afresh.
    pub fn edit<T>(
        &mut self,
        index: u32,
        models: &Arena<CrowdModel>,
        now: Moment,
        change: impl FnOnce(&mut Animal, &CrowdModel) -> T,
    ) -> T {
        let animal = &mut self.arena[index];
        let model = &models[animal.model()];
        let result = change(animal, model);
        self.summarise(index, model, now);
        result
    }

    /// Moves an animal. A host may move them all in every frame, so this does less than [`Self::edit`].
    #[inline]
    pub fn set_transform(
        &mut self,
        index: u32,
        world_from_model: Affine3A,
        models: &Arena<CrowdModel>,
        now: Moment,
    ) {
        let animal = &mut self.arena[index];
        animal.world_from_model = world_from_model;
        let model = &models[animal.model()];
        self.summarise_transform(index, model, now);
    }

    /// Derives the whole summary of an animal of `model` afresh.
    pub fn summarise(&mut self, index: u32, model: &CrowdModel, now: Moment) {
        let animal = &self.arena[index];
        let cull_data = &mut self.cull_data[index as usize];
        self.ticking -= usize::from(cull_data.flags.has(Flags::NEEDS_TICK));
        cull_data.classify(animal, model, now);
        self.ticking += usize::from(cull_data.flags.has(Flags::NEEDS_TICK));
        self.impostor_data[index as usize].classify(animal, model, now);
        self.summarise_transform(index, model, now);
    }

    #[inline]
    fn summarise_transform(&mut self, index: u32, model: &CrowdModel, now: Moment) {
        let animal = &self.arena[index];
        let world_from_unit = animal.world_from_unit(model);
        let cull_data = &mut self.cull_data[index as usize];
        cull_data.place(animal, model, &world_from_unit, now);
        self.impostor_data[index as usize].world_from_unit =
            PackedTransform::new(&world_from_unit, cull_data.size);
        if self.probes.is_some() {
            self.note_relit(index);
        }
    }

    pub fn set_probes(&mut self, probes: Option<ProbeGrid>) {
        self.probes = probes;
        for index in 0..self.cull_data.len() as u32 {
            self.note_relit(index);
        }
    }

    /// Gives an animal ambient light of its own, or takes that away.
    pub fn set_ambient(&mut self, index: u32, ambient: Option<Sh>) {
        self.arena[index].extras_mut().ambient = ambient;
        self.note_relit(index);
    }

    /// An animal's own ambient light; or else the probes' at the middle of its default pose.
    pub fn ambient_light(&self, index: u32) -> Option<Sh> {
        let centre = self.impostor_data[index as usize].world_from_unit.translation;
        self.arena[index].own_ambient().or_else(|| Some(self.probes.as_ref()?.sample(centre.into())))
    }

    fn note_relit(&mut self, index: u32) {
        let flags = &mut self.cull_data[index as usize].flags;
        if !flags.has(Flags::RELIT) {
            flags.set(Flags::RELIT, true);
            self.changes.relit.push(index);
        }
    }

    /// Lists a model in [`Changes::new_bakes`].
    pub fn note_new_bake(&mut self, model: u32) {
        self.changes.new_bakes.push(model);
    }

    pub fn changes(&self) -> &Changes {
        &self.changes
    }

    pub fn clear_changes(&mut self) {
        for index in self.changes.relit.drain(..) {
            self.cull_data[index as usize].flags.set(Flags::RELIT, false);
        }
        self.changes.despawned.clear();
        self.changes.new_bakes.clear();
    }

    /// The first animal, at index `from` or later, that has [`Flags::NEEDS_TICK`].
    pub fn next_ticking(&self, from: u32) -> Option<AnimalId> {
        if self.ticking == 0 {
            return None;
        }
        let skipped =
            self.cull_data[from as usize..].iter().position(|it| it.flags.has(Flags::NEEDS_TICK))?;
        self.arena.key(from + skipped as u32).map(AnimalId)
    }

    /// Every animal of the model at this index.
    pub fn of_model(&self, model: u32) -> Vec<AnimalId> {
        self.arena.keys().filter(|key| self.arena[key.index].model() == model).map(AnimalId).collect()
    }

    #[inline]
    pub fn arena(&self) -> &Arena<Animal> {
        &self.arena
    }

    #[inline]
    pub fn cull_data(&self) -> &[CullData] {
        &self.cull_data
    }

    #[inline]
    pub fn impostor_data(&self) -> &[ImpostorData] {
        &self.impostor_data
    }
}
