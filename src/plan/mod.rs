//! Planning one frame: from a [`Crowd`] and the host's views to a [`Plan`] of plain arrays.
//!
//! [`Planner::plan_frame`] is the place to start: it runs the steps in order. Each step is a function or
//! a small struct in a file of its own, whose signature shows all that it reads and writes. What a step
//! remembers from frame to frame is private to it. No step changes an animal or touches a device, and
//! none allocates once its vectors have grown to the crowd.

mod batches;
mod camera;
mod cull;
mod debug_colours;
mod detail;
mod draws;
mod history;
mod impostors;
mod index_layout;
mod inertia;
mod instances;
mod lanes;
mod light_groups;
mod mesh_detail;
mod output;
mod pipeline_keys;
mod pose_source;
mod readback;
mod records;
mod select;
mod shadows;
mod skinning;
mod sort;
mod surroundings;
#[cfg(all(test, feature = "import"))]
mod tests;
mod vertex_counts;
mod view;

pub(crate) use camera::Cameras;
pub use debug_colours::DebugColours;
pub use detail::{Detail, Quality};
pub(crate) use index_layout::lay_out_indices;
pub(crate) use output::{Dispatch, Draw, DrawKind, Plan, Readback};
pub(crate) use pipeline_keys::{Alpha, PipelineKey, Shader};
#[cfg(test)]
pub(crate) use records::{CascadeUniforms, PointLightUniforms};
pub(crate) use records::{ImpostorInstance, Instance, PackedSh, SkinJob, SkinnedVertex, ViewUniforms};
pub use shadows::Cascade;
pub(crate) use shadows::Shadows;
pub(crate) use surroundings::Surroundings;
pub use surroundings::{PointLight, Sun, Wind};
pub use view::{View, ViewHistory};

use self::batches::MeshBatcher;
use self::cull::Culler;
use self::history::History;
use self::impostors::{ImpostorBatcher, ImpostorSorter};
use self::inertia::TravelLags;
use self::instances::RecordInputs;
use self::light_groups::LightGroups;
use self::output::{PlanStats, ViewPlan};
use self::readback::ReadbackRequest;
use self::select::Selector;
use self::skinning::Skinner;
use self::vertex_counts::VertexCounts;
use crate::arena::AnimalId;
use crate::crowd::Crowd;
use crate::error::Result;

/// All that a frame is planned from, besides the crowd. It has been checked already.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlanInput<'a> {
    pub cameras: &'a Cameras,
    pub surroundings: &'a Surroundings<'a>,
    pub detail: &'a Detail,
    /// The most vertices that compute may skin in this frame.
    pub skinning_budget: u32,
    /// By model index: whether the GPU will have the model by the time that this frame draws.
    pub model_is_ready: &'a [bool],
}

/// The steps of planning, each with what it remembers between frames.
#[derive(Debug)]
pub(crate) struct Planner {
    /// Counts planned frames from one, whatever numbers the host gives them.
    frame: u64,
    vertex_counts: VertexCounts,
    culler: Culler,
    light_groups: LightGroups,
    selector: Selector,
    skinner: Skinner,
    travel_lags: TravelLags,
    impostor_sorter: ImpostorSorter,
    mesh_batcher: MeshBatcher,
    impostor_batcher: ImpostorBatcher,
    readback: ReadbackRequest,
    history: History,
}

impl Planner {
    /// `skinned_capacity` is how many vertices the skinned buffer holds.
    pub fn new(skinned_capacity: u32) -> Self {
        Self {
            frame: 0,
            vertex_counts: VertexCounts::default(),
            culler: Culler::default(),
            light_groups: LightGroups::default(),
            selector: Selector::default(),
            skinner: Skinner::new(skinned_capacity),
            travel_lags: TravelLags::default(),
            impostor_sorter: ImpostorSorter::default(),
            mesh_batcher: MeshBatcher::default(),
            impostor_batcher: ImpostorBatcher::default(),
            readback: ReadbackRequest::default(),
            history: History::default(),
        }
    }

