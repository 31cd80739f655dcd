//! The slots of the skinned buffer: which animal holds each, and what was last written to it.
//!
//! A slot is rewritten in place. The barrier before each frame's dispatches waits for the draws of the
//! frame before, so a slot may pass to another animal at once.

use std::ops::Range;

use glam::{Affine3A, Mat3A, Vec3};

use crate::animation::{Fidelity, Mix, Moment, Sample};
use crate::crowd::{Animal, CrowdModel, Posing, SkinningPose};
use crate::plan::cull::VisibleAnimal;
use crate::plan::inertia::Spring;
use crate::plan::mesh_detail::{MeshDetail, Shading};
use crate::plan::output::Palettes;
use crate::plan::records::SkinJob;
use crate::ranges::RangeAllocator;

/// Tells one pose of an animal from another, without evaluating either.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PoseKey {
    Played(Sample),
    /// The serial number of a held pose.
    Held(u64),
    /// A mixer's, which has no root motion in it.
    Mixed {
        /// The serial numbers of the mixer, and of any held pose that it is fading to.
        serials: [u64; 2],
        /// It is `None` while time changes nothing.
        moment: Option<Moment>,
        aim: [f32; 4],
        fidelity: Fidelity,
    },
}

impl PoseKey {
    #[inline]
    pub fn of(animal: &Animal, model: &CrowdModel, posing: &Posing) -> Self {
        let Posing { now, placement, fidelity } = *posing;
        match (animal.showing_mix(), animal.held_pose()) {
            (Some(Mix { mixer, serial, .. }), held) => Self::Mixed {
                serials: [*serial, held.map_or(0, |held| held.serial)],
                moment: (!mixer.is_still()).then_some(now),
                aim: mixer.aim(model.look_chain(), &placement.world_from_model(), now).into(),
                fidelity,
            },
            (None, Some(held)) => Self::Held(held.serial),
            (None, None) => Self::Played(animal.player.sample(now)),
        }
    }

    pub fn is_mixed(&self) -> bool {
        matches!(self, Self::Mixed { .. })
    }

    /// Whether this older pose of `animal` lies within the bounds that it was culled by, now that its pose is `new`.
    pub fn is_within_bounds_of(&self, new: &Self, animal: &Animal) -> bool {
        match (self, new) {
            // It must be of the same clip, with no root motion taken out since.
            (Self::Played(old), Self::Played(new)) => {
                old.current.clip == new.current.clip && !animal.player.clock().root_motion
            }
            _ => self.is_mixed() && new.is_mixed(),
        }
    }
}

/// A range of the skinned buffer, and the pose that it holds.
#[derive(Debug, Default)]
pub(in crate::plan) struct Slot {
    /// The index of the animal that holds it. `None` while it is spare, and only keeps its vectors.
    owner: Option<u32>,
    pub(super) model: u32,
    pub vertices: Range<u32>,
    /// The last frame in which its owner was admitted to skinning, and so kept it.
    kept_frame: u64,

    /// The pose that it holds. `None` until it is first written.
    pub(super) pose: Option<PoseKey>,
    pub(super) lod: u8,
    pub(super) influences: u8,
    morphs: bool,
    pub(super) written_frame: u64,
    written_at: Moment,
    /// `unit_from_bind` for each binding.
    palette: Vec<Affine3A>,
    /// Each morph's weight. Empty if morphs were left out.
    weights: Vec<f32>,

    /// For each binding, from a point in the bind pose to how far the coat trails there. Empty if the
    /// animal is too far away to show that.
    lag_palette: Vec<Affine3A>,
    /// The same for its swing. Empty too if the coat is not springy.
    swing_palette: Vec<Affine3A>,
    /// The linear part of the animal's transform when the slot was written.
    world_from_model: Mat3A,
    /// Until this time the lag is still dying away, so even an unchanged pose needs skinning.
    lag_settles_at: Moment,
}

impl Slot {
    /// Whether skinning it again, in this `detail` and `pose`, would write what it already holds.
    pub(super) fn is_up_to_date(&self, detail: &MeshDetail, pose: PoseKey, now: Moment) -> bool {
        let same_detail =
            self.lod == detail.lod && self.influences == detail.influences && self.morphs == detail.morphs;
        let lag_is_still = self.written_at >= self.lag_settles_at || self.written_at == now;
        same_detail && self.pose == Some(pose) && lag_is_still
    }

