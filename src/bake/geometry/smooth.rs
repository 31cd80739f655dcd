//! Blurring over a surface, by a distance rather than by a number of edges.
//!
//! Diffusion crosses one edge a pass, so a dense mesh would need thousands of passes. Instead its
//! points are gathered into small patches, of which any mesh has a few thousand at most.

use std::ops::{Add, Mul};

use super::Graph;

/// A patch's radius. Smaller patches keep finer detail, and there are more of them to blur. On a coarse mesh
/// each point is its own patch.
const PATCH_RADIUS: f32 = 0.007;
/// How many passes of diffusion are made. More come nearer to the exact blur, and take longer.
const PASSES: usize = 20;

/// A value that can be blurred.
pub(crate) trait Field: Copy + Default + Add<Output = Self> + Mul<f32, Output = Self> {}

impl<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>> Field for T {}

/// A surface divided into patches, ready to blur values over.
pub(crate) struct Smoother<'a> {
    points: &'a Graph,
    patches: Graph,
    /// For each patch, the point that it grew from.
    pub seeds: Vec<u32>,
    /// For each point, its patch.
    pub patch_of: Vec<u32>,
    /// For each patch, how many points it has.
    members: Vec<u32>,
}

impl<'a> Smoother<'a> {
    /// Grows a patch from each point that is not yet in one.
    pub fn new(points: &'a Graph) -> Self {
        let mut patch_of = vec![u32::MAX; points.len()];
        let mut seeds = Vec::new();
        let mut members = Vec::new();
        let mut frontier = Vec::new();
        for seed in 0..points.len() {
            if patch_of[seed] != u32::MAX {
                continue;
            }
            let patch = seeds.len() as u32;
            let mut count = 0;
            patch_of[seed] = patch;
            frontier.push(seed);
            while let Some(point) = frontier.pop() {
                count += 1;
                for &next in points.neighbours(point) {
                    if patch_of[next as usize] == u32::MAX && points.distance(seed, next) < PATCH_RADIUS {
                        patch_of[next as usize] = patch;
                        frontier.push(next as usize);
                    }
                }
            }
            seeds.push(seed as u32);
            members.push(count);
        }
        let positions = seeds.iter().map(|&seed| points.positions[seed as usize]).collect();
        let patches =
            Graph::new(positions, points.edges().map(|edge| edge.map(|end| patch_of[end as usize])));
        Self { points, patches, seeds, patch_of, members }
    }

    /// Blurs a value at each point over about `radius`.
    pub fn blur<T: Field>(&self, values: &[T], radius: f32) -> Vec<T> {
        let mut means = vec![T::default(); self.seeds.len()];
        for (&patch, &value) in self.patch_of.iter().zip(values) {
            let patch = patch as usize;
            means[patch] = means[patch] + value * (self.members[patch] as f32).recip();
        }
        self.spread(&means, radius)
    }

    /// Blurs a value at each patch over about `radius`, and gives one for each point.
    pub fn spread<T: Field>(&self, values: &[T], radius: f32) -> Vec<T> {
        // Gauss-Seidel on (1 - radius^2 * Laplacian) blurred = values.
        let mut blurred = values.to_vec();
        for _ in 0..PASSES {
            for (patch, &value) in values.iter().enumerate() {
                let neighbours = self.patches.neighbours(patch);
                let mut sum = value;
                let mut total = 1.0;
                for &next in neighbours {
                    let edges = radius / self.patches.distance(patch, next).max(PATCH_RADIUS);
                    let weight = 2.0 * edges * edges / neighbours.len() as f32;
                    sum = sum + blurred[next as usize] * weight;
                    total += weight;
                }
                blurred[patch] = sum * total.recip();
            }
        }

        // Round off the steps between patches.
        let mut fine: Vec<T> = self.patch_of.iter().map(|&patch| blurred[patch as usize]).collect();
        for _ in 0..(self.points.len() / self.seeds.len().max(1)).min(PASSES) {
            for (point, &patch) in self.patch_of.iter().enumerate() {
                if self.members[patch as usize] > 1 {
                    let neighbours = self.points.neighbours(point);
                    let sum = neighbours.iter().fold(fine[point], |sum, &next| sum + fine[next as usize]);
                    fine[point] = sum * (neighbours.len() as f32 + 1.0).recip();
                }
            }
        }
        fine
    }
}
