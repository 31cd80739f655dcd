//! Playback state: the clip that is playing, and perhaps another that is fading out.

use super::Rig;
use super::clock::SECONDS_PER_MOMENT;
use super::{Clock, Moment, Playback, Pose};

/// A place in one of a rig's clips.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cursor {
    /// The clip's index. The index just past the rig's last clip stands for the default pose.
    pub clip: u32,
    /// How far through the clip it is, from 0 to 1.
    pub phase: f32,
}

/// All that a pose depends on: a place in one clip, or a blend of places in two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    /// The place in the clip that is playing.
    pub current: Cursor,
    /// The place in the clip that is fading out. It equals `current` when none is.
    pub fading: Cursor,
    /// The weight of `fading` in the blend, from 0 to 1.
    pub fade: f32,
}

impl Sample {
    /// Sets the `locals` and `weights` of `pose`. `scratch` is overwritten if two clips are blended.
    pub fn evaluate(&self, rig: &Rig, pose: &mut Pose, scratch: &mut Pose) {
        let sample_into = |pose: &mut Pose, Cursor { clip, phase }| {
            match rig.clips.get(clip as usize) {
                Some(clip) => pose.sample(rig, clip, phase * clip.seconds),
                None => pose.rest(rig),
            };
        };
        sample_into(pose, self.current);
        if self.fade > 0.0 {
            sample_into(scratch, self.fading);
            pose.blend(scratch, self.fade);
        }
    }
}

/// The playback state of one instance of a rig. It need not be updated as time passes.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    /// The clock of the clip that is playing.
    pub clock: Clock,
    /// The cross-fade that began with that clip. It is boxed, since few players have one and there are many
    /// players.
    fade: Option<Box<Fade>>,
}

/// A cross-fade from an earlier clip.
#[derive(Clone, Copy, Debug)]
struct Fade {
    /// The clock of the earlier clip, which runs on.
    from: Clock,
    start: Moment,
    /// How long the fade lasts.
    seconds: f32,
}

impl Player {
    /// Returns a player that holds the rig's default pose.
    pub fn at_rest(rig: &Rig, now: Moment) -> Self {
        Self { clock: Clock::new(&Playback::once(rig.clips.len()), 0.0, now), fade: None }
    }

    /// Starts a clip at `now`. `playback.clip` must be one of the rig's.
    pub fn play(&mut self, rig: &Rig, playback: &Playback, now: Moment) {
        let from = *self.stronger(now);
        let seconds = playback.fade_seconds;
        self.fade = (seconds > 0.0).then(|| Box::new(Fade { from, start: now, seconds }));
        self.clock = Clock::new(playback, rig.clips[playback.clip].seconds, now);
    }

    /// Stops or restarts both clocks. A cross-fade goes on regardless.
    pub fn set_paused(&mut self, paused: bool, now: Moment) {
        self.clock.set_paused(paused, now);
        if let Some(fade) = &mut self.fade {
            fade.from.set_paused(paused, now);
        }
    }

    /// Returns the clock that is fading out, and its weight, which falls from 1 to 0 along a smoothstep.
    #[inline]
    pub fn fading(&self, now: Moment) -> Option<(&Clock, f32)> {
        let fade = self.fade.as_deref()?;
        let left = 1.0 - (now - fade.start) as f32 * SECONDS_PER_MOMENT as f32 / fade.seconds;
        (left > 0.0).then_some((&fade.from, left * left * (3.0 - 2.0 * left)))
    }

    /// Returns the clock whose clip has the greater weight.
    pub fn stronger(&self, now: Moment) -> &Clock {
        self.fading(now).filter(|(_, share)| *share > 0.5).map_or(&self.clock, |(clock, _)| clock)
    }

    /// Returns where playback is at `now`.
    #[inline]
    pub fn sample(&self, now: Moment) -> Sample {
        let cursor = |clock: &Clock| Cursor { clip: clock.clip, phase: clock.laps_and_phase(now).1 };
        let current = cursor(&self.clock);
        match self.fading(now) {
            Some((clock, fade)) => Sample { current, fading: cursor(clock), fade },
            None => Sample { current, fading: current, fade: 0.0 },
        }
    }
}
