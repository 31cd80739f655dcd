//! A level and its groom, into vertices and indices.

use std::collections::HashMap;

use glam::{Quat, Vec2, Vec3, Vec4};
use half::f16;

use super::Dressing;
use crate::bake::geometry::tangent_towards;
use crate::bake::groom::{Groomer, tinted_by_vertices};
use crate::bake::srgb;
use crate::baked::regroom::{Face, LodMesh, Mesh, PointDelta, Vertex, VertexDelta};
use crate::baked::{BakedMaterial, Lod, LodPart, MorphDelta, SkinVertex, SurfaceVertex, octahedral, unorm};
use crate::model::MapSource;

/// Fur shorter than this, in unit space, is under a pixel on an animal that fills a screen.
const SHORTEST: f32 = 1e-4;

/// Vertices are numbered as they are first used, which suits the vertex fetch, and equal ones are
/// merged: under a coat, a flat-shaded mesh needs only one at each point.
pub(crate) fn assemble(
    level: &LodMesh,
    dressing: &Dressing,
    groomer: &Groomer,
    materials: &[BakedMaterial],
) -> Lod {
    let mut assembler = Assembler {
        level,
        dressing,
        mesh: groomer.mesh,
        materials,
        lod: Lod {
            error: level.error,
            influence_errors: level.influence_errors,
            textured: level.textured,
            morph_starts: vec![0],
            ..Lod::default()
        },
        known: HashMap::with_capacity(level.points.len()),
        last_at_point: vec![None; level.points.len()],
    };
    let mut faces: Vec<_> = level.faces.iter().map(|face| (assembler.rank(face), face)).collect();
    faces.sort_by_key(|pair| pair.0);
    for run in faces.chunk_by(|a, b| a.0.0 == b.0.0) {
        let (material, start) = (run[0].0.0, assembler.lod.indices.len() as u32);
        for (_, face) in run {
            for corner in 0..3 {
                let index = assembler.index(face, corner);
                assembler.lod.indices.push(index);
            }
        }
        assembler.lod.parts.push(LodPart {
            material,
            indices: start..assembler.lod.indices.len() as u32,
            furred: 3 * run.partition_point(|pair| !pair.0.1) as u32,
            // The coarser the LOD, the larger a gap must be to show.
            two_sided: groomer.survey.exposed_backs[material as usize] > (2e-4 + 5.0 * level.error).min(0.1),
        });
    }
    let mut lod = assembler.lod;
    if lod.morph_deltas.is_empty() {
        lod.morph_starts.clear();
    }
    lod
}

struct Assembler<'a> {
    level: &'a LodMesh,
    dressing: &'a Dressing,
    mesh: &'a Mesh,
    materials: &'a [BakedMaterial],
    lod: Lod,
    /// Indices by point, by the mesh's vertex where its own morph deltas matter, and by content.
    known: HashMap<(u32, Option<u32>, [u32; 16]), u32>,
    /// For each point, the vertex and material of the last corner there, and the index that it got.
    last_at_point: Vec<Option<([u32; 2], u32)>>,
}

