//! Adjusts an untextured level's colours until its pictures match the full mesh's.
//!
//! Averaging the surface under each point blurs markings, and interpolating blurs them again, so a white
//! chest seeps round to the flanks. A few rounds of least squares, over many views, sharpen them back.

use glam::{Vec3, Vec4};

use super::colours::Colours;
use super::shot::{SIDE, Shot};
use crate::bake::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

const SHOTS: usize = 16;
const ROUNDS: usize = 4;
/// In samples. It holds a point that hardly shows to the colour that it has.
const DAMPING: f32 = 8.0;

pub(super) struct Markings<'a> {
    colours: &'a Colours<'a>,
    /// Each with the full mesh's picture.
    shots: Vec<(Shot<'a>, Vec<Vec4>)>,
}

/// A place that shows on both the level and the full mesh.
struct Sample {
    points: [u32; 3],
    weights: Vec3,
    /// Linear.
    wanted: Vec3,
}

impl<'a> Markings<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let shots = parallel::map(SHOTS, |index| {
            let shot = Shot::new(index, SHOTS, full, colours.mesh, rest);
            let picture = shot.picture(full, colours, true);
            (shot, picture)
        });
        Self { colours, shots }
    }

    pub fn fit(&self, mut level: LodMesh) -> LodMesh {
        let samples = parallel::map(SHOTS, |shot| self.samples(&level, shot));
        let ranges = ranges(&level);
        for _ in 0..ROUNDS {
            let mut misses = vec![Vec4::W * DAMPING; level.points.len()];
            for Sample { points, weights, wanted } in samples.iter().flatten() {
                let [a, b, c] = points.map(|point| level.colours[point as usize][0]);
                let miss = (wanted - (a * weights.x + b * weights.y + c * weights.z)).extend(1.0);
                for (&point, weight) in points.iter().zip(weights.to_array()) {
                    misses[point as usize] += miss * weight;
                }
            }
            for (([tinted, plain], miss), range) in level.colours.iter_mut().zip(misses).zip(&ranges) {
                let fitted = range.clamp(*tinted + miss.truncate() / miss.w);
                // The pictures have the vertex colours in them, so say nothing of a point without those.
                (*plain, *tinted) = (if plain == tinted { fitted } else { *plain }, fitted);
            }
        }
        level
    }

    fn samples(&self, level: &LodMesh, shot: usize) -> Vec<Sample> {
        let (shot, full) = &self.shots[shot];
        let (raster, mut samples) = (shot.draw(level, self.colours), Vec::new());
        raster.for_each(|column, row, face| {
            let (points, seen) = (level.faces[face].points, full[row * SIDE + column]);
            if seen.w > 0.0 {
                samples.push(Sample {
                    points,
                    weights: raster.weights(column, row, points).0,
                    wanted: (seen * seen).truncate(),
                });
            }
        });
        samples
    }
}

/// The colours round a point, as the least and the most of their [`hue_and_brightness`].
#[derive(Clone, Copy)]
struct Range([Vec4; 2]);

impl Range {
    /// Brightness may pass the range by half as much again, and hue not at all: sharpening orange
    /// against white would otherwise make red. A plain patch stays plain, where an outline that is
    /// slightly off would tint it with whatever lies behind.
    fn clamp(self, colour: Vec3) -> Vec3 {
        let [least, most] = self.0;
        let spare = Vec4::W * 0.5 * (most - least);
        let kept = hue_and_brightness(colour).max(least - spare).min(most + spare);
        (kept.truncate() / kept.truncate().element_sum() * kept.w).min(Vec3::ONE)
    }
}

/// Each channel's share of their sum, and that sum.
fn hue_and_brightness(colour: Vec3) -> Vec4 {
    let colour = colour.max(Vec3::splat(1e-5));
    (colour / colour.element_sum()).extend(colour.element_sum())
}

fn ranges(level: &LodMesh) -> Vec<Range> {
    let own: Vec<_> = level.colours.iter().map(|&[tinted, _]| hue_and_brightness(tinted)).collect();
    let mut ranges: Vec<_> = own.iter().map(|&colour| Range([colour; 2])).collect();
    for face in &level.faces {
        let [a, b, c] = face.points.map(|point| own[point as usize]);
        for point in face.points {
            let [least, most] = &mut ranges[point as usize].0;
            (*least, *most) = (least.min(a).min(b).min(c), most.max(a).max(b).max(c));
        }
    }
    ranges
}
