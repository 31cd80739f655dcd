//! One view of one pose, in which LODs are compared with the full mesh.

use std::f32::consts::TAU;

use glam::{Vec3, Vec4};

use super::colours::Colours;
use crate::bake::geometry::Raster;
use crate::baked::Sphere;
use crate::baked::poser::Poser;
use crate::baked::regroom::{LodMesh, LodPoint, Mesh};

/// How many samples lie along the side of an image. More tell finer LODs apart, and take longer by their
/// square.
pub(super) const SIDE: usize = 112;
/// The lowest that a view looks from, in radians above the horizon.
const LOWEST_PITCH: f32 = -0.1;
/// How much higher than that a view may be. Animals are mostly seen from the side and from a little above.
const PITCH_RANGE: f32 = 0.9;
/// The step through that range from one view to the next: about √2 - 1, which spreads them evenly.
const PITCH_STEP: f32 = 0.414;
/// The share of a step by which views are turned off the model's axes.
const YAW_OFFSET: f32 = 0.4;
/// How much larger than the full mesh a view is, which leaves room for a LOD that strays outside it.
const MARGIN: f32 = 1.05;

/// Which channels of an image are filled in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channels {
    /// Colour is left black, which is quicker.
    Coverage,
    ColourAndCoverage,
}

/// An orthographic view of the model in one pose.
pub(super) struct TestView<'a> {
    pub poser: Poser<'a>,
    mesh: &'a Mesh,
    /// The sphere that the view just holds.
    frame: Sphere,
    /// The unit direction from the model to the eye.
    pub direction: Vec3,
}

impl<'a> TestView<'a> {
    /// Makes view `index` of `count`, which look from all round at poses from all the clips. Sets of
    /// different sizes share no view.
    pub fn new(index: usize, count: usize, full: &LodMesh, mesh: &'a Mesh, rest: &Poser<'a>) -> Self {
        let mut poser = rest.clone();
        poser.spread_pose(index, count);
        let pitch = LOWEST_PITCH + PITCH_RANGE * ((index + count) as f32 * PITCH_STEP).fract();
        let yaw = TAU * (index as f32 + YAW_OFFSET) / count as f32;
        let direction = Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        let mut view = Self { poser, mesh, frame: Sphere::default(), direction };
        let frame = Sphere::enclosing(view.posed(full).iter().copied().map(Sphere::point));
        view.frame = Sphere { radius: (frame.radius * MARGIN).clamp(1e-3, 1e6), ..frame };
        view
    }

    /// Returns the distance between samples, in unit space.
    pub fn step(&self) -> f32 {
        2.0 * self.frame.radius / SIDE as f32
    }

    fn posed(&self, lod: &LodMesh) -> Vec<Vec3> {
        let pose = |point: &LodPoint| {
            let source = point.source as usize;
            let morphed = point.position + self.mesh.morphed(source, self.poser.added_weights());
            self.poser.matrix(self.mesh.points[source].influences).transform_point3(morphed)
        };
        lod.points.iter().map(pose).collect()
    }

    pub fn draw(&self, lod: &LodMesh) -> Raster {
        let triangles: Vec<_> = lod.faces.iter().map(|face| face.points).collect();
        let mut raster = Raster::new(SIDE);
        raster.draw(self.frame, self.direction, &self.posed(lod), &triangles, |_| true);
        raster
    }

    /// Renders a LOD. Each sample holds the square root of linear colour, which is close to how it is seen,
    /// and coverage in `w`.
    pub fn image(&self, lod: &LodMesh, colours: &Colours, channels: Channels) -> Vec<Vec4> {
        let raster = self.draw(lod);
        let mut image = vec![Vec4::ZERO; SIDE * SIDE];
        raster.for_each(|column, row, face| {
            let face = &lod.faces[face];
            let colour = || {
                let (weights, area) = raster.weights(column, row, face.points);
                if lod.textured {
                    return colours.at(face.vertices, weights, area.recip())[LodMesh::TINTED].truncate();
                }
                let [a, b, c] = face.points.map(|point| lod.colours[point as usize][LodMesh::TINTED]);
                a * weights.x + b * weights.y + c * weights.z
            };
            let colour = if channels == Channels::ColourAndCoverage {
                colour().max(Vec3::ZERO).map(f32::sqrt)
            } else {
                Vec3::ZERO
            };
            image[row * SIDE + column] = colour.extend(1.0);
        });
        image
    }
}
