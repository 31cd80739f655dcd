//! Grooming: combines the fur settings, what the artist painted and the survey's guesses into a length, a
//! density and a direction at each point of the full mesh.

mod coats;
mod paint;

use glam::Vec3;

pub(super) use coats::{choose_coats, tinted_by_vertices};

use self::paint::{Painted, Painter};
use super::geometry::Bvh;
use super::mesh::{Presence, RestMesh};
use crate::animation::Rig;
use crate::baked::regroom::{Mesh, PointSurvey, Survey};
use crate::baked::{BakedMaterial, list_names};
use crate::model::{Coat, MapSource};

/// Fur is at most this many times as long as the way to the nearest bare surface, so that it does
/// not hide an eye even when it is combed towards it.
const LENGTH_PER_CLEARANCE: f32 = 0.6;
/// The longest fur, whatever the settings and the paint multiply to. It keeps the bounds of use.
const LONGEST: f32 = 4.0;
/// The least share of their length that a triangle's corners keep for the sake of something bare at its
/// middle. Less uncovers an eye better, and shaves more of a coarse face.
const LEAST_KEPT: f32 = 0.3;

/// The fur at one point. It is the same for all of the point's vertices, so a coat cannot split.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PointFur {
    /// The length of the longest strands, in unit space.
    pub length: f32,
    /// The share of that length that a mask image leaves, for LODs that are drawn without maps.
    pub unmasked: f32,
    /// The share of strands that grow.
    pub density: f32,
    /// How far the body may be raised into its coat, from 0 to 1.
    pub lift: f32,
    /// The direction of combing in the bind pose. Its length is the strength.
    pub comb: Vec3,
}

/// Everything that grooming reads of a model.
pub(crate) struct Groomer<'a> {
    pub mesh: &'a Mesh,
    pub survey: &'a Survey,
    pub rest_mesh: &'a RestMesh,
    pub rig: &'a Rig,
}

/// Which guesses were used on one material, so that the user can be told.
#[derive(Clone, Default)]
struct Guessed {
    length: bool,
    comb: bool,
    islands: bool,
    features: bool,
    skin: bool,
    horns: bool,
    /// The joints whose names made it bald.
    joints: Vec<u32>,
}

