//! Fur that is pressed and rises again, and fur that swings.

use std::time::Duration;

use glam::{Mat4, Vec2, Vec3};
use pelage::*;

use crate::support::engine::*;
use crate::support::models::{bake, ball};
use crate::support::*;

const SIDE: u32 = 96;

/// Its strands stand straight out, and reach 0.17 beyond the ball's radius of 0.5.
fn long_coat() -> Coat {
    with(Coat::default(), |coat| {
        (coat.length, coat.density, coat.auto_length, coat.comb, coat.gravity) =
            (0.1, 110.0, false, 0.0, 0.0);
    })
}

fn touchable(quality: Quality) -> Config {
    with(Config::new(quality), |config| config.touch = true)
}

/// A sphere that comes down on the top of the ball's skin.
const HAND: Collider = Collider::Sphere { centre: [0.0, 1.45, 0.0], radius: 1.0 };

/// How far the coat reaches above the picture's middle, in pixels.
fn height(picture: &Picture) -> f32 {
    picture.crop([SIDE / 2 - 6, 0], [12, SIDE / 2]).coverage() / 12.0
}

#[test]
fn a_collider_flattens_fur_in_every_quality_and_then_it_rises() {
    let view = camera([0.0, 0.0, 2.2], Vec3::ZERO, [SIDE; 2]);
    let furry = bake(&ball(), with(long_coat(), |coat| coat.recovery = 2.0));
    let mut studio = Studio::new(touchable(Quality::High), [SIDE; 2], 1);
    let (_, animal) = studio.add(&furry);
    // The ball's skin reaches this far.
    let skin = 0.5 * SIDE as f32 * (0.5_f32 / 2.2).asin().tan() / 20_f32.to_radians().tan();

    let depths = [Quality::High, Quality::Classic].map(|quality| {
        studio.renderer.set_detail(Detail::new(quality)).unwrap();
        let untouched = studio.shoot(view);
        studio.renderer.set_colliders(&[HAND]).unwrap();
        let pressed = studio.shoot(view);
        let lower_half = |picture: &Picture| picture.crop([0, SIDE / 2], [SIDE, SIDE / 2]);
        assert!(lower_half(&pressed) == lower_half(&untouched), "{quality:?}");

        studio.renderer.set_colliders(&[]).unwrap();
        let [at_once, halfway, risen] = [20, 880, 1101].map(|milliseconds| {
            studio.step(Duration::from_millis(milliseconds), &[view]);
            studio.picture()
        });
        assert!(risen == untouched, "{quality:?}");
        let [pressed, at_once, halfway] = [pressed, at_once, halfway]
            .map(|picture| (height(&picture) - skin) / (height(&untouched) - skin));
        let rises_smoothly = (at_once - pressed).abs() < 0.02 && (pressed + 0.2..0.97).contains(&halfway);
        assert!(pressed < 0.5 && rises_smoothly, "{quality:?}: {pressed}, {at_once}, {halfway}");
        pressed
    });
    assert!((depths[0] - depths[1]).abs() < 0.15, "{depths:?}");

    // The same scene, mirrored, upturned, doubled and far from the origin, gives the same dent. So does a capsule that ends there.
    studio.renderer.set_detail(Detail::new(Quality::High)).unwrap();
    studio.renderer.set_colliders(&[HAND]).unwrap();
    let near = height(&studio.shoot(view));
    let far = Vec3::new(3000.0, 0.0, -2000.0);
    let place = Mat4::from_translation(far)
        * Mat4::from_rotation_z(std::f32::consts::PI)
        * Mat4::from_scale(Vec3::new(-2.0, 2.0, 2.0));
    studio.renderer.set_transform(animal, place.to_cols_array_2d()).unwrap();
    let [start, end] = [9.0, 2.9].map(|height| (far + height * Vec3::Y).into());
    studio.renderer.set_colliders(&[Collider::Capsule { start, end, radius: 2.0 }]).unwrap();
    for _ in 0..2 {
        studio.step(Duration::from_secs(3), &[camera(far + 4.4 * Vec3::Z, far, [SIDE; 2])]);
    }
    let moved = height(&studio.picture());
    assert!((moved - near).abs() < 0.5, "{moved} against {near}");
}

/// A square of coat that faces +Z, on one joint.
fn patch(change: impl FnOnce(&mut Coat)) -> BakedModel {
    let mut builder = ModelBuilder::new();
    let joint = builder.add_joint("root", None, Transform::IDENTITY);
    let corners = [[-0.5, 0.5, 0.0], [-0.5, -0.5, 0.0], [0.5, 0.5, 0.0], [0.5, -0.5, 0.0]];
    builder.add_part(PartBuilder::new("patch", &corners, &[[0, 1, 2], [2, 1, 3]]).rigid(joint));
    bake(&builder.build().unwrap(), with(long_coat(), change))
}

