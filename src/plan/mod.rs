//! Planning one frame: from a [`Crowd`] and the host's views to a [`Plan`] of plain arrays.
//!
//! [`Planner::plan_frame`] is the place to start: it runs the steps in order. Each step is a function or
//! a small struct in a file of its own, whose signature shows all that it reads and writes. What a step
//! remembers from frame to frame is private to it. No step changes an animal or touches a device, and
//! none allocates once its vectors have grown to the crowd.

mod batches;
mod camera;
mod collider;
mod cull;
mod debug_colours;
mod dents;
mod depth_views;
mod detail;
mod draws;
mod dressing;
mod features;
mod fog;
mod frustum;
mod history;
mod impostors;
mod index_layout;
mod inertia;
mod instances;
mod light_grid;
mod light_groups;
mod mesh_detail;
mod occlusion;
mod output;
mod pipeline_keys;
mod point_lights;
mod pose_source;
mod previous_placements;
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
pub(crate) mod work;

pub(crate) use camera::{Cameras, ViewRole};
pub use collider::Collider;
pub use debug_colours::DebugColours;
pub use detail::{Detail, Quality};
pub(crate) use features::Features;
pub use fog::{Fog, FogCurve};
pub(crate) use index_layout::lay_out_indices;
pub(crate) use occlusion::OccluderShape;
pub(crate) use output::{Dispatch, Draw, DrawKind, Dressing, Plan, Readback};
pub(crate) use pipeline_keys::{Alpha, PipelineKey, Shader};
pub use point_lights::{PointLight, SpotLight};
#[cfg(test)]
pub(crate) use records::{CascadeUniforms, FogUniforms, LightGridUniforms, PointLightUniforms, Projection};
pub(crate) use records::{
    DentRecord, DressJob, GridLight, ImpostorJob, ImpostorRun, Instance, OcclusionJob, PackedSh, SkinJob,
    SkinnedVertex, ViewUniforms,
};
pub use shadows::Cascade;
pub(crate) use shadows::Shadows;
pub(crate) use surroundings::Surroundings;
pub use surroundings::{Sun, Wind};
pub use view::{View, ViewHistory};

use self::batches::{MeshBatcher, Records};
use self::cull::{CullInput, Culler};
use self::dents::Dents;
use self::depth_views::DepthView;
use self::history::History;
use self::impostors::{ImpostorAges, ImpostorBatcher, ImpostorInputs};
use self::inertia::TravelLags;
use self::instances::RecordInputs;
use self::light_groups::LightGroups;
use self::output::{PlanStats, ViewPlan};
use self::previous_placements::PreviousPlacements;
use self::readback::ReadbackRequest;
use self::select::Selector;
use self::skinning::Skinner;
use self::vertex_counts::VertexCounts;
use crate::arena::AnimalId;
use crate::constants::PAGE_ANIMALS;
use crate::crowd::Crowd;
use crate::error::Result;
use crate::mirror::MirrorView;

/// All that a frame is planned from, besides the crowd. It has been checked already.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlanInput<'a> {
    pub cameras: &'a Cameras,
    pub surroundings: &'a Surroundings<'a>,
    pub occluders: &'a [OccluderShape],
    pub detail: &'a Detail,
    /// The most vertices that compute may skin in this frame.
    pub skinning_budget: u32,
    /// By model index: whether the GPU will have the model by the time that this frame draws.
    pub model_is_ready: &'a [bool],
}

/// What the GPU keeps of one page of animals, in the order of `PageHeader` in `shaders/include/far_records.glsl`.
pub(crate) type FarRecords<'a> = [MirrorView<'a>; 7];

/// The steps of planning, each with what it remembers between frames.
#[derive(Debug)]
pub(crate) struct Planner {
    /// Counts planned frames from one, whatever numbers the host gives them.
    frame: u64,
    features: Features,
    vertex_counts: VertexCounts,
    culler: Culler,
    light_groups: LightGroups,
    selector: Selector,
    skinner: Skinner,
    travel_lags: TravelLags,
    dents: Dents,
    impostor_ages: ImpostorAges,
    depth_view: DepthView,
    mesh_batcher: MeshBatcher,
    impostor_batcher: ImpostorBatcher,
    readback: ReadbackRequest,
    history: History,
    previous_placements: PreviousPlacements,
}

impl Planner {
    /// `skinned_capacity` is how many vertices the skinned buffer holds, and `work_capacity` the most bytes that the work
    /// buffer can have.
    pub fn new(skinned_capacity: u32, work_capacity: u64, features: Features) -> Self {
        Self {
            frame: 0,
            features,
            vertex_counts: VertexCounts::new(features),
            culler: Culler::default(),
            light_groups: LightGroups::default(),
            selector: Selector::new(work_capacity),
            skinner: Skinner::new(skinned_capacity),
            travel_lags: TravelLags::default(),
            dents: Dents::default(),
            impostor_ages: ImpostorAges::default(),
            depth_view: DepthView::default(),
            mesh_batcher: MeshBatcher::default(),
            impostor_batcher: ImpostorBatcher::default(),
            readback: ReadbackRequest::default(),
            history: History::default(),
            previous_placements: PreviousPlacements::default(),
        }
    }

