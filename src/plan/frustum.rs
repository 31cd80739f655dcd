//! Tests of spheres and boxes against a view, with a plane to each lane of a SIMD vector.

use glam::{Mat4, Vec3A, Vec4, Vec4Swizzles};

/// Four planes, one to each lane.
#[derive(Clone, Copy, Debug)]
struct Planes {
    /// Its columns are the normals' x, y and z, and then the offsets.
    lanes: Mat4,
    /// The magnitudes of those.
    spans: Mat4,
}

impl Planes {
    fn new([a, b, c, d]: [Vec4; 4]) -> Self {
        let lanes = Mat4::from_cols(a, b, c, d).transpose();
        Self { lanes, spans: lanes.abs() }
    }

    #[inline]
    fn distances_to(&self, point: Vec3A) -> Vec4 {
        self.lanes * point.extend(1.0)
    }
}

/// What a view can see, in its relative space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frustum {
    /// The sides and then the ends, each a unit normal that points inwards, and an offset.
    pub planes: [Vec4; 6],
    sides: Planes,
    /// The two ends, and then in the last two lanes the plane from which a point's distance is its w in clip space.
    ends_and_w: Planes,
}

impl Frustum {
    pub fn new(clip_from_relative: &Mat4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_relative.row(row));
        let planes = [w + x, w - x, w + y, w - y, z, w - z].map(|plane| {
            let normalised = plane / plane.xyz().length();
            // An infinite projection's far plane has no normal, and everything is inside it.
            if normalised.is_finite() { normalised } else { Vec4::W }
        });
        let [left, right, top, bottom, first_end, second_end] = planes;
        Self {
            planes,
            sides: Planes::new([left, right, top, bottom]),
            ends_and_w: Planes::new([first_end, second_end, w, w]),
        }
    }

    /// The clip-space w of a point, seen or not.
    #[inline]
    pub fn w_at(&self, point: Vec3A) -> f32 {
        self.ends_and_w.distances_to(point).w
    }

    /// The clip-space w of a sphere's centre, if any of the sphere may be seen.
    #[inline]
    pub fn w_of_sphere(&self, centre: Vec3A, radius: f32) -> Option<f32> {
        let ends_and_w = self.ends_and_w.distances_to(centre);
        let least = self.sides.distances_to(centre).min(ends_and_w.xyxy());
        least.cmpge(Vec4::splat(-radius)).all().then_some(ends_and_w.w)
    }

    /// The least clip-space w in a box, if any of it may be seen. It reaches `half_sides` from its centre.
    #[inline]
    pub fn least_w_of_box(&self, centre: Vec3A, half_sides: Vec3A) -> Option<f32> {
        let ends_and_w = self.ends_and_w.distances_to(centre);
        let ends_and_w_spans = self.ends_and_w.spans * half_sides.extend(0.0);
        let sides = self.sides.distances_to(centre) + self.sides.spans * half_sides.extend(0.0);
        let least = sides.min((ends_and_w + ends_and_w_spans).xyxy());
        // What is not a number counts as seen, so that a box which overflows hides none of its members.
        (!least.cmplt(Vec4::ZERO).any()).then_some(ends_and_w.w - ends_and_w_spans.w)
    }
}
