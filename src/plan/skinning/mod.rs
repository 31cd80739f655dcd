//! Decides which animals compute skins in this frame, under a budget that is never passed.
//!
//! An animal on the skinned path holds a [slot](slots) of the skinned buffer, and joins the [`queue`]
//! when its pose there is due for renewal. One that gets no slot, or waits too long, takes a baked path.
//!
//! A baked path cannot show layers or a look, so an animal that shows those waits instead. The [`allowance`] for them then
//! falls, until those that are left fit the budget.

mod allowance;
mod queue;
mod slots;

pub(super) use self::slots::Slots;

use self::allowance::Allowance;
use self::queue::Queue;
use self::slots::{PoseKey, Slot};
use super::cull::VisibleAnimal;
use super::detail::Detail;
use super::mesh_detail::{MeshDetail, Refinements};
use super::output::{Dispatch, SkinningPlan};
use super::records::SkinJob;
use super::select::SelectedMesh;
use crate::baked::VertexPath;
use crate::crowd::{Crowd, PoseSolver, Posing};

/// An animal that could take a baked path shows a pose for at most this many frames past its turn. More
/// would stutter; fewer would send it to and fro between paths whenever the budget is tight.
const MAX_WAIT_FRAMES: u16 = 2;

/// An animal that shows refinements queues as if it were this many times as large, and so is served about four times as
/// often. The others lose little by waiting, since they have a baked path.
const REFINED_URGENCY: f32 = 16.0;

/// An animal as it is drawn, now that it is known whether it was skinned.
#[derive(Clone, Copy, Debug)]
pub(super) struct DrawnMesh {
    pub visible: VisibleAnimal,
    pub detail: MeshDetail,
    /// The first vertex of its slot in the skinned buffer. It has one just when its path is `Skinned`.
    pub first_skinned_vertex: Option<u32>,
    /// The frames for which it has shown this pose, this one included.
    pub pose_age: u16,
}

impl DrawnMesh {
    #[inline]
    pub fn is_skinned(&self) -> bool {
        self.first_skinned_vertex.is_some()
    }
}

/// What the animals of one dispatch must share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct DispatchKey {
    model: u32,
    lod: u8,
    influences: u8,
}

#[derive(Debug)]
pub(super) struct Skinner {
    slots: Slots,
    queue: Queue,
    allowance: Allowance,
    solver: PoseSolver,
    /// The indices, among the selected meshes, of those that may hold a slot in this frame.
    admitted: Vec<u32>,
    jobs: Vec<(DispatchKey, SkinJob)>,
    drawn: Vec<DrawnMesh>,
}

impl Skinner {
    /// `capacity` is how many vertices the skinned buffer holds.
    pub fn new(capacity: u32) -> Self {
        Self {
            slots: Slots::new(capacity),
            queue: Queue::default(),
            allowance: Allowance::default(),
            solver: PoseSolver::default(),
            admitted: Vec::new(),
            jobs: Vec::new(),
            drawn: Vec::new(),
        }
    }

