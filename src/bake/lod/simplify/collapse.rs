//! Simplifies the full mesh by edge collapses, through meshoptimizer.
//!
//! The weights here say how much a difference in each attribute costs, beside a distance in unit space.
//! Raising one keeps that attribute better, at the expense of the shape.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use meshopt::{SimplifyOptions, SimplifyVertex, VertexDataAdapter};

use super::colours::Colours;
use crate::bake::geometry::{area_normal, corners, normal_sums};
use crate::baked::Lists;
use crate::baked::regroom::{Face, LodMesh, LodPoint, Mesh, Vertex};

/// A LOD with more triangles than this is the start of the next collapse, so that the time taken is linear.
/// Smaller ones share a start, so that their errors do not add up.
const RESTART_ABOVE: usize = 8000;
/// The weight of the normal.
const NORMAL_WEIGHT: f32 = 0.1;
/// The weight of the colour, which keeps the edges of markings.
const COLOUR_WEIGHT: f32 = 0.35;
/// The weight of the UVs.
const UV_WEIGHT: f32 = 0.5;
/// The weight of the skin weights, which keeps triangles where a joint bends.
const JOINT_WEIGHT: f32 = 0.1;
/// The weight of the morph deltas.
const MORPH_WEIGHT: f32 = 3.0;
/// The most that morphs add to a point's attributes, so that one wild morph does not swamp the rest.
const MOST_MORPH: f32 = 10.0;
/// How far points are scattered, so that meshoptimizer, which welds by position, does not join what was left
/// apart. It is a tenth of the distance within which vertices weld.
const JITTER: f32 = 2e-6;
/// The weight of a point's old normal on a textured LOD, beside about 2π for the faces round it. More keeps
/// shading steadier between LODs, and less true to the new faces.
const TEXTURED_NORMAL_KEPT: f32 = 6.0;
/// The same on an untextured LOD, whose faces stray further from the old surface.
const UNTEXTURED_NORMAL_KEPT: f32 = 1.0;
/// The most vertices of a wedge that are tried for a face, which bounds the work at a pole.
const MOST_SIDES: usize = 32;

/// What a collapse should keep smooth, already scaled by the weights.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Attributes {
    normal: Vec3,
    colour: Vec3,
    /// A value that differs between points that joints or morphs move differently.
    motion: Vec3,
    uv: Vec2,
}

/// The full mesh as *wedges*: the sides of a point that a LOD must keep apart. Each list but `indices` has an
/// item for each wedge.
pub(super) struct Collapser<'a> {
    mesh: &'a Mesh,
    textured: bool,
    may_merge: bool,
    /// For each wedge, the mesh's vertices that it stands for.
    vertices: Lists<u32>,
    positions: Vec<[f32; 3]>,
    attributes: Vec<Attributes>,
    flags: Vec<SimplifyVertex>,
    /// The triangles from which the next collapse starts.
    indices: Vec<u32>,
}

impl<'a> Collapser<'a> {
    /// Prepares for textured LODs, which keep UV seams and the borders of materials. Hard edges do not hold
    /// them back.
    pub fn with_seams(colours: &Colours<'a>) -> Self {
        let mesh = colours.mesh;
        let mut known = HashMap::with_capacity(mesh.points.len());
        let mut first_sides = vec![None; mesh.points.len()];
        let mut seams = vec![false; mesh.points.len()];
        let mut wedge_of = Vec::with_capacity(mesh.vertices.len());
        for (index, vertex) in mesh.vertices.iter().enumerate() {
            let point = vertex.point as usize;
            let light_map_uvs = mesh.light_map_uvs.get(index).copied().unwrap_or_default();
            let side = (
                vertex.material,
                [vertex.uv, light_map_uvs[0], light_map_uvs[1]].map(|uv| uv.to_array().map(f32::to_bits)),
            );
            seams[point] |= *first_sides[point].get_or_insert(side) != side;
            let next = known.len() as u32;
            wedge_of.push(*known.entry((point, side, vertex.colour.map(f32::to_bits))).or_insert(next));
        }
        let mut collapser = Self::new(colours, true, &wedge_of);
        for wedge in 0..collapser.flags.len() {
            if seams[collapser.point_of(wedge as u32)] {
                collapser.flags[wedge] = SimplifyVertex::Protect;
            }
        }
        collapser
    }

