//! Lays a scene out: given a model and the flags, it says where each animal stands and where the camera is.
//!
//! Lengths in constants are in animal sizes, the diagonal of a model's bounds. `docs/command.md` states
//! the herd's grid and camera, and `benches/bevy` copies them, so changing them changes every benchmark.

use std::f32::consts::TAU;

use anyhow::{Result, ensure};
use glam::{Affine3A, Vec3};
use pelage::BakedModel;

use super::camera::{Camera, FIELD_OF_VIEW, direction};
use super::meadow::flock;
use super::random::Random;
use crate::cli::flags::{CameraFlags, SceneFlags, SceneKind};

/// The radius of the widest circle that a herd animal walks. Wider looks straighter, but spreads the herd.
pub const MAX_CIRCLE_RADIUS: f32 = 4.0;

/// An animal stands up to this far from its grid point on each axis, which hides the rows.
const JITTER: f32 = 0.25;

/// The distance from a unit square's centre to its corner, rounded up.
const HALF_DIAGONAL: f32 = 0.71;

/// A single animal is seen from this azimuth from its front, and this elevation, in degrees: a three-quarter view.
const SINGLE_AZIMUTH: f32 = 45.0;
const SINGLE_ELEVATION: f32 = 11.0;

/// A herd's camera is this high, this far outside the nearest row, and pitched down by this many degrees.
const HERD_EYE_HEIGHT: f32 = 2.0;
const HERD_EYE_SETBACK: f32 = 2.0;
const HERD_PITCH: f32 = 12.0;

/// A meadow's camera is here, from the feet of the nearest animal: near enough to see its coat. It looks at the next point, so
/// that the animal is in the lower part of the picture and the others show beyond it.
const MEADOW_EYE: Vec3 = Vec3::new(0.1, 0.5, 1.2);
const MEADOW_TARGET: Vec3 = Vec3::new(0.08, 0.29, 0.0);
/// From there an animal this tall just fits, with room for its head to be nearer than its feet. For a taller one, both points
/// move out in proportion.
const MEADOW_HEADROOM: f32 = 0.55;

/// The distance to the near plane. Reversed depth stays precise with it close enough to look into a coat.
const NEAR_PLANE: f32 = 0.002;

/// The disc of ground on which a scene's animals stand, in world space.
#[derive(Clone, Copy, Debug)]
pub struct Ground {
    /// The point of the ground under the middle of the scene.
    pub centre: Vec3,
    /// The diagonal of one animal's bounds.
    pub animal_size: f32,
    /// No animal goes further than this from the centre.
    pub radius: f32,
}

impl Ground {
    pub fn new(model: &BakedModel, scene: &SceneFlags) -> Self {
        let bounds = model.bounds();
        let radius_in_sizes = match scene.scene {
            SceneKind::Single => 1.0,
            SceneKind::Meadow => 2.0 * HALF_DIAGONAL * flock::half_side(scene.count),
            // The grid's corner, the diameter of a circle walked from there, and the animal itself.
            _ => HALF_DIAGONAL * columns(scene) as f32 + 2.0 * MAX_CIRCLE_RADIUS + 1.0,
        };
        Self {
            centre: Vec3::from(bounds.centre()).with_y(bounds.min[1]),
            animal_size: model.size(),
            radius: radius_in_sizes * model.size(),
        }
    }
}

/// Returns the side of the smallest square grid that holds the herd.
fn columns(scene: &SceneFlags) -> u32 {
    (scene.count - 1).isqrt() + 1
}

/// Where one animal of a herd stands.
pub struct Place {
    /// Takes the origin to a point of the ground, and turns about the vertical.
    pub world_from_place: Affine3A,
    /// The animal's own random numbers, for all that remains to be chosen about it.
    pub random: Random,
}

/// Returns each animal's place on the jittered grid, in rows from the camera's edge back.
pub fn places(ground: Ground, scene: &SceneFlags) -> impl Iterator<Item = Place> {
    let columns = columns(scene);
    let middle = (columns - 1) as f32 / 2.0;
    (0..scene.count).map(move |index| {
        let mut random = Random::new(scene.seed, index);
        let cell = Vec3::new((index % columns) as f32 - middle, 0.0, middle - (index / columns) as f32);
        let jitter = Vec3::new(random.within(-JITTER..JITTER), 0.0, random.within(-JITTER..JITTER));
        let position = Affine3A::from_translation(ground.centre + (cell + jitter) * ground.animal_size);
        let heading = Affine3A::from_rotation_y(random.within(0.0..TAU));
        Place { world_from_place: position * heading, random }
    })
}

