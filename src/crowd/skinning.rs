//! Who holds a slot of the skinned buffer, and what the kernel is asked to write.
//!
//! A slot is rewritten in place. The barrier before each frame's dispatches waits for the draws of
//! the frame before, so a slot may pass to another animal at once.

use std::ops::Range;

use glam::{Affine3A, Mat3A};

use super::animal::Animal;
use super::choice::{Style, baked_path, settle_style};
use super::inertia::{SETTLING, Step};
use super::models::CrowdModel;
use super::queue::{Request, has_turn, serve_queue};
use super::ranges::Ranges;
use super::select::Mesh;
use super::{Arena, Crowd, Dispatch, Plan, SkinJob, VertexPath};
use crate::animation::{Moment, Pose, Sample};
use crate::constants::NONE;

/// An animal that may take a baked path shows a pose at most this many frames past its turn.
const PATIENCE: u16 = 2;

/// What tells one pose of an animal from another.
#[derive(Clone, Copy, Debug, PartialEq)]
enum PoseKey {
    Played(Sample),
    Held(u64),
}

impl PoseKey {
    fn of(animal: &Animal, now: Moment) -> Self {
        animal.held().map_or_else(|| Self::Played(animal.player.sample(now)), |held| Self::Held(held.serial))
    }
}

/// An animal's slot, and what was last written to it. An idle one keeps its vectors for the next.
#[derive(Debug, Default)]
pub(super) struct Resident {
    /// `None` while idle.
    pub animal: Option<u32>,
    pub model: u32,
    pub slot: Range<u32>,
    pub palette: Vec<Affine3A>,
    /// Empty if morphs were left out.
    pub weights: Vec<f32>,
    lod: u8,
    influences: u8,
    morphs: bool,
    pose: Option<PoseKey>,
    /// For each binding, from the bind pose to how far the coat trails there.
    pub lag: Vec<Affine3A>,
    world_from_model: Mat3A,
    written_at: Moment,
    written_frame: u64,
    /// Until then its lag is still dying away.
    restless_until: Moment,
    wanted_frame: u64,
}

#[derive(Debug)]
pub(super) struct Skinning {
    pub residents: Vec<Resident>,
    idle: Vec<u32>,
    slots: Ranges,
    capacity: u32,
    /// Indices of the meshes that want the skinned path.
    candidates: Vec<u32>,
    requests: Vec<Request>,
    /// With each, the model, LOD and influences of its dispatch.
    jobs: Vec<((u32, u8, u8), SkinJob)>,
}

impl Skinning {
    pub fn new(capacity: u32) -> Self {
        let (residents, idle, candidates, requests, jobs) = Default::default();
        Self { residents, idle, slots: Ranges::new(capacity), capacity, candidates, requests, jobs }
    }

    pub fn evict_animal(&mut self, animal: &mut Animal) {
        if let Some(index) = animal.resident.take() {
            let resident = &mut self.residents[index as usize];
            resident.animal = None;
            self.slots.give(resident.slot.clone());
            self.idle.push(index);
        }
    }

    pub fn evict(&mut self, animals: &mut Arena<Animal>, unwanted: impl Fn(&Resident) -> bool) {
        for index in 0..self.residents.len() {
            let resident = &self.residents[index];
            if let Some(animal) = resident.animal.filter(|_| unwanted(resident)) {
                self.evict_animal(&mut animals[animal]);
            }
        }
    }

    /// Gives an animal a slot of `vertices`. If there is no room, it is left with none.
    fn house(&mut self, animal: &mut Animal, mesh: &Mesh, vertices: u32) -> Option<&mut Resident> {
        let old = animal.resident.map(|index| &self.residents[index as usize]);
        if old.is_none_or(|old| old.slot.len() != vertices as usize) {
            // The resident that is freed last is taken first, so a change of LOD keeps its lag.
            let newcomer = old.is_none();
            self.evict_animal(animal);
            let slot = self.slots.take(vertices)?;
            let index = self.idle.pop().unwrap_or_else(|| {
                self.residents.push(Resident::default());
                self.idle.reserve(self.residents.len());
                self.residents.len() as u32 - 1
            });
            let resident = &mut self.residents[index as usize];
            (resident.animal, resident.model, resident.slot) = (Some(mesh.animal), mesh.model, slot);
            resident.pose = resident.pose.filter(|_| !newcomer);
            animal.resident = Some(index);
        }
        Some(&mut self.residents[animal.resident? as usize])
    }
}

