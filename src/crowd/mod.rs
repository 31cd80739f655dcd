//! Animals, and the plan for drawing them. Nothing here touches a device.
//!
//! A frame is planned in steps, each in a file of its own: [`advance`] moves time on; [`cull`]
//! finds what each view sees; [`select`] has [`choice`] pick each animal's detail; [`skinning`]
//! serves the [`queue`]; [`batches`] sorts animals and writes their [`instances`] and
//! [`sprites`]; and [`draws`] turns batches into draws. No step allocates once its vectors have grown
//! to the crowd.

mod advance;
mod ambient;
mod animal;
mod arena;
mod batches;
mod choice;
mod control;
mod cull;
mod debug_colours;
mod detail;
mod draws;
mod history;
mod inertia;
mod instances;
mod lanes;
mod models;
mod plan;
mod population;
mod programs;
mod queue;
mod ranges;
mod readback;
mod records;
mod select;
mod skinning;
mod sort;
mod sprites;
mod stored;
mod surroundings;
#[cfg(all(test, feature = "import"))]
mod tests;
mod view;

use std::time::Duration;

use glam::Affine3A;

pub use advance::Event;
pub(crate) use arena::Arena;
pub use arena::{AnimalId, ModelId, PassId};
pub use detail::{DebugColours, Detail, Overrides, Quality, VertexPath};
pub(crate) use draws::lay_out_indices;
pub(crate) use plan::{Dispatch, Draw, Plan, Readback, Stage, ViewPlan};
pub(crate) use programs::{Alpha, Program, Shader};
#[cfg(test)]
pub(crate) use records::{CascadeUniforms, PointLightUniforms};
pub(crate) use records::{Instance, Rows, SkinJob, SkinnedVertex, Sprite, ViewUniforms};
pub(crate) use stored::{MAX_STORED_ROWS, StoredPoses, StoredRow};
pub use surroundings::{Cascade, PointLight, Sun, Wind};
pub(crate) use surroundings::{Shadows, Surroundings};
pub(crate) use view::MAX_VIEWS;
pub use view::{View, ViewHistory};

use crate::animation::{Moment, Pose};
use crate::{Error, Result};
use animal::{Animal, Presence};
use models::CrowdModel;
use view::Camera;

/// Every animal of a renderer.
#[derive(Debug)]
pub(crate) struct Crowd {
    pub detail: Detail,
    pub models: Arena<CrowdModel>,
    pub stored: StoredPoses,
    /// The last frame's.
    pub plan: Plan,
    pub events: Vec<Event>,

    animals: Arena<Animal>,
    /// These three are by the same index as `animals`.
    presences: Vec<Presence>,
    stand_ins: Vec<sprites::StandIn>,
    showings: Vec<sprites::Showing>,
    /// Some animal may have something to attend to.
    busy: bool,
    now: Moment,
    /// Counts planned frames, whatever numbers the host gives them.
    frame: u64,
    poses_held: u64,
    wanted_mesh: Option<AnimalId>,
    ambient: ambient::Ambient,
    skinning: skinning::Skinning,
    history: history::Memory,
    trails: inertia::Trails,

    cameras: Vec<Camera>,
    /// The visible animals that may need a mesh.
    sightings: Vec<cull::Sighting>,
    selection: select::Selection,
    batches: batches::Batches,
    /// A pose, and room for the one that it is blended with.
    poses: [Pose; 2],
    palette: Vec<Affine3A>,
}

impl Crowd {
    /// `skinned_capacity` is the skinned buffer's, in vertices.
    pub fn new(detail: Detail, skinned_capacity: u32) -> Self {
        Self {
            detail,
            models: Arena::new("model"),
            stored: StoredPoses::new(),
            plan: Plan::default(),
            events: Vec::new(),
            animals: Arena::new("animal"),
            presences: Vec::new(),
            stand_ins: Vec::new(),
            showings: Vec::new(),
            busy: false,
            now: 0,
            frame: 0,
            poses_held: 0,
            wanted_mesh: None,
            ambient: ambient::Ambient::default(),
            skinning: skinning::Skinning::new(skinned_capacity),
            history: history::Memory::default(),
            trails: inertia::Trails::default(),
            cameras: Vec::new(),
            sightings: Vec::new(),
            selection: select::Selection::default(),
            batches: batches::Batches::default(),
            poses: Default::default(),
            palette: Vec::new(),
        }
    }

    /// Checks a frame's input, and keeps its cameras for [`Self::plan_frame`]. Nothing else changes.
    pub fn aim(&mut self, dt: Duration, views: &[View], surroundings: &Surroundings<'_>) -> Result<()> {
        if views.len() > MAX_VIEWS {
            return Err(Error::Argument(format!("{} views is past the limit of {MAX_VIEWS}", views.len())));
        }
        if dt.as_nanos() + u128::from(self.now) > i64::MAX as u128 {
            return Err(Error::Argument(format!("a time step of {dt:?} takes the clock past 292 years")));
        }
        surroundings.validate()?;
        self.cameras.clear();
        views.iter().try_for_each(|view| Camera::new(view).map(|camera| self.cameras.push(camera)))
    }

    /// Moves time on, and plans a frame for the input that [`Self::aim`] has just accepted.
    pub fn plan_frame(&mut self, dt: Duration, surroundings: &Surroundings<'_>, skinning_budget: u32) {
        self.frame += 1;
        self.plan.clear();
        self.advance(dt);
        self.cull(&surroundings.shadows);
        self.select();
        self.plan.tally.impostors = self.selection.impostors.len() as u32;
        self.plan.tally.visible = self.plan.tally.impostors + self.selection.meshes.len() as u32;
        self.plan.tally.stale_frames = self.plan.tally.visible.min(1);
        self.skin(skinning_budget);
        self.plan.lights.extend(self.ambient.packed(&surroundings.ambient));
        self.sort_impostors();
        for view in 0..self.cameras.len() {
            self.batch_view(view);
            self.draw_view(view, surroundings);
        }
        self.plan_readback();
        self.remember();
        self.stored.release_retired();
    }

    /// The last plan never reached the GPU, so nothing that it would have written can be drawn.
    pub fn forget_gpu_state(&mut self) {
        self.skinning.evict(&mut self.animals, |_| true);
        self.stored.resend();
        self.wanted_mesh = self.wanted_mesh.or(self.plan.readback.map(|readback| readback.animal));
    }
}
