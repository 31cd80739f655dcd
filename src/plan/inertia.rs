//! How far fur trails behind movement.
//!
//! A strand's tip chases its root. Under steady movement it trails by [`LAG_SECONDS`] of that, and it gets there as a damped
//! spring does. The spring is written as one complex number for each axis, whose real part is the *lag* and whose imaginary part
//! is the *swing*: `z' = rate * (z + LAG_SECONDS * velocity)`. With no springiness the rate is real, and that is a first-order lag.
//!
//! [`LagStep`] is the exact solution for steady movement, so the result is the same at any frame rate. It is applied to each
//! joint as an animal is skinned, and here to the travel of the whole animal, on every path.

use std::f32::consts::PI;

use glam::{Affine3A, Mat3A, Vec2, Vec3A};

use super::mesh_detail::Shading;
use super::skinning::DrawnMesh;
use crate::animation::Moment;
use crate::baked::Baked;
use crate::crowd::Crowd;

/// The time constant of the chase. It is a matter of taste: longer makes a coat look heavier.
const LAG_SECONDS: f32 = 0.07;

/// Seven time constants, after which a first-order lag has died away to under a thousandth.
const SETTLING_TIME: Moment = 500_000_000;

/// How a model's coats come to rest. In each [`LAG_SECONDS`], they die away by `decay` factors of e, and swing through `turn`
/// radians. The two make a unit vector, so that springiness changes the damping and not the stiffness.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spring {
    decay: f32,
    turn: f32,
}

impl Spring {
    pub fn of(baked: &Baked) -> Self {
        Self::new(baked.greatest_among_coats(|coat| coat.springiness))
    }

    /// One that dies away by the factor `springiness` in each half turn.
    fn new(springiness: f32) -> Self {
        if springiness == 0.0 {
            return Self { decay: 1.0, turn: 0.0 };
        }
        let Vec2 { x: decay, y: turn } = Vec2::new(-springiness.ln(), PI).normalize();
        Self { decay, turn }
    }

    /// Whether it ever has any swing.
    pub fn swings(self) -> bool {
        self.turn != 0.0
    }

    /// How long it takes to die away to under a thousandth.
    pub fn settling_time(self) -> Moment {
        (SETTLING_TIME as f64 / f64::from(self.decay)) as Moment
    }

    pub fn step(self, elapsed: Moment) -> LagStep {
        let time_constants = elapsed as f32 * 1e-9 / LAG_SECONDS;
        if elapsed == 0 {
            return LagStep { kept: Vec2::X, gained: Vec2::ZERO };
        }
        let exponent = -self.decay * time_constants;
        let angle = self.turn * time_constants;
        let kept = exponent.exp() * Vec2::from_angle(angle);
        // One less `kept`, in a form that stays precise for a short step.
        let lost = Vec2::new(2.0 * exponent.exp() * (0.5 * angle).sin().powi(2) - exponent.exp_m1(), -kept.y);
        LagStep { kept, gained: lost / time_constants }
    }
}

/// One step of a spring, in complex numbers: the new state is `kept * state + gained * (before - after)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct LagStep {
    kept: Vec2,
    gained: Vec2,
}

impl LagStep {
    /// The new lag and swing of a point that has moved from `before` to `after`.
    fn advance_point(self, [lag, swing]: [Vec3A; 2], before: Vec3A, after: Vec3A) -> [Vec3A; 2] {
        let Self { kept, gained } = self;
        [
            lag * kept.x - swing * kept.y + (before - after) * gained.x,
            lag * kept.y + swing * kept.x + (before - after) * gained.y,
        ]
    }

    /// The same for every point of one binding at once, since the filter is linear. There is a `swing` just if the spring
    /// [swings](Spring::swings). It, `lag` and `before` are in the animal's old unit space, and `after` and the results in its
    /// new one.
    #[inline]
    pub fn advance_matrix(
        self,
        lag: &mut Affine3A,
        swing: Option<&mut Affine3A>,
        before: Affine3A,
        after: Affine3A,
        unit_from_old_unit: Mat3A,
    ) {
        let Self { kept, gained } = self;
        let moved = |old: Affine3A, kept: f32, gained: f32| Affine3A {
            matrix3: unit_from_old_unit * (old.matrix3 * kept + before.matrix3 * gained)
                - after.matrix3 * gained,
            translation: unit_from_old_unit * (old.translation * kept + before.translation * gained)
                - after.translation * gained,
        };
        let Some(swing) = swing else {
            *lag = moved(*lag, kept.x, gained.x);
            return;
        };
        let blend = |of_lag: f32, of_swing: f32| Affine3A {
            matrix3: lag.matrix3 * of_lag + swing.matrix3 * of_swing,
            translation: lag.translation * of_lag + swing.translation * of_swing,
        };
        (*lag, *swing) =
            (moved(blend(kept.x, -kept.y), 1.0, gained.x), moved(blend(kept.y, kept.x), 1.0, gained.y));
    }
}

/// The lag that comes of a whole animal's travel, for the few animals that are near enough to show it.
#[derive(Debug, Default)]
pub(super) struct TravelLags {
    /// In order of animal index.
    lags: Vec<TravelLag>,
}

#[derive(Clone, Copy, Debug)]
struct TravelLag {
    animal: u32,
    /// Where the animal was when it was last followed, and how far its coat trailed, in world space.
    position: Vec3A,
    lag: Vec3A,
    swing: Vec3A,
    /// The lag that motion vectors start from. A springy coat moves while its animal stands, so that is the lag of the frame
    /// before. Any other is taken to move with its animal, so that is `lag`.
    previous_lag: Vec3A,
    followed_at: Moment,
    followed_frame: u64,
}

