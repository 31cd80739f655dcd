//! A layer: tracks that fade one into the next, and a weight for them all.
//!
//! A new track fades in over the blend of all that came before it, whose own fades run on. So a fade can be interrupted at
//! any instant, and nothing jumps.

use super::glide::Glide;
use super::{Moment, Track};

/// The most tracks that blend in one layer. Each costs a sampling of its clips, and a host that starts fades faster than they
/// end would otherwise pile them up without limit.
const MAX_TRACKS: usize = 6;

#[derive(Clone, Debug)]
pub(super) struct Layer {
    /// The oldest first.
    pub tracks: Vec<Track>,
    pub weight: Glide<1>,
}

impl Default for Layer {
    fn default() -> Self {
        Self { tracks: Vec::new(), weight: Glide::at([1.0]) }
    }
}

impl Layer {
    /// Whether a track that began to fade in at `now` would be one too many.
    pub fn is_full(&self, now: Moment) -> bool {
        self.tracks.iter().filter(|track| track.fade_in.faded_in(now) > 0.0).count() >= MAX_TRACKS
    }

    /// Adds the newest track. If the layer [is full](Self::is_full), the oldest is lost.
    pub fn push(&mut self, track: Track) {
        let now = track.fade_in.start;
        // One that was started in this same instant has never shown.
        self.tracks.retain(|track| track.fade_in.faded_in(now) > 0.0);
        if self.is_full(now) {
            self.tracks.remove(0);
            self.tracks[0].fade_in.seconds = 0.0;
        }
        // Most layers never have a second track, and there are many animals.
        self.tracks.reserve_exact(1);
        self.tracks.push(track);
    }

    /// Drops the tracks that no longer show, and brings blend spaces up to date. Returns whether any weight is still changing.
    pub fn update(&mut self, now: Moment) -> bool {
        if let Some(newest_full) = self.tracks.iter().rposition(|track| track.fade_in.is_over(now)) {
            let hides_itself = self.tracks[newest_full].is_nothing();
            self.tracks.drain(..newest_full + usize::from(hides_itself));
        }
        let mut is_changing = !self.weight.has_arrived(now);
        for track in &mut self.tracks {
            is_changing |= !track.fade_in.is_over(now);
            is_changing |= track.space_mut().is_some_and(|player| player.update(now));
        }
        is_changing
    }

    /// Whether it is as a layer that has never been used.
    pub fn is_unused(&self, now: Moment) -> bool {
        self.tracks.is_empty() && self.weight.has_arrived(now) && self.weight.goal() == [1.0]
    }

    pub fn weight(&self, now: Moment) -> f32 {
        self.weight.value(now)[0]
    }

    /// Each track with its share of the layer, the newest first. What is left of one is the share of the pose beneath.
    pub fn shares(&self, now: Moment) -> impl Iterator<Item = (&Track, f32)> {
        self.tracks.iter().rev().scan(1.0, move |left, track| {
            let share = *left * track.fade_in.faded_in(now);
            *left -= share;
            Some((track, share))
        })
    }
}
