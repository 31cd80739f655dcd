//! Boxes and spheres that hold things.

use glam::{Affine3A, Mat3A, Vec3};

/// In unit space, unless said otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Sphere {
    pub centre: Vec3,
    pub radius: f32,
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Extent {
    pub min: Vec3,
    pub max: Vec3,
}

impl Extent {
    pub const EMPTY: Self = Self { min: Vec3::MAX, max: Vec3::MIN };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::with)
    }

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

    /// A sphere that holds all of `spheres`, centred on their box.
    pub(crate) fn round(spheres: impl Iterator<Item = Self> + Clone) -> Self {
        let ends = spheres.clone().flat_map(|one| [one.centre - one.radius, one.centre + one.radius]);
        let centre = Extent::of(ends).centre();
        let radius = spheres.map(|one| one.centre.distance(centre) + one.radius).fold(0.0, f32::max);
        Self { centre, radius: radius * (1.0 + 4.0 * f32::EPSILON) }
    }

    /// A sphere that holds this one once it is transformed.
    pub(crate) fn moved_by(self, matrix: &Affine3A) -> Self {
        Self { centre: matrix.transform_point3(self.centre), radius: self.radius * stretch(matrix.matrix3) }
    }

    pub(crate) fn padded(self, margin: f32) -> Self {
        Self { radius: self.radius + margin, ..self }
    }
}

/// At least the most that `matrix` lengthens any vector, and exactly that without shear: the root
/// of Gershgorin's bound on the eigenvalues of its Gram matrix.
pub(crate) fn stretch(matrix: Mat3A) -> f32 {
    let gram = matrix.transpose() * matrix;
    (gram.x_axis.abs() + gram.y_axis.abs() + gram.z_axis.abs()).max_element().sqrt()
}
