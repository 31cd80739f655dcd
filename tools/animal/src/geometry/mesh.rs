//! An indexed triangle mesh.

use std::ops::{Add, Mul};

use glam::{Vec3, vec3};

/// Multiplies a vector into its mirror image across x = 0.
pub const MIRROR: Vec3 = vec3(-1.0, 1.0, 1.0);

/// Triangles are counter-clockwise seen from outside.
#[derive(Clone, Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[usize; 3]>,
}

impl Mesh {
    /// Stitches concentric rings of `segments` points, counter-clockwise and innermost first, round a pole.
    pub fn from_rings(pole: Vec3, rings: impl Iterator<Item = Vec3>, segments: usize) -> Self {
        let positions: Vec<Vec3> = std::iter::once(pole).chain(rings).collect();
        let at = |ring: usize, segment: usize| 1 + ring * segments + segment % segments;
        let mut triangles: Vec<_> = (0..segments).map(|s| [0, at(0, s), at(0, s + 1)]).collect();
        for ring in 1..positions.len() / segments {
            for s in 0..segments {
                triangles.push([at(ring - 1, s), at(ring, s), at(ring, s + 1)]);
                triangles.push([at(ring - 1, s), at(ring, s + 1), at(ring - 1, s + 1)]);
            }
        }
        Self { positions, triangles }
    }

    /// Appends the mirror image, welded to the original wherever x is exactly 0.
    pub fn mirrored(mut self) -> Self {
        let twins: Vec<usize> = (0..self.positions.len())
            .map(|vertex| {
                if self.positions[vertex].x == 0.0 {
                    return vertex;
                }
                self.positions.push(self.positions[vertex] * MIRROR);
                self.positions.len() - 1
            })
            .collect();
        let image: Vec<_> = self.triangles.iter().map(|&[a, b, c]| [twins[a], twins[c], twins[b]]).collect();
        self.triangles.extend(image);
        self
    }

    /// Orders triangles for the vertex cache and vertices by first use, and drops unused vertices.
    pub fn optimised(self) -> Self {
        let indices: Vec<u32> = self.triangles.as_flattened().iter().map(|&vertex| vertex as u32).collect();
        let mut indices = meshopt::optimize_vertex_cache(&indices, self.positions.len());
        let positions = meshopt::optimize_vertex_fetch(&mut indices, &self.positions);
        let triangles = indices.as_chunks().0.iter().map(|corners| corners.map(|v| v as usize)).collect();
        Self { positions, triangles }
    }

    /// The same triangles, with every vertex moved by `warp`.
    pub fn warped(&self, warp: impl Fn(Vec3) -> Vec3) -> Self {
        Self {
            positions: self.positions.iter().copied().map(warp).collect(),
            triangles: self.triangles.clone(),
        }
    }

    /// Each triangle's three directed edges.
    pub fn half_edges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
    }

    /// Unit vertex normals, weighted as in Max, "Weights for Computing Vertex Normals from Facet
    /// Normals" (1999), which is exact on a sphere however uneven the triangles.
    pub fn normals(&self) -> Vec<Vec3> {
        let mut sums = vec![Vec3::ZERO; self.positions.len()];
        for &[a, b, c] in &self.triangles {
            for [corner, next, previous] in [[a, b, c], [b, c, a], [c, a, b]] {
                let [u, v] = [next, previous].map(|end| self.positions[end] - self.positions[corner]);
                sums[corner] += u.cross(v) / (u.length_squared() * v.length_squared());
            }
        }
        sums.into_iter().map(Vec3::normalize).collect()
    }

    /// Blurs a value per vertex over a closed mesh. It spreads by edges rather than by distance, so
    /// it never jumps a gap, and stays tighter where the mesh is finer.
    pub fn diffuse<T>(&self, mut values: Vec<T>, steps: usize) -> Vec<T>
    where
        T: Copy + Add<Output = T> + Mul<f32, Output = T>,
    {
        for _ in 0..steps {
            let mut sums: Vec<(T, f32)> = values.iter().map(|&value| (value, 1.0)).collect();
            for [from, to] in self.half_edges() {
                sums[to] = (sums[to].0 + values[from], sums[to].1 + 1.0);
            }
            values = sums.into_iter().map(|(sum, count)| sum * count.recip()).collect();
        }
        values
    }
}
