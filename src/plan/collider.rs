//! The shapes with which a host presses fur, and what each is to one animal.

use glam::{Affine3A, Mat3A, Vec3A, Vec4, Vec4Swizzles};

use super::features::Features;
use crate::error::{Error, Result};

/// The most colliders. Each is tested against every near animal in each frame.
const MAX_COLLIDERS: usize = 256;

/// A surface that is flatter than a sphere of this many animal sizes is replaced by that sphere. Across one animal the two part
/// by a two-thousandth of its size, and single precision still finds the distance to it to a thirty-thousandth.
const FLATTEST_RADIUS: f32 = 256.0;

/// Strands feel a collider from a little further than they reach. An animal's bounds grow by this factor to allow for that.
const BOUNDS_MARGIN: f32 = 1.15;

/// A solid that parts and flattens the fur of near animals, for [`Renderer::set_colliders`](crate::Renderer::set_colliders). It
/// is in world space.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Collider {
    /// A ball, such as a palm.
    Sphere {
        /// Its middle.
        centre: [f32; 3],
        /// Zero or more.
        radius: f32,
    },
    /// All that is within a distance of a line, such as a finger or a strap.
    Capsule {
        /// One end of the line.
        start: [f32; 3],
        /// The other.
        end: [f32; 3],
        /// Zero or more.
        radius: f32,
    },
    /// All that is behind an endless plane, such as the ground.
    Plane {
        /// Any point of the plane.
        point: [f32; 3],
        /// The way out of the solid, of any length but zero.
        normal: [f32; 3],
    },
}

/// Fails with the first rule that the host's colliders break, in a renderer with these `features`.
pub(super) fn validate(colliders: &[Collider], features: Features) -> Result<()> {
    let count = colliders.len();
    if count > 0 && !features.touch {
        return Err(Error::Argument(
            "colliders need a renderer that was made with `touch` in its config".into(),
        ));
    }
    if count > MAX_COLLIDERS {
        return Err(Error::Argument(format!(
            "there are {count} colliders, and may be at most {MAX_COLLIDERS}"
        )));
    }
    let broken =
        colliders.iter().enumerate().find_map(|(index, collider)| Some((index, collider.broken_rule()?)));
    broken.map_or(Ok(()), |(index, rule)| Err(Error::Argument(format!("collider {index}: {rule}"))))
}

impl Collider {
    fn broken_rule(self) -> Option<&'static str> {
        let (vectors, radius) = match self {
            Self::Sphere { centre, radius } => ([centre; 2], radius),
            Self::Capsule { start, end, radius } => ([start, end], radius),
            Self::Plane { point, normal } => ([point, normal], 0.0),
        };
        if !vectors.as_flattened().iter().all(|number| number.is_finite()) {
            Some("its coordinates must be finite")
        } else if !(0.0..f32::INFINITY).contains(&radius) {
            Some("its radius must be finite, and not negative")
        } else if matches!(self, Self::Plane { normal, .. } if Vec3A::from(normal).try_normalize().is_none())
        {
            Some("its normal must have a direction")
        } else {
            None
        }
    }

    /// How far `point` is outside it, and the unit vector that leads out of it there.
    fn gap_to(self, point: Vec3A) -> (f32, Vec3A) {
        let (from_axis, radius) = match self {
            Self::Sphere { centre, radius } => (point - Vec3A::from(centre), radius),
            Self::Capsule { start, end, radius } => {
                let axis = Vec3A::from(end) - Vec3A::from(start);
                let from_start = point - Vec3A::from(start);
                let along = from_start.dot(axis) / axis.length_squared().max(f32::MIN_POSITIVE);
                (from_start - along.clamp(0.0, 1.0) * axis, radius)
            }
            Self::Plane { point: on_plane, normal } => {
                let normal = Vec3A::from(normal).normalize();
                return ((point - Vec3A::from(on_plane)).dot(normal), normal);
            }
        };
        (from_axis.length() - radius, from_axis.normalize_or(Vec3A::Y))
    }

    /// Whether it may bend any strand of an animal with these `bounds`: a centre in world space, and a radius.
    pub(super) fn reaches(self, bounds: Vec4) -> bool {
        self.gap_to(bounds.xyz().into()).0 < BOUNDS_MARGIN * bounds.w
    }

    /// What it is in the model space of an animal, unless that has no finite answer.
    pub(super) fn in_model_space(self, animal: &AnimalSpace) -> Option<Capsule> {
        let centre = animal.origin + animal.centre;
        let (gap, outwards) = self.gap_to(centre);
        let from_origin = |point: [f32; 3]| Vec3A::from(point) - animal.origin;
        let flattest = FLATTEST_RADIUS * animal.size;
        let (start, end, radius) = match self {
            Self::Sphere { centre, radius } if radius < flattest => {
                (from_origin(centre), from_origin(centre), radius)
            }
            Self::Capsule { start, end, radius } if radius < flattest => {
                (from_origin(start), from_origin(end), radius)
            }
            _ => {
                // The sphere keeps pace with the animal, so level ground under a walker never moves in its model space.
                let centre = animal.centre - (flattest + gap.max(-0.5 * flattest)) * outwards;
                (centre, centre, flattest)
            }
        };
        let capsule = Capsule {
            start: animal.model_from_offset * start,
            end: animal.model_from_offset * end,
            // Under an uneven scale, this is right for the side that faces the animal.
            radius: radius * (animal.model_from_offset * outwards).length(),
        };
        (capsule.start.is_finite() && capsule.end.is_finite() && capsule.radius.is_finite())
            .then_some(capsule)
    }
}

/// Where an animal is. An *offset* is a vector in world space from its origin, which stays precise far from the world's.
pub(super) struct AnimalSpace {
    pub origin: Vec3A,
    pub model_from_offset: Mat3A,
    /// The middle of its default pose, as an offset; and that pose's diagonal, in world units.
    pub centre: Vec3A,
    pub size: f32,
}

/// All that is within `radius` of a line. A sphere's line has no length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capsule {
    pub start: Vec3A,
    pub end: Vec3A,
    pub radius: f32,
}

impl Capsule {
    /// The most that any point of its surface must move to reach that of `other`.
    pub fn distance(&self, other: &Self) -> f32 {
        self.start.distance(other.start).max(self.end.distance(other.end))
            + (self.radius - other.radius).abs()
    }

    /// `new_from_old` must scale evenly.
    pub fn transformed(&self, new_from_old: &Affine3A) -> Self {
        Self {
            start: new_from_old.transform_point3a(self.start),
            end: new_from_old.transform_point3a(self.end),
            radius: self.radius * new_from_old.matrix3.x_axis.length(),
        }
    }
}
