//! Carries the groom of the full mesh over to one LOD.

use super::assemble::ALWAYS_VISIBLE_BACK;
use crate::bake::groom::{Groomer, PointFur};
use crate::baked::BakedMaterial;
use crate::baked::regroom::{LodMesh, PointSurvey};
use crate::model::{AlphaMode, Role};

/// An untextured LOD draws a material as its largest one if the material's share of the surface is under this
/// many times the LOD's error. Eyes then cost a far animal no draw of their own. More saves draws sooner, and
/// gives larger bare parts the coat's shading.
const SHARE_PER_ERROR: f32 = 5.0;
/// The weight in an average of surface that no sky sees, beside a weight of one for open surface.
const HIDDEN_WEIGHT: f32 = 0.01;

/// The fur of one LOD.
pub(crate) struct LodFur {
    /// For each of the model's materials, the one that draws its faces.
    pub materials: Vec<u32>,
    /// The fur and the surface round each of the LOD's points.
    pub samples: Vec<FurSample>,
}

/// The fur and the surface round one of a LOD's points.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FurSample {
    pub fur: PointFur,
    pub radius: f32,
    pub openness: f32,
    pub occlusion: f32,
    /// Whether every triangle round the point is inside the body.
    pub buried: bool,
}

impl LodFur {
    /// Carries `point_furs`, which has an item for each point of the full mesh, over to a LOD.
    pub fn new(
        lod: &LodMesh,
        groomer: &Groomer,
        point_furs: &[PointFur],
        materials: &[BakedMaterial],
    ) -> Self {
        let drawn_with = if lod.textured {
            (0..materials.len() as u32).collect()
        } else {
            merge_materials(lod, groomer, materials)
        };
        let own = |source: usize| {
            let surveyed = &groomer.survey.points[source];
            let buried = lod.textured && surveyed.has(PointSurvey::BURIED);
            FurSample {
                fur: point_furs[source],
                radius: surveyed.radius,
                openness: surveyed.openness,
                occlusion: surveyed.occlusion,
                buried,
            }
        };
        let mut samples: Vec<_> = lod.points.iter().map(|point| own(point.source as usize)).collect();
        if lod.error > 0.0 {
            average(lod, groomer, point_furs, &mut samples);
        }
        let mut lod_fur = Self { materials: drawn_with, samples };
        lod_fur.close_seams(lod, materials);
        lod_fur
    }

    /// Stops coats from pulling away from bare faces, or from each other.
    fn close_seams(&mut self, lod: &LodMesh, materials: &[BakedMaterial]) {
        let coats: Vec<_> = materials.iter().map(|material| material.coat.as_ref()).collect();
        let mut first_seen = vec![None; self.samples.len()];
        for face in &lod.faces {
            let material = self.materials[face.material as usize] as usize;
            for point in face.points.map(|point| point as usize) {
                let fur = &mut self.samples[point].fur;
                let first = *first_seen[point].get_or_insert(material);
                if coats[material].is_none() {
                    fur.length = 0.0;
                    fur.lift = 0.0;
                } else if first != material && coats[first] != coats[material] {
                    fur.lift = 0.0;
                }
            }
        }
    }
}

/// Gives each point the mean of the surface that it stands for. Simplifying keeps tips and corners,
/// where fur is shortest, so their own values would shave a far animal.
fn average(lod: &LodMesh, groomer: &Groomer, point_furs: &[PointFur], samples: &mut [FurSample]) {
    let Groomer { rest_mesh, survey, .. } = groomer;
    let mut sums = vec![FurSample::default(); samples.len()];
    let mut totals = vec![0.0f32; samples.len()];
    let owners = rest_mesh.graph.nearest(lod.points.iter().map(|point| point.source));
    for (point, owner) in owners.into_iter().enumerate() {
        let Some((owner, _)) = owner else { continue };
        let surveyed = &survey.points[point];
        let weight = rest_mesh.areas[point] * (surveyed.openness + HIDDEN_WEIGHT);
        let sum = &mut sums[owner as usize];
        sum.fur = sum.fur.plus(point_furs[point], weight);
        sum.radius += surveyed.radius * weight;
        sum.openness += surveyed.openness * weight;
        sum.occlusion += surveyed.occlusion * weight;
        totals[owner as usize] += weight;
    }
    for ((sample, sum), total) in samples.iter_mut().zip(sums).zip(totals).filter(|&(_, total)| total > 1e-20)
    {
        let mut mean = PointFur::default().plus(sum.fur, total.recip());
        // An untextured LOD cannot read a mask. A textured one keeps its bald points and its seams.
        if !lod.textured {
            mean.length *= mean.unmasked;
        } else if sample.fur.length == 0.0 {
            mean = sample.fur;
        } else if sample.fur.lift == 0.0 {
            mean.lift = 0.0;
        }
        sample.fur = mean;
        sample.radius = sum.radius / total;
        sample.openness = sum.openness / total;
        sample.occlusion = sum.occlusion / total;
    }
}

/// Returns, for each material, the one that draws it. Once colour and emission are in the vertices, materials that differ
/// in nothing else need only one draw.
fn merge_materials(lod: &LodMesh, groomer: &Groomer, materials: &[BakedMaterial]) -> Vec<u32> {
    let areas = groomer.material_areas(materials.len());
    let total: f32 = areas.iter().sum();
    let mut largest_first: Vec<_> = (0..materials.len()).collect();
    largest_first.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let is_sheet = |material: usize| groomer.survey.exposed_backs[material] > ALWAYS_VISIBLE_BACK;
    let stands_alone = |material: usize| {
        let surface = &materials[material].surface;
        surface.role == Role::Scenery || (surface.alpha != AlphaMode::Opaque && !lod.coverages.is_empty())
    };
    let alike = |one: usize, other: usize| {
        let [a, b] = [&materials[one], &materials[other]];
        let shading = |one: &BakedMaterial| (one.surface.metallic, one.surface.roughness, one.surface.unlit);
        a.coat == b.coat
            && is_sheet(one) == is_sheet(other)
            && (a.surface.emissive == b.surface.emissive || !lod.emissions.is_empty())
            && (a.coat.is_some() || shading(a) == shading(b))
    };
    let mut kept = Vec::<usize>::new();
    let mut drawn_with: Vec<_> = (0..materials.len() as u32).collect();
    for material in largest_first.into_iter().filter(|&material| !stands_alone(material)) {
        let slight = areas[material] < SHARE_PER_ERROR * lod.error * total;
        let twin = kept.iter().find(|&&known| alike(known, material));
        let host = twin.or(kept.first().filter(|_| slight)).copied();
        drawn_with[material] = host.unwrap_or(material) as u32;
        kept.extend(host.is_none().then_some(material));
    }
    drawn_with
}
