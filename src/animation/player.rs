//! Playback state: a clip, and perhaps another that is fading out; or a [`Mixer`], for anything more.
//!
//! Either way a player answers in terms of two clips, which is what baked tables can show. So only posing a skeleton needs to
//! know which it is.

use std::sync::atomic::{AtomicU64, Ordering};

use super::clock::SECONDS_PER_MOMENT;
use super::{BakedMix, Body, Clock, Mixer, Moment, Playback, Pose, Rig, Span, Track};

/// A place in one of a rig's clips.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cursor {
    /// The clip's index. The index just past the rig's last clip stands for the default pose.
    pub clip: u32,
    /// How far through the clip it is, from 0 to 1.
    pub phase: f32,
}

/// All that a baked pose depends on: a place in one clip, or a blend of places in two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sample {
    /// The place in the clip that is playing.
    pub current: Cursor,
    /// The place in the clip that is fading out, or is a mixer's second strongest. It equals `current` when there is none.
    pub fading: Cursor,
    /// The weight of `fading` in the blend, from 0 to 1.
    pub fade: f32,
}

impl Sample {
    /// Sets the `locals` and `weights` of `pose`. `scratch` is overwritten if two clips are blended. Joints that have no
    /// weight in `wanted` are left in the default pose.
    pub fn evaluate(&self, rig: &Rig, wanted: Option<&[f32]>, pose: &mut Pose, scratch: &mut Pose) {
        let sample_into = |pose: &mut Pose, Cursor { clip, phase }| {
            match rig.clips.get(clip as usize) {
                Some(clip) => pose.rest(rig).drive(clip, phase * clip.seconds, wanted),
                None => pose.rest(rig),
            };
        };
        sample_into(pose, self.current);
        if self.fade > 0.0 {
            sample_into(scratch, self.fading);
            pose.blend_masked(scratch, wanted, self.fade);
        }
    }
}

/// The playback state of one instance of a rig. A plain one need not be updated as time passes.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    /// The clock of the clip that is playing, or of a mixer's strongest.
    clock: Clock,
    /// It is boxed, since few players have one and there are many players.
    blend: Option<Box<Blend>>,
}

/// A second clip, and why there is one.
#[derive(Clone, Debug)]
struct Blend {
    second: Clock,
    kind: BlendKind,
}

#[derive(Clone, Debug)]
enum BlendKind {
    /// The second clip is an earlier one, which runs on as it fades out.
    Fade(Span),
    /// The other fields are copied from `mix.baked`, so that drawing a far animal need not fetch that.
    Mix { second_weight: f32, reach: f32, root_turn: f32, is_fading: bool, mix: Box<Mix> },
}

/// A mixer, and what the last [`Player::update`] made of it.
#[derive(Clone, Debug)]
pub(crate) struct Mix {
    pub mixer: Mixer,
    pub baked: BakedMix,
    /// A number that changes whenever the host changes the mixer, and that no other mixer has had.
    pub serial: u64,
}

/// Changing.
impl Player {
    /// Returns a player that holds the rig's default pose.
    pub fn at_rest(rig: &Rig, now: Moment) -> Self {
        Self { clock: Clock::new(&Playback::once(rig.clips.len()), 0.0, now), blend: None }
    }

    /// Whether [`Self::play`] can start `playback` with no jump, and lose nothing. If not, that takes a mixer.
    pub fn can_play(&self, playback: &Playback, now: Moment) -> bool {
        let would_jump =
            playback.fade_seconds > 0.0 && self.fading(now).is_some_and(|(_, weight)| weight < 1.0);
        playback.is_plain() && self.mix().is_none() && !would_jump
    }

    /// Starts a clip at `now`. `playback.clip` must be one of the rig's, and [`Self::can_play`] must have passed.
    pub fn play(&mut self, rig: &Rig, playback: &Playback, now: Moment) {
        let second = *self.stronger(now);
        let span = Span { start: now, seconds: playback.fade_seconds };
        self.blend = (span.seconds > 0.0).then(|| Box::new(Blend { second, kind: BlendKind::Fade(span) }));
        self.clock = Clock::new(playback, rig.clips[playback.clip].seconds, now);
    }

    /// Returns its mixer, to be changed. A plain player is given one that plays just as it did. Call [`Self::update`] afterwards.
    pub fn mixer_mut(&mut self, now: Moment) -> &mut Mixer {
        if self.mix().is_none() {
            let alone = |clock| Track::of_clock(clock, Span { start: now, seconds: 0.0 });
            let tracks = match self.blend.as_deref() {
                Some(&Blend { second, kind: BlendKind::Fade(span) }) => {
                    vec![alone(second), Track::of_clock(self.clock, span)]
                }
                _ => vec![alone(self.clock)],
            };
            let mix = Box::new(Mix {
                mixer: Mixer::new(tracks, self.clock.paused),
                baked: BakedMix::of_clock(self.clock),
                serial: 0,
            });
            let kind =
                BlendKind::Mix { second_weight: 0.0, reach: 0.0, root_turn: 0.0, is_fading: false, mix };
            self.blend = Some(Box::new(Blend { second: self.clock, kind }));
        }
        self.existing_mixer_mut().expect("it has just been given one")
    }

