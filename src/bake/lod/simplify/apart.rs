//! Simplifies what is kept apart from the body, so that each material still covers as much of the screen.
//!
//! Collapsing loses thin cards altogether. What is left is made denser to make up for them, after Cook et al.,
//! "Stochastic Simplification of Aggregate Detail", 2007; and where it cannot be, less is collapsed.

use glam::Vec2;

use super::collapse::Collapser;
use super::colours::Colours;
use super::glow;
use crate::bake::geometry::{area_normal, corners};
use crate::baked::regroom::{Face, LodMesh};

/// The furthest that a collapse may move the surface, in times the body's error, which is a mean.
const ERROR_FACTOR: f32 = 3.0;
/// A material may come out covering this share of what it did.
const LEAST_COVER: f32 = 0.9;
/// The most that a coverage is multiplied by. More drops more cards, and leaves the rest as visible clumps.
const MOST_DENSER: f32 = 2.0;

pub(super) struct Apart<'a> {
    colours: &'a Colours<'a>,
    /// The group with all its triangles, and with its coverage painted.
    whole: LodMesh,
    /// For each material, the area that it covers, and its whole area.
    covers: Vec<Vec2>,
}

impl<'a> Apart<'a> {
    /// `whole` has all the triangles of the colours' group.
    pub fn new(colours: &'a Colours<'a>, whole: LodMesh) -> Self {
        let whole = colours.paint(whole);
        Self { covers: covers(&whole, colours.materials.len()), colours, whole }
    }

    /// Adds the group to a LOD of the `body`, which has `share` of its triangles. It keeps the same share if it can.
    pub fn add_to(&self, body: &mut LodMesh, share: f32) {
        let count = self.whole.faces.len();
        let collapser = if body.textured {
            Collapser::with_seams(self.colours)
        } else {
            Collapser::without_seams(self.colours)
        };
        let targets =
            std::iter::successors(Some(((count as f32 * share) as usize).max(1)), |target| Some(2 * target));
        let tried = targets.take_while(|&target| target < count).find_map(|target| {
            let lod = collapser.collapse_within(target, ERROR_FACTOR * body.error)?;
            self.with_its_cover(if lod.textured { lod } else { self.colours.paint(lod) })
        });
        let mut lod = tried.unwrap_or_else(|| match body.textured {
            true => LodMesh { colours: Vec::new(), coverages: Vec::new(), ..self.whole.clone() },
            false => LodMesh { textured: false, ..self.whole.clone() },
        });
        glow::paint(&mut lod, self.colours);
        append(body, lod);
    }

    /// Makes up each material's lost area in coverage, or returns `None` if that cannot be done.
    fn with_its_cover(&self, mut lod: LodMesh) -> Option<LodMesh> {
        // A textured LOD has no coverage of its own, so only its area can be compared.
        let axis = usize::from(lod.coverages.is_empty());
        let kept = covers(&lod, self.covers.len());
        let painted = lod.coverages.clone();
        for face in lod.faces.iter().filter(|_| !painted.is_empty()) {
            let material = face.material as usize;
            let denser = (self.covers[material].x / kept[material].x).min(MOST_DENSER);
            if self.covers[material].x < self.covers[material].y {
                face.points.into_iter().for_each(|point| {
                    lod.coverages[point as usize] = (painted[point as usize] * denser).min(1.0)
                });
            }
        }
        let kept = covers(&lod, self.covers.len());
        kept.iter()
            .zip(&self.covers)
            .all(|(kept, whole)| kept[axis] >= LEAST_COVER * whole[axis])
            .then_some(lod)
    }
}

/// Returns, for each of `count` materials, the area that its faces cover, and their whole area.
fn covers(lod: &LodMesh, count: usize) -> Vec<Vec2> {
    let mut covers = vec![Vec2::ZERO; count];
    for face in &lod.faces {
        let area = area_normal(corners(&lod.points, face.points).map(|point| point.position)).length();
        let coverage =
            face.points.iter().map(|&point| lod.coverages.get(point as usize).unwrap_or(&1.0)).sum::<f32>()
                / 3.0;
        covers[face.material as usize] += Vec2::new(coverage, 1.0) * area;
    }
    covers
}

fn append(lod: &mut LodMesh, mut more: LodMesh) {
    let first = lod.points.len();
    lod.faces.extend(
        more.faces.iter().map(|&face| Face { points: face.points.map(|point| point + first as u32), ..face }),
    );
    if !lod.coverages.is_empty() || !more.coverages.is_empty() {
        lod.coverages.resize(first, 1.0);
        more.coverages.resize(more.points.len(), 1.0);
    }
    lod.points.append(&mut more.points);
    lod.colours.append(&mut more.colours);
    lod.coverages.append(&mut more.coverages);
    lod.emissions.append(&mut more.emissions);
}