/// Returns the direction in which a model faces, in degrees from +Z towards +X.
pub fn facing_azimuth(model: &BakedModel) -> f32 {
    let [x, _, z] = model.facing();
    x.atan2(z).to_degrees()
}

/// Returns how far the default sun is turned, in degrees. A single animal stays where its file puts it, so the sun goes
/// round with the camera. A herd's animals are turned instead.
pub fn stage_turn(model: &BakedModel, scene: &SceneFlags) -> f32 {
    if scene.scene == SceneKind::Single { facing_azimuth(model) } else { 0.0 }
}

/// Returns the scene's own camera, with whatever the camera's flags override.
pub fn camera(model: &BakedModel, scene: &SceneFlags, flags: &CameraFlags) -> Result<Camera> {
    let Ground { centre, animal_size, .. } = Ground::new(model, scene);
    let near = NEAR_PLANE * animal_size;
    let mut camera = match scene.scene {
        SceneKind::Single => {
            let target = flags.target.unwrap_or(model.bounds().centre().into());
            let to_eye = direction(SINGLE_AZIMUTH + facing_azimuth(model), SINGLE_ELEVATION);
            let distance = match flags.distance {
                Some(sizes) => sizes * animal_size,
                None => fitting_distance(model, to_eye, flags.size),
            };
            Camera { eye: target + to_eye * distance, target, near }
        }
        SceneKind::Herd | SceneKind::Fallen => {
            let nearest_row = (columns(scene) - 1) as f32 / 2.0;
            let eye = centre + Vec3::new(0.0, HERD_EYE_HEIGHT, nearest_row + HERD_EYE_SETBACK) * animal_size;
            let forward = direction(180.0, -HERD_PITCH);
            let distance_to_ground = HERD_EYE_HEIGHT * animal_size / -forward.y;
            Camera { eye, target: eye + forward * distance_to_ground, near }
        }
        SceneKind::Meadow => {
            let home = flock::home(0, scene.count);
            let height = (model.bounds().max[1] - centre.y) / animal_size;
            let setback = (height / MEADOW_HEADROOM).max(1.0);
            let [eye, target] = [MEADOW_EYE, MEADOW_TARGET]
                .map(|point| centre + (Vec3::new(home.x, 0.0, home.y) + setback * point) * animal_size);
            Camera { eye, target, near }
        }
    };
    camera.eye = flags.eye.unwrap_or(camera.eye);
    camera.target = flags.target.unwrap_or(camera.target);
    ensure!(
        camera.eye != camera.target,
        "the camera is at the point that it looks at; move --eye or --target"
    );
    Ok(camera)
}

/// Returns the distance along `to_eye` from which the model's bounding box just fits the picture. The
/// box's corners are empty, which leaves room for fur and movement.
fn fitting_distance(model: &BakedModel, to_eye: Vec3, [width, height]: [u32; 2]) -> f32 {
    let bounds = model.bounds();
    let half_extent = (Vec3::from(bounds.max) - Vec3::from(bounds.min)) / 2.0;
    let view_from_model = Camera { eye: Vec3::ZERO, target: -to_eye, near: 0.0 }.view_from_world();
    let slope = (FIELD_OF_VIEW / 2.0).tan();
    let distance_for = |corner: u32| {
        let signs = Vec3::from_array([1, 2, 4].map(|bit| if corner & bit == 0 { -1.0 } else { 1.0 }));
        let at = view_from_model.transform_point3(half_extent * signs);
        at.z + (at.x.abs() * height as f32 / width as f32).max(at.y.abs()) / slope
    };
    let bounding_radius = 0.5 * model.size();
    (0..8).map(distance_for).fold(bounding_radius, f32::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_herd_fills_a_jittered_square() {
        let ground = Ground { centre: Vec3::new(0.0, -1.0, 0.0), animal_size: 2.0, radius: 0.0 };
        let scene = |seed| SceneFlags { scene: SceneKind::Herd, count: 25, seed, clip: None, time: 0.0 };
        let spots = |seed| {
            places(ground, &scene(seed))
                .map(|place| Vec3::from(place.world_from_place.translation))
                .collect::<Vec<_>>()
        };
        for (index, spot) in spots(0).into_iter().enumerate() {
            let cell = Vec3::new((index % 5) as f32 * 2.0 - 4.0, -1.0, 4.0 - (index / 5) as f32 * 2.0);
            assert!(spot != cell && spot.abs_diff_eq(cell, 0.5), "{spot} is not near {cell}");
        }
        assert_eq!(spots(1), spots(1));
        assert_ne!(spots(1), spots(2));
    }
}
