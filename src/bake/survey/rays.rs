//! What rays from the surface find: thickness, sky, and what is inside the body.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::bake::geometry::{Bvh, Smoother, area_normal, quantile};
use crate::bake::mesh::Stance;
use crate::baked::Extent;
use crate::baked::regroom::Mesh;
use crate::model::{AlphaMode, Material};
use crate::parallel;

/// How far from the surface a ray starts, so that it does not hit its own triangle.
const CLEARANCE: f32 = 1e-4;
/// Rays towards the sky for a whole model, shared among its patches.
const SKY_RAYS: usize = 150_000;
const THICKNESS_RAYS: usize = 7;
/// Triangles whose backs are tried, at most.
const BACKS: usize = 3000;

pub(super) struct Rays<'a> {
    mesh: &'a Mesh,
    materials: &'a [Material],
    stance: &'a Stance,
    islands: &'a [u32],
    /// Of opaque triangles: cards are mostly holes.
    bvh: Bvh,
}

impl<'a> Rays<'a> {
    pub fn new(mesh: &'a Mesh, materials: &'a [Material], stance: &'a Stance, islands: &'a [u32]) -> Self {
        let opaque = |triangle: &usize| materials[mesh.material_of(*triangle)].alpha == AlphaMode::Opaque;
        let all = 0..stance.triangles.len();
        let cards_only = !all.clone().any(|triangle| opaque(&triangle));
        let solid = all.filter(|triangle| cards_only || opaque(triangle));
        let bvh = Bvh::new(solid.map(|triangle| (triangle as u32, stance.corners(triangle))));
        Self { mesh, materials, stance, islands, bvh }
    }

    /// For each point.
    pub fn radii_and_openness(&self, smoother: &Smoother) -> (Vec<f32>, Vec<f32>) {
        let mut extents = vec![Extent::EMPTY; self.islands.len()];
        for (&island, &position) in self.islands.iter().zip(self.stance.positions()) {
            extents[island as usize] = extents[island as usize].with(position);
        }
        let rays = (SKY_RAYS / smoother.seeds.len()).clamp(2, 32);
        let found = parallel::map(smoother.seeds.len(), |patch| {
            let point = smoother.seeds[patch] as usize;
            // A sheet has no far side, and is as flat as something of its own size.
            let flat = extents[self.islands[point] as usize].diagonal() / 4.0;
            (self.thickness(point).map_or(flat, |thickness| thickness / 2.0), self.sky(point, rays))
        });
        let (radii, skies): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let openness = smoother.spread(&skies, 0.008).into_iter().map(|sky| (sky.x / sky.y).clamp(0.0, 1.0));
        (smoother.spread(&radii, 0.015), openness.collect())
    }

    /// The median length of a cone of rays into the body (Shapira, Shamir and Cohen-Or, "Consistent
    /// Mesh Partitioning and Skeletonisation using the RegroomData Diameter Function", 2008).
    fn thickness(&self, point: usize) -> Option<f32> {
        let inwards = -self.stance.normals[point];
        let origin = self.stance.positions()[point] + inwards * CLEARANCE;
        let own = |triangle: u32| {
            self.islands[self.stance.triangles[triangle as usize][0] as usize] == self.islands[point]
        };
        let hits = cone(inwards, 0.5, THICKNESS_RAYS, point)
            .filter_map(|direction| self.bvh.cast(origin, direction, |id, hit| hit.from_behind && own(id)));
        Some(quantile(hits.map(|hit| (hit.distance, 1.0)), 0.5)).filter(|&median| median > 0.0)
    }

    /// The share of the sky in view, times a confidence, and that confidence. It is low inside the
    /// body, so that a buried corner does not darken the part of its triangle that shows.
    fn sky(&self, point: usize, rays: usize) -> Vec2 {
        let normal = self.stance.normals[point];
        let origin = self.stance.positions()[point] + normal * 10.0 * CLEARANCE;
        let (mut open, mut inside) = (0.0, 0.0);
        for direction in cone(normal, 1.0, rays, point) {
            match self.bvh.cast(origin, direction, |_, _| true) {
                None => open += 1.0,
                Some(hit) if hit.from_behind => inside += 1.0,
                Some(_) => {}
            }
        }
        let confidence = if open == 0.0 && inside > rays as f32 / 2.0 { 0.05 } else { 1.0 };
        Vec2::new(open / rays as f32, 1.0) * confidence
    }