    /// Replaces `plan` with that of the crowd's present frame. Call [`Crowd::acknowledge_plan`] afterwards.
    pub fn plan_frame(&mut self, crowd: &Crowd, input: &PlanInput<'_>, plan: &mut Plan) {
        let PlanInput { cameras, surroundings, detail, skinning_budget, model_is_ready } = *input;
        self.frame += 1;
        let frame = self.frame;
        self.catch_up(crowd);
        plan.clear();

        // Decide which animals are drawn, in what light, and in how much detail.
        let visible = self.culler.cull(crowd.cull_data(), model_is_ready, cameras, &surroundings.shadows);
        self.light_groups.assign(crowd, visible);
        let selection = self.selector.select(crowd, visible, cameras, detail, &self.vertex_counts);

        // Decide which are skinned. Motion vectors need the old poses, so those are saved first.
        if cameras.any_has_motion() {
            self.history.save_skinned_poses(self.skinner.slots(), frame, &mut plan.skinning.palettes);
        }
        let meshes =
            self.skinner.plan(crowd, &selection.meshes, detail, skinning_budget, frame, &mut plan.skinning);
        self.travel_lags.update(crowd, meshes, frame);

        // For each view, sort what it sees into batches, write their records, and list their draws.
        let impostors =
            self.impostor_sorter.sort(&selection.impostors, crowd.models().len(), &self.light_groups);
        let inputs = RecordInputs {
            crowd,
            light_groups: &self.light_groups,
            travel_lags: &self.travel_lags,
            previous: self.history.previous_frame(frame),
            debug: detail.debug,
        };
        let mut oldest_pose = meshes.iter().map(|mesh| mesh.pose_age).max().unwrap_or(0);
        for camera in cameras.iter() {
            let mesh_batches = self.mesh_batcher.batch(meshes, camera, detail, &inputs, &mut plan.instances);
            let impostor_batches =
                self.impostor_batcher.batch(impostors, camera, &inputs, &mut plan.impostors);
            let rings =
                debug_colours::write_rings(crowd, selection, camera, detail.debug, &mut plan.impostors);
            let draws = draws::list_draws(
                crowd,
                &self.vertex_counts,
                mesh_batches,
                impostor_batches.batches,
                rings,
                &mut plan.draws,
            );
            plan.views.push(ViewPlan::new(camera, surroundings.uniforms(camera, crowd.now()), draws));
            oldest_pose = oldest_pose.max(impostor_batches.oldest_frame_age.into());
        }

        plan.ambient.extend(self.light_groups.push_constants(&surroundings.ambient));
        plan.readback =
            self.readback.plan(crowd, detail, model_is_ready, &mut plan.skinning, &mut plan.instances);
        plan.debug = detail.debug;
        plan.stats = PlanStats::new(meshes.len(), selection.impostors.len(), oldest_pose);
        if cameras.any_has_motion() {
            self.history.remember(crowd, meshes, &selection.impostors, frame);
        }
    }

    /// Brings what the steps remember up to date with the host's changes to the crowd.
    fn catch_up(&mut self, crowd: &Crowd) {
        let changes = crowd.changes();
        for &animal in &changes.despawned {
            self.culler.forget_animal(animal);
            self.light_groups.forget_animal(animal);
            self.skinner.forget_animal(animal);
            self.travel_lags.forget_animal(animal);
            self.impostor_batcher.forget_animal(animal);
            self.history.forget_animal(animal);
        }
        for &model in &changes.new_bakes {
            self.vertex_counts.recount(crowd, model);
            self.skinner.forget_model(model);
            self.history.forget_model(model);
        }
        self.light_groups.mark_stale(&changes.relit);
    }

    /// Says that `plan`, the latest, never reached the GPU, so that the next frame does its work again.
    pub fn discard(&mut self, plan: &Plan) {
        self.skinner.forget_all();
        if let Some(readback) = &plan.readback {
            self.readback.ask_again(readback.animal);
        }
    }

    /// Asks for the next plan to pose an animal's full mesh, for the host to read.
    pub fn request_mesh(&mut self, crowd: &Crowd, detail: &Detail, animal: AnimalId) -> Result<()> {
        self.readback.ask(crowd, detail, animal)
    }
}