impl Resident {
    fn is_current(&self, mesh: &Mesh, pose: PoseKey, now: Moment) -> bool {
        let same_detail = (self.lod, self.influences, self.morphs)
            == (mesh.choice.lod, mesh.choice.influences, mesh.choice.morphs);
        same_detail
            && self.pose == Some(pose)
            && (self.written_at >= self.restless_until || self.written_at == now)
    }

    /// Takes a new pose and its palette, and returns the job that skins it.
    fn update(
        &mut self,
        mesh: &Mesh,
        animal: &Animal,
        pose: &Pose,
        palette: &[Affine3A],
        now: Moment,
        plan: &mut Plan,
    ) -> SkinJob {
        let (key, world_from_model) = (PoseKey::of(animal, now), animal.world_from_model.matrix3);
        let turn = world_from_model.inverse() * self.world_from_model;
        let shows_lag = mesh.choice.style != Style::Far && self.pose.is_some() && turn.is_finite();
        if shows_lag {
            let step = Step::new(now - self.written_at);
            self.lag.resize(palette.len(), Affine3A::ZERO);
            for ((lag, &before), &present) in self.lag.iter_mut().zip(&self.palette).zip(palette) {
                *lag = step.lag_matrix(*lag, before, present, turn);
            }
        } else {
            // The room is made now, so that coming nearer allocates nothing.
            self.lag.clear();
            self.lag.reserve(palette.len());
        }
        if !shows_lag || self.pose != Some(key) {
            self.restless_until = if shows_lag { now + SETTLING } else { 0 };
        }

        self.palette.clear();
        self.palette.extend_from_slice(palette);
        self.weights.clear();
        self.weights.reserve(pose.weights.len());
        self.weights.extend_from_slice(if mesh.choice.morphs { &pose.weights } else { &[] });
        (self.lod, self.influences, self.morphs) =
            (mesh.choice.lod, mesh.choice.influences, mesh.choice.morphs);
        (self.pose, self.world_from_model, self.written_at) = (Some(key), world_from_model, now);
        SkinJob {
            first_vertex: self.slot.start,
            palette: plan.push_palette(&self.palette),
            lag_palette: if shows_lag { plan.push_palette(&self.lag) } else { NONE },
            weights: plan.push_weights(&self.weights),
        }
    }
}

fn vertex_count(model: &CrowdModel, mesh: &Mesh) -> u32 {
    model.baked.lods[usize::from(mesh.choice.lod)].skin.len() as u32
}

impl Crowd {
    pub(super) fn skin(&mut self, budget: u32) {
        self.recall_skinned_poses();
        self.admit(budget);
        self.queue_the_due();
        self.serve(budget);
        self.settle();
        self.dispatch();
    }

    /// Keeps the largest animals that the buffer has room for, and frees everyone else's slot.
    fn admit(&mut self, budget: u32) {
        let (meshes, skinning) = (&self.selection.meshes, &mut self.skinning);
        let vertices =
            |index: &u32| vertex_count(&self.models[meshes[*index as usize].model], &meshes[*index as usize]);
        let wanting = (0..meshes.len() as u32)
            .filter(|&index| meshes[index as usize].choice.path == VertexPath::Skinned);
        skinning.candidates.clear();
        skinning.candidates.extend(wanting.filter(|index| vertices(index) <= budget.min(skinning.capacity)));

        let mut room = u64::from(skinning.capacity);
        if skinning.candidates.iter().map(|index| u64::from(vertices(index))).sum::<u64>() > room {
            let pixels = |index: &u32| meshes[*index as usize].pixels;
            skinning.candidates.sort_unstable_by(|a, b| pixels(b).total_cmp(&pixels(a)).then(a.cmp(b)));
            skinning.candidates.retain(|index| {
                room.checked_sub(u64::from(vertices(index))).map(|left| room = left).is_some()
            });
        }
        for &index in &skinning.candidates {
            if let Some(resident) = self.animals[meshes[index as usize].animal].resident {
                skinning.residents[resident as usize].wanted_frame = self.frame;
            }
        }
        skinning.evict(&mut self.animals, |resident| resident.wanted_frame != self.frame);
    }

    fn queue_the_due(&mut self) {
        let Skinning { residents, candidates, requests, .. } = &mut self.skinning;
        requests.clear();
        for &id in candidates.iter() {
            let mesh = &self.selection.meshes[id as usize];
            let animal = &mut self.animals[mesh.animal];
            let due = animal.resident.map(|index| &residents[index as usize]).is_none_or(|resident| {
                let turn = animal.waited > 0 || has_turn(self.frame, mesh.animal, mesh.choice.interval);
                let overdue = self.frame - resident.written_frame >= u64::from(mesh.choice.interval);
                (turn || overdue || resident.lod != mesh.choice.lod)
                    && !resident.is_current(mesh, PoseKey::of(animal, self.now), self.now)
            });
            if due {
                let vertices = vertex_count(&self.models[mesh.model], mesh);
                requests.push(Request { id, vertices, pixels: mesh.pixels, waited: animal.waited });
            }
            animal.waited = if due { animal.waited.saturating_add(1) } else { 0 };
        }
    }

