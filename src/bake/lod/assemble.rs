//! Turns a LOD's mesh and its fur into the vertices, indices and parts that the GPU reads.

use std::collections::{BTreeMap, HashMap};

use glam::{Quat, Vec2, Vec3, Vec4};
use half::f16;

use super::LodFur;
use crate::animation::{Rig, Target};
use crate::bake::geometry::tangent_towards;
use crate::bake::groom::{Groomer, tinted_by_vertices};
use crate::baked::regroom::{Face, LodMesh, Mesh, PointDelta, Vertex, VertexDelta};
use crate::baked::srgb;
use crate::baked::{
    BakedMaterial, LightVertex, Lod, LodPart, MorphDelta, SkinVertex, SurfaceVertex, octahedral, unorm,
};
use crate::model::{AlphaMode, MapSource};

/// Fur shorter than this is under a pixel on an animal that fills a screen, and gets no shells.
const SHORTEST: f32 = 1e-4;
/// A part is two-sided if the sky sees more than this share of its back. Less closes smaller gaps, and draws
/// the back faces of more closed surfaces.
const VISIBLE_BACK: f32 = 2e-4;
/// What each unit of a LOD's error adds to that share: the coarser the LOD, the larger a gap must be to show.
const VISIBLE_BACK_PER_ERROR: f32 = 5.0;
/// A part that shows this share of its back is two-sided in every LOD.
pub(super) const ALWAYS_VISIBLE_BACK: f32 = 0.1;

/// Assembles one LOD. Vertices are numbered as they are first used, which suits the vertex fetch, and equal
/// ones are merged: under a coat, a flat-shaded mesh needs only one at each point.
pub(crate) fn assemble(
    lod_mesh: &LodMesh,
    lod_fur: &LodFur,
    groomer: &Groomer,
    materials: &[BakedMaterial],
    variant_count: usize,
) -> Lod {
    let is_mirrored = mirrored_bindings(groomer.rig);
    let mut assembler = Assembler {
        has_light: if lod_mesh.textured {
            !groomer.mesh.light_map_uvs.is_empty()
        } else {
            !lod_mesh.emissions.is_empty()
        },
        lod_mesh,
        lod_fur,
        mesh: groomer.mesh,
        materials,
        lod: Lod {
            error: lod_mesh.error,
            influence_errors: lod_mesh.influence_errors,
            textured: lod_mesh.textured,
            variant_colours: vec![Vec::new(); variant_count],
            morph_starts: vec![0],
            ..Lod::default()
        },
        known: HashMap::with_capacity(lod_mesh.points.len()),
        last_at_point: vec![None; lod_mesh.points.len()],
    };
    let mut faces: Vec<_> = lod_mesh.faces.iter().map(|face| (assembler.sort_key(face), face)).collect();
    faces.sort_by_key(|&(key, _)| key);
    for run in faces.chunk_by(|(a, _), (b, _)| a.material == b.material) {
        let material = run[0].0.material;
        let start = assembler.lod.indices.len() as u32;
        for (_, face) in run {
            for corner in 0..3 {
                let index = assembler.index(face, corner);
                assembler.lod.indices.push(index);
            }
        }
        let Lod { indices, skin, surface, .. } = &assembler.lod;
        let vertices = || indices[start as usize..].iter().map(|&index| index as usize);
        let has_alpha = materials[material as usize].surface.alpha != AlphaMode::Opaque;
        let sheer =
            has_alpha && (lod_mesh.textured || vertices().any(|vertex| surface[vertex].colour[3] < u8::MAX));
        let mirrors = vertices().any(|vertex| is_mirrored[usize::from(skin[vertex].bindings[0])]);
        assembler.lod.parts.push(LodPart {
            sheer,
            mirrors,
            material,
            indices: start..assembler.lod.indices.len() as u32,
            furred: 3 * run.partition_point(|(key, _)| !key.bald) as u32,
            two_sided: groomer.survey.exposed_backs[material as usize]
                > (VISIBLE_BACK + VISIBLE_BACK_PER_ERROR * lod_mesh.error).min(ALWAYS_VISIBLE_BACK),
        });
    }
    let mut lod = assembler.lod;
    if lod.morph_deltas.is_empty() {
        lod.morph_starts.clear();
    }
    lod
}

/// Returns, for each binding, whether a clip mirrors its joint, or one above that, which the default pose does not; or the
/// other way about.
fn mirrored_bindings(rig: &Rig) -> Vec<bool> {
    let mirrors =
        |scale: &[f32]| Vec3::from_slice(scale).signum().element_product() < 0.0 && !scale.contains(&0.0);
    let mut changes = vec![false; rig.joints.len()];
    for channel in rig.clips.iter().flat_map(|clip| &clip.channels) {
        if let Target::Scale(joint) = channel.target {
            let at_rest = mirrors(&rig.joints[joint as usize].rest.scale);
            let per_key = channel.values_per_key();
            let mut keys = channel.values.chunks_exact(3).skip(per_key / 2).step_by(per_key);
            changes[joint as usize] |= keys.any(|scale| mirrors(scale) != at_rest && !scale.contains(&0.0));
        }
    }
    for (index, joint) in rig.joints.iter().enumerate() {
        changes[index] |= joint.parent.is_some_and(|parent| changes[parent as usize]);
    }
    rig.bindings.iter().map(|binding| changes[binding.joint as usize]).collect()
}