#[test]
fn a_springy_coat_overshoots_when_its_animal_or_its_joint_stops() {
    let mut studio = Studio::new(Config::default(), [2 * SIDE; 2], 4);
    let plain = patch(|_| {});
    let springy = patch(|coat| coat.springiness = 0.6);
    // The lean to the right, in pixels: as it runs there, a swing after it has stopped, and long after.
    let mut leans = |model: &BakedModel, path: VertexPath, by_joint: bool| {
        let (model, animal) = studio.add(model);
        studio.renderer.set_overrides(animal, with(Overrides::default(), |it| it.path = Some(path))).unwrap();
        let [_, running, stopped, settled] =
            [(0.0, 0), (3.0, 3000), (3.0, 220), (3.0, 5000)].map(|(x, milliseconds)| {
                let place = x * Vec3::X;
                match by_joint {
                    // The coat must go on swinging with no new pose to prompt it.
                    true if milliseconds == 220 || milliseconds == 5000 => {}
                    true => studio.renderer.set_pose(animal, &[Transform::at(place.into())], &[]).unwrap(),
                    false => studio.renderer.set_transform(animal, placed(place)).unwrap(),
                }
                studio.step(
                    Duration::from_millis(milliseconds),
                    &[camera(place + 2.4 * Vec3::Z, place, [2 * SIDE; 2])],
                );
                studio.picture().centroid().x
            });
        studio.renderer.remove_model(model).unwrap();
        [running - settled, stopped - settled]
    };
    for (path, by_joint) in
        [(VertexPath::Skinned, false), (VertexPath::Bones, false), (VertexPath::Skinned, true)]
    {
        let [lean, left] = leans(&plain, path, by_joint);
        let [springy_lean, overshoot] = leans(&springy, path, by_joint);
        let report = format!("{path:?}, {by_joint}: {lean} {left} {springy_lean} {overshoot}");
        assert!(lean < -0.2 && (0.0..0.15).contains(&(left / lean)), "{report}");
        assert!(
            (springy_lean / lean - 1.0).abs() < 0.02 && (0.4..0.9).contains(&(-overshoot / lean)),
            "{report}"
        );
    }
}

#[test]
fn fur_that_is_pressed_or_swings_has_motion_vectors_of_its_own() {
    let mut engine = Setup::new(with(touchable(Quality::High), |config| config.shell_motion = true)).start();
    let canvas = engine.canvas(PassKind::Motion, [SIDE; 2]);
    let model = engine.renderer.add_model(&patch(|coat| coat.springiness = 0.6)).unwrap();
    let animal = engine.renderer.spawn(model, placed(Vec3::ZERO)).unwrap();
    // It is near enough for slabs to cover the middle of the patch.
    let view = with(camera([0.0, 0.0, 1.5], Vec3::ZERO, [SIDE; 2]), |view| {
        view.history = Some(ViewHistory::new(view.view_from_world, view.clip_from_view));
    });
    // The mean motion in the middle of the patch, in pixels.
    let motion_after = |engine: &mut Engine, milliseconds: u64| -> Vec2 {
        engine.frame(Duration::from_millis(milliseconds), &[view], |shot| shot.draw(&canvas, 0));
        SIDE as f32 * canvas.picture().crop([SIDE / 2 - 8; 2], [16; 2]).colour().truncate()
    };
    let is_still = |motion: Vec2| motion.length() < 0.01;
    assert!(is_still(motion_after(&mut engine, 0)));

    // A wall that holds the whole patch, and leans so as to push its fur to the right.
    engine
        .renderer
        .set_colliders(&[Collider::Plane { point: [2.0, 0.0, 0.0], normal: [1.0, 0.0, -1.0] }])
        .unwrap();
    let pressed = motion_after(&mut engine, 10);
    assert!(pressed.x > 1.0 && pressed.y.abs() < 0.3 * pressed.x, "{pressed}");
    assert!(is_still(motion_after(&mut engine, 10)));
    engine.renderer.set_colliders(&[]).unwrap();
    let risen = motion_after(&mut engine, 1000);
    assert!(risen.x < -1.0, "{risen}");
    assert!(is_still(motion_after(&mut engine, 10)));

    // It runs in from the left and stops, and its fur swings on to the right.
    engine.renderer.set_transform(animal, placed(Vec3::NEG_X * 0.3)).unwrap();
    motion_after(&mut engine, 5000);
    engine.renderer.set_transform(animal, placed(Vec3::ZERO)).unwrap();
    motion_after(&mut engine, 200);
    let swung = motion_after(&mut engine, 200);
    assert!(swung.x > 0.5, "{swung}");
}
