//! Moving time on. Clocks need no ticking, so this visits only animals with something to attend to.

use std::time::Duration;

use glam::{Vec3, Vec3A};

use super::animal::Traits;
use super::{AnimalId, Crowd};
use crate::animation::{Clock, Moment, Player};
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

/// One long step, as after a pause in the debugger, reports no more laps than this.
const MOST_REPEATS: u64 = 16;

impl Crowd {
    pub(super) fn advance(&mut self, dt: Duration) {
        let before = self.now;
        self.now += dt.as_nanos() as Moment;
        self.events.clear();
        if !std::mem::take(&mut self.busy) {
            return;
        }
        for index in 0..self.presences.len() as u32 {
            if self.presences[index as usize].traits.has(Traits::BUSY) {
                self.busy = true;
                self.attend(index, before);
            }
        }
    }

    fn attend(&mut self, index: u32, before: Moment) {
        let (model, now) = (&self.models[self.model_of(index)], self.now);
        let id = self.animals.key(index).map(AnimalId);
        let animal = &mut self.animals[index];
        let clock = &animal.player.clock;
        for mark in model.marks.iter().filter(|mark| mark.clip == clock.clip) {
            let passes = clock.passes(mark.seconds, before, now).min(MOST_REPEATS);
            self.events.extend((0..passes).filter_map(|_| Some(Event { animal: id?, tag: mark.tag })));
        }

        if clock.root_motion || animal.player.fading(before).is_some() {
            let step = mixed(&animal.player, now, |clock| {
                let (laps_before, offset_before) = travel(&model.baked, clock, before);
                let (laps, offset) = travel(&model.baked, clock, now);
                let lap = model.baked.clips[clock.clip as usize].travel.last().copied().unwrap_or_default();
                offset - offset_before + lap * laps.saturating_sub(laps_before) as f32
            });
            animal.world_from_model.translation += animal.world_from_model.matrix3 * Vec3A::from(step);
            self.place_root(index);
        }
    }

    /// Takes the travel so far out of an animal's pose, without moving the animal.
    pub(super) fn place_root(&mut self, index: u32) {
        let (baked, now) = (&self.models[self.model_of(index)].baked, self.now);
        let animal = &mut self.animals[index];
        if animal.held().is_none() {
            animal.root_offset = mixed(&animal.player, now, |clock| travel(baked, clock, now).1);
        }
        self.refresh(index);
    }
}

/// A quantity of each clock that has root motion, mixed as their clips are.
fn mixed(player: &Player, now: Moment, of: impl Fn(&Clock) -> Vec3) -> Vec3 {
    let of = |clock: &Clock| if clock.root_motion { of(clock) } else { Vec3::ZERO };
    match player.fading(now) {
        Some((fading, share)) => of(&player.clock).lerp(of(fading), share),
        None => of(&player.clock),
    }
}

/// Whole laps, and the root's travel since the start of this one.
fn travel(baked: &Baked, clock: &Clock, at: Moment) -> (i64, Vec3) {
    let track = &baked.clips[clock.clip as usize].travel;
    let (laps, phase) = clock.laps_and_phase(at);
    let Some(last) = track.len().checked_sub(1) else { return (laps, Vec3::ZERO) };
    let place = phase * last as f32;
    let key = place as usize;
    (laps, track[key].lerp(track[last.min(key + 1)], place - key as f32))
}