/// The order in which faces are drawn: by material, and within that those with fur first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SortKey {
    material: u32,
    /// Whether the face needs no shells.
    bald: bool,
}

/// What two corners must have in common to share a vertex.
#[derive(PartialEq, Eq, Hash)]
struct VertexKey {
    point: u32,
    /// The full mesh's vertex, where its own morph deltas matter.
    morphed_vertex: Option<u32>,
    /// The bits of its [`SkinVertex`] and [`SurfaceVertex`].
    content: [u32; 16],
    /// The bits of its [`LightVertex`].
    light: [u32; 5],
    variant_colours: Vec<[u8; 4]>,
}

/// The last corner that was seen at a point, and the index that it got.
#[derive(Clone, Copy)]
struct LastCorner {
    vertex: u32,
    material: u32,
    index: u32,
}

/// A LOD that is being assembled.
struct Assembler<'a> {
    lod_mesh: &'a LodMesh,
    lod_fur: &'a LodFur,
    mesh: &'a Mesh,
    materials: &'a [BakedMaterial],
    /// Whether the LOD has [`Lod::light`].
    has_light: bool,
    lod: Lod,
    /// The index of each vertex that has been made.
    known: HashMap<VertexKey, u32>,
    /// For each point, a shortcut past `known` for the usual case in which it has only one vertex.
    last_at_point: Vec<Option<LastCorner>>,
}