impl Assembler<'_> {
    /// The material that draws a face, and whether it needs no shells.
    fn rank(&self, face: &Face) -> (u32, bool) {
        let spots = face.points.map(|point| &self.dressing.spots[point as usize]);
        let grows = spots.iter().any(|spot| spot.tuft.length > SHORTEST)
            && spots.iter().any(|spot| spot.tuft.density > 0.0);
        (self.dressing.materials[face.material as usize], !grows || spots.iter().all(|spot| spot.buried))
    }

    fn index(&mut self, face: &Face, corner: usize) -> u32 {
        let (point, vertex) = (face.points[corner], face.vertices[corner]);
        let origin = [vertex, face.material];
        if let Some((_, index)) = self.last_at_point[point as usize].filter(|last| last.0 == origin) {
            return index;
        }
        let material = &self.materials[self.dressing.materials[face.material as usize] as usize];
        let artists =
            (self.level.textured && material.coat.is_none()).then(|| &self.mesh.vertices[vertex as usize]);
        let own_deltas = if artists.is_some() { self.mesh.vertex_deltas.row(vertex as usize) } else { &[] };
        let (skin, surface) = (self.skin(point as usize, artists), self.surface(face, corner, material));

        let content = bytemuck::cast::<[[u32; 8]; 2], _>([bytemuck::cast(skin), bytemuck::cast(surface)]);
        let next = self.lod.skin.len() as u32;
        let index =
            *self.known.entry((point, (!own_deltas.is_empty()).then_some(vertex), content)).or_insert(next);
        if index == next {
            let moves = self.mesh.point_deltas.row(self.level.points[point as usize].source as usize);
            match artists {
                Some(_) => self.lod.morph_deltas.extend(bare_deltas(moves, own_deltas)),
                None => self.lod.morph_deltas.extend(moves.iter().map(|delta| grown_delta(delta, &skin))),
            }
            self.lod.morph_starts.push(self.lod.morph_deltas.len() as u32);
            self.lod.skin.push(skin);
            self.lod.surface.push(surface);
        }
        self.last_at_point[point as usize] = Some((origin, index));
        index
    }

    /// With the normal and tangent of `artists`, or else those of the fur.
    fn skin(&self, index: usize, artists: Option<&Vertex>) -> SkinVertex {
        let point = &self.level.points[index];
        let (normal, along) = match artists {
            Some(vertex) => (vertex.normal, vertex.tangent),
            None => (point.normal, self.dressing.spots[index].tuft.comb),
        };
        let influences = self.mesh.points[point.source as usize].influences;
        SkinVertex {
            position: point.position.into(),
            normal: octahedral::encode(normal),
            tangent: octahedral::encode(tangent_towards(along, normal)),
            weights: influences.weights,
            bindings: influences.bindings,
        }
    }

    fn surface(&self, face: &Face, corner: usize, material: &BakedMaterial) -> SurfaceVertex {
        let index = face.points[corner] as usize;
        let (point, spot) = (&self.level.points[index], &self.dressing.spots[index]);
        let vertex = &self.mesh.vertices[face.vertices[corner] as usize];
        let tinted = tinted_by_vertices(material.coat.as_ref());
        let colour = match self.level.colours.get(index) {
            Some(colours) => colours[usize::from(!tinted)].extend(1.0),
            None => {
                Vec4::from(material.surface.base_colour)
                    * if tinted { vertex.colour.into() } else { Vec4::ONE }
            }
        };
        let comb = match material.coat {
            Some(_) => spot.tuft.comb.reject_from_normalized(point.normal).length(),
            None => f32::from(!self.level.textured || vertex.bitangent_sign > 0.0),
        };
        SurfaceVertex {
            rest: point.position.into(),
            colour: srgb::encode(colour),
            // UVs that nothing reads would only keep the vertices at their seams apart.
            uv: if self.level.textured && reads_uvs(material) { vertex.uv } else { Vec2::ZERO }.into(),
            length: f16::from_f32(spot.tuft.length),
            radius: f16::from_f32(spot.radius.clamp(1e-4, 1.0)),
            density: unorm(spot.tuft.density),
            lift: unorm(spot.tuft.lift),
            openness: unorm(spot.openness),
            comb: unorm(comb),
        }
    }
}

fn reads_uvs(BakedMaterial { surface, coat, .. }: &BakedMaterial) -> bool {
    surface.base_colour_map.or(surface.metallic_roughness_map).or(surface.normal_map).is_some()
        || coat.as_ref().is_some_and(|coat| {
            coat.pattern_map.is_some() || matches!(coat.mask_map, Some(MapSource::Image(_)))
        })
}

fn pack(morph: u32, position: Vec3, normal: Vec3, tangent: Vec3) -> MorphDelta {
    let halves = |delta: Vec3| {
        delta.clamp(Vec3::splat(-2.0), Vec3::splat(2.0)).extend(0.0).to_array().map(f16::from_f32)
    };
    MorphDelta { position: position.into(), morph, normal: halves(normal), tangent: halves(tangent) }
}

/// The comb turns with the normal.
fn grown_delta(delta: &PointDelta, skin: &SkinVertex) -> MorphDelta {
    let (normal, tangent) = (octahedral::decode(skin.normal), octahedral::decode(skin.tangent));
    let turn = Quat::from_rotation_arc(normal, (normal + delta.normal).normalize_or(normal));
    pack(delta.morph, delta.position, delta.normal, turn * tangent - tangent)
}

fn bare_deltas(moves: &[PointDelta], turns: &[VertexDelta]) -> Vec<MorphDelta> {
    let moves = moves.iter().filter(|delta| delta.position != Vec3::ZERO);
    let mut all: Vec<_> =
        moves.map(|delta| (delta.morph, [delta.position, Vec3::ZERO, Vec3::ZERO])).collect();
    all.extend(turns.iter().map(|delta| (delta.morph, [Vec3::ZERO, delta.normal, delta.tangent])));
    all.sort_by_key(|pair| pair.0);
    let merged = all.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let sum = |field: usize| run.iter().map(|pair| pair.1[field]).sum();
        pack(run[0].0, sum(0), sum(1), sum(2))
    });
    merged.collect()
}