    /// Adds this frame's skinning to `plan`, at most `budget` vertices of it. Returns each of `selected`
    /// as it can be drawn: from a slot that holds its pose, or else by a baked path.
    pub fn plan(
        &mut self,
        crowd: &Crowd,
        selected: &[SelectedMesh],
        detail: &Detail,
        budget: u32,
        frame: u64,
        plan: &mut SkinningPlan,
    ) -> &[DrawnMesh] {
        let allowance = self.allowance;
        let posing = |mesh: &SelectedMesh| Posing {
            fidelity: allowance.fidelity(mesh, detail),
            ..crowd.posing(mesh.visible.animal)
        };

        // Free the slots of all but the largest animals that want one.
        self.slots.fit_crowd(crowd.cull_data().len());
        let wants_slot = |mesh: &SelectedMesh| {
            mesh.detail.path == VertexPath::Skinned
                && (mesh.detail.refinements != Refinements::WorthSkinning
                    || allowance.refines(crowd, mesh, detail))
        };
        plan.smallest_too_large =
            admit(crowd, selected, wants_slot, budget, self.slots.capacity(), &mut self.admitted);
        let admitted = self.admitted.iter().map(|&index| (index, &selected[index as usize]));
        self.slots.keep_only(admitted.clone().map(|(_, mesh)| mesh.visible.animal), frame);

        // Queue those whose slot is due for a new pose.
        self.queue.start_frame(crowd.cull_data().len());
        for (index, mesh) in admitted {
            let animal = mesh.visible.animal;
            let is_waiting = self.queue.frames_waited(animal) > 0;
            let slot = self.slots.of(animal);
            if slot.is_none_or(|slot| is_due(crowd, slot, mesh, &posing(mesh), is_waiting, frame)) {
                let urgency = if allowance.refines(crowd, mesh, detail) { REFINED_URGENCY } else { 1.0 };
                self.queue.join(index, animal, vertex_count(crowd, mesh), urgency * mesh.pixels);
            } else {
                self.queue.leave(animal);
            }
        }

        // Pose those that the budget stretches to.
        // How many are due varies from frame to frame, so there is room for all.
        self.jobs.clear();
        self.jobs.reserve(self.admitted.len());
        plan.jobs.reserve(self.admitted.len().saturating_sub(plan.jobs.len()));
        let served = self.queue.serve(budget, |index| {
            let mesh = &selected[index as usize];
            let (animal, model) = crowd.animal_and_model(mesh.visible.animal);
            let Some(slot) = self.slots.reserve(&mesh.visible, vertex_count(crowd, mesh)) else {
                return false;
            };
            let posing = posing(mesh);
            let pose = self.solver.skinning_pose(animal, model, &posing);
            slot.write(animal, model, &posing, pose, &mesh.detail, frame);
            let MeshDetail { lod, influences, .. } = mesh.detail;
            self.jobs
                .push((DispatchKey { model: animal.model(), lod, influences }, slot.job(&mut plan.palettes)));
            true
        });
        plan.vertices = served.vertices;
        plan.waiting = served.still_waiting;
        group_into_dispatches(crowd, &mut self.jobs, detail.is_unbatched(), plan);

        // Settle how each mesh is drawn.
        self.drawn.clear();
        let mut longest_refined_wait = 0;
        for mesh in selected {
            let mut drawn = DrawnMesh {
                visible: mesh.visible,
                detail: mesh.detail,
                first_skinned_vertex: None,
                pose_age: 1,
            };
            if mesh.detail.path == VertexPath::Skinned {
                if !wants_slot(mesh) {
                    self.queue.leave(mesh.visible.animal);
                }
                let waited = self.queue.frames_waited(mesh.visible.animal);
                let is_refined = allowance.refines(crowd, mesh, detail);
                longest_refined_wait = longest_refined_wait.max(if is_refined { waited } else { 0 });
                let may_wait = mesh.detail.skinning_is_forced || is_refined || waited <= MAX_WAIT_FRAMES;
                plan.longest_wait_frames = plan.longest_wait_frames.max(waited.into());
                let slot = self.slots.of(mesh.visible.animal).filter(|_| may_wait);
                match slot.and_then(|slot| draw_from_slot(crowd, mesh, slot, &posing(mesh), detail, frame)) {
                    Some(from_slot) => drawn = from_slot,
                    None => {
                        drawn.detail.path = fallback_path(crowd, mesh, detail);
                        // Its old pose must not come back after this newer, baked one.
                        self.slots.free(mesh.visible.animal);
                    }
                }
                if !(is_refined && drawn.is_skinned()) {
                    drawn.detail.refinements = Refinements::Hidden;
                }
            }
            self.drawn.push(drawn);
        }
        self.allowance.adapt(longest_refined_wait);
        &self.drawn
    }

    /// What each slot of the skinned buffer holds.
    pub fn slots(&self) -> &Slots {
        &self.slots
    }

    pub fn forget_animal(&mut self, animal: u32) {
        self.slots.free(animal);
        self.queue.leave(animal);
    }

    /// Frees the slots of a model's animals, whose vertices are those of another bake.
    pub fn forget_model(&mut self, model: u32) {
        self.slots.free_where(|slot| slot.model == model);
    }

    /// Frees every slot, since what they hold is in doubt.
    pub fn forget_all(&mut self) {
        self.slots.free_where(|_| true);
    }

    #[cfg(all(test, feature = "import"))]
    pub fn drawn(&self) -> &[DrawnMesh] {
        &self.drawn
    }

    #[cfg(all(test, feature = "import"))]
    pub fn frames_waited(&self, animal: u32) -> u16 {
        self.queue.frames_waited(animal)
    }
}

/// How many vertices skinning this mesh writes.
fn vertex_count(crowd: &Crowd, mesh: &SelectedMesh) -> u32 {
    crowd.models()[mesh.visible.model.into()].baked.lods[usize::from(mesh.detail.lod)].skin.len() as u32
}

