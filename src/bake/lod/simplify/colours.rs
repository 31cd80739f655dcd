//! Reads the full mesh's colours, and averages them onto a LOD that has no textures.

use std::sync::{Arc, OnceLock};

use glam::{Vec2, Vec3, Vec4};

use super::division::Group;
use crate::bake::geometry::{Bvh, area_normal, corners, lattice, scatter};
use crate::bake::images::{base_texel, coverage_at};
use crate::baked::BakedImage;
use crate::baked::regroom::{LodMesh, Mesh, PointSurvey, Survey};
use crate::model::Material;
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

/// One group of the full mesh's triangles, with all that their colour comes from.
pub(super) struct Colours<'a> {
    pub mesh: &'a Mesh,
    pub group: &'a Group,
    survey: &'a Survey,
    pub materials: &'a [Material],
    pub images: &'a [Arc<BakedImage>],
    /// For each vertex, the mean linear colour of the triangles round it.
    pub of_vertices: Vec<Vec3>,
    /// The triangles that show, in the bind pose. It is built when it is first needed.
    bvh: OnceLock<Bvh>,
}

/// What lies under one face of a LOD.
#[derive(Default)]
struct Underlay {
    /// For each corner, sums of both colours, with their weights in `w`. What is sheer weighs less.
    colours: [[Vec4; 2]; 3],
    /// For each corner, what those weights would be if all were opaque.
    areas: [f32; 3],
    /// The commonest material.
    material: Option<u32>,
}

