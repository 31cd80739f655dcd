//! A small orthographic rasteriser, which records the nearest triangle at each sample.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec3A};

use super::corners;
use crate::baked::Sphere;

/// A square grid of samples, whose top row is first.
pub(crate) struct Raster {
    pub side: usize,
    /// Each sample's triangle, and its depth, which rises towards the eye.
    samples: Vec<(u32, f32)>,
    /// The positions that were last drawn, with x and y in samples and z towards the eye.
    pub projected: Vec<Vec3>,
    /// The columns and rows that hold all that was drawn.
    columns: Range<usize>,
    rows: Range<usize>,
}

impl Raster {
    /// The triangle of a sample that nothing covers.
    pub const EMPTY: u32 = u32::MAX;

    pub fn new(side: usize) -> Self {
        Self {
            side,
            samples: vec![(Self::EMPTY, f32::MIN); side * side],
            projected: Vec::new(),
            columns: 0..0,
            rows: 0..0,
        }
    }

    /// Clears the grid and draws the triangles, seen from a unit `direction` that is not vertical, with +Y
    /// up. The grid just holds `frame`. A triangle's back is drawn if it is `two_sided`.
    pub fn draw(
        &mut self,
        frame: Sphere,
        direction: Vec3,
        positions: &[Vec3],
        triangles: &[[u32; 3]],
        two_sided: impl Fn(usize) -> bool,
    ) {
        self.samples[self.rows.start * self.side..self.rows.end * self.side].fill((Self::EMPTY, f32::MIN));
        let half = self.side as f32 / 2.0;
        let unit_right = Vec3::Y.cross(direction).normalize();
        let right = unit_right * half / frame.radius;
        let down = unit_right.cross(direction) * half / frame.radius;
        let mut min = Vec2::MAX;
        let mut max = Vec2::MIN;
        self.projected.clear();
        for &position in positions {
            let offset = position - frame.centre;
            let at = Vec2::new(offset.dot(right), offset.dot(down)) + half;
            min = min.min(at);
            max = max.max(at);
            self.projected.push(at.extend(offset.dot(direction)));
        }
        self.columns = self.span(min.x, max.x);
        self.rows = self.span(min.y, max.y);
        for (index, &triangle) in triangles.iter().enumerate() {
            self.scan(triangle, two_sided(index), |_, _, sample, depth| *sample = (index as u32, depth));
        }
    }

    /// Calls `visit` with the column and row of each sample at which a triangle, of the positions that were last drawn, is
    /// in front of all that was. It changes nothing.
    pub fn for_each_in_front(
        &mut self,
        triangle: [u32; 3],
        two_sided: bool,
        mut visit: impl FnMut(usize, usize),
    ) {
        self.scan(triangle, two_sided, |column, row, _, _| visit(column, row));
    }

    /// Returns the samples whose centres lie between two coordinates.
    fn span(&self, from: f32, to: f32) -> Range<usize> {
        let end = usize::from((to + 0.5) as u16).min(self.side);
        usize::from((from + 0.5) as u16).min(end)..end
    }

    /// Steps a triangle's barycentric weights from sample to sample. Wherever it is the nearest, `visit` gets the column,
    /// the row, the sample and the triangle's depth.
    fn scan(
        &mut self,
        triangle: [u32; 3],
        two_sided: bool,
        mut visit: impl FnMut(usize, usize, &mut (u32, f32), f32),
    ) {
        let [a, b, c] = corners(&self.projected, triangle);
        // Twice its signed area. With y down, a front face runs clockwise.
        let area = (b - a).truncate().perp_dot((c - a).truncate());
        if !(area < 0.0 || (area > 0.0 && two_sided)) {
            return;
        }
        let min = a.min(b).min(c);
        let max = a.max(b).max(c);
        let columns = self.span(min.x, max.x);
        let rows = self.span(min.y, max.y);
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let xs = glam::vec3a(a.x, b.x, c.x);
        let ys = glam::vec3a(a.y, b.y, c.y);
        let zs = glam::vec3a(a.z, b.z, c.z);
        let across = glam::vec3a(b.y - c.y, c.y - a.y, a.y - b.y) / area;
        let down = glam::vec3a(c.x - b.x, a.x - c.x, b.x - a.x) / area;
        let mut first = (xs - (columns.start as f32 + 0.5)).cross(ys - (rows.start as f32 + 0.5)) / area;
        for row in rows {
            let mut weights = first;
            for (column, sample) in columns.clone().zip(&mut self.samples[row * self.side..][columns.clone()])
            {
                if weights.cmpge(Vec3A::splat(-1e-5)).all() {
                    let depth = weights.dot(zs);
                    if depth > sample.1 {
                        visit(column, row, sample, depth);
                    }
                }
                weights += across;
            }
            first += down;
        }
    }

