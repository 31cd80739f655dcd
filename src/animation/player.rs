//! One animal's playback: a clip, and perhaps another that is fading out.

use super::Rig;
use super::{Clock, Moment, Playback, Pose};

/// A place in a clip. The index just past the rig's last clip stands for the default pose.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cursor {
    pub clip: u32,
    /// From 0 to 1.
    pub phase: f32,
}

/// All that a pose depends on. Every path turns the same sample into vertices, so they agree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    pub current: Cursor,
    pub fading: Cursor,
    /// The share of `fading`.
    pub fade: f32,
}

impl Sample {
    /// Leaves the pose's locals in `pose`.
    pub fn evaluate(&self, rig: &Rig, pose: &mut Pose, scratch: &mut Pose) {
        let take = |pose: &mut Pose, Cursor { clip, phase }| {
            match rig.clips.get(clip as usize) {
                Some(clip) => pose.sample(rig, clip, phase * clip.seconds),
                None => pose.rest(rig),
            };
        };
        take(pose, self.current);
        if self.fade > 0.0 {
            take(scratch, self.fading);
            pose.blend(scratch, self.fade);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Player {
    pub clock: Clock,
    /// Boxed, since few animals are fading and every byte here is paid for each of them.
    fade: Option<Box<Fade>>,
}

#[derive(Clone, Copy, Debug)]
struct Fade {
    from: Clock,
    start: Moment,
    seconds: f32,
}

impl Player {
    /// Holds the rig's default pose.
    pub fn at_rest(rig: &Rig, now: Moment) -> Self {
        Self { clock: Clock::new(&Playback::once(rig.clips.len()), 0.0, now), fade: None }
    }

    /// `playback.clip` must be one of the rig's.
    pub fn play(&mut self, rig: &Rig, playback: &Playback, now: Moment) {
        let (from, seconds) = (*self.stronger(now), playback.fade_seconds);
        self.fade = (seconds > 0.0).then(|| Box::new(Fade { from, start: now, seconds }));
        self.clock = Clock::new(playback, rig.clips[playback.clip].seconds, now);
    }

    pub fn set_paused(&mut self, paused: bool, now: Moment) {
        self.clock.set_paused(paused, now);
        if let Some(fade) = &mut self.fade {
            fade.from.set_paused(paused, now);
        }
    }

    /// The clock that is fading out, and its share, which eases from one to zero.
    #[inline]
    pub fn fading(&self, now: Moment) -> Option<(&Clock, f32)> {
        let fade = self.fade.as_deref()?;
        let left = 1.0 - (now - fade.start) as f32 * 1e-9 / fade.seconds;
        (left > 0.0).then_some((&fade.from, left * left * (3.0 - 2.0 * left)))
    }

    /// The clock whose clip shows most.
    pub fn stronger(&self, now: Moment) -> &Clock {
        self.fading(now).filter(|(_, share)| *share > 0.5).map_or(&self.clock, |(clock, _)| clock)
    }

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