    fn is_inside(&self, position: Vec3, normal: Vec3, seed: usize) -> bool {
        let enclosed = |direction| {
            self.bvh
                .cast(position + normal * CLEARANCE, direction, |_, _| true)
                .is_some_and(|hit| hit.from_behind)
        };
        cone(normal, 1.0, 6, seed).all(enclosed)
    }

    /// For each point, whether every triangle round it is inside the body.
    pub fn buried(&self) -> Vec<bool> {
        let Stance { normals, triangles, .. } = self.stance;
        let inside = |point: usize| self.is_inside(self.stance.positions()[point], normals[point], point);
        let inside: Vec<bool> = (0..normals.len()).map(inside).collect();
        let mut buried = inside.clone();
        for (index, triangle) in triangles.iter().enumerate() {
            // A long triangle can show between buried corners.
            let middle = || {
                let corners = self.stance.corners(index);
                let normal = area_normal(corners).try_normalize();
                normal.is_none_or(|normal| {
                    self.is_inside(corners.into_iter().sum::<Vec3>() / 3.0, normal, index)
                })
            };
            if !(triangle.iter().all(|&point| inside[point as usize]) && middle()) {
                triangle.iter().for_each(|&point| buried[point as usize] = false);
            }
        }
        buried
    }

    /// For each double-sided material, the share of its back that the sky sees.
    pub fn exposed_backs(&self) -> Vec<f32> {
        let count = self.stance.triangles.len();
        let mut tallies = vec![(0, Vec2::ZERO); self.materials.len()];
        let mut sizes = vec![0usize; self.materials.len()];
        (0..count).for_each(|triangle| sizes[self.mesh.material_of(triangle)] += 1);
        for triangle in 0..count {
            let material = self.mesh.material_of(triangle);
            let (seen, tally) = &mut tallies[material];
            *seen += 1;
            if !self.materials[material].double_sided || *seen % sizes[material].div_ceil(BACKS) != 0 {
                continue;
            }
            let corners = self.stance.corners(triangle);
            let Some(back) = (-area_normal(corners)).try_normalize() else { continue };
            let origin = corners.into_iter().sum::<Vec3>() / 3.0 + back * CLEARANCE / 10.0;
            for direction in cone(back, 1.0, 4, triangle) {
                let escapes = self.bvh.cast(origin, direction, |_, _| true).is_none();
                *tally += Vec2::new(f32::from(escapes), 1.0) * self.stance.area_of(triangle);
            }
        }
        let share = |(material, (_, tally)): (&Material, (usize, Vec2))| match material.alpha {
            AlphaMode::Opaque if tally.y > 0.0 => tally.x / tally.y,
            _ => f32::from(material.double_sided),
        };
        self.materials.iter().zip(tallies).map(share).collect()
    }
}

/// Cosine-weighted directions round `axis`, out to an angle whose sine is `sine`: a golden spiral,
/// turned by `seed` so that neighbours' errors differ and blur away.
fn cone(axis: Vec3, sine: f32, count: usize, seed: usize) -> impl Iterator<Item = Vec3> {
    let (across, along) = axis.any_orthonormal_pair();
    let start = (seed as u32).wrapping_mul(0x9e37_79b9) as f32 / u32::MAX as f32;
    (0..count).map(move |ray| {
        let radius = sine * ((ray as f32 + 0.5) / count as f32).sqrt();
        let (sin, cos) = ((start + ray as f32 * 0.618_034) * TAU).sin_cos();
        (across * cos + along * sin) * radius + axis * (1.0 - radius * radius).sqrt()
    })
}
