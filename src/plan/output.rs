//! The plan: all that the GPU is to do in one frame, as plain data.

use std::ops::Range;

use glam::{Affine3A, Vec4};

use super::camera::{Camera, ViewRole};
use super::debug_colours::DebugColours;
use super::light_grid::LightGrid;
use super::pipeline_keys::PipelineKey;
use super::records::{
    DentRecord, DressJob, ImpostorJob, ImpostorRun, Instance, OcclusionJob, PackedSh, SkinJob, ViewUniforms,
};
use super::select::Selection;
use super::work::WorkLayout;
use crate::arena::AnimalId;
use crate::baked::VertexPath;
use crate::constants::NONE;
use crate::crowd::Appearance;
use crate::packing::{Rows, rows_of};

#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub skinning: SkinningPlan,
    /// A record for each mesh in each view, in order of batch.
    pub instances: Vec<Instance>,
    /// For a host's shading: the values of the animal of each of those records. Otherwise empty.
    pub mesh_values: Vec<Vec4>,
    /// Likewise their appearances, if the renderer shows any.
    pub mesh_appearances: Vec<Appearance>,
    /// With touch: for each of those records, where its dents start and end among the next. Otherwise both are empty.
    pub dent_spans: Vec<[u32; 2]>,
    pub dents: Vec<DentRecord>,
    /// Bounds in relative space, for occlusion culling and for the debug view's rings.
    pub spheres: Vec<Vec4>,
    /// Where the jobs below put their results.
    pub work: WorkLayout,
    /// A job for each furred part of each near batch; and, by the same index, what its kernels must bind.
    pub dress_jobs: Vec<DressJob>,
    pub dressings: Vec<Dressing>,
    /// A job for each batch of impostors, the runs of all of them, and the dispatches that place those.
    pub impostor_jobs: Vec<ImpostorJob>,
    pub impostor_runs: Vec<ImpostorRun>,
    pub impostor_dispatches: Vec<ImpostorDispatch>,
    /// One for each view that has occluders, in order of view.
    pub occlusion_jobs: Vec<OcclusionJob>,
    /// The ambient light of each light group.
    pub ambient: Vec<PackedSh>,
    /// Empty unless the renderer has many lights.
    pub light_grid: LightGrid,
    /// In the order that the host gave them.
    pub views: Vec<ViewPlan>,
    /// The draws of every view.
    pub draws: Vec<Draw>,
    pub readback: Option<Readback>,
    /// What the draws show in place of the animals' own colours.
    pub debug: DebugColours,
    pub stats: PlanStats,
}

impl Plan {
    /// Whether any kernel writes the work buffer.
    pub fn has_work(&self) -> bool {
        !(self.dress_jobs.is_empty() && self.impostor_jobs.is_empty() && self.occlusion_jobs.is_empty())
    }

    /// Whether kernels count anything that the CPU does not know.
    pub fn has_tallies(&self) -> bool {
        self.stats.far_animals > 0 || !self.occlusion_jobs.is_empty()
    }

    /// A light group's ambient light, as it is pushed for the view at this index.
    pub fn ambient_in(&self, view: usize, light_group: u8) -> PackedSh {
        let exposure = self.views[view].uniforms.exposure;
        self.ambient[usize::from(light_group)].map(|row| row.map(|coefficient| exposure * coefficient))
    }

    /// Empties the plan, and keeps its memory.
    pub(super) fn clear(&mut self) {
        self.skinning.clear();
        self.instances.clear();
        self.mesh_values.clear();
        self.mesh_appearances.clear();
        self.dent_spans.clear();
        self.dents.clear();
        self.spheres.clear();
        self.work = WorkLayout::default();
        self.dress_jobs.clear();
        self.dressings.clear();
        self.impostor_jobs.clear();
        self.impostor_runs.clear();
        self.impostor_dispatches.clear();
        self.occlusion_jobs.clear();
        self.ambient.clear();
        self.views.clear();
        self.draws.clear();
        self.readback = None;
        self.stats = PlanStats::default();
    }
}

