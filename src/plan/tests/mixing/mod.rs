//! Layers, blends, aiming and attachments, read from an animal's joints.

mod aiming;
mod attachments;
mod blends;
mod continuity;
mod distance;
mod fades;
mod refusals;

use glam::{Affine3A, Quat};

use super::strider::*;
use super::*;
use crate::{BlendSpaceId, MaskId};

/// One strider on the origin, whose model has all that can be set up.
struct Yard {
    bench: Bench,
    animal: AnimalId,
    gaits: BlendSpaceId,
    /// Half of the neck, and all of the head.
    head: MaskId,
}

impl Yard {
    fn new() -> Self {
        let mut bench = Bench::new(&STRIDER, Detail::default(), 1 << 20);
        let Bench { crowd, model, .. } = &mut bench;
        crowd.set_look_chain(*model, &look_chain()).unwrap();
        crowd.set_legs(*model, &LEGS).unwrap();
        Self {
            animal: crowd.spawn(*model, &placed(Vec3::ZERO)).unwrap(),
            gaits: crowd.add_blend_space(*model, &gaits()).unwrap(),
            head: crowd.add_mask(*model, &[("head", 1.0), ("neck", 0.5)]).unwrap(),
            bench,
        }
    }

    fn playing(playback: Playback) -> Self {
        with(Self::new(), |yard| yard.play(playback))
    }

    fn play(&mut self, playback: Playback) {
        self.bench.crowd.play(self.animal, playback).unwrap();
    }

    fn place(&mut self, world_from_model: Mat4) {
        self.bench.crowd.set_transform(self.animal, &world_from_model.to_cols_array_2d()).unwrap();
    }

    /// Lets time pass, unseen, and returns the tags of the events.
    fn wait(&mut self, seconds: f64, frames: u32) -> Vec<u32> {
        let mut tags = Vec::new();
        for _ in 0..frames {
            self.bench.step_by(Duration::from_secs_f64(seconds) / frames, &[]);
            tags.extend(self.bench.crowd.events().iter().map(|event| event.tag));
        }
        tags
    }

    fn transform(&self) -> Affine3A {
        affine(self.bench.crowd.transform(self.animal))
    }

    fn joint(&mut self, joint: usize) -> Affine3A {
        affine(self.bench.crowd.joint_transform(self.animal, joint))
    }

    /// Three points on each joint that has skin, in the world: together they show any move or turn of it.
    fn points(&mut self) -> Vec<Vec3> {
        let on =
            |joint: Affine3A| [Vec3::ZERO, 0.2 * Vec3::X, 0.2 * Vec3::Z].map(|at| joint.transform_point3(at));
        (HIPS..JOINTS).flat_map(|joint| on(self.joint(joint))).collect()
    }

    fn has_mixer(&self) -> bool {
        self.bench.crowd.animals()[self.animal.0.index].player.mix().is_some()
    }
}

fn affine(matrix: Result<[[f32; 4]; 4]>) -> Affine3A {
    Affine3A::from_mat4(Mat4::from_cols_array_2d(&matrix.unwrap()))
}

/// The furthest that any point is from its fellow. It is infinite if any is not a number.
fn gap(some: &[Vec3], others: &[Vec3]) -> f32 {
    let distances = some.iter().zip(others).map(|(a, b)| a.distance(*b));
    distances.map(|distance| if distance.is_nan() { f32::INFINITY } else { distance }).fold(0.0, f32::max)
}

/// The strider on its side, some way from its origin.
fn ragdoll() -> Vec<crate::Transform> {
    with(STRIDER.sample_pose(Some(SPRINT), 0.1).unwrap(), |joints| {
        joints[HIPS].translation = [0.8, 0.25, -0.5];
        joints[HIPS].rotation = Quat::from_rotation_z(1.4).into();
    })
}
