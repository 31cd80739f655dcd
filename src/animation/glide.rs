//! Changes that take time. Each is a function of the moment, as a clock is, so none needs updating.

use super::Moment;
use super::clock::SECONDS_PER_MOMENT;

/// A cubic that starts no steeper than this many times its mean slope never passes its end (Fritsch and Carlson,
/// "Monotone Piecewise Cubic Interpolation", 1980).
const STEEPEST_START: f32 = 3.0;

/// Rises from 0 to 1 as `x` does, and is level at both ends and beyond them.
#[inline]
pub(super) fn smoothstep(x: f32) -> f32 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// The time that a fade or a glide takes. It is never read at a moment before its start.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub start: Moment,
    pub seconds: f32,
}

impl Span {
    /// Returns how much of it has gone, from 0 to 1.
    #[inline]
    fn progress(&self, now: Moment) -> f32 {
        let elapsed = (now - self.start) as f32 * SECONDS_PER_MOMENT as f32;
        if elapsed < self.seconds { elapsed / self.seconds } else { 1.0 }
    }

    /// Returns the weight of whatever fades in over it, from 0 to 1.
    #[inline]
    pub fn faded_in(&self, now: Moment) -> f32 {
        smoothstep(self.progress(now))
    }

    #[inline]
    pub fn is_over(&self, now: Moment) -> bool {
        self.progress(now) == 1.0
    }

    /// Whether it takes no time, or ends before an `earlier` one does.
    pub fn cuts_short(&self, earlier: Self) -> bool {
        self.seconds == 0.0 || self.seconds < earlier.seconds * (1.0 - earlier.progress(self.start))
    }
}

/// `N` numbers on their way to a goal, along a Hermite spline.
///
/// A new goal keeps the speed that they have. So a host may give one in every frame, and they follow it as a
/// damped spring would, at any frame rate; and left alone, they arrive on time. They never pass their goal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Glide<const N: usize> {
    from: [f32; N],
    goal: [f32; N],
    /// The rate of change at the start, for each whole span.
    tangent: [f32; N],
    span: Span,
}

impl<const N: usize> Glide<N> {
    /// Returns one that has arrived at `value`.
    pub fn at(value: [f32; N]) -> Self {
        Self { from: value, goal: value, tangent: [0.0; N], span: Span::default() }
    }

    pub fn goal(&self) -> [f32; N] {
        self.goal
    }

    pub fn has_arrived(&self, now: Moment) -> bool {
        self.span.is_over(now)
    }

    #[inline]
    pub fn value(&self, now: Moment) -> [f32; N] {
        let t = self.span.progress(now);
        if t == 1.0 {
            return self.goal;
        }
        let of_tangent = t * (1.0 - t) * (1.0 - t);
        std::array::from_fn(|i| {
            self.from[i] + (self.goal[i] - self.from[i]) * smoothstep(t) + self.tangent[i] * of_tangent
        })
    }

    /// Sets off for `goal`, to arrive at the end of `span`. If it would be there by then already, it goes on as it was.
    pub fn head_for(&mut self, goal: [f32; N], span: Span) {
        if goal != self.goal || span.cuts_short(self.span) {
            self.restart(self.value(span.start), goal, span);
        }
    }

    /// Jumps to `from`, keeping its speed, and sets off for `goal`.
    pub fn restart(&mut self, from: [f32; N], goal: [f32; N], span: Span) {
        let t = self.span.progress(span.start);
        let tangent = std::array::from_fn(|i| {
            if t == 1.0 {
                return 0.0;
            }
            let old =
                (1.0 - t) * (6.0 * t * (self.goal[i] - self.from[i]) + (1.0 - 3.0 * t) * self.tangent[i]);
            // Doubles hold the ratio of any two lengths of time.
            let kept = (f64::from(old) * f64::from(span.seconds) / f64::from(self.span.seconds)) as f32;
            let steepest = STEEPEST_START * (goal[i] - from[i]);
            kept.clamp(steepest.min(0.0), steepest.max(0.0))
        });
        *self = Self { from, goal, tangent, span };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Moment = 1_000_000_000;

    #[test]
    fn it_arrives_on_time_though_its_goal_is_repeated() {
        let mut glide = Glide::at([2.0]);
        for frame in 0..60 {
            glide.head_for([4.0], Span { start: frame * SECOND / 60, seconds: 1.0 });
        }
        assert!(glide.value(SECOND * 59 / 60)[0] < 4.0);
        assert_eq!(glide.value(SECOND), [4.0]);
    }

    #[test]
    fn it_follows_a_moving_goal_alike_at_any_frame_rate() {
        let lags = [30, 240].map(|rate| {
            let mut glide = Glide::at([0.0]);
            for frame in 0..3 * rate {
                let halfway_to_the_next = (frame as f32 + 0.5) / rate as f32;
                glide.head_for([halfway_to_the_next], Span { start: frame * SECOND / rate, seconds: 0.3 });
            }
            3.0 - glide.value(3 * SECOND)[0]
        });
        // The spring lags by two thirds of its time. Steps change that by less than half of one.
        assert!((lags[0] - 0.2).abs() < 0.5 / 30.0 && (lags[1] - 0.2).abs() < 0.5 / 240.0, "{lags:?}");
    }

    #[test]
    fn it_never_passes_its_goal() {
        let mut glide = Glide::at([0.0]);
        glide.head_for([1.0], Span { start: 0, seconds: 0.01 });
        glide.head_for([0.6], Span { start: SECOND / 200, seconds: 5.0 });
        assert!((1..60).all(|step| (0.499..0.601).contains(&glide.value(step * SECOND / 10)[0])));
    }
}