/// What compute is to skin.
#[derive(Debug, Default)]
pub(crate) struct SkinningPlan {
    pub palettes: Palettes,
    /// One for each animal that is skinned, in order of dispatch.
    pub jobs: Vec<SkinJob>,
    pub dispatches: Vec<Dispatch>,
    /// How many vertices the dispatches skin.
    pub vertices: u32,
    /// How many animals were due, and did not fit in the budget.
    pub waiting: u32,
    /// The most frames for which one of those has been due.
    pub longest_wait_frames: u32,
    /// The vertices of the smallest mesh that wanted to be skinned, and was larger than the whole budget.
    pub(super) smallest_too_large: Option<u32>,
}

impl SkinningPlan {
    /// If nothing is skinned, the vertices of the smallest mesh that the budget shut out.
    pub fn shut_out_vertices(&self) -> Option<u32> {
        self.smallest_too_large.filter(|_| self.vertices == 0)
    }

    fn clear(&mut self) {
        self.palettes.0.clear();
        self.jobs.clear();
        self.dispatches.clear();
        self.vertices = 0;
        self.waiting = 0;
        self.longest_wait_frames = 0;
        self.smallest_too_large = None;
    }
}

/// The frame's palettes and morph weights, in one array. Weights are packed twelve to a matrix.
#[derive(Debug, Default)]
pub(crate) struct Palettes(Vec<Rows>);

impl Palettes {
    pub fn as_slice(&self) -> &[Rows] {
        &self.0
    }

    /// Appends a palette, and returns its offset in matrices; or [`NONE`] if it is empty.
    pub(super) fn push_palette(&mut self, palette: &[Affine3A]) -> u32 {
        let first = self.0.len() as u32;
        self.0.extend(palette.iter().map(|&matrix| rows_of(matrix)));
        if palette.is_empty() { NONE } else { first }
    }

    /// Appends morph weights, and returns their offset in floats; or [`NONE`] if all are zero.
    pub(super) fn push_weights(&mut self, weights: &[f32]) -> u32 {
        const PER_MATRIX: usize = size_of::<Rows>() / size_of::<f32>();
        if weights.iter().all(|&weight| weight == 0.0) {
            return NONE;
        }
        let first = self.0.len();
        self.0.resize(first + weights.len().div_ceil(PER_MATRIX), Rows::default());
        bytemuck::cast_slice_mut(&mut self.0[first..])[..weights.len()].copy_from_slice(weights);
        (first * PER_MATRIX) as u32
    }
}

/// Skins one LOD of one model, for many animals.
#[derive(Clone, Debug)]
pub(crate) struct Dispatch {
    pub model: u32,
    pub lod: u8,
    pub influences: u8,
    /// How many vertices the LOD has.
    pub vertices: u32,
    /// Among [`SkinningPlan::jobs`].
    pub jobs: Range<u32>,
}

/// What the kernels of one [`DressJob`] must bind and push.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dressing {
    pub view: usize,
    pub model: u32,
    pub material: u32,
    /// Among [`Plan::ambient`].
    pub light_group: u8,
    pub path: VertexPath,
    pub lod: u8,
}

/// Culls and places the impostors of one job that are in one page of the crowd.
#[derive(Clone, Debug)]
pub(crate) struct ImpostorDispatch {
    pub view: usize,
    pub model: u32,
    /// Among [`Plan::ambient`].
    pub light_group: u8,
    pub page: usize,
    /// Among [`Plan::impostor_jobs`].
    pub job: u32,
    /// Among [`Plan::impostor_runs`].
    pub runs: Range<u32>,
}

