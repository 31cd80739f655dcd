//! Casts rays from the surface, to find the body's thickness, how much sky it sees, and what is inside it.
//! More rays of any kind give less noise and a slower bake.

use glam::{Vec2, Vec3};

use crate::bake::geometry::{Bvh, Hit, Smoother, area_normal, cone, quantile};
use crate::bake::mesh::{Presence, RestMesh};
use crate::baked::Aabb;
use crate::baked::regroom::Mesh;
use crate::model::{AlphaMode, Material};
use crate::parallel;

/// How far from the surface a ray starts, so that it does not hit its own triangle.
const CLEARANCE: f32 = 1e-4;
/// How many rays are cast towards the sky for a whole model, shared among its patches.
const SKY_RAYS: usize = 150_000;
/// How many rays measure the thickness at a patch.
const THICKNESS_RAYS: usize = 7;
/// The most triangles of one material whose backs are tried.
const BACKS: usize = 3000;
/// The fewest rays towards the sky from one patch.
const FEWEST_SKY_RAYS: usize = 2;
/// The most rays towards the sky from one patch.
const MOST_SKY_RAYS: usize = 32;
/// How many rays must all meet back faces for a place to be inside the body.
const INSIDE_RAYS: usize = 6;
/// How many rays are cast from the back of a triangle.
const BACK_RAYS: usize = 4;
/// The sine of the half angle of the cone that measures thickness: 30 degrees. A wider cone is steadier, and
/// reads a limb as thinner.
const THICKNESS_CONE: f32 = 0.5;
/// The distance over which openness is blurred. More hides the rays' noise, and softens creases.
const OPENNESS_BLUR: f32 = 0.008;
/// The distance over which radii are blurred. More hides the rays' noise, and thickens a limb where it joins
/// the body.
const RADIUS_BLUR: f32 = 0.015;
/// How much the openness of a patch inside the body counts, beside that of one outside it.
const BURIED_CONFIDENCE: f32 = 0.05;

/// A mesh in the default pose, ready to cast rays at.
pub(super) struct Rays<'a> {
    mesh: &'a Mesh,
    materials: &'a [Material],
    rest_mesh: &'a RestMesh,
    islands: &'a [u32],
    /// The opaque triangles. Cards are mostly holes, so they are left out unless there is nothing else.
    bvh: Bvh,
}

impl<'a> Rays<'a> {
    pub fn new(
        mesh: &'a Mesh,
        materials: &'a [Material],
        rest_mesh: &'a RestMesh,
        islands: &'a [u32],
    ) -> Self {
        let opaque = |triangle: &usize| materials[mesh.material_of(*triangle)].alpha == AlphaMode::Opaque;
        let all = 0..rest_mesh.triangles.len();
        let cards_only = !all.clone().any(|triangle| opaque(&triangle));
        let solid = all.filter(|triangle| cards_only || opaque(triangle));
        let bvh = Bvh::new(solid.map(|triangle| (triangle as u32, rest_mesh.corners(triangle))));
        Self { mesh, materials, rest_mesh, islands, bvh }
    }

    /// Returns the first surface along a ray that counts as shading surface of this `presence`.
    fn cast(&self, presence: Presence, origin: Vec3, direction: Vec3) -> Option<Hit> {
        self.bvh.cast(origin, direction, |triangle, _| {
            self.rest_mesh.presence_of(triangle as usize).shades(presence)
        })
    }

    /// Returns each point's radius, and the share of the sky that it sees.
    pub fn radii_and_openness(&self, smoother: &Smoother) -> (Vec<f32>, Vec<f32>) {
        let mut extents = vec![Aabb::EMPTY; self.islands.len()];
        for (&island, &position) in self.islands.iter().zip(self.rest_mesh.positions()) {
            extents[island as usize] = extents[island as usize].with(position);
        }
        let rays = (SKY_RAYS / smoother.seeds.len()).clamp(FEWEST_SKY_RAYS, MOST_SKY_RAYS);
        let found = parallel::map(smoother.seeds.len(), |patch| {
            let point = smoother.seeds[patch] as usize;
            // A sheet has no far side, and is as flat as something of its own size.
            let flat = extents[self.islands[point] as usize].diagonal() / 4.0;
            (self.thickness(point).map_or(flat, |thickness| thickness / 2.0), self.sky(point, rays))
        });
        let (radii, skies): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let openness =
            smoother.spread(&skies, OPENNESS_BLUR).into_iter().map(|sky| (sky.x / sky.y).clamp(0.0, 1.0));
        (smoother.spread(&radii, RADIUS_BLUR), openness.collect())
    }