    fn serve(&mut self, budget: u32) {
        let mut requests = std::mem::take(&mut self.skinning.requests);
        self.skinning.jobs.clear();
        let spent = serve_queue(&mut requests, budget, |request| {
            let mesh = &self.selection.meshes[request.id as usize];
            let (model, animal) = (&self.models[mesh.model], &mut self.animals[mesh.animal]);
            let Some(resident) = self.skinning.house(animal, mesh, request.vertices) else { return false };
            animal.pose(model, self.now, &mut self.poses);
            model.palette(&self.poses[0], &mut self.palette);
            let job = resident.update(mesh, animal, &self.poses[0], &self.palette, self.now, &mut self.plan);
            (resident.written_frame, resident.wanted_frame, animal.waited) = (self.frame, self.frame, 0);
            self.skinning.jobs.push(((mesh.model, mesh.choice.lod, mesh.choice.influences), job));
            true
        });
        self.plan.tally.skinned_vertices = spent;
        self.plan.tally.waiting = (requests.len() - self.skinning.jobs.len()) as u32;
        self.skinning.requests = requests;
    }

    /// Whoever wanted the skinned path is drawn from a slot that holds its pose, or by a baked path.
    fn settle(&mut self) {
        let capped = self.detail.max_shaded_vertices.is_some();
        for mesh in self.selection.meshes.iter_mut().filter(|mesh| mesh.choice.path == VertexPath::Skinned) {
            let (model, animal) = (&self.models[mesh.model], &mut self.animals[mesh.animal]);
            self.plan.tally.longest_wait_frames =
                self.plan.tally.longest_wait_frames.max(u32::from(animal.waited));
            let usable = |resident: &&Resident| {
                // Another LOD would upset the count of shaded vertices, and a host's pose its bounds.
                let same_lod = resident.lod == mesh.choice.lod;
                let fresh = resident.written_frame == self.frame
                    || resident.pose == Some(PoseKey::of(animal, self.now));
                let same_clip = matches!((resident.pose, PoseKey::of(animal, self.now)),
                    (Some(PoseKey::Played(old)), PoseKey::Played(new)) if old.current.clip == new.current.clip);
                let patient = mesh.choice.insists || animal.waited <= PATIENCE;
                (same_lod || !capped) && (fresh || same_clip && !animal.player.clock.root_motion) && patient
            };
            match animal.resident.map(|index| &self.skinning.residents[index as usize]).filter(usable) {
                Some(resident) => {
                    (mesh.choice.lod, mesh.choice.influences) = (resident.lod, resident.influences);
                    settle_style(&mut mesh.choice, &model.baked);
                    if resident.pose != Some(PoseKey::of(animal, self.now)) {
                        mesh.age = (self.frame - resident.written_frame + 1).min(u64::from(u16::MAX)) as u16;
                    }
                }
                None => {
                    mesh.choice.path = baked_path(
                        model,
                        animal,
                        &mesh.choice,
                        mesh.pixels,
                        self.detail.worst_error_pixels(),
                    )
                    .0;
                    // Its old pose must not come back after a newer baked one.
                    self.skinning.evict_animal(animal);
                }
            }
            self.plan.tally.stale_frames = self.plan.tally.stale_frames.max(u32::from(mesh.age));
        }
    }

    /// One dispatch serves every animal that shares a model, a LOD and a kernel.
    fn dispatch(&mut self) {
        let one_each = self.detail.quality == super::Quality::Classic;
        self.skinning.jobs.sort_unstable_by_key(|(key, job)| (*key, job.first_vertex));
        for run in self.skinning.jobs.chunk_by(|a, b| a.0 == b.0 && !one_each) {
            let (model, lod, influences) = run[0].0;
            let vertices = self.models[model].baked.lods[usize::from(lod)].skin.len() as u32;
            let first = self.plan.jobs.len() as u32;
            self.plan.jobs.extend(run.iter().map(|(_, job)| *job));
            self.plan.dispatches.push(Dispatch {
                model,
                lod,
                influences,
                vertices,
                jobs: first..first + run.len() as u32,
            });
        }
    }
}
