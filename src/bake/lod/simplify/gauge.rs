//! Measures a level against pictures of the full mesh, from all round and in several poses.
//!
//! The area by which two outlines differ, over their length, is the mean distance between them.
//! The same ratio for colour, the sum of the differences over the sum of the gradients, is how far
//! the markings have moved or blurred.

use std::f32::consts::{FRAC_PI_4, TAU};

use glam::{Vec3, Vec4};

use super::colours::Colours;
use crate::bake::geometry::Raster;
use crate::bake::lod::Level;
use crate::bake::motion::Poser;
use crate::bake::{Sphere, parallel};

const SHOTS: usize = 12;
const SIDE: usize = 112;
/// A marking that is out of place shows less than an outline that is.
const COLOUR_WEIGHT: f32 = 0.6;
/// A level is inflated until its area is within this share of the full mesh's.
const AREA_TOLERANCE: f32 = 0.004;

pub(super) struct Gauge<'a> {
    colours: &'a Colours<'a>,
    shots: Vec<Shot<'a>>,
    /// What the full mesh scores.
    full: Tally,
}

struct Shot<'a> {
    poser: Poser<'a>,
    frame: Sphere,
    direction: Vec3,
    /// Of the full mesh: the square root of linear colour, which is close to how it is seen, and coverage.
    picture: Vec<Vec4>,
}

/// Sums over all the shots, in unit space.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// Linear colour times area, and area.
    covered: Vec4,
    /// For each channel, the area times the difference from the full mesh's picture.
    difference: Vec4,
}

impl<'a> Gauge<'a> {
    pub fn new(full: &Level, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let shots = parallel::map(SHOTS, |index| {
            let mut poser = rest.clone();
            poser.glimpse(index, SHOTS);
            let positions = posed(full, colours, &poser);
            let frame = Sphere::round(positions.iter().copied().map(Sphere::point));
            // Animals are mostly seen from the side and from a little above.
            let (pitch, yaw) =
                (-0.1 + 0.9 * (index as f32 * 0.414).fract(), 0.3 + TAU * index as f32 / SHOTS as f32);
            let direction = Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
            let frame = Sphere { radius: (frame.radius * 1.05).clamp(1e-3, 1e6), ..frame };
            let mut shot = Shot { poser, frame, direction, picture: Vec::new() };
            shot.picture = shot.take(full, colours, true);
            shot
        });
        // Against itself it differs by nothing, so that field holds the gradients.
        let mut tally = Tally::default();
        for shot in &shots {
            tally.covered += shot.tally(&shot.picture).covered;
            tally.difference += gradients(&shot.picture) * shot.step();
        }
        Self { colours, shots, full: tally }
    }

    /// Gives a level the full mesh's mean area and mean colour, and sets its error.
    pub fn fit(&self, mut level: Level) -> Level {
        let (area, outline) = (self.full.covered.w, self.full.difference.w.max(1e-20));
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
        let mean = |tally: &Tally| tally.covered.truncate() / tally.covered.w.max(1e-20) + 1e-4;
        let gain = (mean(&self.full) / mean(&tally)).clamp(Vec3::splat(0.5), Vec3::splat(2.0));
        level.colours.iter_mut().for_each(|[tinted, _]| *tinted = (*tinted * gain).min(Vec3::ONE));

        let colour = |sums: Vec4| sums.truncate().element_sum();
        // The outline's own length is added, so that faint markings count for little.
        let markings = colour(tally.difference) / (colour(self.full.difference) + outline);
        level.error = (tally.difference.w / outline).max(COLOUR_WEIGHT * markings).min(1.0);
        level
    }

    fn tally(&self, level: &Level, coloured: bool) -> Tally {
        let tallies = parallel::map(SHOTS, |index| {
            let shot = &self.shots[index];
            shot.tally(&shot.take(level, self.colours, coloured))
        });
        let add = |a: Tally, b: Tally| Tally {
            covered: a.covered + b.covered,
            difference: a.difference + b.difference,
        };
        tallies.into_iter().fold(Tally::default(), add)
    }
}

impl Shot<'_> {
    /// The distance between samples.
    fn step(&self) -> f32 {
        2.0 * self.frame.radius / SIDE as f32
    }

    fn take(&self, level: &Level, colours: &Colours, coloured: bool) -> Vec<Vec4> {
        let faces: Vec<_> =
            level.faces.iter().filter(|face| !level.textured || colours.is_solid(face.vertices)).collect();
        let triangles: Vec<_> = faces.iter().map(|face| face.points).collect();
        let mut raster = Raster::new(SIDE);
        raster.draw(self.frame, self.direction, &posed(level, colours, &self.poser), &triangles, |_| true);
        let mut picture = vec![Vec4::ZERO; SIDE * SIDE];
        raster.for_each(|column, row, triangle| {
            let colour = || {
                let (weights, area) = raster.weights(column, row, triangles[triangle]);
                if level.textured {
                    return colours.at(faces[triangle].vertices, weights, area.recip())[0].truncate();
                }
                let [a, b, c] = triangles[triangle].map(|point| level.colours[point as usize][0]);
                a * weights.x + b * weights.y + c * weights.z
            };
            let colour = if coloured { colour().max(Vec3::ZERO).map(f32::sqrt) } else { Vec3::ZERO };
            picture[row * SIDE + column] = colour.extend(1.0);
        });
        picture
    }

    fn tally(&self, picture: &[Vec4]) -> Tally {
        let (mut covered, mut difference) = (Vec4::ZERO, Vec4::ZERO);
        for (&own, &full) in picture.iter().zip(&self.picture) {
            covered += own * own;
            difference += (own - full).abs();
        }
        let area = self.step() * self.step();
        Tally { covered: covered * area, difference: difference * area }
    }
}

fn posed(level: &Level, colours: &Colours, poser: &Poser) -> Vec<Vec3> {
    let mesh = colours.mesh;
    let pose = |point: &crate::bake::lod::LevelPoint| {
        let source = point.source as usize;
        let morphed = point.position + mesh.morphed(source, poser.weights());
        poser.matrix(mesh.points[source].influences).transform_point3(morphed)
    };
    level.points.iter().map(pose).collect()
}

/// The length of a picture's edges, times their contrast, in samples.
fn gradients(picture: &[Vec4]) -> Vec4 {
    let steps =
        |apart: usize| picture.iter().zip(&picture[apart..]).map(|(a, b)| (a - b).abs()).sum::<Vec4>();
    // A staircase is longer than the curve that it follows.
    (steps(1) + steps(SIDE)) * FRAC_PI_4
}
