//! Lists the runs of impostors that compute is to cull and place, and batches them.
//!
//! A run is some of the members of one cell. What the GPU needs of each animal is there already, so a frame sends only
//! the runs.

use super::camera::Camera;
use super::cull::{VisibleAnimal, VisibleCell};
use super::debug_colours::DebugColours;
use super::features::Features;
use super::light_groups::LightGroups;
use super::output::{ImpostorDispatch, Plan};
use super::records::{ImpostorJob, ImpostorRun};
use super::select::Selection;
use super::sort::RadixSorter;
use super::work::{DRAW_COUNTS_WORDS, QUAD_WORDS, ViewTallies};
use crate::constants::{NONE, RUN_COUNTED, RUN_TINTED};
use crate::crowd::Crowd;

/// Impostors that one draw serves.
#[derive(Clone, Debug)]
pub(super) struct ImpostorBatch {
    pub model: u32,
    pub light_group: u8,
    /// Among [`Plan::impostor_jobs`].
    pub job: u32,
    /// How many there are before compute culls them.
    pub count: u32,
}

/// The impostor frame that an animal last showed, and for how many frames on end.
#[derive(Clone, Copy, Debug, Default)]
struct FrameAge {
    frame: u8,
    age: u8,
}

/// How long each impostor that the CPU looks at has shown one frame. It is for statistics and a debug view.
#[derive(Debug, Default)]
pub(super) struct ImpostorAges {
    /// By animal index.
    ages: Vec<FrameAge>,
}

impl ImpostorAges {
    /// Ages the frames that `impostors` show, and returns the greatest age of one whose clip is running.
    pub fn update(&mut self, crowd: &Crowd, impostors: &[VisibleAnimal]) -> u8 {
        self.ages.resize(crowd.looks().len(), FrameAge::default());
        let mut oldest = 0;
        for visible in impostors {
            let (frame, is_running) = crowd.looks()[visible.animal as usize].frame(crowd.now());
            let shown = &mut self.ages[visible.animal as usize];
            // Products, since branches here could not be predicted.
            *shown = FrameAge { frame, age: (shown.age * u8::from(frame == shown.frame)).saturating_add(1) };
            oldest = oldest.max(shown.age * u8::from(is_running));
        }
        oldest
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(age) = self.ages.get_mut(animal as usize) {
            *age = FrameAge::default();
        }
    }
}

/// A run, and what it must share with the others of its dispatch.
#[derive(Clone, Copy, Debug, Default)]
struct KeyedRun {
    run: ImpostorRun,
    model: u16,
    light_group: u8,
    page: u8,
}

impl KeyedRun {
    /// The same for the runs of one batch.
    fn batch_key(&self) -> u64 {
        u64::from(self.light_group) << u16::BITS | u64::from(self.model)
    }
}

/// What runs are made from.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImpostorInputs<'a> {
    pub crowd: &'a Crowd,
    pub selection: &'a Selection,
    pub light_groups: &'a LightGroups,
    pub ages: &'a ImpostorAges,
    pub debug: DebugColours,
    pub features: Features,
}

/// Working memory for batching. It remembers nothing from one call to the next.
#[derive(Debug, Default)]
pub(super) struct ImpostorBatcher {
    runs: Vec<KeyedRun>,
    sorter: RadixSorter<KeyedRun>,
    batches: Vec<ImpostorBatch>,
}

impl ImpostorBatcher {
    /// Adds to `plan` the work for the impostors that `camera` sees, and returns their batches. `also` are animals that
    /// are impostors in this view alone.
    pub fn batch(
        &mut self,
        inputs: &ImpostorInputs<'_>,
        also: &[VisibleAnimal],
        camera: &Camera,
        plan: &mut Plan,
    ) -> &[ImpostorBatch] {
        self.runs.clear();
        for visible in
            also.iter().chain(&inputs.selection.impostors).filter(|visible| visible.is_seen_by(camera))
        {
            self.add_animal(visible, inputs);
        }
        for cell in inputs.selection.far_cells.iter().filter(|cell| cell.seen.by_camera(camera)) {
            self.add_cell(cell, inputs.light_groups);
        }

        self.batches.clear();
        let sorted = self.sorter.sort(&self.runs, |run| run.batch_key() << u8::BITS | u64::from(run.page));
        for runs in sorted.chunk_by(|a, b| a.batch_key() == b.batch_key()) {
            self.batches.push(plan_batch(runs, inputs, camera, plan));
        }
        &self.batches
    }

