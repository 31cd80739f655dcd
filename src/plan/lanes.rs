//! Geometry on four animals at once, one to each lane of a SIMD vector.

use glam::{Mat4, Vec3A, Vec4};

/// Four points or directions, one to each lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Vec3x4 {
    pub x: Vec4,
    pub y: Vec4,
    pub z: Vec4,
}

impl Vec3x4 {
    /// One vector, repeated in every lane.
    #[inline]
    pub fn splat(vector: Vec3A) -> Self {
        Self { x: Vec4::splat(vector.x), y: Vec4::splat(vector.y), z: Vec4::splat(vector.z) }
    }

    /// The centres and the radii of four spheres, each of which is a centre and then a radius.
    #[inline]
    pub fn from_spheres([a, b, c, d]: [Vec4; 4]) -> (Self, Vec4) {
        let lanes = Mat4::from_cols(a, b, c, d).transpose();
        (Self { x: lanes.x_axis, y: lanes.y_axis, z: lanes.z_axis }, lanes.w_axis)
    }

    #[inline]
    pub fn minus(&self, vector: Vec3A) -> Self {
        Self { x: self.x - vector.x, y: self.y - vector.y, z: self.z - vector.z }
    }

    #[inline]
    pub fn dot(&self, other: &Self) -> Vec4 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }
}

/// One plane, repeated in every lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Planex4 {
    normal: Vec3x4,
    offset: Vec4,
}

impl Planex4 {
    /// `plane` is a normal and then an offset.
    pub fn new(plane: Vec4) -> Self {
        Self { normal: Vec3x4::splat(Vec3A::from_vec4(plane)), offset: Vec4::splat(plane.w) }
    }

    /// How far each point is in front of the plane, times the length of its normal.
    #[inline]
    pub fn distance_to(&self, points: &Vec3x4) -> Vec4 {
        self.normal.dot(points) + self.offset
    }
}