    /// Returns the median length of a cone of rays into the body, if any meets its far side (Shapira, Shamir
    /// and Cohen-Or, "Consistent Mesh Partitioning and Skeletonisation using the Shape Diameter Function",
    /// 2008).
    fn thickness(&self, point: usize) -> Option<f32> {
        let inwards = -self.rest_mesh.normals[point];
        let origin = self.rest_mesh.positions()[point] + inwards * CLEARANCE;
        let own = |triangle: u32| {
            self.islands[self.rest_mesh.triangles[triangle as usize][0] as usize] == self.islands[point]
        };
        let hits = cone(inwards, THICKNESS_CONE, THICKNESS_RAYS, point)
            .filter_map(|direction| self.bvh.cast(origin, direction, |id, hit| hit.from_behind && own(id)));
        Some(quantile(hits.map(|hit| (hit.distance, 1.0)), 0.5)).filter(|&median| median > 0.0)
    }

    /// Returns the share of the sky in view times a confidence, as `x`, and that confidence, as `y`. It is
    /// low inside the body, so that a buried corner does not darken the part of its triangle that shows.
    fn sky(&self, point: usize, rays: usize) -> Vec2 {
        let normal = self.rest_mesh.normals[point];
        let origin = self.rest_mesh.positions()[point] + normal * 10.0 * CLEARANCE;
        let mut open = 0.0;
        let mut inside = 0.0;
        for direction in cone(normal, 1.0, rays, point) {
            match self.cast(self.rest_mesh.presences[point], origin, direction) {
                None => open += 1.0,
                Some(hit) if hit.from_behind => inside += 1.0,
                Some(_) => {}
            }
        }
        let confidence = if open == 0.0 && inside > rays as f32 / 2.0 { BURIED_CONFIDENCE } else { 1.0 };
        Vec2::new(open / rays as f32, 1.0) * confidence
    }

    /// Whether a place on the surface is enclosed by the body.
    fn is_inside(&self, presence: Presence, position: Vec3, normal: Vec3, seed: usize) -> bool {
        let enclosed = |direction| {
            self.cast(presence, position + normal * CLEARANCE, direction).is_some_and(|hit| hit.from_behind)
        };
        cone(normal, 1.0, INSIDE_RAYS, seed).all(enclosed)
    }

    /// Returns, for each point, whether every triangle round it is inside the body.
    pub fn buried(&self) -> Vec<bool> {
        let RestMesh { normals, presences, triangles, .. } = self.rest_mesh;
        let inside = |point: usize| {
            self.is_inside(presences[point], self.rest_mesh.positions()[point], normals[point], point)
        };
        let inside: Vec<bool> = (0..normals.len()).map(inside).collect();
        let mut buried = inside.clone();
        for (index, triangle) in triangles.iter().enumerate() {
            // A long triangle can show between buried corners.
            let middle = || {
                let corners = self.rest_mesh.corners(index);
                let normal = area_normal(corners).try_normalize();
                normal.is_none_or(|normal| {
                    self.is_inside(
                        self.rest_mesh.presence_of(index),
                        corners.into_iter().sum::<Vec3>() / 3.0,
                        normal,
                        index,
                    )
                })
            };
            if !(triangle.iter().all(|&point| inside[point as usize]) && middle()) {
                for &point in triangle.iter() {
                    buried[point as usize] = false;
                }
            }
        }
        buried
    }

    /// Returns, for each double-sided material, the share of its back that the sky sees, and zero for the
    /// others.
    pub fn exposed_backs(&self) -> Vec<f32> {
        let count = self.rest_mesh.triangles.len();
        // For each material, `x` is the area whose rays escape, and `y` the area that was tried.
        let mut tallies = vec![Vec2::ZERO; self.materials.len()];
        let mut seen = vec![0usize; self.materials.len()];
        let mut sizes = vec![0usize; self.materials.len()];
        for triangle in 0..count {
            sizes[self.mesh.material_of(triangle)] += 1;
        }
        for triangle in 0..count {
            let material = self.mesh.material_of(triangle);
            seen[material] += 1;
            if !self.materials[material].double_sided
                || !seen[material].is_multiple_of(sizes[material].div_ceil(BACKS))
            {
                continue;
            }
            let corners = self.rest_mesh.corners(triangle);
            let Some(back) = (-area_normal(corners)).try_normalize() else { continue };
            let origin = corners.into_iter().sum::<Vec3>() / 3.0 + back * CLEARANCE / 10.0;
            for direction in cone(back, 1.0, BACK_RAYS, triangle) {
                let escapes = self.cast(self.rest_mesh.presence_of(triangle), origin, direction).is_none();
                tallies[material] += Vec2::new(f32::from(escapes), 1.0) * area_normal(corners).length();
            }
        }
        let share = |(material, tally): (&Material, Vec2)| match material.alpha {
            AlphaMode::Opaque if tally.y > 0.0 => tally.x / tally.y,
            _ => f32::from(material.double_sided),
        };
        self.materials.iter().zip(tallies).map(share).collect()
    }
}
