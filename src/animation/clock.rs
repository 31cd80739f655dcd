//! Clocks, which say how far through its clip playback is at any moment.

use super::Playback;

/// A point in time, in nanoseconds from an origin of the caller's. It is an integer, so that adding up the
/// lengths of frames never rounds.
pub(crate) type Moment = u64;

pub(super) const SECONDS_PER_MOMENT: f64 = 1e-9;

/// A [`FrameClock`] that plays once stops this many nanoseconds early, before rounding could wrap it to the start.
const STOP_MARGIN_MOMENTS: f64 = 1e3;

/// How far beyond its end a finished clip is held: one tick of a [`Moment`].
const PAST_END_SECONDS: f64 = SECONDS_PER_MOMENT;

/// A clip's time, as a linear function of the moment. Nothing is accumulated, so it does not drift, and a
/// clock that is not read costs nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    /// The moment of the last change to its time or speed. It is never read at an earlier one.
    anchor: Moment,
    seconds_at_anchor: f64,
    speed: f32,
    /// The clip's length, in seconds.
    period: f32,
    /// The clip's index in its rig.
    pub clip: u32,
    looping: bool,
    pub paused: bool,
    pub root_motion: bool,
    /// Whether root motion takes in turning as well as travel.
    pub turning: bool,
}

impl Clock {
    /// Starts a clock at `now`, for a clip that is `period` seconds long.
    pub fn new(playback: &Playback, period: f32, now: Moment) -> Self {
        let Playback { clip, looping, seconds, speed, root_motion, turning, .. } = *playback;
        let mut clock = Self {
            anchor: now,
            seconds_at_anchor: 0.0,
            speed,
            period,
            clip: clip as u32,
            looping,
            paused: false,
            root_motion,
            turning,
        };
        clock.seek(seconds.unwrap_or(if speed < 0.0 { period } else { 0.0 }), now);
        clock
    }

    /// Returns a looping clock for another clip, that runs as this one does but `ahead` of it. `period` and `ahead` are in this
    /// clock's own units.
    #[inline]
    pub fn for_clip(&self, clip: u32, period: f32, ahead: f32) -> Self {
        Self { clip, period, seconds_at_anchor: self.seconds_at_anchor + f64::from(ahead), ..*self }
    }

    pub fn speed(&self) -> f32 {
        self.speed
    }

    /// Returns the clip's time at `now`, neither wrapped round nor held at the ends.
    #[inline]
    fn running_seconds(&self, now: Moment) -> f64 {
        let speed = if self.paused { 0.0 } else { f64::from(self.speed) };
        self.seconds_at_anchor + (now - self.anchor) as i64 as f64 * SECONDS_PER_MOMENT * speed
    }

    /// Returns how many whole laps of the clip are done, and how far through the next one it is, from 0 to 1.
    #[inline]
    pub fn laps_and_phase(&self, now: Moment) -> (i64, f32) {
        if self.period <= 0.0 {
            return (0, 0.0);
        }
        let turns = self.running_seconds(now) / f64::from(self.period);
        if !self.looping {
            return (0, turns.clamp(0.0, 1.0) as f32);
        }
        // `floor` is a library call on the oldest x86-64, and this runs for every pose in every frame.
        let laps = (turns as i64).saturating_sub(i64::from(turns < 0.0));
        (laps, ((turns - laps as f64) as f32).clamp(0.0, 1.0))
    }

    /// Returns the time within the clip, from 0 to its length.
    pub fn seconds(&self, now: Moment) -> f32 {
        self.laps_and_phase(now).1 * self.period
    }