impl Groomer<'_> {
    /// Returns the fur at each point, and adds what was guessed to the materials' guesses.
    pub fn groom(&self, materials: &mut [BakedMaterial]) -> Vec<PointFur> {
        let mesh = self.mesh;
        let painter = Painter::new(mesh, self.rest_mesh, self.rig, materials);
        let mut guessed = vec![Guessed::default(); materials.len()];
        // A point is bare if any of its vertices is, and otherwise has the mean of their fur.
        let mut bare = vec![false; mesh.points.len()];
        for vertex in &mesh.vertices {
            bare[vertex.point as usize] |= materials[vertex.material as usize].coat.is_none();
        }
        let mut sums = vec![PointFur::default(); mesh.points.len()];
        let mut counts = vec![0.0f32; mesh.points.len()];
        for (index, vertex) in mesh.vertices.iter().enumerate() {
            let point = vertex.point as usize;
            let material = vertex.material as usize;
            let coat = materials[material].coat.as_ref().filter(|_| !bare[point]);
            match coat.and_then(|coat| {
                self.vertex_fur(point, coat, painter.at(index, coat), &mut guessed[material])
            }) {
                Some(fur) => {
                    sums[point] = sums[point].plus(fur, 1.0);
                    counts[point] += 1.0;
                }
                None => bare[point] = true,
            }
        }
        let mut point_furs = vec![PointFur::default(); mesh.points.len()];
        for point in (0..mesh.points.len()).filter(|&point| !bare[point] && counts[point] > 0.0) {
            point_furs[point] = point_furs[point].plus(sums[point], counts[point].recip());
        }
        self.keep_clear(&mut point_furs, &bare, materials);
        for (material, guessed) in materials.iter_mut().zip(guessed) {
            material.guesses.extend(self.in_words(guessed));
        }
        point_furs
    }

    /// Returns the area that each of `count` materials covers. One that is used has some, however little.
    pub fn material_areas(&self, count: usize) -> Vec<f32> {
        let mut areas = vec![0.0; count];
        for triangle in 0..self.mesh.triangles.len() {
            areas[self.mesh.material_of(triangle)] += self.rest_mesh.area_of(triangle).max(1e-30);
        }
        areas
    }

    /// Returns the fur that one vertex asks of its point, or `None` if it is guessed to be bald.
    fn vertex_fur(
        &self,
        point: usize,
        coat: &Coat,
        painted: Painted,
        guessed: &mut Guessed,
    ) -> Option<PointFur> {
        let surveyed = &self.survey.points[point];
        if coat.bare.is_none() && !painted.has_length && surveyed.has(PointSurvey::BALD) {
            if surveyed.has(PointSurvey::SMALL_ISLAND) {
                guessed.islands = true;
            } else if surveyed.has(PointSurvey::DARK_FEATURE) {
                guessed.features = true;
            } else if surveyed.has(PointSurvey::BARE_SKIN) {
                guessed.skin = true;
            } else if surveyed.has(PointSurvey::HORN) {
                guessed.horns = true;
            } else {
                let joint =
                    self.rig.bindings[usize::from(self.mesh.points[point].influences.bindings[0])].joint;
                if !guessed.joints.contains(&joint) {
                    guessed.joints.push(joint);
                }
            }
            return None;
        }
        let automatic = coat.auto_length && !painted.has_length;
        guessed.length |= automatic;
        guessed.comb |= painted.flow.is_none();
        Some(PointFur {
            length: (coat.length * painted.length * if automatic { surveyed.length } else { 1.0 })
                .min(LONGEST),
            unmasked: painted.unmasked,
            density: painted.density,
            // Where a mask may cut the strands, the skin shows and must not bulge.
            lift: if surveyed.has(PointSurvey::BORDER) || has_mask_image(coat) { 0.0 } else { 1.0 },
            comb: painted.flow.unwrap_or(surveyed.comb),
        })
    }

    /// Shortens guessed fur near what is bare and can be seen.
    fn keep_clear(&self, point_furs: &mut [PointFur], bare: &[bool], materials: &[BakedMaterial]) {
        let Self { mesh, rest_mesh, survey, .. } = self;
        let mut wanted = vec![false; point_furs.len()];
        for vertex in &mesh.vertices {
            let coat = materials[vertex.material as usize].coat.as_ref();
            wanted[vertex.point as usize] |= coat.is_some_and(|coat| coat.auto_length);
        }
        if !wanted.contains(&true) {
            return;
        }
        let shows_bare = |&triangle: &usize| {
            let points = rest_mesh.triangles[triangle].map(|point| point as usize);
            points.iter().all(|&point| bare[point])
                && rest_mesh.presence_of(triangle) != Presence::Scenery
                && !points.iter().all(|&point| survey.points[point].has(PointSurvey::BURIED))
        };
        let shown = (0..rest_mesh.triangles.len()).filter(shows_bare);
        let bvh = Bvh::new(shown.map(|triangle| (triangle as u32, rest_mesh.corners(triangle))));
        let clearance = |position: Vec3, length: f32| {
            let nearest = bvh.nearest(position, length / LENGTH_PER_CLEARANCE, |_| true);
            nearest.map_or(length, |nearest| nearest.distance * LENGTH_PER_CLEARANCE)
        };
        for (point, fur) in point_furs.iter_mut().enumerate().filter(|&(point, _)| wanted[point]) {
            fur.length = clearance(rest_mesh.positions()[point], fur.length);
        }
        // On a coarse mesh an eye can sit in the middle of a triangle, far from its corners.
        let mut shares = vec![1.0f32; point_furs.len()];
        for (index, triangle) in rest_mesh.triangles.iter().enumerate() {
            let length = triangle.iter().map(|&point| point_furs[point as usize].length).sum::<f32>() / 3.0;
            let clear = clearance(rest_mesh.corners(index).into_iter().sum::<Vec3>() / 3.0, length);
            if clear < length {
                for point in triangle.map(|point| point as usize).into_iter().filter(|&point| wanted[point]) {
                    shares[point] = shares[point].min((clear / length).max(LEAST_KEPT));
                }
            }
        }
        for (fur, share) in point_furs.iter_mut().zip(shares) {
            fur.length *= share;
        }
    }

    /// Describes a material's guesses for the user.
    fn in_words(&self, guessed: Guessed) -> impl Iterator<Item = String> + use<> {
        let joints = guessed.joints.iter().map(|&joint| self.rig.joints[joint as usize].name.as_str());
        let comb = if self.survey.upright { "downwards, as it stands upright" } else { "from nose to tail" };
        let said = [
            (guessed.length, "shorter on thin parts, the face and the paws, and near anything bare".into()),
            (guessed.comb, format!("combed {comb}")),
            (guessed.islands, "bald on small, separate pieces, taken for eyes, teeth or claws".into()),
            (guessed.features, "bald on small, dark patches of the face, taken for eyes or a nose".into()),
            (guessed.skin, "bald on small, pink patches, taken for a nose or an udder".into()),
            (guessed.horns, "bald on thin pieces of another colour on the head, taken for horns".into()),
            (joints.len() > 0, format!("bald on the joints {}", list_names(joints))),
        ];
        said.into_iter().filter_map(|(holds, words)| holds.then_some(words))
    }
}

impl PointFur {
    /// Returns this plus `share` times `other`, for weighted sums.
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
