//! Fur settings, paint and guesses, into a length and a direction at each point.

mod coats;
mod paint;

use glam::Vec3;

pub(super) use coats::{choose_coats, tinted_by_vertices};

use self::paint::{Painted, Painter};
use super::geometry::Bvh;
use super::mesh::Stance;
use crate::animation::Rig;
use crate::baked::regroom::{Mesh, Site, Survey};
use crate::baked::{BakedMaterial, list_names};
use crate::model::{Coat, MapSource};

/// Fur is at most this many times as long as the way to the nearest bare surface, so that it does
/// not hide an eye even when it is combed towards it.
const LENGTH_PER_CLEARANCE: f32 = 0.6;
/// Whatever the settings and the paint multiply to, in unit space.
const LONGEST: f32 = 4.0;

/// The fur at one point. It is the same for all of the point's vertices, so a coat cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tuft {
    /// In unit space.
    pub length: f32,
    /// The share of that length that a mask image leaves, for LODs that are drawn without maps.
    pub unmasked: f32,
    pub density: f32,
    pub lift: f32,
    /// In the bind pose, and as long as it is strong.
    pub comb: Vec3,
}

/// What grooming reads.
pub(crate) struct Groomer<'a> {
    pub mesh: &'a Mesh,
    pub survey: &'a Survey,
    pub stance: &'a Stance,
    pub rig: &'a Rig,
}

/// What was guessed on one material.
#[derive(Clone, Default)]
struct Guessed {
    length: bool,
    comb: bool,
    islands: bool,
    features: bool,
    joints: Vec<u32>,
}