    /// Returns a clock that, from `now` on, picks the nearest of `frames` frames. They are spread evenly from
    /// the clip's start to its end, and there may be from 1 to 256.
    pub fn frame_clock(&self, frames: u32, now: Moment) -> FrameClock {
        let phase = f64::from(self.laps_and_phase(now).1);
        let last_frame = (frames - 1) as u8;
        let is_still = self.paused || self.period <= 0.0 || self.speed == 0.0 || last_frame == 0;
        if is_still {
            return FrameClock {
                held_frame: (phase * f64::from(last_frame) + 0.5) as u8,
                ..FrameClock::default()
            };
        }

        // Find when it stops, and on which frame.
        let laps_per_moment = SECONDS_PER_MOMENT * f64::from(self.speed) / f64::from(self.period);
        let is_backwards = self.speed < 0.0;
        let laps_left = if is_backwards { -phase } else { 1.0 - phase };
        let held_frame = if is_backwards { 0 } else { last_frame };
        let end = if self.looping {
            Moment::MAX
        } else {
            now.saturating_add((laps_left / laps_per_moment - STOP_MARGIN_MOMENTS) as Moment)
        };

        // Put the rate and the phase in fixed point, and run the phase back to moment zero.
        let rate = (laps_per_moment * 2f64.powi(64)) as i64 as u64;
        let phase_at_zero =
            ((phase * 2f64.powi(32)) as u32).wrapping_sub((rate.wrapping_mul(now) >> 32) as u32);
        FrameClock { rate, end, phase_at_zero, last_frame, held_frame }
    }

    /// Jumps to a time in the clip.
    pub fn seek(&mut self, seconds: f32, now: Moment) {
        let seconds = if self.looping { seconds } else { seconds.clamp(0.0, self.period) };
        self.anchor = now;
        self.seconds_at_anchor = f64::from(seconds);
    }

    pub fn set_speed(&mut self, speed: f32, now: Moment) {
        self.reanchor(now);
        self.speed = speed;
    }

    pub fn set_paused(&mut self, paused: bool, now: Moment) {
        self.reanchor(now);
        self.paused = paused;
    }

    /// Moves the anchor to `now`, so that the speed can change without a jump in time.
    ///
    /// A clip that has ended is held just past its end. It then turns back at once if it is reversed, and
    /// does not pass an event at its end again if it is not.
    fn reanchor(&mut self, now: Moment) {
        let seconds = self.running_seconds(now);
        let held = seconds.clamp(-PAST_END_SECONDS, f64::from(self.period) + PAST_END_SECONDS);
        self.anchor = now;
        self.seconds_at_anchor = if self.looping { seconds } else { held };
    }

    /// Returns how often playback passes the time `event_seconds`, from the moment `from` up to but not
    /// including `to`.
    pub fn passes(&self, event_seconds: f32, from: Moment, to: Moment) -> u64 {
        // Negating the times turns playing backwards into playing forwards.
        let sign = if self.speed < 0.0 { -1.0 } else { 1.0 };
        let [start, end] =
            [from, to].map(|moment| sign * (self.running_seconds(moment) - f64::from(event_seconds)));
        if self.looping && self.period > 0.0 {
            let period = f64::from(self.period);
            ((end / period).ceil() - (start / period).ceil()) as u64
        } else {
            u64::from(start <= 0.0 && 0.0 < end)
        }
    }

    /// As [`Self::passes`], for a time in a clip that is `clip_seconds` long, and which this clock may count in other units.
    pub fn passes_in_clip(&self, event_seconds: f32, clip_seconds: f32, from: Moment, to: Moment) -> u64 {
        let scale = if self.period == clip_seconds { 1.0 } else { self.period / clip_seconds };
        self.passes(event_seconds * scale, from, to)
    }

    /// Returns how often playback comes to its end between two moments: once at most, unless it loops. Starting is not ending.
    pub fn ends(&self, from: Moment, to: Moment) -> u64 {
        if !self.looping || self.period <= 0.0 {
            return self.passes(if self.speed < 0.0 { 0.0 } else { self.period }, from, to);
        }
        let signed_period = f64::from(self.period.copysign(self.speed));
        let [start, end] = [from, to].map(|moment| (self.running_seconds(moment) / signed_period).floor());
        (end - start) as u64
    }
}

/// A [`Clock`] cut down to what choosing a frame takes, in fixed point. One lap is the whole range of an
/// integer, so that overflow does the looping.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FrameClock {
    /// Laps for each moment, in units of 2^-64. A negative rate is in two's complement.
    pub rate: u64,
    /// The moment from which it shows `held_frame`.
    pub end: Moment,
    /// The phase at moment zero, in units of 2^-32 laps.
    pub phase_at_zero: u32,
    /// The index of the frame at the clip's end.
    pub last_frame: u8,
    pub held_frame: u8,
}

