//! Each kind of camera, against the plain one's picture.

use glam::camera::rh::proj::vulkan;
use glam::{Mat4, Vec2, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::trio::{self, SIZE, assert_alike};
use crate::support::*;

const FIELD: f32 = 40f32.to_radians();

fn projected(clip_from_view: Mat4) -> View {
    with(trio::view(), |view| view.clip_from_view = clip_from_view.to_cols_array_2d())
}

/// The plain view, with something done to its clip space.
fn then(change: Mat4) -> View {
    projected(change * Mat4::from_cols_array_2d(&trio::view().clip_from_view))
}

/// Each pixel is the one at `source` of its place.
fn rearranged(picture: &Picture, source: impl Fn(u32, u32) -> (u32, u32)) -> Picture {
    let places = (0..64 * 64).map(|index| source(index % 64, index / 64));
    Picture { size: SIZE, pixels: places.map(|(x, y)| picture.at(x % 64, y % 64)).collect() }
}

#[test]
fn every_kind_of_projection_shows_the_same_animals() {
    let mut engine = Setup::new(trio::config()).start();
    trio::spawn(&mut engine.renderer);
    let reversed = engine.canvas(PassKind::Colour, SIZE);
    let ordinary = engine.canvas_with(PassKind::Colour, SIZE, FLOAT, 1, |pass| pass.reversed_depth = false);
    let plain = engine.shoot(&reversed, trio::view());
    assert!(trio::parts(&plain).iter().all(|part| part.coverage() > 15.0));

    for (what, canvas, projection) in [
        ("ordinary", &ordinary, vulkan::perspective(FIELD, 1.0, 0.1, 10.0)),
        ("infinite", &ordinary, vulkan::perspective_infinite(FIELD, 1.0, 0.1)),
        ("reversed and finite", &reversed, vulkan::perspective(FIELD, 1.0, 10.0, 0.1)),
    ] {
        let difference = engine.shoot(canvas, projected(projection)).difference(&plain);
        assert!(difference < 2e-3, "{what}: {difference}");
    }
    let short = projected(vulkan::perspective(FIELD, 1.0, 0.1, 0.5));
    assert_eq!(engine.frame(std::time::Duration::ZERO, &[short], |_| {}).visible, 0);

    let (flip, mirror) =
        (Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0)), Mat4::from_scale(Vec3::new(-1.0, 1.0, 1.0)));
    let upside_down = |view: View| with(view, |view| view.viewport = [0.0, 64.0, 64.0, -64.0]);
    let turn = |quarters: f32| then(Mat4::from_rotation_z(quarters * std::f32::consts::FRAC_PI_2));
    let jitter = |pixels: Vec2| then(Mat4::from_translation((pixels / 32.0).extend(0.0)));
    type Undo = fn(u32, u32) -> (u32, u32);
    let cases: [(&str, View, Undo); 8] = [
        ("a flipped matrix", then(flip), |x, y| (x, 63 - y)),
        ("a flipped viewport", upside_down(trio::view()), |x, y| (x, 63 - y)),
        ("both flipped", upside_down(then(flip)), |x, y| (x, y)),
        ("mirrored", then(mirror), |x, y| (63 - x, y)),
        ("a quarter turn", turn(1.0), |x, y| (63 - y, x)),
        ("a half turn", turn(2.0), |x, y| (63 - x, 63 - y)),
        ("three quarter turns", turn(3.0), |x, y| (y, 63 - x)),
        ("whole pixels of jitter", jitter(Vec2::new(2.0, 4.0)), |x, y| (x + 2, y + 4)),
    ];
    for (what, view, undo) in cases {
        let picture = rearranged(&engine.shoot(&reversed, view), undo);
        assert_alike(&picture, &plain, what);
        let difference = trio::parts(&picture)[0].difference(&trio::parts(&plain)[0]);
        assert!(difference < 0.01, "{what}: the coat differs by {difference}");
    }
    let nudge = Vec2::new(0.4, -0.3);
    // With one sample, a centroid is noisy by a fifth of a pixel, so take it at several places in the pixel.
    let starts = [0.0, 0.2, 0.4, 0.6, 0.8].map(|along| Vec2::new(along, f32::fract(2.0 * along)));
    let mut centroid = |offset: Vec2| engine.shoot(&reversed, jitter(offset)).centroid();
    let moved = starts.map(|start| centroid(start + nudge) - centroid(start)).iter().sum::<Vec2>() / 5.0;
    assert!(moved.distance(nudge) < 0.2, "{moved}");

    // An orthographic view is the limit of a long lens.
    let half = trio::EYE.z * (0.5 * FIELD).tan();
    let long_lens =
        with(projected(vulkan::perspective(2.0 * (half / 200.0).atan(), 1.0, 210.0, 190.0)), |view| {
            view.view_from_world = placed([0.0, -0.5, -200.0]);
        });
    let wanted = engine.shoot(&reversed, long_lens);
    for (canvas, near, far) in [(&ordinary, 0.0, 4.0), (&reversed, 4.0, 0.0)] {
        let view = projected(vulkan::orthographic(-half, half, -half, half, near, far));
        assert_alike(&engine.shoot(canvas, view), &wanted, "orthographic");
    }
}
