//! The animals, as the host has set them: where they stand, what they play, and how they look.
//!
//! A [`Crowd`] changes only through the host's calls and through [`Crowd::advance`], which moves time
//! on. It knows nothing of views or of Vulkan. Planning a frame reads it through a shared borrow, and
//! learns from [`Crowd::changes`] which of the things that it remembers are out of date.
//!
//! | File | Holds |
//! |---|---|
//! | [`animal`], [`model`] | One animal, and one model |
//! | [`animals`] | The store of animals, which keeps each one's [`summary`] current |
//! | [`placement`], [`cells`] | Where each animal stands, and groups of those that stand together |
//! | [`visibility`] | Which views draw an animal |
//! | [`weather`], [`seed`], [`appearance`] | What sets an animal apart from others of its model |
//! | [`control`], [`mixing`], [`attachments`] | The host's calls on animals |
//! | [`repertoire`], [`reach`] | A model's blend spaces, masks, look chain and legs, and how far they move its mesh |
//! | [`advance`] | Events and root motion, as time moves on |
//! | [`held_pose`], [`stored_poses`] | Poses that the host supplies or freezes |
//! | [`pose_solver`] | From an animal to its joints and its palette |

mod advance;
mod animal;
mod animals;
mod appearance;
mod attachments;
mod cells;
mod control;
mod held_pose;
mod mixing;
mod model;
mod overrides;
mod placement;
mod pose_solver;
mod reach;
mod repertoire;
mod seed;
mod stored_poses;
mod summary;
mod visibility;
mod weather;

use std::sync::Arc;
use std::time::Duration;

use glam::{Affine3A, Vec3A, Vec4};

pub use advance::Event;
pub(crate) use animal::Animal;
pub(crate) use animals::Changes;
pub(crate) use appearance::Appearance;
pub(crate) use cells::{CELL_ANIMALS, Cell, CellId, Cells};
pub(crate) use model::CrowdModel;
pub use overrides::Overrides;
pub(crate) use overrides::{MAX_SHELLS, check_shell_count};
pub(crate) use placement::Placement;
pub(crate) use pose_solver::{PoseSolver, Posing, SkinningPose};
pub(crate) use stored_poses::{StoredPose, StoredPoses};
pub(crate) use summary::{CullData, Look};
pub use visibility::{ShadowCasting, Visibility};
pub use weather::Weather;

use self::animals::Animals;
use self::attachments::Attachments;
use self::model::ClipEvent;
use crate::animation::{Fidelity, Moment};
use crate::arena::{AnimalId, Arena, ModelId};
use crate::baked::Baked;
use crate::error::{Error, Result};
use crate::light::{ProbeGrid, Sh};
use crate::mirror::Mirror;

/// Every model and animal of a renderer, and the time.
///
/// Calls that take a handle check it. Those that take a `u32` take the index of a live model or animal.
#[derive(Debug)]
pub(crate) struct Crowd {
    models: Arena<CrowdModel>,
    animals: Animals,
    attachments: Attachments,
    stored_poses: StoredPoses,
    now: Moment,
    /// The events of the latest step in time.
    events: Vec<Event>,
    solver: PoseSolver,
}

/// Adding and removing.
impl Crowd {
    pub fn new() -> Self {
        Self {
            models: Arena::new("model"),
            animals: Animals::new(),
            attachments: Attachments::default(),
            stored_poses: StoredPoses::new(),
            now: 0,
            events: Vec::new(),
            solver: PoseSolver::default(),
        }
    }

    /// Fails if one more model's index would not fit the 16 bits that each animal has for it.
    pub fn check_room_for_model(&self) -> Result<()> {
        if self.models.len() > usize::from(u16::MAX) {
            return Err(Error::Argument("a renderer holds at most 65,536 models".into()));
        }
        Ok(())
    }

    /// [`Self::check_room_for_model`] must have passed.
    pub fn add_model(&mut self, baked: Arc<Baked>) -> ModelId {
        let key = self.models.insert(CrowdModel::new(baked));
        self.animals.note_new_bake(key.index);
        ModelId(key)
    }

    /// Removes a model, and despawns its animals.
    pub fn remove_model(&mut self, model: ModelId) -> Result<()> {
        for animal in self.animals.of_model(self.models.check(model.0)?) {
            self.despawn(animal)?;
        }
        self.models.remove(model.0).map(drop)
    }

