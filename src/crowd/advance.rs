//! What happens to animals as time moves on: events, root motion, and weights that are changing.
//!
//! A clock is a function of the time, so an animal that only plays a clip is never visited.

use std::ops::Range;

use glam::Vec3;

use super::animal::Animal;
use super::animals::Animals;
use super::model::CrowdModel;
use crate::animation::{Clock, GroundMotion, Moment, Player, travel_at};
use crate::arena::{AnimalId, Arena};
use crate::baked::Baked;

/// An animal's clip has passed a time that the host asked to hear of, or has come to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The animal, whether or not any view sees it.
    pub animal: AnimalId,
    /// The number that the event was added with, or that [`Playback::end_event`](crate::Playback::end_event) gave.
    pub tag: u32,
}

/// One long step, as after a pause in the debugger, reports an event no more often than this.
const MAX_REPEATS: u64 = 16;

/// Whether an animal needs work in every frame from `now` on, seen or not.
pub(super) fn needs_visits(animal: &Animal, model: &CrowdModel, now: Moment) -> bool {
    let has_events = |clock: &Clock| model.events.iter().any(|event| event.clip == clock.clip);
    let is_playing = animal.held_pose().is_none();
    let Some(mixer) = animal.player.mixer() else {
        let clock = animal.player.clock();
        return is_playing && (animal.player.fading(now).is_some() || has_events(clock) || clock.root_motion);
    };
    let has_events = || mixer.has_end_events() || mixer.leading_clocks(now).any(|clock| has_events(&clock));
    mixer.is_changing() || (is_playing && (mixer.has_root_motion() || has_events()))
}

/// Takes the animals through a `step` of time, and replaces `events` with those that they pass.
pub(super) fn advance(
    animals: &mut Animals,
    models: &Arena<CrowdModel>,
    step: Range<Moment>,
    events: &mut Vec<Event>,
) {
    events.clear();
    let mut next = animals.next_ticking(0);
    while let Some(id) = next {
        let index = id.0.index;
        let animal = &animals.arena()[index];
        let model = &models[animal.model()];
        let mut report = |tag: u32, repeats: u64| {
            events.extend(std::iter::repeat_n(Event { animal: id, tag }, repeats.min(MAX_REPEATS) as usize));
        };

        // A fade needs an edit even with no root motion: its bounds and impostor frames change as it goes.
        if let Some(mixer) = animal.player.mixer() {
            mixer.leading_clocks(step.end).for_each(|clock| report_passes(&clock, model, &step, &mut report));
            mixer.ends(&step).for_each(|(tag, repeats)| report(tag, repeats));
            let motion = mixer.has_root_motion().then(|| mixer.root_step(model.body().root, &step));
            if motion.is_some() || mixer.is_changing() {
                animals.edit(index, models, step.end, |_, _| {});
            }
            if let Some(motion) = motion.filter(|&motion| motion != GroundMotion::default()) {
                animals.place(index, animals.placements()[index as usize].carried_by(motion));
            }
        } else {
            report_passes(animal.player.clock(), model, &step, &mut report);
            if animal.player.clock().root_motion || animal.player.fading(step.start).is_some() {
                let travel = animals.edit(index, models, step.end, |animal, model| {
                    update_root_offset(animal, &model.baked, step.end);
                    root_travel(animal, &model.baked, &step)
                });
                if travel != Vec3::ZERO {
                    animals.place(index, animals.placements()[index as usize].moved_by(travel.into()));
                }
            }
        }
        next = animals.next_ticking(index + 1);
    }
}

/// Calls `report` with the tag of each of the model's events in the clip of `clock`, and how often `step` passes it.
#[inline]
fn report_passes(clock: &Clock, model: &CrowdModel, step: &Range<Moment>, report: &mut impl FnMut(u32, u64)) {
    for event in model.events.iter().filter(|event| event.clip == clock.clip) {
        let clip_seconds = model.baked.rig.clips[clock.clip as usize].seconds;
        report(event.tag, clock.passes_in_clip(event.seconds, clip_seconds, step.start, step.end));
    }
}

/// How far the root of an animal with no mixer travels during `step`, in model space.
fn root_travel(animal: &Animal, baked: &Baked, step: &Range<Moment>) -> Vec3 {
    blend_over_clocks(&animal.player, step.end, |clock| {
        let before = Travel::at(baked, clock, step.start);
        let after = Travel::at(baked, clock, step.end);
        let whole_lap = baked.clips[clock.clip as usize].travel.last().copied().unwrap_or_default();
        after.within_lap - before.within_lap + whole_lap * after.laps.saturating_sub(before.laps) as f32
    })
}

/// Takes the root's travel in this lap out of the animal's pose, without moving the animal. A held pose
/// keeps the offset that it was held with.
pub(super) fn update_root_offset(animal: &mut Animal, baked: &Baked, now: Moment) {
    if animal.held_pose().is_none() {
        animal.root_offset = match animal.player.mix() {
            Some(mix) => -mix.baked.root.inverse().shift.as_vec3(),
            None => blend_over_clocks(&animal.player, now, |clock| Travel::at(baked, clock, now).within_lap),
        };
    }
}

/// Blends a vector of each clock as their clips are blended. A clock with no root motion counts as zero.
fn blend_over_clocks(player: &Player, now: Moment, vector_of: impl Fn(&Clock) -> Vec3) -> Vec3 {
    let vector_of = |clock: &Clock| if clock.root_motion { vector_of(clock) } else { Vec3::ZERO };
    match player.fading(now) {
        Some((fading, share)) => vector_of(player.clock()).lerp(vector_of(fading), share),
        None => vector_of(player.clock()),
    }
}

/// How far a clip has carried its root.
struct Travel {
    /// Whole laps of the clip.
    laps: i64,
    /// The travel since this lap began, in model space.
    within_lap: Vec3,
}

impl Travel {
    fn at(baked: &Baked, clock: &Clock, moment: Moment) -> Self {
        let (laps, phase) = clock.laps_and_phase(moment);
        Self { laps, within_lap: travel_at(&baked.clips[clock.clip as usize].travel, phase) }
    }
}
