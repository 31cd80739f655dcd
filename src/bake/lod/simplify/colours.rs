//! Reads the full mesh's colours, and averages them onto a LOD that has no textures.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3, Vec4};

use crate::bake::geometry::{Bvh, area_normal, corners};
use crate::bake::images::{SOLID_ALPHA, base_texel};
use crate::baked::BakedImage;
use crate::baked::regroom::{LodMesh, Mesh, PointSurvey, Survey};
use crate::model::{AlphaMode, Material};
use crate::parallel;

/// About how many places on a LOD are sampled. More catch smaller markings, and take longer.
const SAMPLES: f32 = 2000.0;
/// The fewest steps into which a face's side is cut, which give four samples.
const FEWEST_STEPS: usize = 2;
/// The most steps into which a face's side is cut.
const MOST_STEPS: usize = 16;
/// How far to look for a triangle that faces the same way, before taking any. Too far, and it is found on
/// another limb.
const SAME_SIDE_REACH: f32 = 0.03;

/// The full mesh, with all that its colour comes from.
pub(super) struct Colours<'a> {
    pub mesh: &'a Mesh,
    survey: &'a Survey,
    materials: &'a [Material],
    images: &'a [Arc<BakedImage>],
    /// For each triangle, what [`Self::is_solid`] says.
    pub solid: Vec<bool>,
    /// For each vertex, the mean linear colour of the triangles round it.
    pub of_vertices: Vec<Vec3>,
    /// The triangles that show, in the bind pose. It is built when it is first needed.
    bvh: OnceLock<Bvh>,
}

impl<'a> Colours<'a> {
    pub fn new(
        mesh: &'a Mesh,
        survey: &'a Survey,
        materials: &'a [Material],
        images: &'a [Arc<BakedImage>],
    ) -> Self {
        let solid = Vec::new();
        let of_vertices = Vec::new();
        let mut colours = Self { mesh, survey, materials, images, solid, of_vertices, bvh: OnceLock::new() };
        let mut sums = vec![Vec4::ZERO; mesh.vertices.len()];
        for &triangle in &mesh.triangles {
            let [colour, _] = colours.at(triangle, Vec3::splat(1.0 / 3.0), 0.5);
            for &vertex in triangle.iter() {
                sums[vertex as usize] += colour.with_w(1.0);
            }
            colours.solid.push(colours.is_solid(triangle));
        }
        colours.of_vertices = sums.into_iter().map(|sum| sum.truncate() / sum.w.max(1.0)).collect();
        colours
    }

    /// Whether the triangle between three vertices is more surface than holes.
    pub fn is_solid(&self, vertices: [u32; 3]) -> bool {
        let alpha = || self.at(vertices, Vec3::splat(1.0 / 3.0), 0.5)[LodMesh::TINTED].w;
        match self.materials[self.mesh.vertices[vertices[0] as usize].material as usize].alpha {
            AlphaMode::Opaque => true,
            AlphaMode::Mask(cutoff) => alpha() >= cutoff,
            AlphaMode::Blend => alpha() >= SOLID_ALPHA,
        }
    }

    /// Returns the linear colour at barycentric `weights` among three vertices, averaged over about `share`
    /// of their triangle. It is given with and without the vertex colours, as in [`LodMesh::colours`].
    pub fn at(&self, vertices: [u32; 3], weights: Vec3, share: f32) -> [Vec4; 2] {
        let [a, b, c] = vertices.map(|vertex| &self.mesh.vertices[vertex as usize]);
        let material = &self.materials[a.material as usize];
        let uv: Vec2 = a.uv * weights.x + b.uv * weights.y + c.uv * weights.z;
        let footprint = (b.uv - a.uv).perp_dot(c.uv - a.uv).abs() / 2.0 * share.min(1.0);
        let plain = base_texel(material, self.images, uv, footprint) * Vec4::from(material.base_colour);
        let own = Vec4::from(a.colour) * weights.x
            + Vec4::from(b.colour) * weights.y
            + Vec4::from(c.colour) * weights.z;
        [plain * own, plain]
    }

    fn positions(&self, triangle: usize) -> [Vec3; 3] {
        corners(&self.mesh.vertices, self.mesh.triangles[triangle])
            .map(|vertex| self.mesh.points[vertex.point as usize].position)
    }

