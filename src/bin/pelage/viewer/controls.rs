//! Moves the camera by mouse, touch and keys.

use egui::{InputState, Key, PointerButton, Response};
use glam::{Vec2, Vec3};

use crate::scene::camera::{Camera, FIELD_OF_VIEW, angles, direction};

const DEGREES_PER_POINT: f32 = 0.3;

/// Keys that fly, and the way that each goes: right, up and forward.
const FLYING: [(Key, Vec3); 6] = [
    (Key::W, Vec3::Z),
    (Key::S, Vec3::NEG_Z),
    (Key::D, Vec3::X),
    (Key::A, Vec3::NEG_X),
    (Key::E, Vec3::Y),
    (Key::Q, Vec3::NEG_Y),
];

/// Applies what the user did over the picture. `unit` is an animal's size.
pub fn steer(camera: &mut Camera, picture: &Response, unit: f32, seconds: f32) {
    let typing = picture.ctx.text_edit_focused();
    let (drag, dragged) =
        (Vec2::from(<[f32; 2]>::from(picture.drag_delta())), |button| picture.dragged_by(button));
    let [left, middle, right] =
        [PointerButton::Primary, PointerButton::Middle, PointerButton::Secondary].map(dragged);
    let hovered = picture.hovered();
    picture.ctx.input(|input| {
        if middle || left && input.modifiers.shift {
            pan(camera, drag / picture.rect.height());
        } else if left {
            camera.eye = camera.target + turned(camera.eye - camera.target, Vec2::new(-drag.x, drag.y));
        } else if right {
            camera.target = camera.eye + turned(camera.target - camera.eye, -drag / 2.0);
        }
        if hovered {
            zoom(camera, (-0.004 * input.smooth_scroll_delta.y).exp() / input.zoom_delta(), unit);
        }
        if !typing && !input.modifiers.command {
            fly(camera, input, unit, seconds);
        }
    });
}

/// An offset, turned about the vertical and then up, short of the poles.
fn turned(offset: Vec3, points: Vec2) -> Vec3 {
    let Vec2 { x: azimuth, y: elevation } = Vec2::from(angles(offset)) + points * DEGREES_PER_POINT;
    direction(azimuth, elevation.clamp(-89.0, 89.0)) * offset.length()
}

/// Keeps what is at the target under the pointer, which has moved by a share of the picture's height.
fn pan(camera: &mut Camera, share: Vec2) {
    let height = 2.0 * (FIELD_OF_VIEW / 2.0).tan() * camera.eye.distance(camera.target);
    let right = camera.heading().cross(Vec3::Y);
    shift(camera, (right.cross(camera.forward()) * share.y - right * share.x) * height);
}

fn zoom(camera: &mut Camera, factor: f32, unit: f32) {
    if factor != 1.0 {
        let distance = (camera.eye.distance(camera.target) * factor).clamp(0.02 * unit, 1e4 * unit);
        camera.eye = camera.target - camera.forward() * distance;
    }
}

fn fly(camera: &mut Camera, input: &InputState, unit: f32, seconds: f32) {
    let way: Vec3 = FLYING.iter().filter(|(key, _)| input.key_down(*key)).map(|(_, way)| way).sum();
    let speed = camera.eye.distance(camera.target).max(unit) * if input.modifiers.shift { 3.0 } else { 0.7 };
    let along = camera.heading().cross(Vec3::Y) * way.x + Vec3::Y * way.y + camera.forward() * way.z;
    shift(camera, along * speed * seconds);
}

pub fn shift(camera: &mut Camera, by: Vec3) {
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
        let overhead = turned(Vec3::Z * 2.0, Vec2::Y * 1e6);
        assert!(overhead.z > 0.0 && (overhead.length() - 2.0).abs() < 1e-5);
    }
}
