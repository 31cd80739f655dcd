//! Plays a blend space, and keeps its clips in step.
//!
//! The clips share one *stride*, whose length in seconds is the weighted mean of theirs. So when a walk blends into a
//! run, both put the same foot down at the same instant.

use std::sync::Arc;

use super::blend_space::{BlendSpace, SpaceClip, Weights};
use super::glide::{Glide, Span};
use super::{Clock, Moment, Playback};

/// No stride counts as shorter than this, which keeps the rate of strides finite.
const SHORTEST_STRIDE_SECONDS: f32 = 1e-3;

#[derive(Clone, Debug)]
pub(super) struct SpacePlayer {
    space: Arc<BlendSpace>,
    position: Glide<2>,
    /// The weights, and the length of a stride, as of the last [`Self::update`].
    weights: Weights,
    stride_seconds: f32,
    /// It counts strides, as a clip one second long would count seconds.
    strides: Clock,
    /// It counts seconds, for the clips that keep their own time.
    seconds: Clock,
}

impl SpacePlayer {
    pub fn new(space: Arc<BlendSpace>, position: [f32; 2], playback: &Playback, now: Moment) -> Self {
        let clock = Clock::new(playback, 1.0, now);
        let position = space.clamp(position);
        let mut player = Self {
            weights: space.weights(position),
            position: Glide::at(position),
            stride_seconds: space
                .clips
                .iter()
                .find(|clip| clip.stride_phase.is_some())
                .map_or(1.0, |clip| clip.seconds),
            strides: clock,
            seconds: clock,
            space,
        };
        player.pace_strides(now);
        player.seek(playback.seconds.unwrap_or(0.0), now);
        player
    }

    pub fn head_for(&mut self, position: [f32; 2], span: Span) {
        self.position.head_for(self.space.clamp(position), span);
    }

    /// Brings the weights up to date with the position, and returns whether that is still moving.
    pub fn update(&mut self, now: Moment) -> bool {
        let weights = self.space.weights(self.position.value(now));
        if weights != self.weights {
            self.weights = weights;
            self.pace_strides(now);
        }
        !self.position.has_arrived(now)
    }

    /// Sets the rate of strides from the weights. While no clip that is in step has any, it stays as it was.
    fn pace_strides(&mut self, now: Moment) {
        let in_step = self.weighted_clips().filter(|(clip, _)| clip.stride_phase.is_some());
        let (seconds, total) = in_step.fold((0.0, 0.0), |(seconds, total), (clip, weight)| {
            (seconds + weight * clip.seconds, total + weight)
        });
        let mean = if total > 0.0 { seconds / total } else { self.stride_seconds };
        self.stride_seconds = mean.max(SHORTEST_STRIDE_SECONDS);
        self.strides.set_speed(self.seconds.speed() / self.stride_seconds, now);
    }

    fn weighted_clips(&self) -> impl Iterator<Item = (&SpaceClip, f32)> {
        let weighted = self.weights.iter().filter(|(_, weight)| *weight > 0.0);
        weighted.map(|&(point, weight)| (&self.space.clips[usize::from(point)], weight))
    }

    /// The clock and the weight of each clip that has any weight.
    pub fn clips(&self) -> impl Iterator<Item = (Clock, f32)> {
        self.weighted_clips().map(|(clip, weight)| match clip.stride_phase {
            Some(phase) => (self.strides.for_clip(clip.clip, 1.0, phase), weight),
            None => (self.seconds.for_clip(clip.clip, clip.seconds, 0.0), weight),
        })
    }

    /// The clock whose laps are the space's: that of the strides, unless only clips out of step have any weight.
    pub fn lap_clock(&self) -> Clock {
        if self.weighted_clips().any(|(clip, _)| clip.stride_phase.is_some()) {
            return self.strides;
        }
        self.clips().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(self.strides, |(clock, _)| clock)
    }

    /// How far into the stride it is, in seconds.
    pub fn seconds(&self, now: Moment) -> f32 {
        self.strides.seconds(now) * self.stride_seconds
    }

    pub fn seek(&mut self, seconds: f32, now: Moment) {
        self.seconds.seek(seconds, now);
        self.strides.seek(seconds % self.stride_seconds / self.stride_seconds, now);
    }

    pub fn set_speed(&mut self, speed: f32, now: Moment) {
        self.seconds.set_speed(speed, now);
        self.pace_strides(now);
    }

    pub fn set_paused(&mut self, paused: bool, now: Moment) {
        self.seconds.set_paused(paused, now);
        self.strides.set_paused(paused, now);
    }
}