    /// As [`Self::mixer_mut`], if it has one already.
    pub fn existing_mixer_mut(&mut self) -> Option<&mut Mixer> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let BlendKind::Mix { mix, .. } = &mut self.blend.as_deref_mut()?.kind else { return None };
        mix.serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        Some(&mut mix.mixer)
    }

    /// Brings a mixer up to `now`, and finds its two strongest clips. One that has come down to a single clip is dropped.
    pub fn update(&mut self, body: &Body<'_>, now: Moment) {
        let Some(Blend { second, kind: BlendKind::Mix { second_weight, reach, root_turn, is_fading, mix } }) =
            self.blend.as_deref_mut()
        else {
            return;
        };
        mix.mixer.update(now);
        if let Some(clock) = mix.mixer.plain_clock() {
            *self = Self { clock, blend: None };
            return;
        }
        mix.baked = BakedMix::of(&mix.mixer, body, now);
        let baked = &mix.baked;
        self.clock = baked.strongest;
        *second = baked.second;
        *second_weight = baked.second_weight;
        *reach = baked.reach;
        *is_fading = baked.is_fading;
        *root_turn = baked.root.turn as f32;
    }

    /// Stops or restarts every clock. Fades go on regardless.
    pub fn set_paused(&mut self, paused: bool, now: Moment) {
        if let Some(mixer) = self.existing_mixer_mut() {
            return mixer.set_paused(paused, now);
        }
        self.clock.set_paused(paused, now);
        if let Some(blend) = &mut self.blend {
            blend.second.set_paused(paused, now);
        }
    }

    /// Jumps to a time in whatever was last played on the base layer.
    pub fn seek(&mut self, seconds: f32, now: Moment) {
        match self.existing_mixer_mut() {
            Some(mixer) => mixer.base_mut().seek(seconds, now),
            None => self.clock.seek(seconds, now),
        }
    }

    /// Sets the speed of the same.
    pub fn set_speed(&mut self, speed: f32, now: Moment) {
        match self.existing_mixer_mut() {
            Some(mixer) => mixer.base_mut().set_speed(speed, now),
            None => self.clock.set_speed(speed, now),
        }
    }
}

/// Reading.
impl Player {
    /// The clock of the clip that is playing, or of a mixer's strongest.
    #[inline]
    pub fn clock(&self) -> &Clock {
        &self.clock
    }

    #[inline]
    pub fn mix(&self) -> Option<&Mix> {
        match &self.blend.as_deref()?.kind {
            BlendKind::Mix { mix, .. } => Some(mix),
            BlendKind::Fade(_) => None,
        }
    }

    pub fn mixer(&self) -> Option<&Mixer> {
        self.mix().map(|mix| &mix.mixer)
    }

    /// A mixer's [`BakedMix::reach`]; or zero, for a plain player.
    #[inline]
    pub fn reach(&self) -> f32 {
        match self.blend.as_deref() {
            Some(&Blend { kind: BlendKind::Mix { reach, .. }, .. }) => reach,
            _ => 0.0,
        }
    }

    /// The turn of a mixer's [`BakedMix::root`], in radians; or zero, for a plain player.
    #[inline]
    pub fn root_turn(&self) -> f32 {
        match self.blend.as_deref() {
            Some(&Blend { kind: BlendKind::Mix { root_turn, .. }, .. }) => root_turn,
            _ => 0.0,
        }
    }

    /// Brings its box, if it has one, into the processor's cache. It reads both ends, which may be in different lines.
    #[inline]
    pub fn prefetch(&self) {
        std::hint::black_box(
            self.blend.as_ref().map_or(0, |blend| blend.second.clip ^ self.reach().to_bits()),
        );
    }

    pub fn is_paused(&self) -> bool {
        self.mixer().map_or(self.clock.paused, |mixer| mixer.paused)
    }

    /// How far it is into whatever was last played on the base layer, in seconds.
    pub fn seconds(&self, now: Moment) -> f32 {
        self.mixer().map_or_else(|| self.clock.seconds(now), |mixer| mixer.base().seconds(now))
    }

    /// Returns the clock that a plain player is fading out, and its weight, which falls from 1 to 0 along a smoothstep.
    #[inline]
    pub fn fading(&self, now: Moment) -> Option<(&Clock, f32)> {
        let Blend { second, kind: BlendKind::Fade(span) } = self.blend.as_deref()? else { return None };
        let left = 1.0 - (now - span.start) as f32 * SECONDS_PER_MOMENT as f32 / span.seconds;
        (left > 0.0).then_some((second, left * left * (3.0 - 2.0 * left)))
    }

    /// Whether two clips are blending whose poses may be far apart. Neighbours in a blend space are not: they are in step.
    #[inline]
    pub fn is_fading(&self, now: Moment) -> bool {
        match self.blend.as_deref() {
            Some(&Blend { kind: BlendKind::Mix { is_fading, .. }, .. }) => is_fading,
            _ => self.fading(now).is_some(),
        }
    }

    /// Returns the clock that blends with [`Self::clock`], and its weight.
    #[inline]
    fn second(&self, now: Moment) -> Option<(&Clock, f32)> {
        match self.blend.as_deref()? {
            Blend { kind: BlendKind::Fade(_), .. } => self.fading(now),
            &Blend { ref second, kind: BlendKind::Mix { second_weight, .. } } => {
                (second_weight > 0.0).then_some((second, second_weight))
            }
        }
    }

    /// Returns the clock whose clip has the greater weight.
    pub fn stronger(&self, now: Moment) -> &Clock {
        self.fading(now).filter(|(_, share)| *share > 0.5).map_or(&self.clock, |(clock, _)| clock)
    }

    /// Returns where playback is at `now`, as far as two clips can say.
    #[inline]
    pub fn sample(&self, now: Moment) -> Sample {
        let cursor = |clock: &Clock| Cursor { clip: clock.clip, phase: clock.laps_and_phase(now).1 };
        let current = cursor(&self.clock);
        match self.second(now) {
            Some((clock, fade)) => Sample { current, fading: cursor(clock), fade },
            None => Sample { current, fading: current, fade: 0.0 },
        }
    }
}