    /// Returns the index of `model`, if its animals could go on as they are with `baked` in its place.
    pub fn check_replacement(&self, model: ModelId, baked: &Baked) -> Result<u32> {
        let old = &self.models.get(model.0)?.baked.rig;
        let new = &baked.rig;
        let same_clips =
            old.clips.iter().map(|clip| clip.seconds).eq(new.clips.iter().map(|clip| clip.seconds));
        if !same_clips || old.joints.len() != new.joints.len() || old.morphs.len() != new.morphs.len() {
            let message = "the new model has other joints, morphs or clips: remove the old one and add this";
            return Err(Error::Argument(message.into()));
        }
        Ok(model.0.index)
    }

    /// Gives a model another bake, which must have passed [`Self::check_replacement`].
    pub fn replace_model(&mut self, model: u32, baked: Arc<Baked>) {
        let old = std::mem::replace(&mut self.models[model], CrowdModel::new(baked));
        self.models[model].events = old.events;
        self.models[model].repertoire = old.repertoire.for_new_bake(&self.models[model].baked);
        self.animals.note_new_bake(model);

        let now = self.now;
        for AnimalId(key) in self.animals.of_model(model) {
            self.animals.edit(key.index, &self.models, now, |animal, model| {
                // A stored palette is in the old bake's bind space, so it must be stored again.
                let Some(held) = animal.held_pose() else { return };
                let kind = held.kind;
                let pose = self.solver.held_pose(held, model);
                if held_pose::hold(animal, model, pose, kind, &mut self.stored_poses, now).is_err() {
                    held_pose::release(animal, &mut self.stored_poses, now);
                }
            });
        }
        self.animals.reseat(model, &self.models[model]);
    }

    /// Asks for an [`Event`] with `tag` whenever an animal of `model` passes `seconds` in `clip`.
    pub fn add_event(&mut self, model: ModelId, clip: usize, seconds: f32, tag: u32) -> Result<()> {
        let model = self.models.check(model.0)?;
        let length = self.models[model].baked.rig.clip_seconds(clip)?;
        if !(0.0..=length).contains(&seconds) {
            return Err(Error::Argument(format!(
                "an event at {seconds} s is outside its clip of {length} s"
            )));
        }
        self.add_checked_events(model, [ClipEvent { clip: clip as u32, seconds, tag }]);
        Ok(())
    }

    /// As [`Self::add_event`], for each event of this `name` that is stored with the model's clips.
    pub fn add_named_events(&mut self, model: ModelId, name: &str, tag: u32) -> Result<()> {
        let model = self.models.check(model.0)?;
        let baked = self.models[model].baked.clone();
        let name = baked.find_event_name(name)?;
        let named = baked.events().filter(|event| event.name == name);
        self.add_checked_events(
            model,
            named.map(|event| ClipEvent { clip: event.clip as u32, seconds: event.seconds, tag }),
        );
        Ok(())
    }

    fn add_checked_events(&mut self, model: u32, events: impl IntoIterator<Item = ClipEvent>) {
        self.models[model].events.extend(events);
        for AnimalId(key) in self.animals.of_model(model) {
            self.animals.summarise(key.index, &self.models[model], self.now);
        }
    }

    pub fn spawn(&mut self, model: ModelId, world_from_model: &[[f32; 4]; 4]) -> Result<AnimalId> {
        let index = self.models.check(model.0)?;
        Placement::check(world_from_model)?;
        self.animals.check_room_for(1)?;
        Ok(self.animals.insert(index, &self.models[index], Placement::new(world_from_model), self.now))
    }

    pub fn spawn_many(&mut self, model: ModelId, transforms: &[[[f32; 4]; 4]]) -> Result<Vec<AnimalId>> {
        let index = self.models.check(model.0)?;
        self.animals.check_room_for(transforms.len())?;
        control::check_transforms(transforms)?;
        let spawn =
            |matrix| self.animals.insert(index, &self.models[index], Placement::new(matrix), self.now);
        Ok(transforms.iter().map(spawn).collect())
    }

    pub fn despawn(&mut self, animal: AnimalId) -> Result<()> {
        self.unlink(animal);
        let mut animal = self.animals.remove(animal)?;
        held_pose::release(&mut animal, &mut self.stored_poses, self.now);
        Ok(())
    }

    pub fn set_probes(&mut self, probes: Option<ProbeGrid>) {
        self.animals.set_probes(probes);
    }
}

/// The crowd's part in a frame.
impl Crowd {
    /// Fails if `dt` would take the time past what clocks can subtract as signed nanoseconds.
    pub fn check_time_step(&self, dt: Duration) -> Result<()> {
        if dt.as_nanos() + u128::from(self.now) > i64::MAX as u128 {
            return Err(Error::Argument(format!("a time step of {dt:?} takes the clock past 292 years")));
        }
        Ok(())
    }