impl Assembler<'_> {
    fn sort_key(&self, face: &Face) -> SortKey {
        let samples = face.points.map(|point| &self.lod_fur.samples[point as usize]);
        let grows = samples.iter().any(|sample| sample.fur.length > SHORTEST)
            && samples.iter().any(|sample| sample.fur.density > 0.0);
        SortKey {
            material: self.lod_fur.materials[face.material as usize],
            bald: !grows || samples.iter().all(|sample| sample.buried),
        }
    }

    /// Returns the index of the vertex for one corner of a face, making it if it is new.
    fn index(&mut self, face: &Face, corner: usize) -> u32 {
        let point = face.points[corner];
        let vertex = face.vertices[corner];
        if let Some(last) = self.last_at_point[point as usize]
            && last.vertex == vertex
            && last.material == face.material
        {
            return last.index;
        }
        let material = &self.materials[self.lod_fur.materials[face.material as usize] as usize];
        let authored =
            (self.lod_mesh.textured && material.coat.is_none()).then(|| &self.mesh.vertices[vertex as usize]);
        let own_deltas = if authored.is_some() { self.mesh.vertex_deltas.row(vertex as usize) } else { &[] };
        let skin = self.skin(point as usize, authored);
        let surface = self.surface(face, corner, material);
        let light = self.light(face, corner, material);
        let variants = 0..self.lod.variant_colours.len();
        let variant_colours: Vec<_> =
            variants.map(|variant| self.colour(face, corner, material, Some(variant))).collect();

        let content = bytemuck::cast::<[[u32; 8]; 2], _>([bytemuck::cast(skin), bytemuck::cast(surface)]);
        let next = self.lod.skin.len() as u32;
        let key = VertexKey {
            point,
            morphed_vertex: (!own_deltas.is_empty()).then_some(vertex),
            content,
            light: bytemuck::cast(light),
            variant_colours: variant_colours.clone(),
        };
        let index = *self.known.entry(key).or_insert(next);
        if index == next {
            let moves = self.mesh.point_deltas.row(self.lod_mesh.points[point as usize].source as usize);
            match authored {
                Some(_) => self.lod.morph_deltas.extend(bare_deltas(moves, own_deltas)),
                None => self.lod.morph_deltas.extend(moves.iter().map(|delta| grown_delta(delta, &skin))),
            }
            self.lod.morph_starts.push(self.lod.morph_deltas.len() as u32);
            self.lod.skin.push(skin);
            self.lod.surface.push(surface);
            self.lod.variant_colours.iter_mut().zip(variant_colours).for_each(|(all, own)| all.push(own));
            self.lod.light.extend(self.has_light.then_some(light));
        }
        self.last_at_point[point as usize] = Some(LastCorner { vertex, material: face.material, index });
        index
    }

    /// Makes the skinning half of a point's vertex, with the normal and tangent of `authored` if it is given,
    /// and otherwise those of the fur.
    fn skin(&self, index: usize, authored: Option<&Vertex>) -> SkinVertex {
        let point = &self.lod_mesh.points[index];
        let (normal, along) = match authored {
            Some(vertex) => (vertex.normal, vertex.tangent),
            None => (point.normal, self.lod_fur.samples[index].fur.comb),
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

    /// Makes what a corner's vertex has of emission and occlusion.
    fn light(&self, face: &Face, corner: usize, material: &BakedMaterial) -> LightVertex {
        let point = face.points[corner] as usize;
        match self.lod_mesh.emissions.get(point) {
            // Occlusion is in the openness of such a LOD.
            Some(emission) => LightVertex { uvs_or_emission: emission.extend(0.0).into(), occlusion: 1.0 },
            None if self.lod_mesh.textured && material.surface.has_light_maps() => LightVertex {
                uvs_or_emission: bytemuck::cast(self.mesh.light_map_uvs[face.vertices[corner] as usize]),
                occlusion: self.lod_fur.samples[point].occlusion.clamp(0.0, 1.0),
            },
            None => LightVertex::default(),
        }
    }

    /// Returns a corner's [`SurfaceVertex::colour`]: the model's own, or in one of its variants.
    fn colour(
        &self,
        face: &Face,
        corner: usize,
        material: &BakedMaterial,
        variant: Option<usize>,
    ) -> [u8; 4] {
        let LodMesh { textured, colours, variant_colours, coverages, .. } = self.lod_mesh;
        let point = face.points[corner] as usize;
        let tinted = tinted_by_vertices(material.coat.as_ref());
        srgb::encode(if *textured {
            let factor = Vec3::from(material.surface.colour_in(variant).factor)
                .extend(material.surface.base_colour[3]);
            factor
                * if tinted {
                    self.mesh.vertices[face.vertices[corner] as usize].colour.into()
                } else {
                    Vec4::ONE
                }
        } else {
            let painted = variant.map_or(colours, |variant| &variant_colours[variant])[point];
            painted[if tinted { LodMesh::TINTED } else { LodMesh::UNTINTED }]
                .extend(coverages.get(point).copied().unwrap_or(1.0))
        })
    }

    /// Makes the shading half of a corner's vertex.
    fn surface(&self, face: &Face, corner: usize, material: &BakedMaterial) -> SurfaceVertex {
        let index = face.points[corner] as usize;
        let point = &self.lod_mesh.points[index];
        let sample = &self.lod_fur.samples[index];
        let vertex = &self.mesh.vertices[face.vertices[corner] as usize];
        let comb = match material.coat {
            Some(_) => sample.fur.comb.reject_from_normalized(point.normal).length(),
            None => f32::from(!self.lod_mesh.textured || vertex.bitangent_sign > 0.0),
        };
        SurfaceVertex {
            rest: point.position.into(),
            colour: self.colour(face, corner, material, None),
            // UVs that nothing reads would only keep the vertices at their seams apart.
            uv: if self.lod_mesh.textured && reads_uvs(material) { vertex.uv } else { Vec2::ZERO }.into(),
            length: f16::from_f32(sample.fur.length),
            radius: f16::from_f32(sample.radius.clamp(1e-4, 1.0)),
            density: unorm(sample.fur.density),
            lift: unorm(sample.fur.lift),
            openness: unorm(sample.openness * if self.lod_mesh.textured { 1.0 } else { sample.occlusion }),
            comb: unorm(comb),
        }
    }
}

/// Whether the shaders read any map of this material.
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

/// Returns the morph delta of a vertex under a coat, whose comb turns with its normal.
fn grown_delta(delta: &PointDelta, skin: &SkinVertex) -> MorphDelta {
    let normal = octahedral::decode(skin.normal);
    let tangent = octahedral::decode(skin.tangent);
    let turn = Quat::from_rotation_arc(normal, (normal + delta.normal).normalize_or(normal));
    pack(delta.morph, delta.position, delta.normal, turn * tangent - tangent)
}

/// Returns the morph deltas of a bare vertex: the `moves` of its point merged with its own `turns`.
fn bare_deltas(moves: &[PointDelta], turns: &[VertexDelta]) -> Vec<MorphDelta> {
    #[derive(Default)]
    struct Sum {
        position: Vec3,
        normal: Vec3,
        tangent: Vec3,
    }

    let mut by_morph = BTreeMap::<u32, Sum>::new();
    for delta in moves.iter().filter(|delta| delta.position != Vec3::ZERO) {
        by_morph.entry(delta.morph).or_default().position += delta.position;
    }
    for delta in turns {
        let sum = by_morph.entry(delta.morph).or_default();
        sum.normal += delta.normal;
        sum.tangent += delta.tangent;
    }
    by_morph.into_iter().map(|(morph, sum)| pack(morph, sum.position, sum.normal, sum.tangent)).collect()
}
