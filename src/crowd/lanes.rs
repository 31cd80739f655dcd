//! Geometry on four animals at once, one to each lane of a vector.

use glam::{Mat4, Vec3A, Vec4};

/// Four points or directions: their x in one vector, their y in the next, and then their z.
#[derive(Clone, Copy, Debug)]
pub(super) struct Four(pub [Vec4; 3]);

impl Four {
    #[inline]
    pub fn splat(vector: Vec3A) -> Self {
        Self([Vec4::splat(vector.x), Vec4::splat(vector.y), Vec4::splat(vector.z)])
    }

    #[inline]
    pub fn transposed([a, b, c, d]: [Vec4; 4]) -> [Vec4; 4] {
        let Mat4 { x_axis, y_axis, z_axis, w_axis } = Mat4::from_cols(a, b, c, d).transpose();
        [x_axis, y_axis, z_axis, w_axis]
    }

    #[inline]
    pub fn dot(&self, other: &Self) -> Vec4 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }
}

/// One plane, repeated in every lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plane {
    normal: Four,
    offset: Vec4,
}

impl Plane {
    pub fn new(plane: Vec4) -> Self {
        Self { normal: Four::splat(Vec3A::from_vec4(plane)), offset: Vec4::splat(plane.w) }
    }

    #[inline]
    pub fn at(&self, points: &Four) -> Vec4 {
        self.normal.dot(points) + self.offset
    }
}
