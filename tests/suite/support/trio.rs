//! Three worms that between them use every kind of draw, in a picture of 64 pixels a side.

use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Quat, Vec2, Vec3};
use pelage::*;

use super::engine::Engine;
use super::models::{WORM, WRIGGLE};
use super::{Picture, camera, placed, with};

pub const SIZE: [u32; 2] = [64, 64];
pub const EYE: Vec3 = Vec3::new(0.0, 0.5, 2.0);
/// The left, top, width and height of each worm's part of the picture.
const PARTS: [[u32; 4]; 3] = [[0, 0, 31, 64], [31, 0, 33, 38], [31, 38, 33, 26]];

/// With [`view`], the first worm has slabs and fins, the second is far, and the third is an impostor.
pub fn config() -> Config {
    with(Config::default(), |Config { detail, skinned_bytes, .. }| {
        (detail.near_pixels, detail.skinned_pixels, detail.impostor_pixels) = (250.0, 250.0, 140.0);
        (detail.error_pixels, *skinned_bytes) = (2.0, 1 << 20);
    })
}

pub fn view() -> View {
    with(camera(EYE, EYE.with_z(0.0), SIZE), |view| view.detail_scale = 8.0)
}

/// How far the worms are from the eye of [`distant_view`].
pub const DISTANCE: f32 = 60.0;

/// The same picture through a long lens, so that all of a worm is as good as equally far away.
pub fn distant_view() -> View {
    let field_of_view = 2.0 * (EYE.z * 20f32.to_radians().tan() / DISTANCE).atan();
    with(view(), |view| {
        view.view_from_world = placed([0.0, -EYE.y, -DISTANCE]);
        view.clip_from_view =
            vulkan::perspective_infinite_reverse(field_of_view, 1.0, 0.02).to_cols_array_2d();
    })
}

/// The point among the worms that a pixel shows, in either view.
pub fn point_at(pixel: Vec2) -> Vec3 {
    let across = (pixel / 32.0 - 1.0) * EYE.z * 20f32.to_radians().tan();
    Vec3::new(across.x, EYE.y - across.y, 0.0)
}

/// Has every animal drawn as a near mesh, a far one, and an impostor in turn.
pub fn in_each_form(engine: &mut Engine, mut test: impl FnMut(&mut Engine, &str)) {
    for (form, near_pixels, impostor_pixels) in
        [("near", 1.0, 0.0), ("far", 1e6, 0.0), ("impostor", 1e6, 1e6)]
    {
        engine.change_detail(|detail| {
            (detail.near_pixels, detail.impostor_pixels) = (near_pixels, impostor_pixels)
        });
        test(engine, form);
    }
}

pub fn spawn(renderer: &mut Renderer) -> (ModelId, [AnimalId; 3]) {
    let model = renderer.add_model(&WORM).unwrap();
    (model, spawn_of(renderer, model))
}

pub fn spawn_of(renderer: &mut Renderer, model: ModelId) -> [AnimalId; 3] {
    [(1.0, -0.32, 0.0), (0.5, 0.35, 0.5), (0.3, 0.4, -0.05)].map(|(scale, x, y)| {
        let place =
            Mat4::from_scale_rotation_translation(Vec3::splat(scale), Quat::IDENTITY, Vec3::new(x, y, 0.0));
        let animal = renderer.spawn(model, place.to_cols_array_2d()).unwrap();
        renderer.play(animal, Playback::looping(WRIGGLE).at(0.05)).unwrap();
        animal
    })
}

/// Each worm's part of a picture.
pub fn parts(picture: &Picture) -> [Picture; 3] {
    PARTS.map(|[left, top, width, height]| picture.crop([left, top], [width, height]))
}

/// Each worm is there, and has the same size, place and colour in both, however it was dithered.
#[track_caller]
pub fn assert_alike(picture: &Picture, wanted: &Picture, what: &str) {
    // An impostor of a few dozen pixels gains or loses several when its dither moves.
    let slack = [1.0, 1.5, 5.0];
    for ((part, wanted), slack) in parts(picture).iter().zip(parts(wanted)).zip(slack) {
        let errors = [
            (part.coverage() / wanted.coverage() - 1.0).abs() / 0.05,
            part.centroid().distance(wanted.centroid()) / 0.3,
            part.colour().distance(wanted.colour()) / wanted.colour().length() / 0.03,
        ];
        assert!(errors.iter().all(|&error| error < slack), "{what}: {errors:?} should be under {slack}");
    }
}
