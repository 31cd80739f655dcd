//! What happens to animals as time moves on: events, root motion, and the ends of cross-fades.
//!
//! A clock is a function of the time, so an animal that only plays a clip is never visited.

use std::ops::Range;

use glam::Vec3;

use super::animal::Animal;
use super::animals::Animals;
use super::model::CrowdModel;
use crate::animation::{Clock, Moment, Player};
use crate::arena::{AnimalId, Arena};
use crate::baked::Baked;

/// An animal's clip has passed a time that the host asked to hear of.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The animal, whether or not any view sees it.
    pub animal: AnimalId,
    /// The number that the event was added with.
    pub tag: u32,
}

/// One long step, as after a pause in the debugger, reports an event no more often than this.
const MAX_REPEATS: u64 = 16;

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
        let clock = &animal.player.clock;
        for event in models[animal.model()].events.iter().filter(|event| event.clip == clock.clip) {
            let repeats = clock.passes(event.seconds, step.start, step.end).min(MAX_REPEATS);
            events.extend(std::iter::repeat_n(Event { animal: id, tag: event.tag }, repeats as usize));
        }

        // A fade needs the edit even with no root motion: its bounds and impostor frames change as it goes.
        if clock.root_motion || animal.player.fading(step.start).is_some() {
            let travel = animals.edit(index, models, step.end, |animal, model| {
                update_root_offset(animal, &model.baked, step.end);
                root_travel(animal, &model.baked, &step)
            });
            if travel != Vec3::ZERO {
                animals.place(index, animals.placements()[index as usize].moved_by(travel.into()));
            }
        }
        next = animals.next_ticking(index + 1);
    }
}

/// How far the root travels during `step`, in model space.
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
        animal.root_offset =
            blend_over_clocks(&animal.player, now, |clock| Travel::at(baked, clock, now).within_lap);
    }
}

/// Blends a vector of each clock as their clips are blended. A clock with no root motion counts as zero.
fn blend_over_clocks(player: &Player, now: Moment, vector_of: impl Fn(&Clock) -> Vec3) -> Vec3 {
    let vector_of = |clock: &Clock| if clock.root_motion { vector_of(clock) } else { Vec3::ZERO };
    match player.fading(now) {
        Some((fading, share)) => vector_of(&player.clock).lerp(vector_of(fading), share),
        None => vector_of(&player.clock),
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
        let track = &baked.clips[clock.clip as usize].travel;
        let (laps, phase) = clock.laps_and_phase(moment);
        let Some(last) = track.len().checked_sub(1) else { return Self { laps, within_lap: Vec3::ZERO } };
        let position = phase * last as f32;
        let key = position as usize;
        Self { laps, within_lap: track[key].lerp(track[last.min(key + 1)], position - key as f32) }
    }
}
