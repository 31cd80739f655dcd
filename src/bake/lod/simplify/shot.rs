//! One view of one pose, in which levels are compared with the full mesh.

use std::f32::consts::TAU;

use glam::{Vec3, Vec4};

use super::colours::Colours;
use crate::bake::geometry::Raster;
use crate::bake::poser::Poser;
use crate::baked::Sphere;
use crate::baked::regroom::{LodMesh, LodPoint, Mesh};

/// Samples along the side of a picture.
pub(super) const SIDE: usize = 112;

pub(super) struct Shot<'a> {
    pub poser: Poser<'a>,
    mesh: &'a Mesh,
    frame: Sphere,
    pub direction: Vec3,
}

impl<'a> Shot<'a> {
    /// One of `count` shots from all round, in poses from all the clips. Sets of different sizes
    /// share no view.
    pub fn new(index: usize, count: usize, full: &LodMesh, mesh: &'a Mesh, rest: &Poser<'a>) -> Self {
        let mut poser = rest.clone();
        poser.glimpse(index, count);
        // Animals are mostly seen from the side and from a little above.
        let pitch = -0.1 + 0.9 * ((index + count) as f32 * 0.414).fract();
        let yaw = TAU * (index as f32 + 0.4) / count as f32;
        let direction = Vec3::new(yaw.sin() * pitch.cos(), pitch.sin(), yaw.cos() * pitch.cos());
        let mut shot = Self { poser, mesh, frame: Sphere::default(), direction };
        let frame = Sphere::round(shot.posed(full).iter().copied().map(Sphere::point));
        shot.frame = Sphere { radius: (frame.radius * 1.05).clamp(1e-3, 1e6), ..frame };
        shot
    }

    /// The distance between samples, in unit space.
    pub fn step(&self) -> f32 {
        2.0 * self.frame.radius / SIDE as f32
    }

    fn posed(&self, level: &LodMesh) -> Vec<Vec3> {
        let pose = |point: &LodPoint| {
            let source = point.source as usize;
            let morphed = point.position + self.mesh.morphed(source, self.poser.weights());
            self.poser.matrix(self.mesh.points[source].influences).transform_point3(morphed)
        };
        level.points.iter().map(pose).collect()
    }

    /// Draws a level's faces, leaving out those that are mostly holes.
    pub fn draw(&self, level: &LodMesh, colours: &Colours) -> Raster {
        let solid = level.faces.iter().map(|face| {
            if !level.textured || colours.is_solid(face.vertices) { face.points } else { [0; 3] }
        });
        let mut raster = Raster::new(SIDE);
        raster.draw(self.frame, self.direction, &self.posed(level), &solid.collect::<Vec<_>>(), |_| true);
        raster
    }

    /// At each sample: the square root of linear colour, which is close to how it is seen, if it is
    /// `coloured`; and coverage.
    pub fn picture(&self, level: &LodMesh, colours: &Colours, coloured: bool) -> Vec<Vec4> {
        let (raster, mut picture) = (self.draw(level, colours), vec![Vec4::ZERO; SIDE * SIDE]);
        raster.for_each(|column, row, face| {
            let face = &level.faces[face];
            let colour = || {
                let (weights, area) = raster.weights(column, row, face.points);
                if level.textured {
                    return colours.at(face.vertices, weights, area.recip())[0].truncate();
                }
                let [a, b, c] = face.points.map(|point| level.colours[point as usize][0]);
                a * weights.x + b * weights.y + c * weights.z
            };
            let colour = if coloured { colour().max(Vec3::ZERO).map(f32::sqrt) } else { Vec3::ZERO };
            picture[row * SIDE + column] = colour.extend(1.0);
        });
        picture
    }
}
