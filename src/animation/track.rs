//! A track: what one call to play has started, on one layer.

use std::ops::Range;
use std::sync::Arc;

use super::glide::Span;
use super::space_player::SpacePlayer;
use super::{BlendSpace, Clock, Mask, Moment, Playback, Rig};

/// How a track joins the pose beneath it. The default replaces all of that.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overlay {
    pub mask: Option<Arc<Mask>>,
    /// If it is additive, the clip from whose first pose it is a difference. The index past the last is the default pose.
    pub reference: Option<u32>,
    /// Its [reach](super::fidelity) at full weight. It is not used if the track [is whole](Self::is_whole).
    pub reach: f32,
}

impl Overlay {
    /// Whether it replaces every joint, so that a baked table can show it.
    pub fn is_whole(&self) -> bool {
        self.mask.is_none() && self.reference.is_none()
    }
}

#[derive(Clone, Debug)]
enum Source {
    /// The pose beneath shows through: this is what a layer fades to when it is stopped.
    Nothing,
    Clip(Clock),
    Space(SpacePlayer),
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    source: Source,
    /// Over this it takes the place of the older tracks of its layer.
    pub(super) fade_in: Span,
    pub(super) overlay: Overlay,
    /// The tag of the event that it gives at its end.
    pub(super) end_event: Option<u32>,
}

impl Track {
    /// Starts `playback`, which must have been checked. `space` is the blend space that it names, if it names one.
    pub fn new(
        rig: &Rig,
        playback: &Playback,
        space: Option<Arc<BlendSpace>>,
        overlay: Overlay,
        now: Moment,
    ) -> Self {
        let source = match space {
            Some(space) => Source::Space(SpacePlayer::new(space, playback.position, playback, now)),
            None => Source::Clip(Clock::new(playback, rig.clips[playback.clip].seconds, now)),
        };
        let fade_in = Span { start: now, seconds: playback.fade_seconds };
        Self { source, fade_in, overlay, end_event: playback.end_event }
    }

    pub(super) fn of_clock(clock: Clock, fade_in: Span) -> Self {
        Self { source: Source::Clip(clock), ..Self::nothing(fade_in) }
    }

    pub fn nothing(fade_in: Span) -> Self {
        Self { source: Source::Nothing, fade_in, overlay: Overlay::default(), end_event: None }
    }

    pub(super) fn is_nothing(&self) -> bool {
        matches!(self.source, Source::Nothing)
    }

    /// Its clock, if it plays one clip and asks for nothing that a plain player lacks.
    pub(super) fn plain_clock(&self) -> Option<Clock> {
        match self.source {
            Source::Clip(clock) if !clock.turning && self.end_event.is_none() => Some(clock),
            _ => None,
        }
    }

    pub(super) fn is_space(&self) -> bool {
        matches!(self.source, Source::Space(_))
    }

    pub(super) fn space_mut(&mut self) -> Option<&mut SpacePlayer> {
        match &mut self.source {
            Source::Space(player) => Some(player),
            _ => None,
        }
    }

    /// Calls `visit` with the clock of each of its clips, and that clip's share of the track.
    #[inline]
    pub(super) fn for_each_clip(&self, mut visit: impl FnMut(&Clock, f32)) {
        match &self.source {
            Source::Nothing => {}
            Source::Clip(clock) => visit(clock, 1.0),
            Source::Space(player) => player.clips().for_each(|(clock, weight)| visit(&clock, weight)),
        }
    }

    /// The clock of its strongest clip.
    pub(super) fn leading_clock(&self) -> Option<Clock> {
        let mut leader = (None, 0.0);
        self.for_each_clip(|clock, weight| {
            if weight > leader.1 {
                leader = (Some(*clock), weight);
            }
        });
        leader.0
    }

    fn lap_clock(&self) -> Option<Clock> {
        match &self.source {
            Source::Space(player) => Some(player.lap_clock()),
            _ => self.leading_clock(),
        }
    }

    /// The tag of its end event, and how often it ends during `step`.
    pub(super) fn ends(&self, step: &Range<Moment>) -> Option<(u32, u64)> {
        Some((self.end_event?, self.lap_clock()?.ends(step.start, step.end)))
    }

    pub(super) fn seconds(&self, now: Moment) -> f32 {
        match &self.source {
            Source::Nothing => 0.0,
            Source::Clip(clock) => clock.seconds(now),
            Source::Space(player) => player.seconds(now),
        }
    }

    pub(super) fn seek(&mut self, seconds: f32, now: Moment) {
        match &mut self.source {
            Source::Nothing => {}
            Source::Clip(clock) => clock.seek(seconds, now),
            Source::Space(player) => player.seek(seconds, now),
        }
    }

    pub(super) fn set_speed(&mut self, speed: f32, now: Moment) {
        match &mut self.source {
            Source::Nothing => {}
            Source::Clip(clock) => clock.set_speed(speed, now),
            Source::Space(player) => player.set_speed(speed, now),
        }
    }

    pub(super) fn set_paused(&mut self, paused: bool, now: Moment) {
        match &mut self.source {
            Source::Nothing => {}
            Source::Clip(clock) => clock.set_paused(paused, now),
            Source::Space(player) => player.set_paused(paused, now),
        }
    }
}
