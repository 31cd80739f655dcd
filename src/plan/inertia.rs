//! How far fur trails behind movement.
//!
//! A strand's tip chases its root with a first-order lag. [`LagStep`] is that filter's exact solution for
//! steady movement, so the result is the same at any frame rate. It is applied to each joint as an animal
//! is skinned, and here to the travel of the whole animal, on every path.

use glam::{Affine3A, Mat3A, Vec3A};

use super::mesh_detail::Shading;
use super::skinning::DrawnMesh;
use crate::animation::Moment;
use crate::crowd::Crowd;

/// The time constant of the chase. It is a matter of taste: longer makes a coat look heavier.
const LAG_SECONDS: f32 = 0.07;

/// Seven time constants, after which a lag has died away to under a thousandth.
pub(super) const SETTLING_TIME: Moment = 500_000_000;

/// One step of the filter: the new lag is `kept * lag + gained * (before - after)`.
#[derive(Clone, Copy, Debug)]
pub(super) struct LagStep {
    kept: f32,
    gained: f32,
}

impl LagStep {
    pub fn new(elapsed: Moment) -> Self {
        let time_constants = elapsed as f32 * 1e-9 / LAG_SECONDS;
        let gained = if elapsed == 0 { 0.0 } else { -(-time_constants).exp_m1() / time_constants };
        Self { kept: (-time_constants).exp(), gained }
    }

    /// The new `lag` of a point that has moved from `before` to `after`.
    fn advance_point(self, lag: Vec3A, before: Vec3A, after: Vec3A) -> Vec3A {
        lag * self.kept + (before - after) * self.gained
    }

    /// The same for every point of one binding at once, since the filter is linear. `lag` and `before`
    /// are in the animal's old unit space, and `after` and the result in its new one.
    pub fn advance_matrix(
        self,
        lag: Affine3A,
        before: Affine3A,
        after: Affine3A,
        unit_from_old_unit: Mat3A,
    ) -> Affine3A {
        Affine3A {
            matrix3: unit_from_old_unit * (lag.matrix3 * self.kept + before.matrix3 * self.gained)
                - after.matrix3 * self.gained,
            translation: unit_from_old_unit
                * (lag.translation * self.kept + before.translation * self.gained)
                - after.translation * self.gained,
        }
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
    followed_at: Moment,
    followed_frame: u64,
}

impl TravelLags {
    /// Moves the lag of each near mesh on to the crowd's present time, and forgets all other animals.
    pub fn update(&mut self, crowd: &Crowd, meshes: &[DrawnMesh], frame: u64) {
        for mesh in meshes.iter().filter(|mesh| mesh.detail.shading != Shading::Far) {
            // The pose is drawn from here, so root motion, which the joints' own lag sees, is not counted twice.
            let position = crowd.relative_from_unit(mesh.visible.animal, Vec3A::ZERO, true).translation;
            self.follow(mesh.visible.animal, position, crowd.now(), frame);
        }
        self.lags.retain(|lag| lag.followed_frame == frame);
    }

    /// How far an animal's coat trails it, in world space.
    pub fn lag_of(&self, animal: u32) -> Vec3A {
        self.find(animal).map_or(Vec3A::ZERO, |index| self.lags[index].lag)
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

    fn follow(&mut self, animal: u32, position: Vec3A, now: Moment, frame: u64) {
        let at_rest =
            TravelLag { animal, position, lag: Vec3A::ZERO, followed_at: now, followed_frame: frame };
        match self.find(animal) {
            Ok(index) => {
                let old = self.lags[index];
                let lag = LagStep::new(now - old.followed_at).advance_point(old.lag, old.position, position);
                self.lags[index] = if lag.is_finite() { TravelLag { lag, ..at_rest } } else { at_rest };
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
                lags.follow(7, Vec3A::X * frame as f32 / frames as f32, frame * 100_000_000 / frames, frame);
            }
            lags.lag_of(7).x
        };
        let exact = -10.0 * LAG_SECONDS * (1.0 - (-0.1 / LAG_SECONDS).exp());
        for frames in [1, 3, 24] {
            assert!((after_a_tenth_of_a_second(frames) - exact).abs() < 1e-4, "{frames} frames");
        }
    }
}
