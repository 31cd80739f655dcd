//! Tests of spheres and boxes against a view, with a plane to each lane of a SIMD vector.

use glam::{DVec4, Mat4, Vec3A, Vec4, Vec4Swizzles};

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

/// A plane that has everything inside it.
const OPEN: Vec4 = Vec4::W;

fn planes_of(clip_from_relative: &Mat4) -> [Vec4; 6] {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_relative.row(row));
    [w + x, w - x, w + y, w - y, z, w - z].map(|plane| {
        let normalised = plane / plane.xyz().length();
        // An infinite projection's far plane has no normal.
        if normalised.is_finite() { normalised } else { OPEN }
    })
}

/// How far outside `plane` a view's frustum reaches; or `None`, if it goes on for ever there.
fn overhang(clip_from_relative: &Mat4, plane: Vec4) -> Option<f32> {
    /// A corner counts as at infinity if it is further than the inverse of this; and an edge as parallel to the plane if they
    /// part by less than this many radians, which is a fiftieth of a pixel of a headset.
    const TOLERANCE: f64 = 1e-5;
    let (relative_from_clip, plane) = (clip_from_relative.as_dmat4().inverse(), plane.as_dvec4());
    (0..8).try_fold(0.0, |most: f32, corner| {
        let [x, y, z] = [0, 1, 2].map(|axis| f64::from(corner >> axis & 1));
        let point = relative_from_clip * DVec4::new(2.0 * x - 1.0, 2.0 * y - 1.0, z, 1.0);
        let tolerance = TOLERANCE * point.xyz().length();
        if point.w > tolerance {
            Some(most.max((-plane.dot(point) / point.w) as f32))
        } else {
            (plane.dot(point) >= -tolerance).then_some(most)
        }
    })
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
        Self::of_planes(planes_of(clip_from_relative), clip_from_relative.row(3))
    }

    /// A frustum that holds those of all of `views`, which are each a `clip_from_relative`. Its w is the first one's.
    ///
    /// Each of its planes is that of whichever view must be moved out least to hold the others. If none can hold them, as when
    /// the views diverge, it is left open on that side.
    pub fn round(views: impl Iterator<Item = Mat4> + Clone) -> Self {
        let planes = std::array::from_fn(|side| {
            let moved_out = views.clone().filter_map(|view| {
                let plane = planes_of(&view)[side];
                let shift = views
                    .clone()
                    .try_fold(0.0, |most: f32, other| Some(most.max(overhang(&other, plane)?)))?;
                Some((shift, plane + shift * Vec4::W))
            });
            moved_out.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(OPEN, |(_, plane)| plane)
        });
        Self::of_planes(planes, views.into_iter().next().map_or(Vec4::W, |first| first.row(3)))
    }

    fn of_planes(planes: [Vec4; 6], w: Vec4) -> Self {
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

#[cfg(test)]
mod tests {
    use glam::Vec3;
    use glam::camera::rh::proj::vulkan;
    use proptest::prelude::*;

    use super::*;

    /// Two eyes 0.064 apart, each turned outwards by `cant` radians.
    fn eyes(cant: f32, is_infinite: bool) -> [Mat4; 2] {
        let lens = if is_infinite {
            vulkan::perspective_infinite_reverse(1.5, 0.9, 0.05)
        } else {
            vulkan::perspective(1.5, 0.9, 0.05, 60.0)
        };
        [-1.0, 1.0].map(|side| {
            lens * Mat4::from_rotation_y(side * cant) * Mat4::from_translation(-0.032 * side * Vec3::X)
        })
    }

    proptest! {
        #[test]
        fn a_frustum_round_two_eyes_holds_all_that_either_sees(
            cant in prop_oneof![Just(0.0), 0f32..0.4], is_infinite: bool, at in [-1f32..1.0, -1.0..1.0, 0.001..0.999], eye in 0..2usize,
        ) {
            let eyes = eyes(cant, is_infinite);
            let point = eyes[eye].inverse().project_point3(at.into());
            prop_assert!(Frustum::round(eyes.into_iter()).w_of_sphere(point.into(), 1e-3).is_some());
        }
    }

    #[test]
    fn a_frustum_round_two_eyes_still_culls() {
        let frustum = Frustum::round(eyes(0.0, true).into_iter());
        for outside in
            [[-9.0, 0.0, -10.0], [9.0, 0.0, -10.0], [0.0, 10.0, -10.0], [0.0, -10.0, -10.0], [0.0, 0.0, 1.0]]
        {
            assert_eq!(frustum.w_of_sphere(outside.into(), 0.1), None, "{outside:?}");
        }
    }
}
