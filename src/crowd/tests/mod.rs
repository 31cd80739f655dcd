//! The crowd, with no device: plans are read, and played against a model of the GPU's buffers.

mod ambient;
mod culling;
#[path = "../../../tests/suite/support/models.rs"]
#[allow(dead_code, reason = "the drawing tests use the rest")]
mod models;
mod playback;
mod queue;
mod selection;

use std::time::Duration;

use glam::camera::rh::{proj::vulkan, view::look_at_mat4};
use glam::{Mat4, Vec3};
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::{BakedModel, Playback};

const FRAME: Duration = Duration::from_nanos(16_666_667);

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x00FE_1A6E), failure_persistence: None, ..Config::default() }
}

fn placed(position: impl Into<Vec3>) -> [[f32; 4]; 4] {
    Mat4::from_translation(position.into()).to_cols_array_2d()
}

/// It looks from the origin down -Z, and something 1 across at distance `d` is `1000 / d` pixels.
fn ahead() -> View {
    let projection = vulkan::perspective_infinite_reverse(2.0 * 0.5f32.atan(), 1.0, 0.01);
    View::new(
        look_at_mat4(Vec3::ZERO, Vec3::NEG_Z, Vec3::Y).to_cols_array_2d(),
        projection.to_cols_array_2d(),
        [1000; 2],
    )
}

/// A crowd with one model, which is ready to draw.
struct Bench {
    crowd: Crowd,
    model: ModelId,
}

impl Bench {
    fn new(baked: &BakedModel, detail: Detail, skinned_capacity: u32) -> Self {
        let mut crowd = Crowd::new(detail, skinned_capacity);
        let model = crowd.add_model(baked.0.clone());
        crowd.models[model.0.index].ready = true;
        Self { crowd, model }
    }

    fn worms(detail: Detail) -> Self {
        Self::new(&models::WORM, detail, 1 << 20)
    }

    fn spawn(&mut self, position: impl Into<Vec3>, playback: Playback) -> AnimalId {
        let animal = self.crowd.spawn(self.model, &placed(position)).unwrap();
        self.crowd.play(animal, playback).unwrap();
        animal
    }

    fn step_by(&mut self, dt: Duration, views: &[View]) -> &Plan {
        self.crowd.aim(dt, views, &Surroundings::default()).unwrap();
        self.crowd.plan_frame(dt, &Surroundings::default(), self.crowd.detail.skinning_budget);
        &self.crowd.plan
    }

    fn step(&mut self) -> &Plan {
        self.step_by(FRAME, &[ahead()])
    }

    fn mesh(&self, animal: AnimalId) -> Option<&select::Mesh> {
        self.crowd.selection.meshes.iter().find(|mesh| mesh.animal == animal.0.index)
    }
}
