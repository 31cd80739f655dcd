//! Meshes the sculpt, and decides where the triangles are spent.

use std::ops::{Add, Mul};

use glam::Vec3;

use super::face::{Eye, above_lips, along_lips};
use super::sculpt::{Region, SKULL, Sculpt};
use crate::geometry::{contour::contour, field::Field, mesh::Mesh, remesh};
use crate::math::ramp;

/// Finer than the thinnest part, the rim of the ear.
const GRID_SPACING: f32 = 3.5;

/// A vertex of the body, as markings, groom and weights see it.
#[derive(Clone, Copy)]
pub struct Spot {
    pub position: Vec3,
    pub normal: Vec3,
    pub region: Region,
}

/// The skin: one closed, symmetric mesh.
pub struct Body {
    pub mesh: Mesh,
    pub spots: Vec<Spot>,
}

impl Body {
    pub fn new(sculpt: &Sculpt, eye: &Eye) -> Self {
        let [min, max] = Sculpt::BOUNDS;
        let rough = contour(sculpt, min, max, GRID_SPACING);
        let half = remesh::remesh(&rough, sculpt, |point| edge_length(sculpt, eye, point));
        let mut mesh = half.mirrored().optimised();
        remesh::snap_to_curve(&mut mesh, sculpt, |point| {
            (along_lips(point) > 0.0).then(|| above_lips(point))
        });
        for position in &mut mesh.positions {
            *position -= sculpt.normal(*position) * eye.recess(*position);
        }
        let spot = |(&position, normal)| Spot { position, normal, region: sculpt.region(position) };
        let spots = mesh.positions.iter().zip(mesh.normals()).map(spot).collect();
        Self { mesh, spots }
    }

    /// Evaluates `value` at every vertex, then blurs away the steps between regions.
    pub fn paint<T>(&self, blur_steps: usize, value: impl Fn(Spot) -> T) -> Vec<T>
    where
        T: Copy + Add<Output = T> + Mul<f32, Output = T>,
    {
        self.mesh.diffuse(self.spots.iter().copied().map(value).collect(), blur_steps)
    }
}

/// Short edges go where the surface bends, and on the face, whose markings are only as sharp as its mesh.
fn edge_length(sculpt: &Sculpt, eye: &Eye, point: Vec3) -> f32 {
    const STEP: f32 = 2.5;
    const SAG: f32 = 0.92;
    // The Laplacian of a distance field is the sum of the surface's two curvatures.
    let around: f32 = Vec3::AXES
        .iter()
        .map(|&axis| sculpt.distance(point + axis * STEP) + sculpt.distance(point - axis * STEP))
        .sum();
    let curvature = (around - 6.0 * sculpt.distance(point)).abs() / (STEP * STEP);
    let for_curvature = (8.0 * SAG / curvature).sqrt().max(6.0);

    let for_head = 9.5 + 10.5 * ramp(80.0, 165.0, point.distance(SKULL));
    let for_eye = 4.2 + 0.25 * (point.distance(eye.centre) - 15.0).max(0.0);
    let for_lips = 4.8 + 0.3 * above_lips(point).abs() + 0.4 * (SKULL.z + 45.0 - point.z).max(0.0);
    for_curvature.min(for_head).min(for_eye).min(for_lips)
}
