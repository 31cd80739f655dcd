//! Gathers the parts' vertices into one list in the bind pose, each with a point of its own, and then welds
//! them.

use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::Rebased;
use super::orient::turn_outwards;
use super::rebase::used_vertices;
use super::tangents::fill_tangents;
use super::weld::{set_growth_normals, split_sheets, weld};
use crate::bake::geometry::area_normal;
use crate::bake::options::megabytes;
use crate::baked::poser::{Poser, transform_normal};
use crate::baked::regroom::{Mesh, Paint, Point, PointDelta, Vertex, VertexDelta};
use crate::baked::{Influences, Lists};
use crate::error::{Error, Result};
use crate::model::{Material, Model, MorphTarget, Part};

/// A morph that moves a vertex less than this is taken for an exporter's rounding noise.
const STILL_POSITION: f32 = 1e-6;
/// So is one that changes a unit normal or tangent by less than this, which is 0.06 degrees.
const STILL_DIRECTION: f32 = 1e-3;
/// About what a morph delta takes once baked: 28 bytes in the welded mesh, 32 in the first LOD, and as much
/// again in all the coarser ones.
const BYTES_PER_DELTA: u64 = 96;

/// Merges and welds a model's parts. `rest` holds the default pose of the rebased rig. Its morphs
/// must come to no more than `room` bytes once baked.
pub(crate) fn build_mesh(model: &Model, rebased: &Rebased, rest: &Poser, room: u64) -> Result<Mesh> {
    let painted = model.parts.iter().any(|part| {
        part.fur_lengths.len() + part.fur_densities.len() + part.fur_masks.len() + part.fur_flows.len() > 0
    });
    let has_light_maps = model.materials.iter().any(Material::has_light_maps);
    let mut mesh = Mesh::default();
    let mut point_deltas = Vec::new();
    let mut vertex_deltas = Vec::new();
    for (part, &bind_from_mesh) in model.parts.iter().zip(&rebased.bind_from_mesh) {
        let first = mesh.vertices.len() as u32;
        let bound = BoundPart::new(part, bind_from_mesh);
        mesh.triangles.extend(bound.triangles.iter().map(|triangle| triangle.map(|index| first + index)));
        let normal_mapped = model.materials[part.material as usize].normal_map.is_some();
        for (index, &source) in bound.sources.iter().enumerate() {
            let bindings = part.bindings[source].map(|binding| rebased.bindings[usize::from(binding)]);
            let influences = Influences::quantise(bindings, part.weights[source]);
            mesh.points.push(Point { position: bound.position(source), normal: Vec3::Y, influences });
            mesh.vertices.push(Vertex { point: first + index as u32, ..bound.vertex(index, normal_mapped) });
            mesh.paints.extend(painted.then(|| bound.paint(source)));
            let uv = |own: &Vec<Vec2>| own.get(source).or(part.uvs.get(source)).copied().unwrap_or_default();
            mesh.light_map_uvs.extend(has_light_maps.then(|| part.light_map_uvs.each_ref().map(uv)));
        }
        for target in &part.targets {
            for index in 0..bound.sources.len() {
                let (of_point, of_vertex) = bound.deltas(target, index, normal_mapped);
                point_deltas.extend(of_point.map(|delta| (first + index as u32, delta)));
                vertex_deltas.extend(of_vertex.map(|delta| (first + index as u32, delta)));
            }
            if (point_deltas.len() + vertex_deltas.len()) as u64 * BYTES_PER_DELTA > room {
                return Err(Error::Data(format!(
                    "the morphs take the baked size past its limit, which leaves them {}: \
                     use fewer morphs or triangles, export normals, or raise `max_bytes`",
                    megabytes(room)
                )));
            }
        }
    }

    // Refuse what would overflow later, and sort the morph deltas into rows.
    let positions = mesh.points.iter().map(|point| point.position);
    if !positions.chain(point_deltas.iter().map(|(_, delta)| delta.position)).all(|at| at.length() < 1e9) {
        return Err(Error::Data(
            "the bind pose or a morph is over a billion times the size of the default pose: \
             check the inverse bind matrices and the morph targets"
                .into(),
        ));
    }
    point_deltas.sort_by_key(|(_, delta)| delta.morph);
    vertex_deltas.sort_by_key(|(_, delta)| delta.morph);
    mesh.point_deltas = Lists::group(mesh.points.len(), point_deltas);
    mesh.vertex_deltas = Lists::group(mesh.vertices.len(), vertex_deltas);

    weld(&mut mesh);
    turn_outwards(&mut mesh, &model.materials, rest);
    split_sheets(&mut mesh);
    set_growth_normals(&mut mesh, rest);
    fill_tangents(&mut mesh, &model.materials);
    Ok(mesh)
}

/// One part, seen in the bind pose.
struct BoundPart<'a> {
    part: &'a Part,
    bind_from_mesh: Affine3A,
    /// For each gathered vertex, the part's vertex that it comes from. A flat-shaded part gets one for each
    /// corner of each triangle.
    sources: Vec<usize>,
    /// Indices into `sources`.
    triangles: Vec<[u32; 3]>,
}