    /// Prepares for untextured LODs, which keep only the shape.
    pub fn without_seams(colours: &Colours<'a>) -> Self {
        let mesh = colours.mesh;
        let mut known = HashMap::with_capacity(mesh.points.len());
        let wedge_of = |vertex: &Vertex| {
            // What is kept apart keeps its materials, too.
            let next = known.len() as u32;
            *known.entry((vertex.point, colours.group.is_apart.then_some(vertex.material))).or_insert(next)
        };
        let wedge_of: Vec<u32> = mesh.vertices.iter().map(wedge_of).collect();
        Self::new(colours, false, &wedge_of)
    }

    fn new(colours: &Colours<'a>, textured: bool, wedge_of: &[u32]) -> Self {
        let mesh = colours.mesh;
        let count = wedge_of.iter().max().map_or(0, |&last| last as usize + 1);
        let vertices = Lists::group(count, wedge_of.iter().copied().zip(0..).collect());
        let describe = |wedge: usize| {
            let own = vertices.row(wedge);
            let vertex = &mesh.vertices[own[0] as usize];
            let point = &mesh.points[vertex.point as usize];
            let colour =
                own.iter().map(|&index| colours.of_vertices[index as usize]).sum::<Vec3>() / own.len() as f32;
            let attributes = Attributes {
                normal: point.normal * NORMAL_WEIGHT,
                colour: colour.map(f32::sqrt) * COLOUR_WEIGHT,
                motion: motion(mesh, vertex.point as usize),
                uv: if textured {
                    vertex.uv.clamp(Vec2::splat(-1e3), Vec2::splat(1e3)) * UV_WEIGHT
                } else {
                    Vec2::ZERO
                },
            };
            ((point.position + scatter(vertex.point) * JITTER).to_array(), attributes)
        };
        let (positions, attributes) = (0..count).map(describe).unzip();
        let indices = colours
            .group
            .triangles
            .iter()
            .flat_map(|&triangle| corners(wedge_of, mesh.triangles[triangle]))
            .collect();
        Self {
            mesh,
            textured,
            may_merge: colours.group.may_merge,
            vertices,
            positions,
            attributes,
            flags: vec![SimplifyVertex::None; count],
            indices,
        }
    }

    fn point_of(&self, wedge: u32) -> usize {
        self.mesh.vertices[self.vertices.row(wedge as usize)[0] as usize].point as usize
    }

    /// Returns a LOD of about `target` triangles, or as near as the seams allow. Its error is not yet set.
    pub fn collapse(&mut self, target: usize) -> Option<LodMesh> {
        if self.indices.is_empty() {
            return None;
        }
        // Pruning drops eyes and claws once they are too small to see, but may take everything.
        let (mut indices, mut positions) = self.run(target, 1.0, SimplifyOptions::Prune);
        if indices.len() <= target {
            (indices, positions) = self.run(target, 1.0, SimplifyOptions::None);
        }
        if !self.textured && self.may_merge && indices.len() > 4 * target {
            // It is a third over its target, at three indices a triangle.
            // Handles and separate pieces each need some triangles; clustering on a grid merges them.
            let adapter =
                VertexDataAdapter::new(bytemuck::cast_slice(&positions), size_of::<Vec3>(), 0).ok()?;
            let clustered = meshopt::simplify_sloppy(&indices, &adapter, 3 * target, f32::MAX, None);
            indices = if clustered.is_empty() { indices } else { clustered };
        }
        let lod = self.lod_mesh(indices.as_chunks().0, &positions);
        if indices.len() > 3 * RESTART_ABOVE {
            self.indices = indices;
        }
        Some(lod).filter(|lod| !lod.faces.is_empty())
    }

    /// Returns a LOD of as few as `target` triangles, in which no collapse errs by more than `error`, in unit space.
    pub fn collapse_within(&self, target: usize, error: f32) -> Option<LodMesh> {
        let (indices, positions) = self.run(target, error, SimplifyOptions::ErrorAbsolute);
        Some(self.lod_mesh(indices.as_chunks().0, &positions)).filter(|lod| !lod.faces.is_empty())
    }

    /// Runs meshoptimizer, and returns the indices that are left and every wedge's new position.
    fn run(&self, target: usize, error: f32, options: SimplifyOptions) -> (Vec<u32>, Vec<[f32; 3]>) {
        let mut indices = self.indices.clone();
        let mut positions = self.positions.clone();
        let count = meshopt::simplify_with_update(
            &mut indices,
            &mut positions,
            bytemuck::cast_slice_mut(&mut self.attributes.clone()),
            &[1.0; size_of::<Attributes>() / size_of::<f32>()],
            size_of::<Attributes>(),
            Some(&self.flags),
            (3 * target).min(self.indices.len()),
            error,
            options | SimplifyOptions::Permissive | SimplifyOptions::Sparse,
            None,
        );
        indices.truncate(count);
        (indices, positions)
    }

