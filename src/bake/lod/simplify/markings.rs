//! Adjusts an untextured LOD's colours until its images match the full mesh's.
//!
//! Averaging the surface under each point blurs markings, and interpolating blurs them again, so a white
//! chest seeps round to the flanks. A few rounds of least squares, over many views, sharpen them back.

use glam::{Vec3, Vec4};

use super::colours::Colours;
use super::view::{Channels, SIDE, TestView};
use crate::baked::poser::Poser;
use crate::baked::regroom::LodMesh;
use crate::parallel;

/// How many views the colours are fitted in. More show more of the surface, and take longer.
const VIEWS: usize = 16;
/// How many rounds of fitting there are. More sharpen markings further, towards overshoot at their edges.
const ROUNDS: usize = 4;
/// A weight, in samples, that holds a point which hardly shows to the colour that it has.
const DAMPING: f32 = 8.0;
/// The share of the range round a point by which its brightness may pass that range. More keeps more
/// contrast, and rings more at edges.
const BRIGHTNESS_MARGIN: f32 = 0.5;

/// Images of the full mesh, to which LODs' colours are fitted.
pub(super) struct Markings<'a> {
    /// Each view, with the full mesh's image in it.
    views: Vec<(TestView<'a>, Vec<Vec4>)>,
}

/// A place that shows on both the LOD and the full mesh.
struct Sample {
    /// The corners of the LOD's face there, which `weights` blend.
    points: [u32; 3],
    weights: Vec3,
    /// The full mesh's linear colour there.
    wanted: Vec3,
}

impl<'a> Markings<'a> {
    pub fn new(full: &LodMesh, colours: &'a Colours<'a>, rest: &Poser<'a>) -> Self {
        let views = parallel::map(VIEWS, |index| {
            let view = TestView::new(index, VIEWS, full, colours.mesh, rest);
            let image = view.image(full, colours, Channels::ColourAndCoverage);
            (view, image)
        });
        Self { views }
    }

    /// Moves each point's colour by the weighted mean of what its samples miss by, a few times over.
    pub fn fit(&self, mut lod: LodMesh) -> LodMesh {
        let samples = parallel::map(VIEWS, |view| self.samples(&lod, view));
        let ranges = ranges(&lod);
        for _ in 0..ROUNDS {
            let mut misses = vec![Vec4::W * DAMPING; lod.points.len()];
            for Sample { points, weights, wanted } in samples.iter().flatten() {
                let [a, b, c] = points.map(|point| lod.colours[point as usize][LodMesh::TINTED]);
                let miss = (wanted - (a * weights.x + b * weights.y + c * weights.z)).extend(1.0);
                for (&point, weight) in points.iter().zip(weights.to_array()) {
                    misses[point as usize] += miss * weight;
                }
            }
            for (([tinted, plain], miss), range) in lod.colours.iter_mut().zip(misses).zip(&ranges) {
                let fitted = range.clamp(*tinted + miss.truncate() / miss.w);
                // The images have the vertex colours in them, so they say nothing of a colour that differs without those.
                if plain == tinted {
                    *plain = fitted;
                }
                *tinted = fitted;
            }
        }
        lod
    }

    fn samples(&self, lod: &LodMesh, view: usize) -> Vec<Sample> {
        let (view, full) = &self.views[view];
        let raster = view.draw(lod);
        let mut samples = Vec::new();
        raster.for_each(|column, row, face| {
            let points = lod.faces[face].points;
            let seen = full[row * SIDE + column];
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
struct ColourRange {
    least: Vec4,
    most: Vec4,
}

impl ColourRange {
    /// Holds a colour to the range. Brightness may pass it a little, and hue not at all: sharpening orange
    /// against white would otherwise make red. A plain patch stays plain, where an outline that is slightly
    /// off would tint it with whatever lies behind.
    fn clamp(self, colour: Vec3) -> Vec3 {
        let Self { least, most } = self;
        let spare = Vec4::W * BRIGHTNESS_MARGIN * (most - least);
        let kept = hue_and_brightness(colour).max(least - spare).min(most + spare);
        (kept.truncate() / kept.truncate().element_sum() * kept.w).min(Vec3::ONE)
    }
}

/// Returns each channel's share of their sum, and that sum in `w`.
fn hue_and_brightness(colour: Vec3) -> Vec4 {
    let colour = colour.max(Vec3::splat(1e-5));
    (colour / colour.element_sum()).extend(colour.element_sum())
}

/// Returns, for each point, the range of the colours on the faces round it.
fn ranges(lod: &LodMesh) -> Vec<ColourRange> {
    let own: Vec<_> = lod.colours.iter().map(|&[tinted, _]| hue_and_brightness(tinted)).collect();
    let mut ranges: Vec<_> = own.iter().map(|&colour| ColourRange { least: colour, most: colour }).collect();
    for face in &lod.faces {
        let [a, b, c] = face.points.map(|point| own[point as usize]);
        for point in face.points {
            let ColourRange { least, most } = &mut ranges[point as usize];
            *least = least.min(a).min(b).min(c);
            *most = most.max(a).max(b).max(c);
        }
    }
    ranges
}