    /// Gives each point the mean colour of the full mesh under its faces, and each face the
    /// material that most of it lies over.
    pub fn paint(&self, mut lod: LodMesh) -> LodMesh {
        let positions: Vec<_> = lod.points.iter().map(|point| point.position).collect();
        let area = |face: usize| area_normal(corners(&positions, lod.faces[face].points)).length().max(1e-20);
        let total: f32 = (0..lod.faces.len()).map(area).sum();
        let bvh = self.bvh.get_or_init(|| self.showing());
        let sampled = parallel::map(lod.faces.len(), |face| {
            let steps =
                ((SAMPLES * area(face) / total).sqrt().ceil() as usize).clamp(FEWEST_STEPS, MOST_STEPS);
            self.under(bvh, corners(&positions, lod.faces[face].points), steps)
        });

        let mut sums = vec![[Vec4::ZERO; 2]; positions.len()];
        for (face, (at_corners, material)) in lod.faces.iter_mut().zip(sampled) {
            face.material = material.unwrap_or(face.material);
            for (point, [tinted, plain]) in face.points.into_iter().zip(at_corners) {
                let sum = &mut sums[point as usize];
                *sum = [sum[0] + tinted, sum[1] + plain];
            }
        }
        let mean = |sum: Vec4| {
            if sum.w > 0.0 { (sum.truncate() / sum.w).clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ONE }
        };
        lod.colours = sums.into_iter().map(|pair| pair.map(mean)).collect();
        lod
    }

    /// Builds a hierarchy of the triangles that are solid and not inside the body.
    fn showing(&self) -> Bvh {
        let buried = |vertex: &u32| {
            self.survey.points[self.mesh.vertices[*vertex as usize].point as usize].has(PointSurvey::BURIED)
        };
        let shows =
            |&triangle: &usize| self.solid[triangle] && !self.mesh.triangles[triangle].iter().all(buried);
        Bvh::new(
            (0..self.solid.len()).filter(shows).map(|triangle| (triangle as u32, self.positions(triangle))),
        )
    }

    /// Samples the full mesh under a face that is cut into `steps` along each side. It returns, for each
    /// corner, sums of both colours with their weights in `w`; and the commonest material.
    fn under(&self, bvh: &Bvh, [a, b, c]: [Vec3; 3], steps: usize) -> ([[Vec4; 2]; 3], Option<u32>) {
        let facing = area_normal([a, b, c]);
        let area = facing.length().max(1e-20) / (steps * steps) as f32;
        let mut sums = [[Vec4::ZERO; 2]; 3];
        let mut materials = Vec::new();
        for weights in lattice(steps) {
            let place = a * weights.x + b * weights.y + c * weights.z;
            // On a thin ear the nearest triangle may be on its other side.
            let same_side = |triangle: u32| area_normal(self.positions(triangle as usize)).dot(facing) >= 0.0;
            let Some(nearest) =
                bvh.nearest(place, SAME_SIDE_REACH, same_side).or_else(|| bvh.nearest(place, 1e9, |_| true))
            else {
                continue;
            };
            let triangle = nearest.triangle as usize;
            let share = area / area_normal(self.positions(triangle)).length().max(1e-20);
            let colours = self.at(self.mesh.triangles[triangle], nearest.weights, share);
            // Squared weights keep markings sharper than the linear ones that will blur them again.
            for (sum, weight) in sums.iter_mut().zip((weights * weights).to_array()) {
                *sum = [0, 1].map(|kind| sum[kind] + colours[kind].with_w(1.0) * weight * area);
            }
            materials.push(self.mesh.material_of(triangle) as u32);
        }
        materials.sort_unstable();
        (sums, materials.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0]))
    }
}

/// Yields the barycentric centres of the equal triangles into which `steps` cuts along each side divide one.
fn lattice(steps: usize) -> impl Iterator<Item = Vec3> {
    (0..steps).flat_map(move |row| {
        (0..2 * (steps - row) - 1).map(move |index| {
            let inset = if index % 2 == 0 { 1.0 / 3.0 } else { 2.0 / 3.0 };
            let u = ((index / 2) as f32 + inset) / steps as f32;
            let v = (row as f32 + inset) / steps as f32;
            Vec3::new(u, v, 1.0 - u - v)
        })
    })
}