    /// Moves time on by `dt`, which must have passed [`Self::check_time_step`]. Gathers the step's
    /// events, applies its root motion, and moves riders.
    pub fn advance(&mut self, dt: Duration) {
        let step = self.now..self.now + dt.as_nanos() as Moment;
        self.now = step.end;
        advance::advance(&mut self.animals, &self.models, step, &mut self.events);
        self.place_riders();
        self.animals.refit_cells();
    }

    /// Says that a plan has taken account of [`Self::changes`], and is the last that may read a stored
    /// pose that has been replaced.
    pub fn acknowledge_plan(&mut self) {
        self.animals.clear_changes();
        self.stored_poses.free_retired();
    }

    /// Says that a frame will copy to the GPU all the placements, looks and members of cells that it lacks.
    pub fn mark_records_sent(&mut self) {
        self.animals.mark_sent();
    }

    /// For noting which stored poses the GPU has.
    pub fn stored_poses_mut(&mut self) -> &mut StoredPoses {
        &mut self.stored_poses
    }
}

/// Reading.
impl Crowd {
    #[inline]
    pub fn now(&self) -> Moment {
        self.now
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// What has happened since [`Self::acknowledge_plan`] that outdates what a planner remembers.
    pub fn changes(&self) -> &Changes {
        self.animals.changes()
    }

    #[inline]
    pub fn models(&self) -> &Arena<CrowdModel> {
        &self.models
    }

    #[inline]
    pub fn animals(&self) -> &Arena<Animal> {
        self.animals.arena()
    }

    /// The animal at `index`, and its model.
    #[inline]
    pub fn animal_and_model(&self, index: u32) -> (&Animal, &CrowdModel) {
        let animal = &self.animals()[index];
        (animal, &self.models[animal.model()])
    }

    /// Readies the animals at these indices to be drawn as meshes. Those with mixers each have a box somewhere on the heap, and in
    /// one short loop the waits for them all overlap.
    #[inline]
    pub fn prefetch(&self, indices: impl Iterator<Item = u32>) {
        if self.animals.has_mixed {
            indices.for_each(|index| self.animals()[index].player.prefetch());
        }
    }

    /// What the full pose of the animal at `index` depends on now.
    #[inline]
    pub fn posing(&self, index: u32) -> Posing {
        Posing { now: self.now, placement: self.placements()[index as usize], fidelity: Fidelity::FULL }
    }

    /// The matrix that places an animal's pose in a world whose origin has moved to `origin`. `is_solved` says that the pose is
    /// a solver's, and not a baked or stored one.
    #[inline]
    pub fn relative_from_unit(&self, index: u32, origin: Vec3A, is_solved: bool) -> Affine3A {
        let (animal, model) = self.animal_and_model(index);
        animal.relative_from_unit(
            model,
            self.placements()[index as usize].world_from_model(),
            origin,
            is_solved,
        )
    }

    /// By animal index, as the next two are. All three have an item for every index that has been used.
    #[inline]
    pub fn placements(&self) -> &Mirror<Placement> {
        self.animals.placements()
    }

    #[inline]
    pub fn looks(&self) -> &Mirror<Look> {
        self.animals.looks()
    }

    #[inline]
    pub fn cull_data(&self) -> &[CullData] {
        self.animals.cull_data()
    }

    /// The numbers for a host's shading, by animal index; or empty, while no animal has been given any.
    pub fn values(&self) -> &Mirror<Vec4> {
        self.animals.values()
    }

    #[inline]
    pub fn values_of(&self, animal: u32) -> Vec4 {
        self.values().get(animal as usize).copied().unwrap_or_default()
    }

    /// By animal index; or empty, while every animal looks as it was modelled.
    #[inline]
    pub fn appearances(&self) -> &Mirror<Appearance> {
        self.animals.appearances()
    }

    #[inline]
    pub fn appearance_of(&self, animal: u32) -> Appearance {
        self.appearances().get(animal as usize).copied().unwrap_or_default()
    }

    #[inline]
    pub fn cells(&self) -> &Cells {
        self.animals.cells()
    }

    /// The ambient light at an animal: its own, or the probes'. `None` means the frame's.
    pub fn ambient_light(&self, animal: u32) -> Option<Sh> {
        self.animals.ambient_light(animal, || self.relative_from_unit(animal, Vec3A::ZERO, true).translation)
    }

    pub fn stored_poses(&self) -> &StoredPoses {
        &self.stored_poses
    }
}