impl Groomer<'_> {
    /// A tuft for each point. What is guessed is added to the materials' guesses.
    pub fn groom(&self, materials: &mut [BakedMaterial]) -> Vec<Tuft> {
        let mesh = self.mesh;
        let painter = Painter::new(mesh, self.stance, self.rig, materials);
        let mut guessed = vec![Guessed::default(); materials.len()];
        let mut sums = vec![(Tuft::default(), 0.0); mesh.points.len()];
        let mut bare = vec![false; mesh.points.len()];
        for vertex in &mesh.vertices {
            bare[vertex.point as usize] |= materials[vertex.material as usize].coat.is_none();
        }
        for (index, vertex) in mesh.vertices.iter().enumerate() {
            let (point, material) = (vertex.point as usize, vertex.material as usize);
            let coat = materials[material].coat.as_ref().filter(|_| !bare[point]);
            match coat
                .and_then(|coat| self.tuft(point, coat, painter.at(index, coat), &mut guessed[material]))
            {
                Some(tuft) => sums[point] = (sums[point].0.plus(tuft, 1.0), sums[point].1 + 1.0),
                None => bare[point] = true,
            }
        }
        let mean = |(&(sum, count), &bare): (&(Tuft, f32), &bool)| {
            if bare || count == 0.0 { Tuft::default() } else { Tuft::default().plus(sum, count.recip()) }
        };
        let mut tufts: Vec<_> = sums.iter().zip(&bare).map(mean).collect();
        self.keep_clear(&mut tufts, &bare, materials);
        for (material, guessed) in materials.iter_mut().zip(guessed) {
            material.guesses.extend(self.in_words(guessed));
        }
        tufts
    }

    /// The area that each of `count` materials covers. One that is used has some, however little.
    pub fn material_areas(&self, count: usize) -> Vec<f32> {
        let mut areas = vec![0.0; count];
        for triangle in 0..self.mesh.triangles.len() {
            areas[self.mesh.material_of(triangle)] += self.stance.area_of(triangle).max(1e-30);
        }
        areas
    }

    /// What one vertex asks of its point, or `None` if it is guessed to be bald.
    fn tuft(&self, point: usize, coat: &Coat, painted: Painted, guessed: &mut Guessed) -> Option<Tuft> {
        let site = &self.survey.sites[point];
        if coat.bare.is_none()
            && !painted.has_length
            && site.has(Site::SMALL_ISLAND | Site::BARE_JOINT | Site::DARK_FEATURE)
        {
            if site.has(Site::SMALL_ISLAND) {
                guessed.islands = true;
            } else if site.has(Site::DARK_FEATURE) {
                guessed.features = true;
            } else {
                let joint =
                    self.rig.bindings[usize::from(self.mesh.points[point].influences.bindings[0])].joint;
                guessed.joints.extend((!guessed.joints.contains(&joint)).then_some(joint));
            }
            return None;
        }
        let automatic = coat.auto_length && !painted.has_length;
        guessed.length |= automatic;
        guessed.comb |= painted.flow.is_none();
        Some(Tuft {
            length: (coat.length * painted.length * if automatic { site.length } else { 1.0 }).min(LONGEST),
            unmasked: painted.unmasked,
            density: painted.density,
            // Where a mask may cut the strands, the skin shows and must not bulge.
            lift: if site.has(Site::BORDER) || has_mask_image(coat) { 0.0 } else { 1.0 },
            comb: painted.flow.unwrap_or(site.comb),
        })
    }

    /// Shortens guessed fur near what is bare and can be seen.
    fn keep_clear(&self, tufts: &mut [Tuft], bare: &[bool], materials: &[BakedMaterial]) {
        let Self { mesh, stance, survey, .. } = self;
        let mut wanted = vec![false; tufts.len()];
        for vertex in &mesh.vertices {
            let coat = materials[vertex.material as usize].coat.as_ref();
            wanted[vertex.point as usize] |= coat.is_some_and(|coat| coat.auto_length);
        }
        if !wanted.contains(&true) {
            return;
        }
        let shows_bare = |&triangle: &usize| {
            let points = stance.triangles[triangle].map(|point| point as usize);
            points.iter().all(|&point| bare[point])
                && !points.iter().all(|&point| survey.sites[point].has(Site::BURIED))
        };
        let shown = (0..stance.triangles.len()).filter(shows_bare);
        let bvh = Bvh::new(shown.map(|triangle| (triangle as u32, stance.corners(triangle))));
        let clearance = |position: Vec3, length: f32| {
            let nearest = bvh.nearest(position, length / LENGTH_PER_CLEARANCE, |_| true);
            nearest.map_or(length, |nearest| nearest.distance * LENGTH_PER_CLEARANCE)
        };
        for (point, tuft) in tufts.iter_mut().enumerate().filter(|pair| wanted[pair.0]) {
            tuft.length = clearance(stance.positions()[point], tuft.length);
        }
        // On a coarse mesh an eye can sit in the middle of a triangle, far from its corners.
        let mut shares = vec![1.0f32; tufts.len()];
        for (index, triangle) in stance.triangles.iter().enumerate() {
            let length = triangle.iter().map(|&point| tufts[point as usize].length).sum::<f32>() / 3.0;
            let clear = clearance(stance.corners(index).into_iter().sum::<Vec3>() / 3.0, length);
            if clear < length {
                for point in triangle.map(|point| point as usize).into_iter().filter(|&point| wanted[point]) {
                    shares[point] = shares[point].min((clear / length).max(0.3));
                }
            }
        }
        tufts.iter_mut().zip(shares).for_each(|(tuft, share)| tuft.length *= share);
    }

    fn in_words(&self, guessed: Guessed) -> impl Iterator<Item = String> + use<> {
        let joints = guessed.joints.iter().map(|&joint| self.rig.joints[joint as usize].name.as_str());
        let comb = if self.survey.upright { "downwards, as it stands upright" } else { "from nose to tail" };
        let said = [
            (guessed.length, "shorter on thin parts, the face and the paws, and near anything bare".into()),
            (guessed.comb, format!("combed {comb}")),
            (guessed.islands, "bald on small, separate pieces, taken for eyes, teeth or claws".into()),
            (guessed.features, "bald on small, dark patches of the face, taken for eyes or a nose".into()),
            (joints.len() > 0, format!("bald on the joints {}", list_names(joints))),
        ];
        said.into_iter().filter_map(|(holds, words)| holds.then_some(words))
    }
}

impl Tuft {
    /// This, and `share` of `other`.
    pub fn plus(self, other: Self, share: f32) -> Self {
        Self {
            length: self.length + other.length * share,
            unmasked: self.unmasked + other.unmasked * share,
            density: self.density + other.density * share,
            lift: self.lift + other.lift * share,
            comb: self.comb + other.comb * share,
        }
    }
}

fn has_mask_image(coat: &Coat) -> bool {
    matches!(coat.mask_map, Some(MapSource::Image(_)))
}