impl<'a> Colours<'a> {
    pub fn new(
        mesh: &'a Mesh,
        group: &'a Group,
        survey: &'a Survey,
        materials: &'a [Material],
        images: &'a [Arc<BakedImage>],
    ) -> Self {
        let mut colours =
            Self { mesh, group, survey, materials, images, of_vertices: Vec::new(), bvh: OnceLock::new() };
        let mut sums = vec![Vec4::ZERO; mesh.vertices.len()];
        for triangle in group.triangles.iter().map(|&triangle| mesh.triangles[triangle]) {
            let [colour, _] = colours.at(triangle, Vec3::splat(1.0 / 3.0), 0.5);
            // A marking that glows is kept as one that is painted.
            let glow = Vec3::from(materials[mesh.vertices[triangle[0] as usize].material as usize].emissive)
                .min(Vec3::ONE);
            for &vertex in triangle.iter() {
                sums[vertex as usize] += (colour.truncate() + glow).extend(1.0);
            }
        }
        colours.of_vertices = sums.into_iter().map(|sum| sum.truncate() / sum.w.max(1.0)).collect();
        colours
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

    /// Returns a triangle's corners in the bind pose.
    pub fn positions(&self, triangle: usize) -> [Vec3; 3] {
        corners(&self.mesh.vertices, self.mesh.triangles[triangle])
            .map(|vertex| self.mesh.points[vertex.point as usize].position)
    }

    /// Gives each point the mean colour and coverage of the full mesh under its faces, and each face the material that
    /// most of it lies over.
    pub fn paint(&self, mut lod: LodMesh) -> LodMesh {
        let positions: Vec<_> = lod.points.iter().map(|point| point.position).collect();
        let area = |face: usize| area_normal(corners(&positions, lod.faces[face].points)).length().max(1e-20);
        let total: f32 = (0..lod.faces.len()).map(area).sum();
        let bvh = self.bvh.get_or_init(|| {
            Bvh::new(self.showing().map(|triangle| (triangle as u32, self.positions(triangle))))
        });
        let sampled = parallel::map(lod.faces.len(), |face| {
            let steps =
                ((SAMPLES * area(face) / total).sqrt().ceil() as usize).clamp(FEWEST_STEPS, MOST_STEPS);
            self.under(bvh, corners(&positions, lod.faces[face].points), lod.faces[face].material, steps)
        });

        let mut sums = vec![[Vec4::ZERO; 2]; positions.len()];
        let mut areas = vec![0.0; positions.len()];
        for (face, underlay) in lod.faces.iter_mut().zip(sampled) {
            face.material = underlay.material.unwrap_or(face.material);
            for (corner, point) in face.points.into_iter().enumerate() {
                let sum = &mut sums[point as usize];
                *sum = [0, 1].map(|kind| sum[kind] + underlay.colours[corner][kind]);
                areas[point as usize] += underlay.areas[corner];
            }
        }
        if self.group.has_sheer() {
            let coverage =
                |(sum, &area): (&[Vec4; 2], &f32)| if area > 0.0 { (sum[0].w / area).min(1.0) } else { 1.0 };
            lod.coverages = sums.iter().zip(&areas).map(coverage).collect();
        }
        let mean = |sum: Vec4| {
            if sum.w > 0.0 { (sum.truncate() / sum.w).clamp(Vec3::ZERO, Vec3::ONE) } else { Vec3::ONE }
        };
        lod.colours = sums.into_iter().map(|pair| pair.map(mean)).collect();
        lod
    }

    /// Yields the group's triangles that are not inside the body, or all of them if it is kept apart.
    pub fn showing(&self) -> impl Iterator<Item = usize> {
        let buried = |vertex: &u32| {
            self.survey.points[self.mesh.vertices[*vertex as usize].point as usize].has(PointSurvey::BURIED)
        };
        let shows =
            move |&triangle: &usize| self.group.is_apart || !self.mesh.triangles[triangle].iter().all(buried);
        self.group.triangles.iter().copied().filter(shows)
    }

    /// Returns how much a place on a triangle shows, from 0 inside the body to 1 in the open.
    pub fn exposure(&self, triangle: usize, weights: Vec3) -> f32 {
        let of_vertex = |vertex: u32| {
            let point = &self.survey.points[self.mesh.vertices[vertex as usize].point as usize];
            if point.has(PointSurvey::BURIED) { 0.0 } else { point.openness }
        };
        if self.group.is_apart {
            1.0
        } else {
            weights.dot(self.mesh.triangles[triangle].map(of_vertex).into())
        }
    }

    /// Samples the full mesh under a face of `material` that is cut into `steps` along each side.
    fn under(&self, bvh: &Bvh, [a, b, c]: [Vec3; 3], material: u32, steps: usize) -> Underlay {
        let facing = area_normal([a, b, c]);
        let area = facing.length().max(1e-20) / (steps * steps) as f32;
        let mut underlay = Underlay::default();
        let mut materials = Vec::new();
        let may_lie_under = |triangle: u32| {
            !self.group.is_apart || self.mesh.material_of(triangle as usize) == material as usize
        };
        let places: Vec<_> =
            if self.group.has_sheer() { scatter(steps * steps).collect() } else { lattice(steps).collect() };
        for weights in places {
            let place = a * weights.x + b * weights.y + c * weights.z;
            // On a thin ear the nearest triangle may be on its other side.
            let same_side = |triangle: u32| {
                may_lie_under(triangle) && area_normal(self.positions(triangle as usize)).dot(facing) >= 0.0
            };
            let Some(nearest) = bvh
                .nearest(place, SAME_SIDE_REACH, same_side)
                .or_else(|| bvh.nearest(place, 1e9, may_lie_under))
            else {
                continue;
            };
            let triangle = nearest.triangle as usize;
            let share = area / area_normal(self.positions(triangle)).length().max(1e-20);
            let colours = self.at(self.mesh.triangles[triangle], nearest.weights, share);
            let coverage = match self.group.is_sheer[triangle] {
                true => {
                    coverage_within(self.mesh, self.materials, self.images, triangle, nearest.weights, share)
                }
                false => 1.0,
            };
            // Squared weights keep markings sharper than the linear ones that will blur them again.
            for (corner, weight) in (weights * weights).to_array().into_iter().enumerate() {
                let sum = &mut underlay.colours[corner];
                *sum = [0, 1].map(|kind| sum[kind] + colours[kind].with_w(1.0) * weight * area * coverage);
                underlay.areas[corner] += weight * area;
            }
            materials.push(self.mesh.material_of(triangle) as u32);
        }
        materials.sort_unstable();
        underlay.material = materials.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).map(|run| run[0]);
        underlay
    }
}

/// Returns a triangle's coverage at barycentric `weights`, averaged over about `share` of it.
pub(super) fn coverage_within(
    mesh: &Mesh,
    materials: &[Material],
    images: &[Arc<BakedImage>],
    triangle: usize,
    weights: Vec3,
    share: f32,
) -> f32 {
    let [a, b, c] = corners(&mesh.vertices, mesh.triangles[triangle]);
    let material = &materials[a.material as usize];
    let uv = a.uv * weights.x + b.uv * weights.y + c.uv * weights.z;
    let footprint = (b.uv - a.uv).perp_dot(c.uv - a.uv).abs() / 2.0 * share.min(1.0);
    let alpha = material.base_colour[3] * weights.dot(Vec3::new(a.colour[3], b.colour[3], c.colour[3]));
    coverage_at(material, images, uv, footprint, alpha)
}