    /// Replaces `plan` with that of the crowd's present frame. Call [`Crowd::acknowledge_plan`] afterwards.
    pub fn plan_frame(&mut self, crowd: &Crowd, input: &PlanInput<'_>, plan: &mut Plan) {
        let PlanInput { cameras, surroundings, occluders, detail, skinning_budget, model_is_ready } = *input;
        self.frame += 1;
        let frame = self.frame;
        self.catch_up(crowd);
        plan.clear();

        // Decide which animals are drawn, in what light, and in how much detail.
        let visible = self.culler.cull(
            crowd,
            &CullInput { cameras, shadows: &surroundings.shadows, detail, model_is_ready, frame },
        );
        self.light_groups.assign(crowd, visible);
        let selection = self.selector.select(crowd, visible, cameras, detail, &self.vertex_counts);

        // Decide which are skinned. Motion vectors need the old poses, so those are saved first.
        if cameras.any_has_motion() {
            self.history.save_skinned_poses(self.skinner.slots(), frame, &mut plan.skinning.palettes);
            self.previous_placements.update(crowd, frame);
        }
        let meshes =
            self.skinner.plan(crowd, &selection.meshes, detail, skinning_budget, frame, &mut plan.skinning);
        self.travel_lags.update(crowd, meshes, frame);
        self.dents.update(crowd, meshes, frame);
        plan.dents.extend(self.dents.records(cameras.any_has_motion()));
        let oldest_impostor = self.impostor_ages.update(crowd, &selection.impostors);
        let oldest_pose = meshes.iter().map(|mesh| mesh.pose_age).fold(oldest_impostor.into(), u16::max);

        // For each view, sort what it sees into batches, write their records and jobs, and list their draws.
        let light_groups = &self.light_groups;
        let debug = detail.debug;
        let features = self.features;
        if features.many_lights {
            plan.light_grid.set(surroundings.point_lights, surroundings.spot_lights);
        }
        let mesh_inputs = RecordInputs {
            crowd,
            light_groups,
            travel_lags: &self.travel_lags,
            dents: &self.dents,
            previous: self.history.previous_frame(frame),
            previous_placements: self.previous_placements.placements(),
            debug,
            shows_variants: features.individuals,
        };
        let impostor_inputs =
            ImpostorInputs { crowd, selection, light_groups, ages: &self.impostor_ages, debug, features };
        for camera in cameras.iter() {
            let mut uniforms = surroundings.uniforms(camera, &plan.light_grid, crowd.now());
            let occluders = occluders.iter().find(|shape| shape.view == camera.index);
            let first_instance = plan.instances.len();
            let first_sphere = plan.spheres.len();

            let (meshes, own_impostors) = self.depth_view.simplify(crowd, meshes, camera, detail);
            let records = Records {
                instances: &mut plan.instances,
                dents: features.touch.then_some(&mut plan.dent_spans),
                spheres: occluders.map(|_| &mut plan.spheres),
                values: features.host_shading.then_some(&mut plan.mesh_values),
                appearances: features.recolours().then_some(&mut plan.mesh_appearances),
            };
            let batches = self.mesh_batcher.batch(meshes, camera, detail, &mesh_inputs, records);
            if let Some(shape) = occluders {
                uniforms.occlusion = plan.occlusion_jobs.len() as u32;
                let instances = first_instance..plan.instances.len();
                plan.occlusion_jobs.push(shape.job(camera, instances, first_sphere, &mut plan.work));
            }
            dressing::plan_dressing(crowd, &self.vertex_counts, camera, features, batches, plan);
            let impostors = self.impostor_batcher.batch(&impostor_inputs, own_impostors, camera, plan);
            let rings = debug_colours::write_rings(selection, camera, debug, &mut plan.spheres);
            let draws =
                draws::list_draws(crowd, &self.vertex_counts, batches, impostors, rings, &mut plan.draws);
            plan.views.push(ViewPlan::new(camera, uniforms, draws));
        }
        impostors::reserve_counts(plan);

        plan.ambient.extend(self.light_groups.push_constants(&surroundings.ambient));
        plan.readback =
            self.readback.plan(crowd, detail, model_is_ready, &mut plan.skinning, &mut plan.instances);
        plan.debug = debug;
        plan.stats = PlanStats::new(selection, oldest_pose);
        if cameras.any_has_motion() {
            self.history.remember(crowd, meshes, frame);
        }
    }

    /// What the GPU needs of each page of the crowd, to draw the latest plan's impostors.
    pub fn far_records<'a>(&'a self, crowd: &'a Crowd) -> impl Iterator<Item = FarRecords<'a>> + Clone {
        crowd.cells().pages().iter().enumerate().map(|(number, page)| {
            let animals = || number * PAGE_ANIMALS..(number + 1) * PAGE_ANIMALS;
            [
                crowd.placements().view(animals()),
                crowd.looks().view(animals()),
                page.members().whole(),
                self.light_groups.gains().view(animals()),
                self.previous_placements.placements().view(animals()),
                crowd.values().view(animals()),
                crowd.appearances().view(if self.features.recolours() { animals() } else { 0..0 }),
            ]
        })
    }

    /// Says that a frame will copy to the GPU all that it lacks of the planner's own part of [`Self::far_records`].
    pub fn mark_records_sent(&mut self) {
        self.light_groups.mark_sent();
        self.previous_placements.mark_sent();
    }

    /// Brings what the steps remember up to date with the host's changes to the crowd.
    fn catch_up(&mut self, crowd: &Crowd) {
        let changes = crowd.changes();
        for &animal in &changes.despawned {
            self.culler.forget_animal(animal);
            self.light_groups.forget_animal(animal);
            self.skinner.forget_animal(animal);
            self.travel_lags.forget_animal(animal);
            self.dents.forget_animal(animal);
            self.impostor_ages.forget_animal(animal);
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

    /// Replaces the colliders that press fur in the plans to come.
    pub fn set_colliders(&mut self, colliders: &[Collider]) -> Result<()> {
        self.dents.set_colliders(colliders, self.features)
    }

    /// Asks for the next plan to pose an animal's full mesh, for the host to read.
    pub fn request_mesh(&mut self, crowd: &Crowd, detail: &Detail, animal: AnimalId) -> Result<()> {
        self.readback.ask(crowd, detail, animal)
    }
}