impl TravelLags {
    /// Moves the lag of each near mesh on to the crowd's present time, and forgets all other animals.
    pub fn update(&mut self, crowd: &Crowd, meshes: &[DrawnMesh], frame: u64) {
        for mesh in meshes.iter().filter(|mesh| mesh.detail.shading != Shading::Far) {
            // The pose is drawn from here, so root motion, which the joints' own lag sees, is not counted twice.
            let position = crowd.relative_from_unit(mesh.visible.animal, Vec3A::ZERO, true).translation;
            let spring = Spring::of(&crowd.animal_and_model(mesh.visible.animal).1.baked);
            self.follow(mesh.visible.animal, spring, position, crowd.now(), frame);
        }
        self.lags.retain(|lag| lag.followed_frame == frame);
    }

    /// How far an animal's coat trails it, in world space.
    pub fn lag_of(&self, animal: u32) -> Vec3A {
        self.find(animal).map_or(Vec3A::ZERO, |index| self.lags[index].lag)
    }

    /// The same, as motion vectors take it to have been a frame ago.
    pub fn previous_lag_of(&self, animal: u32) -> Vec3A {
        self.find(animal).map_or(Vec3A::ZERO, |index| self.lags[index].previous_lag)
    }

    pub fn forget_animal(&mut self, animal: u32) {
        if let Ok(index) = self.find(animal) {
            self.lags.remove(index);
        }
    }

    /// Where an animal's lag is, or else where it belongs.
    fn find(&self, animal: u32) -> Result<usize, usize> {
        self.lags.binary_search_by_key(&animal, |lag| lag.animal)
    }

    fn follow(&mut self, animal: u32, spring: Spring, position: Vec3A, now: Moment, frame: u64) {
        let at_rest = TravelLag {
            animal,
            position,
            lag: Vec3A::ZERO,
            swing: Vec3A::ZERO,
            previous_lag: Vec3A::ZERO,
            followed_at: now,
            followed_frame: frame,
        };
        match self.find(animal) {
            Ok(index) => {
                let old = self.lags[index];
                let step = spring.step(now - old.followed_at);
                let [lag, swing] = step.advance_point([old.lag, old.swing], old.position, position);
                let previous_lag = if spring.swings() { old.lag } else { lag };
                let moved = TravelLag { lag, swing, previous_lag, ..at_rest };
                self.lags[index] = if lag.is_finite() && swing.is_finite() { moved } else { at_rest };
            }
            Err(index) => self.lags.insert(index, at_rest),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lag_is_the_same_at_any_frame_rate() {
        let after_a_tenth_of_a_second = |frames: u64| {
            let mut lags = TravelLags::default();
            for frame in 0..=frames {
                lags.follow(
                    7,
                    Spring::new(0.0),
                    Vec3A::X * frame as f32 / frames as f32,
                    frame * 100_000_000 / frames,
                    frame,
                );
            }
            lags.lag_of(7).x
        };
        let exact = -10.0 * LAG_SECONDS * (1.0 - (-0.1 / LAG_SECONDS).exp());
        for frames in [1, 3, 24] {
            assert!((after_a_tenth_of_a_second(frames) - exact).abs() < 1e-4, "{frames} frames");
        }
    }

    /// The lag of a point that has run at a speed of one for long enough to settle, and has then stood for `frames` steps.
    fn after_stopping(spring: Spring, frames: u64, step: Moment) -> f32 {
        let run = 2 * spring.settling_time();
        let end = Vec3A::X * run as f32 * 1e-9;
        let mut state = spring.step(run).advance_point([Vec3A::ZERO; 2], Vec3A::ZERO, end);
        for _ in 0..frames {
            state = spring.step(step).advance_point(state, end, end);
        }
        state[0].x
    }

    #[test]
    fn a_springy_coat_leans_as_any_does_and_each_swing_is_its_share_of_the_last() {
        for springiness in [1e-3, 0.3, 0.8] {
            let spring = Spring::new(springiness);
            let half_turn = (1e9 * LAG_SECONDS * PI / spring.turn) as Moment;
            for (swings, frames_each) in [(0, 1), (1, 1), (1, 500), (2, 7), (3, 1)] {
                let lag = after_stopping(spring, swings * frames_each, half_turn / frames_each);
                let exact = -LAG_SECONDS * (-springiness).powi(swings as i32);
                assert!((lag - exact).abs() < 1e-5, "{lag} is not {exact}, after {swings} at {springiness}");
            }
            assert!(after_stopping(spring, 1, spring.settling_time()).abs() < 1e-3 * LAG_SECONDS);
        }
    }

    #[test]
    fn a_bindings_lag_is_that_of_each_of_its_points() {
        let point = Vec3A::new(0.3, -0.2, 0.5);
        let shaken = |frame: u32| {
            let angle = (0.9 * frame as f32).sin();
            Affine3A::from_rotation_z(angle) * Affine3A::from_translation(angle * glam::Vec3::Y)
        };
        for spring in [0.0, 0.6].map(Spring::new) {
            let [mut lag, mut swing] = [Affine3A::ZERO; 2];
            let mut own = [Vec3A::ZERO; 2];
            for frame in 0..20 {
                let step = spring.step(5_000_000 * Moment::from(frame));
                let [before, after] = [frame, frame + 1].map(shaken);
                let swing = spring.swings().then_some(&mut swing);
                step.advance_matrix(&mut lag, swing, before, after, Mat3A::IDENTITY);
                own =
                    step.advance_point(own, before.transform_point3a(point), after.transform_point3a(point));
                assert!(
                    lag.transform_point3a(point).abs_diff_eq(own[0], 1e-5),
                    "{spring:?} in frame {frame}"
                );
            }
        }
    }
}
