//! Sorts impostors into batches, and writes their records.
//!
//! They are most of a large crowd, and this work is bound by memory traffic. So each record is made from
//! one cache line of [`ImpostorData`], and the animal itself is never read.

use std::ops::Range;

use glam::{Vec3, Vec3A};
use half::f16;

use super::camera::Camera;
use super::cull::VisibleAnimal;
use super::debug_colours::DebugColours;
use super::instances::RecordInputs;
use super::light_groups::LightGroups;
use super::records::ImpostorInstance;
use super::sort::RadixSorter;
use crate::baked::stretch;
use crate::crowd::{Crowd, ImpostorData, PackedTransform};

/// Impostors in runs that each have one model and one light group, and so can share a draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct SortedImpostors<'a> {
    animals: &'a [VisibleAnimal],
    /// Among `animals`.
    runs: &'a [Range<usize>],
}

/// Working memory for sorting. It remembers nothing from one call to the next.
#[derive(Debug, Default)]
pub(super) struct ImpostorSorter {
    sorter: RadixSorter<VisibleAnimal>,
    runs: Vec<Range<usize>>,
}

impl ImpostorSorter {
    /// One order serves every view. Impostors are opaque and tiny, so sorting them by depth would cost
    /// more than it saved.
    pub fn sort<'a>(
        &'a mut self,
        impostors: &'a [VisibleAnimal],
        model_count: usize,
        lights: &LightGroups,
    ) -> SortedImpostors<'a> {
        // One kind of animal in one light is sorted already, and need not even be read.
        let animals = if model_count == 1 && lights.light_of_all().is_some() {
            impostors
        } else {
            self.sorter.sort(impostors, |visible| lights.batch_key(visible))
        };
        self.runs.clear();
        let mut start = 0;
        while let Some(key) = animals.get(start).map(|visible| lights.batch_key(visible)) {
            let end = animals.partition_point(|visible| lights.batch_key(visible) <= key);
            self.runs.push(start..end);
            start = end;
        }
        SortedImpostors { animals, runs: &self.runs }
    }
}

/// Impostors that one draw serves.
#[derive(Clone, Debug)]
pub(super) struct ImpostorBatch {
    pub model: u32,
    pub light_group: u8,
    /// Its members, among the plan's impostors. In a view with motion, their records of the frame before
    /// follow at once.
    pub records: Range<u32>,
}

/// The impostors of one view.
#[derive(Clone, Copy, Debug)]
pub(super) struct ImpostorBatches<'a> {
    pub batches: &'a [ImpostorBatch],
    /// The most frames for which one of them, whose clip is running, has shown the same impostor frame.
    pub oldest_frame_age: u8,
}

/// The impostor frame that an animal last showed, and for how many frames on end. It is for statistics.
#[derive(Clone, Copy, Debug, Default)]
struct FrameAge {
    frame: u8,
    age: u8,
}

impl FrameAge {
    #[inline]
    fn show(&mut self, frame: u8) {
        // A product, since a branch here could not be predicted.
        self.age = (self.age * u8::from(frame == self.frame)).saturating_add(1);
        self.frame = frame;
    }
}

#[derive(Debug, Default)]
pub(super) struct ImpostorBatcher {
    /// By animal index.
    ages: Vec<FrameAge>,
    batches: Vec<ImpostorBatch>,
}

impl ImpostorBatcher {
    /// Appends to `records` those of the `impostors` that `camera` sees, and returns their batches.
    pub fn batch(
        &mut self,
        impostors: SortedImpostors<'_>,
        camera: &Camera,
        inputs: &RecordInputs<'_>,
        records: &mut Vec<ImpostorInstance>,
    ) -> ImpostorBatches<'_> {
        self.ages.resize(inputs.crowd.impostor_data().len(), FrameAge::default());
        self.batches.clear();
        let mut oldest_frame_age = 0;
        for run in impostors.runs.iter().map(|run| &impostors.animals[run.clone()]) {
            let members = run.iter().filter(|visible| visible.is_seen_by(camera));
            let first = records.len();
            // The loop is compiled twice, so that a crowd in the frame's own light looks nothing up.
            let lights = inputs.light_groups;
            let ages = &mut self.ages;
            let oldest = match lights.light_of_all() {
                Some(light) => {
                    write_records(members.clone(), camera, inputs.crowd, |_| light.gain, ages, records)
                }
                None => {
                    let gain_of = |animal| lights.light_of(animal).gain;
                    write_records(members.clone(), camera, inputs.crowd, gain_of, ages, records)
                }
            };
            oldest_frame_age = oldest_frame_age.max(oldest);
            let end = records.len();

            if inputs.debug != DebugColours::Off {
                for (record, visible) in records[first..].iter_mut().zip(members.clone()) {
                    let age = self.ages[visible.animal as usize].age;
                    record.tint = inputs.debug.tint(None, age.into(), false).unwrap_or(record.tint);
                }
            }
            if camera.motion.is_some() {
                for (visible, current) in members.zip(first..) {
                    records.push(previous_record(visible, records[current], camera.eye, inputs));
                }
            }
            if first < end {
                self.batches.push(ImpostorBatch {
                    model: run[0].model.into(),
                    light_group: inputs.light_groups.light_of(run[0].animal).group,
                    records: first as u32..end as u32,
                });
            }
        }
        ImpostorBatches { batches: &self.batches, oldest_frame_age }
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Some(age) = self.ages.get_mut(animal as usize) {
            *age = FrameAge::default();
        }
    }
}

/// Appends a record for each of `members`, and ages the frames that they show. Returns the greatest age
/// of one whose clip is running.
#[inline(never)]
fn write_records<'a>(
    members: impl Iterator<Item = &'a VisibleAnimal>,
    camera: &Camera,
    crowd: &Crowd,
    gain_of: impl Fn(u32) -> [f16; 3],
    ages: &mut [FrameAge],
    records: &mut Vec<ImpostorInstance>,
) -> u8 {
    let data = crowd.impostor_data();
    let now = crowd.now();
    let eye = Vec3::from(camera.eye);
    let mut oldest = 0;
    for visible in members {
        let ImpostorData { world_from_unit, tint, first_frame, clock } = &data[visible.animal as usize];
        let (frame_in_clip, is_running) = clock.nearest_frame(now);
        let frame = first_frame + frame_in_clip;
        let gain = gain_of(visible.animal);
        records.push(ImpostorInstance::new(world_from_unit, eye, frame, visible.cascade, *tint, gain));

        // A frame ages once, however many views show it.
        if visible.is_first_seen_by(camera) {
            let age = &mut ages[visible.animal as usize];
            age.show(frame);
            oldest = oldest.max(age.age * u8::from(is_running));
        }
    }
    oldest
}

/// An impostor's `current` record, moved to where it was a frame ago, if that is known.
fn previous_record(
    visible: &VisibleAnimal,
    current: ImpostorInstance,
    eye: Vec3A,
    inputs: &RecordInputs<'_>,
) -> ImpostorInstance {
    let Some(shown) = inputs.previous.shown(visible.animal) else { return current };
    let world_from_unit = shown.relative_from_unit(Vec3A::ZERO);
    let packed = PackedTransform::new(&world_from_unit, stretch(world_from_unit.matrix3));
    // Only its place is read.
    ImpostorInstance::new(&packed, eye.into(), 0, 0, current.tint, current.gain)
}