impl<'a> BoundPart<'a> {
    fn new(part: &'a Part, bind_from_mesh: Affine3A) -> Self {
        let (sources, indices): (Vec<_>, Vec<_>) = if part.normals.is_empty() {
            part.indices.iter().zip(0..).map(|(&source, corner)| (source as usize, corner)).unzip()
        } else {
            let sources: Vec<_> = used_vertices(part).collect();
            let mut places = vec![0; part.positions.len()];
            for (&source, place) in sources.iter().zip(0..) {
                places[source] = place;
            }
            (sources, part.indices.iter().map(|&source| places[source as usize]).collect())
        };
        Self { part, bind_from_mesh, sources, triangles: indices.as_chunks().0.to_vec() }
    }

    fn position(&self, source: usize) -> Vec3 {
        self.bind_from_mesh.transform_point3(self.part.positions[source])
    }

    fn direction(&self, direction: Vec3) -> Vec3 {
        self.bind_from_mesh.transform_vector3(direction).normalize_or_zero()
    }

    /// Returns a vertex's normal, with `target` at full weight if there is one.
    fn normal(&self, index: usize, target: Option<&MorphTarget>) -> Vec3 {
        let source = self.sources[index];
        if let Some(&normal) = self.part.normals.get(source) {
            let delta = target.and_then(|target| target.normals.get(source)).copied().unwrap_or_default();
            return transform_normal(self.bind_from_mesh.matrix3, normal + delta);
        }
        let corners = self.triangles[index / 3].map(|corner| {
            let source = self.sources[corner as usize];
            let delta = target.and_then(|target| target.positions.get(source)).copied().unwrap_or_default();
            self.position(source) + self.bind_from_mesh.transform_vector3(delta)
        });
        area_normal(corners).normalize_or(Vec3::Y)
    }

    /// Returns a vertex's attributes. It has a tangent only if the part has them and is `normal_mapped`.
    fn vertex(&self, index: usize, normal_mapped: bool) -> Vertex {
        let part = self.part;
        let source = self.sources[index];
        let tangent = part.tangents.get(source).filter(|_| normal_mapped).copied().unwrap_or_default();
        let mirrored = self.bind_from_mesh.matrix3.determinant() < 0.0;
        Vertex {
            point: 0,
            material: part.material,
            normal: self.normal(index, None),
            tangent: self.direction(tangent.truncate()),
            bitangent_sign: if normal_mapped && (tangent.w < 0.0) != mirrored { -1.0 } else { 1.0 },
            uv: part.uvs.get(source).copied().unwrap_or_default(),
            colour: part.colours.get(source).unwrap_or(&Vec4::ONE).to_array(),
        }
    }

    fn paint(&self, source: usize) -> Paint {
        let part = self.part;
        let length = part.fur_lengths.get(source);
        let flow = part.fur_flows.get(source);
        let mask = part.fur_masks.get(source).map_or(0.0, |mask| mask.clamp(0.0, 1.0));
        Paint {
            length: length.map_or(1.0, |length| length.clamp(0.0, 1e6)) * (1.0 - mask),
            density: part.fur_densities.get(source).map_or(1.0, |density| density.clamp(0.0, 1.0)),
            flow: flow.map_or(Vec3::ZERO, |&flow| self.direction(flow) * flow.length().min(1.0)),
            given: length.map_or(0, |_| Paint::LENGTH) | flow.map_or(0, |_| Paint::FLOW),
        }
    }

    /// Returns what a morph adds to a vertex's point, and to the vertex itself, where that is more than
    /// noise.
    fn deltas(
        &self,
        target: &MorphTarget,
        index: usize,
        normal_mapped: bool,
    ) -> (Option<PointDelta>, Option<VertexDelta>) {
        let morph = target.morph;
        let source = self.sources[index];
        let given = |deltas: &[Vec3]| deltas.get(source).copied().filter(|&delta| delta != Vec3::ZERO);
        let position = self.bind_from_mesh.transform_vector3(given(&target.positions).unwrap_or_default());
        let normal = if self.part.normals.is_empty() || given(&target.normals).is_some() {
            self.normal(index, Some(target)) - self.normal(index, None)
        } else {
            Vec3::ZERO
        };
        let tangent = match (self.part.tangents.get(source), given(&target.tangents)) {
            (Some(own), Some(delta)) if normal_mapped => {
                self.direction(own.truncate() + delta) - self.direction(own.truncate())
            }
            _ => Vec3::ZERO,
        };
        let moves = !position.is_finite() || position.length() > STILL_POSITION;
        let turns = normal.length().max(tangent.length()) > STILL_DIRECTION;
        (
            moves.then_some(PointDelta { morph, position, normal: Vec3::ZERO }),
            turns.then_some(VertexDelta { morph, normal, tangent }),
        )
    }
}
