//! Signed distance fields, and the shapes they are sculpted from.

use glam::Vec3;

/// Approximately the distance to a surface; negative inside it.
pub trait Field {
    fn distance(&self, point: Vec3) -> f32;

    fn gradient(&self, point: Vec3) -> Vec3 {
        const STEP: f32 = 0.5;
        let slope = |axis: Vec3| self.distance(point + axis * STEP) - self.distance(point - axis * STEP);
        Vec3::from(Vec3::AXES.map(slope)) / (2.0 * STEP)
    }

    fn normal(&self, point: Vec3) -> Vec3 {
        self.gradient(point).normalize_or(Vec3::Y)
    }

    /// Moves a point that is near the surface onto it, by Newton's method.
    fn project(&self, mut point: Vec3) -> Vec3 {
        for _ in 0..2 {
            let gradient = self.gradient(point);
            // The gradient vanishes midway through thin parts, where a full step would fly off.
            point -= gradient * self.distance(point) / gradient.length_squared().max(0.3);
        }
        point
    }

    /// Where a ray first meets the surface. It must start outside and be aimed at the surface.
    fn trace(&self, origin: Vec3, direction: Vec3) -> Vec3 {
        (0..48).fold(origin, |point, _| point + direction * 0.7 * self.distance(point))
    }
}

/// A primitive solid.
#[derive(Clone, Copy)]
pub enum Shape {
    Ellipsoid {
        centre: Vec3,
        radii: Vec3,
    },
    /// A sphere swept from `from` to `to` as its radius changes, then thinned along `squash`,
    /// whose length is how much faster distance grows in that direction.
    Cone {
        from: Vec3,
        to: Vec3,
        radii: [f32; 2],
        squash: Vec3,
    },
}

impl Shape {
    pub fn ellipsoid(centre: Vec3, radii: [f32; 3]) -> Self {
        Self::Ellipsoid { centre, radii: radii.into() }
    }

    pub fn cone(from: Vec3, from_radius: f32, to: Vec3, to_radius: f32) -> Self {
        Self::Cone { from, to, radii: [from_radius, to_radius], squash: Vec3::ZERO }
    }

    /// Scales the shape's thickness along the unit vector `axis`. Ellipsoids take only X, Y or Z.
    pub fn flattened(mut self, axis: Vec3, scale: f32) -> Self {
        match &mut self {
            Self::Ellipsoid { radii, .. } => *radii *= 1.0 + axis * (scale - 1.0),
            Self::Cone { squash, .. } => *squash = axis * (1.0 / scale - 1.0),
        }
        self
    }
}

impl Field for Shape {
    fn distance(&self, point: Vec3) -> f32 {
        match *self {
            Self::Ellipsoid { centre, radii } => {
                // The implicit function over its gradient: exact to first order at the surface.
                let unit = (point - centre) / radii;
                let slope = (unit / radii).length();
                if slope == 0.0 {
                    -radii.min_element()
                } else {
                    unit.length() * (unit.length() - 1.0) / slope
                }
            }
            Self::Cone { from, to, radii, squash } => {
                let t = along_segment(from, to, point);
                let offset = point - from.lerp(to, t);
                let stretched = offset + squash * offset.dot(squash.normalize_or_zero());
                let shortening = (offset.length() + 1e-3) / (stretched.length() + 1e-3);
                (stretched.length() - (radii[0] + (radii[1] - radii[0]) * t)) * shortening
            }
        }
    }
}

/// How far along a segment, in 0..1, it comes closest to `point`.
pub fn along_segment(from: Vec3, to: Vec3, point: Vec3) -> f32 {
    ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0)
}

pub fn segment_distance(from: Vec3, to: Vec3, point: Vec3) -> f32 {
    point.distance(from.lerp(to, along_segment(from, to, point)))
}

/// Joins two solids with a fillet wherever their distances are within `blend` of each other.
pub fn smooth_union(a: f32, b: f32, blend: f32) -> f32 {
    let overlap = (blend - (a - b).abs()).max(0.0);
    a.min(b) - overlap * overlap / (4.0 * blend)
}

/// Cuts `b` out of `a`, and rounds the rim.
pub fn smooth_difference(a: f32, b: f32, blend: f32) -> f32 {
    -smooth_union(-a, b, blend)
}
