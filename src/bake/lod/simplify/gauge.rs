//! Measures a level against pictures of the full mesh, from all round and in several poses.
//!
//! The area by which two outlines differ, over their length, is the mean distance between them.
//! The same ratio for colour, the sum of the differences over the sum of the gradients, is how far
//! the markings have moved or blurred. A mean hardly notices a lost leg, which has little area, so
//! what is missing and far from the level also counts by the square of its distance.

use std::f32::consts::FRAC_PI_4;

use glam::{Vec3, Vec4};

use super::colours::Colours;
use super::shot::{SIDE, Shot};
use crate::bake::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

const SHOTS: usize = 12;
/// A marking that is out of place shows less than an outline that is.
const COLOUR_WEIGHT: f32 = 0.6;
/// What is missing counts as lost past this many samples from the level.
const LOST_BEYOND: f32 = 2.5;
/// The squared mean of normally distributed errors, over their mean square.
const LOST_WEIGHT: f32 = std::f32::consts::FRAC_2_PI;
/// A level is inflated until its area is within this share of the full mesh's.
const AREA_TOLERANCE: f32 = 0.004;

pub(super) struct Gauge<'a> {
    colours: &'a Colours<'a>,
    /// Each with the full mesh's picture.
    shots: Vec<(Shot<'a>, Vec<Vec4>)>,
    /// The full mesh's [`Tally::covered`].
    covered: Vec4,
    /// For each channel of its pictures, the length of the edges times their contrast.
    edges: Vec4,
}

/// Sums over all the shots, in unit space.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// Linear colour times area, and area.
    covered: Vec4,
    /// For each channel, the area times the difference from the full mesh's picture.
    difference: Vec4,
    /// Over what is missing and far from the level, the area times twice that distance.
    lost: f32,
}

impl<'a> Gauge<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let shots = parallel::map(SHOTS, |index| {
            let shot = Shot::new(index, SHOTS, full, colours.mesh, rest);
            let picture = shot.picture(full, colours, true);
            (shot, picture)
        });
        let covered = shots.iter().map(|(shot, picture)| compare(picture, picture, shot).covered).sum();
        let edges = shots.iter().map(|(shot, picture)| gradients(picture) * shot.step()).sum();
        Self { colours, shots, covered, edges }
    }

    /// Gives a level the full mesh's mean area and mean colour, and sets its error.
    pub fn fit(&self, mut level: LodMesh) -> LodMesh {
        let (area, outline) = (self.covered.w, self.edges.w.max(1e-20));
        let mut tally = self.tally(&level, false);
        let (mut best, limit) = (tally.covered.w, 2.0 * tally.difference.w / outline);
        for _ in 0..3 {
            if (best - area).abs() <= AREA_TOLERANCE * area {
                break;
            }
            // At a corner, moving along the normal moves the faces less, hence the excess.
            let (before, distance) =
                (level.points.clone(), (1.25 * (area - best) / outline).clamp(-limit, limit));
            level.points.iter_mut().for_each(|point| point.position += point.normal * distance);
            let covered = self.tally(&level, false).covered.w;
            if (covered - area).abs() > 0.8 * (best - area).abs() {
                // A flat sheet gains nothing by it.
                level.points = before;
                break;
            }
            best = covered;
        }

        tally = self.tally(&level, true);
        let mean = |covered: Vec4| covered.truncate() / covered.w.max(1e-20) + 1e-4;
        let gain = (mean(self.covered) / mean(tally.covered)).clamp(Vec3::splat(0.5), Vec3::splat(2.0));
        level.colours.iter_mut().for_each(|[tinted, _]| *tinted = (*tinted * gain).min(Vec3::ONE));

        let colour = |sums: Vec4| sums.truncate().element_sum();
        // The outline's own length is added, so that faint markings count for little.
        let markings = colour(tally.difference) / (colour(self.edges) + outline);
        let strays = (tally.difference.w / outline).hypot((LOST_WEIGHT * tally.lost / outline).sqrt());
        level.error = strays.max(COLOUR_WEIGHT * markings).min(1.0);
        level
    }

    fn tally(&self, level: &LodMesh, coloured: bool) -> Tally {
        let tallies = parallel::map(SHOTS, |index| {
            let (shot, full) = &self.shots[index];
            compare(&shot.picture(level, self.colours, coloured), full, shot)
        });
        let add = |a: Tally, b: Tally| Tally {
            covered: a.covered + b.covered,
            difference: a.difference + b.difference,
            lost: a.lost + b.lost,
        };
        tallies.into_iter().fold(Tally::default(), add)
    }
}

fn compare(picture: &[Vec4], full: &[Vec4], shot: &Shot) -> Tally {
    let (mut covered, mut difference) = (Vec4::ZERO, Vec4::ZERO);
    for (&own, &full) in picture.iter().zip(full) {
        covered += own * own;
        difference += (own - full).abs();
    }
    let area = shot.step() * shot.step();
    Tally {
        covered: covered * area,
        difference: difference * area,
        lost: lost(picture, full) * area * shot.step(),
    }
}

/// [`Tally::lost`], in samples.
fn lost(picture: &[Vec4], full: &[Vec4]) -> f32 {
    // Two sweeps give each sample's distance from the level, in steps along rows and columns.
    let mut distances: Vec<f32> = picture.iter().map(|sample| (1.0 - sample.w) * SIDE as f32).collect();
    for _ in 0..2 {
        for index in SIDE..distances.len() {
            distances[index] = distances[index].min(distances[index - 1].min(distances[index - SIDE]) + 1.0);
        }
        distances.reverse();
    }
    distances.iter().zip(full).map(|(distance, full)| full.w * 2.0 * (distance - LOST_BEYOND).max(0.0)).sum()
}

/// The length of a picture's edges, times their contrast, in samples.
fn gradients(picture: &[Vec4]) -> Vec4 {
    let steps =
        |apart: usize| picture.iter().zip(&picture[apart..]).map(|(a, b)| (a - b).abs()).sum::<Vec4>();
    // A staircase is longer than the curve that it follows.
    (steps(1) + steps(SIDE)) * FRAC_PI_4
}