    /// Makes a LOD's mesh from triangles of wedges, and the positions to which the wedges have `moved`.
    fn lod_mesh(&self, triangles: &[[u32; 3]], moved: &[[f32; 3]]) -> LodMesh {
        let mut lod = LodMesh { textured: self.textured, ..LodMesh::default() };
        let mut places = vec![None; self.mesh.points.len()];
        let mut place = |wedge: u32| {
            let source = self.point_of(wedge);
            *places[source].get_or_insert_with(|| {
                let point = &self.mesh.points[source];
                let shift = Some(Vec3::from(moved[wedge as usize]) - point.position)
                    .filter(|shift| shift.length() < 1.0);
                let shift = shift.unwrap_or_default();
                // A textured point keeps its UVs, so sliding it along the surface would drag them.
                let shift = if self.textured { shift.project_onto_normalized(point.normal) } else { shift };
                lod.points.push(LodPoint {
                    source: source as u32,
                    position: point.position + shift,
                    normal: point.normal,
                });
                lod.points.len() as u32 - 1
            })
        };
        let welded: Vec<[u32; 3]> = triangles.iter().map(|triangle| triangle.map(&mut place)).collect();
        let positions: Vec<_> = lod.points.iter().map(|point| point.position).collect();

        // Turn each point's normal towards that of its new faces.
        for (point, sum) in lod.points.iter_mut().zip(normal_sums(&positions, &welded)) {
            // Where a limb has collapsed to a sheet the sum is small, and the old normal prevails.
            let sum = if sum.dot(point.normal) < 0.0 { Vec3::ZERO } else { sum };
            point.normal = (sum
                + point.normal * if self.textured { TEXTURED_NORMAL_KEPT } else { UNTEXTURED_NORMAL_KEPT })
            .normalize_or(point.normal);
        }
        for index in cache_order(&welded, positions.len()) {
            let facing = area_normal(corners(&positions, welded[index]));
            let vertices = triangles[index].map(|wedge| self.vertex_facing(wedge, facing));
            let material = self.mesh.vertices[vertices[0] as usize].material;
            lod.faces.push(Face { points: welded[index], vertices, material });
        }
        lod
    }

    /// Returns the wedge's vertex whose normal best suits a face, which picks the side of a hard edge.
    fn vertex_facing(&self, wedge: u32, facing: Vec3) -> u32 {
        let own = self.vertices.row(wedge as usize);
        let agreement = |vertex: u32| self.mesh.vertices[vertex as usize].normal.dot(facing);
        let candidates = own.iter().copied().take(if self.textured { MOST_SIDES } else { 1 });
        candidates.max_by(|&a, &b| agreement(a).total_cmp(&agreement(b))).unwrap_or(own[0])
    }
}

/// Returns a repeatable, random place in the cube from -1 to 1.
fn scatter(seed: u32) -> Vec3 {
    let hashed = (u64::from(seed) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let hashed = (hashed ^ (hashed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    Vec3::from([16, 32, 48].map(|shift| f32::from((hashed >> shift) as i16) / 32768.0))
}

/// Projects any number of skin weights and morph deltas onto three random axes, which keeps most differences.
fn motion(mesh: &Mesh, point: usize) -> Vec3 {
    let joints = mesh.points[point].influences.iter().map(|(binding, share)| scatter(binding as u32) * share);
    let morphs =
        mesh.point_deltas.row(point).iter().map(|delta| delta.position * scatter(delta.morph).signum());
    joints.sum::<Vec3>() * JOINT_WEIGHT + (morphs.sum::<Vec3>() * MORPH_WEIGHT).clamp_length_max(MOST_MORPH)
}

/// Returns the triangles' indices, in an order that suits the vertex cache.
pub(super) fn cache_order(triangles: &[[u32; 3]], points: usize) -> Vec<usize> {
    // meshoptimizer gives back the triangles and not their indices, so both lists are sorted to
    // match them up.
    let ordered = meshopt::optimize_vertex_cache(triangles.as_flattened(), points);
    let sorted = |triangles: &[[u32; 3]]| {
        let mut indexed: Vec<_> = triangles.iter().copied().zip(0..).collect();
        indexed.sort_unstable();
        indexed.into_iter().map(|(_, index): ([u32; 3], usize)| index)
    };
    let mut order = vec![0; triangles.len()];
    for (place, index) in sorted(ordered.as_chunks().0).zip(sorted(triangles)) {
        order[place] = index;
    }
    order
}