/// All that is particular to one view.
#[derive(Clone, Debug)]
pub(crate) struct ViewPlan {
    pub uniforms: ViewUniforms,
    pub role: ViewRole,
    /// As [`View::viewport`](super::View::viewport).
    pub viewport: [f32; 4],
    /// Each batch's records are followed by those of the frame before, which a motion pass needs.
    pub has_motion: bool,
    /// As [`View::depth_only`](super::View::depth_only).
    pub depth_only: bool,
    pub draws: ViewDraws,
}

impl ViewPlan {
    pub(super) fn new(camera: &Camera, uniforms: ViewUniforms, draws: ViewDraws) -> Self {
        Self {
            uniforms,
            role: camera.role,
            viewport: camera.viewport,
            has_motion: camera.has_motion,
            depth_only: camera.depth_only,
            draws,
        }
    }
}

/// Where one view's draws are among [`Plan::draws`].
#[derive(Clone, Debug)]
pub(crate) struct ViewDraws {
    /// What is opaque: bodies, nearest first, and then impostors.
    pub bodies: Range<usize>,
    /// What goes over that, furthest first: shells, blended parts and then fins.
    pub shells: Range<usize>,
}

/// One instanced draw: one layer of one part of a batch.
#[derive(Clone, Debug)]
pub(crate) struct Draw {
    pub kind: DrawKind,
    pub pipeline: PipelineKey,
    pub model: u32,
    /// The index of one of the model's materials; or `None`, for its impostors.
    pub material: Option<u32>,
    /// Among [`Plan::ambient`].
    pub light_group: u8,
    /// Zero for impostors.
    pub lod: u8,
    /// Zero for impostors.
    pub influences: u8,
    /// The batch's animals, among [`Plan::instances`]; or rings, among [`Plan::spheres`]. Impostors have none.
    pub records: Range<u32>,
    /// Among the LOD's indices as [`lay_out_indices`](super::lay_out_indices) has them. Quads have none.
    pub indices: Range<u32>,
    /// Vulkan's instance count, but for quads that are drawn in blocks. Each [`DrawKind`] says what an instance is.
    pub instance_count: u32,
    /// The most distinct vertices that it shades, for statistics.
    pub shaded_vertices: u64,
}

/// A `job` is among [`Plan::dress_jobs`], or for impostors [`Plan::impostor_jobs`]. A mesh has one if it is dressed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DrawKind {
    /// An instance is an animal.
    Body { job: Option<u32> },
    /// An instance is one of an animal's `count` shells.
    Shells { count: u16, job: Option<u32> },
    /// Blocks of quads, of which compute finds how many there are: at most `most`.
    Fins { job: u32, most: u32 },
    /// Likewise.
    Impostors { job: u32, most: u32 },
    /// An instance is one quad.
    Rings,
}

/// Poses one animal's full mesh for the host to read.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Readback {
    pub animal: AnimalId,
    pub model: u32,
    pub path: VertexPath,
    pub influences: u8,
    /// Among [`SkinningPlan::jobs`] on the skinned path, and among [`Plan::instances`] on the others.
    pub record: u32,
    /// Takes the posed vertices to model space, less any root motion.
    pub model_from_unit: Affine3A,
}

/// The fields of [`Stats`](crate::Stats) that planning knows, beyond those of skinning.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PlanStats {
    /// These two leave out the animals of far cells.
    pub visible: u32,
    pub impostors: u32,
    /// How many animals the far cells have. Only the GPU finds how many of them are in view.
    pub far_animals: u32,
    pub stale_frames: u32,
}

impl PlanStats {
    /// `oldest_pose` is the most frames for which a playing animal is known to have shown one pose.
    pub(super) fn new(selection: &Selection, oldest_pose: u16) -> Self {
        let visible = (selection.meshes.len() + selection.impostors.len()) as u32;
        let far_animals = selection.far_cells.iter().map(|cell| u32::from(cell.count)).sum();
        // Whatever is visible has shown its pose for this frame at least.
        let stale_frames = u32::from(oldest_pose).max(u32::from(visible + far_animals > 0));
        Self { visible, impostors: selection.impostors.len() as u32, far_animals, stale_frames }
    }
}
