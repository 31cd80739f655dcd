//! The store of animals. Every change goes through it, so each animal's summary and cell are always current.

use bytemuck::Zeroable;
use glam::{Vec3A, Vec4};

use super::advance::{needs_visits, update_root_offset};
use super::animal::Animal;
use super::appearance::{Appearance, Choices};
use super::cells::Cells;
use super::model::CrowdModel;
use super::placement::Placement;
use super::summary::{CullData, Look};
use super::visibility::Visibility;
use crate::animation::Moment;
use crate::arena::{AnimalId, Arena};
use crate::error::{Error, Result};
use crate::light::{ProbeGrid, Sh};
use crate::mirror::Mirror;
use crate::packing::next_set_bit;

/// Far more than any frame could draw. An index fits 24 bits, and no count of animals overflows.
const MAX_ANIMALS: usize = 1 << 24;

const WORD_BITS: usize = u64::BITS as usize;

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
    /// These three are by the same index as `arena`.
    placements: Mirror<Placement>,
    looks: Mirror<Look>,
    cull_data: Vec<CullData>,
    /// Likewise, once the host has set any; and until then empty.
    values: Mirror<Vec4>,
    /// It reaches as far as it has needed to. An animal past its end has the default.
    choices: Vec<Choices>,
    /// By animal index, once any animal has needed one; and until then empty.
    appearances: Mirror<Appearance>,
    cells: Cells,
    /// A bit for each animal that has a fade, root motion or events, which need work in every frame, seen or not.
    ticking: Vec<u64>,
    /// They live here because moving an animal among them changes its light.
    probes: Option<ProbeGrid>,
    changes: Changes,
    /// Whether any animal has ever had a mixer.
    pub has_mixed: bool,
}

impl Animals {
    pub fn new() -> Self {
        Self {
            arena: Arena::new("animal"),
            placements: Mirror::default(),
            looks: Mirror::default(),
            cull_data: Vec::new(),
            values: Mirror::default(),
            choices: Vec::new(),
            appearances: Mirror::default(),
            cells: Cells::default(),
            ticking: Vec::new(),
            probes: None,
            changes: Changes::default(),
            has_mixed: false,
        }
    }

    pub fn check_room_for(&self, count: usize) -> Result<()> {
        if count > MAX_ANIMALS - self.arena.len() {
            return Err(Error::Argument(format!("a renderer holds at most {MAX_ANIMALS} animals")));
        }
        Ok(())
    }

    /// Adds an animal of `model`, whose index is `model_index`. [`Self::check_room_for`] must have passed.
    pub fn insert(
        &mut self,
        model_index: u32,
        model: &CrowdModel,
        placement: Placement,
        now: Moment,
    ) -> AnimalId {
        let key = self.arena.insert(Animal::new(model_index, model, now));
        let index = key.index as usize;
        if index == self.cull_data.len() {
            self.placements.grow_to(index + 1, Placement::zeroed());
            self.looks.grow_to(index + 1, Look::default());
            self.cull_data.push(CullData::default());
            self.ticking.resize(index / WORD_BITS + 1, 0);
        }
        *self.placements.get_mut(index) = placement;
        self.cull_data[index].visibility = Visibility::default();
        if !self.values.is_empty() {
            self.set_values(key.index, Vec4::ZERO);
        }
        if let Some(choices) = self.choices.get_mut(index) {
            *choices = Choices::default();
        }
        self.write_summary(key.index, model, now);
        self.cells.insert(key.index, &placement, &self.cull_data[index], model.shape());
        self.note_moved(key.index);
        AnimalId(key)
    }

    pub fn remove(&mut self, AnimalId(key): AnimalId) -> Result<Animal> {
        let animal = self.arena.remove(key)?;
        self.cells.remove(key.index);
        self.set_ticking(key.index, false);
        self.changes.despawned.push(key.index);
        Ok(animal)
    }

