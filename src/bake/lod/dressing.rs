//! A groom of the full mesh, carried over to one level.

use glam::Vec2;

use crate::bake::groom::{Groomer, Tuft};
use crate::baked::BakedMaterial;
use crate::baked::regroom::{LodMesh, Site};

/// An untextured level draws a material with the largest one if it is at most this many times the
/// level's error, as a share of the surface. Eyes then cost a far animal no draw of their own.
const SHARE_PER_ERROR: f32 = 5.0;

pub(crate) struct Dressing {
    /// For each of the model's materials, the one that draws its faces.
    pub materials: Vec<u32>,
    /// For each of the level's points.
    pub spots: Vec<Spot>,
}

/// The fur and the surface round one of a level's points.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Spot {
    pub tuft: Tuft,
    pub radius: f32,
    pub openness: f32,
    pub buried: bool,
}

impl Dressing {
    /// `tufts` are those of the full mesh.
    pub fn new(level: &LodMesh, groomer: &Groomer, tufts: &[Tuft], materials: &[BakedMaterial]) -> Self {
        let drawn_with = if level.textured {
            (0..materials.len() as u32).collect()
        } else {
            merge(level, groomer, materials)
        };
        let own = |source: usize| {
            let site = &groomer.survey.sites[source];
            let buried = level.textured && site.has(Site::BURIED);
            Spot { tuft: tufts[source], radius: site.radius, openness: site.openness, buried }
        };
        let mut spots: Vec<_> = level.points.iter().map(|point| own(point.source as usize)).collect();
        if level.error > 0.0 {
            average(level, groomer, tufts, &mut spots);
        }
        let mut dressing = Self { materials: drawn_with, spots };
        dressing.close_seams(level, materials);
        dressing
    }

    /// Stops coats from pulling away from bare faces, or from each other.
    fn close_seams(&mut self, level: &LodMesh, materials: &[BakedMaterial]) {
        let coats: Vec<_> = materials.iter().map(|material| material.coat.as_ref()).collect();
        let mut first_seen = vec![None; self.spots.len()];
        for face in &level.faces {
            let material = self.materials[face.material as usize] as usize;
            for point in face.points.map(|point| point as usize) {
                let (tuft, first) = (&mut self.spots[point].tuft, *first_seen[point].get_or_insert(material));
                if coats[material].is_none() {
                    (tuft.length, tuft.lift) = (0.0, 0.0);
                } else if first != material && coats[first] != coats[material] {
                    tuft.lift = 0.0;
                }
            }
        }
    }
}

/// Gives each point the mean of the surface that it stands for. Simplifying keeps tips and corners,
/// where fur is shortest, so their own values would shave a far animal.
fn average(level: &LodMesh, groomer: &Groomer, tufts: &[Tuft], spots: &mut [Spot]) {
    let Groomer { stance, survey, .. } = groomer;
    let mut sums = vec![(Tuft::default(), Vec2::ZERO, 0.0); spots.len()];
    let owners = stance.graph.nearest(level.points.iter().map(|point| point.source));
    for (point, owner) in owners.into_iter().enumerate() {
        let Some((owner, _)) = owner else { continue };
        let (site, (tuft, surface, total)) = (&survey.sites[point], &mut sums[owner as usize]);
        let seen = stance.areas[point] * (site.openness + 0.01);
        *tuft = tuft.plus(tufts[point], seen);
        *surface += Vec2::new(site.radius, site.openness) * seen;
        *total += seen;
    }
    for (spot, (tuft, surface, total)) in spots.iter_mut().zip(sums).filter(|pair| pair.1.2 > 1e-20) {
        let (own, mut mean) = (spot.tuft, Tuft::default().plus(tuft, total.recip()));
        if !level.textured {
            mean.length *= mean.unmasked;
        } else if own.length == 0.0 {
            mean = own;
        } else if own.lift == 0.0 {
            mean.lift = 0.0;
        }
        (spot.tuft, spot.radius, spot.openness) = (mean, surface.x / total, surface.y / total);
    }
}

/// Once colour is in the vertices, materials that differ in nothing else need only one draw.
fn merge(level: &LodMesh, groomer: &Groomer, materials: &[BakedMaterial]) -> Vec<u32> {
    let areas = groomer.material_areas(materials.len());
    let total: f32 = areas.iter().sum();
    let mut largest_first: Vec<_> = (0..materials.len()).collect();
    largest_first.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let alike = |a: &BakedMaterial, b: &BakedMaterial| {
        let shading = |one: &BakedMaterial| (one.surface.metallic, one.surface.roughness, one.surface.unlit);
        a.coat == b.coat
            && a.surface.emissive == b.surface.emissive
            && (a.coat.is_some() || shading(a) == shading(b))
    };
    let (mut kept, mut drawn_with) = (Vec::<usize>::new(), vec![0; materials.len()]);
    for material in largest_first {
        let slight = areas[material] < SHARE_PER_ERROR * level.error * total;
        let twin = kept.iter().find(|&&known| alike(&materials[known], &materials[material]));
        let host = twin.or(kept.first().filter(|_| slight)).copied();
        drawn_with[material] = host.unwrap_or(material) as u32;
        kept.extend(host.is_none().then_some(material));
    }
    drawn_with
}
