//! Marching tetrahedra (Doi and Koide, 1991): far too many triangles, but always a manifold.

use std::collections::HashMap;

use glam::{UVec3, Vec3, uvec3};

use super::{field::Field, mesh::Mesh};

/// The six paths across a cube from corner 0 to corner 7, each a right-handed tetrahedron.
/// A corner's bits are its x, y and z.
const TETRAHEDRA: [[u32; 4]; 6] =
    [[0, 1, 3, 7], [0, 3, 2, 7], [0, 2, 6, 7], [0, 6, 4, 7], [0, 4, 5, 7], [0, 5, 1, 7]];

/// Meshes the surface inside the box from `min` to `max`, leaving it open where it crosses the box.
pub fn contour(field: &impl Field, min: Vec3, max: Vec3, spacing: f32) -> Mesh {
    let grid = Grid::sample(field, min, max, spacing);
    let mut mesh = Mesh::default();
    let mut crossings = HashMap::new();
    for cube in points(grid.size - 1) {
        let corner = |bits: u32| cube + uvec3(bits & 1, (bits >> 1) & 1, bits >> 2);
        if (1..8).all(|bits| grid.is_inside(corner(bits)) == grid.is_inside(cube)) {
            continue;
        }
        for tetrahedron in TETRAHEDRA {
            let polygon: Vec<usize> = cut_edges(tetrahedron.map(corner), &grid)
                .into_iter()
                .map(|edge| {
                    *crossings.entry(edge).or_insert_with(|| {
                        mesh.positions.push(grid.crossing(edge));
                        mesh.positions.len() - 1
                    })
                })
                .collect();
            mesh.triangles.extend((2..polygon.len()).map(|i| [polygon[0], polygon[i - 1], polygon[i]]));
        }
    }
    mesh
}

/// The edges that the surface cuts, inner end first, counter-clockwise seen from outside.
fn cut_edges(mut corners: [UVec3; 4], grid: &Grid) -> Vec<[UVec3; 2]> {
    // Move the inner corners to the front. Each swap turns the tetrahedron inside out.
    let mut inner = 0;
    let mut inverted = false;
    for i in 0..4 {
        if grid.is_inside(corners[i]) {
            corners.swap(inner, i);
            inverted ^= inner != i;
            inner += 1;
        }
    }
    let [a, b, c, d] = corners;
    let mut edges = match inner {
        1 => vec![[a, b], [a, c], [a, d]],
        2 => vec![[a, c], [a, d], [b, d], [b, c]],
        3 => vec![[a, d], [b, d], [c, d]],
        _ => vec![],
    };
    if inverted {
        edges.reverse();
    }
    edges
}

fn points(size: UVec3) -> impl Iterator<Item = UVec3> {
    (0..size.z).flat_map(move |z| (0..size.y).flat_map(move |y| (0..size.x).map(move |x| uvec3(x, y, z))))
}

struct Grid {
    origin: Vec3,
    spacing: f32,
    size: UVec3,
    distances: Vec<f32>,
}

impl Grid {
    fn sample(field: &impl Field, origin: Vec3, max: Vec3, spacing: f32) -> Self {
        let size = ((max - origin) / spacing).ceil().as_uvec3() + 1;
        // Far from the surface only the sign matters, so one sample stands for those near it.
        let mut last = (Vec3::INFINITY, 0.0_f32);
        let distances = points(size)
            .map(|point| {
                let position = origin + point.as_vec3() * spacing;
                if position.distance(last.0) + 2.0 * spacing > 0.6 * last.1.abs() {
                    last = (position, field.distance(position));
                }
                last.1
            })
            .collect();
        Self { origin, spacing, size, distances }
    }

    fn distance(&self, point: UVec3) -> f32 {
        self.distances[((point.z * self.size.y + point.y) * self.size.x + point.x) as usize]
    }

    fn is_inside(&self, point: UVec3) -> bool {
        self.distance(point) < 0.0
    }

    fn crossing(&self, [inner, outer]: [UVec3; 2]) -> Vec3 {
        let t = self.distance(inner) / (self.distance(inner) - self.distance(outer));
        // Keeping clear of the corners keeps every triangle's area above zero.
        self.origin + inner.as_vec3().lerp(outer.as_vec3(), t.clamp(0.05, 0.95)) * self.spacing
    }
}
