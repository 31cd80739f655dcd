//! How far fur trails behind movement.
//!
//! A strand's tip chases its root with a first-order lag. The step below is that filter's exact
//! solution for steady movement, so the result is the same at any frame rate.

use glam::{Affine3A, Mat3A, Vec3A};

use crate::animation::Moment;

/// The time constant of the chase.
const LAG_SECONDS: f32 = 0.07;

/// After this long, any lag has died away.
pub(super) const SETTLING: Moment = 500_000_000;

/// One step of the filter: the new lag is `kept * lag + taken * (before - now)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    kept: f32,
    taken: f32,
}

impl Step {
    pub fn new(elapsed: Moment) -> Self {
        let constants = elapsed as f32 * 1e-9 / LAG_SECONDS;
        let taken = if elapsed == 0 { 0.0 } else { -(-constants).exp_m1() / constants };
        Self { kept: (-constants).exp(), taken }
    }

    /// For one binding. `turn` takes the animal's earlier unit space to its present one.
    pub fn lag_matrix(self, lag: Affine3A, before: Affine3A, now: Affine3A, turn: Mat3A) -> Affine3A {
        Affine3A {
            matrix3: turn * (lag.matrix3 * self.kept + before.matrix3 * self.taken)
                - now.matrix3 * self.taken,
            translation: turn * (lag.translation * self.kept + before.translation * self.taken)
                - now.translation * self.taken,
        }
    }
}

/// The lag that comes of a whole animal's travel, for the few that are near enough to show it.
#[derive(Debug, Default)]
pub(super) struct Trails {
    /// In order of animal.
    trails: Vec<Trail>,
}

#[derive(Clone, Copy, Debug)]
struct Trail {
    position: Vec3A,
    lag: Vec3A,
    at: Moment,
    frame: u64,
    animal: u32,
}

impl Trails {
    /// The lag of an animal that is now at `position`, in world space. Asking twice changes nothing.
    pub fn follow(&mut self, animal: u32, position: Vec3A, now: Moment, frame: u64) -> Vec3A {
        let place = self.trails.binary_search_by_key(&animal, |trail| trail.animal).unwrap_or_else(|place| {
            self.trails.insert(place, Trail { position, lag: Vec3A::ZERO, at: now, frame, animal });
            place
        });
        let trail = &mut self.trails[place];
        let step = Step::new(now - trail.at);
        let lag = trail.lag * step.kept + (trail.position - position) * step.taken;
        *trail =
            Trail { position, lag: if lag.is_finite() { lag } else { Vec3A::ZERO }, at: now, frame, animal };
        trail.lag
    }

    pub fn forget(&mut self, animal: u32) {
        if let Ok(place) = self.trails.binary_search_by_key(&animal, |trail| trail.animal) {
            self.trails.remove(place);
        }
    }

    /// Drops those that `frame` did not follow.
    pub fn prune(&mut self, frame: u64) {
        self.trails.retain(|trail| trail.frame == frame);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lag_is_the_same_at_any_frame_rate() {
        let after_a_tenth_of_a_second = |frames: u64| {
            let mut trails = Trails::default();
            let follow = |frame| {
                trails.follow(7, Vec3A::X * frame as f32 / frames as f32, frame * 100_000_000 / frames, frame)
            };
            (0..=frames).map(follow).last().unwrap().x
        };
        let exact = -10.0 * LAG_SECONDS * (1.0 - (-0.1 / LAG_SECONDS).exp());
        for frames in [1, 3, 24] {
            assert!((after_a_tenth_of_a_second(frames) - exact).abs() < 1e-4, "{frames} frames");
        }
    }
}