/// Replaces `admitted` with the indices of the meshes that want a slot and could be skinned
/// within `budget`. If they pass the buffer's `capacity` in vertices, only the largest on screen are kept.
///
/// Returns the vertices of the smallest mesh that only the budget shut out.
fn admit(
    crowd: &Crowd,
    selected: &[SelectedMesh],
    wants_slot: impl Fn(&SelectedMesh) -> bool,
    budget: u32,
    capacity: u32,
    admitted: &mut Vec<u32>,
) -> Option<u32> {
    let mut smallest_too_large = None;
    let mut wanted_vertices = 0;
    admitted.clear();
    for (mesh, index) in selected.iter().zip(0..).filter(|(mesh, _)| wants_slot(mesh)) {
        let vertices = vertex_count(crowd, mesh);
        if vertices <= budget.min(capacity) {
            wanted_vertices += u64::from(vertices);
            admitted.push(index);
        } else if vertices <= capacity && smallest_too_large.is_none_or(|smallest| vertices < smallest) {
            smallest_too_large = Some(vertices);
        }
    }

    if wanted_vertices > u64::from(capacity) {
        let pixels = |index: &u32| selected[*index as usize].pixels;
        admitted.sort_unstable_by(|a, b| pixels(b).total_cmp(&pixels(a)).then(a.cmp(b)));
        let mut room = capacity;
        admitted.retain(|&index| {
            let vertices = vertex_count(crowd, &selected[index as usize]);
            let fits = vertices <= room;
            room -= if fits { vertices } else { 0 };
            fits
        });
    }
    smallest_too_large
}

/// Whether an animal that holds `slot` should be skinned again in this frame.
fn is_due(
    crowd: &Crowd,
    slot: &Slot,
    mesh: &SelectedMesh,
    posing: &Posing,
    is_waiting: bool,
    frame: u64,
) -> bool {
    let (animal, model) = crowd.animal_and_model(mesh.visible.animal);
    let interval = mesh.detail.interval_frames;
    let its_time_has_come = is_waiting
        || queue::has_turn(frame, mesh.visible.animal, interval)
        || frame - slot.written_frame >= u64::from(interval)
        || slot.lod != mesh.detail.lod
        || slot.pose.is_some_and(|pose| pose.is_mixed() != animal.showing_mix().is_some());
    its_time_has_come && !slot.is_up_to_date(&mesh.detail, PoseKey::of(animal, model, posing), posing.now)
}

/// The mesh as `slot` holds it; or `None` if that is unfit to draw.
fn draw_from_slot(
    crowd: &Crowd,
    mesh: &SelectedMesh,
    slot: &Slot,
    posing: &Posing,
    detail: &Detail,
    frame: u64,
) -> Option<DrawnMesh> {
    let (animal, model) = crowd.animal_and_model(mesh.visible.animal);
    let old_pose = slot.pose.as_ref()?;
    let pose = (slot.written_frame != frame).then(|| PoseKey::of(animal, model, posing));
    let stale_for = pose.filter(|pose| pose != old_pose);
    let is_fresh = stale_for.is_none();

    // Another LOD would upset the count of shaded vertices.
    let lod_will_do = slot.lod == mesh.detail.lod || !detail.is_capped();
    if !(lod_will_do && stale_for.is_none_or(|pose| old_pose.is_within_bounds_of(&pose, animal))) {
        return None;
    }

    let age = if is_fresh { 1 } else { frame - slot.written_frame + 1 };
    Some(DrawnMesh {
        visible: mesh.visible,
        detail: MeshDetail { lod: slot.lod, influences: slot.influences, ..mesh.detail }
            .fit_to_lod(&model.baked),
        first_skinned_vertex: Some(slot.vertices.start),
        pose_age: u16::try_from(age).unwrap_or(u16::MAX),
    })
}

/// The baked path for a mesh that wanted to be skinned, and cannot be.
fn fallback_path(crowd: &Crowd, mesh: &SelectedMesh, detail: &Detail) -> VertexPath {
    let (animal, model) = crowd.animal_and_model(mesh.visible.animal);
    mesh.detail.best_baked_path(&model.baked, animal, mesh.pixels, detail.worst_error_pixels()).path
}

/// Sorts `jobs`, and adds them to `plan` with a dispatch for each run that shares a key; or with one for
/// each job, if `unbatched`.
fn group_into_dispatches(
    crowd: &Crowd,
    jobs: &mut [(DispatchKey, SkinJob)],
    unbatched: bool,
    plan: &mut SkinningPlan,
) {
    jobs.sort_unstable_by_key(|(key, job)| (*key, job.first_vertex));
    for run in jobs.chunk_by(|(a, _), (b, _)| a == b && !unbatched) {
        let (DispatchKey { model, lod, influences }, _) = run[0];
        let vertices = crowd.models()[model].baked.lods[usize::from(lod)].skin.len() as u32;
        let first = plan.jobs.len() as u32;
        plan.jobs.extend(run.iter().map(|(_, job)| *job));
        plan.dispatches.push(Dispatch {
            model,
            lod,
            influences,
            vertices,
            jobs: first..plan.jobs.len() as u32,
        });
    }
}