    /// Notes that this frame skins `animal` into the slot, in this pose and detail.
    pub(super) fn write(
        &mut self,
        animal: &Animal,
        model: &CrowdModel,
        posing: &Posing,
        SkinningPose { pose, palette }: SkinningPose<'_>,
        detail: &MeshDetail,
        frame: u64,
    ) {
        let now = posing.now;
        let world_from_model = posing.placement.world_from_model().matrix3;
        let key = PoseKey::of(animal, model, posing);
        // Only a mixer's palette has root motion taken out, so a step to or from one is not all movement.
        let follows_on =
            self.pose.is_some_and(|old| old.is_mixed() == key.is_mixed() || animal.root_offset == Vec3::ZERO);

        // Move the lag on, from the old palette to the new.
        let spring = Spring::of(&model.baked);
        let swing_count = if spring.swings() { palette.len() } else { 0 };
        let unit_from_old_unit = world_from_model.inverse() * self.world_from_model;
        if detail.shading != Shading::Far && follows_on && unit_from_old_unit.is_finite() {
            let step = spring.step(now - self.written_at);
            self.lag_palette.resize(palette.len(), Affine3A::ZERO);
            self.swing_palette.resize(swing_count, Affine3A::ZERO);
            let mut swings = self.swing_palette.iter_mut();
            for ((lag, &before), &after) in self.lag_palette.iter_mut().zip(&self.palette).zip(palette) {
                step.advance_matrix(lag, swings.next(), before, after, unit_from_old_unit);
            }
            if self.pose != Some(key) {
                self.lag_settles_at = now + spring.settling_time();
            }
        } else {
            self.lag_palette.clear();
            self.swing_palette.clear();
            self.lag_settles_at = 0;
        }

        self.palette.clear();
        self.palette.extend_from_slice(palette);
        self.weights.clear();
        if detail.morphs {
            self.weights.extend_from_slice(&pose.added_weights);
        }
        // Room is made for what is left out too, so that coming nearer allocates nothing.
        self.lag_palette.reserve(palette.len() - self.lag_palette.len());
        self.swing_palette.reserve(swing_count - self.swing_palette.len());
        self.weights.reserve(pose.weights.len() - self.weights.len());

        self.pose = Some(key);
        self.lod = detail.lod;
        self.influences = detail.influences;
        self.morphs = detail.morphs;
        self.written_frame = frame;
        self.written_at = now;
        self.world_from_model = world_from_model;
    }

    /// Appends the slot's pose to `palettes`, and returns the job that skins it from there.
    pub fn job(&self, palettes: &mut Palettes) -> SkinJob {
        SkinJob {
            first_vertex: self.vertices.start,
            palette: palettes.push_palette(&self.palette),
            lag_palette: palettes.push_palette(&self.lag_palette),
            weights: palettes.push_weights(&self.weights),
        }
    }
}

#[derive(Debug)]
pub(in crate::plan) struct Slots {
    slots: Vec<Slot>,
    /// The indices of the slots that have no owner.
    spare: Vec<u32>,
    /// By animal index: the index of its slot.
    by_animal: Vec<Option<u32>>,
    allocator: RangeAllocator,
    capacity: u32,
}

impl Slots {
    pub(super) fn new(capacity: u32) -> Self {
        Self {
            slots: Vec::new(),
            spare: Vec::new(),
            by_animal: Vec::new(),
            allocator: RangeAllocator::new(capacity),
            capacity,
        }
    }

    /// How many vertices the skinned buffer holds.
    pub(super) fn capacity(&self) -> u32 {
        self.capacity
    }

    /// Pairs of an animal's index and the slot that it holds.
    pub fn held(&self) -> impl Iterator<Item = (u32, &Slot)> {
        self.slots.iter().filter_map(|slot| Some((slot.owner?, slot)))
    }

    /// The slot that an animal holds, if it holds one.
    pub(super) fn of(&self, animal: u32) -> Option<&Slot> {
        self.index_of(animal).map(|index| &self.slots[index])
    }

    fn index_of(&self, animal: u32) -> Option<usize> {
        self.by_animal.get(animal as usize).copied().flatten().map(|index| index as usize)
    }

    /// Makes room to note the slots of animals with indices under `animal_count`.
    pub(super) fn fit_crowd(&mut self, animal_count: usize) {
        self.by_animal.resize(animal_count, None);
    }

    /// Sees to it that an animal holds a slot of just `vertex_count` vertices, and returns that. If there
    /// is no room, the animal is left with none.
    pub(super) fn reserve(&mut self, visible: &VisibleAnimal, vertex_count: u32) -> Option<&mut Slot> {
        let old = self.index_of(visible.animal);
        if let Some(index) = old.filter(|&index| self.slots[index].vertices.len() == vertex_count as usize) {
            return Some(&mut self.slots[index]);
        }

        // The slot that is freed last is taken first, so an animal that changes LOD keeps its lag.
        self.free(visible.animal);
        let vertices = self.allocator.allocate(vertex_count)?;
        let index = self.spare.pop().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.spare.reserve(self.slots.len());
            self.slots.len() as u32 - 1
        });
        self.by_animal[visible.animal as usize] = Some(index);

        let slot = &mut self.slots[index as usize];
        slot.owner = Some(visible.animal);
        slot.model = visible.model.into();
        slot.vertices = vertices;
        if old.is_none() {
            slot.pose = None;
        }
        Some(slot)
    }

    /// Frees an animal's slot, if it holds one.
    pub(super) fn free(&mut self, animal: u32) {
        if let Some(index) = self.by_animal.get_mut(animal as usize).and_then(Option::take) {
            let slot = &mut self.slots[index as usize];
            slot.owner = None;
            self.allocator.free(slot.vertices.clone());
            self.spare.push(index);
        }
    }

    pub(super) fn free_where(&mut self, is_unwanted: impl Fn(&Slot) -> bool) {
        for index in 0..self.slots.len() {
            let slot = &self.slots[index];
            if let Some(animal) = slot.owner.filter(|_| is_unwanted(slot)) {
                self.free(animal);
            }
        }
    }

    /// Frees the slots of all animals but these. `frame` must differ from that of the last call.
    pub(super) fn keep_only(&mut self, animals: impl Iterator<Item = u32>, frame: u64) {
        for animal in animals {
            if let Some(index) = self.index_of(animal) {
                self.slots[index].kept_frame = frame;
            }
        }
        self.free_where(|slot| slot.kept_frame != frame);
    }
}
