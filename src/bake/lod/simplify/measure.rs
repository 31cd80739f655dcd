//! Measures a LOD against images of the full mesh, from all round and in several poses.
//!
//! The area by which two outlines differ, over their length, is the mean distance between them. The same
//! ratio for colour, the sum of the differences over the sum of the gradients, is how far the markings have
//! moved or blurred. A mean hardly notices a lost leg, which has little area, so what is missing and far from
//! the LOD also counts by the square of its distance.

use std::f32::consts::FRAC_PI_4;

use glam::{Vec3, Vec4};

use super::colours::Colours;
use super::view::{Channels, SIDE, TestView};
use crate::baked::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

/// How many views a LOD is measured in. More give a steadier error, and take longer.
const VIEWS: usize = 12;
/// How much a marking that is out of place counts, beside an outline that is, which shows more.
const COLOUR_WEIGHT: f32 = 0.6;
/// What is missing counts as lost past this many samples from the LOD. Nearer gaps are in the mean already.
const LOST_BEYOND: f32 = 2.5;
/// Turns a mean square into a squared mean, as it would be for normally distributed errors.
const LOST_WEIGHT: f32 = std::f32::consts::FRAC_2_PI;
/// A LOD is inflated until its area is within this share of the full mesh's.
const AREA_TOLERANCE: f32 = 0.004;
/// The most times that a LOD is inflated. Each draws it in every view.
const INFLATION_ROUNDS: usize = 3;
/// How many times the missing distance each point is moved, since at a corner moving along the normal moves
/// the faces less.
const OVERSHOOT: f32 = 1.25;
/// A round that leaves more than this share of the area's error is undone.
const LEAST_PROGRESS: f32 = 0.8;
/// The most that a LOD's colour is multiplied or divided by to match the mean. A larger gap has another
/// cause.
const MOST_GAIN: f32 = 2.0;

/// Images of the full mesh, against which LODs are measured.
pub(super) struct ErrorMeter<'a> {
    colours: &'a Colours<'a>,
    /// Each view, with the full mesh's image in it.
    views: Vec<(TestView<'a>, Vec<Vec4>)>,
    /// The full mesh's [`Comparison::covered`].
    covered: Vec4,
    /// For each channel of those images, the length of the edges times their contrast. In `w`, that is the
    /// outline's length.
    edges: Vec4,
}

/// Sums over the samples of one view or more, in unit space.
#[derive(Clone, Copy, Default)]
pub(super) struct Comparison {
    /// Linear colour times area, with the area in `w`.
    covered: Vec4,
    /// For each channel, the area times the difference from the full mesh's image.
    difference: Vec4,
    /// Over what is missing and far from the LOD, the area times twice that distance.
    lost: f32,
}

impl<'a> ErrorMeter<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let views = parallel::map(VIEWS, |index| {
            let view = TestView::new(index, VIEWS, full, colours.mesh, rest);
            let image = view.image(full, colours, Channels::ColourAndCoverage);
            (view, image)
        });
        let covered = views.iter().map(|(view, image)| compare(image, image, view).covered).sum();
        let edges = views.iter().map(|(view, image)| gradients(image) * view.step()).sum();
        Self { colours, views, covered, edges }
    }

    /// Gives a LOD the full mesh's mean area and mean colour, and sets its error.
    pub fn fit(&self, mut lod: LodMesh) -> LodMesh {
        let area = self.covered.w;
        let outline = self.edges.w.max(1e-20);

        // Inflate or deflate it until it covers as much.
        let comparison = self.compare_views(&lod, Channels::Coverage);
        let mut best = comparison.covered.w;
        let limit = 2.0 * comparison.difference.w / outline;
        for _ in 0..INFLATION_ROUNDS {
            if (best - area).abs() <= AREA_TOLERANCE * area {
                break;
            }
            let before = lod.points.clone();
            let distance = (OVERSHOOT * (area - best) / outline).clamp(-limit, limit);
            for point in lod.points.iter_mut() {
                point.position += point.normal * distance;
            }
            let covered = self.compare_views(&lod, Channels::Coverage).covered.w;
            if (covered - area).abs() > LEAST_PROGRESS * (best - area).abs() {
                // A flat sheet gains nothing by it.
                lod.points = before;
                break;
            }
            best = covered;
        }

        let comparison = self.match_mean_colour(&mut lod);

        // The error is the larger of the outline's and the markings'.
        let colour = |sums: Vec4| sums.truncate().element_sum();
        // The outline's own length is added, so that faint markings count for little.
        let markings = colour(comparison.difference) / (colour(self.edges) + outline);
        let strays =
            (comparison.difference.w / outline).hypot((LOST_WEIGHT * comparison.lost / outline).sqrt());
        lod.error = strays.max(COLOUR_WEIGHT * markings).min(1.0);
        lod
    }

    /// Gives a LOD the full mesh's mean colour, and returns how they compared before.
    pub fn match_mean_colour(&self, lod: &mut LodMesh) -> Comparison {
        let comparison = self.compare_views(lod, Channels::ColourAndCoverage);
        let mean = |covered: Vec4| covered.truncate() / covered.w.max(1e-20) + 1e-4;
        let gain = (mean(self.covered) / mean(comparison.covered))
            .clamp(Vec3::splat(MOST_GAIN.recip()), Vec3::splat(MOST_GAIN));
        for [tinted, _] in lod.colours.iter_mut() {
            *tinted = (*tinted * gain).min(Vec3::ONE);
        }
        comparison
    }

    /// Compares a LOD with the full mesh in every view.
    fn compare_views(&self, lod: &LodMesh, channels: Channels) -> Comparison {
        let comparisons = parallel::map(VIEWS, |index| {
            let (view, full) = &self.views[index];
            compare(&view.image(lod, self.colours, channels), full, view)
        });
        let add = |a: Comparison, b: Comparison| Comparison {
            covered: a.covered + b.covered,
            difference: a.difference + b.difference,
            lost: a.lost + b.lost,
        };
        comparisons.into_iter().fold(Comparison::default(), add)
    }
}

fn compare(image: &[Vec4], full: &[Vec4], view: &TestView) -> Comparison {
    let mut covered = Vec4::ZERO;
    let mut difference = Vec4::ZERO;
    for (&own, &full) in image.iter().zip(full) {
        covered += own * own;
        difference += (own - full).abs();
    }
    let area = view.step() * view.step();
    Comparison {
        covered: covered * area,
        difference: difference * area,
        lost: lost(image, full) * area * view.step(),
    }
}

/// Returns [`Comparison::lost`] for one view, in samples.
fn lost(image: &[Vec4], full: &[Vec4]) -> f32 {
    // Two sweeps give each sample's distance from the LOD, in steps along rows and columns.
    let mut distances: Vec<f32> = image.iter().map(|sample| (1.0 - sample.w) * SIDE as f32).collect();
    for _ in 0..2 {
        for index in SIDE..distances.len() {
            distances[index] = distances[index].min(distances[index - 1].min(distances[index - SIDE]) + 1.0);
        }
        distances.reverse();
    }
    distances.iter().zip(full).map(|(distance, full)| full.w * 2.0 * (distance - LOST_BEYOND).max(0.0)).sum()
}

/// Returns the length of an image's edges, in samples, times their contrast.
fn gradients(image: &[Vec4]) -> Vec4 {
    let steps = |apart: usize| image.iter().zip(&image[apart..]).map(|(a, b)| (a - b).abs()).sum::<Vec4>();
    // Averaged over directions, a staircase is 4/π times as long as the curve that it follows.
    (steps(1) + steps(SIDE)) * FRAC_PI_4
}