    /// Lets `change` do as it likes to an animal, given its model, and then brings its mixer and its summary up to date.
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
        if animal.player.mix().is_some() {
            self.has_mixed = true;
            animal.player.update(&model.body(), now);
            update_root_offset(animal, &model.baked, now);
        }
        self.summarise(index, model, now);
        result
    }

    /// Moves an animal. A host may move them all in every frame, so this reads neither the animal nor its summary.
    #[inline]
    pub fn place(&mut self, index: u32, placement: Placement) {
        *self.placements.get_mut(index as usize) = placement;
        self.cells.follow(index, &placement, &self.cull_data);
        self.note_moved(index);
    }

    /// Derives the summary of an animal of `model` afresh.
    pub fn summarise(&mut self, index: u32, model: &CrowdModel, now: Moment) {
        self.write_summary(index, model, now);
        self.cells.allow_for_pose(index, &self.cull_data[index as usize]);
        self.note_moved(index);
    }

    fn write_summary(&mut self, index: u32, model: &CrowdModel, now: Moment) {
        let animal = &self.arena[index];
        self.cull_data[index as usize].summarise(animal, model, now);
        *self.looks.get_mut(index as usize) = Look::new(animal, model, now);
        self.set_ticking(index, needs_visits(animal, model, now));
        self.write_appearance(index as usize, model);
    }

    /// Lets `change` alter the host's choices for an animal of `model`.
    pub fn choose(&mut self, index: u32, model: &CrowdModel, change: impl FnOnce(&mut Choices)) {
        self.choices.resize(self.cull_data.len(), Choices::default());
        change(&mut self.choices[index as usize]);
        self.write_appearance(index as usize, model);
    }

    #[inline]
    fn write_appearance(&mut self, index: usize, model: &CrowdModel) {
        let animal = &self.arena[index as u32];
        if self.appearances.is_empty()
            && self.choices.is_empty()
            && !animal.seed.needs_appearance(&model.variation)
        {
            return;
        }
        let choices = self.choices.get(index).copied().unwrap_or_default();
        self.appearances.grow_to(self.cull_data.len(), Appearance::default());
        *self.appearances.get_mut(index) = Appearance::new(animal, model, choices);
    }

    pub fn appearances(&self) -> &Mirror<Appearance> {
        &self.appearances
    }

    fn set_ticking(&mut self, index: u32, is_ticking: bool) {
        let word = &mut self.ticking[index as usize / WORD_BITS];
        let bit = 1 << (index as usize % WORD_BITS);
        *word = if is_ticking { *word | bit } else { *word & !bit };
    }

    /// Finds new cells for the animals of the model at `model_index`, whose centre or size may have changed.
    pub fn reseat(&mut self, model_index: u32, model: &CrowdModel) {
        let animals = self.of_model(model_index);
        // All leave before any joins, so that no cell of the old bake is left.
        animals.iter().for_each(|animal| self.cells.remove(animal.0.index));
        for index in animals.iter().map(|animal| animal.0.index) {
            self.cells.insert(
                index,
                &self.placements[index as usize],
                &self.cull_data[index as usize],
                model.shape(),
            );
        }
    }

    pub fn refit_cells(&mut self) {
        self.cells.refit_some(&self.placements, &self.cull_data);
    }

    pub fn mark_sent(&mut self) {
        self.placements.mark_sent();
        self.looks.mark_sent();
        self.values.mark_sent();
        self.appearances.mark_sent();
        self.cells.mark_sent();
    }

    /// Changes which views draw an animal of `model`, and so moves it to another cell.
    pub fn set_visibility(&mut self, index: u32, model: &CrowdModel, visibility: Visibility) {
        let data = &mut self.cull_data[index as usize];
        if std::mem::replace(&mut data.visibility, visibility) != visibility {
            self.cells.remove(index);
            self.cells.insert(index, &self.placements[index as usize], data, model.shape());
        }
    }

    pub fn set_values(&mut self, index: u32, values: Vec4) {
        self.values.grow_to(self.cull_data.len(), Vec4::ZERO);
        *self.values.get_mut(index as usize) = values;
    }

    pub fn values(&self) -> &Mirror<Vec4> {
        &self.values
    }

    pub fn set_probes(&mut self, probes: Option<ProbeGrid>) {
        self.probes = probes;
        for index in 0..self.cull_data.len() as u32 {
            if self.arena.key(index).is_some() {
                self.note_relit(index);
            }
        }
    }

    /// Gives an animal ambient light of its own, or takes that away.
    pub fn set_ambient(&mut self, index: u32, ambient: Option<Sh>) {
        self.arena[index].extras_mut().ambient = ambient;
        self.note_relit(index);
    }

    /// An animal's own ambient light; or else the probes' at its `centre` in the world.
    pub fn ambient_light(&self, index: u32, centre: impl FnOnce() -> Vec3A) -> Option<Sh> {
        self.arena[index].own_ambient().or_else(|| Some(self.probes.as_ref()?.sample(centre().into())))
    }

    #[inline]
    fn note_moved(&mut self, index: u32) {
        if self.probes.is_some() {
            self.note_relit(index);
        }
    }

    fn note_relit(&mut self, index: u32) {
        if !std::mem::replace(&mut self.cull_data[index as usize].is_relit, true) {
            self.changes.relit.push(index);
            self.cells.revise(index);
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
            self.cull_data[index as usize].is_relit = false;
        }
        self.changes.despawned.clear();
        self.changes.new_bakes.clear();
    }

    /// The first animal, at index `from` or later, that needs work in every frame.
    pub fn next_ticking(&self, from: u32) -> Option<AnimalId> {
        let index = next_set_bit(&self.ticking, from as usize, |word| word)?;
        self.arena.key(index as u32).map(AnimalId)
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
    pub fn placements(&self) -> &Mirror<Placement> {
        &self.placements
    }

    #[inline]
    pub fn looks(&self) -> &Mirror<Look> {
        &self.looks
    }

    #[inline]
    pub fn cull_data(&self) -> &[CullData] {
        &self.cull_data
    }

    #[inline]
    pub fn cells(&self) -> &Cells {
        &self.cells
    }
}
