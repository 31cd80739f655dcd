//! Bounding spheres and boxes.

use glam::{Affine3A, Mat3A, Vec3};

/// A bounding sphere. It is in unit space, unless its owner says otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f32,
}

/// An axis-aligned bounding box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aabb {
    pub min: Vec3,
    pub max: Vec3,
}

impl Aabb {
    /// The box that holds nothing.
    pub const EMPTY: Self = Self { min: Vec3::MAX, max: Vec3::MIN };

    /// Returns the smallest box that holds all of `points`.
    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// Returns this box, grown to hold `point`.
    pub fn with(self, point: Vec3) -> Self {
        Self { min: self.min.min(point), max: self.max.max(point) }
    }

    pub fn centre(self) -> Vec3 {
        self.min / 2.0 + self.max / 2.0
    }

    pub fn sides(self) -> Vec3 {
        (self.max - self.min).max(Vec3::ZERO)
    }

    pub fn diagonal(self) -> f32 {
        self.sides().as_dvec3().length() as f32
    }
}

impl Sphere {
    pub(crate) fn point(centre: Vec3) -> Self {
        Self { centre, radius: 0.0 }
    }

    /// Returns a sphere that holds all of `spheres`, centred on their box. Its radius is a few float steps
    /// larger than was computed, to cover rounding.
    pub(crate) fn enclosing(spheres: impl Iterator<Item = Self> + Clone) -> Self {
        let ends = spheres.clone().flat_map(|one| [one.centre - one.radius, one.centre + one.radius]);
        let centre = Aabb::of(ends).centre();
        let radius = spheres.map(|one| one.centre.distance(centre) + one.radius).fold(0.0, f32::max);
        Self { centre, radius: radius * (1.0 + 4.0 * f32::EPSILON) }
    }

    /// Returns a sphere that holds this one once it is transformed.
    pub(crate) fn moved_by(self, matrix: &Affine3A) -> Self {
        Self { centre: matrix.transform_point3(self.centre), radius: self.radius * stretch(matrix.matrix3) }
    }

    pub(crate) fn padded(self, margin: f32) -> Self {
        Self { radius: self.radius + margin, ..self }
    }
}

/// Returns an upper bound on how many times `matrix` lengthens any vector, which is exact if it has no shear.
/// It is the root of Gershgorin's bound on the eigenvalues of the Gram matrix.
#[inline]
pub(crate) fn stretch(matrix: Mat3A) -> f32 {
    let gram = matrix.transpose() * matrix;
    (gram.x_axis.abs() + gram.y_axis.abs() + gram.z_axis.abs()).max_element().sqrt()
}