impl FrameClock {
    /// Returns the frame to show at `now`, and whether the clock is still running.
    #[inline]
    pub fn nearest_frame(&self, now: Moment) -> (u8, bool) {
        let phase = self.phase_at_zero.wrapping_add((self.rate.wrapping_mul(now) >> 32) as u32);
        let frame = (u64::from(phase) * u64::from(self.last_frame) + (1 << 31)) >> 32;
        if now < self.end { (frame as u8, true) } else { (self.held_frame, false) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Moment = 1_000_000_000;

    #[test]
    fn a_loop_is_exact_after_a_month_of_frames() {
        let clock = Clock::new(&Playback::looping(0).at(0.25), 0.75, 0);
        let month = (0..30 * 86_400).fold(0, |now, _| now + SECOND);
        assert!((clock.seconds(month + SECOND / 1000) - 0.251).abs() < 1e-6);
    }

    #[test]
    fn backwards_starts_at_the_end_and_wraps_or_holds() {
        let [looping, once] = [Playback::looping(0), Playback::once(0)]
            .map(|playback| Clock::new(&playback.speed(-1.0), 2.0, 0));
        assert_eq!([looping.seconds(SECOND / 2), looping.seconds(5 * SECOND / 2)], [1.5, 1.5]);
        assert_eq!([once.seconds(0), once.seconds(9 * SECOND)], [2.0, 0.0]);
        assert_eq!(
            [looping, once].map(|clock| clock.frame_clock(9, 0).nearest_frame(9 * SECOND)),
            [(4, true), (0, false)]
        );
    }

    #[test]
    fn a_frame_clock_keeps_to_its_clock_for_a_week_and_stops_with_it() {
        const WEEK: Moment = 7 * 86_400 * SECOND;
        let plays = [Playback::looping(0), Playback::once(0)]
            .map(|play| [1.3, -1.3, 0.0].map(|speed| play.speed(speed)));
        for playback in plays.as_flattened() {
            let clock = Clock::new(&playback.at(0.2), 0.7, WEEK);
            let frame_clock = clock.frame_clock(256, WEEK);
            for now in (0..100).flat_map(|step| [1, 2].map(|weeks| weeks * WEEK + step * SECOND / 60)) {
                let (frame, moving) = frame_clock.nearest_frame(now);
                let [phase, soon] = [now, now + SECOND / 1000].map(|moment| clock.laps_and_phase(moment).1);
                assert!(
                    (f32::from(frame) - 255.0 * phase).abs() < 0.52 && moving == (phase != soon),
                    "{playback:?}"
                );
            }
        }
    }

    #[test]
    fn an_ended_clip_turns_back_at_once() {
        let mut clock = Clock::new(&Playback::once(0), 2.0, 0);
        clock.set_speed(-1.0, 60 * SECOND);
        assert_eq!(clock.seconds(61 * SECOND), 1.0);
    }

    #[test]
    fn pausing_holds_and_resuming_goes_on() {
        let mut clock = Clock::new(&Playback::looping(0), 4.0, 0);
        clock.set_paused(true, SECOND);
        assert_eq!(clock.seconds(7 * SECOND), 1.0);
        clock.set_paused(false, 7 * SECOND);
        assert_eq!(clock.seconds(8 * SECOND), 2.0);
    }

    #[test]
    fn each_lap_passes_an_event_once_at_any_frame_rate_and_either_way() {
        for (speed, frames, event) in [(1.0, 1, 0.3), (1.0, 700, 0.0), (-1.0, 64, 0.3), (-1.0, 5, 1.0)] {
            let clock = Clock::new(&Playback::looping(0).speed(speed), 1.0, 0);
            let at = |frame: u64| frame * 10 * SECOND / frames;
            assert_eq!(
                (0..frames).map(|frame| clock.passes(event, at(frame), at(frame + 1))).sum::<u64>(),
                10
            );
        }
    }

    #[test]
    fn the_end_of_a_single_play_is_passed_once() {
        let mut clock = Clock::new(&Playback::once(0), 1.0, 0);
        assert_eq!(clock.passes(1.0, 0, 2 * SECOND), 1);
        clock.set_speed(2.0, 2 * SECOND);
        assert_eq!(clock.passes(1.0, 2 * SECOND, 9 * SECOND), 0);
    }
}