    /// Adds an animal to the last run, if it can join that, and otherwise starts another.
    fn add_animal(&mut self, visible: &VisibleAnimal, inputs: &ImpostorInputs<'_>) {
        let mut run =
            ImpostorRun { lanes: 1 << visible.lane, cell: visible.cell.index, ..ImpostorRun::default() };
        if inputs.debug != DebugColours::Off
            && let Some(tint) =
                inputs.debug.tint(None, inputs.ages.ages[visible.animal as usize].age.into(), false)
        {
            run.flags = RUN_TINTED as u8;
            run.colour = tint.map(|channel| (channel.to_f32() * f32::from(u8::MAX)).round() as u8);
        }
        let light_group = inputs.light_groups.light_of(visible.animal).group;
        let new = KeyedRun { run, model: visible.model, light_group, page: visible.cell.page };
        let all_but_lanes =
            |keyed: &KeyedRun| (keyed.page, keyed.run.cell, keyed.light_group, keyed.run.colour);
        match self.runs.last_mut() {
            Some(last) if all_but_lanes(last) == all_but_lanes(&new) => last.run.lanes |= run.lanes,
            _ => self.runs.push(new),
        }
    }

    /// Adds a run for each light group among a cell's members.
    fn add_cell(&mut self, cell: &VisibleCell, light_groups: &LightGroups) {
        for (light_group, lanes) in light_groups.groups_in(cell) {
            let run = ImpostorRun { lanes, cell: cell.id.index, flags: RUN_COUNTED as u8, colour: [0; 3] };
            self.runs.push(KeyedRun { run, model: cell.model, light_group, page: cell.id.page });
        }
    }
}

/// Adds to `plan` the job for `runs`, which are of one batch and in order of page, with a dispatch for each page.
fn plan_batch(
    runs: &[KeyedRun],
    inputs: &ImpostorInputs<'_>,
    camera: &Camera,
    plan: &mut Plan,
) -> ImpostorBatch {
    let model = runs[0].model.into();
    let count: u32 = runs.iter().map(|keyed| keyed.run.lanes.count_ones()).sum();
    let job = plan.impostor_jobs.len() as u32;
    let hosted_words = inputs.features.hosted_quad_words() * u64::from(count);
    plan.impostor_jobs.push(ImpostorJob {
        quads: plan.work.reserve(QUAD_WORDS, count.into()),
        previous_quads: if camera.has_motion { plan.work.reserve(QUAD_WORDS, count.into()) } else { NONE },
        counts: NONE,
        tally: ViewTallies::far_impostors_word(camera.index),
        frames: NONE,
        size: inputs.crowd.models()[model].baked.size,
        hosted_quads: if hosted_words > 0 { plan.work.reserve(1, hosted_words) } else { NONE },
    });
    for of_page in runs.chunk_by(|a, b| a.page == b.page) {
        let first = plan.impostor_runs.len() as u32;
        plan.impostor_runs.extend(of_page.iter().map(|keyed| keyed.run));
        plan.impostor_dispatches.push(ImpostorDispatch {
            view: camera.index,
            model,
            light_group: runs[0].light_group,
            page: of_page[0].page.into(),
            job,
            runs: first..plan.impostor_runs.len() as u32,
        });
    }
    ImpostorBatch { model, light_group: runs[0].light_group, job, count }
}

/// Gives each of the plan's jobs its indirect command. They lie together, so that one fill can clear them all.
pub(super) fn reserve_counts(plan: &mut Plan) {
    let first = plan.work.reserve(DRAW_COUNTS_WORDS, plan.impostor_jobs.len() as u64);
    for (job, counts) in plan.impostor_jobs.iter_mut().zip(first..) {
        job.counts = counts;
    }
}
