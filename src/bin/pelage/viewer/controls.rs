//! Moves the camera by what the user does over the picture with a mouse, a touch screen or keys; and finds where
//! they touch the fur.

use egui::{InputState, Key, PointerButton, Response};
use glam::{Vec2, Vec3};
use pelage::Collider;

use crate::scene::camera::{Camera, FIELD_OF_VIEW, angles, direction};

// These rates are matters of feel: faster is less precise. A point is egui's unit, a pixel at a scale of 1.

/// Dragging orbits the camera by this many degrees for each point.
const DEGREES_PER_POINT: f32 = 0.3;
/// Looking round turns this many times as fast as orbiting, since it moves the whole picture.
const LOOK_RATE: f32 = 0.5;
/// Scrolling by one point changes the natural logarithm of the distance to the target by this much.
const ZOOM_PER_POINT: f32 = 0.004;
/// In a second, flying covers this many times the distance to the target: without Shift, and with it.
const FLY_SPEED: f32 = 0.7;
const FAST_FLY_SPEED: f32 = 3.0;

/// The camera stops this many degrees above or below the horizon, since its heading would flip at a pole.
const MAX_ELEVATION: f32 = 89.0;
/// Zooming keeps the camera between these distances from its target, in animal sizes.
const MIN_DISTANCE: f32 = 0.02;
const MAX_DISTANCE: f32 = 1e4;

/// The finger reaches this many times as far as the camera's target, and so passes right through an animal there.
const FINGER_REACH: f32 = 3.0;

/// The keys that fly the camera, and the way that each goes: x is right, y is up and z is forward.
const FLY_KEYS: [(Key, Vec3); 6] = [
    (Key::W, Vec3::Z),
    (Key::S, Vec3::NEG_Z),
    (Key::D, Vec3::X),
    (Key::A, Vec3::NEG_X),
    (Key::E, Vec3::Y),
    (Key::Q, Vec3::NEG_Y),
];

/// Applies the user's input over `picture` to the camera, for a frame that lasted `seconds`.
pub fn steer(camera: &mut Camera, picture: &Response, animal_size: f32, seconds: f32) {
    let typing = picture.ctx.text_edit_focused();
    let drag = Vec2::from(<[f32; 2]>::from(picture.drag_delta()));
    let left = picture.dragged_by(PointerButton::Primary);
    let middle = picture.dragged_by(PointerButton::Middle);
    let right = picture.dragged_by(PointerButton::Secondary);
    let hovered = picture.hovered();
    picture.ctx.input(|input| {
        if middle || (left && input.modifiers.shift) {
            pan(camera, drag / picture.rect.height());
        } else if left {
            camera.eye = camera.target + rotated(camera.eye - camera.target, Vec2::new(-drag.x, drag.y));
        } else if right {
            camera.target = camera.eye + rotated(camera.target - camera.eye, -drag * LOOK_RATE);
        }
        if hovered {
            zoom(
                camera,
                (-ZOOM_PER_POINT * input.smooth_scroll_delta.y).exp() / input.zoom_delta(),
                animal_size,
            );
        }
        if !typing && !input.modifiers.command {
            fly(camera, input, animal_size, seconds);
        }
    });
}

/// Returns the finger that lies along the pointer's line of sight while T is held. `picture` has `panes` side by side.
pub fn finger(camera: &Camera, picture: &Response, panes: u32, radius: f32) -> Option<Collider> {
    let is_held = !picture.ctx.text_edit_focused() && picture.ctx.input(|input| input.key_down(Key::T));
    let pointer = picture.hover_pos().filter(|_| is_held)? - picture.rect.min;
    let pane = Vec2::new(picture.rect.width() / panes as f32, picture.rect.height());
    let from_middle = (Vec2::new(pointer.x % pane.x, pointer.y) - 0.5 * pane) / pane.y;
    let under_pointer = camera.target + across_picture(camera, from_middle);
    let end = camera.eye.lerp(under_pointer, FINGER_REACH);
    Some(Collider::Capsule { start: camera.eye.into(), end: end.into(), radius })
}

/// Returns the step in world space, at the camera's target, that goes right and down by `share` of the picture's height.
fn across_picture(camera: &Camera, share: Vec2) -> Vec3 {
    let height = 2.0 * (FIELD_OF_VIEW / 2.0).tan() * camera.eye.distance(camera.target);
    let right = camera.heading().cross(Vec3::Y);
    (right * share.x - right.cross(camera.forward()) * share.y) * height
}

/// Returns `offset` with its azimuth and elevation changed by a drag of `points`.
fn rotated(offset: Vec3, points: Vec2) -> Vec3 {
    let Vec2 { x: azimuth, y: elevation } = Vec2::from(angles(offset)) + points * DEGREES_PER_POINT;
    direction(azimuth, elevation.clamp(-MAX_ELEVATION, MAX_ELEVATION)) * offset.length()
}

/// Slides the camera so that its target follows the pointer, which has moved by `share` of the picture's
/// height.
fn pan(camera: &mut Camera, share: Vec2) {
    translate(camera, -across_picture(camera, share));
}

/// Multiplies the camera's distance from its target by `factor`.
fn zoom(camera: &mut Camera, factor: f32, animal_size: f32) {
    if factor != 1.0 {
        let distance = (camera.eye.distance(camera.target) * factor)
            .clamp(MIN_DISTANCE * animal_size, MAX_DISTANCE * animal_size);
        camera.eye = camera.target - camera.forward() * distance;
    }
}

fn fly(camera: &mut Camera, input: &InputState, animal_size: f32, seconds: f32) {
    let way: Vec3 = FLY_KEYS.iter().filter(|(key, _)| input.key_down(*key)).map(|(_, way)| way).sum();
    let speed = camera.eye.distance(camera.target).max(animal_size)
        * if input.modifiers.shift { FAST_FLY_SPEED } else { FLY_SPEED };
    let along = camera.heading().cross(Vec3::Y) * way.x + Vec3::Y * way.y + camera.forward() * way.z;
    translate(camera, along * speed * seconds);
}

/// Moves the eye and the target together, in world space.
pub fn translate(camera: &mut Camera, by: Vec3) {
    camera.eye += by;
    camera.target += by;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::camera::Tile;

    const CAMERA: Camera = Camera { eye: Vec3::new(3.0, 2.0, 4.0), target: Vec3::Y, near: 0.01 };

    #[test]
    fn panning_keeps_the_target_under_the_pointer() {
        let mut camera = CAMERA;
        pan(&mut camera, Vec2::new(0.25, 0.1));
        let clip_from_world = camera.clip_from_view([1, 1], Tile::WHOLE) * camera.view_from_world();
        assert!(
            clip_from_world.project_point3(CAMERA.target).truncate().abs_diff_eq(Vec2::new(0.5, 0.2), 1e-5)
        );
    }

    #[test]
    fn the_camera_never_reaches_its_target_or_a_pole() {
        let mut camera = CAMERA;
        zoom(&mut camera, 0.0, 1.0);
        assert!(camera.forward().abs_diff_eq(CAMERA.forward(), 1e-4));
        let overhead = rotated(Vec3::Z * 2.0, Vec2::Y * 1e6);
        assert!(overhead.z > 0.0 && (overhead.length() - 2.0).abs() < 1e-5);
    }
}