    /// Calls `visit` with the column, row and triangle of each sample that is covered.
    #[cfg(any(test, feature = "lods"))]
    pub fn for_each(&self, mut visit: impl FnMut(usize, usize, usize)) {
        for row in self.rows.clone() {
            let samples = &self.samples[row * self.side..][..self.side];
            for column in self.columns.clone() {
                if samples[column].0 != Self::EMPTY {
                    visit(column, row, samples[column].0 as usize);
                }
            }
        }
    }

    /// Returns the columns and the rows that hold all the positions that were last drawn.
    pub fn bounds(&self) -> [Range<usize>; 2] {
        [self.columns.clone(), self.rows.clone()]
    }

    /// Returns the triangle at a sample, which are numbered row by row; or [`Self::EMPTY`].
    #[inline]
    pub fn triangle_at(&self, sample: usize) -> u32 {
        self.samples[sample].0
    }

    /// Whether the sample that holds a place is covered.
    #[cfg(feature = "lods")]
    pub fn covers(&self, at: Vec2) -> bool {
        let within = at.min_element() >= 0.0 && at.max_element() < self.side as f32;
        within && self.samples[at.y as usize * self.side + at.x as usize].0 != Self::EMPTY
    }

    /// Returns the barycentric weights of a triangle's corners at a sample, and the triangle's area in
    /// samples.
    #[cfg(feature = "lods")]
    pub fn weights(&self, column: usize, row: usize, triangle: [u32; 3]) -> (Vec3, f32) {
        let [a, b, c] = corners(&self.projected, triangle);
        let xs = Vec3::new(a.x, b.x, c.x) - (column as f32 + 0.5);
        let areas = xs.cross(Vec3::new(a.y, b.y, c.y) - (row as f32 + 0.5)).abs() + 1e-20;
        (areas / areas.element_sum(), areas.element_sum() / 2.0)
    }

    /// Returns the barycentric weights of a triangle's corners at a place that it covers, and the triangle's area in
    /// samples, which is negative if its back is seen.
    #[inline]
    pub fn signed_weights(&self, place: Vec2, triangle: [u32; 3]) -> (Vec3A, f32) {
        let [a, b, c] = corners(&self.projected, triangle);
        let xs = Vec3A::new(a.x, b.x, c.x) - place.x;
        // With y down, a front face runs clockwise.
        let areas = (Vec3A::new(a.y, b.y, c.y) - place.y).cross(xs);
        let sizes = areas.abs() + 1e-20;
        (sizes / sizes.element_sum(), areas.element_sum() / 2.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn covered(direction: Vec3, two_sided: bool) -> Vec<(usize, usize, usize)> {
        // A square up and to the right of the centre, in front of a small triangle.
        let positions =
            [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.], [0., 0., -0.5]].map(Vec3::from);
        let mut raster = Raster::new(4);
        let mut found = Vec::new();
        let frame = Sphere { centre: Vec3::ZERO, radius: 1.0 };
        raster.draw(frame, direction, &positions, &[[0, 1, 2], [0, 2, 3], [4, 1, 2]], |_| two_sided);
        raster.for_each(|column, row, triangle| found.push((column, row, triangle / 2)));
        found
    }

    #[test]
    fn the_image_is_upright_and_the_nearest_front_wins() {
        assert_eq!(covered(Vec3::Z, false), [(2, 0, 0), (3, 0, 0), (2, 1, 0), (3, 1, 0)]);
        assert_eq!(covered(Vec3::NEG_Z, false), []);
        assert_eq!(covered(Vec3::NEG_Z, true), [(0, 0, 1), (1, 0, 0), (0, 1, 1), (1, 1, 1)]);
    }
}
