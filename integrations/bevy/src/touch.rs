//! Entities that press fur.

use bevy::prelude::*;
use pelage::Collider;

use crate::crowd::Crowd;
use crate::faults::Faults;

/// Makes an entity part and flatten the fur of near animals. It follows the entity's `GlobalTransform`.
///
/// It needs `touch` in the [plugin's config](crate::PelagePlugin::config). While any entity has one, the plugin replaces the
/// renderer's colliders in every frame.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component)]
#[require(Transform)]
#[non_exhaustive]
pub enum FurCollider {
    /// A ball on the entity's origin.
    Sphere {
        /// It grows with the entity's largest scale.
        radius: f32,
    },
    /// A capsule along the entity's Y axis, as Bevy's `Capsule3d` is.
    Capsule {
        /// It grows with the entity's larger scale along X and Z.
        radius: f32,
        /// From the origin to the middle of either cap.
        half_length: f32,
    },
    /// All that is under the entity's XZ plane, without end.
    Plane,
}

impl FurCollider {
    fn in_world(self, transform: &GlobalTransform) -> Collider {
        let point = |height: f32| transform.transform_point(height * Vec3::Y).to_array();
        let scale = transform.scale().abs();
        match self {
            Self::Sphere { radius } => {
                Collider::Sphere { centre: point(0.0), radius: radius * scale.max_element() }
            }
            Self::Capsule { radius, half_length } => Collider::Capsule {
                start: point(-half_length),
                end: point(half_length),
                radius: radius * scale.xz().max_element(),
            },
            Self::Plane => {
                Collider::Plane { point: point(0.0), normal: transform.affine().matrix3.y_axis.into() }
            }
        }
    }
}

/// Gives the renderer every entity's collider. With none, it leaves alone any that the app has set there itself.
pub(crate) fn place_colliders(
    mut crowd: ResMut<Crowd>,
    entities: Query<(&FurCollider, &GlobalTransform)>,
    mut colliders: Local<Vec<Collider>>,
    mut faults: Local<Faults>,
) {
    if entities.is_empty() && colliders.is_empty() {
        return;
    }
    let Ok(mut renderer) = crowd.renderer() else { return };
    colliders.clear();
    colliders.extend(entities.iter().map(|(collider, transform)| collider.in_world(transform)));
    faults.check(format_args!("place the colliders"), renderer.set_colliders(&colliders));
}
