//! The crowd and the planner, with no device: plans are read, and played against a model of the GPU's buffers.

mod ambient;
mod cells;
mod changes;
mod culling;
mod dents;
mod mixing;
#[path = "../../../tests/suite/support/models.rs"]
#[allow(dead_code, reason = "the drawing tests use the rest")]
mod models;
mod playback;
mod queue;
mod selection;
#[path = "../../../tests/suite/support/strider.rs"]
mod strider;

use std::time::Duration;

use glam::camera::rh::{proj::vulkan, view::look_at_mat4};
use glam::{Mat4, Vec3};
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::baked::VertexPath;
use crate::constants::MAX_STORAGE_BYTES;
use crate::{BakedModel, ModelId, Overrides, Playback};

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

/// A crowd of one model, which is ready to draw, and all else that a renderer has but a device.
struct Bench {
    crowd: Crowd,
    model: ModelId,
    detail: Detail,
    planner: Planner,
    plan: Plan,
}

impl Bench {
    fn new(baked: &BakedModel, detail: Detail, skinned_capacity: u32) -> Self {
        let mut crowd = Crowd::new();
        let model = crowd.add_model(baked.0.clone());
        Self {
            crowd,
            model,
            detail,
            planner: Planner::new(skinned_capacity, MAX_STORAGE_BYTES as u64, Default::default()),
            plan: Plan::default(),
        }
    }

    fn worms(detail: Detail) -> Self {
        Self::new(&models::WORM, detail, 1 << 20)
    }

    fn spawn(&mut self, position: impl Into<Vec3>, playback: Playback) -> AnimalId {
        let animal = self.crowd.spawn(self.model, &placed(position)).unwrap();
        self.crowd.play(animal, playback).unwrap();
        animal
    }

    /// Moves time on by `dt`, and plans a frame of `views`.
    fn step_by(&mut self, dt: Duration, views: &[View]) -> &Plan {
        let mut cameras = Cameras::default();
        cameras.set(views).unwrap();
        let input = PlanInput {
            cameras: &cameras,
            surroundings: &Surroundings::default(),
            occluders: &[],
            detail: &self.detail,
            skinning_budget: self.detail.skinning_budget,
            model_is_ready: &[true],
        };
        self.crowd.advance(dt);
        self.planner.plan_frame(&self.crowd, &input, &mut self.plan);
        self.crowd.acknowledge_plan();
        self.crowd.mark_records_sent();
        self.planner.mark_records_sent();
        &self.plan
    }

    fn step(&mut self) -> &Plan {
        self.step_by(FRAME, &[ahead()])
    }

    /// The index and the light group of each animal that the last frame's first view hands to the GPU, in order of index.
    fn drawn(&self) -> Vec<(u32, u8)> {
        let meshes = self.planner.selector.selection().meshes.iter().map(|mesh| mesh.visible.animal);
        let mut drawn: Vec<_> =
            meshes.map(|animal| (animal, self.planner.light_groups.light_of(animal).group)).collect();
        for dispatch in self.plan.impostor_dispatches.iter().filter(|dispatch| dispatch.view == 0) {
            for run in &self.plan.impostor_runs[dispatch.runs.start as usize..dispatch.runs.end as usize] {
                let members = self
                    .crowd
                    .cells()
                    .members(crate::crowd::CellId { page: dispatch.page as u8, index: run.cell });
                let in_run = members.zip(0..).filter(|(_, lane)| run.lanes >> lane & 1 != 0);
                drawn.extend(in_run.map(|(animal, _)| (animal, dispatch.light_group)));
            }
        }
        drawn.sort_unstable();
        drawn
    }

    /// How the last frame drew an animal, unless it was unseen or an impostor.
    fn mesh(&self, animal: AnimalId) -> Option<&skinning::DrawnMesh> {
        self.planner.skinner.drawn().iter().find(|mesh| mesh.visible.animal == animal.0.index)
    }
}
